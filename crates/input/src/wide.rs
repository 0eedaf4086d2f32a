//! Numbers of about 31 digits, as the sum of two floats (Dekker, 1971).
//!
//! A time stamp in nanoseconds has 19 digits and a float 16. Trace columns are computed with
//! these, and rounded only once the origin has been taken off.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::expr::Scalar;

/// `high + low`, where `high` is the nearest float. So the derived order is the numerical one.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Wide {
    pub(crate) high: f64,
    pub(crate) low: f64,
}

/// The powers of ten that a float holds exactly.
const POWERS: [f64; 23] = {
    let (mut powers, mut next) = ([1.0; 23], 1);
    while next < powers.len() {
        powers[next] = powers[next - 1] * 10.0;
        next += 1;
    }
    powers
};

impl Wide {
    /// `a + b`, exactly.
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_taken = high - a;
        Self { high, low: (a - (high - b_taken)) + (b - b_taken) }
    }

    /// Reads `[sign] digits [. digits] [e exponent]`, and nothing else.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        const DIGITS_PER_CHUNK: usize = 15;
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, rest) = split_digits(unsigned);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        // So that 1.5 and 1.50 round alike.
        let fraction = fraction.trim_end_matches('0');
        let exponent =
            if rest.is_empty() { 0 } else { rest.strip_prefix(['e', 'E'])?.parse::<i32>().ok()? };
        let exponent = i64::from(exponent) - fraction.len() as i64;
        if exponent.abs() > 66 || whole.len() + fraction.len() > 100 {
            return text.parse::<f64>().ok().map(Self::from);
        }
        let (mut value, mut chunk, mut digits) = (None::<Self>, 0, 0);
        let append = |value: Option<Self>, chunk: i64, digits: usize| {
            let chunk = Self::from(chunk as f64);
            value.map_or(chunk, |value| value * POWERS[digits].into() + chunk)
        };
        for digit in whole.bytes().chain(fraction.bytes()) {
            if digits == DIGITS_PER_CHUNK {
                (value, chunk, digits) = (Some(append(value, chunk, digits)), 0, 0);
            }
            (chunk, digits) = (chunk * 10 + i64::from(digit - b'0'), digits + 1);
        }
        let value = append(value, chunk, digits).times_ten_to(exponent);
        Some(if text.starts_with('-') { -value } else { value })
    }

    pub(crate) fn times_ten_to(mut self, mut exponent: i64) -> Self {
        while exponent != 0 {
            let step = exponent.clamp(-22, 22);
            let power = POWERS[step.unsigned_abs() as usize].into();
            self = if step > 0 { self * power } else { self / power };
            exponent -= step;
        }
        self
    }
}

/// The digits that `text` starts with, and the rest.
pub(crate) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

impl Scalar for Wide {
    fn literal(text: &str) -> Self {
        Self::parse(text).unwrap_or(f64::NAN.into())
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl From<i64> for Wide {
    fn from(whole: i64) -> Self {
        let last_bits = whole & 0xffff;
        Self::sum((whole - last_bits) as f64, last_bits as f64)
    }
}

impl From<Wide> for f64 {
    fn from(wide: Wide) -> Self {
        wide.high
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (highs, lows) = (Self::sum(self.high, other.high), Self::sum(self.low, other.low));
        let rough = Self::sum(highs.high, highs.low + lows.high);
        Self::sum(rough.high, rough.low + lows.low)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let lost = self.high.mul_add(other.high, -high);
        Self::sum(high, lost + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let high = self.high / other.high;
        let remainder = (-high).mul_add(other.high, self.high) + (self.low - high * other.low);
        Self::sum(high, remainder / other.high)
    }
}
