//! Link budgets and daily volumes, against closed forms on a sphere.

use std::f64::consts::PI;

use crate::support::*;

const GROUND_KM: f64 = 6371.0;
const RADIUS_KM: f64 = GROUND_KM + 1000.0;
const RADIO: &str = "frequency = '20 GHz', eirp = '30 dBW', g_over_t = '15.9 dB/K', \
                     bandwidth = '400 MHz', losses = '0.8 dB'";

/// A place on the equator, and an orbit over it.
fn equatorial(keys: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\nstations.S = {{ lat = 0, lon = 0 }}
        orbit = [{{ name = 'a', altitude = '1000 km', inclination = 0 }}]\n[[service]]\n{keys}"
    ))
}

/// 3GPP's 8.5 dB at 1,075 km, to more digits.
fn cnr_db(range_km: f64) -> f64 {
    8.58 - 20.0 * (range_km / 1075.1).log10()
}

fn range_km(angle_rad: f64) -> f64 {
    (RADIUS_KM.powi(2) + GROUND_KM.powi(2) - 2.0 * RADIUS_KM * GROUND_KM * angle_rad.cos()).sqrt()
}

#[test]
fn a_threshold_leaves_the_cap_of_its_range_at_a_station_and_at_a_gateway() {
    let threshold = format!("min_cnr = '{} dB'\navailability = 0.5", cnr_db(range_km(0.2)));
    for end in ["stations = 'S'\nradio", "gateways = 'S'\ngateway_radio"] {
        let case = equatorial(&format!("{end} = {{ {RADIO} }}\n{threshold}"));
        let report = case.json("simulate --mix a=1 --trials 10");
        assert_near(predicted(&report, 0), 0.2 / PI, 2e-4);
        assert_near(simulated(&report, 0), 0.2 / PI, 1e-3);
        let budget = &report["services"][0]["link_budgets"][0];
        assert_near(&budget["edge"]["range_km"], range_km(0.2), 3.0);
        assert_near(&budget["overhead"]["cnr_db"], cnr_db(1000.0), 0.02);
    }
}

#[test]
fn rain_narrows_the_view_as_the_simulation_finds() {
    let rain = "rain = { rate = '40 mm/h', height = '4 km', exceeded = '1%' }";
    let keys = format!(
        "stations = 'S'\nradio = {{ {RADIO}, {rain} }}\nmin_cnr = '-2 dB'\navailability = 0.5"
    );
    let report = equatorial(&keys).json("simulate --mix a=1 --trials 10");
    assert!(report["notes"].to_string().contains("exceeded for up to 1% of a year"));
    let edge = &report["services"][0]["link_budgets"][0]["edge"];
    let (edge_km, rain_db) = (number(&edge["range_km"]), number(&edge["rain_db"]));
    assert!(rain_db > 1.0 && (cnr_db(edge_km) - rain_db + 2.0).abs() < 0.02, "{edge}");
    let cosine =
        (RADIUS_KM.powi(2) + GROUND_KM.powi(2) - edge_km.powi(2)) / (2.0 * RADIUS_KM * GROUND_KM);
    assert_near(predicted(&report, 0), cosine.acos() / PI, 2e-4);
    assert_near(simulated(&report, 0), cosine.acos() / PI, 1e-3);
}

/// With n satellites at random phases, the nearest is within an angle with chance 1 − (1 − θ/π)ⁿ.
fn shannon_bytes_per_day(satellites: i32) -> f64 {
    let horizon_rad = (GROUND_KM / RADIUS_KM).acos();
    let part = |step: u32| {
        let angle_rad = horizon_rad * (f64::from(step) + 0.5) / 1e4;
        let density = f64::from(satellites) * (1.0 - angle_rad / PI).powi(satellites - 1) / PI;
        let rate_bps = 4e8 * (1.0 + 10f64.powf(cnr_db(range_km(angle_rad)) / 10.0)).log2();
        density * horizon_rad / 1e4 * rate_bps
    };
    (0..10_000).map(part).sum::<f64>() * 86_400.0 / 8.0
}

#[test]
fn a_daily_volume_takes_the_satellites_of_its_integral() {
    let least = shannon_bytes_per_day(4).midpoint(shannon_bytes_per_day(5));
    let keys = format!(
        "stations = 'S'\nradio = {{ {RADIO}, modem = 'shannon' }}\nmin_daily_volume = '{least} B'"
    );
    let case = equatorial(&keys);
    let report = case.json("optimize --trials 200");
    assert!(report["satellites"] == 5 && report["status"] == "optimal", "{report}");
    let (service, expected) = (&report["services"][0], shannon_bytes_per_day(5));
    assert_near(&service["predicted"]["bytes_per_day"], expected, 0.004 * expected);
    assert_near(&service["simulated"]["bytes_per_day"], expected, 0.02 * expected);
    assert!(service["verdict"] == "met" && service["required"] == 0.0);
    assert_eq!(case.json("evaluate --mix a=4")["services"][0]["missed"][0], "min_daily_volume");

    let passes = case.json("passes --mix a=1 --duration 30d");
    let all: f64 = list(&passes["passes"]).iter().map(|pass| number(&pass["bytes"])).sum();
    assert!((all / 30.0 / shannon_bytes_per_day(1) - 1.0).abs() < 0.01);
    assert_near(&passes["passes"][1]["max_elevation_deg"], 90.0, 0.1);
}

