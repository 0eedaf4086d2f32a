//! The stationary and tagged chains of one steady state, each built when it is first needed.

use std::collections::BTreeMap;

use fairq_model::Monitor;

use super::census::{Census, Doubted};
use super::model::Model;
use super::stationary::Stationary;
use super::tagged::{Job, JobSums};
use crate::chain::budget::Budget;
use crate::chain::far::Truncated;
use crate::chain::tail::TailCurve;
use crate::framework::{Outcome, System, Value};

pub(super) struct Analysis<'a> {
    pub model: Model<'a>,
    pub budget: Budget<'a>,
    law: Option<Stationary>,
    /// The tagged chain of each class.
    jobs: BTreeMap<usize, Job>,
    /// The tails, by class and by whether they are of the wait or of the sojourn.
    curves: BTreeMap<(usize, bool), TailCurve>,
}

impl<'a> Analysis<'a> {
    pub fn new(system: &'a System, precision: f64, monitor: &'a dyn Monitor) -> Outcome<Self> {
        let (model, (law, jobs, curves)) = (Model::of(system, precision)?, Default::default());
        Ok(Self { model, budget: Budget::new(monitor), law, jobs, curves })
    }

    /// The averages over time. Solving for them sets the caps of the model.
    pub fn census(&mut self) -> Outcome<Doubted<Census>> {
        let law = solved(&mut self.law, &mut self.model, &mut self.budget)?;
        Ok(law.occupancy.map(|weights| Census::of(&self.model, &law.space.states, weights)))
    }

    /// The totals over the jobs of `class` that arrive in a unit of time.
    pub fn sums(&mut self, class: usize, with_squares: bool) -> Outcome<Doubted<JobSums>> {
        let (job, law, budget) = self.job(class)?;
        job.sums(&mut job.solver(1, budget)?, &law.occupancy, with_squares, budget)
    }

    /// The probability that the wait, or else the sojourn, of a job of `class` exceeds `time`.
    pub fn tail(&mut self, class: usize, is_wait: bool, time: f64) -> Outcome<Value> {
        // Bounds around 0 would never meet a relative precision, however large the chain.
        if is_wait && self.model.system.classes[class].starts_at_once {
            return Ok(Value::exact(0.0));
        }
        if !self.curves.contains_key(&(class, is_wait)) {
            let (job, law, budget) = self.job(class)?;
            let chain = job.until(is_wait, &law.occupancy, budget)?;
            self.curves.insert((class, is_wait), TailCurve::new(chain, self.model.precision));
        }
        let curve = self.curves.get_mut(&(class, is_wait)).expect("it was just built");
        let tail = curve.tail(time, &mut self.budget)?;
        // Rounding enters both the flow into each state and the total that it is divided by.
        let rounding = 2.0 * self.job(class)?.1.rounding;
        Ok(tail.product(Value::numerical(1.0, rounding)))
    }

    fn job(&mut self, class: usize) -> Outcome<(&Job, &Stationary, &mut Budget<'a>)> {
        let law = solved(&mut self.law, &mut self.model, &mut self.budget)?;
        if !self.jobs.contains_key(&class) {
            let job = Job::new(&self.model, class, &law.space.states, &mut self.budget)?;
            self.jobs.insert(class, job);
        }
        Ok((&self.jobs[&class], law, &mut self.budget))
    }
}

fn solved<'l>(
    law: &'l mut Option<Stationary>,
    model: &mut Model,
    budget: &mut Budget,
) -> Outcome<&'l Stationary> {
    Ok(match law {
        Some(law) => law,
        None => law.insert(Stationary::solve(model, budget)?),
    })
}

impl<'a> Truncated<'a> for Analysis<'a> {
    fn precision(&self) -> f64 {
        self.model.precision
    }

    fn budget(&mut self) -> &mut Budget<'a> {
        &mut self.budget
    }

    fn with_precision(&self, precision: f64) -> Outcome<Self> {
        Self::new(self.model.system, precision, self.budget.monitor)
    }
}
