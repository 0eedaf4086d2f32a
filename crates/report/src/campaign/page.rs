//! A campaign's page, and its summary for a terminal.

use fairq_input::{Coordinate, Figure, Selection};
use fairq_model::{ALL, Kind, Metric, Results, Row};

use super::figure::Drawing;
use super::grid::{Grid, MAX_POINTS_IN_FULL};
use super::{CampaignResults, comparisons, findings};
use crate::figures::{curves, explained};
use crate::page::results::reproduction;
use crate::plot::Plot;
use crate::summary::{self, Notes, high_level};
use crate::text::{distinct, grouped, spread};
use crate::windows::Timeline;
use crate::{Page, markup, terminal};

const MAX_PANELS_ASKED_FOR: usize = 200;
const MAX_PANELS: usize = 6;
/// How many points have their tails and slowdowns drawn.
const MAX_POINTS_WITH_CURVES: usize = 4;

impl CampaignResults {
    /// The report. It holds nothing of where or how the work was done.
    pub fn page(&self) -> Page {
        let (grid, scenario) = (Grid::of(self), &self.sweep.scenario);
        let comparisons = comparisons::all(&grid);
        let mut page = Page::new(scenario["title"].as_str().unwrap_or("fairq campaign"));
        let policies = distinct(grid.results().map(|(_, results)| results.overview.policy));
        let description = scenario["description"].as_str().map(|it| it.replace('\n', " "));
        for line in description.into_iter().chain(policies.into_iter().map(summary::rule)) {
            page.subtitle(line);
        }
        for finding in findings::all(&grid, &comparisons) {
            page.finding(finding);
        }
        page.warnings(&self.sweep.warnings());

        self.add_figures(&mut page);
        page.heading("Over time").plots(over_time(&grid));
        page.heading("Estimates and formulas").plots(estimates(&grid));
        if !comparisons.is_empty() {
            page.heading("Differences").text(
                "Points that differ only in how jobs are served see the same jobs, and are compared \
                 replication by replication. The table counts the points at which a quantity \
                 is shown to change, each by its own interval. `differences.csv` has every row.",
            );
            page.plots(comparisons::plots(&grid, MAX_PANELS));
            page.table(comparisons::table(&comparisons));
        }
        page.heading("Tails and slowdowns").plots(tails_and_slowdowns(&grid));
        if scenario["measure"]["sizes"].is_null() {
            page.text("For the slowdown against size, list some `sizes` under `[measure]`.");
        }
        if grid.is_brief() {
            page.text(
                "To save memory, a campaign of this many points does not plot quantiles or the \
                 errors of approximations across the sweep. `results.csv` has them, and a \
                 `[[plot]]` table can ask for a quantile.",
            );
        } else {
            let errors = Drawing::of_errors(&grid, &Figure::default()).plots(MAX_PANELS);
            page.heading("Error of approximations").plots(errors);
        }

        page.points(&self.sweep);
        let how = reproduction("campaign", scenario, true);
        page.source(
            format!("The results are those of fairq {}. {how}", self.sweep.version),
            scenario,
        );
        page
    }

    /// A line for each point, and then the findings.
    pub fn table(&self) -> String {
        let grid = Grid::of(self);
        let items = findings::all(&grid, &comparisons::all(&grid));
        terminal::sweep(&self.sweep)
            + "\n"
            + &terminal::notes(&Notes { heading: "Findings", items })
    }

    /// A line for each point, and the comparisons, for [`markup`].
    #[doc(hidden)]
    pub fn tables(&self) -> Vec<markup::Captioned> {
        let caption = "At how many points a paired difference shows a change, and its range.";
        let comparisons = comparisons::table(&comparisons::all(&Grid::of(self)));
        [markup::of_sweep(&self.sweep), vec![(caption.to_owned(), comparisons, Vec::new())]]
            .concat()
    }

    /// Drops from the `results` of one of so many `points` the rows that no table or plot shows,
    /// apart from the plots of [`CampaignResults::points_with_curves`].
    #[doc(hidden)]
    pub fn trim(results: &mut Results, points: usize, figures: &[Figure]) {
        let lists_rows = points <= summary::MAX_POINTS_LISTED;
        let is_brief = points > MAX_POINTS_IN_FULL;
        let level = high_level(results);
        let is_shown = |row: &Row, is_window: bool| {
            let is_standard = match row.metric {
                // An approximation has an error where there is a true value to show in its place.
                _ if is_brief && row.relative_error.is_some() => false,
                Metric::MeanSojourn | Metric::LossProbability => true,
                Metric::SojournQuantile => !is_brief && row.at == level,
                Metric::MeanNumber => is_window,
                _ => false,
            } || (lists_rows && !is_window);
            let shows = |it: &Figure| {
                it.metric.unwrap_or(Metric::MeanSojourn) == row.metric
                    && it.is_by_window == is_window
            };
            (is_standard && row.kind != Kind::Limit) || figures.iter().any(shows)
        };
        // Clones are packed together, where the survivors would each keep a page of memory in use.
        results.rows = results.rows.iter().filter(|row| is_shown(row, false)).cloned().collect();
        results.windows =
            results.windows.iter().filter(|it| is_shown(&it.row, true)).cloned().collect();
        results.rows.shrink_to_fit();
    }

    /// The positions of the points whose tails and slowdowns the page draws.
    #[doc(hidden)]
    pub fn points_with_curves(&self) -> Vec<usize> {
        points_with_curves(&Grid::of(self)).into_iter().map(|(point, _)| point).collect()
    }

