//! Choosing the caps: a limit on each line's jobs, and one on their total.
//!
//! An arrival past a cap is turned away. The *edge* of a cap is its last tenth. A truncation is
//! accepted when each edge holds a negligible part of the probability, and less than the tenth
//! before it. Over that last tenth a geometric tail falls about tenfold, so the edge then outweighs
//! all that lies beyond it. A backlog that grows without end always fills its edge, so it is never
//! accepted.

use super::model::{Model, Source, UNLIMITED};
use crate::chain::budget::{Budget, too_large};
use crate::chain::linear::ChainSize;
use crate::chain::precision::is_relative;
use crate::chain::space::{Shape, cost_per_state};
use crate::chain::state::State;
use crate::framework::{Outcome, Refusal};
use crate::numeric::counts::log_factorial;

/// The most probability that an edge should hold, given that its line is not empty, as a fraction of
/// the precision. A tail's bounds count each edge 80 times, and also the jobs that reach it.
const EDGE_SHARE: f64 = 1e-3;
/// What is accepted if that would cost too much, except for a far tail. The bounds are then wider.
const COARSE: f64 = 1e-6;
/// The factor on what the edge holds, in each estimate of an error. It is a choice and not a
/// theorem: the tests hold the resulting bounds to closed forms.
pub(super) const SAFETY: f64 = 10.0;
/// A finite chain of at most this many states is solved whole, so that rare losses keep their digits.
const WHOLE_STATES: f64 = 5000.0;
/// Where the model cannot show stability, a cap stops growing at this multiple of the numbers that
/// the queue itself names.
const GIVE_UP: usize = 40;

/// The probability of each value of each capped number.
pub(super) type Marginals = Vec<Vec<f64>>;

/// What one cap's marginal shows near the cap.
struct Edge {
    /// The probability of its last tenth, and of the tenth before, given that the number is not 0.
    last: f64,
    before: f64,
}

fn edge_width(cap: usize) -> usize {
    cap.div_ceil(10)
}

impl Edge {
    fn of(law: &[f64], cap: usize) -> Self {
        let width = edge_width(cap);
        let from = |first: usize, count: usize| law.iter().skip(first).take(count).sum::<f64>();
        let occupied = from(1, cap).clamp(f64::MIN_POSITIVE, 1.0);
        let [last, before] = [1, 2].map(|back| from(cap + 1 - back * width, width) / occupied);
        Self { last, before }
    }

    fn is_within(&self, goal: f64) -> bool {
        self.last <= goal && (self.last == 0.0 || self.last < 0.9 * self.before)
    }

    /// The cap that should reach `goal`, if the tail goes on falling as it does here.
    fn next_cap(&self, cap: usize, goal: f64) -> usize {
        let widths = libm::log(5.0 * self.last / goal) / libm::log(self.before / self.last);
        let wanted = cap as f64 + 1.15 * widths * edge_width(cap) as f64;
        match self.last < 0.9 * self.before {
            true => (wanted as usize).clamp(cap + cap / 8 + 1, 4 * cap),
            false => 2 * cap,
        }
    }
}

