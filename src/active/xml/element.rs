//! Judges XML start tags, which run script only in the namespaces of XHTML, SVG and MathML.

use crate::active::ActiveKind;
use crate::active::attribute::{Name, Role, Value, extend_name};
use crate::active::finding::Findings;

/// A set of namespace prefixes, as one bit for the hash of each. It may err only by holding too many.
#[derive(Clone, Copy, Default)]
struct Prefixes(u128);

impl Prefixes {
    const NONE: Self = Self(1);
    const ALL: Self = Self(u128::MAX);

    fn of(prefix: &[u8]) -> Self {
        Self(2 << prefix.iter().fold(0, |hash, &byte| (hash * 31 + u32::from(byte)) % 127))
    }
}

/// A name that is read in pieces.
#[derive(Clone, Default)]
pub(super) struct QualifiedName {
    prefix: Option<Name>,
    local: Name,
}

impl QualifiedName {
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        for (index, part) in bytes.split(|&b| b == b':').enumerate() {
            if index > 0 {
                self.prefix = Some(self.local.take());
            }
            extend_name(&mut self.local, part);
        }
    }

    fn clear(&mut self) {
        self.prefix = None;
        self.local.clear();
    }
}

#[derive(Clone, Default)]
pub(super) struct Elements {
    /// The prefixes that have been bound to a web namespace. Scopes are not tracked: they could nest without end.
    web: Prefixes,
    past_root: bool,
    pub(super) name: QualifiedName,
    pub(super) attribute: QualifiedName,
    pub(super) value: Value,
    /// How the tag under way carries script, if it is in a web namespace.
    sign: Option<&'static str>,
    is_data_block: bool,
}

impl Elements {
    pub(super) fn bind_all(&mut self) {
        self.web = Prefixes::ALL;
    }

    pub(super) fn has_web_namespace(&self) -> bool {
        self.web.0 != 0
    }

    pub(super) fn start_value(&mut self) {
        self.value.start(match (self.attribute.prefix.as_deref(), self.attribute.local.as_slice()) {
            (Some(b"xmlns"), _) | (None, b"xmlns") => Role::Namespace,
            (Some(_), b"href") => Role::Url,
            (Some(_), _) => Role::Inert,
            (None, name) => Role::of(&self.name.local, name),
        });
    }

    pub(super) fn end_value(&mut self) {
        if self.value.role != Role::Inert {
            self.sign = self.sign.or(self.value.end(true));
            self.is_data_block |= self.value.role == Role::ScriptType && self.value.names_data_block();
            if self.value.role == Role::Namespace && self.value.names_web_namespace() {
                self.web.0 |=
                    if self.attribute.prefix.is_some() { Prefixes::of(&self.attribute.local) } else { Prefixes::NONE }
                        .0;
            }
        }
        self.attribute.clear();
    }

    pub(super) fn end_tag(&mut self, start: u64, findings: &mut Findings) {
        let local = self.name.local.as_slice();
        // Without its namespace such a file is inert as XML, but it is made to be put in a page.
        if !std::mem::replace(&mut self.past_root, true) && matches!(local, b"svg" | b"html") {
            self.web.0 |= Prefixes::NONE.0;
        }
        let is_script = !std::mem::take(&mut self.is_data_block) && local == b"script";
        if let Some(sign) = self.sign.take().or(is_script.then_some("script element"))
            && self.web.0 & self.name.prefix.as_deref().map_or(Prefixes::NONE, Prefixes::of).0 != 0
        {
            findings.add_script(sign, start);
        }
        if matches!((self.name.prefix.as_deref(), local), (Some(b"ooo"), b"source-code") | (Some(b"w"), b"docSuppData"))
        {
            findings.add(ActiveKind::Macro, "macro in a flat XML document", Some(start));
        }
        self.name.clear();
        self.attribute.clear();
    }
}
