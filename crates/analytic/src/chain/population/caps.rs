//! The truncation: a cap on each free phase, on each gate's jobs, and on all jobs together.

use crate::chain::linear::Shape;
use crate::chain::model::Model;
use crate::chain::state::State;

/// A limit on the number of jobs in some places.
#[derive(Debug, Clone)]
pub(super) struct Cap {
    pub places: Vec<usize>,
    pub most: usize,
    /// How many of these jobs can be in service.
    served: usize,
}

/// The caps of the phases and gates, which share no place, and last the cap on the total.
#[derive(Debug, Clone)]
pub(super) struct Caps(pub Vec<Cap>);

impl Caps {
    /// Caps that would lose about `loss` under plain processor sharing, where counts are geometric.
    pub fn guess(model: &Model, loss: f64) -> Self {
        let cap = |places: Vec<usize>, served| {
            let load: f64 =
                places.iter().filter_map(|&p| model.phases.get(p)).map(|p| p.load).sum();
            let most = (10.0 / (loss * model.idle)).ln() / (model.idle / load).ln_1p();
            Cap { places, most: (most as usize).max(1), served }
        };
        let free = (0..model.phases.len()).filter(|&phase| model.gate_of(phase).is_none());
        let mut caps: Vec<Cap> = free.map(|phase| cap(vec![phase], 0)).collect();
        for gate in &model.gates {
            caps.push(cap(gate.phases.clone().chain([gate.room]).collect(), gate.limit));
        }
        caps.push(cap((0..model.places()).collect(), 0));
        Self(caps)
    }

    pub fn contain(&self, model: &Model, state: State) -> bool {
        self.0.iter().all(|cap| model.packing.sum(state, cap.places.iter().copied()) <= cap.most)
    }

    /// The most jobs that one place can hold.
    pub fn largest_count(&self) -> usize {
        let (total, parts) = self.split();
        parts.iter().map(|cap| cap.most).max().unwrap_or(0).min(total)
    }

    /// The size of the chain, counted without listing its states.
    pub fn shape(&self, model: &Model) -> Shape {
        let (total, parts) = self.split();
        let mut levels = vec![0.0; total.min(parts.iter().map(|cap| cap.most).sum()) + 1];
        levels[0] = 1.0;
        for cap in parts {
            levels = cap.spread(&levels);
        }
        let states: f64 = levels.iter().sum();
        let width = 2.0 * levels.iter().map(|level| level * level).sum::<f64>() / states;
        Shape { states, width, product_work: states * (0.7 * model.degree() + 2.0) }
    }

    fn split(&self) -> (usize, &[Cap]) {
        let last = self.0.len() - 1;
        (self.0[last].most, &self.0[..last])
    }
}

impl Cap {
    /// The number of states with each total once these places are added to those of `levels`.
    fn spread(&self, levels: &[f64]) -> Vec<f64> {
        // The ways to put n jobs here change with n only while more than one phase is filling,
        // and at the cap. So convolve with the changes, and accumulate.
        let other_phases = self.places.len().saturating_sub(2);
        let filling = if other_phases == 0 { 0 } else { self.served.min(self.most).min(1000) };
        let (mut changes, mut ways) = (vec![(0, 1.0)], 1.0);
        for jobs in 1..=filling {
            let more = ways * other_phases as f64 / jobs as f64;
            changes.push((jobs, more));
            ways += more;
        }
        changes.push((self.most + 1, -ways));
        let change = |total: usize| -> f64 {
            let reached = changes.iter().take_while(|&&(jobs, _)| jobs <= total);
            reached.map(|&(jobs, change)| change * levels[total - jobs]).sum()
        };
        let accumulate = |sum: &mut f64, total| {
            *sum += change(total);
            Some(*sum)
        };
        (0..levels.len()).scan(0.0, accumulate).collect()
    }
}
