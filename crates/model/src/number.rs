//! Numbers in messages and in JSON.

/// `value` rounded to this many significant decimal `digits`, which is at least 1.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// `count` with commas between its thousands.
pub fn with_commas(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", with_commas(thousands), count % 1000),
    }
}

/// `value` to six significant digits, without trailing zeros: for messages.
pub fn brief(value: f64) -> String {
    let rounded = rounded(value, 6);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Serde adapter for an `Option<f64>` that may be infinite, which JSON has no number for.
pub mod json {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    /// Writes a number, `"inf"`, `"-inf"` or null.
    pub fn serialize<S: Serializer>(value: &Option<f64>, to: S) -> Result<S::Ok, S::Error> {
        match *value {
            Some(f64::INFINITY) => to.serialize_str("inf"),
            Some(f64::NEG_INFINITY) => to.serialize_str("-inf"),
            Some(number) if !number.is_nan() => to.serialize_f64(number),
            _ => to.serialize_none(),
        }
    }

    /// Reads what [`serialize`] writes.
    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Written {
            Number(f64),
            Text(String),
        }
        match Option::<Written>::deserialize(from)? {
            None => Ok(None),
            Some(Written::Number(number)) => Ok(Some(number)),
            Some(Written::Text(text)) => match text.as_str() {
                "inf" => Ok(Some(f64::INFINITY)),
                "-inf" => Ok(Some(f64::NEG_INFINITY)),
                _ => Err(D::Error::custom(format!("`{text}` is not a number"))),
            },
        }
    }
}
