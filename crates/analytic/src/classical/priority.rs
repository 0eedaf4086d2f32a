//! Strict priority by weight, in M/G/1. A *level* is the classes of one weight.
//!
//! Let `s` be the load of the higher levels, and `s'` that with the job's own level. `W0` is the
//! sum over all classes of `rate E[size^2] / 2`, and `Ws` is that sum over the higher levels.
//!
//! ```text
//! without preemption    E[wait] = W0 / ((1 - s) (1 - s'))    (Cobham 1954)
//! with preemption       E[wait] = Ws / (1 - s)^2
//!                       E[sojourn] = (E[size] + Ws / (1 - s)) / (1 - s')
//! ```
//!
//! The last needs one exponential size in the level, since its jobs share the server. Each wait is a
//! busy period of the higher levels, which gives its variance too.

use fairq_model::{Assumptions, Discipline, Metric};

use super::busy_period::{Load, Moments};
use super::ps::share_equally;
use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, System, Value};
use crate::numeric::laws::mean_inverse;

pub(crate) const COBHAM: Method = Method::truth(
    "cobham",
    "means and variances under priority, for any sizes",
    Assumptions::policies("`priority`", &[Discipline::Priority, Discipline::Fcfs]),
    cobham,
);

pub(crate) const PREEMPTIVE: Method = Method::truth(
    "preemptive-priority",
    "means under preemptive-priority: the top level for any sizes, others for exponential ones",
    Assumptions::policies(
        "`preemptive-priority`",
        &[Discipline::PreemptivePriority, Discipline::Ps],
    ),
    preemptive,
);

pub(crate) const RESUME: Method = Method::truth(
    "preemptive-resume",
    "means, variances and means given the size under preemptive-resume, for any sizes",
    Assumptions::policies("`preemptive-resume`", &[Discipline::PreemptiveResume]),
    resume,
);

pub(crate) const LIMIT: Method = Method::approximate(
    "strict-priority",
    "dps means as the weights move far apart, which is preemptive-priority",
    crate::dps::ASSUMPTIONS,
    limit,
);

/// The classes of one weight.
pub(crate) struct Level {
    pub classes: Vec<usize>,
    /// The capacity that the higher levels leave: `1 - s`.
    pub available: f64,
    /// What this level leaves of that: `1 - s'`.
    pub spare: f64,
    /// The [`System::residual_work`] of the higher levels.
    pub residual_above: f64,
    /// Their [`System::residual_square`].
    square_above: f64,
}

impl Level {
    /// The jobs of the higher levels.
    fn above(&self) -> Load {
        Load { spare: self.available, residual: self.residual_above, square: self.square_above }
    }

    /// Those and the level's own.
    fn with_own(&self, system: &System) -> Load {
        let sum = |of: fn(&JobClass) -> f64| -> f64 {
            self.classes.iter().map(|&class| of(&system.classes[class])).sum()
        };
        let residual = self.residual_above + sum(JobClass::residual_work);
        let square = self.square_above + sum(JobClass::residual_square);
        Load { spare: self.spare, residual, square }
    }

    /// The wait of its jobs if none is ever preempted.
    pub fn wait_without_preemption(&self, system: &System, everyone: Load) -> Moments {
        self.above().stretch(self.with_own(system).work_ahead(everyone))
    }
}

/// The levels, from the highest down.
pub(crate) fn levels(system: &System) -> Vec<Level> {
    let classes = &system.classes;
    let mut order: Vec<usize> = (0..classes.len()).collect();
    order.sort_by(|&a, &b| classes[b].weight.total_cmp(&classes[a].weight));
    let (mut levels, mut residual_above, mut square_above) = (Vec::new(), 0.0, 0.0);
    for level in order.chunk_by(|&a, &b| classes[a].weight == classes[b].weight) {
        levels.push(Level {
            classes: level.to_vec(),
            available: 0.0,
            spare: 0.0,
            residual_above,
            square_above,
        });
        square_above += level.iter().map(|&k| classes[k].residual_square()).sum::<f64>();
        residual_above += level.iter().map(|&k| classes[k].residual_work()).sum::<f64>();
    }
    // Summed from below, so that nothing is subtracted.
    let mut spare = system.idle;
    for level in levels.iter_mut().rev() {
        level.spare = spare;
        spare += level.classes.iter().map(|&k| classes[k].load).sum::<f64>();
        level.available = spare;
    }
    levels
}

