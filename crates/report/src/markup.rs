//! Tables for a paper or a README: LaTeX with booktabs, and Markdown. They are rounded as in the
//! terminal.

use fairq_model::{Results, Sweep};

use crate::summary::{self, Notes};
use crate::text::printable;
use crate::windows::Timeline;
use crate::{Cell, Table, tex};

/// A float cannot break across pages, so a longer table goes on in another.
const MAX_FLOAT_ROWS: usize = 40;
/// Sets box 0, scaled down to the line if it is too wide and graphicx is loaded.
const FITTED: &str = r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\makebox[\linewidth]{\usebox0}";

/// A table with its caption, and the remarks that go under it.
pub type Captioned = (String, Table, Vec<Notes>);

/// The classes, the rows, and every window of `results`.
pub fn of_results(results: &Results) -> Vec<Captioned> {
    let system =
        format!("{}. With {}.", summary::rule(results.overview.policy), summary::setting(results));
    let classes = [Some(&*system), summary::class_caption(results)].into_iter().flatten();
    let marks = vec![summary::Marks::of_results(results).notes()];
    let mut tables = vec![
        (classes.collect::<Vec<_>>().join(" "), summary::class_table(results), Vec::new()),
        (summary::caption(results) + ".", summary::metric_table(results), marks),
    ];
    let windows = Timeline::of(results).map(|timeline| timeline.table(usize::MAX));
    tables.extend(windows.map(|(caption, table, marks)| (caption, table, vec![marks])));
    tables
}

/// A line for each point of `sweep`, and what its `[measure]` lists.
pub fn of_sweep(sweep: &Sweep) -> Vec<Captioned> {
    [summary::point_table(sweep)].into_iter().chain(summary::listed_table(sweep)).collect()
}

