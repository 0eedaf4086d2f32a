//! A plot as a pgfplots picture, to `\input` in a figure of a paper. It has no title.

mod layout;

use std::fmt::Write;

use fairq_input::LegendPlace;
use fairq_model::number::rounded;

use super::axis::Fitted;
use super::layers::{Entry, Layer};
use super::series::Mark;
use super::style::{self, BAND_OPACITY};
use super::ticks::Tick;
use super::{Axis, Datum, Key, Plot};
use crate::tex;
use crate::text::{distinct, printable, width};
use layout::Layout;

/// Points for each pixel of the SVG, at the usual sizes of text in each.
const SCALE: f64 = 0.6;
/// Names along x are turned if they take more characters than this in all.
const MAX_UPRIGHT_NAMES: usize = 36;
impl Plot {
    /// The picture, under comments that hold its title and what it leaves out.
    pub fn to_pgfplots(&self) -> String {
        let (layers, axes) = (self.layers(), self.fitted());
        let entries: Vec<Entry> = self.legend(&layers).into_iter().flatten().collect();
        let remarks =
            [self.title.clone(), self.caption.clone()].into_iter().chain(self.omissions());
        let mut out: String = remarks
            .filter(|it| !it.is_empty())
            .map(|it| format!("% {}\n", printable(&it)))
            .collect();
        out += "% It needs \\usepackage{pgfplots} and \\pgfplotsset{compat=1.16}.\n\\begin{tikzpicture}\n";
        for colour in distinct(
            layers.iter().map(|it| Some(it.group)).chain([None]).map(|it| style::look(it).0),
        ) {
            let _ = writeln!(
                out,
                "\\definecolor{{{}}}{{HTML}}{{{}}}",
                name(colour),
                colour[1..].to_uppercase()
            );
        }
        let _ = writeln!(
            out,
            "\\begin{{axis}}[\n  {},\n]",
            self.options(&axes, &entries).join(",\n  ")
        );
        for layer in &layers {
            out += &add_plot(layer, &axes, self.y.names().is_some());
        }
        for entry in entries.iter().filter(|_| self.paper.legend != LegendPlace::Hidden) {
            out += &legend_entry(entry, self.y.names().is_some());
        }
        out + "\\end{axis}\n\\end{tikzpicture}%\n"
    }

    fn options(&self, [x, y]: &[Fitted; 2], entries: &[Entry]) -> Vec<String> {
        let paper = self.paper;
        let Layout { width: wide, height: high, left, wraps_y_label, legend_columns: columns } =
            self.estimate_layout(y, entries);
        let font = paper.font_size.map_or("\\small".to_owned(), |it| {
            format!("\\fontsize{{{it}}}{{{:.1}}}\\selectfont", 1.2 * it)
        });
        let mut options = vec![
            format!("width={wide}, height={high}, font={{{font}}}"),
            "grid=major, grid style={black!10}, scaled ticks=false, clip marker paths=false"
                .to_owned(),
        ];
        options.extend([axis("x", &self.x, x), axis("y", &self.y, y)].concat());
        options.extend(self.y.names().map(|_| "y dir=reverse".to_owned()));
        let longest = |names: &[String]| {
            names.iter().map(|it| width(it) + 1).max().unwrap_or(0) * names.len()
        };
        if self.x.names().is_some_and(|names| longest(names) > MAX_UPRIGHT_NAMES) {
            options
                .push("xticklabel style={rotate=40, anchor=north east, inner sep=1pt}".to_owned());
        }
        if wraps_y_label {
            options.push(format!("ylabel style={{align=flush center, text width={high}-20bp}}"));
        }
        let place = match paper.legend {
            LegendPlace::Below | LegendPlace::Hidden => format!(
                "legend columns={columns}, legend style={{at={{(xticklabel cs:0.5)}}, anchor=north, \
                 xshift=-{:.1}bp, yshift=-1.6em}}",
                (left - 15.0) / 2.0
            ),
            LegendPlace::Right => "legend pos=outer north east".to_owned(),
            LegendPlace::Inside { is_top, is_left } => format!(
                "legend pos={} {}",
                if is_top { "north" } else { "south" },
                if is_left { "west" } else { "east" }
            ),
        };
        let look = "legend cell align=left, legend style={draw=none, fill opacity=0.8, text opacity=1, \
             /tikz/every even column/.append style={column sep=4pt}}";
        options.extend([look.to_owned(), place]);
        options
    }
}

/// The options of one axis, whose `letter` is x or y.
fn axis(letter: &str, axis: &Axis, fitted: &Fitted) -> Vec<String> {
    let list = |items: Vec<String>| {
        if items.is_empty() { "\\empty".to_owned() } else { format!("{{{}}}", items.join(", ")) }
    };
    let label = |tick: &Tick| match tick.power {
        _ if axis.names().is_some() => format!("{{{}}}", tex::text(&tick.text)),
        Some(power) => format!("{{${}^{{{power}}}$}}", tick.text.replace('×', "{\\times}")),
        None => format!("{{${}$}}", tick.text),
    };
    let (mode, [low, high]) = (
        if fitted.is_log { "log" } else { "normal" },
        [0.0, 1.0].map(|it| number(fitted.value(it))),
    );
    let mut options = vec![
        format!("{letter}mode={mode}, {letter}min={low}, {letter}max={high}"),
        format!("{letter}label={{{}}}", words(&axis.label, axis.is_own)),
        format!("{letter}tick={}", list(fitted.ticks.iter().map(|it| number(it.value)).collect())),
        format!("{letter}ticklabels={}", list(fitted.ticks.iter().map(label).collect())),
    ];
    options.extend(fitted.anchor.map(|anchor| {
        let look = "grid style={black!45}";
        format!("extra {letter} ticks={{{}}}, extra {letter} tick labels={{}}, extra {letter} tick style={{{look}}}", number(anchor))
    }));
    if !fitted.minor.is_empty() {
        options.push(format!(
            "minor {letter}tick={}",
            list(fitted.minor.iter().copied().map(number).collect())
        ));
    }
    options
}