    /// Adds the figures of the `[[plot]]` tables to `page`, which then opens with the first.
    #[doc(hidden)]
    pub fn add_figures(&self, page: &mut Page) {
        let grid = Grid::of(self);
        for (number, figure) in (1..).zip(&self.figures) {
            if let Some(key) = self.absent_key(figure) {
                let message = format!(
                    "`[[plot]]` number {number} is not drawn, as it needs the sweep over `{key}`. \
                     `fairq campaign` and `fairq solve` draw it."
                );
                page.asked_for(Vec::new(), &message);
                continue;
            }
            let plots = Drawing::asked_for(&grid, figure).plots(MAX_PANELS_ASKED_FOR);
            let message = format!(
                "`[[plot]]` number {number} has nothing to show. Check that `[measure]` lists its \
                 metric's points, and that some rows with finite values pass its `only`."
            );
            page.asked_for(plots, &message);
        }
    }

    /// A key that `figure` uses and the scenario sweeps, but these results do not, as under `run`.
    fn absent_key<'a>(&self, figure: &'a Figure) -> Option<&'a str> {
        let chosen = figure.only.iter().map(|(key, _)| key);
        let named = figure.series.iter().flatten().chain(&figure.largest_over).chain(chosen);
        let mut keys = named.map(String::as_str).chain(figure.x.iter().flat_map(Coordinate::names));
        keys.find(|key| self.ignored_keys.iter().any(|ignored| ignored == key))
    }
}

fn figure_of(metric: Metric) -> Figure {
    let mut figure = Figure::default();
    figure.metric = Some(metric);
    figure
}

/// The offered load, the backlog, and each class's mean sojourn and loss, by window.
fn over_time(grid: &Grid) -> Vec<Plot> {
    let windowed = grid.results().filter(|(_, results)| !results.windows.is_empty());
    let windowed: Vec<_> = windowed.collect();
    if windowed.is_empty() {
        return Vec::new();
    }
    let loads = |results: &Results| -> Vec<u64> {
        let classes = results.overview.classes.iter();
        classes.flat_map(|class| &class.window_loads).map(|load| load.to_bits()).collect()
    };
    let traffics = grouped(windowed.iter().map(|point| (loads(point.1), point)));
    let is_shared = traffics.len() == 1;
    let load_plot = |(_, points): (_, Vec<&(usize, &Results)>)| {
        let place = if is_shared { String::new() } else { grid.describe(points[0].0) };
        Some(Timeline::of(points[0].1)?.load_plot().at(&place))
    };
    let mut plots: Vec<Plot> = spread(traffics, 2).into_iter().filter_map(load_plot).collect();
    for metric in [Metric::MeanNumber, Metric::MeanSojourn, Metric::LossProbability] {
        let mut figure = figure_of(metric);
        (figure.x, figure.is_by_window) = (Some(Coordinate::named("time")), true);
        // A few points are best compared in one panel.
        if (2..=MAX_PANELS).contains(&windowed.len()) {
            figure.series = Some(grid.campaign.axes.concat());
        }
        if metric == Metric::MeanNumber {
            figure.only.push(("class".to_owned(), Selection::OneOf(vec![ALL.into()])));
            figure.title = Some("Backlog against time".to_owned());
        }
        plots.extend(Drawing::new(grid, &figure).plots(MAX_PANELS));
    }
    plots
}

/// The mean sojourn, the loss and one high quantile of the sojourn, across the sweep.
fn estimates(grid: &Grid) -> Vec<Plot> {
    let means = [Metric::MeanSojourn, Metric::LossProbability].map(figure_of);
    let mut plots: Vec<Plot> =
        means.iter().flat_map(|it| Drawing::new(grid, it).plots(2 * MAX_PANELS)).collect();
    let level = grid.results().next().and_then(|(_, results)| high_level(results));
    if let Some(level) = level.filter(|_| !grid.is_brief()) {
        let mut figure = figure_of(Metric::SojournQuantile);
        figure.only.push(("at".to_owned(), Selection::Between(level, level)));
        plots.extend(Drawing::new(grid, &figure).plots(MAX_PANELS));
    }
    plots
}

/// A few points: the last of each line along the main axis, or some of the only line.
fn points_with_curves<'a>(grid: &Grid<'a>) -> Vec<(usize, &'a Results)> {
    let main = grid.longest(grid.axes());
    let line = |point| -> Vec<usize> {
        grid.axes().filter(|&axis| Some(axis) != main).map(|axis| grid.step(axis, point)).collect()
    };
    let mut lines = grouped(grid.results().map(|(point, results)| (line(point), (point, results))));
    let points: Vec<(usize, &Results)> = match &mut lines[..] {
        [(_, only)] => std::mem::take(only),
        lines => lines.iter_mut().filter_map(|(_, line)| line.pop()).collect(),
    };
    spread(points, MAX_POINTS_WITH_CURVES)
}

fn tails_and_slowdowns(grid: &Grid) -> Vec<Plot> {
    let (mut tails, mut slowdowns) = (Vec::new(), Vec::new());
    for (point, results) in points_with_curves(grid) {
        let rows = |metrics: &[Metric]| -> Vec<&Row> {
            results.rows.iter().filter(|row| metrics.contains(&row.metric)).collect()
        };
        let place = grid.describe(point);
        let mut sojourns = rows(&[Metric::SojournTail, Metric::SojournQuantile]);
        sojourns.extend(grid.campaign.tails.get(&point).into_iter().flatten());
        let tail = curves::tail("sojourn", &sojourns, results, &grid.classes);
        tails.push(explained(tail, results, sojourns.into_iter()).at(&place));
        let sizes = rows(&[Metric::ConditionalSojourn]);
        let slowdown = curves::slowdown(&sizes, &results.overview, &grid.classes);
        slowdowns.push(explained(slowdown, results, sizes.into_iter()).at(&place));
    }
    [tails, slowdowns].concat()
}
