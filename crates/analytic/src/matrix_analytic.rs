//! MAP/PH/1 under `fcfs`, with a process and a size law for each class.
//!
//! Draw each job's size as a stretch of time in which the workload rises at rate 1. The workload is
//! then a Markov fluid queue. It falls in the phases of the arrivals, by `D0`, and rises in pairs of
//! such a phase and a phase of the size. With the blocks of the generator named by direction, the
//! matrix `Ψ` of first returns to a level is the least solution of a Riccati equation:
//!
//! ```text
//! Q++ Ψ + Q+- + Ψ Q-- + Ψ Q-+ Ψ = 0        K = Q++ + Ψ Q-+
//! idle probabilities    p (Q-- + Q-+ Ψ) = 0,  p 1 = 1 - load
//! workload density      p Q-+ exp(K x) Ψ
//! ```
//!
//! A job waits for the workload that it finds, so its wait and its sojourn are phase-type. `Ψ` comes
//! from the structure-preserving doubling algorithm (Guo, Lin and Xu 2006).

use fairq_model::Metric::*;
use fairq_model::distribution::MAX_PHASES;
use fairq_model::math::{matrix_product, powi};
use fairq_model::{ArrivalKind, Assumptions, Discipline, Feature};
use nalgebra::{DMatrix, DVector};

use crate::classical::fcfs_tails::mixture;
use crate::classical::phase_time::{MAX_ERROR, PhaseTime};
use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, Value, Whose};
use crate::numeric::absorbing::AbsorbingChain;
use crate::numeric::laws::{as_arrival_process, phase_count, phase_type_work};

pub(crate) const METHOD: Method = Method::truth(
    "matrix-analytic",
    "MAP/PH/1 under fcfs: means, variances, tails and quantiles of wait and sojourn",
    Assumptions::policies("`fcfs`", &[Discipline::Fcfs])
        .allowing(&[Feature::MarkovianArrivals, Feature::RenewalArrivals]),
    apply,
);

type Matrix = DMatrix<f64>;

/// Each doubling squares the error, so this many are never needed.
const MAX_DOUBLINGS: usize = 80;
/// They stop at a change this small beside the largest entry, so entries a thousand times smaller
/// are right to rounding too.
const CONVERGED: f64 = 1e-3 * f64::EPSILON;
/// The work of all the doublings, over the cube of the number of phases.
const DOUBLING_WORK: f64 = 40.0;

/// The classes' processes, superposed.
struct Arrivals {
    silent: Matrix,
    /// The moves that bring a job of each class.
    by_class: Vec<Matrix>,
}

/// The stationary workload.
struct Workload {
    /// The probability that it is 0, by the phase of the arrivals.
    idle: DVector<f64>,
    /// `p Q-+`, `K` and `Ψ`.
    rising: DVector<f64>,
    rates: Matrix,
    returns: Matrix,
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    problem.skip_if_plain("is `fcfs-tails` for Poisson arrivals")?;
    system.require_each("phase-type sizes", |class| phase_count(&class.size).is_some())?;
    let processes: Vec<_> = system.classes.iter().map(process).collect::<Outcome<_>>()?;
    let falling: f64 = processes.iter().map(|(silent, _)| silent.nrows() as f64).product();
    let sizes: usize = system.classes.iter().filter_map(|class| phase_count(&class.size)).sum();
    let phases = (falling + 1.0) * sizes as f64;
    Refusal::require(phases <= MAX_PHASES as f64, "at most 1,000 phases in all")?;
    let spreads = [WaitTail, WaitQuantile, SojournTail, SojournQuantile];
    if !problem.wants_any(&[MeanSojourn, MeanWait, VarWait]) && !problem.wants_any(&spreads) {
        return Ok(());
    }
    let classes = system.classes.len() as f64;
    let payers = [MeanSojourn, VarWait].into_iter().chain(spreads.into_iter().rev());
    let payers = problem.by_budget(payers.filter(|&it| problem.is_relevant(it)));
    let work = (DOUBLING_WORK + classes) * powi(falling * (1.0 + sizes as f64), 3);
    problem.afford(payers.first().copied().unwrap_or(MeanWait), work)?;
    let mut metrics = Vec::new();
    for metric in spreads {
        let work = (classes + 1.0) * phase_type_work(phases as usize, problem.tail_calls(metric));
        if problem.wants(metric) && found.attempt(problem.afford(metric, work))?.is_some() {
            metrics.push(metric);
        }
    }
    let (of_wait, of_sojourn): (Vec<_>, Vec<_>) =
        metrics.iter().partition(|it| it.subject() == "wait");

