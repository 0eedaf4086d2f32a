//! The limits of `mps`, `mros` and `lps`, for jobs that can give up while they wait.

use fairq_model::Schedule;

use crate::pool::fifos::Fifos;
use crate::pool::system::Slot;

/// Jobs that are not yet eligible, in order of arrival: a line for each class, or one for all.
pub(super) struct Gates {
    vacancies: Vec<u64>,
    pub waiting: Fifos,
}

impl Gates {
    pub fn new(schedule: &Schedule) -> Self {
        let vacancies: Vec<u64> = match schedule.total_limit() {
            Some(limit) => vec![limit],
            None => schedule.shares().map(|share| share.limit.unwrap_or(u64::MAX)).collect(),
        };
        Self { waiting: Fifos::new(vacancies.len()), vacancies }
    }

    #[inline(always)]
    fn gate(&self, class: usize) -> usize {
        class.min(self.vacancies.len() - 1)
    }

    #[inline(always)]
    pub fn push(&mut self, class: usize, slot: Slot) {
        self.waiting.push(self.gate(class), slot);
    }

    /// The next job that becomes eligible at the gate of `class`, if one does.
    #[inline(always)]
    pub fn let_in(&mut self, class: usize) -> Option<Slot> {
        let gate = self.gate(class);
        let vacancies = self.vacancies[gate].checked_sub(1)?;
        self.waiting.pop(gate).inspect(|_| self.vacancies[gate] = vacancies)
    }

    /// An eligible job of `class` frees its place.
    #[inline(always)]
    pub fn release(&mut self, class: usize) {
        let gate = self.gate(class);
        self.vacancies[gate] += 1;
    }
}
