//! Control variates: sums whose expectations are known under every policy.
//!
//! In heavy traffic a sojourn is nearly proportional to the workload found times the job's size, and
//! those two are independent under every policy. What is left is the noise of the workload itself. In
//! M/G/1 its mean is known. Elsewhere it is explained by the arrivals' *innovations*: the work that
//! each brings beyond what could be expected, which has mean 0.

use fairq_model::math::square;
use fairq_model::{Assumptions, Feature, Queue};
use fairq_sim::{Sums, Tally};
use fairq_stats::{Control, Design, Estimate};

/// Fewer replications leave too few degrees of freedom for the regression.
pub(super) const LEAST_REPLICATIONS: usize = 20;

/// Losses and closed classes hold the workload down, so that its noise is not what matters.
pub(super) const ASSUMPTIONS: Assumptions = Assumptions::ANY_POLICY.allowing(&[
    Feature::RenewalArrivals,
    Feature::MarkovianArrivals,
    Feature::Batches,
    Feature::SeveralServers,
    Feature::Speedup,
]);

pub(super) struct Controls<'a> {
    queue: &'a Queue,
    tallies: &'a [Tally],
    /// Whether the mean workload is known, from the formula of Pollaczek and Khinchine.
    pub knows_workload: bool,
    /// The workload found against that mean, or else the two sums of innovations.
    workload: Vec<Control>,
    /// The workload found times the size, against the same with the class's mean size.
    work_brought: Control,
}

fn mean_service(queue: &Queue, class: usize) -> f64 {
    queue.classes()[class].size.mean() / queue.lone_speed()
}

/// A control summed over `classes`, from each one's observed and expected sums.
fn control(
    tallies: &[Tally],
    classes: std::ops::Range<usize>,
    terms: impl Fn(usize, &Sums) -> [f64; 2],
) -> Control {
    let totals = tallies.iter().map(|tally| {
        let terms = classes.clone().map(|class| terms(class, &tally.classes[class].sums));
        terms.fold((0.0, 0.0), |totals, term| (totals.0 + term[0], totals.1 + term[1]))
    });
    let (observed, expected) = totals.unzip();
    Control { observed, expected }
}

impl<'a> Controls<'a> {
    /// `conserves_work` is whether the policy is known never to leave a lone server idle.
    pub fn new(queue: &'a Queue, tallies: &'a [Tally], conserves_work: bool) -> Self {
        let arriving = queue.classes().iter().filter(|class| class.arrives());
        let squares = arriving.map(|class| class.arrival_rate() * class.size.moment(2));
        let mean_workload =
            squares.sum::<f64>() / square(queue.capacity()) / (2.0 * (1.0 - queue.load()));
        let all = 0..queue.classes().len();
        let knows_workload = conserves_work && Assumptions::ANY_POLICY.hold_for(queue);
        let of_mean_zero = |sum: fn(&Tally) -> f64| Control {
            observed: tallies.iter().map(sum).collect(),
            expected: vec![0.0; tallies.len()],
        };
        Self {
            queue,
            tallies,
            knows_workload,
            workload: match knows_workload {
                true => {
                    vec![control(tallies, all.clone(), |_, it| [it.seen, mean_workload * it.jobs])]
                }
                false => {
                    vec![of_mean_zero(|it| it.square_innovation), of_mean_zero(|it| it.innovation)]
                }
            },
            work_brought: control(tallies, all, |class, sums| {
                [sums.seen_size, mean_service(queue, class) * sums.seen]
            }),
        }
    }

    /// The mean workload that arrivals found.
    pub fn workload(&self) -> Estimate {
        let seen = |tally: &Tally| tally.classes.iter().map(|class| class.sums.seen).sum();
        let sums: Vec<_> = self.tallies.iter().map(|it| [seen(it), it.jobs() as f64]).collect();
        Design::plain(sums.len()).ratio(&sums)
    }

    /// The regression for the metrics of `classes`: one class, or all.
    pub fn design(&self, classes: std::ops::Range<usize>) -> Design {
        let (queue, tallies) = (self.queue, self.tallies);
        let own_work = control(tallies, classes.clone(), |class, sums| {
            [sums.seen_size, mean_service(queue, class) * sums.seen]
                .map(|sum| sum / queue.weight(class))
        });
        let own_size = control(tallies, classes, |class, sums| {
            [sums.size, mean_service(queue, class) * sums.jobs]
        });
        let controls =
            [self.workload.clone(), vec![own_work, self.work_brought.clone(), own_size]].concat();
        Design::controlled(tallies.len(), &controls)
    }
}
