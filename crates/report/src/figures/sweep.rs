//! Plots against a swept key.

use fairq_model::{ALL, Kind, Metric, Row, Sweep, SweptValues};

use super::curves::{Placed, add_curves};
use super::{leave_out_points, point};
use crate::plot::{Axis, Plot};
use crate::summary::{class_names, quantity};
use crate::text::{capitalised, distinct, grouped};

const MAX_PLOTS: usize = 24;

/// One quantity against the numeric key with the most values: a plot for each setting of the
/// other keys, up to 24.
pub fn of_sweep(sweep: &Sweep, metric: Metric, at: Option<f64>) -> Vec<Plot> {
    let values = |key: &str| {
        let numbers = sweep.results().filter_map(|(point, _)| point.get(key)?.as_f64());
        distinct(numbers.map(f64::to_bits)).len()
    };
    let Some(key) = sweep.keys().into_iter().rev().max_by_key(|key| values(key)) else {
        return Vec::new();
    };
    let names = class_names(sweep);
    let panels = grouped(sweep.results().filter_map(|(point, results)| {
        let others: SweptValues =
            point.clone().into_iter().filter(|(other, _)| other != key).collect();
        Some((Sweep::describe(&others), (point.get(key)?.as_f64()?, results)))
    }));
    let label = quantity(metric, at);
    let plot = |(setting, points): (String, Vec<(f64, &fairq_model::Results)>)| {
        let rows = points.iter().flat_map(|&(x, results)| {
            let rows = results.rows.iter().chain(&results.formulas);
            rows.filter(|row| row.metric == metric && row.at == at).map(move |row| (x, row))
        });
        let rows: Vec<(f64, &Row)> =
            rows.filter(|(_, row)| row.kind != Kind::Limit && row.class != ALL).collect();
        let placed = rows.iter().map(|&(x, row)| (row, x, point(x, row, 1.0)));
        let x = Axis::for_steps(key.to_owned(), None, points.iter().map(|(x, _)| *x));
        let y = Axis::suiting(&label, rows.iter().filter_map(|(_, row)| row.value)).including(0.0);
        let setting = if setting.is_empty() { setting } else { format!(": {setting}") };
        let mut plot = Plot::new(format!("{} against {key}{setting}", capitalised(&label)), x, y);
        add_curves(&mut plot, placed.collect::<Vec<Placed>>(), &names);
        plot
    };
    let count = panels.len();
    let mut plots: Vec<Plot> = panels.into_iter().take(MAX_PLOTS).map(plot).collect();
    for plot in &mut plots {
        if count > MAX_PLOTS {
            plot.leave_out(format!("Only the first {MAX_PLOTS} of {count} settings have a plot."));
        }
        leave_out_points(plot, sweep);
    }
    plots
}
