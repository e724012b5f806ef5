//! A vector padded to four numbers. It is plain arithmetic on an array, so inside
//! [`with_widest_instructions`] the compiler can use whatever vector instructions the processor
//! turns out to have, with the same results.

use std::ops::{Add, Mul, Sub};

use super::Vector;

/// Runs `work` compiled for this processor. Only what is inlined into it gains.
#[inline(always)]
pub fn with_widest_instructions<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes([f64; 4]);

impl Lanes {
    /// A vector, padded with the number that follows it.
    #[inline(always)]
    pub fn of_first(parts: &[f64]) -> Self {
        Self([parts[0], parts[1], parts[2], parts[3]])
    }

    #[inline(always)]
    pub fn vector(self) -> Vector {
        [self.0[0], self.0[1], self.0[2]]
    }

    #[inline(always)]
    fn with(self, Self(other): Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let Self(own) = self;
        Self([
            combine(own[0], other[0]),
            combine(own[1], other[1]),
            combine(own[2], other[2]),
            combine(own[3], other[3]),
        ])
    }
}

impl Add for Lanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(other, f64::add)
    }
}

impl Sub for Lanes {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(other, f64::sub)
    }
}

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.with(Self([factor; 4]), f64::mul)
    }
}
