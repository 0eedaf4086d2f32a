//! Rows of values to jobs, with no digit lost on the way.

use fairq_model::DoubleDouble;
use fairq_model::number::brief;
use fairq_model::{Trace, TraceJob, Warning};

use super::classes::Classes;
use super::plan::Plan;
use crate::error::Fault;
use crate::table::Clock;
use crate::text::printable;
use crate::{Flag, Message};

#[derive(Default)]
pub(super) struct Builder {
    pub(super) classes: Classes,
    /// Until the earliest time is known, each arrival is the high part of a double-double, and
    /// `lows` has the low parts.
    jobs: Vec<TraceJob>,
    lows: Vec<f64>,
    /// The clock of each input of the time, which must be the same in all files.
    clocks: Vec<Clock>,
    pub(super) warnings: Vec<Warning>,
    /// A note that is given only if the trace ends with one class.
    pub(super) one_class: Option<Warning>,
    stack: Vec<DoubleDouble>,
    pub(super) file: FileState,
}

/// The state of the file being read.
#[derive(Default)]
pub(super) struct FileState {
    /// Whether any of its rows were left out, as the user asked.
    pub(super) has_filtered: bool,
    /// The sum of the gaps so far.
    elapsed: Option<DoubleDouble>,
    previous: Option<DoubleDouble>,
    /// The first row that is earlier than the one before it, and how many are.
    unsorted: Option<(u64, u64)>,
}

impl Builder {
    /// Checks that the time's input number `input` is on the same clock as in the first row.
    pub(super) fn check_clock(&mut self, input: usize, clock: Clock) -> Result<(), Fault> {
        match self.clocks.get(input) {
            None => self.clocks.push(clock),
            Some(&earlier) if earlier == clock => {}
            Some(earlier) => {
                let cause = format!(
                    "this time is {}, but the first was {}",
                    clock.describe(),
                    earlier.describe()
                );
                return Err(Fault::new(cause, "write all times in the same way"));
            }
        }
        Ok(())
    }

    /// The arrival time of a row, from the `values` of the plan's inputs. Gaps are added up.
    pub(super) fn time(
        &mut self,
        plan: &Plan,
        values: &[DoubleDouble],
    ) -> Result<DoubleDouble, Fault> {
        let time = plan.time.evaluate(&mut self.stack, |&input| values[input]);
        if !plan.gaps {
            return check("time", time.high, -1e60).map(|()| time);
        }
        check("gap", time.high, 0.0)?;
        Ok(*self.file.elapsed.insert(self.file.elapsed.map_or(time, |elapsed| elapsed + time)))
    }

    pub(super) fn size(&mut self, plan: &Plan, values: &[DoubleDouble]) -> Result<f64, Fault> {
        let size = plan.size.evaluate(&mut self.stack, |&input| values[input]).high + 0.0;
        check("size", size, 0.0).map(|()| size)
    }

    /// Whether the times are dates or times of day, and not plain numbers.
    pub(super) fn is_dated(&self) -> bool {
        self.clocks.iter().any(|&clock| clock != Clock::Number)
    }

    pub(super) fn jobs(&self) -> usize {
        self.jobs.len()
    }

    /// Adds the job of one row. Rows are expected in the order of their `stamp`.
    pub(super) fn push(
        &mut self,
        (stamp, time): (DoubleDouble, DoubleDouble),
        size: f64,
        class: u32,
        line: u64,
    ) -> Result<(), Fault> {
        if self.file.previous.replace(stamp).is_some_and(|previous| stamp < previous) {
            self.file.unsorted.get_or_insert((line, 0)).1 += 1;
        }
        if self.jobs.try_reserve(1).and_then(|()| self.lows.try_reserve(1)).is_err() {
            let fault = Fault::new("the trace does not fit in memory", "replay a part of it");
            return Err(fault.of_whole_file());
        }
        self.jobs.push(TraceJob { arrival: time.high, size, class });
        self.lows.push(time.low);
        Ok(())
    }

    /// Ends a file, whose rows are counted in `unit`s. False if it had no rows.
    pub(super) fn end_file(&mut self, name: &str, unit: &str) -> bool {
        let FileState { previous, unsorted, has_filtered, .. } = std::mem::take(&mut self.file);
        if let Some((first, count)) = unsorted {
            let rows = if count == 1 { "1 row is".into() } else { format!("{count} rows are") };
            let message = format!(
                "In {name}, {rows} earlier than the row before, first on {unit} {first}. Jobs are served in \
                 order of time. If the times are gaps between arrivals, add `--gaps`; if they pass \
                 midnight, add the dates."
            );
            self.warnings.push(Warning::new("unsorted", printable(&message)));
        }
        previous.is_some() || has_filtered
    }

    /// Subtracts the earliest time from every arrival, and only then rounds them to floats.
    pub(super) fn finish(mut self) -> Result<Trace, Fault> {
        if self.jobs.is_empty() {
            let remedy = "check the condition, in which text must match exactly";
            let cause =
                Message::from("no row that can be read meets `") + Flag::Named("where") + "`";
            return Err(Fault::new(cause, remedy));
        }
        let times = self
            .jobs
            .iter()
            .zip(&self.lows)
            .map(|(job, &low)| DoubleDouble { high: job.arrival, low });
        let origin =
            times.reduce(|least, time| if time < least { time } else { least }).unwrap_or_default();
        for (job, &low) in self.jobs.iter_mut().zip(&self.lows) {
            job.arrival = (DoubleDouble { high: job.arrival, low } - origin).high + 0.0;
        }
        let is_dated = self.is_dated();
        self.warnings.extend(self.classes.lookalikes());
        self.warnings.extend(self.one_class.filter(|_| self.classes.names.len() == 1));
        let mut trace = Trace::new(self.classes.names, self.jobs);
        trace.origin = if is_dated { 0.0 } else { origin.high + 0.0 };
        trace.warnings = self.warnings;
        Ok(trace)
    }
}

/// Times and sizes stay within 1e60, as all magnitudes in a model do.
fn check(what: &str, value: f64, least: f64) -> Result<(), Fault> {
    if (least..=1e60).contains(&value) {
        return Ok(());
    }
    Err(if value.abs() <= 1e60 {
        let remedy = "correct or remove the row, or count it as 0 with `max(COLUMN, 0)`";
        Fault::new(format!("the {what} is {}, which is negative", brief(value)), remedy)
    } else {
        Fault::new(
            format!("the {what} is not a finite number within 1e60"),
            "check the row, and any division by 0",
        )
    })
}
