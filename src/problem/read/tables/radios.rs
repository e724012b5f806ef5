//! Reads the radios of a `[[service]]`, and checks the keys for its daily volume and its demand.

use super::conditions::DOP_KEYS;
use crate::problem::Problem;
use crate::problem::radios::Radios;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::service::Service;
use crate::radio::{Modem, Radio, Rain};
use crate::text::bit_rate;

/// The default roll-off factor of DVB-S2.
const DEFAULT_ROLL_OFF: f64 = 0.2;
/// The frequencies at which rain can be modelled. ITU-R P.838 starts at 1 GHz, and the method of
/// ITU-R P.618 ends at 55 GHz.
const RAIN_GHZ: std::ops::RangeInclusive<f64> = 1.0..=55.0;
/// The keys that depend on the time of day or on whole passes. A daily volume and a demand are
/// counted instant by instant, so they cannot be combined with these.
const TIME_AND_PASS_KEYS: [&str; 5] =
    ["min_sun_elevation", "max_sun_elevation", "incidence", "min_duration", "deliver_to"];
/// The keys about paths and outages. A demand is judged by the share of it that is carried, so it
/// cannot be combined with these.
const OUTAGE_KEYS: [&str; 11] = [
    "paths",
    "path_sharing",
    "max_wait",
    "max_revisit",
    "max_mean_outage",
    "max_mean_revisit",
    "max_median_revisit",
    "max_outage",
    "guard",
    "relays",
    "busy_hours",
];

/// Reads a radio's `modem`, with its `roll_off`.
fn modem(table: KeyTable) -> Read<Option<Modem>> {
    let roll_off = table.given("roll_off")?;
    if table.get("modem").is_none_or(Node::is_table) {
        let fix = "remove it, or write modem = \"dvb-s2\"";
        table.refuse("roll_off", "only DVB-S2 and Shannon's limit have a symbol rate", fix)?;
    }
    table.optional("modem", |node| {
        if !node.is_table() {
            return node.choice(&[
                ("dvb-s2", Modem::DvbS2 { roll_off: roll_off.unwrap_or(DEFAULT_ROLL_OFF) }),
                ("shannon", Modem::Shannon { roll_off: roll_off.unwrap_or(0.0) }),
            ]);
        }
        let fixed = node.table(keys::FIXED_MODEM)?;
        Ok(Modem::Fixed {
            rate_bps: fixed.needed("rate", "\"9.6 kbit/s\"")?,
            eb_n0_db: fixed.needed("eb_n0", "\"4.5 dB\"")?,
        })
    })
}

fn radio(node: &Node) -> Read<Radio> {
    let table = node.table(keys::RADIO)?;
    let frequency_hz = table.needed("frequency", "\"20 GHz\"")?;
    let rain = |node: &Node| {
        if !RAIN_GHZ.contains(&(frequency_hz / 1e9)) {
            let fix = "leave this out, and count any fade among the losses";
            return Err(node.error("ITU-R P.618 gives the rain from 1 GHz to 55 GHz", fix));
        }
        let rain = node.table(keys::RAIN)?;
        Ok(Rain::new(
            frequency_hz / 1e9,
            rain.needed("rate", "\"26.5 mm/h\"")?,
            rain.needed("height", "\"2.45 km\"")?,
            rain.needed("exceeded", "\"0.1%\"")?,
        ))
    };
    Ok(Radio {
        frequency_hz,
        eirp_dbw: table.needed("eirp", "\"30 dBW\"")?,
        g_over_t_db: table.needed("g_over_t", "\"15.9 dB/K\"")?,
        bandwidth_hz: table.needed("bandwidth", "\"400 MHz\"")?,
        losses_db: table.value("losses")?,
        modem: modem(table)?,
        rain: table.optional("rain", rain)?,
    })
}

/// Reads a service's two radios and its thresholds `min_cnr` and `min_rate`. It refuses a threshold
/// or a volume that lacks the radio or the modem that it needs, and a rate that a modem cannot
/// give.
pub fn read(table: KeyTable) -> Read<Radios> {
    let radios = Radios {
        of_places: table.optional("radio", radio)?,
        of_gateways: table.optional("gateway_radio", radio)?,
        min_cnr_db: table.given("min_cnr")?,
        min_rate_bps: table.given("min_rate")?,
    };
    if radios.each().next().is_none() {
        let fix = "add radio = { frequency = …, eirp = …, g_over_t = …, bandwidth = … }";
        for key in ["min_cnr", "min_rate", "min_daily_volume"] {
            table.refuse(key, "this needs a radio", fix)?;
        }
    }
    if !radios.have_rates() {
        let fix = "give each radio one: \"dvb-s2\", \"shannon\" or { rate = …, eb_n0 = … }";
        for key in ["min_rate", "min_daily_volume"] {
            table.refuse(key, "a data rate needs a modem", fix)?;
        }
    }
    for (radio, rate_bps) in itertools::iproduct!(radios.each(), radios.min_rate_bps) {
        if radio.cnr_for_db(rate_bps).is_none() {
            let most = bit_rate(radio.rate_bps(100.0).unwrap_or(0.0));
            let cause = format!("the modem gives {most} at most");
            table.refuse("min_rate", &cause, "ask for less, or widen the bandwidth")?;
        }
    }
    Ok(radios)
}

/// Refuses a radio that has no end of the link to apply to, and the keys that a daily volume or a
/// demand cannot be combined with.
pub fn check(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    if service.places() == 0 {
        let cause = "this is the link at stations and regions, and the service has only gateways";
        table.refuse("radio", cause, "write gateway_radio in its place")?;
    }
    if service.gateways.is_empty() && service.deliver_to.is_empty() {
        let cause = "the service has no gateways and no deliver_to";
        table.refuse("gateway_radio", cause, "add those, or write radio in its place")?;
    }
    for key in ["min_daily_volume", "demand"] {
        let why = "data is counted instant by instant, so it needs a service of its own";
        table.exclusive(key, &[&TIME_AND_PASS_KEYS[..], &DOP_KEYS].concat(), why)?;
    }
    if service.demand.is_none() {
        return Ok(());
    }
    let why = "a demand is judged by the share of it that is carried";
    table.exclusive(
        "demand",
        &[&OUTAGE_KEYS[..], &["min_daily_volume", "across"]].concat(),
        why,
    )?;
    if problem.satellite.throughput_bps.is_none() {
        let fix = "add it under [satellite], such as throughput = \"20 Gbit/s\"";
        table.refuse("demand", "a demand is carried by satellite.throughput", fix)?;
    }
    if service.must_never_be_out() {
        let cause = "no proof shows that a demand is carried whole at every instant";
        table.refuse("availability", cause, "ask for a share such as \"99.9%\"")?;
    }
    Ok(())
}
