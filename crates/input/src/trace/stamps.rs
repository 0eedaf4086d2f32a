//! Time stamps that are too coarse to tell arrivals apart.

use fairq_model::DoubleDouble;

use crate::remarks::Remarks;

/// Unix times in seconds, from 2001 to 2096.
const UNIX_SECONDS: std::ops::Range<f64> = 1e9..4e9;
/// Ties are doubted if most rows have one, or if a fifth do and they are this many.
const MANY_TIES: u64 = 100;

/// What the time stamps of one file show of its clock.
#[derive(Default)]
pub(super) struct Stamps {
    previous: Option<DoubleDouble>,
    rows: u64,
    ties: u64,
    /// Whether a stamp has a fraction of a second, or is a number that need not count seconds.
    may_be_exact: bool,
}

impl Stamps {
    pub(super) fn add(&mut self, stamp: DoubleDouble, is_date: bool) {
        self.rows += 1;
        self.ties += u64::from(self.previous.replace(stamp) == Some(stamp));
        self.may_be_exact |=
            stamp.high.fract() != 0.0 || !(is_date || UNIX_SECONDS.contains(&stamp.high));
    }

    pub(super) fn remark(&self, remarks: &mut Remarks) {
        let Self { rows, ties, .. } = *self;
        if !self.may_be_exact && (2 * ties > rows || (5 * ties > rows && ties >= MANY_TIES)) {
            let text = format!(
                "the clock shows only whole seconds, and {ties} of {rows} jobs have the same time \
                 stamp as the one before. So they arrive in clumps, and short waits are overstated. \
                 Give a `spread` of 1 to scatter them over their second, or log a finer time, such \
                 as nginx's `$msec`."
            );
            remarks.doubt("coarse-times", None, &text);
        }
    }
}

/// A fraction from 0 to 1 that is as good as random, and the same in every reading. It is the output
/// of SplitMix64 (Steele, Lea and Flood 2014) at this place in its sequence.
pub(super) fn scatter(place: usize) -> f64 {
    let mix = |bits: u64, shift: u32, factor: u64| (bits ^ (bits >> shift)).wrapping_mul(factor);
    let bits = (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = mix(mix(bits, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb);
    (mix(bits, 31, 1) >> 11) as f64 / (1_u64 << 53) as f64
}
