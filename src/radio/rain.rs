//! The fade that rain causes on a slant path, by ITU-R P.618-13, section 2.2.1.1. The specific
//! attenuation is that of ITU-R P.838-3.

/// The effective radius of the Earth that P.618 uses for low paths.
const EFFECTIVE_EARTH_KM: f64 = 8500.0;
/// The polarisation tilt angle that stands for circular polarisation in P.838.
const CIRCULAR_TILT_DEG: f64 = 45.0;

/// One of P.838's curve fits, in x = log₁₀ of the frequency in GHz. It is a sum of Gaussian terms
/// and a line: Σ height · exp(−((x − centre) / width)²) + slope · x + offset.
struct Fit {
    /// The height, centre and width of each Gaussian term.
    bells: &'static [[f64; 3]],
    slope: f64,
    offset: f64,
}

/// The fits of log₁₀ k, for horizontal and then vertical polarisation.
const LOG_K: [Fit; 2] = [
    Fit {
        bells: &[
            [-5.339_80, -0.100_08, 1.130_98],
            [-0.353_51, 1.269_70, 0.454_00],
            [-0.237_89, 0.860_36, 0.153_54],
            [-0.941_58, 0.645_52, 0.168_17],
        ],
        slope: -0.189_61,
        offset: 0.711_47,
    },
    Fit {
        bells: &[
            [-3.805_95, 0.569_34, 0.810_61],
            [-3.449_65, -0.229_11, 0.510_59],
            [-0.399_02, 0.730_42, 0.118_99],
            [0.501_67, 1.073_19, 0.271_95],
        ],
        slope: -0.163_98,
        offset: 0.632_97,
    },
];
/// The fits of the exponent α, for horizontal and then vertical polarisation.
const ALPHA: [Fit; 2] = [
    Fit {
        bells: &[
            [-0.143_18, 1.824_42, -0.551_87],
            [0.295_91, 0.775_64, 0.198_22],
            [0.321_77, 0.637_73, 0.131_64],
            [-5.376_10, -0.962_30, 1.478_28],
            [16.172_1, -3.299_80, 3.439_90],
        ],
        slope: 0.678_49,
        offset: -1.955_37,
    },
    Fit {
        bells: &[
            [-0.077_71, 2.338_40, -0.762_84],
            [0.567_27, 0.955_45, 0.540_39],
            [-0.202_38, 1.145_20, 0.268_09],
            [-48.299_1, 0.791_669, 0.116_226],
            [48.583_3, 0.791_459, 0.116_479],
        ],
        slope: -0.053_739,
        offset: 0.834_33,
    },
];

impl Fit {
    fn at(&self, frequency_ghz: f64) -> f64 {
        let x = frequency_ghz.log10();
        let bell =
            |&[height, centre, width]: &[f64; 3]| height * (-((x - centre) / width).powi(2)).exp();
        self.bells.iter().map(bell).sum::<f64>() + self.slope * x + self.offset
    }
}

/// The rain of one climate, at one frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rain {
    frequency_ghz: f64,
    /// The rain rate that is exceeded for 0.01% of a year.
    rate_mm_h: f64,
    /// The rain height: the height above sea level up to which there is rain.
    height_km: f64,
    /// The fade is the one that is exceeded for this percentage of a year.
    exceeded_percent: f64,
    /// The coefficient k of the specific attenuation, for horizontal and then vertical
    /// polarisation.
    k: [f64; 2],
    /// The exponent α of the specific attenuation, for horizontal and then vertical polarisation.
    alpha: [f64; 2],
    /// The angle of the polarisation from the horizontal.
    tilt_deg: f64,
}

impl Rain {
    /// The share of a year in which the fade is greater than the one that is budgeted.
    pub fn exceeded_share(&self) -> f64 {
        self.exceeded_percent / 100.0
    }

    /// The rain on a circularly polarised link. Its fade is the one that is exceeded for
    /// `exceeded_share` of a year.
    pub fn new(frequency_ghz: f64, rate_mm_h: f64, height_km: f64, exceeded_share: f64) -> Self {
        Self {
            frequency_ghz,
            rate_mm_h,
            height_km,
            exceeded_percent: 100.0 * exceeded_share,
            k: LOG_K.each_ref().map(|fit| 10f64.powf(fit.at(frequency_ghz))),
            alpha: ALPHA.each_ref().map(|fit| fit.at(frequency_ghz)),
            tilt_deg: CIRCULAR_TILT_DEG,
        }
    }