fn add_plot(layer: &Layer, [x, y]: &[Fitted; 2], is_upright: bool) -> String {
    let pair = |(along, up): (f64, f64)| {
        format!("({}, {})", number(x.clamped(along)), number(y.clamped(up)))
    };
    let options = look(layer.mark, Some(layer.group), layer.variant.index, is_upright);
    let command = |options: &str, lines: Vec<String>| {
        format!("\\addplot[forget plot, {options}] coordinates {{\n  {}\n}};\n", lines.join("\n  "))
    };
    let place = |datum: &Datum| pair((datum.x, datum.y));
    match layer.mark {
        Mark::Band => command(&options, layer.outline().into_iter().map(pair).collect()),
        Mark::Line | Mark::ThinLine => command(&options, layer.data.iter().map(place).collect()),
        _ => {
            let colour = name(style::look(Some(layer.group)).0);
            let bar = |datum: &Datum| {
                let cap = if datum.x_range.is_some() { "|" } else { "-" };
                let ends = datum
                    .x_range
                    .or(datum.y_range)
                    .filter(|(low, high)| low < high)
                    .map(|_| datum.corners())?;
                Some(command(
                    &format!("{colour}, mark={cap}, mark size=1.5pt"),
                    ends.map(pair).to_vec(),
                ))
            };
            let bars: String = layer.data.iter().filter_map(bar).collect();
            let shown: Vec<String> =
                layer.data.iter().filter(|it| x.holds(it.x) && y.holds(it.y)).map(place).collect();
            if shown.is_empty() {
                bars
            } else {
                bars + &command(&format!("only marks, {options}"), shown)
            }
        }
    }
}

/// The options that draw `mark`.
fn look(mark: Mark, group: Option<&Key>, dashes: Option<usize>, is_upright: bool) -> String {
    let (colour, marker) = style::look(group);
    let colour = name(colour);
    let lengths = style::dashes(dashes).iter().zip(["on", "off"].iter().cycle());
    let pattern: Vec<String> =
        lengths.map(|(length, state)| format!("{state} {:.1}pt", SCALE * length)).collect();
    let dashes = if pattern.is_empty() {
        "solid".to_owned()
    } else {
        format!("dash pattern={}", pattern.join(" "))
    };
    let shape = |fill: &str| {
        format!(
            "mark={}, mark size={}pt, mark options={{solid, fill={fill}, rotate={}}}",
            marker.pgfplots,
            marker.pgfplots_size(),
            marker.turn
        )
    };
    let rest = match mark {
        Mark::Band => format!("draw=none, fill={colour}, fill opacity={BAND_OPACITY}"),
        Mark::Line => format!("line width=1pt, {dashes}"),
        Mark::ThinLine => format!("line width=0.4pt, {dashes}"),
        Mark::Number => format!(
            "mark=text, text mark={{{}}}, text mark as node, text mark style={{fill=white, inner sep=0.5pt, font=\\scriptsize}}",
            style::number(group)
        ),
        Mark::Rings => "mark=o, mark size=4pt".to_owned(),
        Mark::Bars => {
            format!("mark={}, mark size=5pt, line width=1pt", if is_upright { "|" } else { "-" })
        }
        Mark::Hollow => shape("white"),
        Mark::Points => shape(&colour),
        Mark::Crosses => "mark=x, mark size=4pt, line width=1.2pt".to_owned(),
    };
    format!("{colour}, {rest}")
}

fn legend_entry(entry: &Entry, is_upright: bool) -> String {
    let draw = |&mark: &Mark| {
        let options = look(mark, entry.group, Some(entry.dashes), is_upright);
        match mark {
            Mark::Band => format!("\\path[{options}] (0cm, -0.1cm) rectangle (0.6cm, 0.1cm);"),
            Mark::Line | Mark::ThinLine => format!("\\draw[{options}] (0cm, 0cm) -- (0.6cm, 0cm);"),
            _ => format!("\\draw[{options}] plot coordinates {{(0.3cm, 0cm)}};"),
        }
    };
    format!(
        "\\addlegendimage{{legend image code/.code={{\\path[draw=none] (0cm, 0cm) -- (0.6cm, 0cm); {}}}}}\n\\addlegendentry{{{}}}\n",
        entry.marks.iter().map(draw).collect::<Vec<_>>().join(" "),
        words(&entry.key.label, entry.key.is_own)
    )
}

fn words(label: &str, is_own: bool) -> String {
    if is_own { tex::with_mathematics(label) } else { tex::text(label) }
}

/// What a colour is called in the picture.
fn name(colour: &str) -> String {
    format!("fairq{}", &colour[1..])
}

/// To nine digits, which is more than TeX keeps.
fn number(value: f64) -> String {
    let value = rounded(value, 9);
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}
