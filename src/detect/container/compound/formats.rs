//! Which format a compound file is, from the class and the streams of its root.

use super::directory::Root;
use crate::catalog::Format;
use crate::catalog::{document, executable, image, office, other};

/// A stream or storage that some format prescribes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Word,
    Workbook,
    Slides,
    Visio,
    Message,
    Quill,
    Project,
    Works,
    Contents,
    Spelling,
    StarWriter,
    StarCalc,
    StarDraw,
    PerfectOffice,
    SlideShow,
    Quattro,
    HangulHeader,
    HangulInfo,
    Dgn,
    SolidWorks,
    InstallerTable,
    Encrypted,
    VbaProject,
}

const NAMES: &[(&str, Stream)] = &[
    ("WordDocument", Stream::Word),
    ("Workbook", Stream::Workbook),
    ("Book", Stream::Workbook),
    ("PowerPoint Document", Stream::Slides),
    ("PP40", Stream::Slides),
    ("VisioDocument", Stream::Visio),
    ("__properties_version1.0", Stream::Message),
    ("__nameid_version1.0", Stream::Message),
    ("Quill", Stream::Quill),
    ("Props9", Stream::Project),
    ("Props12", Stream::Project),
    ("Props14", Stream::Project),
    ("MatOST", Stream::Works),
    ("WksSSWorkBook", Stream::Works),
    ("CONTENTS", Stream::Contents),
    ("SPELLING", Stream::Spelling),
    ("StarWriterDocument", Stream::StarWriter),
    ("StarCalcDocument", Stream::StarCalc),
    ("StarDrawDocument", Stream::StarDraw),
    ("StarDrawDocument3", Stream::StarDraw),
    ("PerfectOffice_MAIN", Stream::PerfectOffice),
    ("SlideShow", Stream::SlideShow),
    ("NativeContent_MAIN", Stream::Quattro),
    ("FileHeader", Stream::HangulHeader),
    ("DocInfo", Stream::HangulInfo),
    ("Dgn~H", Stream::Dgn),
    ("ISolidWorksInformation", Stream::SolidWorks),
    ("EncryptedPackage", Stream::Encrypted),
    ("EncryptedSummary", Stream::Encrypted),
    ("_VBA_PROJECT", Stream::VbaProject),
    ("_VBA_PROJECT_CUR", Stream::VbaProject),
    ("Macros", Stream::VbaProject),
];

impl Stream {
    /// The stream with this UTF-16 name. Names ignore case.
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        let units = name.as_chunks::<2>().0;
        // An installer packs its names into CJK characters, and starts those of tables with this one.
        if units.first() == Some(&[0x40, 0x48]) {
            return Some(Self::InstallerTable);
        }
        let same = |([low, high], known): (&[u8; 2], u8)| *high == 0 && low.eq_ignore_ascii_case(&known);
        let found =
            NAMES.iter().find(|(known, _)| known.len() == units.len() && units.iter().zip(known.bytes()).all(same));
        found.map(|&(_, stream)| stream)
    }
}

/// The first rule whose streams the root all has decides. A Works sheet has a workbook stream too.
static RULES: &[(&[Stream], &Format)] = &[
    (&[Stream::InstallerTable], &executable::MSI),
    (&[Stream::Works], &office::WORKS),
    (&[Stream::Word], &office::DOC),
    (&[Stream::Workbook], &office::XLS),
    (&[Stream::Slides], &office::PPT),
    (&[Stream::Visio], &office::VSD),
    (&[Stream::Message], &document::MSG),
    (&[Stream::Quill], &office::PUBLISHER),
    (&[Stream::Project], &office::PROJECT),
    (&[Stream::Contents, Stream::Spelling], &office::WORKS),
    (&[Stream::StarWriter], &office::STAR_WRITER),
    (&[Stream::StarCalc], &office::STAR_CALC),
    (&[Stream::StarDraw], &office::STAR_IMPRESS),
    (&[Stream::PerfectOffice, Stream::SlideShow], &document::COREL_SHOW),
    (&[Stream::Quattro], &document::QUATTRO),
    (&[Stream::HangulHeader, Stream::HangulInfo], &document::HWP),
    (&[Stream::Dgn], &image::DGN),
    (&[Stream::SolidWorks], &other::SOLIDWORKS),
];

/// The format of a root's class, by the first field of the class ID.
fn by_class(class: [u8; 16]) -> Option<&'static Format> {
    let [a, b, c, d, ..] = class;
    Some(match u32::from_le_bytes([a, b, c, d]) {
        0x000C_1082 | 0x000C_1084 | 0x000C_1086 => &executable::MSI,
        0x0002_0D0B | 0x0006_F046 => &document::MSG,
        0x0002_1201 => &office::PUBLISHER,
        0x74B7_8F3A => &office::PROJECT,
        0x0EA4_5AB2 | 0x0002_1302 | 0x0002_1303 | 0x28CD_DBC2 | 0x28CD_DBC3 => &office::WORKS,
        0x2E89_05A0 => &office::STAR_DRAW,
        0x83A3_3D30..=0x83A3_3D36 => &other::SOLIDWORKS,
        0x5187_39FF => &document::WORDPERFECT,
        _ => return None,
    })
}

pub(super) fn identify(root: &Root) -> Option<&'static Format> {
    let by_streams =
        RULES.iter().find(|(needed, _)| needed.iter().all(|&stream| root.has(stream))).map(|&(_, format)| format);
    // Draw and Impress share their streams, and only the class tells them apart.
    by_class(root.class).or(by_streams).or(root.has(Stream::PerfectOffice).then_some(&document::QUATTRO))
}
