//! Which format a ZIP archive is, from its entries' names and the few entries that say so.

use memchr::memmem;

use super::names::{Name, Names};
use crate::bytes::Bytes;
use crate::catalog::document::{EPUB, IWORK, KEYNOTE, NUMBERS, PAGES};
use crate::catalog::executable::{APK, IPA, JAR, MSIX, OXT, XPI};
use crate::catalog::other::{THREE_MF, USDZ};
use crate::catalog::{self, Format, ZIP, archive, data, image, office};
use crate::detect::Detected;

/// An entry whose content is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    ContentTypes,
    Mimetype,
    OpenManifest,
    IworkDocument,
    IworkXml,
}

impl Part {
    /// How many of its bytes are looked at.
    pub(super) fn cap(self) -> usize {
        match self {
            Self::ContentTypes => 192 * 1024,
            Self::OpenManifest => 32 * 1024,
            Self::Mimetype | Self::IworkDocument | Self::IworkXml => 1024,
        }
    }
}

const MACRO_TYPES: [&[u8]; 2] = [b"ms-office.vbaProject", b"macrosheet"];

/// How many entries of one archive are read at most.
const READS: u8 = 8;

#[derive(Default)]
pub(super) struct Package {
    reads: u8,
    main_part: Option<&'static Format>,
    declares_macros: bool,
    mimetype: Option<&'static Format>,
    manifest: Option<&'static Format>,
    manifest_has_encryption: bool,
    iwork: Option<&'static Format>,
}

/// The content type of a package's main part, less its prefix and `.main+xml`.
static MAIN_PARTS: &[(&str, &Format)] = &[
    ("wordprocessingml.document", &office::DOCX),
    ("wordprocessingml.template", &office::DOTX),
    ("ms-word.document.macroEnabled", &office::DOCM),
    ("ms-word.template.macroEnabledTemplate", &office::DOTM),
    ("spreadsheetml.sheet", &office::XLSX),
    ("spreadsheetml.template", &office::XLTX),
    ("ms-excel.sheet.macroEnabled", &office::XLSM),
    ("ms-excel.template.macroEnabled", &office::XLTM),
    ("ms-excel.addin.macroEnabled", &office::XLAM),
    ("ms-excel.sheet.binary.macroEnabled", &office::XLSB),
    ("presentationml.presentation", &office::PPTX),
    ("presentationml.slideshow", &office::PPSX),
    ("presentationml.template", &office::POTX),
    ("ms-powerpoint.presentation.macroEnabled", &office::PPTM),
    ("ms-powerpoint.slideshow.macroEnabled", &office::PPSM),
    ("ms-powerpoint.template.macroEnabled", &office::POTM),
    ("ms-powerpoint.addin.macroEnabled", &office::PPAM),
    ("ms-visio.drawing", &office::VSDX),
    ("ms-visio.stencil", &office::VSSX),
    ("ms-visio.template", &office::VSTX),
    ("ms-visio.drawing.macroEnabled", &office::VSDM),
    ("ms-visio.stencil.macroEnabled", &office::VSSM),
    ("ms-visio.template.macroEnabled", &office::VSTM),
];

/// Formats that are known by having all of some names. Programs come first, so that a decoy entry
/// cannot hide one, and among them the ones that may also have a JAR's manifest.
static PROGRAMS: &[(&[Name], &Format)] = &[
    (&[Name::AndroidManifest, Name::AndroidCode], &APK),
    (&[Name::AndroidManifest, Name::JarManifest], &APK),
    (&[Name::Mozilla], &XPI),
    (&[Name::AppxManifest], &MSIX),
    (&[Name::IosApplication], &IPA),
    (&[Name::JarManifest, Name::JavaClass], &JAR),
];

static OTHERS: &[(&[Name], &Format)] = &[
    (&[Name::FixedDocuments], &office::XPS),
    (&[Name::Model3d], &THREE_MF),
    (&[Name::OpenManifest, Name::ExtensionDescription], &OXT),
    (&[Name::EpubContainer], &EPUB),
    (&[Name::JarManifest], &JAR),
    (&[Name::KeynoteXml], &KEYNOTE),
    (&[Name::IworkDocument, Name::IworkSlide], &KEYNOTE),
    (&[Name::IworkDocument, Name::IworkTable], &NUMBERS),
    (&[Name::IworkDocument], &IWORK),
    (&[Name::IworkXml, Name::IworkHistory], &IWORK),
    (&[Name::Kml], &data::KMZ),
    (&[Name::FirstIsUsd], &USDZ),
    (&[Name::FigmaCanvas], &image::FIGMA),
    (&[Name::SketchDocument, Name::SketchMeta, Name::SketchPage], &image::SKETCH),
    (&[Name::DataPackage, Name::WebArchive], &archive::WACZ),
];

/// For an Office package whose content types were not read.
static OFFICE_PARTS: &[(&[Name], &Format)] = &[
    (&[Name::WordDocument], &office::DOCX),
    (&[Name::Workbook], &office::XLSX),
    (&[Name::BinaryWorkbook], &office::XLSB),
    (&[Name::Presentation], &office::PPTX),
    (&[Name::VisioDocument], &office::VSDX),
];

impl Package {
    /// The part that an entry of this name is, if it is worth reading.
    pub(super) fn wants(&self, name: &[u8]) -> Option<Part> {
        let part = match Name::of(name)? {
            Name::ContentTypes => Part::ContentTypes,
            Name::Mimetype => Part::Mimetype,
            Name::OpenManifest => Part::OpenManifest,
            Name::IworkDocument => Part::IworkDocument,
            Name::IworkXml => Part::IworkXml,
            _ => return None,
        };
        (self.reads < READS).then_some(part)
    }

