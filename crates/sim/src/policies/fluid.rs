//! Jobs that are served at once in proportion to their weights, in virtual time.
//!
//! Virtual time advances by the work done over the total weight, so a job of weight `w` gains `w`
//! of service for each unit of it. Its finish tag is therefore fixed on entry.

use super::slots::Slots;
use super::tags::Tags;
use crate::real::{Real, greater};
use crate::{Completion, Job, Now};

#[derive(Clone, Copy, Default)]
struct Entry<R> {
    job: Job,
    weight: f64,
    wait: f64,
    /// Virtual time and [`Fluid::moment`] when the job entered.
    time: R,
    moment: R,
    /// How many of the marks it has attained.
    attained: u32,
}

pub(super) struct Fluid<'a, T: Tags> {
    tags: T,
    entries: Slots<Entry<T::Tag>>,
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
        let (tags, entries) = Default::default();
        Self { tags, entries, time: zero, weight: zero, moment: zero, marks }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline(always)]
    pub fn enter(&mut self, job: Job, weight: f64, now: Now) {
        let entry = Entry {
            job,
            weight,
            wait: now.age(&job),
            time: self.time,
            moment: self.moment,
            attained: 0,
        };
        let stretch = self.marks.first().map_or(job.size, |mark| mark.min(job.size));
        self.tags.push(self.time.plus(stretch / weight), self.entries.insert(entry));
        self.weight = self.weight.plus(weight);
    }

    /// The work to be done before a job finishes or attains a mark.
    #[inline(always)]
    pub fn work_to_next(&self) -> f64 {
        if self.is_empty() {
            return f64::INFINITY;
        }
        greater(self.tags.least().minus(self.time) * self.weight.value(), 0.0)
    }

    /// Shares out `work`, which was done at the mean instant `midpoint`.
    #[inline(always)]
    pub fn serve(&mut self, work: f64, midpoint: f64) {
        if !self.is_empty() {
            let step = work / self.weight.value();
            self.time = self.time.plus(step);
            self.moment = self.moment.plus(step * midpoint);
        }
    }

    /// Shares out [`Fluid::work_to_next`], which was done at the mean instant `midpoint`.
    #[inline(always)]
    pub fn complete(&mut self, midpoint: f64) -> Completion {
        let tag = self.tags.least();
        self.moment = self.moment.plus(tag.minus(self.time) * midpoint);
        self.time = tag;
        let slot = self.tags.pop();
        let Entry { job, weight, wait, time, moment, attained } = self.entries[slot];
        if self.marks.get(attained as usize).is_some_and(|&mark| mark <= job.size) {
            self.pass_mark(slot);
            return Completion { mark: Some(attained), ..Completion::new(job, wait) };
        }
        // A tag is rounded, so the service differs a little from the size. The arrival can be so late
        // that the size in its place would swamp the result.
        let work_area = weight * (self.moment.minus(moment) - tag.minus(time) * job.arrival);
        self.weight = self.weight.plus(-weight);
        self.entries.release(slot);
        if self.is_empty() {
            (self.time, self.weight, self.moment) = Default::default();
        }
        Completion { job, wait, work_area, mark: None }
    }

    #[cold]
    fn pass_mark(&mut self, slot: usize) {
        let entry = &mut self.entries[slot];
        let (mark, size) = (entry.attained, entry.job.size);
        entry.attained += 1;
        let next = self.marks.get(entry.attained as usize).map_or(size, |next| next.min(size));
        self.tags.push(self.time.plus((next - self.marks[mark as usize]) / entry.weight), slot);
    }
}