impl Model<'_> {
    /// Calls `solve` under ever larger caps, and returns its result under those that suffice.
    /// `work` predicts its cost, once the states are found.
    pub fn truncate<T>(
        &mut self,
        budget: &mut Budget,
        work: impl Fn(&Self, ChainSize) -> f64,
        mut solve: impl FnMut(&Self, &mut Budget) -> Outcome<(T, Marginals)>,
    ) -> Outcome<T> {
        let fine = EDGE_SHARE * self.precision;
        let coarse = if is_relative(self.precision) { fine } else { COARSE };
        self.caps = self.first_caps(budget)?;
        self.plan(budget, &work)?;
        let (mut found, mut marginals) = solve(self, budget)?;
        while !self.suffices(&marginals, fine) {
            let (is_fair, caps) = (self.suffices(&marginals, coarse), self.caps.clone());
            let mut planned =
                self.grow(&caps, &marginals, fine).and_then(|()| self.plan(budget, &work));
            if matches!(planned, Err(Refusal::Because(..))) && !is_fair {
                planned =
                    self.grow(&caps, &marginals, coarse).and_then(|()| self.plan(budget, &work));
            }
            match planned.and_then(|()| solve(self, budget)) {
                Err(Refusal::Because(..)) if is_fair => {
                    self.caps = caps;
                    break;
                }
                next => (found, marginals) = next?,
            }
        }
        Ok(found)
    }

    /// Whether some cap turns jobs away.
    pub fn is_cut(&self) -> bool {
        (0..self.caps.len()).any(|index| self.cuts(index))
    }

    /// Whether `state` lies on the edge of a cap that turns jobs away.
    pub fn is_on_edge(&self, state: State) -> bool {
        let mut numbers = self.capped(state).zip(&self.caps).enumerate();
        numbers.any(|(index, (jobs, &cap))| self.cuts(index) && jobs + edge_width(cap) > cap)
    }

    pub fn marginals(&self, states: &[State], weights: &[f64]) -> Marginals {
        let mut marginals = vec![Vec::new(); self.caps.len()];
        for (&state, weight) in states.iter().zip(weights) {
            for (law, jobs) in marginals.iter_mut().zip(self.capped(state)) {
                law.resize(law.len().max(jobs + 1), 0.0);
                law[jobs] += weight;
            }
        }
        marginals
    }

    /// The most that a capped number could be without its own cap.
    fn bound(&self, index: usize) -> usize {
        let lines = || self.caps[..self.lines.len()].iter().copied().fold(0, usize::saturating_add);
        self.lines.get(index).map_or_else(|| lines().min(self.room()), |line| line.most)
    }

    fn cuts(&self, index: usize) -> bool {
        self.caps[index] < self.bound(index)
    }

    fn suffices(&self, marginals: &Marginals, goal: f64) -> bool {
        let mut cutting = (0..self.caps.len()).filter(|&index| self.cuts(index));
        cutting.all(|index| Edge::of(&marginals[index], self.caps[index]).is_within(goal))
    }

    fn first_caps(&mut self, budget: &mut Budget) -> Outcome<Vec<usize>> {
        let (system, servers) = (self.system, self.servers());
        self.caps = self.lines.iter().map(|line| line.most).chain([UNLIMITED]).collect();
        // Counting the states costs about this product, and a common room leaves few of them.
        let product: f64 = self.lines.iter().map(|line| line.most as f64).product();
        if product <= 20.0 * WHOLE_STATES && self.size(budget)?.states <= WHOLE_STATES {
            return Ok(self.caps.clone());
        }
        // The mean number of servers that each line would hold, were there enough.
        let (mut busy, mut batch) = (vec![0.0; self.caps.len()], vec![1; self.caps.len()]);
        for (stream, class) in self.streams.iter().zip(&system.classes) {
            let size = class.size.mean();
            let own = match stream.source {
                Source::Closed { users, rate } => users as f64 * size / (size + 1.0 / rate),
                Source::Returning { users } => users as f64,
                _ => class.rate * size,
            };
            for index in [stream.line, self.lines.len()] {
                busy[index] += own;
                batch[index] = batch[index].max(stream.batches.scale());
            }
        }
        // A speed-up can give the numbers a second peak, or make them unstable, once servers fill.
        let must_fill = !(system.has_constant_speed() && system.is_surely_stable);
        let returning: usize =
            self.lines.iter().filter(|line| line.returns).map(|it| it.most).sum();
        let guess = |index: usize| {
            let line = self.lines.get(index);
            let usable = line.map_or(servers, |line| line.limit.min(servers));
            let usual = busy[index].min(usable as f64);
            let filled = if must_fill { usable + usable / 3 } else { 0 };
            let cap = ((usual + 5.0 * usual.sqrt()) as usize).max(filled) + 8 + 4 * batch[index];
            match line {
                Some(line) if line.returns || 2 * cap >= line.most => line.most,
                Some(_) => cap,
                None if self.lines.len() == 1 => UNLIMITED,
                None => cap + returning,
            }
        };
        Ok((0..self.caps.len()).map(guess).collect())
    }

    /// Sets the caps that should reach `goal`, from the `marginals` under earlier `caps`.
    fn grow(&mut self, caps: &[usize], marginals: &Marginals, goal: f64) -> Outcome {
        self.caps = caps.to_vec();
        let cutting: Vec<usize> = (0..caps.len()).filter(|&index| self.cuts(index)).collect();
        let bounds = self.lines.iter().map(|line| line.most).filter(|&most| most < UNLIMITED);
        let batches = self.streams.iter().map(|stream| stream.batches.scale());
        let named = bounds.chain(batches).fold(self.servers() + 25, usize::saturating_add);
        for index in cutting {
            let edge = Edge::of(&marginals[index], caps[index]);
            if edge.is_within(goal) {
                continue;
            }
            let is_finite = self.system.is_surely_stable || self.system.horizon.is_some();
            let is_hopeless = !is_finite && caps[index] / GIVE_UP > named;
            Refusal::unless(!is_hopeless, "finds no steady state: a backlog may grow without end")?;
            let (cap, most) =
                (edge.next_cap(caps[index], goal), self.lines.get(index).map(|it| it.most));
            self.caps[index] = most.filter(|&most| cap + cap / 4 >= most).unwrap_or(cap);
        }
        Ok(())
    }

    /// Refuses the present caps, unless their chain fits in the budget.
    fn plan(&self, budget: &mut Budget, work: impl Fn(&Self, ChainSize) -> f64) -> Outcome {
        if self.caps[..self.lines.len()].iter().any(|&cap| cap > self.packing.largest()) {
            return Err(too_large());
        }
        let (size, (finding, bytes)) = (self.size(budget)?, cost_per_state(self));
        budget.check_memory(bytes * size.states)?;
        budget.plan(finding * size.states + work(self, size))
    }

    /// About the size of the chain, counted without listing its states.
    fn size(&self, budget: &mut Budget) -> Outcome<ChainSize> {
        let top = self.caps[self.lines.len()].min(self.bound(self.lines.len()));
        let mut levels = vec![1.0];
        for (line, &cap) in self.lines.iter().zip(&self.caps) {
            let (cap, phases) = (cap.min(top), line.phases.len());
            budget.check_memory(16.0 * cap as f64)?;
            budget.spend((levels.len() as f64 + 10.0) * cap as f64)?;
            let mut next = vec![0.0; (levels.len() + cap).min(top + 1)];
            for jobs in if line.returns { cap } else { 0 }..=cap {
                let ways =
                    if self.rule.shares() { spreads(jobs.min(line.limit), phases) } else { 1.0 };
                next.iter_mut()
                    .skip(jobs)
                    .zip(&levels)
                    .for_each(|(sum, level)| *sum += ways * level);
            }
            levels = next;
        }
        if !self.rule.shares() {
            // The lines were counted by their jobs. Those in service may be in any phases.
            let serving = |total: usize| total.min(self.servers());
            let ways = |total: usize| {
                let waiting =
                    if levels[total] > 0.0 { levels[total - serving(total)].max(1.0) } else { 0.0 };
                spreads(serving(total), self.phases.len()) * waiting
            };
            levels = (0..levels.len()).map(ways).collect();
        }
        let sources = self.streams.iter().map(|stream| match &stream.source {
            Source::Markovian(process, _) => process.phases() as f64,
            _ => 1.0,
        });
        let sources: f64 = sources.product();
        let states = sources * levels.iter().sum::<f64>();
        let level =
            sources * sources * levels.iter().map(|level| level * level).sum::<f64>() / states;
        let reach = self.streams.iter().map(|stream| stream.batches.largest()).max().unwrap_or(1);
        // A batch widens the band on one side alone, which costs elimination only its square root.
        let width = (2.0 * level * (reach.min(levels.len()) as f64).sqrt()).min(states);
        Ok(ChainSize { states, width, product_work: states * (0.35 * self.degree() + 2.0) })
    }
}

/// The number of ways to put some `jobs` in some `phases`.
fn spreads(jobs: usize, phases: usize) -> f64 {
    if phases == 1 {
        return 1.0;
    }
    let [jobs, bars] = [jobs as u64, phases as u64 - 1];
    libm::exp(log_factorial(jobs + bars) - log_factorial(jobs) - log_factorial(bars))
}
