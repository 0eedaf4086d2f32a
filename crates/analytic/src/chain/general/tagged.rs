//! The tagged chain, which follows one job of a class from its arrival until it leaves.
//!
//! With sub-generator `Q`, initial flow `p`, and `c` the rate at which the job is completed,
//!
//! ```text
//! E[T^k; completed] = k! p (-Q)^-(k+1) c
//! ```
//!
//! The same with the waiting states alone before the last factor gives the moments of the wait.

use super::census::{Doubted, Occupancy, Weights};
use super::model::Model;
use super::moves::Part;

use super::truncation::SAFETY;
use super::view::View;
use crate::chain::budget::Budget;
use crate::chain::linear::{Generator, Solver, add_scaled, dot, flow, norm};
use crate::chain::space::{Shape, Space, cost_per_state};
use crate::chain::state::{State, Tag};
use crate::chain::tagged::Tagged;
use crate::framework::Outcome;

/// The residual that an iterative solver may leave, relative to its right-hand side.
const RESIDUAL: f64 = 1e-12;
/// The same for a doubt.
const ROUGH: f64 = 1e-3;
/// The relative allowance for those residuals, and for rounding.
const SOLVER_ERROR: f64 = 1e-10;
/// The work and the bytes of one way in which a job can arrive.
const ENTRY_WORK: f64 = 200.0;
const ENTRY_BYTES: f64 = 48.0;

pub(super) struct Job {
    pub class: usize,
    pub space: Space,
    pub generator: Generator,
    /// Each way to arrive: the state of the counts, the state that the job starts in, and the rate.
    pub entries: Vec<(u32, u32, f64)>,
    /// The rates at which it is completed, and gives up, in each state.
    pub completion: Vec<f64>,
    pub quitting: Vec<f64>,
    pub is_waiting: Vec<bool>,
    is_on_edge: Vec<bool>,
}

/// Totals over the jobs that arrive. They are linear in the weights of the counts.
#[derive(Clone, Copy, Default)]
pub(super) struct JobSums {
    pub completed: f64,
    pub abandoned: f64,
    /// The time that they are present, completed or not.
    pub present: f64,
    /// The times of the completed jobs, and their squares if those were asked for.
    pub sojourn: [f64; 2],
    pub wait: [f64; 2],
}

impl Job {
    /// The chain of a job of `class` that can find any of `counts`.
    pub fn new(
        model: &Model,
        class: usize,
        counts: &[State],
        budget: &mut Budget,
    ) -> Outcome<Self> {
        let view = View::new(model, class);
        let (states, (work, bytes)) = (view.states(counts), cost_per_state(model));
        budget.check_memory(bytes * states)?;
        budget.plan((ENTRY_WORK + work + 40.0 * model.degree()) * states)?;
        let mut entries = Vec::new();
        for (from, &state) in (0..).zip(counts) {
            let before = entries.len();
            view.arrive(state, &mut |to, rate| entries.push((from, to, rate)));
            budget.spend(ENTRY_WORK * (entries.len() - before) as f64)?;
            budget.check_memory(ENTRY_BYTES * entries.len() as f64)?;
        }
        let first = entries.iter().map(|&(_, state, _)| state);
        let moves = |state, go: &mut dyn FnMut(State, f64)| {
            view.moves(state, Part::ALL, go);
            view.leaving(state).iter().sum()
        };
        let (space, generator) = Space::explore(model, first, |_| true, moves, budget)?;
        budget
            .hold_memory(0.5 * bytes * space.states.len() as f64 + 16.0 * entries.len() as f64)?;
        let index = |state| space.find(state).expect("every entry was a seed") as u32;
        let leaving = space.states.iter().map(|&state| view.leaving(state));
        let (completion, quitting) = leaving.map(|[done, quits]| (done, quits)).unzip();
        Ok(Self {
            class,
            generator,
            entries: entries.iter().map(|&(from, to, rate)| (from, index(to), rate)).collect(),
            completion,
            quitting,
            is_waiting: space
                .states
                .iter()
                .map(|&it| matches!(Tag::of(it), Tag::Waiting(_)))
                .collect(),
            is_on_edge: space.states.iter().map(|&state| model.is_on_edge(state)).collect(),
            space,
        })
    }

