//! From classes to the lines of a [`Model`].
//!
//! Classes that share an order of arrival must be one line, since a state holds no order. That is
//! exact if the chain need not know their jobs apart, or if each job's class is an independent draw.

use fairq_model::{ArrivalKind, Delay, PolicyKind};

use super::batches::Batches;
use super::model::{Line, Model, Phase, Rule, Source, Stream, UNLIMITED, count};
use crate::chain::state::{MAX_PLACES, Packing};
use crate::framework::{JobClass, Outcome, Refusal, System};
use crate::numeric::absorbing::AbsorbingChain;
use crate::numeric::laws::{as_arrival_process, phase_count};

/// Which classes are one line.
#[derive(Clone, Copy, PartialEq)]
enum Lines {
    All,
    OneWeight,
    /// Those that the policy could not tell apart anyway.
    Alike,
    Separate,
}

impl<'a> Model<'a> {
    /// The model of `system`, with no caps yet.
    pub fn of(system: &'a System, precision: f64) -> Outcome<Self> {
        use PolicyKind::*;
        let policy = system.policy.kind();
        let (rule, lines) = match policy {
            Ps | Dps => (Rule::ShareByJob, Lines::Alike),
            Mps | Gps => (Rule::ShareByJob, Lines::Separate),
            Lps | Las | LcfsPreemptive => (Rule::ShareByJob, Lines::All),
            GroupPs => (Rule::ShareByLine, Lines::Separate),
            PreemptivePriority => (Rule::ShareByLevel, Lines::Alike),
            PreemptiveResume => (Rule::ShareByLevel, Lines::OneWeight),
            Fcfs | Lcfs => (Rule::TakeHighest, Lines::All),
            Priority => (Rule::TakeHighest, Lines::OneWeight),
            Ros | Dros => (Rule::TakeDrawn, Lines::Alike),
            Mros | Wfq => (Rule::TakeDrawn, Lines::Separate),
            Pgps | Srpt | Sjf | Drr | Rank => {
                return Err(Refusal::needs("a policy that ignores sizes, other than `rank`"));
            }
        };
        let mut model = Self {
            system,
            precision,
            rule,
            is_newest_first: policy == Lcfs,
            // These serve a line's jobs in another order, which exponential sizes hide from the numbers.
            follows_jobs: !matches!(policy, Las | LcfsPreemptive | PreemptiveResume),
            phases: Vec::new(),
            lines: Vec::new(),
            streams: Vec::new(),
            packing: Packing::new(1),
            caps: Vec::new(),
        };
        model.check_classes()?;
        let mut streams = Vec::new();
        for members in group(system, lines)? {
            streams.extend(model.add_line(&members)?);
        }
        streams.sort_by_key(|&(class, _)| class);
        model.streams = streams.into_iter().map(|(_, stream)| stream).collect();
        model.number_places()?;
        Ok(model)
    }

    fn check_classes(&self) -> Outcome {
        let system = self.system;
        system.require_each("arrivals in every class", |c| c.rate > 0.0 || c.users().is_some())?;
        system.require_each("phase-type sizes", |class| phase_count(&class.size).is_some())?;
        let is_memoryless = |delay: &Option<Delay>| quit_rate(delay).is_some();
        system.require_each("an exponential patience", |class| is_memoryless(&class.patience))?;
        system.require_each("an exponential timeout", |class| is_memoryless(&class.timeout))?;
        if !self.follows_jobs {
            system.require_exponential()?;
        }
        let wanted = "unlimited patience under a preemptive policy";
        system.require_each(wanted, |class| self.shows_waits() || class.patience.is_none())
    }

    /// Adds the line of these classes, and returns the stream of each.
    fn add_line(&mut self, members: &[usize]) -> Outcome<Vec<(usize, Stream<'a>)>> {
        let (system, index, first_phase) = (self.system, self.lines.len(), self.phases.len());
        let classes = || members.iter().map(|&class| &system.classes[class]);
        let first = &system.classes[members[0]];
        let is_drawn = members.len() == 1 || classes().all(is_plain_poisson);
        let has_one_law = classes().all(|class| class.size == first.size);
        let can_mix = has_one_law || (is_drawn && self.follows_jobs);
        let wanted = "one size law, or Poisson arrivals, in classes that share an order";
        Refusal::require(can_mix, wanted)?;
        let is_alike = members.len() == 1 || classes().all(|class| can_share_line(first, class));
        let wanted = "one patience and timeout, and no users or `max_present` of their own, \
                      in classes that share an order";
        Refusal::require(is_alike, wanted)?;

        let total: f64 = classes().map(|class| class.rate).sum();
        let share = |class: &JobClass| if members.len() == 1 { 1.0 } else { class.rate / total };
        // Each distinct size law: its first class, its phases' starts, and its share of the jobs.
        let mut laws: Vec<(&JobClass, Vec<_>, f64)> = Vec::new();
        for class in classes() {
            match laws.iter_mut().find(|law| law.0.size == class.size) {
                Some(law) => law.2 += share(class),
                None => laws.push((class, self.add_phases(class)?, share(class))),
            }
        }
        let stream = |&member: &usize| {
            let class = &system.classes[member];
            let (_, starts, of_law) =
                laws.iter().find(|law| law.0.size == class.size).expect("it was just added");
            let shares = starts.iter().map(|&(phase, _)| (phase, share(class) / of_law));
            let stream = Stream {
                line: index,
                source: source(class)?,
                batches: Batches::of(class.batch.as_ref(), self.precision),
                starts: starts.iter().copied().filter(|&(_, prob)| prob > 0.0).collect(),
                // The waiting place is numbered later.
                shares: is_drawn.then(|| shares.chain([(UNLIMITED, share(class))]).collect()),
                share: (is_drawn && has_one_law).then(|| share(class)),
            };
            Ok((member, stream))
        };
        let streams: Vec<_> = members.iter().map(stream).collect::<Outcome<_>>()?;
        let starts = laws.iter().flat_map(|(_, starts, share)| {
            starts.iter().map(move |&(phase, prob)| (phase, prob * share))
        });
        let own_limit = count(system.total_limit.or(first.limit));
        let [patience, timeout] =
            [&first.patience, &first.timeout].map(|delay| quit_rate(delay).unwrap_or(0.0));
        self.lines.push(Line {
            weight: first.weight,
            limit: if self.rule.shares() { own_limit } else { self.servers() },
            window: if self.rule == Rule::TakeDrawn { own_limit } else { 1 },
            room: count(first.room),
            most: count(first.most_present()).min(self.room()),
            quits_waiting: patience + timeout,
            quits_served: timeout,
            returns: matches!(streams[0].1.source, Source::Returning { .. }),
            waiting: UNLIMITED,
            phases: first_phase..self.phases.len(),
            starts: starts.filter(|&(_, prob)| prob > 0.0).collect(),
        });
        Ok(streams)
    }

