//! Turns the events of the second engine into tallies, one for each window.
//!
//! A job belongs to the window in which it arrived. Time belongs to the window that is open.

use std::mem::take;

use fairq_model::math::square;

use super::system::System;
use crate::collector::{record_completion, record_offer};
use crate::points::Points;
use crate::source::Innovation;
use crate::{Job, Occupancy, Outcome, Served, Tally};

pub(crate) struct WindowCollector<'a> {
    points: &'a Points,
    pub windows: Vec<Tally>,
    /// `None` while nothing is measured.
    open: Option<u32>,
    /// For each class, how many measured jobs are still present.
    pub outstanding: Vec<u64>,
    /// What happened to each job, by its `id`, if that is wanted.
    pub log: Option<Vec<Served>>,
}

impl<'a> WindowCollector<'a> {
    pub fn new(points: &'a Points, classes: usize, windows: usize) -> Self {
        let windows = vec![points.empty_tally(classes); windows];
        Self { points, windows, open: None, outstanding: vec![0; classes], log: None }
    }

    /// From now on, measures into `window`; or measures nothing more but the jobs that it follows.
    pub fn open(&mut self, window: Option<usize>, system: &System) {
        for (window, sign) in [(self.open, 1.0), (window.map(|it| it as u32), -1.0)] {
            let Some(tally) = window.map(|window| &mut self.windows[window as usize]) else {
                continue;
            };
            // In a steady state this change has mean 0, and is noise that no other sum shares.
            tally.square_innovation -= sign * 0.5 * square(system.workload());
            for &class in &system.occupied {
                tally.classes[class].sums.growth += sign * system.classes[class].present as f64;
            }
        }
        self.open = window.map(|window| window as u32);
    }

    /// Returns the window that the job belongs to.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        job: &Job,
        innovation: Innovation,
        system: &System,
    ) -> Option<u32> {
        record_offer(&mut self.windows[self.open? as usize], job, innovation, system.workload());
        self.outstanding[job.class()] += 1;
        self.open
    }

    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        window: Option<u32>,
        job: &Job,
        outcome: Outcome,
        wait: Option<f64>,
        sojourn: f64,
    ) {
        let wait = wait.unwrap_or(f64::NAN);
        if let Some(log) = &mut self.log {
            log.resize(log.len().max(job.id as usize + 1), Served::default());
            log[job.id as usize] = Served { wait, sojourn, outcome };
        }
        if let (Some(open), Outcome::Completed) = (self.open, outcome) {
            self.windows[open as usize].classes[job.class()].sums.departures += 1.0;
        }
        let Some(window) = window else { return };
        self.outstanding[job.class()] -= 1;
        let class = &mut self.windows[window as usize].classes[job.class()];
        match outcome {
            Outcome::Rejected => class.sums.rejected += 1.0,
            Outcome::Abandoned => class.sums.abandoned += 1.0,
            Outcome::Completed => record_completion(class, self.points, *job, sojourn, wait),
        }
    }

    pub(super) fn attain(&mut self, window: Option<u32>, class: usize, mark: usize, age: f64) {
        if let Some(window) = window {
            self.windows[window as usize].classes[class].attain(mark, age, 1.0);
        }
    }

    /// The numbers present stay as they are for `duration`.
    #[inline(always)]
    pub(super) fn elapse(&mut self, system: &System, duration: f64) {
        if !self.points.counts.is_empty()
            && let Some(open) = self.open
        {
            let (tally, counts) = (&mut self.windows[open as usize], &self.points.counts[..]);
            for &class in &system.occupied {
                stay(
                    &mut tally.classes[class].occupancy,
                    counts,
                    system.classes[class].present,
                    duration,
                );
            }
            stay(&mut tally.occupancy, counts, system.present, duration);
        }
    }

    /// Moves the integrals of `system` into the open window, or drops them if there is none.
    pub(super) fn take_integrals(&mut self, system: &mut System) {
        let mut tally = self.open.map(|open| &mut self.windows[open as usize]);
        for (index, state) in system.classes.iter_mut().enumerate() {
            let integrals = take(&mut state.integrals);
            let Some(Tally { classes, occupancy, .. }) = &mut tally else { continue };
            let class = &mut classes[index];
            occupancy.area += integrals.present;
            class.occupancy.area += integrals.present;
            class.occupancy.area_squared += integrals.present_squared;
            class.sums.server_time += integrals.held / system.servers as f64;
            class.sums.work_area += integrals.work;
        }
        let (time, present_squared) =
            (take(&mut system.elapsed), take(&mut system.present_squared));
        if let Some(tally) = tally {
            tally.time += time;
            tally.occupancy.area_squared += present_squared;
        }
    }

    /// The jobs that are still followed will not be seen to leave.
    pub fn forget_outstanding(&mut self) {
        for (class, outstanding) in self.windows[0].classes.iter_mut().zip(&mut self.outstanding) {
            class.sums.unfinished += take(outstanding) as f64;
        }
    }

    /// The tally of all the time measured. It lists the windows if `lists_windows`.
    pub fn finish(mut self, lists_windows: bool) -> Tally {
        for window in &mut self.windows {
            self.points.count_empty_time(window);
            window.work_area = window.classes.iter().map(|class| class.sums.work_area).sum();
        }
        let mut whole = self.windows[0].clone();
        self.windows[1..].iter().for_each(|window| whole.merge(window));
        whole.windows = if lists_windows { self.windows } else { Vec::new() };
        whole
    }
}

/// `present` jobs stay for `duration`. The time at 0 is first counted as minus the time away from it.
fn stay(occupancy: &mut Occupancy, counts: &[f64], present: u64, duration: f64) {
    if present > 0 {
        if let Ok(index) = counts.binary_search_by(|count| count.total_cmp(&(present as f64))) {
            occupancy.time_at[index] += duration;
        }
        occupancy.time_at[0] -= if counts[0] == 0.0 { duration } else { 0.0 };
    }
}
