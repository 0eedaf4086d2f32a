//! `{ dist = "...", ... }` to a distribution.

use fairq_model::distribution::*;
use fairq_model::math::square;
use fairq_model::number::brief;
use fairq_model::{Delay, Invalid, Law, MAGNITUDES};

use super::family::{Families, Loader, families};
use super::{Field, Fields, moment_matching};
use crate::Result;
use crate::remarks::Remarks;

pub(crate) static FAMILIES: Families<Law> = families! {
    "dist", "{ dist = \"exponential\", mean = 1 }";
    "exponential", "an exponential distribution", [], exponential => {
        "mean": Number, "The mean.";
        "rate": Number, "One over the mean, in place of `mean`.";
    }
    "deterministic", "a deterministic distribution", ["value"], deterministic => {
        "value": Number, "The only value.";
    }
    "uniform", "a uniform distribution", ["min", "max"], uniform => {
        "min": Number, "The least value.";
        "max": Number, "The greatest value.";
    }
    "erlang", "an Erlang distribution", ["phases"], erlang => {
        "phases": Count, "How many exponential phases are summed.";
        "mean": Number, "The mean of the sum.";
        "rate": Number, "The rate of each phase, in place of `mean`.";
    }
    "hyperexponential", "a hyperexponential distribution", [], hyperexponential => {
        "probs": Numbers, "The probability of each phase.";
        "means": Numbers, "The mean of each phase.";
        "rates": Numbers, "The rate of each phase, in place of `means`.";
        "mean": Number, "With `scv`: the mean of two phases with balanced means.";
        "scv": Number, "The variance over the squared mean.";
    }
    "phase-type", "a phase-type distribution", ["initial", "generator"], phase_type => {
        "initial": Numbers, "The probability of starting in each phase.";
        "generator": Matrix, "The sub-generator T, by rows.";
    }
    "gamma", "a gamma distribution", ["mean"], gamma => {
        "shape": Number, "The shape.";
        "scv": Number, "The variance over the squared mean, in place of `shape`.";
        "mean": Number, "The mean.";
    }
    "weibull", "a Weibull distribution", ["mean"], weibull => {
        "shape": Number, "The shape.";
        "scv": Number, "The variance over the squared mean, in place of `shape`.";
        "mean": Number, "The mean.";
    }
    "lognormal", "a lognormal distribution", [], lognormal => {
        "mean": Number, "The mean, with `scv` or `sd`.";
        "scv": Number, "The variance over the squared mean.";
        "sd": Number, "The standard deviation, in place of `scv`.";
        "mu": Number, "The mean of the logarithm, with `sigma`.";
        "sigma": Number, "The standard deviation of the logarithm.";
    }
    "pareto", "a Pareto distribution", ["shape"], pareto => {
        "shape": Number, "The tail index, above 1.";
        "mean": Number, "The mean.";
        "scale": Number, "The least value, in place of `mean`.";
    }
    "bounded-pareto", "a bounded Pareto distribution", ["shape"], bounded_pareto => {
        "shape": Number, "The tail index.";
        "min": Number, "The least value.";
        "max": Number, "The greatest value.";
        "mean": Number, "The mean, in place of `min` or of `max`.";
    }
    "empirical", "an empirical distribution", [], empirical => {
        "cdf": File, "A file of sizes and cumulative probabilities.";
        "interpolation": Choice(&["linear", "step"]),
            "With `linear`, sizes spread evenly between rows; with `step`, only listed sizes occur.";
        "samples": File, "A file of sizes, in place of `cdf`.";
        "column": Text, "The column of `samples` that holds the sizes, or arithmetic on columns.";
        "values": Numbers, "The sizes themselves, in place of a file.";
        "scale": Number, "What every size is multiplied by; 1 by default.";
    }
};

pub(super) fn read(field: Field, loader: &mut Loader) -> Result<Distribution> {
    let (law, fields) = FAMILIES.read(field, loader)?;
    fields.checked(Distribution::new(law))
}

/// A length of time: a number, or a distribution.
pub(super) fn delay(field: Field, loader: &mut Loader) -> Result<Delay> {
    if field.node.is_table() {
        return read(field, loader).map(Delay::from);
    }
    let time = field.number()?;
    Delay::fixed(time).map_err(|fault| field.refuse(time, &fault.remedy))
}

