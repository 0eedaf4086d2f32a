//! The events that can move an estimate, from the common to the rarest: sizes, gaps between arrivals,
//! and *surges*, which are the backlogs that batches and bursts leave.

use fairq_model::distribution::Exponential;
use fairq_model::{ArrivalKind, BatchKind, Class, Delay, Distribution, MarkovianArrivals, Queue};

use super::cells::{Cell, cells, merged};

/// Past this many classes, weights are rounded up to powers of two, so that cells can be joined.
const EXACT_WEIGHTS: usize = 64;
/// A run of the default budget meets an event of this chance about once.
const HARDLY_EVER: f64 = 1e-9;

/// All values are in units of time.
pub(super) struct Sources {
    /// The service times of each class.
    pub sizes: Vec<Vec<Cell>>,
    /// For each class, by how much a gap, or a stay in one state, puts its arrivals off their pace.
    pub gaps: Vec<Vec<Cell>>,
    /// For each class, the backlogs that its batches and bursts leave.
    pub surges: Vec<Vec<Cell>>,
    /// The service times of all classes, each with the bits of its weight.
    pub all_sizes: Vec<(u64, Cell)>,
    /// The surges of all classes, likewise.
    pub all_surges: Vec<(u64, Cell)>,
    /// The work that the gaps of all classes withhold or add.
    pub all_gaps: Vec<((), Cell)>,
    /// Service times from the longest down, each with the [`Sources::load_of_longer`].
    longer: Vec<(f64, f64)>,
}

impl Sources {
    /// `rates` has the jobs of each class in a unit of time.
    pub fn new(queue: &Queue, rates: &[f64]) -> Self {
        let classes = || queue.classes().iter().enumerate();
        let sizes = |(index, class): (usize, &Class)| {
            let longest = longest(&class.timeout);
            let service =
                |it: Cell| Cell { value: (it.value / queue.lone_speed()).min(longest), ..it };
            cells(&class.size, rates[index]).into_iter().map(service).collect()
        };
        let sizes: Vec<Vec<Cell>> = classes().map(sizes).collect();
        let gaps: Vec<_> = queue.classes().iter().map(gaps).collect();
        let surges: Vec<_> = classes().map(|(index, _)| surges(queue, index)).collect();
        let weight = |class| match queue.weight(class) {
            weight if queue.classes().len() <= EXACT_WEIGHTS => weight,
            weight => libm::exp2(libm::log2(weight).ceil()),
        };
        let by_weight =
            |cells| merged(by_class(cells).map(|(class, it)| (weight(class).to_bits(), it)));
        let work = |(class, cell): (usize, Cell)| {
            ((), Cell { value: cell.value * queue.class_load(class), ..cell })
        };
        let (all_sizes, all_surges) = (by_weight(&sizes), by_weight(&surges));
        Self {
            all_gaps: merged(by_class(&gaps).map(work)),
            longer: longer(queue, &sizes),
            all_sizes,
            all_surges,
            sizes,
            gaps,
            surges,
        }
    }

    /// The mean number of servers that jobs of at least this service time hold, at the peak of their
    /// arrivals. It is infinite if they can bunch more than Poisson arrivals at some known rate.
    pub fn load_of_longer(&self, service: f64) -> f64 {
        let count = self.longer.partition_point(|it| it.0 >= service);
        self.longer[..count].last().map_or(0.0, |it| it.1)
    }
}