    let arrivals = Arrivals::of(processes);
    let sizes: Vec<PhaseTime> = system.classes.chunks(1).map(mixture).collect();
    let workload = Workload::of(problem, &arrivals, &sizes)?;
    let rates: Vec<_> = arrivals.by_class.iter().map(Matrix::column_sum).collect();
    let waits = rates.iter().map(|rates| workload.found_at(rates));
    let waits: Vec<_> = waits.collect::<Outcome<_>>()?;
    for (index, (wait, _)) in waits.iter().enumerate() {
        let chain = AbsorbingChain::new(wait.rates.clone(), wait.exit.clone(), problem.monitor)?;
        let times = chain.occupation_times(wait.start.clone());
        let moments = [times.sum(), 2.0 * times.dot(&chain.time_to_absorption())].map(Value::exact);
        found.add(index, MeanWait, moments[0]);
        found.add(index, VarWait, Value::variance(moments));
    }
    for (index, ((wait, zero), size)) in waits.iter().zip(&sizes).enumerate() {
        wait.add_tails(problem, found, &[index.into()], &of_wait)?;
        wait.then(*zero, size).add_tails(problem, found, &[index.into()], &of_sojourn)?;
    }
    if waits.len() > 1 {
        let (wait, zero) = workload.found_at(&rates.iter().sum())?;
        wait.add_tails(problem, found, &[Whose::All], &of_wait)?;
        // Otherwise a job's size says something of its wait, through its class.
        if system.has_one_size_law() {
            wait.then(zero, &sizes[0]).add_tails(problem, found, &[Whose::All], &of_sojourn)?;
        }
    }
    Ok(())
}

/// `D0` and `D1`.
fn process(class: &JobClass) -> Outcome<(Matrix, Matrix)> {
    let process = match class.arrivals.kind() {
        ArrivalKind::Poisson => {
            return Ok((Matrix::repeat(1, 1, -class.rate), Matrix::repeat(1, 1, class.rate)));
        }
        ArrivalKind::Markovian(process) => Some(process.clone()),
        ArrivalKind::Renewal(gap) => as_arrival_process(gap),
        ArrivalKind::Scheduled(_) | ArrivalKind::Closed(_) => None,
    };
    let lacks = || Refusal::lacking("phase-type gaps", &class.name);
    process.map(|process| (process.d0().clone(), process.d1().clone())).ok_or_else(lacks)
}

fn identity(size: usize) -> Matrix {
    Matrix::identity(size, size)
}

fn inaccurate() -> Refusal {
    Refusal::because("would lose its accuracy at a load so near 1, or with rates so far apart")
}

fn inverse(matrix: Matrix) -> Outcome<Matrix> {
    matrix.lu().try_inverse().ok_or_else(inaccurate)
}

fn product(factors: &[&Matrix]) -> Matrix {
    factors[1..].iter().fold(factors[0].clone(), |left, right| matrix_product(&left, right))
}

impl Arrivals {
    fn of(processes: Vec<(Matrix, Matrix)>) -> Self {
        let mut all = Self { silent: Matrix::zeros(1, 1), by_class: Vec::new() };
        for (silent, arriving) in processes {
            let (before, own) = (identity(all.silent.nrows()), identity(silent.nrows()));
            all.silent = all.silent.kronecker(&own) + before.kronecker(&silent);
            all.by_class.iter_mut().for_each(|moves| *moves = moves.kronecker(&own));
            all.by_class.push(before.kronecker(&arriving));
        }
        all
    }
}

