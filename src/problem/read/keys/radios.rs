//! The keys of a service's radio links.

use super::common::{DATA_RATE, SIGNAL_RATIO};
use super::declaration::ValueKind::{Either, Table, Word};
use super::declaration::{key, table, value};
use crate::problem::read::measure::{Measure, length};
use crate::problem::read::specs::{FixedModemSpec, RadioSpec, RainSpec};
use crate::problem::read::values::{
    AdaptiveModem, DataRate, Decibels, FigureOfMerit, Frequency, Length, Power, RainRate,
};
use crate::units::{FIGURE_OF_MERIT_DB_K, FREQUENCY_HZ, POWER_DBW, RAIN_MM_H, RATIO_DB};

table! {
    RADIO, RadioSpec;
    value("frequency", Measure::Quantity(&FREQUENCY_HZ, 1e7, 1e12), "The frequency of the carrier.")
        .needed() => set frequency(Frequency);
    value(
        "eirp",
        Measure::Quantity(&POWER_DBW, -60.0, 150.0),
        "The transmitter's effective isotropic radiated power (EIRP).",
    )
    .needed() => set eirp(Power);
    value(
        "g_over_t",
        Measure::Quantity(&FIGURE_OF_MERIT_DB_K, -80.0, 80.0),
        "The receiver's gain over its noise temperature (G/T).",
    )
    .needed() => set g_over_t(FigureOfMerit);
    value(
        "bandwidth",
        Measure::Quantity(&FREQUENCY_HZ, 1.0, 1e11),
        "The bandwidth over which the noise is counted.",
    )
    .needed() => set bandwidth(Frequency);
    value(
        "losses",
        Measure::Quantity(&RATIO_DB, 0.0, 200.0),
        "The sum of all the link's losses, other than the free-space loss and the rain fade.",
    )
    .or("0 dB") => set losses(Decibels);
    key(
        "modem",
        Either(&[Word(&["dvb-s2", "shannon"]), Table(FIXED_MODEM)]),
        "The modem, which gives the data rate: \"dvb-s2\", \"shannon\", or a table for one fixed \
         rate.",
    ) => set modem(AdaptiveModem), set fixed_modem(FixedModemSpec);
    value(
        "roll_off",
        Measure::Share(0.0, 1.0),
        "The roll-off factor: the symbol rate is bandwidth / (1 + roll_off). The default is 0.2 \
         for DVB-S2, and 0 for Shannon's limit.",
    ) => set roll_off(f64);
    key(
        "rain",
        Table(RAIN),
        "The rain that the link must close through. Its fade follows ITU-R P.618.",
    ) => set rain(RainSpec);
}
table! {
    FIXED_MODEM, FixedModemSpec;
    value("rate", DATA_RATE, "The modem's one data rate.").needed() => set rate(DataRate);
    value(
        "eb_n0",
        SIGNAL_RATIO,
        "The energy per bit over the noise density (Eb/N0) that the modem needs.",
    )
    .needed() => set eb_n0(Decibels);
}
table! {
    RAIN, RainSpec;
    value(
        "rate",
        Measure::Quantity(&RAIN_MM_H, 0.0, 300.0),
        "The rain rate that is exceeded for 0.01% of a year.",
    )
    .needed() => set rate(RainRate);
    value("height", length(0.0..=10.0), "The rain height above sea level.")
        .needed() => set height(Length);
    value(
        "exceeded",
        Measure::Share(1e-5, 0.05),
        "The share of a year in which the fade may be deeper than the link allows for.",
    )
    .needed() => set exceeded(f64);
}
