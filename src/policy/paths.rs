//! Paths and links that lead out of the folder in which an archive is unpacked.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::heap::holds;

/// How many links, and how many files that could be such links, are kept track of.
const MAX_KEPT: usize = 4096;

/// The folders and the file that a path names, with either slash.
fn steps(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.split(|&b| b == b'/' || b == b'\\').filter(|step| !matches!(step, [] | [b'.']))
}

/// Windows drops the spaces at the end of a name.
fn is_upward(step: &[u8]) -> bool {
    step.trim_ascii_end() == b".."
}

fn is_absolute(path: &[u8]) -> bool {
    matches!(path, [b'/' | b'\\', ..] | [b'a'..=b'z' | b'A'..=b'Z', b':', ..])
}

/// Many programs end a name at a zero byte, and so write a file of another name than was judged.
pub(crate) fn is_unsafe(path: &[u8]) -> bool {
    is_absolute(path) || path.contains(&0) || steps(path).any(is_upward)
}

/// Steps upward count only at the start, since any later one could follow another link.
fn leaves(path: &[u8], target: &[u8]) -> bool {
    let upward = steps(target).take_while(|step| is_upward(step)).count();
    // To a system with links, a backslash is no separator, so only forward slashes make a path deep.
    let depth = path.split(|&b| b == b'/').filter(|step| !matches!(step, [] | [b'.'])).count();
    is_absolute(target) || upward >= depth || steps(target).skip(upward).any(is_upward)
}

/// The symbolic links of one archive. One that stands under another, or is copied by a hard link, could lead anywhere.
#[derive(Default)]
pub(crate) struct Links {
    hasher: RandomState,
    symbolic: BTreeSet<u64>,
    /// The files whose content, as a link's target, would lead out. ZIP says only at its end which are links.
    leaving: BTreeSet<u64>,
}

impl Links {
    pub(crate) fn admit_symbolic(&mut self, path: &[u8], target: &[u8]) -> bool {
        self.admit(path) && !leaves(path, target)
    }

    pub(crate) fn admit_hard(&self, target: &[u8]) -> bool {
        !is_unsafe(target) && !self.passes_link(target)
    }

    /// `content` is all of a file that is short enough to be a link.
    pub(crate) fn note_file(&mut self, path: &[u8], content: &[u8]) {
        if leaves(path, content) && self.leaving.len() < MAX_KEPT {
            self.leaving.extend(self.keys(path).last());
        }
    }

    /// For a file that was noted, and turns out to be a link.
    pub(crate) fn admit_noted(&mut self, path: &[u8]) -> bool {
        let may_leave =
            self.leaving.len() == MAX_KEPT || self.keys(path).last().is_some_and(|it| self.leaving.contains(&it));
        self.admit(path) && !may_leave
    }

    fn admit(&mut self, path: &[u8]) -> bool {
        let mut folders = self.keys(path).take(steps(path).count().saturating_sub(1));
        let is_known = !folders.any(|key| self.symbolic.contains(&key)) && self.symbolic.len() < MAX_KEPT;
        if is_known {
            self.symbolic.extend(self.keys(path).last());
        }
        is_known
    }

    fn passes_link(&self, path: &[u8]) -> bool {
        self.keys(path).any(|key| self.symbolic.contains(&key))
    }

    /// One for each folder on the path, and the last for all of it. Some file systems ignore letter case.
    fn keys<'a>(&self, path: &'a [u8]) -> impl Iterator<Item = u64> + use<'a> {
        steps(path).scan(self.hasher.build_hasher(), |hasher, step| {
            step.to_ascii_lowercase().hash(hasher);
            Some(hasher.finish())
        })
    }
}

holds!(Links: symbolic, leaving);