impl Workload {
    fn of(problem: &Problem, arrivals: &Arrivals, sizes: &[PhaseTime]) -> Outcome<Self> {
        let falling = arrivals.silent.nrows();
        let rising = falling * sizes.iter().map(|size| size.start.len()).sum::<usize>();
        let (mut up, mut turn) = (Matrix::zeros(rising, rising), Matrix::zeros(rising, falling));
        let (mut arrive, mut first) = (Matrix::zeros(falling, rising), 0);
        for (size, moves) in sizes.iter().zip(&arrivals.by_class) {
            let (same, count) = (identity(falling), falling * size.start.len());
            up.view_mut((first, first), (count, count)).copy_from(&same.kronecker(&size.rates));
            turn.rows_mut(first, count).copy_from(&same.kronecker(&size.exit));
            arrive.columns_mut(first, count).copy_from(&moves.kronecker(&size.start.transpose()));
            first += count;
        }
        let returns = first_returns(problem, [&up, &turn, &arrive, &arrivals.silent])?;
        // The phases at the ends of busy periods, as times in a cycle from the likeliest one.
        let mut censored = &arrivals.silent + product(&[&arrive, &returns]);
        let origin = returns.row_sum().transpose().imax();
        let mut exit = censored.column(origin).into_owned();
        exit[origin] = if falling == 1 { 1.0 } else { 0.0 };
        censored.column_mut(origin).fill(0.0);
        let start = DVector::from_fn(falling, |phase, _| f64::from(phase == origin));
        let times = AbsorbingChain::new(censored, exit, problem.monitor)?.occupation_times(start);
        let idle = &times * (problem.system.idle / times.sum());
        let rates = up + product(&[&returns, &arrive]);
        let workload = Self { rising: arrive.tr_mul(&idle), idle, rates, returns };
        // Nothing above forces the busy probability to be the load, so that tests the solution.
        let (busy, _) = workload.found_at(&DVector::repeat(falling, 1.0))?;
        let is_exact = (busy.start.sum() / problem.system.load - 1.0).abs() < 0.1 * MAX_ERROR;
        is_exact.then_some(workload).ok_or_else(inaccurate)
    }

    /// The workload found by events that come at these `rates` in each phase of the arrivals, and
    /// the probability that it is 0.
    fn found_at(&self, rates: &DVector<f64>) -> Outcome<(PhaseTime, f64)> {
        let ends = &self.returns * (rates / rates.max());
        let mass = (-&self.rates).lu().solve(&ends).ok_or_else(inaccurate)?;
        // Scaling each phase by the mass that follows from it makes `K` a sub-generator.
        let kept: Vec<usize> = (0..mass.len()).filter(|&phase| mass[phase] > 0.0).collect();
        let zero = self.idle.dot(&(rates / rates.max()));
        let total = zero + self.rising.dot(&mass);
        Refusal::require(total > 0.0 && !kept.is_empty(), "arrivals in every class")?;
        let each = |of: &dyn Fn(usize) -> f64| DVector::from_fn(kept.len(), |at, _| of(kept[at]));
        let rate = |from: usize, to: usize| self.rates[(from, to)] * mass[to] / mass[from];
        let wait = PhaseTime {
            start: each(&|phase| self.rising[phase] * mass[phase] / total),
            rates: Matrix::from_fn(kept.len(), kept.len(), |from, to| rate(kept[from], kept[to])),
            exit: each(&|phase| ends[phase] / mass[phase]),
        };
        Ok((wait, zero / total))
    }
}

/// `Ψ`, from `Q++`, `Q+-`, `Q-+` and `Q--`.
fn first_returns(problem: &Problem, [up, turn, arrive, down]: [&Matrix; 4]) -> Outcome<Matrix> {
    let shift = (-up.diagonal().min()).max(-down.diagonal().min());
    let (rising, falling) = (identity(up.nrows()), identity(down.nrows()));
    let (shifted_up, shifted_down) = (&rising * shift - up, &falling * shift - down);
    let (up_times, down_times) = (inverse(shifted_up.clone())?, inverse(shifted_down.clone())?);
    let w = inverse(shifted_up - product(&[turn, &down_times, arrive]))? * (2.0 * shift);
    let v = inverse(shifted_down - product(&[arrive, &up_times, turn]))? * (2.0 * shift);
    // These have the names that they have in the paper.
    let (mut g, mut h) = (product(&[&down_times, arrive, &w]), product(&[&w, turn, &down_times]));
    let (mut e, mut f) = (v - &falling, w - &rising);
    for _ in 0..MAX_DOUBLINGS {
        problem.monitor.check()?;
        let by_e = product(&[&e, &inverse(&falling - product(&[&g, &h]))?]);
        let by_f = product(&[&f, &inverse(&rising - product(&[&h, &g]))?]);
        let more = product(&[&by_f, &h, &e]);
        g += product(&[&by_e, &g, &f]);
        h += &more;
        (e, f) = (product(&[&by_e, &e]), product(&[&by_f, &f]));
        if more.amax() <= CONVERGED * h.amax() {
            // The workload surely returns, so each row sums to 1.
            let sums = h.column_sum();
            let is_exact = sums.iter().all(|sum| (sum - 1.0).abs() < MAX_ERROR);
            let scaled = |from, to| f64::max(h[(from, to)], 0.0) / sums[from];
            return is_exact
                .then(|| Matrix::from_fn(h.nrows(), h.ncols(), scaled))
                .ok_or_else(inaccurate);
        }
    }
    Err(inaccurate())
}
