//! The markup of a page.

use fairq_model::{VERSION, Warning};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Block, Page};
use crate::digits::count;
use crate::plot::Plot;
use crate::text::{printable, printable_lines};
use crate::{Cell, Table};

/// Past this many cells a browser slows down, and a reader wants the CSV.
const MAX_CELLS: usize = 20_000;
/// A notebook stores every output and shows it in full, so an embedded page is kept small.
const MAX_EMBEDDED_CELLS: usize = 600;
const MAX_EMBEDDED_PLOTS: usize = 4;

pub(super) fn page(page: &Page) -> String {
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy"
                    content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                meta name="generator" content={ "fairq " (VERSION) };
                // Without an icon of its own, a page makes the browser ask for one.
                link rel="icon" href="data:,";
                title { (printable(&page.title)) }
                style { (PreEscaped(style())) (PreEscaped(include_str!("dark.css").replace('\r', ""))) }
            }
            body {
                (opening(page, usize::MAX))
                (body(&later_blocks(page), MAX_CELLS))
                (notes(page))
                footer {
                    @if !page.sources.is_empty() { h2 { "To reproduce" } }
                    p { "Made by fairq " (VERSION) "." }
                    @for each in &page.sources { (block(each, MAX_CELLS)) }
                }
            }
        }
    };
    markup.into_string() + "\n"
}

pub(super) fn embedded(page: &Page) -> String {
    let (mut blocks, leading) = (later_blocks(page), page.figures.first().map_or(0, Vec::len));
    let mut room = MAX_EMBEDDED_PLOTS.saturating_sub(leading);
    blocks.retain_mut(|block| {
        let Block::Plots(plots) = block else { return true };
        plots.truncate(room);
        room -= plots.len();
        !plots.is_empty()
    });
    // The rules are nested under one class, so that they do not affect the page around them.
    let scoped = format!(".fairq {{ color: #222; background: #fff; padding: 1rem;\n{}}}", style());
    let markup = html! {
        div.fairq {
            style { (PreEscaped(scoped)) } (opening(page, MAX_EMBEDDED_PLOTS)) (body(&blocks, MAX_EMBEDDED_CELLS))
            (notes(page))
        }
    };
    markup.into_string()
}

fn style() -> String {
    include_str!("style.css").replace('\r', "")
}

/// The blocks, without the headings that have nothing under them.
fn body(blocks: &[Block], most_cells: usize) -> Markup {
    let is_heading = |at: usize| matches!(blocks.get(at), None | Some(Block::Heading(_)));
    let shown = (0..blocks.len()).filter(|&at| !(is_heading(at) && is_heading(at + 1)));
    html! { @for at in shown { (block(&blocks[at], most_cells)) "\n" } }
}

/// What follows the opening: the other figures that were asked for, and then the body.
fn later_blocks(page: &Page) -> Vec<Block> {
    let figures = page.figures.iter().skip(1).cloned().map(Block::Plots);
    [Block::Heading("Figures".to_owned())]
        .into_iter()
        .chain(figures)
        .chain(page.body.clone())
        .collect()
}

fn opening(page: &Page, most_panels: usize) -> Markup {
    html! {
        header {
            h1 { (printable(&page.title)) }
            @if let Some(panels) = page.figures.first() { (plots(&panels[..panels.len().min(most_panels)])) }
            @for line in &page.subtitles { p { (prose(line)) } }
        }
        @if !page.findings.is_empty() {
            h2 { "Findings" }
            ul { @for finding in &page.findings { li { (prose(finding)) } } }
        }
        @if page.warnings.iter().any(Warning::is_doubt) {
            h2 { "Warnings" }
            @for warning in page.warnings.iter().filter(|it| it.is_doubt()) {
                p.warning { code { (printable(&warning.code)) } " " (prose(&warning.message)) }
            }
        }
    }
}

/// The warnings that put no number in doubt.
fn notes(page: &Page) -> Markup {
    html! {
        @for note in page.warnings.iter().filter(|it| !it.is_doubt()) {
            p.aside { "Note: " (prose(&note.message)) " [" (printable(&note.code)) "]" }
        }
    }
}

fn block(block: &Block, most_cells: usize) -> Markup {
    html! {
        @match block {
            Block::Heading(text) => h2 { (printable(text)) },
            Block::Text(text) => p { (prose(text)) },
            Block::Code(text) => pre { (printable_lines(text)) },
            Block::Table(cells) => (table(cells, most_cells)),
            Block::Notes(notes) => {
                h3 { (notes.heading) }
                ul { @for item in &notes.items { li { (prose(item)) } } }
            },
            Block::Plots(each) => (plots(each)),
        }
    }
}

fn plots(plots: &[Plot]) -> Markup {
    html! {
        div.plots {
            @for plot in plots {
                figure.wide[plot.is_wide()] {
                    (PreEscaped(plot.to_svg()))
                    @if !plot.caption().is_empty() { figcaption { (prose(plot.caption())) } }
                }
            }
        }
    }
}

/// Text in which pairs of backticks mark code, as they do in messages.
fn prose(text: &str) -> Markup {
    let text = printable(text).replace(" ± ", "\u{a0}±\u{a0}");
    if text.matches('`').count() % 2 == 1 {
        return html! { (text) };
    }
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn table(table: &Table, most_cells: usize) -> Markup {
    let numeric: Vec<bool> = (0..table.header.len()).map(|at| table.is_numeric(at)).collect();
    let decimals: Vec<usize> = (0..numeric.len()).map(|at| table.decimals(at)).collect();
    let shown = table.rows.len().min((most_cells / numeric.len().max(1)).max(1));
    html! {
        div.table { table {
            thead { tr {
                @for (cell, &is_numeric) in table.header.iter().zip(&numeric) {
                    th.number[is_numeric] colspan=[is_numeric.then_some(2)] {
                        (printable(&cell.text))
                        @if !cell.note.is_empty() { small { (printable(&cell.note)) } }
                    }
                }
            } }
            tbody { @for cells in &table.rows[..shown] { (row(cells, &numeric, &decimals, table.keys)) } }
        } }
        @if shown < table.rows.len() {
            p { "The first " (count(shown as u64)) " of " (count(table.rows.len() as u64)) " rows." }
        }
    }
}

/// A number and its note take a column each, so that both line up. A number with fewer than the
/// `decimals` of its column is padded, so that the decimal points do too.
fn row(cells: &[Cell], numeric: &[bool], decimals: &[usize], keys: usize) -> Markup {
    let is_indented = cells.first().is_some_and(|cell| cell.is_indented);
    html! {
        tr.under[is_indented] {
            @for (column, (cell, &is_numeric)) in cells.iter().zip(numeric).enumerate() {
                @if is_numeric {
                    @let lacking = decimals[column] - cell.decimals();
                    // A decimal point is about half as wide as a digit.
                    @let point = if cell.text.contains('.') { 0.0 } else { 0.5 };
                    @let padding = (lacking > 0).then(|| format!("--pad:{}ch", lacking as f64 - point));
                    td.number.doubt[cell.is_in_doubt] style=[padding] { (printable(&cell.text)) }
                    td.note.doubt[cell.is_in_doubt] { (printable(&cell.note)) }
                } @else if column < keys {
                    th scope="row" { (printable(&cell.to_string())) }
                } @else {
                    td { (printable(&cell.to_string())) }
                }
            }
        }
    }
}
