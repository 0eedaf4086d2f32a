//! What a library user can get wrong.

use fairq_model::{Scenario, Unwatched};
use fairq_sim::{Completion, Job, Now, Policy};
use fairq_study::{RunError, run, run_with};

use crate::{exponential, scenario, two_classes};

/// Last come, first served, with preemption: at this `speed`, and claiming this `wait` for all.
struct Stack {
    jobs: Vec<(Job, f64)>,
    speed: f64,
    wait: f64,
}

impl Policy for Stack {
    fn admit(&mut self, job: Job, _: Now) {
        self.jobs.push((job, job.service_time() / self.speed));
    }

    fn next_completion(&self) -> f64 {
        self.jobs.last().map_or(f64::INFINITY, |(_, left)| *left)
    }

    fn serve(&mut self, duration: f64, _: Now) {
        self.jobs.last_mut().unwrap().1 -= duration;
    }

    fn complete(&mut self, _: f64, _: Now) -> Completion {
        Completion::new(self.jobs.pop().unwrap().0, self.wait)
    }
}

fn short() -> Scenario {
    scenario(two_classes("ps", 0.5, exponential(1.0)), 1000)
}

fn stacked(scenario: &Scenario, speed: f64, wait: f64) -> Option<RunError> {
    run_with(scenario, move |_| Stack { jobs: Vec::new(), speed, wait }, &Unwatched).err()
}

#[test]
fn a_setting_out_of_range_is_refused_by_name() {
    let refused = |key: &str, spoil: fn(&mut Scenario)| {
        let mut scenario = short();
        spoil(&mut scenario);
        for error in [run(&scenario, &Unwatched).err(), stacked(&scenario, 1.0, 0.0)] {
            assert!(matches!(&error, Some(RunError::Invalid(it)) if it.key == key), "{error:?}");
        }
    };
    assert!(stacked(&short(), 1.0, 0.0).is_none());
    refused("replications", |it| it.run.replications = 0);
    refused("confidence", |it| it.run.confidence = 95.0);
    refused("precision", |it| it.run.precision = Some(f64::NAN));
    refused("jobs", |it| it.run.jobs = Some(0));
    refused("quantiles", |it| it.measure.quantiles = Some(vec![99.0]));
    refused("tail_at", |it| it.measure.tail_at = vec![-1.0]);
}

#[test]
#[should_panic(expected = "does not conserve work")]
fn a_policy_that_idles_is_stopped() {
    stacked(&short(), 0.9, 0.0);
}

#[test]
#[should_panic(expected = "a wait of -1")]
fn a_negative_wait_is_stopped() {
    stacked(&short(), 1.0, -1.0);
}

#[test]
#[should_panic(expected = "a wait of 1000")]
fn a_wait_longer_than_the_sojourn_is_stopped() {
    stacked(&short(), 1.0, 1000.0);
}