/// `tables` as Markdown, in the dialect of GitHub.
pub fn markdown(tables: &[Captioned]) -> String {
    let escape = |text: &str| {
        let escaped = |c| "\\`*_[]<>|$&~#".contains(c).then_some('\\').into_iter().chain([c]);
        printable(text.trim()).chars().flat_map(escaped).collect::<String>()
    };
    let line = |cells: &[Cell]| {
        let cells: Vec<String> = cells.iter().map(|cell| escape(&cell.to_string())).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let one = |(caption, table, notes): &Captioned| {
        let align = |column| if table.is_numeric(column) { "| ---: " } else { "| --- " };
        let rule: String = (0..table.header.len()).map(align).collect();
        let body: String = table.rows.iter().map(|row| line(row)).collect();
        let remarks: String = remarks(notes).map(|it| format!("\n{}\n", escape(&it))).collect();
        format!(
            "{}\n\n{}{rule}|\n{body}{remarks}",
            escape(&caption.replace('`', "")),
            line(&table.header)
        )
    };
    tables.iter().filter(|it| !it.1.is_empty()).map(one).collect::<Vec<_>>().join("\n")
}

/// `tables` as LaTeX floats. A number and its interval take a column each, so that both line up.
pub fn latex(tables: &[Captioned]) -> String {
    let one = |(caption, table, notes): &Captioned| {
        let numeric: Vec<bool> = (0..table.header.len()).map(|at| table.is_numeric(at)).collect();
        let columns: String = numeric.iter().map(|&it| if it { r"r@{\ }l" } else { "l" }).collect();
        let line = |cells: &[Cell], entry: &dyn Fn(&Cell, bool) -> String| {
            let entries =
                cells.iter().zip(&numeric).map(|(cell, &is_numeric)| entry(cell, is_numeric));
            entries.collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let heading = |text: &str, is_numeric| match is_numeric {
            true => format!(r"\multicolumn{{2}}{{c}}{{{}}}", tex::text(text)),
            false => tex::text(text),
        };
        let mut header = line(&table.header, &|cell, is_numeric| heading(&cell.text, is_numeric));
        if table.header.iter().any(|cell| !cell.note.is_empty()) {
            header += &line(&table.header, &|cell, is_numeric| heading(&cell.note, is_numeric));
        }
        let remarks: String =
            remarks(notes).map(|it| format!("\\par\\smallskip {}\n", tex::text(&it))).collect();
        let float = |(index, rows): (usize, &[Vec<Cell>])| {
            let body: String = rows.iter().map(|row| line(row, &latex_cell)).collect();
            let continued = if index > 0 { " (continued)" } else { "" };
            format!(
                "\\begin{{table}}[htbp]\n\\centering\\small\n\\caption{{{}{continued}}}\n\\smallskip\n\
                 \\sbox0{{%\n\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header}\\midrule\n{body}\
                 \\bottomrule\n\\end{{tabular}}%\n}}\n{FITTED}\n{remarks}\\end{{table}}\n",
                tex::text(&caption.replace('`', ""))
            )
        };
        table.rows.chunks(MAX_FLOAT_ROWS).enumerate().map(float).collect::<Vec<_>>()
    };
    format!(
        "% These need \\usepackage{{booktabs}}. With graphicx too, a wide one is scaled to fit.\n{}",
        tables.iter().flat_map(one).collect::<Vec<_>>().join("\n")
    )
}

fn remarks(notes: &[Notes]) -> impl Iterator<Item = String> {
    notes.iter().flat_map(|notes| &notes.items).map(|item| item.replace('`', ""))
}

fn latex_cell(cell: &Cell, is_numeric: bool) -> String {
    let typeset = |text: &str| match cell.is_number {
        true => text.split(' ').map(latex_number).collect::<Vec<_>>().join(" "),
        false => tex::text(text.trim()),
    };
    match (is_numeric, cell.is_indented) {
        (true, _) => format!("{} & {}", typeset(&cell.text), typeset(&cell.note)),
        (false, true) => format!(r"\quad {}", tex::text(cell.to_string().trim())),
        (false, false) => tex::text(&cell.to_string()),
    }
}

/// One word of a numeric cell, with a real minus sign, exponent or infinity.
fn latex_number(word: &str) -> String {
    let start = word.len() - word.trim_start_matches('(').len();
    let number = word[start..].trim_end_matches([')', '%']);
    let mathematics = match number.split_once('e') {
        _ if number.parse::<f64>().is_err() => return tex::text(word),
        Some((factor, power)) => format!(r"{factor}{{\times}}10^{{{power}}}"),
        None => number.replace("inf", r"\infty"),
    };
    format!("{}${mathematics}${}", &word[..start], tex::text(&word[start + number.len()..]))
}

#[test]
fn numbers_are_typeset_and_names_stay_text() {
    let mut table = Table::new(1, ["class", "a|b"]);
    table.push([Cell::text("$x_1$"), crate::digits::interval(-1.23456e-6, -1.26912e-6, -1.2e-6)]);
    table.push([Cell::text("[b]"), crate::digits::interval(5.4321, 4.0, f64::INFINITY)]);
    let tables = [("Means".to_owned(), table, Vec::new())];
    assert_eq!(
        markdown(&tables),
        "Means\n\n| class | a\\|b |\n| --- | ---: |\n| \\$x\\_1\\$ | -1.235e-6 ± 3.5e-8 |\n| \\[b\\] | 5.4 (4.0 to inf) |\n"
    );
    for line in [
        r"\$x\_1\$ & $-1.235{\times}10^{-6}$ & \ensuremath{\pm} $3.5{\times}10^{-8}$ \\",
        r"{[}b{]} & $5.4$ & ($4.0$ to $\infty$) \\",
    ] {
        assert!(latex(&tables).contains(line), "{}", latex(&tables));
    }
}

#[test]
fn a_long_table_goes_on_in_another_float() {
    let mut table = Table::new(1, ["n"]);
    (0..=MAX_FLOAT_ROWS).for_each(|n| table.push([Cell::number(n.to_string())]));
    let floats = latex(&[("Counts".to_owned(), table, Vec::new())]);
    let (first, second) = floats.split_once("Counts (continued)").unwrap();
    assert!(first.contains("$39$") && !first.contains("$40$") && second.contains("$40$"));
}