fn longer(queue: &Queue, sizes: &[Vec<Cell>]) -> Vec<(f64, f64)> {
    let peak = |class: &Class| match class.arrivals.kind() {
        _ if class.has_batches() => f64::INFINITY,
        ArrivalKind::Poisson => 1.0,
        ArrivalKind::Markovian(process) => {
            let rates = (0..process.stationary().len()).map(|state| process.rate_in(state));
            rates.fold(0.0, f64::max) / process.rate()
        }
        ArrivalKind::Renewal(_) | ArrivalKind::Scheduled(_) | ArrivalKind::Closed(_) => {
            f64::INFINITY
        }
    };
    let peaks: Vec<f64> = queue.classes().iter().map(peak).collect();
    let cells = by_class(sizes).filter(|(_, cell)| cell.rate * cell.value > 0.0);
    let mut loads: Vec<_> =
        cells.map(|(class, cell)| (cell.value, cell.rate * cell.value * peaks[class])).collect();
    loads.sort_by(|a, b| b.0.total_cmp(&a.0));
    for place in 1..loads.len() {
        loads[place].1 += loads[place - 1].1;
    }
    loads
}

/// A time that `deadline` hardly ever exceeds; infinite if there is none.
pub(super) fn longest(deadline: &Option<Delay>) -> f64 {
    let Some(deadline) = deadline else { return f64::INFINITY };
    deadline.distribution().map_or(0.0, |law| law.quantile(1.0 - HARDLY_EVER))
}

fn by_class(cells: &[Vec<Cell>]) -> impl Iterator<Item = (usize, Cell)> {
    cells.iter().enumerate().flat_map(|(class, cells)| cells.iter().map(move |&it| (class, it)))
}

/// Exponential values with this mean, which come at this rate.
fn exponential_cells(mean: f64, rate: f64) -> Vec<Cell> {
    Distribution::new(Exponential { mean }).map_or(Vec::new(), |law| cells(&law, rate))
}

/// For each state of `process`: its stays, each times `factor` of the state's
/// arrival rate over the mean one.
fn stays(process: &MarkovianArrivals, factor: impl Fn(f64) -> f64) -> Vec<Cell> {
    let of_state = |(state, time): (usize, &f64)| {
        let (exit, pace) = (process.exit_rate(state), process.rate_in(state) / process.rate());
        exponential_cells(factor(pace) / exit, time * exit)
    };
    let all = process.stationary().iter().enumerate().flat_map(of_state);
    merged(all.map(|cell| ((), cell))).into_iter().map(|(_, cell)| cell).collect()
}

fn gaps(class: &Class) -> Vec<Cell> {
    match class.arrivals.kind() {
        ArrivalKind::Poisson | ArrivalKind::Scheduled(_) | ArrivalKind::Closed(_) => Vec::new(),
        ArrivalKind::Renewal(gap) => {
            let excess = |cell: Cell| Cell { value: (cell.value - gap.mean()).abs(), ..cell };
            cells(gap, 1.0 / gap.mean()).into_iter().map(excess).collect()
        }
        ArrivalKind::Markovian(process) => stays(process, |pace| (pace - 1.0).abs()),
    }
}

fn surges(queue: &Queue, index: usize) -> Vec<Cell> {
    let (class, own_load) = (&queue.classes()[index], queue.class_load(index));
    // Losses cut such a backlog short.
    if queue.is_bounded(index) {
        return Vec::new();
    }
    let mut surges = match class.arrivals.kind() {
        // A backlog builds at the rate by which a state's load is above 1.
        ArrivalKind::Markovian(process) => {
            stays(process, |pace| queue.load().min(1.0) + own_load * (pace - 1.0) - 1.0)
        }
        ArrivalKind::Poisson
        | ArrivalKind::Renewal(_)
        | ArrivalKind::Scheduled(_)
        | ArrivalKind::Closed(_) => Vec::new(),
    };
    let (rate, one_job) = (class.arrivals.rate(), own_load / class.arrival_rate());
    match class.batch.as_ref().filter(|_| class.has_batches()).map(|batch| batch.kind()) {
        None => {}
        Some(BatchKind::Geometric(mean)) => surges.extend(exponential_cells(mean * one_job, rate)),
        Some(BatchKind::Listed(sizes)) => {
            surges.extend(
                sizes
                    .iter()
                    .map(|&(size, p)| Cell { rate: rate * p, value: size as f64 * one_job }),
            );
        }
    }
    surges
}
