//! The fast ways to serve a queue against the general ones, on the same jobs.

use fairq_model::distribution::{Deterministic, Exponential, Lognormal, Uniform};
use fairq_model::{Arrivals, Batch, Class, Distribution, Law, MarkovianArrivals, Queue};

use super::*;
use crate::Instructions;
use crate::random::Purpose;
use crate::tally::assert_close;

/// One to four classes with any of several laws. Some have bursts, and some `batches`.
fn random_scenario(
    random: &mut Random,
    policy: Discipline,
    servers: u64,
    batches: bool,
) -> Scenario {
    let count = 1 + random.below(4);
    let class = |index: usize| {
        let (rate, mean) = (0.1 + random.uniform(), libm::exp(4.0 * random.uniform()));
        let laws: [Law; 4] = [
            Exponential { mean }.into(),
            Deterministic { value: mean }.into(),
            Uniform { min: 0.1 * mean, max: 1.9 * mean }.into(),
            Lognormal { mu: libm::log(mean), sigma: 1.0 }.into(),
        ];
        let size = Distribution::new(laws[random.below(4)].clone()).unwrap();
        let generator = [vec![-0.1, 0.1], vec![0.3, -0.3]];
        let arrivals = match random.below(8) {
            0 => Arrivals::Markovian(
                MarkovianArrivals::modulated(&[0.5 * rate, 3.0 * rate], &generator).unwrap(),
            ),
            _ => Arrivals::Poisson(rate),
        };
        let class = Class::new(index.to_string(), arrivals, size)
            .with_weight(libm::exp(5.0 * random.uniform()));
        if batches && random.below(8) == 0 {
            class.with_batch(Batch::geometric(2.5).unwrap())
        } else {
            class
        }
    };
    let queue = Queue::builder(policy, (0..count).map(class).collect()).servers(servers);
    let load = [0.01, 0.5, 0.8, 0.93, 0.98][random.below(5)];
    let mut scenario = Scenario::new(queue.load(Some(load)).build().unwrap());
    scenario.measure.tail_at = [vec![], vec![3.0, 40.0]][random.below(2)].clone();
    scenario
}

fn tally(simulator: &Simulator) -> Tally {
    simulator.simulate(Segment { replication: 0, start: 0, jobs: 20_000 }, &|_| Ok(())).unwrap()
}

#[test]
fn the_lanes_give_the_tally_of_the_event_loop() {
    let mut random = Random::new(Purpose::Pilot, &[1]);
    for policy in [Discipline::Dps, Discipline::Gps].repeat(30) {
        let scenario = random_scenario(&mut random, policy, 1, true);
        let mut simulator = Simulator::new(&scenario);
        let in_lanes = tally(&simulator);
        let Method::BusyPeriods(method) = &mut simulator.method else { panic!("one server") };
        assert!(method.service.take().is_some());
        assert_close(&in_lanes, &tally(&simulator), &scenario);
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    use Discipline::*;
    let mut random = Random::new(Purpose::Pilot, &[2]);
    for policy in [Dps, Gps, Dros, Wfq].repeat(10) {
        let simulator = Simulator::new(&random_scenario(&mut random, policy, 1, false));
        let widest = tally(&simulator);
        for set in Instructions::available() {
            set.choose();
            assert!(tally(&simulator) == widest, "{policy} with {}", set.name);
        }
    }
}

#[test]
fn the_recursion_gives_the_tally_of_the_second_engine() {
    let mut random = Random::new(Purpose::Pilot, &[3]);
    for servers in [2, 3, 8, 300].repeat(6) {
        let scenario = random_scenario(&mut random, Discipline::Fcfs, servers, true);
        let mut simulator = Simulator::new(&scenario);
        let by_recursion = tally(&simulator);
        let Method::WarmedUp(method) = &mut simulator.method else { panic!("several servers") };
        assert!(std::mem::take(&mut method.has_recursion));
        assert_close(&by_recursion, &tally(&simulator), &scenario);
    }
}

/// Short jobs that arrive late in the busy periods of long ones get tags with few good digits. Under
/// `ps`, a job with exponential sizes has its mean size still to go, whatever its age. The ratio has a
/// standard deviation near 0.5%, so the limit is six of those.
#[test]
fn a_class_of_tiny_jobs_has_the_right_workload() {
    let class = |name, rate, mean| {
        Class::new(name, Arrivals::Poisson(rate), Distribution::new(Exponential { mean }).unwrap())
    };
    let classes = vec![class("tiny", 1e-6, 1.0), class("huge", 1.6e-6, 5e5)];
    let mut simulator =
        Simulator::new(&Scenario::new(Queue::builder(Discipline::Ps, classes).build().unwrap()));
    for has_lanes in [true, false] {
        let segment = Segment { replication: 0, start: 0, jobs: 500_000 };
        let tiny = simulator.simulate(segment, &|_| Ok(())).unwrap().classes.remove(0);
        let ratio = tiny.sums.work_area / tiny.occupancy.area;
        assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
        let Method::BusyPeriods(method) = &mut simulator.method else { panic!("one server") };
        assert_eq!(method.service.take().is_some(), has_lanes);
    }
}
