//! `{ dist = "...", ... }` to a distribution.

use fairq_model::distribution::*;
use fairq_model::{Invalid, Law};

use super::keys::{Section, section};
use super::{Field, Fields};
use crate::Result;
use crate::data::Files;

/// A value of `dist`, with its keys and their reader.
pub(crate) struct Family {
    pub(crate) dist: &'static str,
    pub(crate) section: Section,
    read: fn(Fields, &Files) -> Result<Law>,
}

macro_rules! families {
    ($($dist:literal, $name:literal, $required:expr, $read:expr => { $($keys:tt)* })*) => {
        pub(crate) static FAMILIES: &[Family] = &[$(Family {
            dist: $dist,
            section: section! { $name, $required; "dist": Text, "The family."; $($keys)* },
            read: $read,
        }),*];
    };
}

families! {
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
    "erlang", "an Erlang distribution", ["phases", "mean"], erlang => {
        "phases": Count, "How many exponential phases are summed.";
        "mean": Number, "The mean of the sum.";
    }
    "hyperexponential", "a hyperexponential distribution", [], hyperexponential => {
        "probs": Numbers, "The probability of each phase.";
        "means": Numbers, "The mean of each phase.";
        "mean": Number, "With `scv`: the mean of two phases with balanced means.";
        "scv": Number, "The variance over the squared mean.";
    }
    "phase-type", "a phase-type distribution", ["initial", "generator"], phase_type => {
        "initial": Numbers, "The probability of starting in each phase.";
        "generator": Matrix, "The sub-generator T, by rows.";
    }
    "gamma", "a gamma distribution", ["shape", "mean"], gamma => {
        "shape": Number, "The shape.";
        "mean": Number, "The mean.";
    }
    "weibull", "a Weibull distribution", ["shape", "mean"], weibull => {
        "shape": Number, "The shape.";
        "mean": Number, "The mean.";
    }
    "lognormal", "a lognormal distribution", [], lognormal => {
        "mean": Number, "The mean, with `scv`.";
        "scv": Number, "The variance over the squared mean.";
        "mu": Number, "The mean of the logarithm, with `sigma`.";
        "sigma": Number, "The standard deviation of the logarithm.";
    }
    "pareto", "a Pareto distribution", ["shape"], pareto => {
        "shape": Number, "The tail index, above 1.";
        "mean": Number, "The mean.";
        "scale": Number, "The least value, in place of `mean`.";
    }
    "bounded-pareto", "a bounded Pareto distribution", ["shape", "min", "max"], bounded_pareto => {
        "shape": Number, "The tail index.";
        "min": Number, "The least value.";
        "max": Number, "The greatest value.";
    }
    "empirical", "an empirical distribution", [], empirical => {
        "cdf": File, "A file of sizes and cumulative probabilities.";
        "interpolation": Choice(&["linear", "step"]),
            "With `linear`, sizes spread evenly between rows; with `step`, only listed sizes occur.";
        "samples": File, "A file of sizes, in place of `cdf`.";
        "scale": Number, "What every size is multiplied by; 1 by default.";
    }
}

pub(super) fn read(field: Field, files: &Files) -> Result<Distribution> {
    let Some(node) = field.node.get("dist") else {
        let example = "a table such as { dist = \"exponential\", mean = 1 }";
        return Err(match field.node.is_table() {
            true => {
                field.error(format!("`{}` has no `dist`", field.key), format!("give {example}"))
            }
            false => field.node.mistyped(field.key, example),
        });
    };
    let families: Vec<&Family> = FAMILIES.iter().collect();
    let family = Field { key: "dist", node, ..field }.choice(&families, |family| family.dist)?;
    let fields = field.table(&family.section)?;
    Distribution::new((family.read)(fields, files)?).map_err(|fault| fields.invalid(&fault))
}

fn checked(fields: Fields, law: std::result::Result<impl Into<Law>, Invalid>) -> Result<Law> {
    law.map(Into::into).map_err(|fault| fields.invalid(&fault))
}

fn magnitude(field: Field) -> Result<f64> {
    field.number_if(|x| (1e-60..=1e60).contains(&x), "give a number above 0, from 1e-60 to 1e60")
}