    /// The specific attenuation γ = k R^α at the rain rate R. The horizontal and vertical values of
    /// k and α are combined for the path's elevation and tilt (equations 1, 4 and 5 of P.838).
    fn db_per_km(&self, cos_elevation: f64) -> f64 {
        let lean = cos_elevation.powi(2) * (2.0 * self.tilt_deg).to_radians().cos();
        let mixed = |[horizontal, vertical]: [f64; 2]| {
            (horizontal + vertical + (horizontal - vertical) * lean) / 2.0
        };
        let k = mixed(self.k);
        k * self.rate_mm_h.powf(mixed([self.k[0] * self.alpha[0], self.k[1] * self.alpha[1]]) / k)
    }

    /// The rain fade on the path from a station, whose height above sea level is `station_km`. A
    /// path that points below the horizontal counts as horizontal.
    pub fn fade_db(&self, lat_deg: f64, station_km: f64, elevation_deg: f64) -> f64 {
        let depth_km = self.height_km - station_km;
        let elevation_deg = elevation_deg.max(0.0);
        if depth_km <= 0.0 || self.rate_mm_h == 0.0 {
            return 0.0;
        }
        let (sin, cos) = elevation_deg.to_radians().sin_cos();
        let ghz = self.frequency_ghz;
        // Steps 2 to 5: the path below the rain height, and the specific attenuation.
        let slant_km = match elevation_deg >= 5.0 {
            true => depth_km / sin,
            false => {
                2.0 * depth_km / ((sin * sin + 2.0 * depth_km / EFFECTIVE_EARTH_KM).sqrt() + sin)
            }
        };
        let ground_km = slant_km * cos;
        let db_per_km = self.db_per_km(cos);
        // Steps 6 to 9: the effective path length, and the fade for 0.01% of the year.
        let reduced_km = ground_km
            / (1.0 + 0.78 * (ground_km * db_per_km / ghz).sqrt()
                - 0.38 * (1.0 - (-2.0 * ground_km).exp()));
        let leaves_by_side = depth_km.atan2(reduced_km).to_degrees() > elevation_deg;
        let wet_km = if leaves_by_side { reduced_km / cos } else { depth_km / sin };
        let tropical_deg = (36.0 - lat_deg.abs()).max(0.0);
        let steepness = 31.0 * (1.0 - (-elevation_deg / (1.0 + tropical_deg)).exp());
        let adjustment =
            1.0 + sin.sqrt() * (steepness * (wet_km * db_per_km).sqrt() / ghz.powi(2) - 0.45);
        let rare_db = db_per_km * wet_km / adjustment;
        // Step 10: the fade for the wanted percentage of the year.
        let percent = self.exceeded_percent;
        let beta = match elevation_deg >= 25.0 {
            _ if percent >= 1.0 || tropical_deg == 0.0 => 0.0,
            true => 0.005 * tropical_deg,
            false => 0.005 * tropical_deg + 1.8 - 4.25 * sin,
        };
        let power =
            0.655 + 0.033 * percent.ln() - 0.045 * rare_db.ln() - beta * (1.0 - percent) * sin;
        rare_db * (percent / 0.01).powf(-power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ITU's validation examples for P.618-13, which are in horizontal polarisation.
    #[test]
    fn fades_are_the_itus_to_a_thousandth_of_a_decibel() {
        let london = ([51.5, 0.031_383, 31.076_991], [26.480_52, 2.452_733]);
        let miami = ([25.78, 0.008_617, 52.678_985], [78.299_499, 4.569_461]);
        for (([lat_deg, station_km, elevation_deg], [rate, height_km]), ghz, fades_db) in [
            (london, 14.25, [2.185_847, 6.798_072]),
            (london, 29.0, [8.570_058, 23.444_445]),
            (miami, 14.25, [6.297_247, 16.429_807]),
            (miami, 29.0, [25.562_955, 58.474_383]),
        ] {
            for (share, expected_db) in [1e-3, 1e-4].into_iter().zip(fades_db) {
                let rain = Rain { tilt_deg: 0.0, ..Rain::new(ghz, rate, height_km, share) };
                let fade_db = rain.fade_db(lat_deg, station_km, elevation_deg);
                assert!((fade_db - expected_db).abs() < 1e-3, "{fade_db} {expected_db}");
            }
        }
    }
}
