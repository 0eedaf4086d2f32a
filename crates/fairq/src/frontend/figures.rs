//! The `[[plot]]` tables, for the commands that are not campaigns.

use fairq_input::{Document, Points};
use fairq_model::{PointInputs, PointResults, Results, Sweep};
use fairq_report::{CampaignResults, Page};

use super::Result;

/// `page` with the figures that `document` asks of `results`, which leave any sweep aside.
pub fn of_results(document: &Document, results: &Results, mut page: Page) -> Result<Page> {
    let figures = document.figures()?;
    if !figures.is_empty() {
        let point = PointResults { point: Default::default(), outcome: Ok(results.clone()) };
        let sweep = Sweep::new(results.scenario.clone(), vec![point]);
        let mut drawn = CampaignResults::new(sweep, Vec::new(), vec![inputs(document)]);
        (drawn.figures, drawn.ignored_keys) = (figures, axes(&document.points()?).concat());
        drawn.add_figures(&mut page);
    }
    Ok(page)
}

/// `page` with the figures that `document` asks of its `sweep`.
pub fn of_sweep(document: &Document, sweep: &Sweep, mut page: Page) -> Result<Page> {
    let figures = document.figures()?;
    if !figures.is_empty() {
        let points = document.points()?;
        let inputs = points.iter().map(|point| inputs(&point.document)).collect();
        let mut drawn = CampaignResults::new(sweep.clone(), axes(&points), inputs);
        drawn.figures = figures;
        drawn.add_figures(&mut page);
    }
    Ok(page)
}

fn axes(points: &Points) -> Vec<Vec<String>> {
    points.axes().into_iter().map(|keys| keys.into_iter().map(str::to_owned).collect()).collect()
}

/// What the expressions of a figure may use; nothing for a point that cannot run.
fn inputs(document: &Document) -> PointInputs {
    let known = document.scenario().ok().zip(document.parameters().ok());
    known.map(|(scenario, parameters)| PointInputs::of(&scenario, parameters)).unwrap_or_default()
}
