//! `mros`, and its special cases `dros`, `wfq` and `ros`.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use fairq_model::Schedule;

use super::one_at_a_time::Line;
use super::room;
use crate::{Job, Random};

struct Class {
    /// The first `limit` are eligible, in any order; the rest are in order of arrival.
    waiting: VecDeque<Job>,
    weight: f64,
    limit: usize,
}

impl Class {
    #[inline]
    fn eligible(&self) -> usize {
        self.waiting.len().min(self.limit)
    }
}

/// Draws a class by the total weight of its eligible jobs, then one of those jobs.
pub(super) struct Lottery {
    classes: Vec<Class>,
    /// A binary tree of sums with a leaf for each class. Sums are recomputed, so they never drift.
    odds: Vec<f64>,
    random: Random,
}

impl Lottery {
    pub fn new(schedule: &Schedule, random: Random) -> Self {
        let classes = schedule.shares().map(|share| Class {
            waiting: VecDeque::new(),
            weight: share.weight,
            limit: room(share.limit),
        });
        let odds = vec![0.0; 2 * classes.len().next_power_of_two()];
        Self { classes: classes.collect(), odds, random }
    }

    #[inline]
    fn update_odds(&mut self, class: usize) {
        let mut node = self.odds.len() / 2 + class;
        let mut sum = self.classes[class].weight * self.classes[class].eligible() as i64 as f64;
        while node > 1 {
            self.odds[node] = sum;
            sum += self.odds[node ^ 1];
            node /= 2;
        }
        self.odds[1] = sum;
    }

    #[inline]
    fn draw_class(&mut self) -> usize {
        let leaves = self.odds.len() / 2;
        let (mut node, mut point) = (1, self.random.uniform() * self.odds[1]);
        while node < leaves {
            let (left, right) = (self.odds[2 * node], self.odds[2 * node + 1]);
            // Rounding must not lead into a branch with no jobs.
            let goes_right = (point >= left) & (right > 0.0);
            point -= f64::from_bits(select_unpredictable(goes_right, left.to_bits(), 0));
            node = 2 * node + usize::from(goes_right);
        }
        node - leaves
    }
}

impl Line for Lottery {
    #[inline(always)]
    fn push(&mut self, job: Job) {
        self.classes[job.class()].waiting.push_back(job);
        self.update_odds(job.class());
    }

    #[inline(always)]
    fn pop(&mut self) -> Job {
        let index = self.draw_class();
        let class = &mut self.classes[index];
        let drawn = self.random.below(class.eligible());
        let job = class.waiting.swap_remove_front(drawn).expect("the class drawn has a job");
        self.update_odds(index);
        job
    }
}
