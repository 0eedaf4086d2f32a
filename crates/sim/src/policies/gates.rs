//! The limits of `mps`, `mros` and `lps`.

use std::collections::VecDeque;

use fairq_model::Schedule;

use crate::Job;

struct Gate {
    vacancies: u64,
    waiting: VecDeque<Job>,
}

/// Jobs past a limit, in order of arrival: a line for each class, or under `lps` one for all.
pub(super) struct Gates(Vec<Gate>);

impl Gates {
    pub fn new(schedule: &Schedule) -> Self {
        let gate = |limit: Option<u64>| Gate {
            vacancies: limit.unwrap_or(u64::MAX),
            waiting: VecDeque::new(),
        };
        Self(match schedule.total_limit() {
            Some(limit) => vec![gate(Some(limit))],
            None => schedule.shares().map(|share| gate(share.limit)).collect(),
        })
    }

    #[inline(always)]
    fn gate(&mut self, job: &Job) -> &mut Gate {
        let last = self.0.len() - 1;
        &mut self.0[job.class().min(last)]
    }

    /// Whether `job` may go in at once. If not, it is kept until its turn.
    #[inline(always)]
    pub fn lets_in(&mut self, job: Job) -> bool {
        let gate = self.gate(&job);
        if gate.vacancies == 0 {
            gate.waiting.push_back(job);
            return false;
        }
        gate.vacancies -= 1;
        true
    }

    /// The job that takes the place of `leaving`, if one waits.
    #[inline(always)]
    pub fn replace(&mut self, leaving: &Job) -> Option<Job> {
        let gate = self.gate(leaving);
        let next = gate.waiting.pop_front();
        gate.vacancies += u64::from(next.is_none());
        next
    }
}
