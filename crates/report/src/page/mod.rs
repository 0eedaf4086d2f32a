//! A report: one HTML file that needs nothing else, and the files of its plots.

mod html;
pub(crate) mod results;

use std::collections::HashSet;

use fairq_model::{Severity, Warning};
use serde_json::Value;

use crate::plot::Plot;
use crate::summary::Notes;
use crate::text::grouped;
use crate::{File, Table};

const EMPTY_PLOT: &str = "empty-plot";
const MAX_OMISSIONS: usize = 3;

#[derive(Debug, Clone)]
enum Block {
    Heading(String),
    Text(String),
    Table(Table),
    Notes(Notes),
    Plots(Vec<Plot>),
    Code(String),
}

/// A report under construction.
///
/// Whatever the order of the calls, it opens with the figure that was asked for, the findings and
/// the doubts, and closes with the notes and what reproduces it. The rest appears in the order added.
///
/// ```
/// let mut page = fairq_report::Page::new("Checks");
/// page.finding("All 12 checks pass.").heading("Verdicts").text("...");
/// assert_eq!(page.files()[0].0, "report.html");
/// ```
#[derive(Debug, Clone, Default)]
pub struct Page {
    title: String,
    subtitles: Vec<String>,
    findings: Vec<String>,
    warnings: Vec<Warning>,
    /// The panels of each figure that was asked for.
    figures: Vec<Vec<Plot>>,
    body: Vec<Block>,
    sources: Vec<Block>,
}

impl Page {
    /// An empty page.
    #[doc(hidden)]
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Replaces the title.
    pub fn title(&mut self, title: impl Into<String>) -> &mut Self {
        self.title = title.into();
        self
    }

    /// Adds a line under the title.
    #[doc(hidden)]
    pub fn subtitle(&mut self, text: impl Into<String>) -> &mut Self {
        self.subtitles.push(text.into());
        self
    }

    /// Adds a sentence to the opening list.
    #[doc(hidden)]
    pub fn finding(&mut self, text: impl Into<String>) -> &mut Self {
        self.findings.push(text.into());
        self
    }

    /// Adds warnings: doubts go under the findings, and notes under the last table.
    #[doc(hidden)]
    pub fn warnings(&mut self, warnings: &[Warning]) -> &mut Self {
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Starts a section. One that stays empty is left out.
    #[doc(hidden)]
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    /// Adds a paragraph.
    #[doc(hidden)]
    pub fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Text(text.into()))
    }

    /// Adds text to be copied as it stands.
    #[doc(hidden)]
    pub fn code(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Code(text.into()))
    }

    /// Adds a table, unless it is empty. A long one is cut short, and says so.
    #[doc(hidden)]
    pub fn table(&mut self, table: Table) -> &mut Self {
        if table.is_empty() { self } else { self.push(Block::Table(table)) }
    }

    /// Adds those lists of remarks that are not empty.
    #[doc(hidden)]
    pub fn notes(&mut self, notes: impl IntoIterator<Item = Notes>) -> &mut Self {
        self.body.extend(notes.into_iter().filter(|it| !it.items.is_empty()).map(Block::Notes));
        self
    }

    /// Adds those of `plots` that are not empty, side by side where there is room.
    #[doc(hidden)]
    pub fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) -> &mut Self {
        let plots: Vec<Plot> = plots.into_iter().filter(|plot| !plot.is_empty()).collect();
        if plots.is_empty() { self } else { self.push(Block::Plots(plots)) }
    }

    /// Adds the panels of a figure that the user asked for, or if there are none a warning.
    pub(crate) fn asked_for(&mut self, mut panels: Vec<Plot>, if_empty: &str) {
        if panels.len() == 1 {
            panels = panels.into_iter().map(Plot::widened).collect();
        }
        match panels.is_empty() {
            true => self.warnings.push(Warning::new(EMPTY_PLOT, if_empty)),
            false => self.figures.push(panels),
        }
    }

    /// What the plots leave out, to be said where the report's path is.
    #[doc(hidden)]
    pub fn omissions(&self) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.retain(|warning| warning.code == EMPTY_PLOT);
        let said = self.all_plots().flat_map(|plot| {
            plot.without_mathematics().omissions().into_iter().map(move |it| (it, plot.title()))
        });
        let sentence = |(omission, titles): &(String, Vec<&str>)| match titles.len() - 1 {
            0 => format!("In \"{}\": {omission}", titles[0]),
            more => format!("In \"{}\" and {more} more: {omission}", titles[0]),
        };
        let said = grouped(said);
        let mut sentences: Vec<String> = said.iter().take(MAX_OMISSIONS).map(sentence).collect();
        sentences.extend(
            (said.len() > MAX_OMISSIONS)
                .then(|| "Each plot says what else it leaves out.".to_owned()),
        );
        let note = |text| Warning::new("plot-incomplete", text).with_severity(Severity::Note);
        warnings.extend(sentences.into_iter().map(note));
        warnings
    }

    /// Every plot, in a form that the Python package draws.
    #[doc(hidden)]
    pub fn plots_as_json(&self) -> Value {
        self.all_plots().map(Plot::to_json).collect()
    }

    fn all_plots(&self) -> impl Iterator<Item = &Plot> {
        let body = self.body.iter().flat_map(|block| match block {
            Block::Plots(plots) => &plots[..],
            _ => &[],
        });
        self.figures.iter().flatten().chain(body)
    }

    /// Adds an input to the closing section, after a sentence on how to use it.
    #[doc(hidden)]
    pub fn source(&mut self, how: impl Into<String>, input: &Value) -> &mut Self {
        self.sources.extend([Block::Text(how.into()), Block::Code(format!("{input:#}"))]);
        self
    }

    /// `report.html`, then each plot under `plots/`, named after its title: as SVG, as CSV and for
    /// pgfplots.
    pub fn files(&self) -> Vec<File> {
        let mut files = vec![("report.html".to_owned(), html::page(self).into_bytes())];
        let mut taken = HashSet::new();
        for (number, plot) in (1..).zip(self.all_plots()) {
            let mut name = file_stem(plot.title());
            if !taken.insert(name.clone()) {
                // No stem has an underscore, so this name cannot collide with that of another title.
                name = format!("{name}_{number}");
            }
            let mut data = Vec::new();
            plot.write_csv(&mut data).expect("memory can be written to");
            let (svg, picture) = (plot.to_svg() + "\n", plot.to_pgfplots());
            let forms = [("svg", svg.into_bytes()), ("csv", data), ("tex", picture.into_bytes())];
            files.extend(
                forms.map(|(extension, bytes)| (format!("plots/{name}.{extension}"), bytes)),
            );
        }
        files
    }

    /// An element to show inside another page, such as a notebook. It has the first few plots, and
    /// the start of each long table.
    pub fn embedded(&self) -> String {
        html::embedded(self)
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.body.push(block);
        self
    }
}

/// A name that is safe on every file system.
fn file_stem(title: &str) -> String {
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    stem.truncate(80);
    // Windows keeps names such as `nul` and `com1` for devices.
    if stem.len() <= 4 { format!("plot-{stem}") } else { stem }
}
