//! The elevation mask, which every site has.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mask {
    pub elevation_rad: f64,
    pub sin: f64,
    pub cos: f64,
}

impl Mask {
    pub fn new(elevation_deg: f64) -> Self {
        let elevation_rad = elevation_deg.to_radians();
        let (sin, cos) = elevation_rad.sin_cos();
        Self { elevation_rad, sin, cos }
    }

    /// By a satellite's height above the site's horizontal alone, which settles it for most.
    #[inline(always)]
    pub fn rules_out_height(&self, height: f64) -> bool {
        height < 0.0 && self.sin >= 0.0
    }

    /// The margin in a form without trigonometry, with the same sign: range · (sine of elevation −
    /// sine of mask). It is linear in the satellite's height above the site's horizontal and in its
    /// range, so their rates give its rate.
    #[inline(always)]
    pub fn linear_margin(&self, height: f64, range: f64) -> f64 {
        height - self.sin * range
    }
}
