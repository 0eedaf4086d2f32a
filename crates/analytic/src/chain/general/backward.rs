//! The times of the jobs that arrive in each window, where later arrivals can delay a job.
//!
//! The tagged chain then varies in time, so its backward equations are solved, from a late time
//! back to 0. With `h` the probability that the job is completed and `s` its time left if it is,
//!
//! ```text
//! -h' = Q(t) h + completion rates        -s' = Q(t) s + h
//! ```
//!
//! and likewise for the wait and the squares. A second chain, that of the counts, adds these up over
//! the arrivals still to come in the window. So one pass serves all the windows. It starts so far
//! ahead that a job has almost surely left by then.

use super::census::Doubted;
use super::model::Model;
use super::moves::{Go, Part};
use super::tagged::{Job, JobSums};
use super::transient::Transient;
use super::truncation::SAFETY;
use super::varying::{Frozen, Steps, Varying, generator, predicted_jumps};
use super::view::View;
use crate::chain::budget::Budget;
use crate::chain::linear::{add_scaled, flushed};
use crate::chain::space::cost_per_state;
use crate::framework::Outcome;

/// What lies ahead of a job, at these positions.
type Ahead = [f64; 8];

/// The probability that it outlasts the equations, is completed, or gives up.
const UNFINISHED: usize = 0;
const COMPLETED: usize = 1;
const ABANDONED: usize = 2;
const PRESENT: usize = 3;
/// Each is followed by its square.
const SOJOURN: usize = 4;
const WAIT: usize = 6;

/// The fraction of the jobs that may outlast the equations.
const NEGLIGIBLE: f64 = 1e-13;
/// The work of a jump over that of a product with one vector.
const JUMP_WORK: f64 = 10.0;

struct Backward<'a> {
    job: &'a Job,
    /// For each state of the tagged chain.
    jobs: Vec<Ahead>,
    /// For each state of the counts: the sum over the jobs that are yet to arrive in the window.
    totals: Vec<Ahead>,
}

/// The sums of each window, given the distribution of the `counts` at its start, the most
/// probability that is `misplaced` at any time, and the `doubt` of such a distribution.
pub(super) fn sums_by_window(
    model: &Model,
    job: &Job,
    counts: &Transient,
    windows: &[((f64, f64), Vec<f64>)],
    misplaced: f64,
    doubt: impl Fn(&[f64]) -> Vec<f64>,
    budget: &mut Budget,
) -> Outcome<Vec<Doubted<JobSums>>> {
    let (states, span) = (job.space.states.len(), windows[windows.len() - 1].0.1);
    budget.check_memory(4.0 * (size_of::<Ahead>() * (states + counts.law.len())) as f64)?;
    let jumps = predicted_jumps(model, span, windows.len());
    budget.plan(2.0 * jumps * JUMP_WORK * job.generator.product_work())?;
    budget.spend(2.0 * cost_per_state(model).0 * states as f64)?;
    let view = View::new(model, job.class);
    let tagged = Varying::new(model, &job.space, |state, part, go| view.moves(state, part, go));
    let mut unfinished = Ahead::default();
    unfinished[UNFINISHED] = 1.0;
    let mut backward = Backward { job, jobs: vec![unfinished; states], totals: Vec::new() };

    let mut ahead = 0.0;
    let service = generator(&job.space, |state, go: Go| view.moves(state, Part::SERVICE, go));
    while backward.unfinished(&counts.peak) > NEGLIGIBLE {
        if model.system.horizon.is_some() {
            let more = model.system.classes[job.class].size.mean().max(ahead / 4.0);
            backward.stretch(more, Frozen::new(vec![(&service, 1.0)]), None, budget)?;
            ahead += more;
        } else {
            for (middle, length) in tagged.stretches((0.0, span)).into_iter().rev() {
                backward.stretch(length, tagged.at(middle), None, budget)?;
            }
            ahead += span;
        }
    }
    let mut sums = Vec::new();
    for (ends, law) in windows.iter().rev() {
        backward.totals = vec![Ahead::default(); counts.law.len()];
        for (middle, length) in tagged.stretches(*ends).into_iter().rev() {
            let arriving = (counts.generator.at(middle), tagged.factor(job.class, middle));
            backward.stretch(length, tagged.at(middle), Some(arriving), budget)?;
        }
        let longest = 2.0 * (ahead + span - ends.0);
        let [time, doubt] = [law, &doubt(law)].map(|law| backward.total(law));
        // A job that outlasts the equations is taken to stay about as long again.
        let (left, stay) = (SAFETY * time[UNFINISHED], [longest, longest * longest]);
        let lacking =
            JobSums { completed: 1.0, abandoned: 1.0, present: longest, sojourn: stay, wait: stay };
        // One that meets the edge stays as long as it would from the worst state, before and after.
        let worst = |at: usize| backward.jobs.iter().map(|ahead| ahead[at]).fold(0.0, f64::max);
        let stay = [2.0 * worst(SOJOURN), 4.0 * worst(SOJOURN + 1)];
        let on_edge =
            JobSums { present: 2.0 * worst(PRESENT), sojourn: stay, wait: stay, ..lacking };
        let arrived = time[COMPLETED] + time[ABANDONED];
        let mut doubt = job_sums(doubt).plus(lacking, left).plus(on_edge, misplaced * arrived);
        if !model.system.classes[job.class].can_abandon() {
            doubt.abandoned = 0.0;
        }
        sums.push(Doubted { time: job_sums(time), doubt });
    }
    sums.reverse();
    Ok(sums)
}

