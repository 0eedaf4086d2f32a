//! Which vector instructions are used. They change the speed, and no bit of any result.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use fearless_simd::Level;

/// A set of vector instructions that this machine has. The widest is used unless another is chosen.
#[derive(Debug)]
pub struct Instructions {
    /// Its usual name.
    pub name: &'static str,
    pub(crate) level: Level,
    /// Its position in [`AVAILABLE`].
    place: usize,
}

static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);

static AVAILABLE: LazyLock<Vec<Instructions>> = LazyLock::new(|| {
    let levels = [
        ("portable", Some(Level::baseline())),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("SSE4.2", Level::new().as_sse4_2().map(Level::Sse4_2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("AVX2", Level::new().as_avx2().map(Level::Avx2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("AVX-512", Level::new().as_avx512().map(Level::Avx512)),
    ];
    let present = levels.into_iter().filter_map(|(name, level)| Some((name, level?)));
    present.enumerate().map(|(place, (name, level))| Instructions { name, level, place }).collect()
});

impl Instructions {
    /// All of them, narrowest first. The first is what every machine of this kind has.
    pub fn available() -> &'static [Self] {
        &AVAILABLE
    }

    /// Uses these in the whole process from now on. It is for tests and benchmarks.
    pub fn choose(&self) {
        CHOSEN.store(self.place, Ordering::Relaxed);
    }
}

pub(crate) fn level() -> Level {
    AVAILABLE[CHOSEN.load(Ordering::Relaxed).min(AVAILABLE.len() - 1)].level
}
