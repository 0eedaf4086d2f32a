//! Jobs that are served at once in proportion to their weights, in virtual time.
//!
//! Virtual time advances by the work done over the total weight, so a job of weight `w` gains `w`
//! of service for each unit of it. Its finish tag is therefore fixed on entry.

use super::tags::Tags;
use crate::real::{Real, greater};
use crate::{Completion, Job, Now};

#[derive(Clone, Copy, Default)]
struct Entry<R> {
    job: Job,
    weight: f64,
    wait: f64,
    /// [`Fluid::moment`] when the job entered.
    moment: R,
    /// How many of the marks it has attained.
    attained: u32,
}

pub(super) struct Fluid<'a, T: Tags> {
    tags: T,
    entries: Vec<Entry<T::Tag>>,
    /// The slots of `entries`: the first `count` places are spent, the rest are free to take.
    free: Vec<u32>,
    count: usize,
    time: T::Tag,
    weight: T::Tag,
    /// The integral of the clock over virtual time: it tells when a job's work was done on average.
    moment: T::Tag,
    /// Amounts of service at which a job is reported on its way, ascending.
    marks: &'a [f64],
}

impl<'a, T: Tags> Fluid<'a, T> {
    pub fn new(marks: &'a [f64]) -> Self {
        let zero = T::Tag::default();
        let (tags, entries, free) = Default::default();
        Self { tags, entries, free, count: 0, time: zero, weight: zero, moment: zero, marks }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub fn enter(&mut self, job: Job, weight: f64, now: Now) {
        if self.count == self.free.len() {
            self.add_slot();
        }
        let slot = self.free[self.count] as usize;
        self.count += 1;
        let stretch = self.marks.first().map_or(job.size, |mark| mark.min(job.size));
        self.tags.push(self.time.plus(stretch / weight), slot);
        self.weight = self.weight.plus(weight);
        self.entries[slot] =
            Entry { job, weight, wait: now.age(&job), moment: self.moment, attained: 0 };
    }

    #[cold]
    fn add_slot(&mut self) {
        self.free.push(self.entries.len() as u32);
        self.entries.push(Entry::default());
    }

    /// The work to be done before a job finishes or attains a mark.
    #[inline]
    pub fn work_to_next(&self) -> f64 {
        if self.is_empty() {
            return f64::INFINITY;
        }
        greater(self.tags.least().minus(self.time) * self.weight.value(), 0.0)
    }

    /// Shares out `work`, over which the integral of the clock is `moment`.
    #[inline]
    pub fn serve(&mut self, work: f64, moment: f64) {
        if !self.is_empty() {
            self.time = self.time.plus(work / self.weight.value());
            self.moment = self.moment.plus(moment / self.weight.value());
        }
    }

    /// Shares out [`Fluid::work_to_next`], which was done at the mean instant `midpoint`.
    #[inline]
    pub fn complete(&mut self, midpoint: f64) -> Completion {
        let tag = self.tags.least();
        self.moment = self.moment.plus(tag.minus(self.time) * midpoint);
        self.time = tag;
        let slot = self.tags.pop();
        let Entry { job, weight, wait, moment, attained } = self.entries[slot];
        if self.marks.get(attained as usize).is_some_and(|&mark| mark <= job.size) {
            return self.pass_mark(slot);
        }
        let work_area = weight * self.moment.minus(moment) - job.size * job.arrival;
        self.weight = self.weight.plus(-weight);
        self.count -= 1;
        self.free[self.count] = slot as u32;
        if self.is_empty() {
            (self.time, self.weight, self.moment) = Default::default();
        }
        Completion { job, wait, work_area, mark: None }
    }

    #[cold]
    fn pass_mark(&mut self, slot: usize) -> Completion {
        let entry = &mut self.entries[slot];
        let (mark, size) = (entry.attained, entry.job.size);
        entry.attained += 1;
        let next = self.marks.get(entry.attained as usize).map_or(size, |next| next.min(size));
        self.tags.push(self.time.plus((next - self.marks[mark as usize]) / entry.weight), slot);
        Completion { mark: Some(mark), ..Completion::new(entry.job, entry.wait) }
    }
}