fn job_sums(total: Ahead) -> JobSums {
    JobSums {
        completed: total[COMPLETED],
        abandoned: total[ABANDONED],
        present: total[PRESENT],
        sojourn: [total[SOJOURN], total[SOJOURN + 1]],
        wait: [total[WAIT], total[WAIT + 1]],
    }
}

/// Sets `next` to `(I + Q / rate) values`, where `Q` is `frozen`.
fn jump(frozen: &Frozen, rate: f64, values: &[Ahead], next: &mut [Ahead]) {
    for ((next, value), outflow) in next.iter_mut().zip(values).zip(&frozen.outflow) {
        *next = value.map(|it| flushed(it) * ((rate - outflow) / rate));
    }
    for (part, factor) in &frozen.parts {
        for (to, value) in values.iter().enumerate() {
            part.inflows(to)
                .for_each(|(from, it)| add_scaled(&mut next[from], it * factor / rate, value));
        }
    }
}

impl Backward<'_> {
    /// The fraction of the jobs that outlast the equations, if they find the counts by `weights`.
    fn unfinished(&self, weights: &[f64]) -> f64 {
        let (mut left, mut all) = (0.0, f64::MIN_POSITIVE);
        for &(from, to, rate) in &self.job.entries {
            all += weights[from as usize] * rate;
            left += weights[from as usize] * rate * self.jobs[to as usize][UNFINISHED];
        }
        left / all
    }

    fn total(&self, law: &[f64]) -> Ahead {
        let mut sum = Ahead::default();
        law.iter().zip(&self.totals).for_each(|(prob, total)| add_scaled(&mut sum, *prob, total));
        sum
    }

    /// Goes back by `span`. Within a window, `arriving` has the generator of the counts, and the
    /// factor on the rates of the job's entries.
    fn stretch(
        &mut self,
        span: f64,
        mut tagged: Frozen,
        arriving: Option<(Frozen, f64)>,
        budget: &mut Budget,
    ) -> Outcome {
        let job = self.job;
        add_scaled(&mut tagged.outflow, 1.0, &job.generator.exit);
        let counts = arriving.iter().map(|(counts, _)| counts);
        let rates = counts.clone().flat_map(|counts| &counts.outflow).chain(&tagged.outflow);
        let Steps { count, rate, probs } = Steps::new(span, rates);
        let more_work: f64 = counts.map(|it| it.product_work() + job.entries.len() as f64).sum();
        let work = JUMP_WORK * (tagged.product_work() + more_work);
        budget.plan(work * count * probs.len() as f64)?;
        let zeros = |like: &[Ahead]| vec![Ahead::default(); like.len()];
        for _ in 0..count as u64 {
            let (mut next_jobs, mut next_totals) = (zeros(&self.jobs), zeros(&self.totals));
            let mut jobs = std::mem::replace(&mut self.jobs, next_jobs.clone());
            let mut totals = std::mem::replace(&mut self.totals, next_totals.clone());
            for &prob in &probs {
                budget.spend(work)?;
                add_scaled(self.jobs.as_flattened_mut(), prob, jobs.as_flattened());
                add_scaled(self.totals.as_flattened_mut(), prob, totals.as_flattened());
                if let Some((counts, factor)) = &arriving {
                    jump(counts, rate, &totals, &mut next_totals);
                    for &(from, to, entry) in &job.entries {
                        let prob = entry * factor / rate;
                        add_scaled(&mut next_totals[from as usize], prob, &jobs[to as usize]);
                    }
                }
                jump(&tagged, rate, &jobs, &mut next_jobs);
                for (state, (next, now)) in next_jobs.iter_mut().zip(&jobs).enumerate() {
                    add_scaled(next, 1.0 / rate, &growth(job, state, now));
                }
                std::mem::swap(&mut jobs, &mut next_jobs);
                std::mem::swap(&mut totals, &mut next_totals);
            }
        }
        Ok(())
    }
}

/// What [`Ahead`] gains for each unit of time in `state`.
fn growth(job: &Job, state: usize, now: &Ahead) -> Ahead {
    let (mut gain, waits) = (Ahead::default(), f64::from(job.is_waiting[state]));
    (gain[COMPLETED], gain[ABANDONED]) = (job.completion[state], job.quitting[state]);
    (gain[PRESENT], gain[SOJOURN], gain[WAIT]) = (1.0, now[COMPLETED], waits * now[COMPLETED]);
    (gain[SOJOURN + 1], gain[WAIT + 1]) = (2.0 * now[SOJOURN], 2.0 * waits * now[WAIT]);
    gain
}
