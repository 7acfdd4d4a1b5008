//! One entry of the catalog.

use super::sizes::Size;
use crate::bytes::Bytes;

/// A file format: its names, its place among the others, and how it is recognized.
pub struct Format {
    pub(super) essence: &'static str,
    pub(super) description: &'static str,
    pub(super) category: Category,
    /// This and the next two are lists with spaces between the items.
    pub(super) extensions: &'static str,
    pub(super) aliases: &'static str,
    /// Labels that are not this format's names, but that honest senders give to it.
    pub(super) habits: &'static str,
    pub(super) parent: Option<&'static Format>,
    pub(super) signatures: &'static [Signature],
    pub(super) nature: Nature,
    /// A file of this format may lack any sign of it, so such a lack contradicts nothing.
    pub(super) unmarked: bool,
    pub(super) traits: &'static [Trait],
    /// What a file of this format is once it has macros.
    pub(super) macro_form: Option<&'static Format>,
    /// The format that Windows gives this one's type to as well.
    pub(super) namesake: Option<&'static Format>,
    /// Whether text that starts so may be of this format, though nothing confirmed it.
    pub(super) hint: Option<fn(&[u8]) -> bool>,
    /// Finds a width and a height in the first block.
    pub(super) size: Option<fn(&[u8]) -> Size>,
}

/// What a format is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Category {
    /// Pictures and drawings.
    Image,
    /// Sound.
    Audio,
    /// Video, and containers that may hold it.
    Video,
    /// Fonts.
    Font,
    /// Office documents, books, mail and prose.
    Document,
    /// Archives, compressed files and disk images.
    Archive,
    /// Programs and their packages.
    Executable,
    /// Pages, styles, scripts, feeds and subtitles.
    Web,
    /// Structured data.
    Data,
    /// Source code.
    Code,
    /// Anything else.
    Other,
}

impl Category {
    /// Its name in lower case.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Audio => "audio",
            Self::Video => "video",
            Self::Font => "font",
            Self::Document => "document",
            Self::Archive => "archive",
            Self::Executable => "executable",
            Self::Web => "web",
            Self::Data => "data",
            Self::Code => "code",
            Self::Other => "other",
        }
    }
}

/// What a format can do to whoever opens it. A format that does not say takes its parent's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    Passive,
    /// It can carry script, macros or actions.
    Carrier,
    /// It is a program, or installs one.
    Executable,
    Encrypted,
}

/// What sets a format apart, for code that asks instead of naming it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trait {
    /// It and its descendants are text.
    Text,
    /// It is JSON, whole or line by line.
    Json,
    /// It and its descendants are XML.
    Xml,
    /// Its text may be any markup or data, with directives in between.
    Template,
    /// Its text is mostly HTML, and is scanned as that.
    Page,
    /// Prose that may open with an HTML element.
    HoldsHtml,
    /// Text that a system runs as a program, with no interpreter line.
    Script,
    /// Browsers show it in a viewer that runs none of its script in the site's origin.
    Shown,
    /// Its name promises that it has no macros, and so do its descendants'.
    MacroFree,
    /// A file that starts like it may turn out by its trailer to be a disk image.
    MayHaveTrailer,
    /// It is binary, but a file of it may be all text, so its short signature counts in text too.
    MayBeAllText,
    /// A file of it may be compressed as a whole with gzip, and keep its type.
    MayBeGzipped,
    /// Formats that the catalog lacks are built on it, so it contradicts no picture, sound or font of theirs.
    Container,
    /// It is how a file travels, not a file. Stored as one, it contradicts every label but its own.
    Envelope,
    /// Browsers open it, and its descendants, as a document that can act.
    Live,
    /// A picture made of shapes, which has no size in pixels.
    Drawing,
    /// An animation whose frames no reader here counts.
    Animation,
    /// Spreadsheets open it, and run the formulas in its cells.
    Table,
    /// It is no archive, but it and its descendants hold files as attachments.
    HoldsFiles,
    /// It stands beside an archive or a file, and holds no files of its own.
    Sidecar,
}

/// Bytes at an offset, and the structure that must come with them.
#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) offset: usize,
    pub(super) magic: &'static [u8],
    pub(super) check: Option<fn(&[u8]) -> bool>,
}

/// The file starts with `magic`. For text, that is after any byte order mark and blank lines.
pub(super) const fn starts(magic: &'static [u8]) -> Signature {
    at(0, magic)
}

pub(super) const fn at(offset: usize, magic: &'static [u8]) -> Signature {
    Signature { offset, magic, check: None }
}

/// The format has no fixed bytes, only a structure. Such signatures are tried last.
pub(super) const fn shape(check: fn(&[u8]) -> bool) -> Signature {
    starts(b"").and(check)
}

impl Signature {
    pub(super) const fn and(self, check: fn(&[u8]) -> bool) -> Self {
        Self { check: Some(check), ..self }
    }

    pub(super) fn matches(&self, head: &[u8]) -> bool {
        head.has(self.offset, self.magic) && self.check.is_none_or(|check| check(head))
    }
}

