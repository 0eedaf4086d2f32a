//! A policy that fairq does not have: last come, first served, without preemption.
//!
//! Run it with `cargo run --release --example custom_policy`. The order of service ignores sizes,
//! so the mean sojourn times are those of `fcfs`, but their variances are far larger.

use fairq::distribution::Exponential;
use fairq::policy::{Completion, Job, Now, Policy};
use fairq::{Arrivals, Class, Discipline, Distribution, Queue, Scenario, Unwatched, report};

#[derive(Default)]
struct LastComeFirstServed {
    waiting: Vec<Job>,
    /// The job in service, and how long it waited.
    serving: Option<(Job, f64)>,
    remaining: f64,
}

impl Policy for LastComeFirstServed {
    fn admit(&mut self, job: Job, _: Now) {
        self.waiting.push(job);
    }

    fn choose(&mut self, now: Now) {
        if self.serving.is_none()
            && let Some(job) = self.waiting.pop()
        {
            self.remaining = job.service_time();
            self.serving = Some((job, now.age(&job)));
        }
    }

    fn next_completion(&self) -> f64 {
        if self.serving.is_some() { self.remaining } else { f64::INFINITY }
    }

    fn serve(&mut self, duration: f64, _: Now) {
        self.remaining -= duration;
    }

    fn complete(&mut self, _: f64, _: Now) -> Completion {
        let (job, wait) = self.serving.take().expect("a job was in service");
        Completion::uninterrupted(job, wait)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let size = |mean| Distribution::new(Exponential { mean });
    let batch = Class::new("batch", Arrivals::Poisson(0.2), size(2.0)?);
    let web = Class::new("web", Arrivals::Poisson(0.4), size(1.0)?);
    // The queue's own policy is set aside.
    let scenario = Scenario::new(Queue::builder(Discipline::Fcfs, vec![batch, web]).build()?);
    let run = fairq::run_with(&scenario, |_| LastComeFirstServed::default(), &Unwatched)?;
    print!("{}", report::table(&run.results));
    run.results.warnings.iter().for_each(|warning| eprintln!("warning: {}", warning.message));
    Ok(())
}
