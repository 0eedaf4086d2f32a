//! Adds a batch that has been served to a tally, job by job in order of arrival.

use super::batch::{Batch, MOST_CLASSES, Service, class_of};
use super::kernel::Areas;
use crate::collector::{Collector, record_arrival, record_sojourn, record_wait};
use crate::real::{Real, greater};
use crate::{Completion, Job};

#[inline(always)]
pub(super) fn measure(batch: &Batch, service: Service, areas: &Areas, collector: &mut Collector) {
    collector.tally.occupancy.area_squared += areas.squares;
    for (index, class) in collector.classes().enumerate() {
        class.occupancy.area_squared += areas.class_squares[index];
        class.sums.work_area += if service.shares { areas.work[index] } else { 0.0 };
    }
    // The common cases each get a loop of their own, with no test of what they do not need.
    match (service.shares, service.has_lines, collector.points.is_empty()) {
        (true, false, true) => jobs(batch, [true, false, false], collector),
        (false, _, true) => jobs(batch, [false, false, false], collector),
        (shares, has_lines, is_empty) => jobs(batch, [shares, has_lines, !is_empty], collector),
    }
}

#[inline(always)]
fn jobs(batch: &Batch, [shares, has_lines, has_points]: [bool; 3], collector: &mut Collector) {
    let (points, len) = (collector.points, batch.len);
    // How many busy periods have begun; and for each class, the last with a job of it, which left when.
    let (mut cycle, mut last) = (0, [(0, 0.0); MOST_CLASSES]);
    let (jobs, sizes) = (&batch.jobs[..len], &batch.sizes[..len]);
    let (seen, departures) = (&batch.seen[..len], &batch.departures[..len]);
    for place in 0..len {
        let ([arrival, span], size, departure) = (jobs[place], sizes[place], departures[place]);
        let is_start = arrival.to_bits() == f64::INFINITY.to_bits();
        let job =
            Job { arrival: arrival.unless(is_start), size, class: class_of(span) as u32, id: 0 };
        cycle += u64::from(is_start);
        // Rounding can make a very small job seem to leave sooner than it could.
        let sojourn = greater(departure - job.arrival, size);
        let wait = match (shares, has_lines) {
            (false, _) => sojourn - size,
            (true, false) => 0.0,
            // It starts when the job before it in its line leaves.
            (true, true) => {
                let (before, left) = std::mem::replace(&mut last[job.class()], (cycle, departure));
                greater(left - job.arrival, 0.0).unless(before != cycle)
            }
        };
        let class = collector.class(job.class());
        class.occupancy.area += sojourn;
        if !shares {
            class.sums.work_area += Completion::uninterrupted(job, wait).work_area;
        }
        record_arrival(class, job, seen[place]);
        record_sojourn(class, job, sojourn);
        if has_lines || !shares {
            record_wait(class, wait);
        }
        if has_points {
            points.depart(class, job, sojourn, wait);
        }
    }
}