fn cobham(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let everyone = Load::of(system);
    for level in levels(system) {
        let wait = level.wait_without_preemption(system, everyone);
        level.classes.iter().for_each(|&class| wait.add_as_wait(found, class));
    }
    Ok(())
}

/// A job waits out the work that it finds in its own level and above. Only the higher levels delay
/// it further, before its service and during it.
fn resume(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    for level in levels(system) {
        let wait = level.above().stretch(level.with_own(system).workload());
        for &index in &level.classes {
            let class = &system.classes[index];
            let served = level.above().stretch(Moments::of(&class.size));
            wait.add_as_wait(found, index);
            found.add(index, Metric::MeanSojourn, Value::exact(wait.mean + served.mean));
            found.add(index, Metric::VarSojourn, Value::exact(wait.variance + served.variance));
            let (waiting, stretch) = (Value::exact(wait.mean), 1.0 / level.available);
            let in_service = Value::exact(class.residual_work() * stretch);
            found.add(index, Metric::MeanWorkload, waiting.times(class.load) + in_service);
            for size in problem.points(Metric::ConditionalSojourn) {
                let sojourn = waiting + Value::exact(size * stretch);
                found.add_at(index, Metric::ConditionalSojourn, size, sojourn);
            }
            if problem.is_relevant(Metric::MeanSlowdown)
                && let Some(inverse) = mean_inverse(&class.size)
            {
                let slowdown = waiting.times(inverse) + Value::exact(stretch);
                found.add(index, Metric::MeanSlowdown, slowdown);
            }
        }
    }
    Ok(())
}

fn preemptive(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let levels = levels(system);
    share_equally(problem, found, &levels[0].classes, levels[0].spare, Value::exact);
    for level in &levels[1..] {
        // A job starts when the busy period of the higher levels ends.
        let wait = level.above().stretch(level.above().workload());
        level.classes.iter().for_each(|&class| wait.add_as_wait(found, class));
        if let Some(sojourn) = found.attempt(lower_sojourn(system, level))? {
            for &class in &level.classes {
                let (sojourn, load) = (Value::exact(sojourn), system.classes[class].load);
                found.add(class, Metric::MeanSojourn, sojourn);
                found.add(class, Metric::MeanWorkload, sojourn.times(load));
                for size in problem.points(Metric::ConditionalSojourn) {
                    if sojourn.value.is_infinite() {
                        found.add_at(class, Metric::ConditionalSojourn, size, sojourn);
                    }
                }
            }
        }
    }
    Ok(())
}

fn limit(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    crate::dps::require_weighted(problem)?;
    let levels = levels(system);
    Refusal::require(levels.len() > 1, "different weights")?;
    for &class in &levels[0].classes {
        let sojourn = system.classes[class].size.mean() / levels[0].spare;
        found.add(class, Metric::MeanSojourn, Value::limit(sojourn));
    }
    for level in &levels[1..] {
        if let Some(sojourn) = found.attempt(lower_sojourn(system, level))?.map(Value::limit) {
            level.classes.iter().for_each(|&class| found.add(class, Metric::MeanSojourn, sojourn));
        }
    }
    Ok(())
}

/// The textbook mean assumes arrival order within a level. Equal shares give the same one only if
/// all its jobs have one exponential law.
fn lower_sojourn(system: &System, level: &Level) -> Outcome<f64> {
    let first = &system.classes[level.classes[0]];
    let alike = level.classes.iter().all(|&class| system.classes[class].size == first.size);
    Refusal::unless(
        level.residual_above.is_infinite() || (alike && first.is_exponential()),
        "below the top weight, the mean sojourn needs one exponential size law in each level",
    )?;
    Ok((first.size.mean() + level.residual_above / level.available) / level.spare)
}
