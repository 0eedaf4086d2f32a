//! The lanes' lotteries against a naive one that is given the same draws.

use std::collections::VecDeque;

use fairq_model::{Discipline, Measure, Schedule, Share};

use super::*;
use crate::engine::Engine;
use crate::policies::{self, Arithmetic};
use crate::pool::Setup;
use crate::random::Purpose;
use crate::source::Lindley;
use crate::tally::assert_close;
use crate::{Completion, Job, Now, Policy};

/// Each eligible job's span runs down in a race, and the first to reach 0 is served.
struct Race {
    has_lines: bool,
    weights: Vec<f64>,
    random: Random,
    /// By class, with what is left of each span.
    waiting: Vec<VecDeque<(Job, f64)>>,
    /// With its wait, and the work that is left of it.
    served: Option<(Job, f64, f64)>,
}

impl Policy for Race {
    fn admit(&mut self, job: Job, _: Now) {
        let span = self.random.exponential() / self.weights[job.class()];
        self.waiting[job.class()].push_back((job, span));
    }

    fn choose(&mut self, now: Now) {
        if self.served.is_none() {
            let most = if self.has_lines { 1 } else { usize::MAX };
            let mut eligible: Vec<_> =
                self.waiting.iter_mut().flat_map(|line| line.iter_mut().take(most)).collect();
            let (job, least) = **eligible.iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            eligible.iter_mut().for_each(|other| other.1 -= least);
            self.waiting[job.class()].retain(|other| other.0 != job);
            self.served = Some((job, now.age(&job), job.size));
        }
    }

    fn next_completion(&self) -> f64 {
        self.served.map_or(f64::INFINITY, |(_, _, left)| left)
    }

    fn serve(&mut self, duration: f64, _: Now) {
        self.served.as_mut().unwrap().2 -= duration;
    }

    fn complete(&mut self, _: f64, _: Now) -> Completion {
        let (job, wait, _) = self.served.take().unwrap();
        Completion::uninterrupted(job, wait)
    }
}

#[test]
fn the_lanes_serve_the_winner_of_each_race() {
    let (points, mut random) =
        (Points::new(&Measure::default(), 1.0, 7), Random::new(Purpose::Jobs, &[1]));
    for (classes, has_lines) in
        (1..=MOST_CLASSES).flat_map(|classes| [(classes, false), (classes, true)])
    {
        let weights: Vec<f64> = (0..classes).map(|_| libm::exp(5.0 * random.uniform())).collect();
        let mut lindley = Lindley::default();
        // At this load no busy period is long, so the lanes make every draw.
        let arrive = |_| {
            lindley.arrive(
                1.5 * random.exponential(),
                random.below(classes) as u32,
                random.exponential(),
            )
        };
        let arrivals: Vec<_> = (0..20_000).map(arrive).collect();
        let (draws, waiting) = (Random::new(Purpose::Lanes, &[1]), vec![VecDeque::new(); classes]);
        let race = || Race {
            has_lines,
            weights: weights.clone(),
            random: draws.clone(),
            waiting: waiting.clone(),
            served: None,
        };

        let (mut naive, mut expected) =
            (Sieve::new(Engine::boxed(race()), false), Collector::new(&points, classes));
        arrivals.chunks(LONGEST).for_each(|chunk| naive.feed(chunk, 0.0, &mut expected));
        naive.drain(&mut expected);

        let service = Service { shares: false, has_lines, sifts: classes % 2 == 0 };
        let mut lanes = Lanes::new(Engine::boxed(race()), service, weights.clone(), draws.clone());
        let mut found = Collector::new(&points, classes);
        arrivals
            .chunks(1 + random.below(LONGEST))
            .for_each(|chunk| lanes.feed(chunk, 0.0, &mut found));
        lanes.drain(&mut found);
        assert_close(&found.finish(), &expected.finish(), &service);
    }
}

/// Jobs that arrive together make the deepest queue that a busy period can have.
#[test]
fn busy_periods_around_the_longest_are_served_whole() {
    let points = Points::new(&Measure::default(), 1.0, 7);
    let schedule =
        Schedule::new(Discipline::Ps, vec![Share { weight: 1.0, limit: None }], None).unwrap();
    let setup = Setup { schedule: &schedule, pool: &Default::default(), speed: 1.0 };
    for jobs in LONGEST - 2..LONGEST + 3 {
        let mut lindley = Lindley::default();
        let mut arrive = |job: usize| {
            lindley.arrive_or_join(if job == 0 { 1e6 } else { 0.0 }, 0, (jobs - job) as f64)
        };
        let arrivals: Vec<_> = (0..40 * jobs).map(|job| arrive(job % jobs)).collect();
        let random = Random::new(Purpose::Lanes, &[1]);
        let event_loop = policies::engine(setup, Arithmetic::Quick, &[], random.clone());
        let mut lanes = Lanes::new(
            event_loop,
            Service { shares: true, has_lines: false, sifts: false },
            vec![1.0],
            random,
        );
        let mut collector = Collector::new(&points, 1);
        arrivals.chunks(256).for_each(|chunk| lanes.feed(chunk, 0.0, &mut collector));
        lanes.drain(&mut collector);
        // Under `ps`, a job of size `x` leaves when each job has had the lesser of its size and `x`.
        let sojourns: usize =
            (1..=jobs).flat_map(|x| (1..=jobs).map(move |size| size.min(x))).sum();
        let found = collector.finish().classes[0].sums.sojourn / (40 * sojourns) as f64;
        assert!((found - 1.0).abs() < 1e-10, "{jobs} jobs: {found}");
    }
}