impl Format {
    /// The format's name: IANA's, where one is registered.
    #[must_use]
    pub fn essence(&self) -> &'static str {
        self.essence
    }

    /// A few words for a person.
    #[must_use]
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// What the format is for.
    #[must_use]
    pub fn category(&self) -> Category {
        self.category
    }

    /// Its file name extensions, without the dot and with the usual one first.
    pub fn extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.extensions.split_ascii_whitespace()
    }

    /// Its other names.
    pub fn aliases(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.aliases.split_ascii_whitespace()
    }

    /// The more general formats that it is a case of, nearest first.
    pub fn parents(&self) -> impl Iterator<Item = &'static Self> + use<> {
        std::iter::successors(self.parent, |format| format.parent)
    }

    /// Whether this is `other`, or a case of it.
    pub(crate) fn is_a(&self, other: &Self) -> bool {
        self == other || self.parents().any(|parent| parent == other)
    }

    pub(crate) fn has(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    /// Whether it, or a format that it is a case of, has the trait.
    pub(crate) fn inherits(&self, wanted: Trait) -> bool {
        self.has(wanted) || self.parents().any(|parent| parent.has(wanted))
    }

    pub(crate) fn macro_form(&self) -> Option<&'static Self> {
        self.macro_form
    }

    pub(crate) fn namesake(&self) -> Option<&'static Self> {
        self.namesake
    }

    /// A format with no mark of its own goes by its parent's hint.
    pub(crate) fn is_hinted_at(&self, head: &[u8]) -> bool {
        let inherited = || self.parent.filter(|_| self.unmarked)?.hint;
        self.hint.or_else(inherited).is_some_and(|hint| hint(head))
    }

    /// Whether any text could be of this format: neither it nor a parent needs a mark.
    pub(crate) fn is_free_form(&self) -> bool {
        self.unmarked && self.parents().all(Self::is_unmarked)
    }

    pub(crate) fn uses(&self, extension: &str) -> bool {
        self.extensions().any(|known| known.eq_ignore_ascii_case(extension))
    }

    pub(crate) fn is_text(&self) -> bool {
        self.inherits(Trait::Text)
    }

    pub(crate) fn is_markup(&self) -> bool {
        self.has(Trait::Page) || self.inherits(Trait::Xml)
    }

    pub(crate) fn is_media(&self) -> bool {
        matches!(self.category, Category::Audio | Category::Video)
    }

    pub(crate) fn is_unmarked(&self) -> bool {
        self.unmarked
    }

    /// Whether honest senders label this format so.
    pub(crate) fn has_habit(&self, essence: &str) -> bool {
        self.habits.split_ascii_whitespace().any(|habit| habit == essence)
    }

    /// The width and height that the first block states, if the format has them there.
    pub(crate) fn size_in(&self, head: &[u8]) -> Size {
        self.size.or(self.parent.and_then(|parent| parent.size))?(head)
    }

    /// Whether it is a picture made of pixels.
    pub(crate) fn is_raster(&self) -> bool {
        self.category == Category::Image && !self.has(Trait::Drawing)
    }

    /// Whether files are packed in it, or attached to it.
    pub(crate) fn holds_files(&self) -> bool {
        (self.category == Category::Archive && !self.has(Trait::Sidecar)) || self.inherits(Trait::HoldsFiles)
    }

    /// Whether it can itself carry script, macros or actions.
    pub(crate) fn may_carry(&self) -> bool {
        self.nature() == Nature::Carrier
    }

    pub(crate) fn nature(&self) -> Nature {
        match (self.nature, self.parent) {
            (Nature::Passive, Some(parent)) => parent.nature(),
            (nature, _) => nature,
        }
    }
}

/// How entries are written in the catalog.
impl Format {
    pub(super) const fn new(
        category: Category,
        essence: &'static str,
        extensions: &'static str,
        description: &'static str,
    ) -> Self {
        Self {
            essence,
            description,
            category,
            extensions,
            aliases: "",
            habits: "",
            parent: None,
            signatures: &[],
            nature: Nature::Passive,
            unmarked: false,
            traits: &[],
            macro_form: None,
            namesake: None,
            hint: None,
            size: None,
        }
    }

    pub(super) const fn alias(self, aliases: &'static str) -> Self {
        Self { aliases, ..self }
    }

    pub(super) const fn habit(self, habits: &'static str) -> Self {
        Self { habits, ..self }
    }

    pub(super) const fn of(self, parent: &'static Self) -> Self {
        Self { parent: Some(parent), ..self }
    }

    pub(super) const fn magic(self, signatures: &'static [Signature]) -> Self {
        Self { signatures, ..self }
    }

    pub(super) const fn is(self, nature: Nature) -> Self {
        Self { nature, ..self }
    }

    pub(super) const fn with(self, traits: &'static [Trait]) -> Self {
        Self { traits, ..self }
    }

    pub(super) const fn with_macros(self, macro_form: &'static Self) -> Self {
        Self { macro_form: Some(macro_form), ..self }
    }

    pub(super) const fn also_means(self, namesake: &'static Self) -> Self {
        Self { namesake: Some(namesake), ..self }
    }

    pub(super) const fn hint(self, hint: fn(&[u8]) -> bool) -> Self {
        Self { hint: Some(hint), ..self }
    }

    pub(super) const fn sized(self, size: fn(&[u8]) -> Size) -> Self {
        Self { size: Some(size), ..self }
    }

    pub(super) const fn unmarked(self) -> Self {
        Self { unmarked: true, ..self }
    }
}

/// Each format exists once, so its address is its identity.
impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Format {}

impl std::fmt::Debug for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.essence)
    }
}
