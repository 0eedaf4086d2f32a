//! A replay by the second engine.

use fairq_model::{Interrupted, Monitor};

use super::{ReplayPlan, Replayed, Trace};
use crate::Random;
use crate::pool::{self, Deadlines, Engine, Entrant, Feed, Path, WindowCollector};
use crate::random::Purpose;
use crate::real::Wide;

/// The jobs of a trace, on a clock that starts at the first of them.
struct TraceFeed<'a> {
    trace: &'a Trace<'a>,
    origin: f64,
    taken: usize,
    times: Deadlines,
    deadlines: Random,
}

impl Feed for TraceFeed<'_> {
    fn next_time(&self) -> Wide {
        self.trace
            .get(self.taken)
            .map_or(Wide::INFINITY, |(time, _)| Wide::two_sum(time, -self.origin))
    }

    fn take(&mut self) -> Entrant {
        let (_, job) = self.trace.get(self.taken).expect("a job was due");
        self.taken += 1;
        self.times.entrant(job, &mut self.deadlines)
    }
}

/// Serves every job, and measures into one tally for each of `spans`, which follow one another. The
/// last may be endless, and then ends with the last departure.
pub(super) fn serve(
    trace: &Trace,
    plan: &ReplayPlan,
    spans: &[(f64, f64)],
    monitor: &dyn Monitor,
) -> Result<Replayed, Interrupted> {
    let time = |place| trace.get(place).map_or(0.0, |(time, _)| time);
    let (origin, last) = (time(0), time(trace.order.len().saturating_sub(1)));
    // Sums of sizes and deadlines are rounded too, even if every job arrives at time 0.
    let slack = trace.slack(origin.abs().max(last.abs()) + 64.0 * trace.mean_service);
    let (engine, rule) =
        (Engine::new(plan.station, &[], slack), pool::built_in(trace.setup, trace.choices()));
    let (times, deadlines) =
        (Deadlines::new(plan.station.losses()), Random::new(Purpose::Deadlines, &[plan.seed]));
    let feed = TraceFeed { trace, origin, taken: 0, times, deadlines };
    let mut collector =
        WindowCollector::new(&trace.points, plan.station.losses().len(), spans.len());
    collector.log = Some(Vec::with_capacity(trace.order.len()));
    let done = std::cell::Cell::new(0);
    let advance = |jobs| {
        done.set(done.get() + jobs);
        monitor.progress(done.get() as f64 / trace.order.len() as f64);
        monitor.check()
    };
    let mut path = Path::new(engine, rule, feed, &mut collector, &advance, u64::MAX);
    // A job whose time stamp is the edge of a span, but for rounding, belongs to the later one.
    let edge = |time: f64| if time > 0.0 { time - slack } else { time };
    let mut run = |window, end| {
        path.measure(window);
        path.run(edge(end), u64::MAX).map(|()| path.feed.taken).map_err(|_| Interrupted)
    };
    let first = run(None, spans[0].0)?;
    let end = (0..spans.len()).try_fold(first, |_, window| run(Some(window), spans[window].1))?;
    run(None, f64::INFINITY)?;
    let measured = trace.order[first..end].to_vec();
    let jobs = collector.log.take().unwrap_or_default();
    let tally = collector.finish(plan.measure.window.is_some());
    Ok(Replayed { jobs, measured, windows: spans[..tally.windows.len()].to_vec(), tally })
}
