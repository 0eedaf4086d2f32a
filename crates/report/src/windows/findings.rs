//! The worst window, and when the backlog was back to its earlier level.

use fairq_model::{ALL, Kind, Row};

use super::{BACKLOG, LOSS, MAX_CLASSES, MEAN_SOJOURN, Timeline, known, span, time};
use crate::digits;
use crate::summary::{quantity, stated};

/// A backlog is back to an earlier level once it is within this fraction of it. It never quite
/// returns in the mean.
const RECOVERED: f64 = 0.1;

impl<'a> Timeline<'a> {
    /// A sentence for each class, and one on the backlog.
    pub fn findings(&self) -> Vec<String> {
        if self.ends.len() < 2 {
            return Vec::new();
        }
        let classes = self.names.up_to(MAX_CLASSES).iter();
        classes.filter_map(|class| self.worst(class)).chain(self.backlog()).collect()
    }

    fn worst(&self, class: &'a str) -> Option<String> {
        let (slowest, lossiest) = (self.peak(class, MEAN_SOJOURN), self.peak(class, LOSS));
        let window = slowest.or(lossiest)?;
        let part = |row: &Row| format!("{} {}", quantity(row.metric, row.at), self.stated(row));
        let rows = self.headline_quantities().into_iter();
        let parts: Vec<_> = rows.filter_map(|it| self.row(class, it, window)).map(part).collect();
        let (label, parts) = (self.names.label(class), parts.join(", "));
        let mut text =
            format!("{label}: the worst window is {}, with {parts}.", span(self.ends[window]));
        if let Some(other) = lossiest.filter(|&other| other != window) {
            let loss = self.stated(self.row(class, LOSS, other)?);
            text += &format!(" The loss is highest in {}, at {loss}.", span(self.ends[other]));
        }
        Some(text)
    }

    /// Where the backlog peaks, and when it was back to its level before the surge.
    fn backlog(&self) -> Option<String> {
        let backlog = |window| self.row(ALL, BACKLOG, window);
        let peak = self.peak(ALL, BACKLOG)?;
        let highest = backlog(peak)?;
        let opening = format!(
            "The backlog is highest in {}, at {} jobs.",
            span(self.ends[peak]),
            self.stated(highest)
        );
        let recovery = || {
            let (before, last) = self.surge(peak)?;
            let earlier = backlog(before)?;
            let limit = (1.0 + RECOVERED) * known(earlier)?;
            if known(highest)? <= limit {
                return None;
            }
            let is_back =
                |&window: &usize| backlog(window).and_then(known).is_some_and(|it| it <= limit);
            let level = format!(
                "within {}% of its earlier level, {} in {}",
                100.0 * RECOVERED,
                digits::in_words(earlier),
                span(self.ends[before])
            );
            Some(match self.walk(peak, 1).take_while(|&it| it != before).find(is_back) {
                Some(back) => format!(
                    " The surge ends at {}, and in {} the backlog is back {level}.",
                    time(self.ends[last].1),
                    span(self.ends[back])
                ),
                None if self.is_periodic() => {
                    format!(" Until the next surge, it is not back {level}.")
                }
                None => format!(" By the last window it is not back {level}."),
            })
        };
        Some(opening + &recovery().unwrap_or_default())
    }

    /// The window before the surge that led to `peak`, and the last window of that surge. A surge
    /// is a run of windows whose offered load is above the mean.
    fn surge(&self, peak: usize) -> Option<(usize, usize)> {
        let loads = self.loads(ALL);
        let work: f64 =
            loads.iter().zip(&self.ends).map(|(load, (from, to))| load * (to - from)).sum();
        let mean = work / (self.ends.last()?.1 - self.ends[0].0);
        let is_high =
            |window: &usize| loads.get(*window).is_some_and(|&it| it > mean * (1.0 + 1e-9));
        let inside = self.walk(peak, -1).find(is_high)?;
        let before = self.walk(inside, -1).find(|it| !is_high(it))?;
        Some((before, self.walk(inside, 1).take_while(is_high).last()?))
    }

    /// The windows from `start` on, in steps of 1 or -1. Those of a period go round once.
    fn walk(&self, start: usize, step: isize) -> impl Iterator<Item = usize> + use<> {
        let (count, is_periodic) = (self.ends.len() as isize, self.is_periodic());
        let places = (0..count).map(move |taken| start as isize + taken * step);
        let inside = places.take_while(move |place| is_periodic || (0..count).contains(place));
        inside.map(move |place| place.rem_euclid(count) as usize)
    }

    fn is_periodic(&self) -> bool {
        self.results.overview.horizon.is_none()
            && self.results.windows[0].row.kind != Kind::Observed
    }

    fn stated(&self, row: &Row) -> String {
        stated(self.results, row)
    }
}
