//! First-in, first-out lines from which any job can be removed.

use super::system::Slot;

/// Several lines of slots, each a ring of links. A slot is in at most one of them.
pub(super) struct Fifos {
    /// The node before and the node after. The first nodes stand for the lines, the rest for slots.
    links: Vec<[u32; 2]>,
    lines: usize,
}

impl Fifos {
    pub fn new(lines: usize) -> Self {
        Self { links: (0..lines as u32).map(|line| [line; 2]).collect(), lines }
    }

    #[inline(always)]
    pub fn push(&mut self, line: usize, slot: Slot) {
        let (node, last) = (self.lines + slot, self.links[line][0]);
        if self.links.len() <= node {
            self.links.resize(node + 1, [0; 2]);
        }
        self.links[node] = [last, line as u32];
        (self.links[last as usize][1], self.links[line][0]) = (node as u32, node as u32);
    }

    #[inline(always)]
    pub fn first(&self, line: usize) -> Option<Slot> {
        (self.links[line][1] as usize).checked_sub(self.lines)
    }

    /// Takes out `slot`, which is in some line.
    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        let [before, after] = self.links[self.lines + slot];
        (self.links[before as usize][1], self.links[after as usize][0]) = (after, before);
    }

    #[inline(always)]
    pub fn pop(&mut self, line: usize) -> Option<Slot> {
        self.first(line).inspect(|&slot| self.remove(slot))
    }
}
