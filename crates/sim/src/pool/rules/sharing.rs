//! The policies that divide the servers among jobs.
//!
//! All eligible jobs of a class run at one rate, even while some classes are capped at a server for
//! each job. So each class has a virtual clock, on which its jobs' finish tags are fixed.

use std::hint::select_unpredictable;

use fairq_model::Schedule;

use super::gates::Gates;
use crate::pool::heaps::Heaps;
use crate::pool::rule::{Due, Rule};
use crate::pool::system::{Slot, System};
use crate::real::{Real, Wide, count, greater, lesser};

/// What has a claim on the servers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Division {
    /// Each eligible job, by its class's weight.
    Jobs,
    /// Each class, by its weight. It splits its part evenly.
    Classes,
    /// The jobs of the largest weight first. The last level that is reached shares what is left.
    Levels,
}

#[derive(Clone, Copy)]
struct Class {
    weight: f64,
    /// The service that each of its eligible jobs would have had.
    clock: Wide,
    /// How many they are, the weight of each, and the fraction of a server that each has.
    jobs: f64,
    claim: f64,
    share: f64,
}

pub(crate) struct Sharing {
    division: Division,
    classes: Vec<Class>,
    gates: Gates,
    /// The finish tags of each class's jobs that have started.
    tags: Heaps,
    /// How many jobs have started.
    started: u64,
    /// Scratch space for the classes in order of weight.
    by_weight: Vec<usize>,
}

impl Sharing {
    pub(super) fn new(schedule: &Schedule, division: Division) -> Self {
        let class =
            |weight| Class { weight, clock: Wide::default(), jobs: 0.0, claim: weight, share: 0.0 };
        let classes: Vec<_> = schedule.shares().map(|share| class(share.weight)).collect();
        let (gates, tags) = (Gates::new(schedule), Heaps::new(classes.len()));
        Self { division, classes, gates, tags, started: 0, by_weight: Vec::new() }
    }

    /// Starts the jobs that the gate of `class` lets in.
    #[inline(always)]
    fn let_in(&mut self, class: usize, system: &mut System) {
        while let Some(slot) = self.gates.let_in(class) {
            let class = system.class(slot);
            self.tags.push(class, self.classes[class].clock.plus(system.jobs[slot].leg), slot);
            system.start(slot);
            self.count(class, 1);
        }
    }

    /// The number of jobs of `class` that have started changes by `step`.
    #[inline(always)]
    fn count(&mut self, class: usize, step: i32) {
        let class = &mut self.classes[class];
        (class.jobs, self.started) =
            (class.jobs + f64::from(step), self.started.wrapping_add_signed(step.into()));
        if self.division == Division::Classes {
            class.claim = class.weight / greater(class.jobs, 1.0);
        }
    }

    /// Water-filling: what a job cannot use, beyond one server, goes to the others by weight.
    /// Gives the fraction of a server for each unit of weight.
    #[inline(always)]
    fn water_level(&self, system: &System) -> f64 {
        if self.started <= system.servers {
            return f64::INFINITY;
        }
        let (mut level, mut before) = (0.0, -1.0);
        loop {
            // Summed afresh in each pass, since a large weight that is subtracted leaves no digits.
            let (mut capped, mut claims) = (0.0, 0.0);
            for &class in &system.occupied {
                let Class { jobs, claim, .. } = self.classes[class];
                let uncapped = jobs.unless(level * claim >= 1.0);
                (capped, claims) = (capped + (jobs - uncapped), claims + uncapped * claim);
            }
            // Rounding can give a heavy class all the servers, when the others are due next to none.
            let servers = count(system.servers) - capped;
            if capped <= before || servers <= 0.0 {
                return level;
            }
            (level, before) = (servers / claims, capped);
        }
    }

    fn divide_by_level(&mut self, system: &System) {
        let Self { classes, by_weight, .. } = self;
        by_weight.clone_from(&system.occupied);
        by_weight.sort_unstable_by(|&a, &b| classes[b].weight.total_cmp(&classes[a].weight));
        let (mut servers, mut rest) = (system.servers, &by_weight[..]);
        while let Some(&top) = rest.first() {
            let level = rest.partition_point(|&class| classes[class].weight == classes[top].weight);
            let jobs: u64 = rest[..level].iter().map(|&class| system.classes[class].present).sum();
            let share = (servers as f64 / jobs as f64).min(1.0);
            rest[..level].iter().for_each(|&class| classes[class].share = share);
            (servers, rest) = (servers.saturating_sub(jobs), &rest[level..]);
        }
    }
}

impl Rule for Sharing {
    #[inline(always)]
    fn admit(&mut self, slot: Slot, system: &mut System) {
        self.gates.push(system.class(slot), slot);
    }

    #[inline(always)]
    fn choose(&mut self, system: &mut System) {
        let is_by_level = self.division == Division::Levels;
        if is_by_level {
            self.divide_by_level(system);
        }
        for place in 0..system.occupied.len() {
            if self.started == system.present {
                break;
            }
            let class = system.occupied[place];
            if !is_by_level || self.classes[class].share > 0.0 {
                self.let_in(class, system);
            }
        }
        let level = (!is_by_level).then(|| self.water_level(system));
        for &index in &system.occupied {
            let class = &mut self.classes[index];
            class.share = level.map_or(class.share, |level| lesser(level * class.claim, 1.0));
            system.classes[index].held = class.share * class.jobs;
        }
        system.busy = self.started.min(system.servers);
    }

    #[inline(always)]
    fn next(&self, system: &System) -> Due {
        let (mut soonest, mut its_slot) = (f64::INFINITY, 0);
        for &class in &system.occupied {
            let Class { clock, share, .. } = self.classes[class];
            if let Some((tag, slot)) = self.tags.least(class).filter(|_| share > 0.0) {
                let service = tag.minus(clock) / share;
                its_slot = select_unpredictable(service < soonest, slot, its_slot);
                soonest = lesser(service, soonest);
            }
        }
        Due::NEVER.or_sooner(soonest, Some(its_slot))
    }

    #[inline(always)]
    fn serve(&mut self, service: f64, _: f64, system: &System) {
        for &class in &system.occupied {
            let Class { clock, share, .. } = &mut self.classes[class];
            *clock = clock.plus(*share * service);
        }
    }

    fn prolong(&mut self, slot: Slot, system: &System) {
        let class = system.class(slot);
        let tag = self.tags.remove(class, slot).expect("a job that attains a mark has started");
        self.tags.push(class, tag.plus(system.jobs[slot].leg), slot);
    }

    #[inline(always)]
    fn remove(&mut self, slot: Slot, _: bool, system: &mut System) -> f64 {
        let class = system.class(slot);
        let Some(tag) = self.tags.remove(class, slot) else {
            self.gates.waiting.remove(slot);
            return system.jobs[slot].leg;
        };
        self.gates.release(class);
        self.count(class, -1);
        let clock = self.classes[class].clock;
        self.classes[class].clock = clock.unless(self.tags.len(class) == 0);
        tag.minus(clock)
    }
}
