//! Three policies written the plain way, each with a fault that can be switched on.

use fairq::Queue;
use fairq::policy::{Completion, Job, Now, Policy, Random};

#[derive(Debug, Clone, Copy)]
pub enum Rule {
    /// Its fault is to ignore the weights.
    Dps,
    /// Its fault is to draw the class without regard to how many of its jobs wait.
    Dros,
    /// Its fault is to serve each class last come, first served.
    Gps,
}

struct Present {
    job: Job,
    remaining: f64,
    /// Known once it has been served.
    wait: Option<f64>,
    rate: f64,
}

pub struct Server {
    rule: Rule,
    is_broken: bool,
    weights: Vec<f64>,
    random: Random,
    /// In order of arrival.
    jobs: Vec<Present>,
}

impl Server {
    pub fn new(rule: Rule, is_broken: bool, queue: &Queue, random: Random) -> Self {
        let weights = (0..queue.classes().len()).map(|class| queue.weight(class)).collect();
        Self { rule, is_broken, weights, random, jobs: Vec::new() }
    }

    fn classmates(&self, index: usize) -> impl Iterator<Item = usize> {
        let class = self.jobs[index].job.class();
        (0..self.jobs.len()).filter(move |&other| self.jobs[other].job.class() == class)
    }

    fn is_started(&self, index: usize) -> bool {
        self.jobs[index].wait.is_some()
    }

    /// The job's part of the server or, under DROS, of the draw.
    fn claim(&self, index: usize) -> f64 {
        let weight = self.weights[self.jobs[index].job.class()];
        match (self.rule, self.is_broken) {
            (Rule::Dps | Rule::Dros, false) => weight,
            (Rule::Dps, true) => 1.0,
            (Rule::Dros, true) => weight / self.classmates(index).count() as f64,
            (Rule::Gps, is_broken) => {
                let started = self.classmates(index).find(|&other| self.is_started(other));
                let mut line = self.classmates(index);
                let next = if is_broken { line.last() } else { line.next() };
                if started.or(next) == Some(index) { weight } else { 0.0 }
            }
        }
    }

    fn draw(&mut self) -> usize {
        let total: f64 = (0..self.jobs.len()).map(|index| self.claim(index)).sum();
        let mut ticket = total * self.random.uniform();
        let wins = |&index: &usize| {
            ticket -= self.claim(index);
            ticket < 0.0
        };
        (0..self.jobs.len()).find(wins).unwrap_or(0)
    }

    /// The job that is done first, and how soon.
    fn first_done(&self) -> Option<(usize, f64)> {
        let served = self.jobs.iter().enumerate().filter(|(_, present)| present.rate > 0.0);
        let times = served.map(|(index, present)| (index, present.remaining / present.rate));
        times.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Policy for Server {
    fn admit(&mut self, job: Job, _: Now) {
        self.jobs.push(Present { job, remaining: job.service_time(), wait: None, rate: 0.0 });
    }

    fn choose(&mut self, now: Now) {
        let all = 0..self.jobs.len();
        if let Rule::Dros = self.rule {
            let started = all.clone().find(|&index| self.is_started(index));
            let chosen = started.unwrap_or_else(|| self.draw());
            self.jobs[chosen].rate = 1.0;
        } else {
            let total: f64 = all.clone().map(|index| self.claim(index)).sum();
            all.for_each(|index| self.jobs[index].rate = self.claim(index) / total);
        }
        for present in self.jobs.iter_mut().filter(|present| present.rate > 0.0) {
            present.wait.get_or_insert(now.age(&present.job));
        }
    }

    fn next_completion(&self) -> f64 {
        self.first_done().map_or(f64::INFINITY, |(_, time)| time)
    }

    fn serve(&mut self, duration: f64, _: Now) {
        for present in &mut self.jobs {
            present.remaining = (present.remaining - present.rate * duration).max(0.0);
        }
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        let (index, _) = self.first_done().expect("a job is in service");
        self.serve(duration, now);
        let Present { job, wait, .. } = self.jobs.remove(index);
        Completion::new(job, wait.expect("it was served"))
    }
}
