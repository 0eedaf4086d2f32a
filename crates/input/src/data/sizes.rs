//! Measured sizes: a CDF, or a list of samples.

use fairq_model::distribution::{Empirical, Interpolation};

use crate::text::Source;
use crate::{InputError, Location, Result};

fn rows(source: &Source) -> Result<Vec<Vec<f64>>> {
    let lines = source.text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let row = |(line, number): (&str, u64)| {
        let cells: std::result::Result<_, _> = line.split_whitespace().map(str::parse).collect();
        cells.map_err(|_| {
            InputError::new(&source.name, "this is not a row of numbers", "remove it")
                .on_line(number)
        })
    };
    lines.map(row).collect()
}

pub(super) fn cdf(source: &Source, interpolation: Interpolation) -> Result<Empirical> {
    let points: Vec<_> = rows(source)?.iter().map(|row| (row[0], row[row.len() - 1])).collect();
    Empirical::from_cdf(&points, interpolation)
        .map_err(|fault| Location::named(&source.name).invalid(&fault))
}

pub(super) fn samples(source: &Source) -> Result<Empirical> {
    Empirical::from_samples(rows(source)?.concat())
        .map_err(|fault| Location::named(&source.name).invalid(&fault))
}
