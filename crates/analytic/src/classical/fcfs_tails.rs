//! The distributions of wait and sojourn in M/PH/1 under FCFS, of which M/M/1 is the simplest.
//!
//! A wait is a geometric sum of residual sizes, so it is phase-type itself (Neuts 1981). For
//! sizes with initial vector `a`, sub-generator `T` and exit rates `t`,
//!
//! ```text
//! P(wait > x) = b exp((T + t b) x) 1,    where b = rate a (-T)^-1
//! ```
//!
//! The sojourn is phase-type too: it goes on through the phases of the job's own size.

use fairq_model::Metric::{SojournQuantile, SojournTail, WaitQuantile, WaitTail};
use fairq_model::distribution::MAX_PHASES;
use fairq_model::{Assumptions, Discipline};
use nalgebra::{DMatrix, DVector};

use super::phase_time::PhaseTime;
use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, Whose};
use crate::numeric::absorbing::AbsorbingChain;
use crate::numeric::laws::{phase_count, phase_type_work};

pub(crate) const METHOD: Method = Method::truth(
    "fcfs-tails",
    "tails and quantiles of wait and sojourn under fcfs, for phase-type sizes",
    Assumptions::policies("`fcfs`", &[Discipline::Fcfs]),
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    system.require_each("phase-type sizes", |class| phase_count(&class.size).is_some())?;
    let alike = system.has_one_size_law();
    let distinct = if alike { &system.classes[..1] } else { &system.classes[..] };
    let count: usize = distinct.iter().filter_map(|class| phase_count(&class.size)).sum();
    Refusal::require(2 * count <= MAX_PHASES, "at most 500 phases in all")?;
    let mut metrics = Vec::new();
    for metric in [WaitTail, WaitQuantile, SojournTail, SojournQuantile] {
        let laws =
            if alike || matches!(metric, WaitTail | WaitQuantile) { 1 } else { distinct.len() + 1 };
        let work = laws as f64 * phase_type_work(2 * count, problem.tail_calls(metric));
        if problem.wants(metric) && found.attempt(problem.afford(metric, work))?.is_some() {
            metrics.push(metric);
        }
    }
    if metrics.is_empty() {
        return Ok(());
    }
    let everyone: Vec<Whose> = (0..system.classes.len()).map(Whose::Class).collect();
    let size = mixture(distinct);
    let wait = wait(problem, &size)?;
    let (waits, sojourns): (Vec<_>, _) =
        metrics.into_iter().partition(|metric| matches!(metric, WaitTail | WaitQuantile));
    wait.add_tails(problem, found, &everyone, &waits)?;
    let pooled = if alike { everyone } else { vec![Whose::All] };
    wait.then(system.idle, &size).add_tails(problem, found, &pooled, &sojourns)?;
    for (index, class) in distinct.chunks(1).enumerate().filter(|_| !alike) {
        let sojourn = wait.then(system.idle, &mixture(class));
        sojourn.add_tails(problem, found, &[index.into()], &sojourns)?;
    }
    Ok(())
}

/// The size of a job that arrives in one of `classes`.
pub(crate) fn mixture(classes: &[JobClass]) -> PhaseTime {
    let total: f64 = classes.iter().map(|class| class.rate).sum();
    let prob = |class: &JobClass| if classes.len() == 1 { 1.0 } else { class.rate / total };
    let none = PhaseTime {
        start: DVector::zeros(0),
        rates: DMatrix::zeros(0, 0),
        exit: DVector::zeros(0),
    };
    let laws = classes.iter().filter_map(|class| Some((class.size.phase_type()?, prob(class))));
    laws.fold(none, |chain, (law, prob)| {
        let start = law.initial() * prob;
        chain.direct_sum(&PhaseTime {
            start,
            rates: law.generator().clone(),
            exit: law.exit().clone(),
        })
    })
}

fn wait(problem: &Problem, size: &PhaseTime) -> Outcome<PhaseTime> {
    let service = AbsorbingChain::new(size.rates.clone(), size.exit.clone(), problem.monitor)?;
    let start = service.occupation_times(&size.start * problem.system.rate);
    let rates = &size.rates + &size.exit * start.transpose();
    Ok(PhaseTime { start, rates, exit: &size.exit * problem.system.idle })
}
