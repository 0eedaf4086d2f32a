//! The event loop for eight runs of busy periods at once, with no branch on which event comes.
//!
//! In each step every lane has one event: its next arrival, or the departure of its least tag. Tags
//! are those of `policies::fluid` where the server is shared, and of `policies::lottery` where it is
//! not. Every operation is correctly rounded and none is fused, so all machines give the same bits.

use fearless_simd::prelude::*;

use super::batch::{Batch, CAPACITY, LONGEST, MOST_CLASSES, NAME, Service};

/// The lanes of the widest vectors. Narrower ones take them in turns, so the sums are the same.
const LANES: usize = 8;
/// Rows of tags that are updated between two branches.
const STRIDE: usize = 4;
/// Steps whose departures are stored together. Storing them one step at a time stalls the loop.
const STEPS: usize = 32;
/// A whole number that is added to this float stands in its lowest bits.
const INTEGERS: f64 = (1_u64 << 52) as f64;

/// Integrals over time that the jobs' departures do not give.
#[derive(Default)]
pub(super) struct Areas {
    /// Of the square of the number present.
    pub squares: f64,
    /// The same for each class.
    pub class_squares: [f64; MOST_CLASSES],
    /// Of each class's unfinished work. It is right only if the server is shared.
    pub work: [f64; MOST_CLASSES],
}

#[derive(Clone, Copy)]
struct Class<S: Simd> {
    present: S::f64s,
    eligible: S::f64s,
    /// The tag of its newest job.
    last_tag: S::f64s,
    squares: S::f64s,
    /// Over its weight.
    work_area: S::f64s,
}

struct Lanes<S: Simd, const CLASSES: usize> {
    /// The place of the next job to arrive, and of the first of the next lane, plus [`INTEGERS`].
    next: S::f64s,
    end: S::f64s,
    /// The arrival and the span of the job at `next`.
    coming: (S::f64s, S::f64s),
    /// The first row of the tags, which the next step need not wait to load.
    least: S::f64s,
    clock: S::f64s,
    virtual_time: S::f64s,
    /// When the job in service began, unless the server is shared.
    started: S::f64s,
    /// The sum of the weights of the eligible jobs.
    weight: S::f64s,
    present: S::f64s,
    squares: S::f64s,
    classes: [Class<S>; CLASSES],
}

/// In each lane, the tags of the jobs present, ascending, and then infinities.
type Tags<S> = [<S as Simd>::f64s; LONGEST + STRIDE + 1];

/// Serves the jobs of `batch`, and writes their departures.
#[inline(always)]
pub(super) fn serve<S: Simd, const CLASSES: usize>(
    simd: S,
    batch: &mut Batch,
    service: Service,
    weights: [f64; CLASSES],
) -> Areas {
    let (cuts, mut areas) = (cuts(batch), Areas::default());
    let mut tags: Tags<S> = [S::f64s::splat(simd, f64::INFINITY); _];
    let mut departures = [(S::u64s::splat(simd, 0), S::f64s::splat(simd, 0.0)); STEPS];
    for cuts in cuts.windows(S::f64s::LEN + 1).step_by(S::f64s::LEN) {
        let mut lanes = Lanes::new(simd, batch, cuts);
        let most_jobs = cuts.windows(2).map(|cut| cut[1] - cut[0]).fold(0, usize::max);
        for _ in 0..(2 * most_jobs).div_ceil(STEPS) {
            for departure in &mut departures {
                *departure = lanes.step(&mut tags, batch, service, weights);
            }
            let column = &mut *batch.departures;
            for (places, times) in &departures {
                for (&place, &time) in places.as_slice().iter().zip(times.as_slice()) {
                    column[place as usize % CAPACITY] = time;
                }
            }
        }
        let add =
            |total: &mut f64, lanes: S::f64s| lanes.as_slice().iter().for_each(|it| *total += it);
        add(&mut areas.squares, lanes.squares);
        for (index, class) in lanes.classes.into_iter().enumerate() {
            add(&mut areas.class_squares[index], class.squares);
            add(&mut areas.work[index], class.work_area * weights[index]);
        }
    }
    areas
}