/// A [`delay`] after which a job gives up, where `inf` means never.
pub(super) fn deadline(field: Field, loader: &mut Loader) -> Result<Option<Delay>> {
    match !field.node.is_table() && field.number()? == f64::INFINITY {
        true => Ok(None),
        false => delay(field, loader).map(Some),
    }
}

fn checked(fields: Fields, law: std::result::Result<impl Into<Law>, Invalid>) -> Result<Law> {
    fields.checked(law).map(Into::into)
}

const GIVE_A_MAGNITUDE: &str = "give a number above 0, from 1e-60 to 1e60";

fn magnitude(field: Field) -> Result<f64> {
    field.number_if(|x| MAGNITUDES.contains(&x), GIVE_A_MAGNITUDE)
}

/// Whether the first of two groups of keys is the one in use. A key of each is an error.
fn uses_first(fields: Fields, first: &[&'static str], second: &[&'static str]) -> Result<bool> {
    let given = |keys: &[&'static str]| {
        *keys.iter().find(|key| fields.get(key).is_some()).unwrap_or(&keys[0])
    };
    Ok(first.contains(&fields.one_of(&[given(first), given(second)])?.key))
}

fn exponential(fields: Fields, _: &mut Loader) -> Result<Law> {
    let given = fields.one_of(&["mean", "rate"])?;
    let mean = if given.key == "mean" { given.number()? } else { 1.0 / magnitude(given)? };
    Ok(Exponential { mean }.into())
}

fn deterministic(fields: Fields, _: &mut Loader) -> Result<Law> {
    Ok(Deterministic { value: fields.number("value")? }.into())
}

fn uniform(fields: Fields, _: &mut Loader) -> Result<Law> {
    Ok(Uniform { min: fields.number("min")?, max: fields.number("max")? }.into())
}

fn erlang(fields: Fields, _: &mut Loader) -> Result<Law> {
    let (phases, given) = (fields.need("phases")?.count()?, fields.one_of(&["mean", "rate"])?);
    let mean =
        if given.key == "mean" { given.number()? } else { phases as f64 / magnitude(given)? };
    Ok(Erlang { phases, mean }.into())
}

fn hyperexponential(fields: Fields, _: &mut Loader) -> Result<Law> {
    if !uses_first(fields, &["probs", "means", "rates"], &["mean", "scv"])? {
        return checked(
            fields,
            Hyperexponential::balanced(fields.number("mean")?, fields.number("scv")?),
        );
    }
    let (probs, given) = (fields.need("probs")?.numbers()?, fields.one_of(&["means", "rates"])?);
    let mut means = given.numbers()?;
    if given.key == "rates" {
        if means.len() != probs.len() {
            let cause = format!("{} `probs` but {} `rates`", probs.len(), means.len());
            return Err(given.error(cause, "give one rate for each probability"));
        }
        if let Some(&rate) = means.iter().find(|rate| !MAGNITUDES.contains(rate)) {
            return Err(given.refuse(rate, GIVE_A_MAGNITUDE));
        }
        means.iter_mut().for_each(|rate| *rate = rate.recip());
    }
    checked(fields, Hyperexponential::new(&probs, &means))
}

fn phase_type(fields: Fields, _: &mut Loader) -> Result<Law> {
    let initial = fields.need("initial")?.numbers()?;
    checked(fields, PhaseType::new(&initial, &fields.need("generator")?.matrix()?))
}

fn gamma(fields: Fields, _: &mut Loader) -> Result<Law> {
    let given = fields.one_of(&["shape", "scv"])?;
    let shape = if given.key == "shape" { given.number()? } else { magnitude(given)?.recip() };
    let law = Gamma { shape, mean: fields.number("mean")? };
    match Distribution::new(law) {
        Err(fault) if fault.key == "shape" && given.key == "scv" => {
            Err(given.refuse(given.number()?, &format!("the shape is 1 / `scv`; {}", fault.remedy)))
        }
        _ => Ok(law.into()),
    }
}

