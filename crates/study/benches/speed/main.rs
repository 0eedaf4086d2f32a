//! The simulator's speed, as ratios measured in one run.
//!
//! `cargo bench -p fairq-study --bench speed [-- throughput | pools | threads | answer | controls | replay]`

mod scenarios;
mod yardsticks;

use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

use fairq_model::Discipline::{self, Dps};
use fairq_model::{Estimator, Metric, Scenario, Trace, TraceJob, Unwatched};
use fairq_sim::Instructions;
use fairq_study::{Quantity, ReplaySettings, Simulation, replay, run};
use scenarios::{exponential, scenario};

const JOBS: u64 = 5_000_000;
const ROUNDS: usize = 12;

/// The least of several times, which is the one that other programs disturbed least.
fn seconds<T>(work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Something to time, which gives the jobs that it did.
struct Entrant {
    name: String,
    /// The name of the entrant that it is compared with.
    yardstick: String,
    work: Box<dyn Fn() -> u64>,
}

fn entrant(name: &str, yardstick: &str, work: impl Fn() -> u64 + 'static) -> Entrant {
    Entrant { name: name.into(), yardstick: yardstick.into(), work: Box::new(work) }
}

/// From the scenario to its rows.
fn simulation(mut scenario: Scenario, jobs: u64, threads: usize) -> impl Fn() -> u64 {
    scenario.run.jobs = Some(jobs);
    move || on_threads(threads, || run(&scenario, &Unwatched).unwrap().results.jobs.unwrap_or(0))
}

/// Prints each one's best rate. They take turns, so that a slow spell of the machine hits them all.
fn race(entrants: &[Entrant]) {
    let mut rates = HashMap::<&str, f64>::new();
    for Entrant { name, work, .. } in (0..ROUNDS).flat_map(|_| entrants) {
        let start = Instant::now();
        let rate = work() as f64 / start.elapsed().as_secs_f64() / 1e6;
        rates.entry(name).and_modify(|best| *best = best.max(rate)).or_insert(rate);
    }
    for Entrant { name, yardstick, .. } in entrants {
        let (rate, its_rate) = (rates[name.as_str()], rates[yardstick.as_str()]);
        println!("{name:<26} {rate:6.1} M jobs/s  {:5.2} x {yardstick}", rate / its_rate);
    }
}

fn throughput() {
    let widest = Instructions::available().last().unwrap();
    let (floor, dps) = ("random numbers only", &format!("dps, load 0.8, {}", widest.name));
    let mut entrants = vec![entrant(floor, floor, || {
        black_box(yardsticks::random_numbers(black_box(JOBS)));
        JOBS
    })];
    for load in [0.5, 0.8, 0.99] {
        let bare = format!("bare loop, load {load}");
        entrants.push(entrant(&bare, floor, move || {
            black_box(yardsticks::bare_loop(JOBS, black_box(load)));
            JOBS
        }));
        // The widest instructions come last, and so stay chosen for the other entrants.
        for set in Instructions::available() {
            let work = simulation(scenario(Dps, load, exponential(), 2), JOBS, 1);
            entrants.push(entrant(&format!("dps, load {load}, {}", set.name), &bare, move || {
                set.choose();
                work()
            }));
        }
    }
    for policy in [Discipline::Gps, Discipline::Dros, Discipline::Wfq, Discipline::Fcfs] {
        let work = simulation(scenario(policy, 0.8, exponential(), 2), JOBS, 1);
        entrants.push(entrant(policy.name(), dps, work));
    }
    for (name, size) in scenarios::sizes() {
        let work = simulation(scenario(Dps, 0.8, size, 2), JOBS, 1);
        entrants.push(entrant(&format!("{name} sizes"), dps, work));
    }
    entrants.push(entrant(
        "8 classes",
        dps,
        simulation(scenario(Dps, 0.8, exponential(), 8), JOBS, 1),
    ));
    let work = simulation(scenario(Dps, 0.8, exponential(), 1000), 6 * JOBS, 1);
    entrants.push(entrant("1,000 classes", dps, work));
    race(&entrants);
}

/// The second engine and the bursty sources, at load 0.8.
fn pools() {
    let (bare, dps) = ("bare loop, load 0.8", "dps, load 0.8");
    let plain = || scenario(Dps, 0.8, exponential(), 2);
    let mut entrants = vec![
        entrant(bare, bare, || {
            black_box(yardsticks::bare_loop(JOBS, black_box(0.8)));
            JOBS
        }),
        entrant(dps, bare, simulation(plain(), JOBS, 1)),
        entrant("MMPP arrivals", dps, simulation(scenarios::bursty(plain()), JOBS, 1)),
    ];
    for (name, policy, timeout) in [
        ("fcfs", Discipline::Fcfs, None),
        ("wfq", Discipline::Wfq, None),
        ("dps, timeouts", Dps, Some(20.0)),
    ] {
        let on = |servers| simulation(scenarios::pool(policy, 0.8, servers, timeout), JOBS, 1);
        let eight = format!("{name}, 8");
        entrants.push(entrant(&eight, bare, on(8)));
        entrants.push(entrant(&format!("{name}, 1,000"), &eight, on(1000)));
    }
    race(&entrants);
}

/// How many times smaller the controls make the variance of the mean sojourn, at load 0.95.
fn controls() {
    const SEEDS: u64 = 10;
    let fcfs = || scenario(Discipline::Fcfs, 0.95, exponential(), 1);
    let cases = [
        ("gamma gaps", scenarios::gamma_gaps(fcfs())),
        ("MMPP", scenarios::bursty(fcfs())),
        ("8 servers", scenarios::pool(Discipline::Fcfs, 0.95, 8, None)),
    ];
    for (name, mut scenario) in cases {
        let (mean, mut variances) =
            (Quantity { class: None, metric: Metric::MeanSojourn, at: None }, [0.0; 2]);
        for seed in 1..=SEEDS {
            scenario.run.seed = seed;
            let mut simulation = Simulation::new(&scenario);
            simulation.extend(2 * JOBS, &Unwatched).unwrap();
            for (variance, estimator) in
                variances.iter_mut().zip([Estimator::Plain, Estimator::Controlled])
            {
                simulation.set_estimator(estimator);
                let estimate = simulation.measure(&[mean], 0.95).remove(0).estimate.unwrap();
                *variance += estimate.standard_error().powi(2);
            }
        }
        println!("controls, {name:<10}  {:4.0} times less variance", variances[0] / variances[1]);
    }
}

fn threads() {
    let on = |threads| simulation(scenario(Dps, 0.8, exponential(), 2), 4 * JOBS, threads);
    race(&[
        entrant("one thread", "one thread", on(1)),
        entrant("two threads", "one thread", on(2)),
    ]);
}

/// The time to a 1% interval on both means, averaged over seeds.
fn time_to_answer() {
    for (load, plain_seeds) in [(0.8, 10), (0.95, 3), (0.99, 1)] {
        let mean_time = |estimator, seeds: u64| {
            let mut scenario = scenario(Dps, load, exponential(), 2);
            (scenario.run.precision, scenario.run.jobs) = (Some(0.01), Some(u64::MAX));
            scenario.run.estimator = Some(estimator);
            let start = Instant::now();
            for seed in 1..=seeds {
                scenario.run.seed = seed;
                on_threads(1, || black_box(run(&scenario, &Unwatched).unwrap().results));
            }
            start.elapsed().as_secs_f64() / seeds as f64
        };
        let (plain, controlled) =
            (mean_time(Estimator::Plain, plain_seeds), mean_time(Estimator::Controlled, 10));
        let gain = plain / controlled;
        println!(
            "1% at load {load:<4}  plain {plain:8.3} s  controlled {controlled:6.3} s  {gain:4.0} x sooner"
        );
    }
}

fn replays() {
    for (name, gap) in [("steady", 2.5), ("all at once", 0.0)] {
        for policy in [Dps, Discipline::Pgps, Discipline::Srpt] {
            let nanoseconds = [100_000_u32, 1_000_000].map(|count| {
                let job = |n: u32| TraceJob {
                    arrival: gap * f64::from(n),
                    size: f64::from(n.wrapping_mul(2_654_435_761) >> 20) / 1024.0,
                    class: n % 2,
                };
                let trace = Trace::new(vec!["a".into(), "b".into()], (0..count).map(job).collect());
                let settings = ReplaySettings::new(policy);
                seconds(|| replay(&trace, &settings, &Unwatched).unwrap()) * 1e9 / f64::from(count)
            });
            let [short, long] = nanoseconds;
            println!(
                "replay, {name:<11} {policy:<4}  {short:4.0} ns a job at 1e5 jobs, {long:4.0} at 1e6"
            );
        }
    }
}

/// A yardstick that simulated something else would make every ratio meaningless.
fn check_the_bare_loop() {
    let results = run(&scenario(Dps, 0.8, exponential(), 2), &Unwatched).unwrap().results;
    for (class, bare) in ["0", "1"].into_iter().zip(yardsticks::bare_loop(JOBS, 0.8)) {
        let ours = results.row(class, Metric::MeanSojourn, None).and_then(|row| row.value).unwrap();
        assert!((bare / ours - 1.0).abs() < 0.03, "the bare loop gives {bare}, not {ours}");
    }
}

fn main() {
    let parts: [(&str, fn()); 6] = [
        ("throughput", throughput),
        ("pools", pools),
        ("controls", controls),
        ("threads", threads),
        ("replay", replays),
        ("answer", time_to_answer),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    check_the_bare_loop();
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            part();
        }
    }
}
