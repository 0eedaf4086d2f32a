//! The histograms of Prometheus and HdrHistogram, as CDFs.

use std::collections::BTreeMap;

use fairq_model::distribution::{Empirical, Interpolation};
use fairq_model::number::brief;

use crate::error::Fault;
use crate::remarks::Remarks;
use crate::text::{Line, Source, quoted};
use crate::{InputError, Location, Result};

/// A mean from the buckets that is off by more than the first of these gets a note, and by more than
/// the second a doubt. The first is the default precision of a run; the second is a choice.
const NOTED_ERROR: f64 = 0.01;
const DOUBTED_ERROR: f64 = 0.25;

#[derive(Clone, Copy)]
enum Format {
    Prometheus,
    Hdr,
}

/// A file in one of those formats.
pub(super) struct Histogram<'a> {
    source: &'a Source,
    format: Format,
    /// The line that shows the format.
    first: Line,
}

/// Sizes, each with the fraction of all values up to it.
type Points = Vec<(f64, f64)>;

impl<'a> Histogram<'a> {
    /// `None` if the file is in another format.
    pub(super) fn of(source: &'a Source) -> Result<Option<Self>> {
        let found = |format: fn(&str) -> Option<Format>| {
            let mut lines = source.text.lines().zip(1..);
            lines.find_map(|(text, number)| Some((format(text)?, line(text, number))))
        };
        let format = |text: &str| match text.contains("_bucket{") && text.contains("le=") {
            true => Some(Format::Prometheus),
            false => is_hdr_header(text).then_some(Format::Hdr),
        };
        // Most files are long lists of numbers, and searching them whole is quicker.
        if !["le=", "TotalCount"].iter().any(|sign| source.text.contains(sign)) {
            return Ok(None);
        }
        if let Some((format, first)) = found(format) {
            return Ok(Some(Self { source, format, first }));
        }
        match found(|text| text.contains("quantile=\"").then_some(Format::Prometheus)) {
            None => Ok(None),
            Some((format, first)) => Err(Self { source, format, first }.refusal(
                "this is a Prometheus summary, whose few quantiles are no whole distribution",
                "export the metric as a histogram, or list the sizes themselves",
            )),
        }
    }

    /// The error for giving it as `samples`, where its counters would be taken for sizes.
    pub(super) fn as_samples(&self) -> InputError {
        let name = match self.format {
            Format::Prometheus => "a Prometheus histogram",
            Format::Hdr => "the output of HdrHistogram",
        };
        let remedy = "give it as `cdf`, with `interpolation = \"linear\"`";
        self.refusal(&format!("this is {name}, and not a list of sizes"), remedy)
    }

    pub(super) fn cdf(&self, interpolation: Interpolation) -> Result<(Empirical, Remarks)> {
        let mut remarks = Remarks::default();
        let (points, true_mean) = match self.format {
            Format::Prometheus => self.prometheus(&mut remarks)?,
            Format::Hdr => (self.hdr()?, None),
        };
        let invalid = |fault| Location::named(&self.source.name).invalid(&fault);
        let law = Empirical::from_cdf(&points, interpolation).map_err(invalid)?;
        let mean: f64 = law.iter().map(|it| it.probability * (it.low + it.high) / 2.0).sum();
        if let Some(true_mean) = true_mean.filter(|it| (mean / it - 1.0).abs() > NOTED_ERROR) {
            let text = format!(
                "the buckets give a mean of {}, but `_sum` over the count is {}. They do not show \
                 where the sizes lie inside a bucket. `scale = {}` would match the mean.",
                brief(mean),
                brief(true_mean),
                brief(true_mean / mean)
            );
            match (mean / true_mean - 1.0).abs() > DOUBTED_ERROR {
                true => remarks.doubt("coarse-buckets", None, &text),
                false => remarks.note("coarse-buckets", None, &text),
            }
        }
        Ok((law, remarks))
    }

    /// The rows under the header, which start with a value and its percentile as a fraction.
    fn hdr(&self) -> Result<Points> {
        let (mut points, mut last) = (Points::new(), self.first.clone());
        for (text, number) in self.source.text.lines().zip(1..).skip(self.first.number as usize) {
            let here = line(text, number);
            if is_hdr_header(text) {
                return Err(self.error(&here, "a second histogram starts here", "keep only one"));
            }
            if !text.trim_start_matches([' ', '\t', '"']).starts_with(|c: char| c.is_ascii_digit())
                || points.last().is_some_and(|point| point.1 == 1.0)
            {
                continue;
            }
            // Java writes the numbers as the locale does.
            let is_spaced = !self.first.text.contains([',', ';']);
            let separator = if self.first.text.contains(';') { ';' } else { ',' };
            let cells = text.split(|c: char| c.is_whitespace() || (!is_spaced && c == separator));
            let cells = cells.filter(|cell| !cell.is_empty());
            let numbers =
                cells.map(|it| it.trim_matches('"').replace(',', ".").parse::<f64>().ok());
            let (before, below) = points.last().copied().unwrap_or_default();
            match numbers.collect::<Vec<_>>()[..] {
                [Some(size), Some(fraction), Some(_)]
                | [Some(size), Some(fraction), Some(_), _]
                    if size >= before && (below..=1.0).contains(&fraction) =>
                {
                    points.push((size, fraction));
                }
                _ => {
                    let cause =
                        "this is not a value, its percentile and its count, in rising order";
                    return Err(self.error(&here, cause, "export the histogram again"));
                }
            }
            last = here;
        }
        if points.last().is_none_or(|point| point.1 != 1.0) {
            let remedy = "add the missing rows: fairq does not rescale a CDF that stops short";
            return Err(self.error(&last, "the percentiles stop before 1", remedy));
        }
        Ok(points)
    }

