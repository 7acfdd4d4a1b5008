//! The names under which Windows runs a file, whatever is in it.

use crate::bytes::Bytes;
use crate::catalog::{Catalog, Format, Nature, Trait};

/// Those that no format of the catalog has, or that a passive one has too.
const RUN_BY_WINDOWS: &str = "application appref-ms chm diagcab gadget hta inf ins isp iqy js jse library-ms msc \
    pif ps1 psc1 psm1 py pyw pyz reg scf sct search-ms settingcontent-ms shb shs slk url vb vbe vbs ws wsc wsf wsh xll";

/// Windows drops the dots and spaces at the end of a name.
fn extension(name: &[u8]) -> String {
    let name = name.upto(name.iter().rposition(|b| !b". ".contains(b)).map_or(0, |last| last + 1));
    let extension = memchr::memrchr(b'.', name).map_or(&[][..], |dot| name.after(dot + 1));
    String::from_utf8_lossy(extension).to_ascii_lowercase()
}

/// Whether a double click on a file of this name runs it.
pub(crate) fn is_run_by_name(name: &[u8], catalog: &Catalog) -> bool {
    let extension = extension(name);
    let runs = |format: &Format| format.nature() == Nature::Executable || format.has(Trait::Script);
    RUN_BY_WINDOWS.split(' ').any(|known| known == extension) || catalog.with_extension(&extension).any(runs)
}

/// The format that a file of this name is opened as.
pub(crate) fn opened_as(name: &[u8], catalog: &Catalog) -> Option<&'static Format> {
    catalog.with_extension(&extension(name)).next()
}
