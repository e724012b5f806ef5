//! The elevation mask, which every site has.

/// The lowest elevation at which a satellite is usable, with its sine and cosine.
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

    /// Whether a satellite's height above the site's horizontal plane alone shows that it is below
    /// the mask. This quick test settles most satellites.
    #[inline(always)]
    pub fn rules_out_height(&self, height: f64) -> bool {
        height < 0.0 && self.sin >= 0.0
    }

    /// A margin without trigonometry that has the sign of elevation less mask: height − range ·
    /// sin(mask), where the height is above the site's horizontal plane.
    ///
    /// It is linear in both arguments, so passing their rates gives its rate.
    #[inline(always)]
    pub fn linear_margin(&self, height: f64, range: f64) -> f64 {
        height - self.sin * range
    }
}