    /// A solver for [`Job::sums`], which will be called about this many `times`.
    pub fn solver(&self, times: usize, budget: &mut Budget) -> Outcome<Solver<'_>> {
        Solver::new(&self.generator, 0.0, 5.0 * times as f64, budget)
    }

    /// The totals over the jobs that arrive during `occupancy`.
    pub fn sums(
        &self,
        solver: &mut Solver,
        occupancy: &Occupancy,
        with_squares: bool,
        budget: &mut Budget,
    ) -> Outcome<Doubted<JobSums>> {
        budget.spend(4.0 * self.entries.len() as f64 + 40.0 * self.generator.states() as f64)?;
        let times = self.occupy(solver, &occupancy.time, None, with_squares, budget)?;
        let doubts = self.occupy(solver, &occupancy.doubt, Some(&times), with_squares, budget)?;
        let (time, doubt) = (self.total(&times), self.total(&doubts));
        Ok(Doubted { time, doubt: doubt.plus(time, SOLVER_ERROR) })
    }

    /// The chain whose time to absorption is the sojourn, or else the wait. The job must never
    /// give up. It is no longer followed once it reaches the edge, where the caps would distort it.
    pub fn until(
        &self,
        is_wait: bool,
        occupancy: &Occupancy,
        budget: &mut Budget,
    ) -> Outcome<Tagged> {
        budget.spend(30.0 * self.generator.product_work())?;
        let generator = self.generator.stopped(
            |state| is_wait && !self.is_waiting[state],
            |from, to| self.is_on_edge[to] && !self.is_on_edge[from],
        );
        let flows = occupancy.map(|weights| self.initial(weights));
        let total = norm(&flows.time);
        let initial: Vec<f64> = flows.time.iter().map(|flow| flow / total).collect();
        let initial = if is_wait { self.while_waiting(&initial) } else { initial };
        let mut chain = Tagged::starting_from(generator, initial);
        chain.error = 2.0 * norm(&flows.doubt) / total;
        Ok(chain)
    }

    /// The products of the initial flow with `(-Q)^-1`: once, twice, for the wait, and if
    /// `with_squares` those for the two squares.
    ///
    /// For a doubt, `values` are the products that it is the doubt of. The jobs among them that reach
    /// the edge during their stay are doubted too.
    fn occupy(
        &self,
        solver: &mut Solver,
        weights: &Weights,
        values: Option<&[Vec<f64>]>,
        with_squares: bool,
        budget: &mut Budget,
    ) -> Outcome<Vec<Vec<f64>>> {
        let mut products: Vec<Vec<f64>> = Vec::new();
        for index in 0..if with_squares { 5 } else { 3 } {
            let mut flow = match index {
                0 => self.initial(weights),
                1 => products[0].clone(),
                2 => self.while_waiting(&products[0]),
                3 => products[1].clone(),
                _ => self.while_waiting(&products[1]),
            };
            if let Some(values) = values {
                add_scaled(&mut flow, SAFETY, &self.onto_edge(&values[index]));
            }
            let residual = norm(&flow) * if values.is_some() { ROUGH } else { RESIDUAL };
            products.push(if residual > 0.0 {
                solver.solve(&flow, residual, budget)?.values
            } else {
                flow
            });
        }
        Ok(products)
    }

    fn total(&self, products: &[Vec<f64>]) -> JobSums {
        let completed =
            |at: usize| products.get(at).map_or(f64::NAN, |it| dot(it, &self.completion).abs());
        JobSums {
            completed: completed(0),
            abandoned: dot(&products[0], &self.quitting).abs(),
            present: norm(&products[0]),
            sojourn: [completed(1), 2.0 * completed(3)],
            wait: [completed(2), 2.0 * completed(4)],
        }
    }

    /// The flow of `times` into each state of the edge, from those off it.
    fn onto_edge(&self, times: &[f64]) -> Vec<f64> {
        let into = |to: usize| {
            let entering = self.generator.inflows(to).filter(|&(from, _)| !self.is_on_edge[from]);
            if self.is_on_edge[to] { flow(entering, times).abs() } else { 0.0 }
        };
        (0..times.len()).map(into).collect()
    }

    fn initial(&self, weights: &Weights) -> Vec<f64> {
        let (weights, mut flow) =
            (weights.of_class(self.class), vec![0.0; self.generator.states()]);
        for &(from, to, rate) in &self.entries {
            flow[to as usize] += weights[from as usize] * rate;
        }
        flow
    }

    fn while_waiting(&self, values: &[f64]) -> Vec<f64> {
        values
            .iter()
            .zip(&self.is_waiting)
            .map(|(&it, &waits)| if waits { it } else { 0.0 })
            .collect()
    }
}

impl Doubted<JobSums> {
    /// The sum of some sums, if none is missing.
    pub fn total<'a>(mut parts: impl Iterator<Item = &'a Option<Self>>) -> Option<Self> {
        let none = Self { time: JobSums::default(), doubt: JobSums::default() };
        parts.try_fold(none, |sum, part| {
            let part = part.as_ref()?;
            Some(Self {
                time: sum.time.plus(part.time, 1.0),
                doubt: sum.doubt.plus(part.doubt, 1.0),
            })
        })
    }
}

impl JobSums {
    /// These sums, and `factor` times the `other`.
    pub fn plus(self, other: Self, factor: f64) -> Self {
        let both = |own: [f64; 2], more: [f64; 2]| [0, 1].map(|at| own[at] + factor * more[at]);
        Self {
            completed: self.completed + factor * other.completed,
            abandoned: self.abandoned + factor * other.abandoned,
            present: self.present + factor * other.present,
            sojourn: both(self.sojourn, other.sojourn),
            wait: both(self.wait, other.wait),
        }
    }
}