impl<S: Simd, const CLASSES: usize> Lanes<S, CLASSES> {
    /// Empty lanes, each of which will serve the jobs between two of `cuts`.
    #[inline(always)]
    fn new(simd: S, batch: &Batch, cuts: &[usize]) -> Self {
        let zero = S::f64s::splat(simd, 0.0);
        let next = S::f64s::from_fn(simd, |lane| cuts[lane] as f64) + INTEGERS;
        let class =
            Class { present: zero, eligible: zero, last_tag: zero, squares: zero, work_area: zero };
        Self {
            next,
            end: S::f64s::from_fn(simd, |lane| cuts[lane + 1] as f64) + INTEGERS,
            coming: gather_jobs::<S>(batch, next.to_bits()),
            least: zero + f64::INFINITY,
            clock: zero,
            virtual_time: zero,
            started: zero,
            weight: zero,
            present: zero,
            squares: zero,
            classes: [class; CLASSES],
        }
    }

    /// One event in each lane. Gives the place of the job that leaves, or else a spare place, and
    /// the time.
    #[inline(always)]
    fn step(
        &mut self,
        tags: &mut Tags<S>,
        batch: &Batch,
        service: Service,
        weights: [f64; CLASSES],
    ) -> (S::u64s, S::f64s) {
        let (simd, least, (arrival, span)) = (self.next.token(), self.least, self.coming);
        let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
        // Loaded a step early, so that the choice of the event never waits for memory.
        let after = gather_jobs::<S>(batch, self.next.to_bits() + 1);
        let newest = self.next.to_bits() - 1;
        let place =
            newest - ((newest - (least.to_bits() >> MOST_CLASSES.ilog2())) & (LONGEST as u64 - 1));

        let finish = match service.shares {
            true => self.clock + (least - self.virtual_time) * self.weight,
            false => self.started + gather_sizes::<S>(batch, place),
        };
        let is_busy = self.present.simd_gt(zero);
        let leaves = is_busy & finish.simd_le(arrival);
        let arrives = !leaves & self.next.simd_lt(self.end);
        let now = leaves.select(finish, arrival.simd_lt(f64::INFINITY).select(arrival, zero));
        let (duration, before) = (is_busy.select(now - self.clock, zero), self.virtual_time);
        if service.shares {
            // The division is begun before it is known which event comes.
            let advanced = is_busy.select(before + (arrival - self.clock) / self.weight, zero);
            self.virtual_time = leaves.select(least, advanced);
        } else {
            // The job in service keeps the least tag.
            self.virtual_time = is_busy.select(least, zero);
            self.started = (leaves | !is_busy).select(now, self.started);
        }

        // The virtual time at which the job that arrives becomes eligible, and its tag.
        let mut eligible = self.virtual_time;
        for (index, class) in self.classes.iter().enumerate().filter(|_| service.has_lines) {
            let waits = is_of_class::<S>(span, index) & class.present.simd_gt(zero);
            eligible = waits.select(class.last_tag, eligible);
        }
        let tag = (eligible + span).max(just_above::<S>(eligible));
        let tag = S::f64s::from_bits(tag.to_bits() & !NAME | span.to_bits() & NAME);

        // A job's work area is the integral of the clock over its service, less its arrival times its
        // service. That is taken from its tag, which is rounded, so that the two terms cancel well.
        let moment = (self.virtual_time - before) * (self.clock + now) * 0.5;
        let offset = arrives.select((tag - eligible) * now, zero);
        let (mover, change) =
            (leaves.select(least, span), leaves.select(-one, arrives.select(one, zero)));
        self.weight = zero;
        for (index, (class, weight)) in self.classes.iter_mut().zip(weights).enumerate() {
            let moves = is_of_class::<S>(mover, index);
            class.squares += class.present * class.present * duration;
            let work_area = class.work_area + class.eligible * moment;
            class.work_area = moves.select(work_area - offset, work_area);
            class.present = moves.select(class.present + change, class.present);
            class.eligible = class.present;
            if service.has_lines {
                class.eligible = class.present.min(one);
                class.last_tag = (moves & arrives).select(tag, class.last_tag);
            }
            self.weight += class.eligible * weight;
        }
        self.squares += self.present * self.present * duration;
        (self.clock, self.present) = (now, self.present + change);
        self.next = arrives.select(self.next + one, self.next);
        self.coming = (arrives.select(after.0, arrival), arrives.select(after.1, span));

        let tag = arrives.select(tag, S::f64s::splat(simd, f64::INFINITY));
        self.least = leaves.select(tags[1], least.min(tag));
        reorder::<S>(tags, tag, leaves);
        (leaves.select(place, S::u64s::splat(simd, CAPACITY as u64 - 1)), now)
    }
}

