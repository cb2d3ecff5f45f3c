//! A guest's linear memory.
//!
//! wasmtime's own is either a mapping, which costs every call several system calls, or a vector,
//! whose growth holds the old block and the new one at once. This one starts as a vector. Once it is
//! large it moves, for the last time, to a mapping whose pages exist only when they are written.

#![expect(unsafe_code, reason = "wasmtime trusts a memory's pointer and size")]

use std::io;

use memmap2::MmapMut;
use wasmtime::{LinearMemory, MemoryCreator, MemoryType};

use super::meter::{self, LARGE_BYTES};

/// Most calls grow by a page or two, and should not have to move for it.
const SLACK_BYTES: usize = 128 << 10;

pub(super) struct MemoryAllocator;

// SAFETY: each memory is zeroed and has one owner. The engine is set to check every access, so it
// asks for no reservation and no guard pages.
unsafe impl MemoryCreator for MemoryAllocator {
    fn new_memory(
        &self,
        _: MemoryType,
        minimum: usize,
        _: Option<usize>,
        reservation: Option<usize>,
        guard: usize,
    ) -> Result<Box<dyn LinearMemory>, String> {
        if reservation.unwrap_or(0) > 0 || guard > 0 {
            return Err("a guest's memory has no reservation or guard pages".to_owned());
        }
        let mut memory = Memory::Small(Vec::new());
        memory.grow(minimum).map_err(|error| error.to_string())?;
        Ok(Box::new(memory))
    }
}

enum Memory {
    /// The element type gives it the alignment of WebAssembly's widest value.
    Small(Vec<u128>),
    Large {
        mapping: MmapMut,
        size: usize,
    },
}

impl Memory {
    fn grow(&mut self, new_size: usize) -> io::Result<()> {
        match self {
            Self::Small(words) if new_size <= LARGE_BYTES.max(capacity_of(words)) => {
                grow_words(words, new_size);
            }
            Self::Large { mapping, size } if new_size <= mapping.len() => *size = new_size,
            _ => {
                let mut mapping = MmapMut::map_anon(new_size.max(meter::current_limit()))?;
                // Only a hint: it spares most of the page faults.
                #[cfg(target_os = "linux")]
                mapping.advise(memmap2::Advice::HugePage).ok();
                let old_size = self.byte_size();
                // SAFETY: the old memory has that many initialised bytes, and the new one has more.
                unsafe { self.as_ptr().copy_to_nonoverlapping(mapping.as_mut_ptr(), old_size) };
                *self = Self::Large { mapping, size: new_size };
            }
        }
        Ok(())
    }
}

fn capacity_of(words: &Vec<u128>) -> usize {
    words.capacity() * size_of::<u128>()
}

fn grow_words(words: &mut Vec<u128>, new_size: usize) {
    let added = new_size.div_ceil(size_of::<u128>()).saturating_sub(words.len());
    if new_size > capacity_of(words) {
        words.reserve(added + SLACK_BYTES / size_of::<u128>());
    }
    // SAFETY: there is room for the added words, and they are zeroed before they count. `resize` is
    // the same, but unoptimised it takes longer than most calls.
    unsafe {
        words.spare_capacity_mut().as_mut_ptr().write_bytes(0, added);
        words.set_len(words.len() + added);
    }
}

// SAFETY: `as_ptr` has `byte_size` bytes behind it, and stays put while they fit `byte_capacity`.
unsafe impl LinearMemory for Memory {
    fn byte_size(&self) -> usize {
        match self {
            Self::Small(words) => words.len() * size_of::<u128>(),
            Self::Large { size, .. } => *size,
        }
    }

    fn byte_capacity(&self) -> usize {
        match self {
            Self::Small(words) => capacity_of(words),
            Self::Large { mapping, .. } => mapping.len(),
        }
    }

    fn grow_to(&mut self, new_size: usize) -> wasmtime::Result<()> {
        Ok(self.grow(new_size)?)
    }

    fn as_ptr(&self) -> *mut u8 {
        match self {
            Self::Small(words) => words.as_ptr().cast_mut().cast(),
            Self::Large { mapping, .. } => mapping.as_ptr().cast_mut(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_keeps_what_was_written_and_adds_zeros() {
        let mut memory = Memory::Small(Vec::new());
        let mut expected = Vec::new();
        for size in [1 << 16, 2 << 16, 1 << 20, 3 * LARGE_BYTES, 4 * LARGE_BYTES] {
            memory.grow(size).unwrap();
            expected.resize(size, 0);
            // SAFETY: nothing else refers to the memory.
            let bytes =
                unsafe { std::slice::from_raw_parts_mut(memory.as_ptr(), memory.byte_size()) };
            assert!(*bytes == *expected, "at {size} bytes");
            (bytes[size - 1], expected[size - 1]) = (7, 7);
        }
        assert!(matches!(memory, Memory::Large { .. }));
    }
}