#[test]
fn a_sweep_of_the_power_needs_fewer_satellites_as_it_rises() {
    let keys =
        format!("stations = 'S'\nradio = {{ {RADIO} }}\nmin_cnr = '8.58 dB'\navailability = 0.9");
    let sweep = equatorial(&keys).json("sweep --vary eirp --values 33dBW,36dBW");
    for (point, gain_db) in list(&sweep["points"]).iter().zip([3.0, 6.0]) {
        let edge_km = 1075.1 * 10f64.powf(gain_db / 20.0);
        let cosine = (RADIUS_KM.powi(2) + GROUND_KM.powi(2) - edge_km.powi(2))
            / (2.0 * RADIUS_KM * GROUND_KM);
        assert_eq!(
            point["satellites"],
            (0.1f64.ln() / (1.0 - cosine.acos() / PI).ln()).ceil() as u32
        );
    }
}

/// A ring over the equator covers the whole box, and is furthest from its northern edge.
#[test]
fn a_region_that_is_always_served_has_the_volume_of_its_worst_point() {
    let report = |place: &str, keys: &str| {
        Case::new(format!(
            "earth = 'sphere'\nmin_elevation = 10\nstations.N = {{ lat = 14, lon = 5 }}
            [[orbit]]\nname = 'a'\naltitude = '2000 km'\ninclination = 0\nwalker = '10/1/0'\ncount = 10
            [[service]]\n{place}\nradio = {{ {RADIO}, modem = 'shannon' }}\n{keys}"
        ))
        .json("simulate --trials 10")
    };
    let volume = |report: &serde_json::Value, kind: &str| {
        report["services"][0][kind]["bytes_per_day"].clone()
    };
    let north = number(&volume(&report("stations = 'N'", "availability = 0.99"), "predicted"));
    for keys in [
        "availability = 0.99",
        "availability = 1",
        "availability = 0.99\nmin_daily_volume = '1 GB'",
    ] {
        let of_region = report("region = { lat = [4, 14], lon = [3, 14] }", keys);
        assert_near(&volume(&of_region, "predicted"), north, 1e-3 * north);
        assert_near(&volume(&of_region, "simulated"), north, 0.02 * north);
    }
}

#[test]
fn a_sweep_reaches_the_keys_of_the_rain() {
    let with_rain = |rate: &str| {
        let rain = format!("rain = {{ rate = '{rate}', height = '4 km', exceeded = '1%' }}");
        equatorial(&format!(
            "stations = 'S'\nradio = {{ {RADIO}, {rain} }}\nmin_cnr = '-2 dB'\navailability = 0.9"
        ))
    };
    let sweep = with_rain("5 mm/h").json("sweep --vary radio.rain.rate --values 10mm/h,30mm/h");
    let sizes = list(&sweep["points"]).iter().map(|point| number(&point["satellites"]));
    let written = ["10 mm/h", "30 mm/h"]
        .map(|rate| number(&with_rain(rate).json("optimize --no-simulate")["satellites"]));
    assert!(sizes.eq(written) && written[0] < written[1], "{written:?}");
}

#[test]
fn what_a_radio_cannot_give_is_refused_by_name() {
    let (plain, modem) =
        (format!("radio = {{ {RADIO} }}"), format!("radio = {{ {RADIO}, modem = 'dvb-s2' }}"));
    for (radio, keys, says) in [
        ("", "min_cnr = '3 dB'", "needs a radio"),
        (&plain, "min_rate = '1 Mbps'", "needs a modem"),
        (&modem, "min_rate = '2 Gbps'", "1.484 Gbit/s at most"),
        (&modem, "min_daily_volume = '200 Gb'", "bits or bytes"),
        (&modem, "min_daily_volume = '200 GB'\nmin_duration = '1 min'", "instant by instant"),
        (&format!("gateway_{plain}"), "", "no gateways"),
        ("", "demand = '1 Gbps'", "throughput"),
        ("", "[satellite]\ncapacity = '20 Gbps'", "write throughput"),
    ] {
        let case = equatorial(&format!("stations = 'S'\navailability = 0.5\n{radio}\n{keys}"));
        case.fails("optimize", 2, &[says]);
    }
}
