//! The policies without preemption: a free server takes the job that a waiting line gives it.

use super::running::Running;
use crate::pool::rule::{Due, Rule};
use crate::pool::system::{Slot, System};

/// The waiting jobs, and the order in which they are taken.
pub(super) trait Line {
    fn push(&mut self, slot: Slot, system: &System);

    /// Takes the next job; there is one.
    fn pop(&mut self, system: &System) -> Slot;

    /// A waiting job gives up.
    fn remove(&mut self, slot: Slot, system: &System);

    /// A job gives up in service.
    fn abort(&mut self, slot: Slot, system: &System) {
        let _ = (slot, system);
    }

    /// Time passes, even if no server is busy.
    fn elapse(&mut self, duration: f64) {
        let _ = duration;
    }
}

pub(crate) struct Exclusive<'a> {
    line: Box<dyn Line + 'a>,
    running: Running,
}

impl<'a> Exclusive<'a> {
    pub(super) fn new(line: impl Line + 'a) -> Self {
        Self { line: Box::new(line), running: Running::default() }
    }
}

impl Rule for Exclusive<'_> {
    #[inline(always)]
    fn admit(&mut self, slot: Slot, system: &mut System) {
        self.line.push(slot, system);
    }

    #[inline(always)]
    fn choose(&mut self, system: &mut System) {
        while system.busy < system.servers.min(system.present) {
            let slot = self.line.pop(system);
            self.running.start(slot, system);
        }
    }

    #[inline(always)]
    fn next(&self, _: &System) -> Due {
        self.running.next()
    }

    #[inline(always)]
    fn serve(&mut self, service: f64, duration: f64, _: &System) {
        self.running.serve(service);
        self.line.elapse(duration);
    }

    fn prolong(&mut self, slot: Slot, system: &System) {
        self.running.prolong(slot, system);
    }

    #[inline(always)]
    fn remove(&mut self, slot: Slot, gives_up: bool, system: &mut System) -> f64 {
        let Some(left) = self.running.stop(slot, system) else {
            self.line.remove(slot, system);
            return system.jobs[slot].leg;
        };
        if gives_up {
            self.line.abort(slot, system);
        }
        left
    }
}
