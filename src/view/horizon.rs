//! A skyline: elevations by azimuth, joined by straight lines all the way round.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;

use super::mask::Mask;
use crate::numeric::signed_angle;

/// A turn is cut into this many equal sectors, which index the sides for quick look-up.
const SECTORS: usize = 256;

/// A skyline, whose elevation is linear in azimuth from each corner to the next.
#[derive(Debug)]
pub struct Horizon {
    /// The sides in order of azimuth. They are repeated for some turns each way, so that no range
    /// of azimuths needs wrapping.
    sides: Vec<SkylineSide>,
    /// For each sector, from a turn before north to a turn after it, the index of the side in which
    /// the sector starts.
    first_sides: Vec<u32>,
    /// The elevations of the lowest corner and the highest.
    extremes: [Mask; 2],
    steepest: f64,
}

/// The straight line from one corner to the next. Its azimuth and elevation are those of its start.
#[derive(Debug, Clone, Copy)]
struct SkylineSide {
    azimuth_rad: f64,
    elevation_rad: f64,
    slope: f64,
}

/// The least and the greatest of some values.
fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[least, most], value| {
        [if value < least { value } else { least }, if value > most { value } else { most }]
    })
}

impl Horizon {
    /// The skyline through some corners, each given as an azimuth and an elevation. There must be
    /// at least one, and the azimuths must be distinct and from 0 up to 360.
    pub fn new(corners_deg: &[(f64, f64)]) -> Self {
        let sorted = corners_deg.iter().sorted_by(|a, b| a.0.total_cmp(&b.0));
        let corners_rad =
            (-2..=3).cartesian_product(sorted).map(|(turn, &(azimuth_deg, elevation_deg))| {
                (azimuth_deg.to_radians() + TAU * f64::from(turn), elevation_deg.to_radians())
            });
        let side = |((azimuth_rad, elevation_rad), next): (_, (f64, f64))| SkylineSide {
            azimuth_rad,
            elevation_rad,
            slope: (next.1 - elevation_rad) / (next.0 - azimuth_rad),
        };
        let sides: Vec<SkylineSide> = corners_rad.tuple_windows().map(side).collect();
        let first_side = |sector: usize| {
            let start_rad = TAU * (sector as f64 / SECTORS as f64 - 1.0);
            sides.partition_point(|side| side.azimuth_rad <= start_rad) as u32 - 1
        };
        Self {
            first_sides: (0..=2 * SECTORS).map(first_side).collect(),
            extremes: extremes(corners_deg.iter().map(|corner| corner.1)).map(Mask::new),
            steepest: sides.iter().map(|side| side.slope.abs()).fold(0.0, f64::max),
            sides,
        }
    }

    pub fn lowest(&self) -> Mask {
        self.extremes[0]
    }

    pub fn highest(&self) -> Mask {
        self.extremes[1]
    }

    /// The largest slope of any side, in elevation per azimuth, without its sign.
    pub fn steepest(&self) -> f64 {
        self.steepest
    }

    /// The sides from the one that holds an azimuth onwards. The azimuth must be within a turn of
    /// north.
    #[inline(always)]
    fn sides_from(&self, azimuth_rad: f64) -> &[SkylineSide] {
        let sector = ((azimuth_rad * (SECTORS as f64 / TAU) + SECTORS as f64) as u32 as usize)
            .min(2 * SECTORS);
        let mut first = self.first_sides[sector] as usize;
        while self.sides[first + 1].azimuth_rad <= azimuth_rad {
            first += 1;
        }
        &self.sides[first..]
    }

    /// The sides that come within `aside_rad` of an azimuth.
    #[inline(always)]
    fn sides_near(&self, azimuth_rad: f64, aside_rad: f64) -> impl Iterator<Item = &SkylineSide> {
        let azimuth_rad = signed_angle(azimuth_rad);
        let aside_rad = aside_rad.min(PI);
        self.sides_from(azimuth_rad - aside_rad)
            .iter()
            .take_while(move |side| side.azimuth_rad <= azimuth_rad + aside_rad)
    }

    /// The skyline's elevation at an azimuth, which must be within a turn of north.
    #[inline(always)]
    pub fn elevation_rad(&self, azimuth_rad: f64) -> f64 {
        let side = &self.sides_from(azimuth_rad)[0];
        side.elevation_rad + side.slope * (azimuth_rad - side.azimuth_rad)
    }

    /// The skyline's lowest and highest elevation within `aside_rad` of an azimuth. `aside_rad` may
    /// be up to half a turn.
    pub fn range_rad(&self, azimuth_rad: f64, aside_rad: f64) -> [f64; 2] {
        let inside = self.sides_near(azimuth_rad, aside_rad).skip(1).map(|side| side.elevation_rad);
        extremes(inside.chain(
            [-aside_rad, aside_rad].map(|off_rad| self.elevation_rad(azimuth_rad + off_rad)),
        ))
    }

    /// The skyline's least and greatest slope within `aside_rad` of an azimuth.
    #[inline(always)]
    pub fn slopes(&self, azimuth_rad: f64, aside_rad: f64) -> [f64; 2] {
        extremes(self.sides_near(azimuth_rad, aside_rad).map(|side| side.slope))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_horizon_closes_across_north() {
        let horizon = Horizon::new(&[(10.0, 20.0), (350.0, 0.0)]);
        assert!((horizon.elevation_rad(0.0).to_degrees() - 10.0).abs() < 1e-12);
    }
}
