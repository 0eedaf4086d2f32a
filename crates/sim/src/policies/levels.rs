//! Classes ranked by weight.

use std::collections::BinaryHeap;

use fairq_model::Schedule;

use super::weights;

/// One `T` for each distinct weight, and which of them hold jobs.
pub(super) struct Levels<T> {
    /// By ascending weight.
    levels: Vec<T>,
    level_of: Vec<usize>,
    occupied: BinaryHeap<usize>,
    is_occupied: Vec<bool>,
}

impl<T> Levels<T> {
    pub fn new(schedule: &Schedule, level: impl Fn() -> T) -> Self {
        let weights = weights(schedule);
        let mut distinct = weights.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        Self {
            levels: distinct.iter().map(|_| level()).collect(),
            level_of: weights.iter().map(|w| distinct.partition_point(|other| other < w)).collect(),
            occupied: BinaryHeap::new(),
            is_occupied: vec![false; distinct.len()],
        }
    }

    /// The level of `class`, which is about to get a job.
    #[inline]
    pub fn occupy(&mut self, class: usize) -> &mut T {
        let level = self.level_of[class];
        if !std::mem::replace(&mut self.is_occupied[level], true) {
            self.occupied.push(level);
        }
        &mut self.levels[level]
    }

    /// The highest level that holds jobs.
    #[inline]
    pub fn top(&self) -> Option<&T> {
        Some(&self.levels[*self.occupied.peek()?])
    }

    #[inline]
    pub fn top_mut(&mut self) -> Option<&mut T> {
        Some(&mut self.levels[*self.occupied.peek()?])
    }

    /// The highest level has lost its last job.
    #[inline]
    pub fn vacate_top(&mut self) {
        if let Some(level) = self.occupied.pop() {
            self.is_occupied[level] = false;
        }
    }
}
