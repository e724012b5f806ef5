//! Portable use of the processor's vector (SIMD) instructions.
//!
//! [`Lanes`] is plain arithmetic on an array. Inside [`with_widest_instructions`], the compiler can
//! therefore use whatever vector instructions the processor has, with the same results.

use std::ops::{Add, Mul, Sub};

use super::Vector;

/// Runs `work` in a version that is compiled for this processor's widest vector instructions. Only
/// code that is inlined into `work` gains from that.
#[inline(always)]
pub fn with_widest_instructions<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// A vector of three numbers, padded to four so that it fills a SIMD register.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes([f64; 4]);

impl Lanes {
    /// Loads the first four numbers of a slice: a vector, and whatever follows it as padding.
    #[inline(always)]
    pub fn of_first(parts: &[f64]) -> Self {
        Self([parts[0], parts[1], parts[2], parts[3]])
    }

    /// The vector without its padding.
    #[inline(always)]
    pub fn vector(self) -> Vector {
        [self.0[0], self.0[1], self.0[2]]
    }

    /// Combines two values lane by lane.
    #[inline(always)]
    fn with(self, Self(other): Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let Self(lanes) = self;
        Self([
            combine(lanes[0], other[0]),
            combine(lanes[1], other[1]),
            combine(lanes[2], other[2]),
            combine(lanes[3], other[3]),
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
