//! What is kept of an object's outermost dictionary.

use arrayvec::ArrayVec;

use super::names::FileNames;
use super::word::{Word, Words};

/// A value, where it is no array or dictionary.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Name(Word, &'a [u8]),
    String(&'a [u8]),
    Number(i64),
    /// It follows the [`Value::Number`] that it starts with.
    Reference(u32),
    False,
    Other,
}

/// Where a value stands.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    /// The keys that lead to it, outermost first.
    pub(super) keys: &'a [Word],
    /// Its place in the array that the outermost key has, or 0.
    pub(super) index: usize,
    /// The last key of a crypt filter, as it is written.
    pub(super) filter_name: &'a [u8],
}

pub(super) const MAX_FILTERS: usize = 4;

/// A filter with its parameters (7.4.4.3).
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub(super) name: Word,
    pub(super) predictor: i64,
    pub(super) colors: i64,
    pub(super) bits: i64,
    pub(super) columns: i64,
    pub(super) changes_early: bool,
}

impl Default for Filter {
    fn default() -> Self {
        Self { name: Word::Other, predictor: 1, colors: 1, bits: 8, columns: 1, changes_early: true }
    }
}

/// An encryption dictionary (7.6.2, 7.6.4.2).
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Encryption {
    pub(super) is_standard: bool,
    pub(super) version: i64,
    pub(super) revision: i64,
    pub(super) key_bits: Option<i64>,
    pub(super) permissions: i64,
    pub(super) owner: Vec<u8>,
    pub(super) user: Vec<u8>,
    pub(super) user_key: Vec<u8>,
    pub(super) leaves_metadata: bool,
    pub(super) stream_filter: Vec<u8>,
    /// The crypt filters by name, with their methods.
    pub(super) methods: Vec<(Vec<u8>, Word)>,
}

impl Encryption {
    #[inline]
    fn set(&mut self, keys: &[Word], filter_name: &[u8], value: Value<'_>) {
        match (keys, value) {
            ([Word::Filter], Value::Name(name, _)) => self.is_standard = name == Word::Standard,
            ([Word::V], Value::Number(number)) => self.version = number,
            ([Word::R], Value::Number(number)) => self.revision = number,
            ([Word::P], Value::Number(number)) => self.permissions = number,
            ([Word::Length], Value::Number(number)) => self.key_bits = Some(number),
            ([Word::O], Value::String(text)) => self.owner = text.to_vec(),
            ([Word::U], Value::String(text)) => self.user = text.to_vec(),
            ([Word::Ue], Value::String(text)) => self.user_key = text.to_vec(),
            ([Word::EncryptMetadata], Value::False) => self.leaves_metadata = true,
            ([Word::StmF], Value::Name(_, name)) => self.stream_filter = name.to_vec(),
            ([Word::Cf, _, Word::Cfm], Value::Name(method, _)) if self.methods.len() < MAX_FILTERS => {
                self.methods.push((filter_name.to_vec(), method));
            }
            _ => {}
        }
    }
}

#[derive(Default)]
pub(super) struct Dictionary {
    /// Its keys, and its names of types and subtypes.
    pub(super) words: Words,
    pub(super) length: Option<u64>,
    pub(super) filters: ArrayVec<Filter, MAX_FILTERS>,
    /// Its filters cannot be known, or could be read in two ways.
    pub(super) has_unknown_filters: bool,
    /// Where the objects of an object stream start, and how many there are (7.5.7).
    pub(super) first: Option<u64>,
    pub(super) count: Option<u64>,
    /// The objects that a trailer and a catalog name, and the pages under a node of the tree.
    pub(super) catalog: Option<u32>,
    pub(super) page_tree: Option<u32>,
    pub(super) pages: Option<u32>,
    /// The embedded files that it names, at any depth.
    pub(super) files: FileNames,
    /// The object that a trailer names as its encryption dictionary.
    pub(super) encrypt: Option<u32>,
    pub(super) has_direct_encryption: bool,
    pub(super) id: Option<Vec<u8>>,
    /// The dictionary itself, or the one that a trailer holds.
    pub(super) encryption: Encryption,
}

impl Dictionary {
    pub(super) fn add_key(&mut self, key: Word) {
        let is_repeated = !self.words.insert(key);
        let is_both = self.words.has(Word::Filter) && self.words.has(Word::F) && self.words.has(Word::First);
        self.has_unknown_filters |=
            is_both || (is_repeated && matches!(key, Word::Filter | Word::DecodeParms | Word::First));
    }

    #[inline]
    pub(super) fn set(&mut self, Position { keys, index, filter_name }: Position<'_>, value: Value<'_>) {
        let natural = || if let Value::Number(number) = value { u64::try_from(number).ok() } else { None };
        match (keys, value) {
            ([Word::Length], _) => self.length = natural(),
            ([Word::First], _) => self.first = natural(),
            ([Word::Root], Value::Reference(object)) => self.catalog = Some(object),
            ([Word::Pages], Value::Reference(object)) => self.page_tree = Some(object),
            ([Word::Count], _) => self.pages = natural().and_then(|count| count.try_into().ok()),
            ([Word::N], _) => self.count = natural(),
            ([Word::Type | Word::Subtype], Value::Name(name @ (Word::Passive | Word::EmbeddedFile), _)) => {
                self.words.insert(name);
            }
            ([Word::Filter | Word::F], Value::Name(name, _)) => {
                if let Some(filter) = self.filter(index) {
                    filter.name = name;
                }
            }
            ([Word::Filter | Word::DecodeParms, ..], Value::Reference(_)) => self.has_unknown_filters = true,
            (&[Word::DecodeParms, key], Value::Number(number)) => self.set_parameter(index, key, number),
            ([Word::Encrypt], Value::Reference(object)) => self.encrypt = Some(object),
            ([Word::Id], Value::String(id)) if index == 0 => self.id = Some(id.to_vec()),
            _ => {}
        }
        match keys {
            [Word::Encrypt, keys @ ..] => {
                self.has_direct_encryption |= !keys.is_empty();
                self.encryption.set(keys, filter_name, value);
            }
            // A cross-reference stream has a filter and a length of its own.
            _ if self.words.has(Word::Encrypt) => {}
            keys => self.encryption.set(keys, filter_name, value),
        }
    }

    fn set_parameter(&mut self, index: usize, key: Word, number: i64) {
        let Some(filter) = self.filter(index) else { return };
        match key {
            Word::Predictor => filter.predictor = number,
            Word::Colors => filter.colors = number,
            Word::BitsPerComponent => filter.bits = number,
            Word::Columns => filter.columns = number,
            Word::EarlyChange => filter.changes_early = number != 0,
            _ => {}
        }
    }

    fn filter(&mut self, index: usize) -> Option<&mut Filter> {
        while self.filters.len() <= index && self.filters.try_push(Filter::default()).is_ok() {}
        self.has_unknown_filters |= index >= MAX_FILTERS;
        self.filters.get_mut(index)
    }
}
