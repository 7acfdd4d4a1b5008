//! How much memory a value holds, so that a server can charge each upload for its own.

use std::collections::{BTreeMap, BTreeSet};

pub(crate) trait Heap {
    /// The bytes that it owns on the heap. Names and other fields that stay small may be left out.
    fn heap(&self) -> usize;
}

/// Implements [`Heap`] for a struct, as the sum of the fields that can grow large.
macro_rules! holds {
    ($type:ty $(: $($field:tt),+)?) => {
        impl $crate::heap::Heap for $type {
            fn heap(&self) -> usize {
                0 $($(+ $crate::heap::Heap::heap(&self.$field))+)?
            }
        }
    };
}
pub(crate) use holds;

/// For a list whose items own nothing that counts, and so need not be visited.
pub(crate) fn flat<T>(list: &Vec<T>) -> usize {
    list.capacity() * size_of::<T>()
}

macro_rules! flat_lists {
    ($($item:ty),+) => {$(
        impl Heap for Vec<$item> {
            fn heap(&self) -> usize {
                flat(self)
            }
        }
    )+};
}
flat_lists!(bool, u8, u32, u64, (u32, u32));

impl Heap for String {
    fn heap(&self) -> usize {
        self.capacity()
    }
}

impl<T: Heap> Heap for Vec<T> {
    fn heap(&self) -> usize {
        flat(self) + self.iter().map(T::heap).sum::<usize>()
    }
}

impl<T: Heap + ?Sized> Heap for Box<T> {
    fn heap(&self) -> usize {
        size_of_val::<T>(self) + T::heap(self)
    }
}

impl<T: Heap> Heap for Option<T> {
    fn heap(&self) -> usize {
        self.as_ref().map_or(0, T::heap)
    }
}

impl<A: Heap, B: Heap> Heap for (A, B) {
    fn heap(&self) -> usize {
        self.0.heap() + self.1.heap()
    }
}

/// A tree's nodes are about half full.
const NODE_SLACK: usize = 2;

impl<T> Heap for BTreeSet<T> {
    fn heap(&self) -> usize {
        NODE_SLACK * self.len() * size_of::<T>()
    }
}

impl<K, T> Heap for BTreeMap<K, Box<[T]>> {
    fn heap(&self) -> usize {
        self.values().map(|items| NODE_SLACK * size_of::<(K, Box<[T]>)>() + size_of_val::<[T]>(items)).sum()
    }
}
