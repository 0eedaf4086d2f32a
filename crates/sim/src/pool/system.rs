//! The jobs present and the servers that they hold: what an engine and its rule both see.
//!
//! The *rule* is the policy, which says who is served. A *mark* is an amount of service at which a job is
//! reported, to measure the sojourn given the size. Marks cut a job's service into *legs*; with no marks
//! it has one.

use crate::Job;
use crate::policies::Slots;
use crate::real::{Real, Wide, count, greater, lesser};

/// Where a job's record is kept while it is present.
pub(crate) type Slot = usize;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Record {
    pub job: Job,
    /// Its place in the order of arrival.
    pub number: u64,
    pub arrival: Wide,
    /// `None` until it is first served.
    pub wait: Option<f64>,
    /// The service that it needs before it is done or attains a mark. While a rule serves the job,
    /// the rule has the true figure.
    pub leg: f64,
    /// How many marks it has attained.
    attained: u32,
}

/// The jobs of one class.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ClassState {
    pub present: u64,
    /// How many servers they hold, which the rule sets.
    pub held: f64,
    /// Their unfinished work.
    pub work: f64,
    pub integrals: Integrals,
    /// Its position in [`System::occupied`].
    place: usize,
}

/// Integrals over time of a class's state, since the collector last took them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Integrals {
    pub present: f64,
    pub present_squared: f64,
    pub held: f64,
    pub work: f64,
}

pub(crate) struct System<'a> {
    pub now: Wide,
    pub jobs: Slots<Record>,
    pub classes: Vec<ClassState>,
    /// The classes that have jobs present, in no order.
    pub occupied: Vec<usize>,
    pub present: u64,
    pub servers: u64,
    /// How many servers are busy, which the rule sets.
    pub busy: u64,
    /// The time since the integrals were last taken, and the integral of `present` squared over it.
    pub elapsed: f64,
    pub present_squared: f64,
    /// Amounts of service at which a job is reported on its way, ascending.
    marks: &'a [f64],
    admitted: u64,
}

impl<'a> System<'a> {
    pub fn new(classes: usize, servers: u64, marks: &'a [f64]) -> Self {
        let (now, jobs, occupied) = Default::default();
        let classes = vec![ClassState::default(); classes];
        Self {
            now,
            jobs,
            classes,
            occupied,
            present: 0,
            servers,
            busy: 0,
            elapsed: 0.0,
            present_squared: 0.0,
            marks,
            admitted: 0,
        }
    }

    #[inline(always)]
    pub fn class(&self, slot: Slot) -> usize {
        self.jobs[slot].job.class()
    }

    /// Each busy server gives `service`, which takes `duration`.
    #[inline(always)]
    pub fn elapse(&mut self, service: f64, duration: f64) {
        for &class in &self.occupied {
            let ClassState { present, held, work, integrals, .. } = &mut self.classes[class];
            let (present, done) = (count(*present), *held * service);
            *work -= done;
            integrals.present += present * duration;
            integrals.present_squared += present * present * duration;
            integrals.held += *held * duration;
            integrals.work += (*work + 0.5 * done) * duration;
        }
        self.elapsed += duration;
        self.present_squared += count(self.present) * count(self.present) * duration;
    }

    /// All unfinished work.
    #[inline(always)]
    pub fn workload(&self) -> f64 {
        self.occupied.iter().map(|&class| self.classes[class].work).sum()
    }

    #[inline(always)]
    pub fn age(&self, slot: Slot) -> f64 {
        greater(self.now.minus(self.jobs[slot].arrival), 0.0)
    }

    #[inline(always)]
    pub fn insert(&mut self, job: Job) -> Slot {
        let class = &mut self.classes[job.class()];
        if class.present == 0 {
            class.place = self.occupied.len();
            self.occupied.push(job.class());
        }
        (class.present, class.work) = (class.present + 1, class.work + job.size);
        (self.present, self.admitted) = (self.present + 1, self.admitted + 1);
        let (number, arrival, leg) = (self.admitted, self.now, self.leg_end(job.size, 0));
        self.jobs.insert(Record { job, number, arrival, wait: None, leg, attained: 0 })
    }

    /// The job is being served, perhaps not for the first time.
    #[inline(always)]
    pub fn start(&mut self, slot: Slot) {
        let age = self.age(slot);
        self.jobs[slot].wait.get_or_insert(age);
    }

    /// The job has finished a leg. If that was a mark, this gives which, and starts the next leg.
    #[inline(always)]
    pub fn attain(&mut self, slot: Slot) -> Option<usize> {
        let Record { job, attained, .. } = self.jobs[slot];
        let mark = *self.marks.get(attained as usize).filter(|&&mark| mark <= job.size)?;
        self.jobs[slot].attained += 1;
        self.jobs[slot].leg = self.leg_end(job.size, attained + 1) - mark;
        Some(attained as usize)
    }

    /// Takes out a job that had `left` of its leg still to go. Its record can be read until the next
    /// insertion.
    #[inline(always)]
    pub fn remove(&mut self, slot: Slot, left: f64) {
        let Record { job, attained, .. } = self.jobs[slot];
        let unfinished = left + (job.size - self.leg_end(job.size, attained));
        let class = &mut self.classes[job.class()];
        (class.present, class.work) = (class.present - 1, class.work - unfinished);
        if class.present == 0 {
            (class.held, class.work) = (0.0, 0.0);
            let place = class.place;
            self.occupied.swap_remove(place);
            if let Some(&moved) = self.occupied.get(place) {
                self.classes[moved].place = place;
            }
        }
        self.present -= 1;
        self.jobs.release(slot);
    }

    #[inline(always)]
    fn leg_end(&self, size: f64, attained: u32) -> f64 {
        self.marks.get(attained as usize).map_or(size, |&mark| lesser(mark, size))
    }
}
