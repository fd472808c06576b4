//! Levels as users type and read them.

use std::str::FromStr;

use crate::crystal::Statistics;

/// `0.45` in map units, or `1.5s` in σ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Units(f64),
    Sigmas(f64),
}

impl Level {
    /// As a value of the map: σ counts from the mean.
    pub fn value(self, statistics: &Statistics) -> f32 {
        let value = match self {
            Self::Units(value) => value,
            Self::Sigmas(count) => statistics.mean + count * statistics.sigma,
        };
        (value as f32).clamp(f32::MIN, f32::MAX)
    }

    /// As a difference of values, such as a persistence.
    pub fn difference(self, statistics: &Statistics) -> f64 {
        match self {
            Self::Units(value) => value,
            Self::Sigmas(count) => count * statistics.sigma,
        }
    }
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let in_sigmas = text.trim().strip_suffix(['s', 'S', 'σ']);
        match in_sigmas.unwrap_or(text).trim().parse::<f64>() {
            Ok(number) if number.is_finite() && in_sigmas.is_some() => Ok(Self::Sigmas(number)),
            Ok(number) if number.is_finite() => Ok(Self::Units(number)),
            _ => Err("expected a number in map units, such as 0.45, or in σ, such as 1.5s".to_owned()),
        }
    }
}

/// Four significant figures, with no exponent where that reads well.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-3..1e7 => format!("{value:.*}", (3 - size.log10().floor() as i32).max(0) as usize),
        _ => format!("{value:.3e}"),
    }
}

/// A count with its thousands set apart.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {}", groups.join(","), if count == 1 { one } else { many })
}

/// What σ means in a map.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Scale {
    pub mean: f64,
    pub sigma: f64,
}

impl Scale {
    pub fn is_sound(self) -> bool {
        self.mean.abs() < 1e39 && (1e-46..1e39).contains(&self.sigma)
    }

    /// The factor that takes a difference of values to the same number of σ on another scale.
    pub fn stretch_to(self, new: Self) -> f64 {
        if self.is_like(new) { 1.0 } else { new.sigma / self.sigma }
    }

    /// Takes a level to the same number of σ on another scale.
    pub fn convert(self, new: Self, level: &mut f32) {
        if !self.is_like(new) {
            *level = ((new.mean + (f64::from(*level) - self.mean) * self.stretch_to(new)) as f32)
                .clamp(f32::MIN, f32::MAX);
        }
    }

    /// The same file gives slightly different sums on another processor, which must not move any level.
    fn is_like(self, other: Self) -> bool {
        (self.mean - other.mean).abs().max((self.sigma - other.sigma).abs()) < 1e-5 * self.sigma
    }
}
