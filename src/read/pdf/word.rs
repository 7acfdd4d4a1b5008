//! The names that matter, as keys or as values.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Word {
    #[default]
    Other,
    // Actions (12.6) and forms (12.7).
    S,
    JavaScript,
    Js,
    Launch,
    /// A key of a launch action that names its target, besides `F`.
    Platform,
    /// A key of FDF's JavaScript dictionary.
    FormEvent,
    Xfa,
    Ef,
    Uf,
    // The page tree (7.7).
    Root,
    Pages,
    Count,
    Parent,
    // Streams (7.3.8, 7.4, 7.5.7).
    Length,
    Filter,
    F,
    DecodeParms,
    Predictor,
    Colors,
    BitsPerComponent,
    Columns,
    EarlyChange,
    First,
    N,
    Type,
    Subtype,
    EmbeddedFile,
    /// A type, a subtype or a key that only pictures, fonts, tables and the like have.
    Passive,
    /// A key whose value is a page's content or part of a font.
    Contents,
    CharProcs,
    Flate,
    Lzw,
    Ascii85,
    AsciiHex,
    RunLength,
    // Encryption (7.6).
    Encrypt,
    Id,
    Standard,
    V,
    R,
    P,
    O,
    U,
    Ue,
    EncryptMetadata,
    Cf,
    Cfm,
    StmF,
    Identity,
    Rc4,
    Aes128,
    Aes256,
}

impl Word {
    #[inline]
    pub(super) fn of(name: &[u8]) -> Self {
        match name {
            b"S" => Self::S,
            b"JavaScript" => Self::JavaScript,
            b"JS" => Self::Js,
            b"Launch" => Self::Launch,
            b"Win" | b"Mac" | b"Unix" | b"DOS" => Self::Platform,
            b"Before" | b"After" | b"AfterPermsReady" | b"Doc" => Self::FormEvent,
            b"XFA" => Self::Xfa,
            b"EF" => Self::Ef,
            b"UF" => Self::Uf,
            b"Root" => Self::Root,
            b"Pages" => Self::Pages,
            b"Count" => Self::Count,
            b"Parent" => Self::Parent,
            b"Length" => Self::Length,
            b"Filter" => Self::Filter,
            b"F" => Self::F,
            b"DecodeParms" | b"DP" => Self::DecodeParms,
            b"Predictor" => Self::Predictor,
            b"Colors" => Self::Colors,
            b"BitsPerComponent" | b"BPC" => Self::BitsPerComponent,
            b"Columns" => Self::Columns,
            b"EarlyChange" => Self::EarlyChange,
            b"First" => Self::First,
            b"N" => Self::N,
            b"Type" => Self::Type,
            b"Subtype" => Self::Subtype,
            b"EmbeddedFile" => Self::EmbeddedFile,
            b"Image" | b"Form" | b"XRef" | b"Metadata" | b"Pattern" | b"Length1" | b"FunctionType" | b"Type1C"
            | b"CIDFontType0C" | b"OpenType" | b"ShadingType" | b"BBox" | b"CMapName" => Self::Passive,
            b"Contents" | b"ToUnicode" | b"CIDSet" | b"CIDToGIDMap" | b"FontFile2" | b"FontFile3" => Self::Contents,
            b"CharProcs" => Self::CharProcs,
            b"FlateDecode" | b"Fl" => Self::Flate,
            b"LZWDecode" | b"LZW" => Self::Lzw,
            b"ASCII85Decode" | b"A85" => Self::Ascii85,
            b"ASCIIHexDecode" | b"AHx" => Self::AsciiHex,
            b"RunLengthDecode" | b"RL" => Self::RunLength,
            b"Encrypt" => Self::Encrypt,
            b"ID" => Self::Id,
            b"Standard" => Self::Standard,
            b"V" => Self::V,
            b"R" => Self::R,
            b"P" => Self::P,
            b"O" => Self::O,
            b"U" => Self::U,
            b"UE" => Self::Ue,
            b"EncryptMetadata" => Self::EncryptMetadata,
            b"CF" => Self::Cf,
            b"CFM" => Self::Cfm,
            b"StmF" => Self::StmF,
            b"Identity" | b"None" => Self::Identity,
            b"V2" => Self::Rc4,
            b"AESV2" => Self::Aes128,
            b"AESV3" => Self::Aes256,
            _ => Self::Other,
        }
    }
}

/// A set of words.
#[derive(Clone, Copy, Default)]
pub(super) struct Words(u64);

impl Words {
    /// Returns whether it is new.
    pub(super) fn insert(&mut self, word: Word) -> bool {
        let is_new = !self.has(word);
        self.0 |= 1 << word as u8;
        is_new
    }

    pub(super) fn has(self, word: Word) -> bool {
        self.0 & 1 << word as u8 != 0
    }
}
