//! The report of `fit`: the delays of the trace and of the model, against the load.

use fairq_model::Metric;
use fairq_model::number::{brief, rounded};
use fairq_report::figures::{class_key, leave_out_classes, offset};
use fairq_report::plot::{Axis, Datum, Key, Plot, Series};
use fairq_report::summary::{ClassNames, quantity};
use fairq_report::text::{capitalised, distinct, grouped};
use fairq_report::{Page, Table};
use fairq_study::{Comparison, Fit};

/// The outcome of the self-test, in a sentence or two.
pub(super) fn verdict(fit: &Fit) -> String {
    match (fit.self_test.len(), fit.self_test.iter().filter(|it| it.is_poor).count()) {
        (0, _) => "The model could not be compared with the trace.".to_owned(),
        (all, 0) => format!(
            "The self-test passes all {all} comparisons. The same trace chose the model, so that \
             says nothing of another period."
        ),
        (all, poor) => format!("The self-test fails {poor} of {all} comparisons."),
    }
}

/// The report on `fit`, with the tables of its classes and of its self-test.
pub(super) fn page(fit: &Fit, title: String, [classes, self_test]: [Table; 2]) -> Page {
    let mut page = Page::new(title);
    page.subtitle("The trace was replayed and the model simulated, at each of a few capacities.");
    page.finding(verdict(fit));
    page.warnings(&fit.warnings);
    let names = ClassNames::new(fit.classes.iter().map(|class| class.name.as_str()));
    let by_metric = grouped(fit.self_test.iter().map(|it| (it.metric, it)));
    page.heading("Self-test")
        .plots(by_metric.iter().map(|(metric, own)| plot(*metric, own, &names)));
    page.table(self_test).heading("Classes").table(classes);
    page.text("The model is `scenario.toml`, in the folder above this one.");
    page
}

fn plot(metric: Metric, comparisons: &[&Comparison], names: &ClassNames) -> Plot {
    let label = quantity(metric, comparisons[0].at);
    let values = comparisons.iter().flat_map(|it| [it.trace, it.model]);
    let y = Axis::suiting(&label, values).including(0.0);
    let title = format!("{} of trace and model", capitalised(&label));
    // There are only two or three loads, so each gets a place with the classes side by side.
    let load = |it: &Comparison| brief(rounded(it.load, 3));
    let loads = distinct(comparisons.iter().map(|it| load(it)));
    let mut plot = Plot::new(title, Axis::categories("load", loads.clone()), y);
    let mut classes = grouped(comparisons.iter().map(|&it| (it.class.as_str(), it)));
    classes.retain(|(class, _)| names.shown().contains(class));
    classes.sort_by_key(|(class, _)| names.position(class));
    for (rank, (class, own)) in classes.iter().enumerate() {
        let Some(key) = class_key(names, class) else { continue };
        let x = |it: &Comparison| {
            let place = loads.iter().position(|each| *each == load(it)).unwrap_or(0);
            place as f64 + offset(rank, classes.len())
        };
        let model = own.iter().map(|it| Datum::new(x(it), it.model));
        plot.add(Series::bars(key.clone(), model).variant(Key::new(0, "model")));
        let trace = |is_poor| {
            own.iter().filter(move |it| it.is_poor == is_poor).map(|it| Datum::new(x(it), it.trace))
        };
        plot.add(Series::points(key.clone(), trace(false)).variant(Key::new(0, "trace")));
        plot.add(Series::crosses(key, trace(true)).variant(Key::new(0, "trace, poorly fitted")));
    }
    leave_out_classes(&mut plot, names);
    plot
}
