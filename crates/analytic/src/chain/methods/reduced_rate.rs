//! Reduced-service-rate approximations: processor sharing of a fast and a slow phase, as their
//! rates move apart (Sericola et al. 2005, sections 4.2 and 4.3).
//!
//! Below, `V(load)` is the sojourn time in M/M/1-PS with that load and mean size 1.

use fairq_model::Metric::SojournTail;
use fairq_model::distribution::Exponential;
use fairq_model::{Arrivals, Assumptions, Class, Discipline, Distribution, Queue};

use crate::chain::analysis::Analysis;
use crate::chain::model::{Model, Phase};
use crate::chain::precision::DEFAULT_PRECISION;
use crate::chain::tagged::tagged_work;
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, System, Value};

const ASSUMPTIONS: Assumptions = Assumptions::policies("`ps`", &[Discipline::Ps]);

pub(crate) const LONG: Method = Method::approximate(
    "reduced-rate-long",
    "sojourn tail of long jobs beside much shorter ones under ps (Sericola's Conjecture 1)",
    ASSUMPTIONS,
    long,
);

pub(crate) const SHORT: Method = Method::approximate(
    "reduced-rate-short",
    "sojourn tail of short jobs beside much longer ones under ps (Sericola's Conjecture 2)",
    ASSUMPTIONS,
    short,
);

pub(crate) const SERIAL: Method = Method::approximate(
    "reduced-rate-serial",
    "sojourn tail under ps when a short phase leads to a much longer one",
    ASSUMPTIONS,
    serial,
);

pub(crate) const SHORT_JOB_LIMIT: Method = Method::approximate(
    "short-job-limit",
    "the true limit of the short jobs' sojourn tail under ps, as the long jobs grow longer",
    ASSUMPTIONS,
    short_job_limit,
);

/// Conjecture 1: long jobs see the short ones only as a loss of capacity.
fn long(problem: &Problem, found: &mut Findings) -> Outcome {
    let scales = Scales::of(problem, Layout::Parallel)?;
    let capacity = 1.0 - scales.fast().load;
    let mut reduced = mm1_ps(problem, scales.slow().load / capacity)?;
    let time_scale = capacity * scales.slow().exit;
    scales.report(
        problem,
        found,
        |fast| 1.0 - fast,
        Value::limit,
        |time| reduced.tail(&[(0, 1.0)], time_scale * time),
    )
}

/// Conjecture 2: short jobs see the long ones in the same way. That is not the true limit, which is
/// [`short_job_limit`].
fn short(problem: &Problem, found: &mut Findings) -> Outcome {
    let scales = Scales::of(problem, Layout::Parallel)?;
    let capacity = 1.0 - scales.slow().load;
    let mut reduced = mm1_ps(problem, scales.fast().load / capacity)?;
    let time_scale = capacity * scales.fast().exit;
    scales.report(problem, found, mostly_short, Value::approximation, |time| {
        reduced.tail(&[(0, 1.0)], time_scale * time)
    })
}

/// The fast phase is ignored, and with it the jobs that never reach the slow one.
fn serial(problem: &Problem, found: &mut Findings) -> Outcome {
    let scales = Scales::of(problem, Layout::Serial)?;
    let mut reduced = mm1_ps(problem, problem.system.load)?;
    let leaves_early = scales.fast().exit / rate(scales.fast());
    scales.report(
        problem,
        found,
        |fast| 1.0 - fast * leaves_early,
        Value::limit,
        |time| reduced.tail(&[(0, 1.0)], scales.slow().exit * time),
    )
}

/// No long job comes or goes during a short one's stay, so those that it finds are permanent.
fn short_job_limit(problem: &Problem, found: &mut Findings) -> Outcome {
    let scales = Scales::of(problem, Layout::Parallel)?;
    let mut frozen = Analysis::new(scales.model.clone(), DEFAULT_PRECISION, problem.monitor);
    frozen.budget.begin(problem, SojournTail);
    // The stationary distribution depends on the loads alone, so it is the limit's too.
    frozen.prepare(tagged_work(&scales.model))?;
    let slow = &mut frozen.model.phases[1 - scales.fast];
    (slow.arrivals, slow.exit) = (0.0, 0.0);
    scales.report(problem, found, mostly_short, Value::limit, |time| {
        frozen.tail(&[(scales.fast, 1.0)], time)
    })
}

/// The short jobs' tail is reported for the classes in which most jobs are short.
fn mostly_short(fast: f64) -> f64 {
    f64::from(fast > 0.5)
}

#[derive(PartialEq)]
enum Layout {
    Parallel,
    /// The fast phase leads to the slow one.
    Serial,
}

/// A model of two phases.
struct Scales {
    model: Model,
    fast: usize,
}

impl Scales {
    fn of(problem: &Problem, layout: Layout) -> Outcome<Self> {
        let wanted = match layout {
            Layout::Parallel => "exponential sizes of exactly two means, in one class or more",
            Layout::Serial => "sizes of two phases, a short one that leads to a longer one",
        };
        let model = Model::of(problem.system).ok().filter(|model| model.phases.len() == 2);
        let model = model.ok_or_else(|| Refusal::needs(wanted))?;
        let fast = usize::from(rate(&model.phases[1]) > rate(&model.phases[0]));
        let scales = Self { model, fast };
        let is_serial = !scales.fast().onward.is_empty();
        let is_ordered =
            rate(scales.fast()) > rate(scales.slow()) && scales.slow().onward.is_empty();
        Refusal::require(is_ordered && is_serial == (layout == Layout::Serial), wanted)?;
        Refusal::require(problem.wants(SojournTail), "times in `tail_at` under [measure]")?;
        Ok(scales)
    }

    fn fast(&self) -> &Phase {
        &self.model.phases[self.fast]
    }

    fn slow(&self) -> &Phase {
        &self.model.phases[1 - self.fast]
    }

    /// Records `tail` times `factor(f)`, where `f` is the fraction of the jobs that start in the
    /// fast phase. A factor of 0 gives no row.
    fn report(
        &self,
        problem: &Problem,
        found: &mut Findings,
        factor: impl Fn(f64) -> f64,
        label: fn(f64) -> Value,
        mut tail: impl FnMut(f64) -> Outcome<Value>,
    ) -> Outcome {
        for time in problem.points(SojournTail) {
            let tail = tail(time)?.value;
            for whose in problem.everyone() {
                let starts = self.model.mixture(whose).into_iter();
                let factor = factor(starts.filter(|s| s.0 == self.fast).map(|s| s.1).sum());
                if factor > 0.0 {
                    found.add_at(whose, SojournTail, time, label(factor * tail));
                }
            }
        }
        Ok(())
    }
}

fn rate(phase: &Phase) -> f64 {
    phase.exit + phase.onward.iter().map(|&(_, rate)| rate).sum::<f64>()
}

/// The chain of `V(load)`.
fn mm1_ps<'a>(problem: &Problem<'a>, load: f64) -> Outcome<Analysis<'a>> {
    let queue = Distribution::new(Exponential { mean: 1.0 }).and_then(|size| {
        let jobs = Class::new("reduced", Arrivals::Poisson(load), size);
        Queue::builder(Discipline::Ps, vec![jobs]).build()
    });
    let queue = queue.map_err(|_| Refusal::needs("some load in both phases"))?;
    let model = Model::of(&System::of(&queue))?;
    let mut analysis = Analysis::new(model, DEFAULT_PRECISION, problem.monitor);
    analysis.budget.begin(problem, SojournTail);
    Ok(analysis)
}
