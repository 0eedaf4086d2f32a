//! From the totals of a census, or of tagged jobs, to rows.

use fairq_model::Metric::*;

use super::census::{Census, Doubted};
use super::model::{Model, UNLIMITED};
use super::tagged::JobSums;
use crate::framework::{Findings, Problem, Value, Whose};
use crate::numeric::counts::Thinned;

/// The rows of one stretch of time.
pub(super) struct Rows<'a> {
    pub problem: &'a Problem<'a>,
    pub model: &'a Model<'a>,
    pub census: Doubted<Census>,
    /// The length of the stretch.
    pub span: f64,
}

impl Rows<'_> {
    /// Records the averages over time, and the rejections of the jobs that arrive.
    pub fn add_averages(&self, found: &mut Findings) {
        let (model, per_time) = (self.model, 1.0 / self.span);
        for whose in self.problem.everyone() {
            if let Some(rejection) = self.rejection(whose) {
                found.add(whose, RejectionProbability, rejection);
            }
            let Some(shares) = self.shares(whose) else { continue };
            let mut add = |metric, factor: f64, of: &dyn Fn(&Census, usize) -> f64| {
                found.add(whose, metric, total(&self.census, &shares, of).times(factor * per_time));
            };
            add(MeanNumber, 1.0, &|census, place| census.jobs[place]);
            add(Utilisation, 1.0 / model.servers() as f64, &|census, place| census.held[place]);
            add(MeanWorkload, 1.0, &|census, place| census.jobs[place] * self.work(whose, place));
            if model.system.lists(Throughput) {
                add(Throughput, 1.0, &|census, place| census.completed[place]);
            }
            self.add_distribution(found, whose);
        }
    }

    /// Records what Little's law gives of the jobs that arrive. `followed` is a census of all the
    /// time that they are present, and of no other jobs.
    pub fn add_balance(&self, found: &mut Findings, followed: &Doubted<Census>) {
        let (model, classes) = (self.model, &self.model.system.classes);
        for whose in self.problem.everyone() {
            let Some(shares) = self.shares(whose) else { continue };
            self.add_losses(
                found,
                whose,
                total(followed, &shares, &|it, place| it.abandoned[place]),
            );
            let admitted = self.arrivals(whose, |census| &census.admitted);
            if self.members(whose).any(|class| classes[class].can_abandon())
                || admitted.value == 0.0
            {
                continue;
            }
            let from = |first: usize| {
                let jobs = |it: &Census, place| if place >= first { it.jobs[place] } else { 0.0 };
                total(followed, &shares, &jobs).over(admitted)
            };
            found.add(whose, MeanSojourn, from(0));
            let wait = from(model.phases.len());
            if self.shows_waits(whose, wait) {
                found.add(whose, MeanWait, wait);
            }
        }
    }

    /// Records the rows of tagged jobs, from the sums of each class that has them.
    pub fn add_jobs(&self, found: &mut Findings, sums: &[Option<Doubted<JobSums>>]) {
        for whose in self.problem.everyone() {
            let Some(sums) = Doubted::total(sums[self.members(whose)].iter()) else { continue };
            self.add_losses(found, whose, sums.value(|it| it.abandoned));
            let completed = sums.value(|it| it.completed);
            let mut add = |[mean, variance]: [_; 2], of: fn(&JobSums) -> [f64; 2]| {
                let moments = [0, 1].map(|order| sums.value(|it| of(it)[order]).over(completed));
                found.add(whose, mean, moments[0]);
                if !of(&sums.time)[1].is_nan() {
                    found.add(whose, variance, Value::variance(moments));
                }
            };
            if completed.value > 0.0 {
                add([MeanSojourn, VarSojourn], |sums| sums.sojourn);
            }
            if completed.value > 0.0 && self.shows_waits(whose, sums.value(|it| it.wait[0])) {
                add([MeanWait, VarWait], |sums| sums.wait);
            }
        }
    }

    /// The jobs of `whose` that find room, or that do not.
    pub fn arrivals(&self, whose: Whose, of: fn(&Census) -> &[f64]) -> Value {
        self.census.value(|census| self.members(whose).map(|class| of(census)[class]).sum())
    }

    /// Whether the chain knows the waits of `whose`, whose total it finds to be `wait`. With a cap
    /// below the number of servers it finds none, and that is no proof that there are none.
    fn shows_waits(&self, whose: Whose, wait: Value) -> bool {
        let starts_at_once = |class: usize| self.model.system.classes[class].starts_at_once;
        self.model.shows_waits()
            && (wait.high > 0.0 || !self.model.is_cut() || self.members(whose).all(starts_at_once))
    }

    fn arrived(&self, whose: Whose) -> Option<Value> {
        let all = self.arrivals(whose, |it| &it.admitted) + self.arrivals(whose, |it| &it.rejected);
        (all.value > 0.0).then_some(all)
    }

    fn rejection(&self, whose: Whose) -> Option<Value> {
        let model = self.model;
        let room = |class: usize| model.lines[model.streams[class].line].room.min(model.room());
        let limited = self.members(whose).filter(|&class| room(class) < UNLIMITED);
        // The jobs that a cap turns away stand for those that the room behind it would.
        let unseen: f64 = limited.map(|class| self.census.doubt.cut[class]).sum();
        let rejected = self.arrivals(whose, |census| &census.rejected);
        let unseen =
            if unseen > 0.0 { Value::between(0.0, 0.0, unseen) } else { Value::exact(0.0) };
        Some((rejected + unseen).over(self.arrived(whose)?))
    }

    fn add_losses(&self, found: &mut Findings, whose: Whose, abandoned: Value) {
        // As for waits, a cap can hide every state in which a job would give up.
        let can_abandon = |class: usize| self.model.system.classes[class].can_abandon();
        if abandoned.high == 0.0 && self.model.is_cut() && self.members(whose).any(can_abandon) {
            return;
        }
        if let (Some(rejection), Some(arrived)) = (self.rejection(whose), self.arrived(whose)) {
            found.add(whose, AbandonmentProbability, abandoned.over(arrived));
            found.add(whose, LossProbability, rejection + abandoned.over(arrived));
        }
    }

    fn add_distribution(&self, found: &mut Findings, whose: Whose) {
        let (index, share) = match whose {
            Whose::All => (self.model.lines.len(), Some(1.0)),
            Whose::Class(class) => {
                (self.model.streams[class].line, self.model.streams[class].share)
            }
        };
        let Some(share) = share else { return };
        let average = |of: &dyn Fn(Thinned) -> f64| {
            let total = self.census.value(|it| of(Thinned { law: &it.marginals[index], share }));
            total.times(1.0 / self.span)
        };
        let mean = average(&|number| number.mean());
        let square = average(&|number| number.square_about(mean.value));
        let error = mean.high - mean.value;
        found.add(whose, VarNumber, Value { low: (square.low - error * error).max(0.0), ..square });
        // A number past the cap has no state, and less probability than the doubt of all states.
        let unseen = self.census.doubt.marginals[index].iter().sum::<f64>() / self.span;
        for count in self.problem.points(NumberProbability) {
            let prob = average(&|number| number.prob(count as u64));
            let prob = Value::between(prob.value, prob.low, prob.high.max(prob.value + unseen));
            found.add_at(whose, NumberProbability, count, prob);
        }
    }

    /// The classes of `whose`.
    pub fn members(&self, whose: Whose) -> std::ops::Range<usize> {
        match whose {
            Whose::Class(class) => class..class + 1,
            Whose::All => 0..self.model.streams.len(),
        }
    }

    fn shares(&self, whose: Whose) -> Option<Vec<(usize, f64)>> {
        match whose {
            Whose::Class(class) => self.model.streams[class].shares.clone(),
            Whose::All => Some(self.model.job_places().map(|place| (place, 1.0)).collect()),
        }
    }

    /// The mean work left of a job of `whose` in `place`.
    fn work(&self, whose: Whose, place: usize) -> f64 {
        let phases = &self.model.phases;
        let starts = match whose {
            _ if place < phases.len() => return phases[place].work,
            Whose::Class(class) => &self.model.streams[class].starts,
            Whose::All => &self.model.lines[place - phases.len()].starts,
        };
        starts.iter().map(|&(phase, prob)| prob * phases[phase].work).sum()
    }
}

/// The sum over the places of a class's share of something.
fn total(
    census: &Doubted<Census>,
    shares: &[(usize, f64)],
    of: &dyn Fn(&Census, usize) -> f64,
) -> Value {
    census.value(|census| shares.iter().map(|&(place, share)| share * of(census, place)).sum())
}
