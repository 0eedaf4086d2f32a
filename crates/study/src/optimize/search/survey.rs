//! Where descents start.

use super::descent::settle;
use super::terrain::{Spot, Terrain, rounded, weights_at};
use crate::optimize::gauge::{Gauge, Reading, Stop, each};
use crate::optimize::objective::Cost;
use crate::optimize::pace::Pace;
use crate::optimize::problem::Problem;

/// Readings at weights that are spread over what is allowed. The first weights are equal.
pub(super) struct Survey {
    weights: Vec<Vec<f64>>,
    pub readings: Vec<Reading>,
}

impl Survey {
    /// Equal weights; the order of the c-mu rule; and each class with a target put first.
    pub fn take(problem: &Problem, gauge: Gauge, pace: &Pace) -> Result<Self, Stop> {
        let (classes, span) = (problem.classes(), problem.max_ratio.ln());
        let below = |k| (0..classes).filter(|&j| problem.index(j) < problem.index(k)).count();
        let ladder = (0..classes).map(|k| below(k) as f64 / (classes - 1).max(1) as f64).collect();
        let favoured = problem.targets.iter().filter_map(|target| target.quantity.class);
        let alone = |class| (0..classes).map(|k| f64::from(u8::from(k == class))).collect();
        let shapes: Vec<Vec<f64>> = [ladder].into_iter().chain(favoured.map(alone)).collect();
        let places = [span, span / 3.0].into_iter().flat_map(|height| {
            shapes.iter().map(move |shape| shape.iter().map(|x| x * height).collect())
        });
        let mut survey = Self { weights: Vec::new(), readings: Vec::new() };
        // Where no formula applies, one reading shows it.
        survey.add(problem, gauge, [vec![0.0; classes]], pace)?;
        survey.add(problem, gauge, places, pace)?;
        Ok(survey)
    }

    /// Adds `count` points of Roberts's low-discrepancy sequence.
    pub fn scatter(
        &mut self,
        problem: &Problem,
        gauge: Gauge,
        count: usize,
        pace: &Pace,
    ) -> Result<(), Stop> {
        let (classes, span) = (problem.classes() as i32, problem.max_ratio.ln());
        let root = (0..30).fold(2.0, |x: f64, _| (1.0 + x).powf(1.0 / f64::from(classes + 1)));
        let place = |n| (1..=classes).map(|k| span * (n as f64 / root.powi(k)).fract()).collect();
        self.add(problem, gauge, (1..=count).map(place), pace)
    }

    fn add(
        &mut self,
        problem: &Problem,
        gauge: Gauge,
        places: impl IntoIterator<Item = Vec<f64>>,
        pace: &Pace,
    ) -> Result<(), Stop> {
        let known = self.weights.len();
        for place in places {
            let tidy = |weight| rounded(weight, 3, f64::round).min(problem.max_ratio);
            let weights = weights_at(&place).into_iter().map(tidy).collect();
            if !self.weights.contains(&weights) {
                self.weights.push(weights);
            }
        }
        let read = |weights: &Vec<f64>| gauge.read(problem, problem.weighted(weights), pace);
        self.readings.extend(each(&self.weights[known..], read)?);
        Ok(())
    }

    pub fn cost(&self, problem: &Problem) -> Cost {
        Cost::new(problem, &self.readings)
    }

    /// The best end of the descents from equal weights, and from the `count` best other spots.
    pub fn descend(self, terrain: &Terrain, count: usize) -> Result<Spot, Stop> {
        let spots = self.weights.into_iter().zip(self.readings);
        let mut starts: Vec<Spot> = spots.map(|(w, reading)| terrain.spot(w, reading)).collect();
        starts[1..].sort_by(Spot::rank);
        starts.truncate(1 + count);
        let ends = each(&starts, |start| settle(terrain, start.clone()))?;
        Ok(ends.into_iter().min_by(Spot::rank).expect("equal weights are always a start"))
    }
}