    pub(super) fn read(&mut self, part: Part, content: &[u8]) {
        self.reads += 1;
        match part {
            Part::ContentTypes => {
                self.main_part = main_part(content).or(self.main_part);
                // Some writers list a default type for every extension that they know, used or not.
                let is_macro_free = self.main_part.is_some_and(|format| format.macro_form().is_some());
                let mut signs = MACRO_TYPES.iter().flat_map(|type_| memmem::find_iter(content, type_));
                self.declares_macros |= signs.any(|at| !is_macro_free || !is_in_default(content, at));
            }
            Part::Mimetype => self.mimetype = zip_format(content.trim_ascii_start()),
            Part::OpenManifest => {
                self.manifest = manifest_root(content);
                self.manifest_has_encryption = content.holds(b":encryption-data");
            }
            // The archive's first message is the document, and type 10000 is that of Pages.
            Part::IworkDocument => self.iwork = content.upto(32).holds(b"\x08\x90\x4E").then_some(&PAGES),
            Part::IworkXml if content.holds(b"<sl:document") => self.iwork = Some(&PAGES),
            Part::IworkXml => self.iwork = content.holds(b"<ls:document").then_some(&NUMBERS).or(self.iwork),
        }
    }

    pub(super) fn format(&self, names: Names) -> Option<Detected> {
        let by_names = |rules: &[(&[Name], &'static Format)]| {
            let rule = rules.iter().find(|(needed, _)| needed.iter().all(|&name| names.has(name)));
            rule.map(|&(_, format)| format)
        };
        // What an entry said counts only if that entry is this archive's own.
        let said = |name, format: Option<&'static Format>| format.filter(|_| names.has(name));
        let stated = said(Name::ContentTypes, self.main_part)
            .or(said(Name::Mimetype, self.mimetype))
            .or(said(Name::OpenManifest, self.manifest))
            .or(said(Name::IworkDocument, self.iwork))
            .or(said(Name::IworkXml, self.iwork));
        let mut detected = by_names(PROGRAMS)
            .map(|format| Detected::certain(format, "names of ZIP entries"))
            .or(stated.map(|format| Detected::certain(format, "type stated inside the ZIP")))
            .or_else(|| {
                by_names(OFFICE_PARTS)
                    .or_else(|| by_names(OTHERS))
                    .map(|format| Detected::likely(format, "names of ZIP entries"))
            })?;
        if self.has_office_macros(names)
            && let Some(with_macros) = detected.format.macro_form()
        {
            detected.format = with_macros;
        }
        Some(detected)
    }

    pub(super) fn macros(&self, names: Names) -> Option<&'static str> {
        if self.has_office_macros(names) {
            Some(if names.has(Name::MacroSheet) { "Excel 4 macro sheet" } else { "VBA project" })
        } else {
            (names.has(Name::OpenMacro) && (names.has(Name::OpenManifest) || names.has(Name::Mimetype)))
                .then_some("macro library")
        }
    }

    pub(super) fn is_encrypted(&self, names: Names) -> bool {
        self.manifest_has_encryption && names.has(Name::OpenManifest)
    }

    fn has_office_macros(&self, names: Names) -> bool {
        let is_office =
            names.has(Name::ContentTypes) || OFFICE_PARTS.iter().flat_map(|rule| rule.0).any(|&name| names.has(name));
        is_office && (self.declares_macros || names.has(Name::VbaProject) || names.has(Name::MacroSheet))
    }
}

fn main_part(content_types: &[u8]) -> Option<&'static Format> {
    // A theme holds a presentation, to show itself with.
    if content_types.holds(b"/theme/theme/themeManager.xml") {
        return Some(&office::THMX);
    }
    let mut stated = memmem::find_iter(content_types, b".main").filter_map(|end| {
        let (_, format) = MAIN_PARTS.iter().find(|(name, _)| content_types.upto(end).ends(name.as_bytes()))?;
        Some((is_in_default(content_types, end), *format))
    });
    // The type of a named part outranks the default for an extension.
    let first = stated.next()?;
    Some([first].into_iter().chain(stated).find(|(is_default, _)| !is_default).unwrap_or(first).1)
}

/// Whether `at` lies in a `<Default>` element.
fn is_in_default(content_types: &[u8], at: usize) -> bool {
    let before = content_types.upto(at).after(at.saturating_sub(256));
    memchr::memrchr(b'<', before).is_some_and(|start| before.has(start, b"<Default"))
}

/// The ZIP-based format whose name `text` starts with.
fn zip_format(text: &[u8]) -> Option<&'static Format> {
    let name = text.span(|b| b.is_ascii_lowercase() || b.is_ascii_digit() || b"/.+-".contains(&b)).0;
    let format = catalog::find_built_in(str::from_utf8(name).ok()?)?;
    (format.parents().any(|parent| *parent == ZIP) && !format.is_a(&office::OOXML)).then_some(format)
}

/// The type that an OpenDocument manifest gives to the package's root.
fn manifest_root(manifest: &[u8]) -> Option<&'static Format> {
    let Some(root) = manifest.split(|&b| b == b'<').find(|entry| entry.holds(b"full-path=\"/\"")) else {
        let registers_component =
            manifest.holds(b"vnd.sun.star.uno-") || manifest.holds(b"vnd.sun.star.configuration-");
        return registers_component.then_some(&OXT);
    };
    zip_format(root.past(b"media-type=\"")?)
}
