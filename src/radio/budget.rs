//! The budget of one link, in decibels:
//! C/N = EIRP + G/T − 10 log k − free-space loss − losses − rain − 10 log bandwidth.

use std::f64::consts::PI;

use super::modem::{Modem, decibels};
use super::rain::Rain;

/// Boltzmann's constant, in dBW/K/Hz.
const BOLTZMANN_DB: f64 = -228.599;
const LIGHT_KM_S: f64 = 299_792.458;

/// The transmitter, receiver and channel of one link.
#[derive(Debug, Clone, Copy)]
pub struct Radio {
    pub frequency_hz: f64,
    /// The transmitter's equivalent isotropically radiated power.
    pub eirp_dbw: f64,
    /// The receiver's figure of merit G/T, in dB/K.
    pub g_over_t_db: f64,
    pub bandwidth_hz: f64,
    /// All the losses other than those of free space and rain.
    pub losses_db: f64,
    pub modem: Option<Modem>,
    pub rain: Option<Rain>,
}

/// The path from a station to a satellite.
#[derive(Debug, Clone, Copy)]
pub struct SlantPath {
    /// The station's latitude.
    pub lat_deg: f64,
    /// The station's height above sea level.
    pub station_km: f64,
    pub elevation_deg: f64,
    pub range_km: f64,
}

/// The losses that depend on the path, and the carrier-to-noise ratio (C/N) that is left.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub free_space_db: f64,
    pub rain_db: f64,
    pub cnr_db: f64,
}

impl Radio {
    /// The noise power for each kelvin of system temperature, in dBW/K: Boltzmann's constant times
    /// the bandwidth.
    pub fn noise_db(&self) -> f64 {
        BOLTZMANN_DB + decibels(self.bandwidth_hz)
    }

    /// The carrier-to-noise ratio before the losses of free space and rain.
    fn gain_db(&self) -> f64 {
        self.eirp_dbw + self.g_over_t_db - self.losses_db - self.noise_db()
    }

    /// The free-space loss over a range d at a frequency f: 20 log₁₀(4π d f / c) (ITU-R P.525).
    fn free_space_db(&self, range_km: f64) -> f64 {
        2.0 * decibels(4.0 * PI * range_km * self.frequency_hz / LIGHT_KM_S)
    }

    /// The carrier-to-noise ratio at a range, without rain.
    pub fn clear_sky_cnr_db(&self, range_km: f64) -> f64 {
        self.gain_db() - self.free_space_db(range_km)
    }

    /// The greatest range at which the carrier-to-noise ratio is at least `cnr_db`, without rain.
    pub fn clear_sky_range_km(&self, cnr_db: f64) -> f64 {
        10f64.powf((self.clear_sky_cnr_db(1.0) - cnr_db) / 20.0)
    }

    /// The link's budget over a path, with the rain fade if the radio has one.
    pub fn budget(&self, path: SlantPath) -> Budget {
        let fade_db = |rain: &Rain| rain.fade_db(path.lat_deg, path.station_km, path.elevation_deg);
        let free_space_db = self.free_space_db(path.range_km);
        let rain_db = self.rain.as_ref().map_or(0.0, fade_db);
        Budget { free_space_db, rain_db, cnr_db: self.gain_db() - free_space_db - rain_db }
    }

    /// The data rate at a carrier-to-noise ratio, or `None` if the radio has no modem.
    pub fn rate_bps(&self, cnr_db: f64) -> Option<f64> {
        Some(self.modem?.rate_bps(self.bandwidth_hz, cnr_db))
    }

    /// The least carrier-to-noise ratio that gives `rate_bps`. It is `None` if the radio has no
    /// modem, or if its modem never gives that rate.
    pub fn cnr_for_db(&self, rate_bps: f64) -> Option<f64> {
        self.modem?.cnr_for_db(self.bandwidth_hz, rate_bps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 3GPP TR 38.821, table 6.1.3.3-1: from 600 km, at an elevation of 30°.
    #[test]
    fn budgets_are_3gpps_to_a_tenth_of_a_decibel() {
        for [ghz, eirp_dbw, g_over_t_db, mhz, losses_db, expected_db] in [
            [20.0, 30.0, 15.9, 400.0, 0.8, 8.5],
            [30.0, 46.2, 13.0, 400.0, 0.8, 18.4],
            [2.0, 48.8, -31.6, 30.0, 5.3, 6.6],
        ] {
            let frequency_hz = ghz * 1e9;
            let bandwidth_hz = mhz * 1e6;
            let radio = Radio {
                frequency_hz,
                eirp_dbw,
                g_over_t_db,
                bandwidth_hz,
                losses_db,
                modem: None,
                rain: None,
            };
            let cnr_db = radio.clear_sky_cnr_db(1075.0);
            assert!((cnr_db - expected_db).abs() < 0.1, "{cnr_db}");
            assert!((radio.clear_sky_range_km(cnr_db) - 1075.0).abs() < 1e-6);
        }
    }
}
