//! `pgps` on a pool, with jobs that can give up.
//!
//! Tags come from one fluid server with the pool's full speed. A job that gives up takes its
//! unserved work out of the fluid, which lowers the tags of the later jobs of its class. So tags are
//! kept by class here, where `policies::pgps` can fix them in one ordered line.

use std::collections::VecDeque;

use super::exclusive::Line;
use crate::policies::TIE;
use crate::pool::Setup;
use crate::pool::system::{Slot, System};
use crate::real::{Real, Wide};

struct Packet {
    number: u64,
    slot: Slot,
    /// Its finish tag, less the flow's `offset`.
    tag: Wide,
    /// Its size over its weight.
    span: f64,
}

/// The jobs of one class that wait for a real server, or are unfinished in the fluid, oldest first.
#[derive(Default)]
struct Flow {
    weight: f64,
    packets: VecDeque<Packet>,
    /// How many of them have been given a real server.
    started: usize,
    offset: Wide,
}

impl Flow {
    fn tag(&self, packet: &Packet) -> Wide {
        packet.tag + self.offset
    }

    /// The virtual time at which the fluid has done all of its work, if that is after `time`.
    fn busy_until(&self, time: Wide) -> Option<Wide> {
        self.packets.back().map(|last| self.tag(last)).filter(|&tag| tag > time)
    }
}

pub(super) struct FinishTags {
    flows: Vec<Flow>,
    /// The classes whose flows hold packets.
    active: Vec<usize>,
    time: Wide,
    /// The fluid server's speed, in units of that of a lone job.
    speed: f64,
}

impl FinishTags {
    pub fn new(Setup { schedule, pool, .. }: Setup) -> Self {
        let flows = schedule.shares().map(|share| Flow { weight: share.weight, ..Flow::default() });
        let speed = pool.full_speed() / pool.speed(1);
        Self { flows: flows.collect(), active: Vec::new(), time: Wide::default(), speed }
    }

    /// Drops the packets that are done with in both systems.
    fn prune(&mut self) {
        self.active.retain(|&class| {
            let flow = &mut self.flows[class];
            while flow.started > 0 && flow.tag(&flow.packets[0]) <= self.time {
                flow.packets.pop_front();
                flow.started -= 1;
            }
            !flow.packets.is_empty()
        });
        self.time = self.time.unless(self.active.is_empty());
    }
}

impl Line for FinishTags {
    fn push(&mut self, slot: Slot, system: &System) {
        self.prune();
        let (record, class) = (&system.jobs[slot], system.class(slot));
        let flow = &mut self.flows[class];
        if flow.packets.is_empty() {
            self.active.push(class);
            flow.offset = Wide::default();
        }
        let span = record.job.size / flow.weight;
        let tag = flow.busy_until(self.time).unwrap_or(self.time).plus(span) - flow.offset;
        flow.packets.push_back(Packet { number: record.number, slot, tag, span });
    }

    fn pop(&mut self, _: &System) -> Slot {
        let firsts = self.active.iter().filter_map(|&class| {
            let flow = &self.flows[class];
            flow.packets.get(flow.started).map(|packet| (flow.tag(packet), packet, class))
        });
        let best = firsts.reduce(|best, other| {
            let (lead, tie) = (best.0.minus(other.0), TIE * best.1.span.max(other.1.span));
            if lead > tie || (lead >= -tie && other.1.number < best.1.number) {
                other
            } else {
                best
            }
        });
        let (_, &Packet { slot, .. }, class) = best.expect("a job is waiting");
        self.flows[class].started += 1;
        slot
    }

    fn remove(&mut self, slot: Slot, system: &System) {
        let flow = &mut self.flows[system.class(slot)];
        let found = flow.packets.binary_search_by_key(&system.jobs[slot].number, |it| it.number);
        let Ok(place) = found else { return };
        let packet = &flow.packets[place];
        let unserved = flow.tag(packet).minus(self.time).clamp(0.0, packet.span);
        // The shorter side is moved. With a fixed timeout, that is next to nothing.
        if 2 * place < flow.packets.len() {
            flow.offset = flow.offset.plus(-unserved);
            flow.packets.range_mut(..place).for_each(|it| it.tag = it.tag.plus(unserved));
        } else {
            flow.packets.range_mut(place..).for_each(|it| it.tag = it.tag.plus(-unserved));
        }
        flow.packets.remove(place);
        flow.started -= usize::from(place < flow.started);
        self.prune();
    }

    fn abort(&mut self, slot: Slot, system: &System) {
        self.remove(slot, system);
    }

    fn elapse(&mut self, duration: f64) {
        let mut work = duration * self.speed;
        loop {
            let flows = self.active.iter().map(|&class| &self.flows[class]);
            let busy = flows.filter_map(|flow| Some((flow.busy_until(self.time)?, flow.weight)));
            let Some((soonest, weight)) = busy.reduce(|a, b| (a.0.min(b.0), a.1 + b.1)) else {
                return;
            };
            let needed = soonest.minus(self.time) * weight;
            if needed > work {
                self.time = self.time.plus(work / weight);
                return;
            }
            (self.time, work) = (soonest, work - needed);
        }
    }
}
