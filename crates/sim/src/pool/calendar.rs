//! The deadlines of the jobs that can give up.
//!
//! Most jobs are done long before their deadline. So a deadline is at first only noted, and the noted
//! ones are sorted into a heap when the earliest of them is about to come. By then most have gone.

use super::heaps::Heaps;
use super::system::Slot;
use crate::real::{Real, Wide, precedes};

#[derive(Clone, Copy, Default)]
struct Note {
    /// Of the job in this slot, unless it has left or is in the heap.
    deadline: Option<Wide>,
    /// Whether the slot is in [`Calendar::noted`].
    is_listed: bool,
}

pub(super) struct Calendar {
    heap: Heaps,
    /// The least deadline in the heap.
    least: Wide,
    notes: Vec<Note>,
    noted: Vec<Slot>,
    /// No noted deadline comes before this.
    earliest_note: Wide,
}

impl Calendar {
    pub fn new() -> Self {
        let (notes, noted) = Default::default();
        Self {
            heap: Heaps::new(1),
            least: Wide::INFINITY,
            notes,
            noted,
            earliest_note: Wide::INFINITY,
        }
    }

    /// Notes a deadline. It has no effect until [`Calendar::look_ahead`] reaches it.
    #[inline(always)]
    pub fn note(&mut self, slot: Slot, deadline: Wide) {
        if self.notes.len() <= slot {
            self.notes.resize(slot + 1, Note::default());
        }
        let note = std::mem::replace(
            &mut self.notes[slot],
            Note { deadline: Some(deadline), is_listed: true },
        );
        if !note.is_listed {
            self.noted.push(slot);
        }
        if precedes(deadline, self.earliest_note) {
            self.earliest_note = deadline;
        }
    }

    /// Makes sure that every deadline within `duration` of `now` is in the heap.
    #[inline(always)]
    pub fn look_ahead(&mut self, now: Wide, duration: f64) {
        if self.earliest_note.minus(now) <= duration {
            self.sort_notes();
        }
    }

    #[inline(never)]
    fn sort_notes(&mut self) {
        while let Some(slot) = self.noted.pop() {
            if let Some(deadline) = std::mem::take(&mut self.notes[slot]).deadline {
                self.push(slot, deadline);
            }
        }
        self.earliest_note = Wide::INFINITY;
    }

    /// Puts a deadline straight into the heap.
    pub fn push(&mut self, slot: Slot, deadline: Wide) {
        self.heap.push(0, deadline, slot);
        self.least = self.least.min(deadline);
    }

    /// The first deadline in the heap; infinite if there is none.
    #[inline(always)]
    pub fn least(&self) -> Wide {
        self.least
    }

    /// Whose that is.
    pub fn first(&self) -> Slot {
        self.heap.least(0).expect("a deadline is due").1
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        let was_noted = self.notes.get_mut(slot).is_none_or(|note| note.deadline.take().is_some());
        if !was_noted && self.heap.remove(0, slot).is_some() {
            self.least = self.heap.least(0).map_or(Wide::INFINITY, |(deadline, _)| deadline);
        }
    }
}