/// Where each lane's jobs begin, and where the last lane's end: the starts nearest to even shares.
fn cuts(batch: &Batch) -> [usize; LANES + 1] {
    std::array::from_fn(|lane| {
        let even = batch.len * lane / LANES;
        let mut near = (0..).flat_map(|distance| [even - distance, even + distance]);
        near.find(|&place| batch.starts_afresh(place)).expect("a batch begins with a start")
    })
}

/// Which of `tags` name a job of `class`. It compares floats, as SSE2 cannot compare long integers.
#[inline(always)]
fn is_of_class<S: Simd>(tags: S::f64s, class: usize) -> S::mask64s {
    let one = 1_f64.to_bits();
    let classes = S::f64s::from_bits(tags.to_bits() & (MOST_CLASSES as u64 - 1) | one);
    classes.simd_eq(f64::from_bits(one | class as u64))
}

/// The least float that follows `tag` whatever name it is given.
#[inline(always)]
fn just_above<S: Simd>(tag: S::f64s) -> S::f64s {
    S::f64s::from_bits((tag.to_bits() | NAME) + 1)
}

/// In each lane, drops the least of `tags` if it `leaves`, and else inserts `tag`.
#[inline(always)]
fn reorder<S: Simd>(tags: &mut Tags<S>, tag: S::f64s, leaves: S::mask64s) {
    let (mut below, mut row) = (S::f64s::splat(tag.token(), 0.0), tags[0]);
    let mut rest = &mut tags[..];
    while let Some(rows) = rest.first_chunk_mut::<{ STRIDE + 1 }>() {
        for place in 0..STRIDE {
            let above = rows[place + 1];
            rows[place] = leaves.select(above, below.max(row.min(tag)));
            (below, row) = (row, above);
        }
        if !below.simd_lt(f64::INFINITY).any_true() {
            return;
        }
        rest = &mut rest[STRIDE..];
    }
}

#[inline(always)]
fn gather_jobs<S: Simd>(batch: &Batch, places: S::u64s) -> (S::f64s, S::f64s) {
    let (simd, places) = (places.token(), places & (CAPACITY as u64 - 1));
    let [low, high] = [0, S::f64s::LEN / 2].map(
        #[inline(always)]
        |first| {
            S::f64s::from_fn(
                simd,
                #[inline(always)]
                |lane| batch.jobs[places[first + lane / 2] as usize % CAPACITY][lane % 2],
            )
        },
    );
    low.deinterleave(high)
}

#[inline(always)]
fn gather_sizes<S: Simd>(batch: &Batch, places: S::u64s) -> S::f64s {
    let (simd, places) = (places.token(), places & (CAPACITY as u64 - 1));
    S::f64s::from_fn(
        simd,
        #[inline(always)]
        |lane| batch.sizes[places[lane] as usize % CAPACITY],
    )
}
