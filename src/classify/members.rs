//! Gives each member of a document to a reading of its own.

use crate::active::{ActiveKind, Findings, Location, Signs, is_run_by_name, opened_as};
use crate::catalog::{Catalog, Format};
use crate::heap::Heap;
use crate::read::{Allowance, Event, Listener, Member, Unread};

/// How deep members are nested at most.
const MAX_DEPTH: u8 = 4;

/// What reads a member.
pub(super) trait Nested {
    fn open(catalog: Catalog, depth: u8) -> Self;
    /// It will be opened as this format. This counts only before it is fed.
    fn label(&mut self, format: &Format);
    fn feed(&mut self, bytes: &[u8], allowance: &mut Allowance);
    fn findings(self, allowance: &mut Allowance) -> Findings;
}

struct Open<N> {
    location: Location,
    reading: N,
    is_run: bool,
}

/// The member under way, and the findings of all that went before.
pub(super) struct Members<N> {
    catalog: Catalog,
    depth: u8,
    open: Option<Box<Open<N>>>,
    signs: Signs,
}

impl<N: Nested> Members<N> {
    /// For content that is nested `depth` deep.
    pub(super) fn new(catalog: Catalog, depth: u8) -> Self {
        Self { catalog, depth, open: None, signs: Signs::default() }
    }

    pub(super) fn listener<'a>(&'a mut self, allowance: &'a mut Allowance) -> impl Listener {
        Listening { members: self, allowance }
    }

    pub(super) fn finish(mut self, allowance: &mut Allowance) -> Signs {
        self.close(allowance);
        self.signs
    }

    fn close(&mut self, allowance: &mut Allowance) {
        let Some(open) = self.open.take() else { return };
        let mut findings = open.reading.findings(allowance);
        if open.is_run && !findings.kinds.contains(&ActiveKind::Executable) {
            findings.add(ActiveKind::Executable, "packaged file whose name makes it a program", None);
        }
        self.signs.add_member(&open.location, &findings);
    }
}

struct Listening<'a, N> {
    members: &'a mut Members<N>,
    allowance: &'a mut Allowance,
}

impl<N: Nested> Listener for Listening<'_, N> {
    fn hear(&mut self, event: Event<'_>) {
        let Event::Member(member) = event else { return self.members.signs.hear(event) };
        let members = &mut *self.members;
        match (member, &mut members.open) {
            (Member::Open(_), _) if members.depth == MAX_DEPTH => self.unread(Unread::Depth),
            (Member::Open(name), _) => {
                members.close(self.allowance);
                let reading = N::open(members.catalog.clone(), members.depth + 1);
                members.open = Some(Box::new(Open { location: members.signs.locate(name), reading, is_run: false }));
            }
            (Member::LaunchedAs(name), Some(open)) => {
                let name = &String::from_utf8_lossy(name);
                open.is_run |= is_run_by_name(name, &members.catalog);
                if let Some(format) = opened_as(name, &members.catalog) {
                    open.reading.label(format);
                }
            }
            (Member::Data(bytes), Some(open)) => open.reading.feed(bytes, self.allowance),
            (Member::Close, _) => members.close(self.allowance),
            (_, None) => {}
        }
    }

    fn allows(&mut self, len: usize) -> bool {
        self.allowance.spend(len)
    }
}

impl<N: Heap> Heap for Open<N> {
    fn heap(&self) -> usize {
        self.reading.heap()
    }
}

impl<N: Heap> Heap for Members<N> {
    fn heap(&self) -> usize {
        self.open.heap() + self.signs.heap()
    }
}
