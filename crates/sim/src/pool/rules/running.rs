//! Jobs that each hold a whole server. They all run at one rate, so each has a fixed finish tag.

use crate::pool::heaps::Heaps;
use crate::pool::rule::Due;
use crate::pool::system::{Slot, System};
use crate::real::{Real, Wide};

pub(super) struct Running {
    tags: Heaps,
    /// The service that a server has given, had it been busy throughout.
    pub clock: Wide,
}

impl Default for Running {
    fn default() -> Self {
        Self { tags: Heaps::new(1), clock: Wide::default() }
    }
}

impl Running {
    #[inline(always)]
    pub fn start(&mut self, slot: Slot, system: &mut System) {
        system.start(slot);
        self.tags.push(0, self.clock.plus(system.jobs[slot].leg), slot);
        let class = system.class(slot);
        system.classes[class].held += 1.0;
        system.busy += 1;
    }

    /// Frees the job's server, and gives what is left of its leg; `None` if it was not running.
    #[inline(always)]
    pub fn stop(&mut self, slot: Slot, system: &mut System) -> Option<f64> {
        let left = self.tags.remove(0, slot)?.minus(self.clock);
        let class = system.class(slot);
        system.classes[class].held -= 1.0;
        system.busy -= 1;
        Some(left)
    }

    #[inline(always)]
    pub fn next(&self) -> Due {
        let due = |(tag, slot): (Wide, _)| Due::NEVER.or_sooner(tag.minus(self.clock), Some(slot));
        self.tags.least(0).map_or(Due::NEVER, due)
    }

    #[inline(always)]
    pub fn serve(&mut self, service: f64) {
        self.clock = self.clock.plus(service);
    }

    pub fn prolong(&mut self, slot: Slot, system: &System) {
        let tag = self.tags.remove(0, slot).expect("a job that attains a mark is running");
        self.tags.push(0, tag.plus(system.jobs[slot].leg), slot);
    }
}