    /// The buckets of one metric, added over its series, and the mean that its `_sum` gives.
    fn prometheus(&self, remarks: &mut Remarks) -> Result<(Points, Option<f64>)> {
        let metric = self.first.text.split("_bucket{").next().unwrap_or_default().trim_start();
        let (mut series, mut sum) = (BTreeMap::<String, Vec<(f64, f64)>>::new(), None);
        for (text, number) in self.source.text.lines().map(str::trim).zip(1..) {
            let refuse = |cause: &str, remedy: &str| self.error(&line(text, number), cause, remedy);
            let name = text.split(['{', ' ', '\t']).next().unwrap_or_default();
            if name.strip_suffix("_sum") == Some(metric) {
                sum = Some(sum.unwrap_or(0.0) + sample(text).map_or(f64::NAN, |it| it.1));
            }
            let Some(other) = name.strip_suffix("_bucket").filter(|_| !text.starts_with('#'))
            else {
                continue;
            };
            if other != metric {
                let cause =
                    format!("{} is a second histogram, after {}", quoted(other), quoted(metric));
                return Err(refuse(&cause, "keep the lines of one, as `grep` does"));
            }
            let (labels, bound, count) = bucket(text).ok_or_else(|| {
                refuse(
                    "this is not a bucket with its count",
                    "write it like name_bucket{le=\"0.5\"} 90",
                )
            })?;
            series.entry(labels).or_default().push((bound, count));
        }
        if series.len() > 1 {
            let text = format!("the {} series of {} were added up.", series.len(), quoted(metric));
            remarks.note("series-added", None, &text);
        }
        let buckets = self.added_up(series.into_values())?;
        let [.., (largest, below), (f64::INFINITY, total)] = buckets[..] else {
            let cause = "the histogram needs a bucket `+Inf`, and one below it";
            return Err(self.refusal(cause, "copy all of its lines"));
        };
        if total == 0.0 {
            return Err(self.refusal("the histogram is empty", "export it after some requests"));
        }
        if below < total {
            let cause = format!(
                "{} of {} values lie above the last bound, {}, and could be of any size",
                brief(total - below),
                brief(total),
                brief(largest)
            );
            let remedy =
                format!("add a bucket with the largest size as `le`, and the count {total}");
            return Err(self.refusal(&cause, &remedy));
        }
        // The first bucket starts at 0, as `histogram_quantile` takes it to.
        let finite =
            buckets[..buckets.len() - 1].iter().map(|&(bound, count)| (bound, count / total));
        let mean = sum.map(|sum| sum / total).filter(|&mean| mean > 0.0);
        Ok(([(0.0, 0.0)].into_iter().chain(finite).collect(), mean))
    }

    fn added_up(&self, series: impl Iterator<Item = Vec<(f64, f64)>>) -> Result<Vec<(f64, f64)>> {
        let mut total: Vec<(f64, f64)> = Vec::new();
        for mut buckets in series {
            buckets.sort_by(|a, b| a.0.total_cmp(&b.0));
            if !buckets.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1) {
                let cause = "a series repeats a bound, or its counts fall as the bounds rise";
                return Err(self.refusal(cause, "give one scrape, with its cumulative counts"));
            }
            if total.is_empty() {
                total = buckets;
            } else if total.iter().map(|it| it.0).eq(buckets.iter().map(|it| it.0)) {
                total.iter_mut().zip(buckets).for_each(|(total, more)| total.1 += more.1);
            } else {
                return Err(self.refusal("the series have different buckets", "keep one series"));
            }
        }
        Ok(total)
    }

    fn refusal(&self, cause: &str, remedy: &str) -> InputError {
        self.error(&self.first, cause, remedy)
    }

    fn error(&self, line: &Line, cause: &str, remedy: &str) -> InputError {
        line.error(&self.source.name, 0..line.text.len(), Fault::new(cause, remedy))
    }
}

fn line(text: &str, number: u64) -> Line {
    Line { number, text: text.into(), is_ended: true }
}

fn is_hdr_header(text: &str) -> bool {
    ["Value", "Percentile", "TotalCount"].iter().all(|word| text.contains(word))
}

/// The labels and the value of a line of Prometheus's text format. A time stamp or an exemplar may
/// follow the value.
fn sample(text: &str) -> Option<(&str, f64)> {
    let text = text.split(" # {").next()?;
    let (labels, rest) = match text.split_once('{') {
        Some((_, rest)) => rest.rsplit_once('}')?,
        None => ("", text.split_once([' ', '\t'])?.1),
    };
    Some((labels, rest.split_whitespace().next()?.parse().ok()?))
}

/// The other labels of a bucket, its bound and its count.
fn bucket(text: &str) -> Option<(String, f64, f64)> {
    let (labels, count) = sample(text).filter(|it| (0.0..1e60).contains(&it.1))?;
    let starts_a_label = |&at: &usize| at == 0 || labels[..at].ends_with([',', ' ']);
    let at = labels.match_indices("le=\"").map(|found| found.0).find(starts_a_label)?;
    let (bound, after) = labels[at + 4..].split_once('"')?;
    Some((labels[..at].to_owned() + after, bound.parse().ok().filter(|&it| it >= 0.0)?, count))
}
