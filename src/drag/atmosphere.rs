//! The density of the air: global means of NRLMSISE-00 (Picone, Hedin, Drob and Aikin 2002) at a
//! geomagnetic index Ap of 15. `scripts/atmosphere_table.py` makes the table.

use std::sync::LazyLock;

use itertools::Itertools;

use super::solar_activity::{CYCLE_S, SolarActivity};

/// A satellite whose perigee has come down to this altitude has re-entered.
pub const BOTTOM_KM: f64 = 100.0;
/// The model has no air above this altitude.
pub const TOP_KM: f64 = 2500.0;
/// The spacing of the levels at which densities are kept. Every altitude in the table's file is a
/// multiple of it.
const STEP_KM: f64 = 10.0;
const LEVELS: usize = ((TOP_KM - BOTTOM_KM) / STEP_KM) as usize + 1;

/// The logarithm of the density in kg/m³, at each level from the bottom up.
type Column = [f64; LEVELS];

/// The densities at several levels of solar activity.
struct DensityTable {
    /// The tabulated values of the solar flux F10.7, in rising order.
    fluxes: Vec<f64>,
    /// The densities at each of `fluxes`.
    by_flux: Vec<Column>,
}

/// The table in `densities.csv`, with its logarithms interpolated to evenly spaced levels.
static TABLE: LazyLock<DensityTable> = LazyLock::new(|| {
    let numbers = |line: &str| line.split(',').filter_map(|cell| cell.parse().ok()).collect_vec();
    let mut rows: Vec<Vec<f64>> = include_str!("densities.csv").lines().map(numbers).collect();
    let fluxes = rows.remove(0);
    let altitudes_km = rows.iter().map(|row| row[0]).collect_vec();
    let column = |index: usize| {
        std::array::from_fn(|level| {
            let (row, share) = bracket(&altitudes_km, BOTTOM_KM + STEP_KM * level as f64);
            (1.0 - share) * rows[row][index].ln() + share * rows[row + 1][index].ln()
        })
    };
    DensityTable { by_flux: (1..=fluxes.len()).map(column).collect(), fluxes }
});

/// The densities averaged over the months of one solar cycle.
static MEAN_OF_CYCLE: LazyLock<Column> = LazyLock::new(|| {
    const MONTHS: u32 = 132;
    let cycle = SolarActivity::Cycle { begun_s: 0.0 };
    let air_in = |month: u32| Air::at(cycle.flux(CYCLE_S * f64::from(month) / f64::from(MONTHS)));
    let airs = (0..MONTHS).map(air_in).collect_vec();
    std::array::from_fn(|level| {
        (airs.iter().map(|air| air.at_level(level).exp()).sum::<f64>() / f64::from(MONTHS)).ln()
    })
});

/// Returns the index of the knot below `value`, and the fraction of the way from that knot to the
/// next at which `value` lies. Beyond the knots, the fraction is outside 0 to 1.
fn bracket(knots: &[f64], value: f64) -> (usize, f64) {
    let below = knots[1..knots.len() - 1].partition_point(|&knot| knot <= value);
    (below, (value - knots[below]) / (knots[below + 1] - knots[below]))
}

/// The atmosphere at one level of solar activity. The logarithm of its density is interpolated
/// linearly, in both the flux and the altitude.
#[derive(Clone, Copy)]
pub struct Air {
    /// The two tabulated columns that this atmosphere lies between.
    columns: [&'static Column; 2],
    /// The weight of the second column.
    share: f64,
}

impl Air {
    /// The atmosphere at a solar flux F10.7 of `flux`.
    pub fn at(flux: f64) -> Self {
        let (column, share) = bracket(&TABLE.fluxes, flux);
        Self { columns: [&TABLE.by_flux[column], &TABLE.by_flux[column + 1]], share }
    }

    /// The atmosphere whose densities are the means over a solar cycle.
    pub fn mean_of_cycle() -> Self {
        Self { columns: [&MEAN_OF_CYCLE; 2], share: 0.0 }
    }

    /// The logarithm of the density at one level.
    fn at_level(self, level: usize) -> f64 {
        (1.0 - self.share) * self.columns[0][level] + self.share * self.columns[1][level]
    }

    /// Returns the logarithms of the density at the levels below and above an altitude, and the
    /// fraction of the way to the upper level at which the altitude lies.
    fn around(self, altitude_km: f64) -> ([f64; 2], f64) {
        let place = ((altitude_km - BOTTOM_KM) / STEP_KM).max(0.0);
        let level = (place as usize).min(LEVELS - 2);
        ([self.at_level(level), self.at_level(level + 1)], place - level as f64)
    }

    pub fn density_kg_m3(self, altitude_km: f64) -> f64 {
        let ([lower, upper], share) = self.around(altitude_km);
        if altitude_km > TOP_KM { 0.0 } else { (lower + share * (upper - lower)).exp() }
    }

    /// The density scale height: the rise over which the density falls by a factor of e.
    pub fn scale_height_km(self, altitude_km: f64) -> f64 {
        let ([lower, upper], _) = self.around(altitude_km);
        STEP_KM / (lower - upper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are from pymsis, to two digits.
    #[test]
    fn densities_are_those_of_nrlmsise() {
        let expected = [
            (70.0, [9.3e-13, 5.1e-14, 7.2e-15]),
            (150.0, [4.4e-12, 4.4e-13, 6.0e-14]),
            (250.0, [1.2e-11, 1.7e-12, 3.0e-13]),
        ];
        for (flux, densities) in expected {
            for (altitude_km, density) in [400.0, 550.0, 700.0].into_iter().zip(densities) {
                let ratio = Air::at(flux).density_kg_m3(altitude_km) / density;
                assert!((ratio - 1.0).abs() < 0.04, "{flux} {altitude_km} {ratio}");
            }
        }
    }

    #[test]
    fn the_air_thins_with_height_at_every_flux() {
        for (flux, level) in itertools::iproduct!(60..=300, 0..LEVELS) {
            assert!(Air::at(flux.into()).scale_height_km(BOTTOM_KM + STEP_KM * level as f64) > 0.0);
        }
    }
}
