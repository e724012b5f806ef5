//! The data rate that a carrier-to-noise ratio gives.

use std::sync::LazyLock;

use itertools::Itertools;

/// K_bch, the uncoded bits in a normal frame of DVB-S2, for each code rate from 1/4 to 9/10 (ETSI
/// EN 302 307-1).
const FRAME_BITS: [f64; 11] = [
    16_008.0, 21_408.0, 25_728.0, 32_208.0, 38_688.0, 43_040.0, 48_408.0, 51_648.0, 53_840.0,
    57_472.0, 58_192.0,
];
/// Marks a pair of a modulation and a code rate that the standard does not have.
const NONE: f64 = f64::INFINITY;
/// The Es/N0 in dB that each mode needs (ETSI EN 302 307-1, table 13). The rows are QPSK, 8PSK,
/// 16APSK and 32APSK, and the columns are the code rates of [`FRAME_BITS`].
const THRESHOLDS_DB: [[f64; 11]; 4] = [
    [-2.35, -1.24, -0.30, 1.00, 2.23, 3.10, 4.03, 4.68, 5.18, 6.20, 6.42],
    [NONE, NONE, NONE, NONE, 5.50, 6.62, 7.91, NONE, 9.35, 10.69, 10.98],
    [NONE, NONE, NONE, NONE, NONE, 8.97, 10.21, 11.03, 11.61, 12.89, 13.13],
    [NONE, NONE, NONE, NONE, NONE, NONE, 12.73, 13.64, 14.28, 15.69, 16.05],
];

/// The DVB-S2 modes that are the best at some Es/N0, in rising order. Each is its least Es/N0 in
/// dB, and its spectral efficiency in bits a symbol, without pilots.
///
/// With m coded bits a symbol, the efficiency is (K_bch − 80) / (64,800 / m + 90). A frame has
/// 64,800 coded bits, a baseband header of 80 bits, and a physical-layer header of 90 symbols.
static MODES: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let of_modulation = |(bits, thresholds_db): (u32, &[f64; 11])| {
        let symbols = 64_800.0 / f64::from(bits) + 90.0;
        (*thresholds_db).into_iter().zip(FRAME_BITS.map(|frame| (frame - 80.0) / symbols))
    };
    let all = (2..).zip(&THRESHOLDS_DB).flat_map(of_modulation).filter(|mode| mode.0 != NONE);
    let mut modes: Vec<(f64, f64)> = Vec::new();
    for mode in all.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
        if modes.last().is_none_or(|last| mode.1 > last.1) {
            modes.push(mode);
        }
    }
    modes
});

/// How a link turns its carrier-to-noise ratio into a data rate. Where there is a `roll_off`, the
/// symbol rate is the bandwidth / (1 + `roll_off`).
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Modem {
    /// Adaptive coding and modulation: the fastest DVB-S2 mode with which the link closes.
    DvbS2 { roll_off: f64 },
    /// Shannon's limit: the symbol rate times log₂(1 + Es/N0).
    Shannon { roll_off: f64 },
    /// One data rate, for as long as Eb/N0 is at least `eb_n0_db`.
    Fixed { rate_bps: f64, eb_n0_db: f64 },
}

/// Converts a ratio of powers to decibels.
pub fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

impl Modem {
    /// The steps of the data rate, in rising order. Each is a carrier-to-noise ratio in dB, and the
    /// rate in bit/s from that ratio upwards. Shannon's limit is smooth, and has no steps.
    ///
    /// By the definitions of Es/N0 and Eb/N0, C/N = Es/N0 × symbol rate / bandwidth, and also C/N =
    /// Eb/N0 × bit rate / bandwidth.
    pub fn steps(self, bandwidth_hz: f64) -> impl Iterator<Item = (f64, f64)> {
        let (modes, roll_off, only) = match self {
            Self::DvbS2 { roll_off } => (&MODES[..], roll_off, None),
            Self::Shannon { .. } => (&[][..], 0.0, None),
            Self::Fixed { rate_bps, eb_n0_db } => {
                (&[][..], 0.0, Some((eb_n0_db + decibels(rate_bps / bandwidth_hz), rate_bps)))
            }
        };
        // The symbol rate is less than the bandwidth, so Es/N0 is above C/N by this gain.
        let gain_db = decibels(1.0 + roll_off);
        let symbols_hz = bandwidth_hz / (1.0 + roll_off);
        modes
            .iter()
            .map(move |(es_n0_db, bits)| (es_n0_db - gain_db, bits * symbols_hz))
            .chain(only)
    }

    /// The data rate at a carrier-to-noise ratio. It is zero if the link does not close.
    pub fn rate_bps(self, bandwidth_hz: f64, cnr_db: f64) -> f64 {
        if let Self::Shannon { roll_off } = self {
            let es_n0 = 10f64.powf(cnr_db / 10.0) * (1.0 + roll_off);
            return bandwidth_hz / (1.0 + roll_off) * (1.0 + es_n0).log2();
        }
        let closed = self.steps(bandwidth_hz).take_while(|step| step.0 <= cnr_db);
        closed.last().map_or(0.0, |step| step.1)
    }

    /// The least carrier-to-noise ratio that gives at least `rate_bps`, or `None` if no ratio does.
    pub fn cnr_for_db(self, bandwidth_hz: f64, rate_bps: f64) -> Option<f64> {
        if let Self::Shannon { roll_off } = self {
            let es_n0 = (rate_bps * (1.0 + roll_off) / bandwidth_hz).exp2() - 1.0;
            return Some(decibels(es_n0 / (1.0 + roll_off))).filter(|cnr_db| cnr_db.is_finite());
        }
        self.steps(bandwidth_hz).find(|step| step.1 >= rate_bps).map(|step| step.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The spectral efficiencies are those of the standard's table 13.
    #[test]
    fn dvb_s2_takes_the_best_mode_that_closes() {
        let modem = Modem::DvbS2 { roll_off: 0.0 };
        for (es_n0_db, bits) in [
            (-2.4, 0.0),
            (-2.3, 0.490_243),
            (6.45, 1.788_612),
            (9.4, 2.637_201),
            (12.8, 3.703_295),
            (15.0, 4.119_540),
            (16.1, 4.453_027),
        ] {
            assert!((modem.rate_bps(1.0, es_n0_db) - bits).abs() < 1e-6, "{es_n0_db}");
        }
    }

    #[test]
    fn each_modem_gives_a_rate_from_the_ratio_that_it_names_for_it() {
        let fixed = Modem::Fixed { rate_bps: 2e6, eb_n0_db: 4.0 };
        for modem in [Modem::DvbS2 { roll_off: 0.2 }, Modem::Shannon { roll_off: 0.2 }, fixed] {
            let cnr_db = modem.cnr_for_db(1e6, 1.9e6).unwrap();
            assert!(modem.rate_bps(1e6, cnr_db + 1e-9) >= 1.9e6);
            assert!(modem.rate_bps(1e6, cnr_db - 1e-6) < 1.9e6);
        }
        assert!((Modem::Shannon { roll_off: 0.0 }.rate_bps(1e6, decibels(7.0)) - 3e6).abs() < 1e-3);
    }
}
