//! Quantities with their units, and the words that keys choose among.

use serde::Serialize;

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident: $($method:ident = $unit:literal),*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        pub struct $name(f64, &'static str);

        impl $name {$(
            #[doc = concat!("In `", $unit, "`.")]
            pub const fn $method(amount: f64) -> Self {
                Self(amount, $unit)
            }
        )*}

        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(&format_args!("{} {}", self.0, self.1))
            }
        }
    };
}

quantity! {
    /// A length.
    Length: km = "km", m = "m", nmi = "nmi"
}
quantity! {
    /// A small angle, such as that of one pixel.
    Angle: urad = "urad", mrad = "mrad", arcsec = "arcsec"
}
quantity! {
    /// An area.
    Area: m2 = "m2"
}
quantity! {
    /// A mass.
    Mass: kg = "kg", tonnes = "t"
}
quantity! {
    /// A frequency or a bandwidth.
    Frequency: khz = "kHz", mhz = "MHz", ghz = "GHz"
}
quantity! {
    /// A radiated power.
    Power: dbw = "dBW", dbm = "dBm", watts = "W"
}
quantity! {
    /// A ratio.
    Decibels: db = "dB"
}
quantity! {
    /// A receiver's gain over its noise temperature.
    FigureOfMerit: db_per_k = "dB/K"
}
quantity! {
    /// A rate of rain.
    RainRate: mm_per_h = "mm/h"
}
quantity! {
    /// A data rate.
    DataRate: kbit_per_s = "kbit/s", mbit_per_s = "Mbit/s", gbit_per_s = "Gbit/s"
}
quantity! {
    /// An amount of data.
    DataVolume: megabytes = "MB", gigabytes = "GB", terabytes = "TB"
}

/// How a radio's rate follows its carrier-to-noise ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum AdaptiveModem {
    /// The best mode of DVB-S2 that closes.
    #[serde(rename = "dvb-s2")]
    DvbS2,
    /// Shannon's limit.
    #[serde(rename = "shannon")]
    Shannon,
}

quantity! {
    /// A speed.
    Speed: m_per_s = "m/s"
}
quantity! {
    /// A duration. A year is 365.25 days, and a month a twelfth of that.
    TimeSpan: seconds = "s", minutes = "min", hours = "h", days = "d", months = "month", years = "yr"
}

/// The Earth's figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EarthModel {
    /// The ellipsoid.
    Wgs84,
    /// A sphere of 6371 km.
    Sphere,
}

/// How satellites stand to each other in their planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PlanePhasing {
    /// Left to chance.
    Random,
    /// Kept evenly spaced.
    Even,
    /// The optimiser chooses the place of each.
    Optimized,
}

/// What is held to the requirement, where a service has several paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathSharing {
    /// The last path.
    Ordered,
    /// The mean over the paths.
    Equal,
}

/// The side of its ground track that a radar looks to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RadarLook {
    /// To the right.
    Right,
    /// To the left.
    Left,
    /// To either side.
    Both,
}

/// How the places of a region count towards its service's requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Across {
    /// Its worst point must meet them.
    Worst,
    /// The mean over its area, or by its weights, must.
    Mean,
}