fn weibull(fields: Fields, _: &mut Loader) -> Result<Law> {
    let given = fields.one_of(&["shape", "scv"])?;
    let shape = match given.key {
        "shape" => given.number()?,
        _ => moment_matching::weibull_shape(
            given.number_if(|scv| (1e-6..=1e10).contains(&scv), "give an scv from 1e-6 to 1e10")?,
        ),
    };
    Ok(Weibull { shape, mean: fields.number("mean")? }.into())
}

fn lognormal(fields: Fields, _: &mut Loader) -> Result<Law> {
    if !uses_first(fields, &["mean", "scv", "sd"], &["mu", "sigma"])? {
        return Ok(Lognormal { mu: fields.number("mu")?, sigma: fields.number("sigma")? }.into());
    }
    let (mean, given) = (fields.number("mean")?, fields.one_of(&["scv", "sd"])?);
    let scv = if given.key == "scv" { given.number()? } else { square(magnitude(given)? / mean) };
    checked(fields, Lognormal::with_moments(mean, scv))
}

fn pareto(fields: Fields, _: &mut Loader) -> Result<Law> {
    let (shape, given) = (fields.number("shape")?, fields.one_of(&["mean", "scale"])?);
    match given.key {
        "mean" => checked(fields, Pareto::with_mean(shape, given.number()?)),
        _ => Ok(Pareto { shape, scale: given.number()? }.into()),
    }
}

fn bounded_pareto(fields: Fields, _: &mut Loader) -> Result<Law> {
    let shape = fields.number("shape")?;
    let Some(given) = fields.get("mean") else {
        return Ok(
            BoundedPareto { shape, min: fields.number("min")?, max: fields.number("max")? }.into()
        );
    };
    if fields.get("min").is_some() == fields.get("max").is_some() {
        return Err(given
            .error("`mean` stands in place of one bound", "give two of `min`, `max` and `mean`"));
    }
    let (shape, mean) = (magnitude(fields.need("shape")?)?, magnitude(given)?);
    let bound = fields.one_of(&["min", "max"])?;
    let law = match bound.key {
        "max" => moment_matching::bounded_pareto_below(shape, mean, magnitude(bound)?),
        _ => moment_matching::bounded_pareto_above(shape, mean, magnitude(bound)?),
    };
    law.map(Into::into).map_err(|[least, most]| {
        let remedy = format!(
            "with this `shape` and `{}`, the mean lies between {} and {}",
            bound.key,
            brief(least),
            brief(most)
        );
        given.refuse(mean, &remedy)
    })
}

fn empirical(fields: Fields, loader: &mut Loader) -> Result<Law> {
    let given = fields.one_of(&["cdf", "samples", "values"])?;
    let scale = fields.optional("scale", magnitude)?.unwrap_or(1.0);
    if let Some(unused) = fields.get("interpolation").filter(|_| given.key != "cdf") {
        let cause = format!("`{}` are drawn as they are", given.key);
        return Err(unused.error(cause, "remove `interpolation`"));
    }
    if let Some(unused) = fields.get("column").filter(|_| given.key != "samples") {
        return Err(unused.error("`column` is only for a file of `samples`", "remove it"));
    }
    let (table, remarks) = match given.key {
        "cdf" => {
            let names = [("linear", Interpolation::Linear), ("step", Interpolation::Step)];
            let (_, interpolation) = fields.need("interpolation")?.choice(&names, |it| it.0)?;
            given.file(loader.files)?.cdf(interpolation)?
        }
        "samples" => given.file(loader.files)?.samples(fields.optional("column", Field::text)?)?,
        _ => {
            let sizes = Empirical::from_samples(given.numbers()?);
            (sizes.map_err(|fault| given.node.location.invalid(&fault))?, Remarks::default())
        }
    };
    for warning in remarks.warnings(given.node.as_text().unwrap_or_default()) {
        // Many classes may share one file.
        if !loader.warnings.contains(&warning) {
            loader.warnings.push(warning);
        }
    }
    let unscaled = Distribution::new(table).map_err(|fault| fields.invalid(&fault))?;
    Ok(unscaled.scaled(scale).law().clone())
}