/// Whether the first of two pairs of keys is the one in use. A key of each is an error.
fn uses_first(fields: Fields, first: [&'static str; 2], second: [&'static str; 2]) -> Result<bool> {
    let given = |pair: [&'static str; 2]| pair[usize::from(fields.get(pair[1]).is_some())];
    Ok(first.contains(&fields.one_of(&[given(first), given(second)])?.key))
}

fn exponential(fields: Fields, _: &Files) -> Result<Law> {
    let given = fields.one_of(&["mean", "rate"])?;
    let mean = if given.key == "mean" { given.number()? } else { 1.0 / magnitude(given)? };
    Ok(Exponential { mean }.into())
}

fn deterministic(fields: Fields, _: &Files) -> Result<Law> {
    Ok(Deterministic { value: fields.number("value")? }.into())
}

fn uniform(fields: Fields, _: &Files) -> Result<Law> {
    Ok(Uniform { min: fields.number("min")?, max: fields.number("max")? }.into())
}

fn erlang(fields: Fields, _: &Files) -> Result<Law> {
    let phases = fields.need("phases")?.count()?;
    Ok(Erlang { phases, mean: fields.number("mean")? }.into())
}

fn hyperexponential(fields: Fields, _: &Files) -> Result<Law> {
    let law = if uses_first(fields, ["probs", "means"], ["mean", "scv"])? {
        Hyperexponential::new(&fields.need("probs")?.numbers()?, &fields.need("means")?.numbers()?)
    } else {
        Hyperexponential::balanced(fields.number("mean")?, fields.number("scv")?)
    };
    checked(fields, law)
}

fn phase_type(fields: Fields, _: &Files) -> Result<Law> {
    let initial = fields.need("initial")?.numbers()?;
    let row = |row: Field| row.items().map(Field::number).collect();
    let rows: Vec<_> = fields.need("generator")?.items().map(row).collect::<Result<_>>()?;
    checked(fields, PhaseType::new(&initial, &rows))
}

fn gamma(fields: Fields, _: &Files) -> Result<Law> {
    Ok(Gamma { shape: fields.number("shape")?, mean: fields.number("mean")? }.into())
}

fn weibull(fields: Fields, _: &Files) -> Result<Law> {
    Ok(Weibull { shape: fields.number("shape")?, mean: fields.number("mean")? }.into())
}

fn lognormal(fields: Fields, _: &Files) -> Result<Law> {
    if uses_first(fields, ["mean", "scv"], ["mu", "sigma"])? {
        return checked(
            fields,
            Lognormal::with_moments(fields.number("mean")?, fields.number("scv")?),
        );
    }
    Ok(Lognormal { mu: fields.number("mu")?, sigma: fields.number("sigma")? }.into())
}

fn pareto(fields: Fields, _: &Files) -> Result<Law> {
    let (shape, given) = (fields.number("shape")?, fields.one_of(&["mean", "scale"])?);
    match given.key {
        "mean" => checked(fields, Pareto::with_mean(shape, given.number()?)),
        _ => Ok(Pareto { shape, scale: given.number()? }.into()),
    }
}

fn bounded_pareto(fields: Fields, _: &Files) -> Result<Law> {
    let shape = fields.number("shape")?;
    Ok(BoundedPareto { shape, min: fields.number("min")?, max: fields.number("max")? }.into())
}

fn empirical(fields: Fields, files: &Files) -> Result<Law> {
    let path = fields.one_of(&["cdf", "samples"])?;
    let scale = fields.optional("scale", magnitude)?.unwrap_or(1.0);
    let table = if path.key == "cdf" {
        let names = [("linear", Interpolation::Linear), ("step", Interpolation::Step)];
        let (_, interpolation) = fields.need("interpolation")?.choice(&names, |named| named.0)?;
        path.file(files)?.cdf(interpolation)?
    } else if let Some(given) = fields.get("interpolation") {
        return Err(given.error("`samples` are drawn as they are", "remove `interpolation`"));
    } else {
        path.file(files)?.samples()?
    };
    let unscaled = Distribution::new(table).map_err(|fault| fields.invalid(&fault))?;
    Ok(unscaled.scaled(scale).law().clone())
}