    /// Adds the phases of a class's sizes to the next line, and returns the chance to start in each.
    fn add_phases(&mut self, class: &JobClass) -> Outcome<Vec<(usize, f64)>> {
        let first = self.phases.len();
        require_few_places(first + phase_count(&class.size).unwrap_or(0))?;
        let law = class.size.phase_type().ok_or_else(|| Refusal::needs("phase-type sizes"))?;
        let work = AbsorbingChain::new(
            law.generator().clone(),
            law.exit().clone(),
            &fairq_model::Unwatched,
        )?
        .time_to_absorption();
        for (own, rates) in law.generator().row_iter().enumerate() {
            let onward = (first..).zip(rates.iter().copied()).filter(|&(_, rate)| rate > 0.0);
            let (line, exit) = (self.lines.len(), law.exit()[own]);
            self.phases.push(Phase { line, exit, onward: onward.collect(), work: work[own] });
        }
        Ok((first..).zip(law.initial().iter().copied()).collect())
    }

    /// Numbers the places that follow the phases.
    fn number_places(&mut self) -> Outcome {
        let (mut places, mut most_phases) = (self.phases.len().., 0);
        self.lines.iter_mut().zip(&mut places).for_each(|(line, place)| line.waiting = place);
        let mut next = self.job_places().end;
        for stream in &mut self.streams {
            if let Some(last) = stream.shares.as_mut().and_then(|shares| shares.last_mut()) {
                last.0 = self.lines[stream.line].waiting;
            }
            if let Source::Markovian(process, place) = &mut stream.source {
                (*place, next, most_phases) = (next, next + 1, most_phases.max(process.phases()));
            }
        }
        require_few_places(next)?;
        self.packing = Packing::new(next);
        require_few_places(if most_phases > self.packing.largest() { UNLIMITED } else { next })
    }
}

/// The classes of each line.
fn group(system: &System, lines: Lines) -> Outcome<Vec<Vec<usize>>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, class) in system.classes.iter().enumerate() {
        let joins = |first: &JobClass| match lines {
            Lines::All => true,
            Lines::OneWeight => first.weight == class.weight,
            Lines::Alike => {
                (first.weight, &first.size) == (class.weight, &class.size)
                    && is_plain_poisson(first)
                    && is_plain_poisson(class)
                    && can_share_line(first, class)
            }
            Lines::Separate => false,
        };
        match groups.iter_mut().find(|group| joins(&system.classes[group[0]])) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
        require_few_places(2 * groups.len())?;
    }
    Ok(groups)
}

fn is_plain_poisson(class: &JobClass) -> bool {
    class.arrivals.kind() == ArrivalKind::Poisson && class.batch.is_none()
}

/// Whether jobs of the two classes are admitted and give up alike.
fn can_share_line(one: &JobClass, other: &JobClass) -> bool {
    one.most_present().or(other.most_present()).is_none()
        && (&one.patience, &one.timeout) == (&other.patience, &other.timeout)
}

/// The rate of a delay, which is 0 if there is none; `None` if it is not exponential.
fn quit_rate(delay: &Option<Delay>) -> Option<f64> {
    delay.as_ref().map_or(Some(0.0), Delay::exponential_rate)
}

fn source(class: &JobClass) -> Outcome<Source<'_>> {
    let lacks = |wanted| Refusal::lacking(wanted, &class.name);
    Ok(match class.arrivals.kind() {
        ArrivalKind::Poisson => {
            Source::Poisson(class.rate / class.batch.as_ref().map_or(1.0, |batch| batch.mean()))
        }
        ArrivalKind::Scheduled(schedule) => Source::Scheduled(schedule),
        ArrivalKind::Markovian(process) => Source::Markovian(process.clone(), UNLIMITED),
        ArrivalKind::Renewal(gap) => {
            let process = as_arrival_process(gap).ok_or_else(|| lacks("phase-type gaps"))?;
            Source::Markovian(process, UNLIMITED)
        }
        ArrivalKind::Closed(users) if users.think().mean() == 0.0 => {
            Source::Returning { users: users.count() as usize }
        }
        ArrivalKind::Closed(users) => {
            let rate = users.think().exponential_rate();
            let rate = rate.ok_or_else(|| lacks("an exponential think time"))?;
            Source::Closed { users: users.count() as usize, rate }
        }
    })
}

fn require_few_places(places: usize) -> Outcome {
    let reason = "its state space is too large: over 24 distinct phases, lines and sources";
    Refusal::unless(places <= MAX_PLACES, reason)
}
