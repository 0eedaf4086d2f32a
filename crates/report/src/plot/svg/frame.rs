//! The rectangle that the data are drawn in, and the labels around it.

use maud::{Markup, html};

use super::{LINE, lines, px, text_width};
use crate::plot::axis::Fitted;
use crate::plot::ticks::Tick;
use crate::plot::{Datum, Plot};

/// The sine and cosine of the 40 degrees by which names are turned if they do not fit side by side.
const TURN: (f64, f64) = (0.643, 0.766);

fn tick_width(tick: &Tick) -> f64 {
    1.1 * text_width(&tick.text) + tick.power.map_or(0.0, |power| text_width(&power.to_string()))
}

fn widest(axis: &Fitted) -> f64 {
    axis.ticks.iter().map(tick_width).fold(0.0, f64::max)
}

/// The room that the labels take.
pub(super) struct Margins {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    x_label: Vec<String>,
    y_label: Vec<String>,
    is_turned: bool,
}

impl Margins {
    /// For axes that have about this `width` and `height` with their labels.
    pub fn of(plot: &Plot, [x, y]: &[Fitted; 2], (width, height): (f64, f64)) -> Self {
        let y_label = lines(&plot.y.label, height + 30.0);
        let mut left = widest(y) + 16.0 + LINE * y_label.len() as f64;
        let step = (width - left - 18.0) / x.ticks.len().max(1) as f64;
        let is_turned = plot.x.names().is_some() && widest(x) + 4.0 > step;
        if is_turned {
            let reach = |tick: &Tick| TURN.1 * tick_width(tick) - step * (tick.value + 0.5) + 8.0;
            left = x.ticks.iter().map(reach).fold(left, f64::max);
        }
        let x_label = lines(&plot.x.label, width - left);
        let ticks = if is_turned { 18.0 + TURN.0 * widest(x) } else { 24.0 };
        let overhang =
            x.ticks.last().filter(|_| plot.x.names().is_none()).map(|it| {
                tick_width(it) / 2.0 + 2.0 - (1.0 - x.fraction(it.value)) * (width - left)
            });
        let (right, bottom) =
            (overhang.unwrap_or(0.0).max(18.0), ticks + LINE * x_label.len() as f64 + 4.0);
        Self { left, right, bottom, x_label, y_label, is_turned }
    }
}

pub(super) struct Frame {
    x: Fitted,
    y: Fitted,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    /// Whether y is an axis of names, which run downwards.
    pub runs_down: bool,
}

impl Frame {
    pub fn new(plot: &Plot, [x, y]: [Fitted; 2], edges: [f64; 4]) -> Self {
        let [left, right, top, bottom] = edges.map(px);
        Self { x, y, left, right, top, bottom, runs_down: plot.y.names().is_some() }
    }

    pub fn x(&self, value: f64) -> f64 {
        px(self.left + self.x.fraction(value) * (self.right - self.left))
    }

    pub fn y(&self, value: f64) -> f64 {
        let up = self.y.fraction(value);
        px(self.top + if self.runs_down { up } else { 1.0 - up } * (self.bottom - self.top))
    }

    pub fn place(&self, datum: &Datum) -> (f64, f64) {
        (self.x(datum.x), self.y(datum.y))
    }

    pub fn holds(&self, datum: &Datum) -> bool {
        self.x.holds(datum.x) && self.y.holds(datum.y)
    }

    /// `content`, cut off at the edges if the user chose them. A nested SVG does that with no id.
    pub fn clipped(&self, content: Markup) -> Markup {
        if !(self.x.is_cut || self.y.is_cut) {
            return content;
        }
        let (x, y, width, height) =
            (self.left, self.top, px(self.right - self.left), px(self.bottom - self.top));
        html! {
            svg x=(x) y=(y) width=(width) height=(height) overflow="hidden"
                viewBox={ (x) " " (y) " " (width) " " (height) } { (content) }
        }
    }

    /// A path of lines across the frame at these values.
    fn rules(&self, xs: impl Iterator<Item = f64>, ys: impl Iterator<Item = f64>) -> String {
        let vertical = xs.map(|x| format!("M{} {}V{}", self.x(x), self.top, self.bottom));
        let horizontal = ys.map(|y| format!("M{} {}H{}", self.left, self.y(y), self.right));
        vertical.chain(horizontal).collect()
    }

    /// The grid, the axes and their labels.
    pub fn axes(&self, margins: &Margins) -> Markup {
        let Self { x, y, left, right, top, bottom, .. } = self;
        let grid = self.rules(x.ticks.iter().map(|it| it.value), y.ticks.iter().map(|it| it.value));
        let mut dark = self.rules(x.anchor.into_iter(), y.anchor.into_iter());
        dark.extend(x.minor.iter().map(|&at| format!("M{} {bottom}v-3", self.x(at))));
        dark.extend(y.minor.iter().map(|&at| format!("M{left} {}h3", self.y(at))));
        let step = x
            .ticks
            .windows(2)
            .map(|it| self.x(it[1].value) - self.x(it[0].value))
            .fold(f64::MAX, f64::min);
        let stride =
            if margins.is_turned { 1 } else { ((widest(x) + 4.0) / step).ceil().max(1.0) as usize };
        let first_line = bottom + margins.bottom - LINE * margins.x_label.len() as f64 + 8.0;
        html! {
            path d=(grid) stroke="#e6e6e6" {}
            path d={ "M" (left) " " (top) "V" (bottom) "H" (right) (dark) } fill="none" stroke="#777" {}
            g text-anchor="middle" {
                @for tick in x.ticks.iter().step_by(stride) {
                    @if margins.is_turned {
                        text text-anchor="end"
                            transform={ "translate(" (px(self.x(tick.value) + 4.0)) " " (px(bottom + 13.0)) ")rotate(-40)" } {
                            (label(tick))
                        }
                    } @else {
                        text x=(self.x(tick.value)) y=(px(bottom + 18.0)) { (label(tick)) }
                    }
                }
                @for (index, line) in margins.x_label.iter().enumerate() {
                    text x=(px((left + right) / 2.0)) y=(px(first_line + LINE * index as f64)) { (line) }
                }
                @for (index, line) in margins.y_label.iter().enumerate() {
                    text transform={ "translate(" (18.0 + LINE * index as f64) " " (px((top + bottom) / 2.0)) ")rotate(-90)" } { (line) }
                }
            }
            g text-anchor="end" {
                @for tick in &y.ticks {
                    text x=(px(left - 6.0)) y=(px(self.y(tick.value) + 4.5)) { (label(tick)) }
                }
            }
        }
    }
}

fn label(tick: &Tick) -> Markup {
    html! {
        @match tick.text.strip_prefix('-').filter(|_| tick.value < 0.0) {
            Some(size) => { "−" (size) },
            None => (tick.text),
        }
        @if let Some(power) = tick.power {
            tspan dy="-5" font-size="10" { (power.to_string().replace('-', "−")) }
        }
    }
}
