//! The types of value that the builder's methods take: quantities with a unit, and enums for the
//! keys that hold one of a few words.

use serde::Serialize;

/// Defines a quantity with one constructor for each unit. It serialises as a problem file would
/// write it, such as "550 km".
macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident: $($method:ident = $unit:literal),*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        pub struct $name(f64, &'static str);

        impl $name {$(
            #[doc = concat!("An amount in `", $unit, "`.")]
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
    /// A ratio in decibels.
    Decibels: db = "dB"
}
quantity! {
    /// A receiver's gain over its noise temperature (G/T).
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

/// How a radio's data rate follows from its carrier-to-noise ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum AdaptiveModem {
    /// The rate is that of the fastest DVB-S2 mode with which the link closes.
    #[serde(rename = "dvb-s2")]
    DvbS2,
    /// The rate is the Shannon capacity of the link.
    #[serde(rename = "shannon")]
    Shannon,
}

quantity! {
    /// A speed.
    Speed: m_per_s = "m/s"
}
quantity! {
    /// A duration. A year is 365.25 days, and a month a twelfth of that.
    TimeSpan: seconds = "s", minutes = "min", hours = "h", days = "d",
        months = "month", years = "yr"
}

/// The model of the Earth's shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EarthModel {
    /// The WGS 84 ellipsoid.
    Wgs84,
    /// A sphere with a radius of 6371 km.
    Sphere,
}

/// How the satellites of an orbit are spaced within their planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PlanePhasing {
    /// Each satellite has a random phase.
    Random,
    /// The satellites of a plane are kept evenly spaced.
    Even,
    /// The optimiser chooses each satellite's ground track and its place on that track.
    Optimized,
}

/// Which availability must meet the requirement, where a service has several paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathSharing {
    /// The last path must meet it, so the service is out whenever any path lacks a satellite.
    Ordered,
    /// The mean availability over all the paths must meet it.
    Equal,
}

/// The side of its ground track that a radar looks to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RadarLook {
    /// The radar looks to the right of its ground track.
    Right,
    /// The radar looks to the left of its ground track.
    Left,
    /// The radar can look to either side.
    Both,
}

/// How the places of a region count towards its service's requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Across {
    /// The region's worst point must meet the requirements.
    Worst,
    /// The mean over the region, by area or by its weights, must meet the requirements.
    Mean,
}
