use fairq_model::{Interrupted, Monitor};

use super::*;

fn to_precision(precision: f64, budget: u64) -> Scenario {
    let mut scenario = scenario(two_classes("dros", 0.7, exponential(1.0)), budget);
    (scenario.run.precision, scenario.run.confidence) = (Some(precision), 0.95);
    scenario
}

#[test]
fn a_run_stops_at_its_precision_or_says_that_it_could_not() {
    let results = run(&to_precision(0.003, 1_000_000_000));
    for class in ["a", "b"] {
        let mean = row(&results, class, Metric::MeanSojourn, None);
        assert!(mean.high.unwrap() - mean.low.unwrap() <= 0.006 * mean.value.unwrap());
    }
    let is_missed =
        |results: &Results| results.warnings.iter().any(|w| w.code == "precision-missed");
    let short = run(&to_precision(0.003, 50_000));
    assert!(!is_missed(&results) && is_missed(&short));
    assert!((50_000..55_000).contains(&short.jobs.unwrap()));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&to_precision(0.005, 1_000_000_000)))
    };
    assert_eq!(on(1), on(5));
}

#[test]
fn a_cancelled_run_ends() {
    struct Impatient;
    impl Monitor for Impatient {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let endless = scenario(two_classes("dps", 0.7, exponential(1.0)), u64::MAX);
    assert_eq!(fairq_study::run(&endless, &Impatient).err(), Some(Interrupted.into()));
}

#[test]
fn the_replications_average_to_the_plain_estimate() {
    let mut scenario = scenario(two_classes("gps", 0.5, exponential(1.0)), 320_000);
    scenario.run.estimator = Some(fairq_model::Estimator::Plain);
    let run = fairq_study::run(&scenario, &Unwatched).unwrap();
    let means: Vec<f64> =
        run.replication_rows().iter().map(|rows| rows[0].value.unwrap()).collect();
    let pooled = run.results.rows[0].value.unwrap();
    assert_eq!(means.len(), 32);
    assert!((means.iter().sum::<f64>() / 32.0 / pooled - 1.0).abs() < 2e-3);
}
