//! The estimand of a claim: the quantity that it is about, over the whole run or in one window.

use fairq_model::{Results, Row, Scenario};

use crate::{Measured, Quantity, Simulation};

/// One of a scenario's windows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Window {
    pub index: usize,
    pub ends: (f64, f64),
}

impl Window {
    pub fn all(scenario: &Scenario) -> Vec<Self> {
        scenario.windows().into_iter().zip(0..).map(|(ends, index)| Self { index, ends }).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Estimand {
    pub quantity: Quantity,
    /// `None` for the whole run.
    pub window: Option<Window>,
}

impl Estimand {
    pub fn ends(&self) -> Option<(f64, f64)> {
        self.window.map(|window| window.ends)
    }

    /// Its most accurate row in `results`, which are those of `scenario`.
    pub fn row<'a>(&self, scenario: &Scenario, results: &'a Results) -> Option<&'a Row> {
        let Quantity { metric, at, .. } = self.quantity;
        let class = self.quantity.class_name(&scenario.queue);
        let Some((from, _)) = self.ends() else { return results.row(class, metric, at) };
        let later = &results.windows[results.windows.partition_point(|it| it.from < from)..];
        let rows = later.iter().take_while(|it| it.from == from);
        rows.map(|it| &it.row).find(|row| row.is(class, metric, at))
    }
}

/// An estimate for each of `estimands`, in their order, with intervals at level `confidence`.
pub(super) fn measure(
    simulation: &Simulation,
    estimands: &[Estimand],
    confidence: f64,
) -> Vec<Measured> {
    // Each window is analysed once.
    let window = |&place: &usize| estimands[place].window.map(|window| window.index);
    let mut places: Vec<usize> = (0..estimands.len()).collect();
    places.sort_by_key(window);
    let mut found = Vec::new();
    for places in places.chunk_by(|a, b| window(a) == window(b)) {
        let quantities: Vec<_> = places.iter().map(|&place| estimands[place].quantity).collect();
        let measured = match window(&places[0]) {
            None => simulation.measure(&quantities, confidence),
            Some(index) => simulation.measure_window(index, &quantities, confidence),
        };
        found.extend(places.iter().zip(measured));
    }
    found.sort_by_key(|(place, _)| **place);
    found.into_iter().map(|(_, measured)| measured).collect()
}
