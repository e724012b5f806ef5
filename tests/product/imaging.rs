//! An imager's conditions: the size of a pixel, the length of a pass, and the time to a downlink.

use std::f64::consts::{PI, TAU};

use crate::support::*;

const GROUND_KM: f64 = 6371.0;

/// A place on the equator, a station 90° east of it, and an orbit over both.
fn equatorial(keys: &str, satellites: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0
        stations = {{ S = {{ lat = 0, lon = 0 }}, G = {{ lat = 0, lon = 90 }} }}
        service = [{{ stations = 'S', availability = 0.01, {keys} }}]\n{satellites}"
    ))
}

const RING: &str = "orbit = [{ name = 'a', altitude = '1000 km', inclination = 0 }]";

/// Half of a pass there, as an angle at the Earth's centre.
fn cap_rad() -> f64 {
    (GROUND_KM / (GROUND_KM + 1000.0)).acos()
}

/// The satellite's rate over the ground, with J2 (Vallado, section 9.6).
fn ground_rate_rad_s() -> f64 {
    let radius_km = GROUND_KM + 1000.0;
    let kepler_rad_s = (398_600.441_8 / radius_km.powi(3)).sqrt();
    kepler_rad_s * (1.0 + 3.0 * 1.082_626_68e-3 * (6378.137 / radius_km).powi(2)) - 7.292_115e-5
}

fn p(case: &Case) -> f64 {
    number(&case.json("visibility")["visibility"][0]["p"])
}

/// With D = GSD / ifov, range² = D × height above the horizon at the edge, which gives the cap.
#[test]
fn a_limit_on_the_pixel_leaves_the_cap_of_its_closed_form() {
    let case = equatorial("max_gsd = '3 m'", &format!("{RING}\nsatellite = {{ ifov = '1 urad' }}"));
    let (radius_km, zenith_km) = (GROUND_KM + 1000.0, 3000.0);
    let cosine = (radius_km.powi(2) + GROUND_KM * (GROUND_KM + zenith_km))
        / (radius_km * (zenith_km + 2.0 * GROUND_KM));
    assert!((p(&case) - cosine.acos() / PI).abs() < 1e-5);
    let flown = case.json("simulate --mix a=1 --trials 20 --duration 30d");
    assert_near(simulated(&flown, 0), cosine.acos() / PI, 2e-4);
    equatorial("max_gsd = '3 m'", RING).fails("visibility", 2, &["satellite.ifov"]);
}

/// The value is from brute force on vectors.
#[test]
fn a_pixel_is_measured_from_the_vertical_of_the_ellipsoid() {
    let case = Case::new(
        "min_elevation = 0\nstations = { S = { lat = -33, lon = -70 } }
        satellite = { ifov = '0.2475178 arcsec' }
        orbit = [{ name = 'a', altitude = '500 km', inclination = 97.4 }]
        service = [{ stations = 'S', max_gsd = '1 m', availability = 0.5 }]",
    );
    assert!((p(&case) - 0.000_679_514).abs() < 6.8e-6);
}

#[test]
fn a_pass_counts_whole_or_not_at_all() {
    let pass_s = 2.0 * cap_rad() / ground_rate_rad_s();
    let lasting = |least_s: f64| equatorial(&format!("min_duration = '{least_s} s'"), RING);
    assert!((p(&lasting(pass_s - 3.0)) - cap_rad() / PI).abs() < 1e-6);
    assert_eq!(p(&lasting(pass_s + 3.0)), 0.0);
}

/// On 2030-01-01 Greenwich is at 100.69°, so this satellite starts overhead.
#[test]
fn a_pass_that_the_window_cuts_is_judged_by_its_whole_length() {
    let pass_s = 2.0 * cap_rad() / ground_rate_rad_s();
    let plane = "plane = [{ altitude = '1000 km', inclination = 0, node = 100.69, phases = [0] }]";
    let passes = |least_s: f64| {
        equatorial(&format!("min_duration = '{least_s} s'"), plane).json("passes --duration 1h")
    };
    let kept = passes(pass_s - 3.0);
    assert_eq!(kept["passes"][0]["start_s"], 0.0);
    assert_near(&kept["passes"][0]["end_s"], pass_s / 2.0, 1.0);
    assert_eq!(passes(pass_s + 3.0)["count"], 0);
}

/// The count is from brute force on vectors.
#[test]
fn short_looks_are_left_out_of_the_passes() {
    let case = Case::new(
        "min_elevation = 0\nstations = { S = { lat = 45, lon = 10 } }
        service = [{ stations = 'S', max_off_nadir = 35, min_duration = '88 s', availability = 1e-4 }]
        plane = [{ altitude = '600 km', inclination = 70, node = 40, phases = [0] }]",
    );
    assert_eq!(case.json("passes --duration 20d")["count"], 14);
}

/// The station's view begins at 90° less a cap, so a look counts from that less the latency's travel.
#[test]
fn a_latency_keeps_the_part_of_a_pass_that_reaches_the_station_in_time() {
    for latency_s in [200.0, 700.0, 1200.0, 2400.0] {
        let case = equatorial(&format!("deliver_to = 'G', max_latency = '{latency_s} s'"), RING);
        let first_rad = PI / 2.0 - cap_rad() - ground_rate_rad_s() * latency_s;
        let expected = (cap_rad() - first_rad).clamp(0.0, 2.0 * cap_rad()) / TAU;
        assert!((p(&case) - expected).abs() < 1e-5, "{latency_s} s");
        let flown = case.json("simulate --mix a=1 --trials 20 --duration 30d");
        assert_near(simulated(&flown, 0), expected, 3e-4);
    }
    equatorial("max_latency = '1 h'", RING).fails("visibility", 2, &["deliver_to"]);
}

/// The value is from brute force on vectors.
#[test]
fn a_wait_is_for_a_look_that_lands_in_time() {
    let case = Case::new(
        "stations = { S = { lat = -25, lon = -70 }, G = { lat = 78.2, lon = 15.4 } }
        plane = [{ altitude = '600 km', inclination = 97.8, node = 40, phases = [0, 180] }]
        simulation = { duration = '30 d' }
        [[service]]\nstations = 'S'\nmax_off_nadir = 50\ndeliver_to = 'G'
        max_latency = '90 min'\nmax_wait = '8 h'\navailability = 0.05",
    );
    assert_near(predicted(&case.json("evaluate"), 0), 0.343_339_5, 0.012);
}

fn spain(keys: &str, orbit_keys: &str) -> Case {
    Case::new(format!(
        "min_elevation = 0\nsatellite = {{ ifov = '1.5 urad' }}
        stations = {{ S = {{ lat = 40, lon = -4 }}, G = {{ lat = 60, lon = 20 }} }}
        simulation = {{ duration = '20 d' }}
        orbit = [{{ name = 'a', inclination = 'sso', {orbit_keys} }}]
        service = [{{ stations = 'S', {keys} }}]"
    ))
}

/// The estimates and the simulator share no geometry.
#[test]
fn the_conditions_combine_with_daylight_and_radar_as_the_simulation_finds() {
    let rules = "min_duration = '90 s', deliver_to = 'G', max_latency = '10 min'";
    for payload in ["max_gsd = '2 m', min_sun_elevation = 5", "incidence = [15, 55]"] {
        let needs = "max_wait = '1 d', availability = 0.1, max_mean_revisit = '3 d'";
        let case = spain(&format!("{payload}, {rules}, {needs}"), "altitude = '600 km'");
        let report = case.json("simulate --mix a=4 --trials 2000");
        let (flown, gap) =
            (&report["services"][0]["simulated"], &report["services"][0]["length_limits"][0]);
        let half = number(&flown["availability_ci"][1]) - number(&flown["availability"]);
        assert_near(predicted(&report, 0), number(&flown["availability"]), half + 2e-3);
        let half_s = number(&gap["simulated_ci_s"][1]) - number(&gap["simulated_s"]);
        assert_near(&gap["predicted_s"], number(&gap["simulated_s"]), 1.5 * half_s);
    }
}

#[test]
fn a_group_without_a_proof_adds_nothing_and_the_report_says_so() {
    let daily = "max_off_nadir = 55, min_sun_elevation = 5, max_revisit = '30 h'";
    let shells = "altitude = '600 km', walker = { max_satellites = 400 }";
    let report = spain(daily, shells).fails("optimize", 3, &["min_sun_elevation", "optimized"]);
    assert!(report["scope"].as_str().unwrap().contains("only satellites at known places"));

    // No gap is seen, which is neither a proof nor a miss.
    let given = spain(daily, "altitude = '600 km', walker = '60/12/1'").json("evaluate --mix a=60");
    assert_eq!(given["services"][0]["verdict"], "consistent");
    assert!(number(predicted(&given, 0)) < 1.0);

    // One daily track passes overhead, whatever else is on offer.
    let beside = "repeat = '15/1', ltdn = '11:00', phasing = 'optimized' },
        { name = 'b', altitude = '600 km', inclination = 60";
    let placed = spain(daily, beside).json("optimize");
    let service = &placed["services"][0];
    assert_eq!(placed["satellites"], 1);
    assert!(service["verdict"] == "met" && service["method"] == "proved", "{service}");
}

/// Iridium has 66.
#[test]
fn an_entry_that_no_design_uses_refuses_nothing() {
    let iridium = std::fs::read_to_string(in_repository("problems/iridium.toml")).unwrap();
    let unused =
        "[[orbit]]\nname = 'u'\naltitude = '550 km'\ninclination = 'sso'\nltan = '10:30'\nmax = 0";
    let case = Case::new(format!("{iridium}\n{unused}"));
    assert_eq!(case.json("optimize --no-simulate")["satellites"], 66);
}

#[test]
fn a_need_with_no_formula_is_sized_by_simulation() {
    let case = spain("paths = 2, max_wait = '30 min', availability = 0.8", "altitude = '900 km'");
    let report = case.json("optimize --trials 100");
    assert_eq!(report["services"][0]["method"], "simulated");
    assert_eq!(report["tightening"]["reasons"][0]["requirement"], "max_wait");
    assert!(number(&report["services"][0]["simulated"]["availability_ci"][1]) >= 0.8);
    assert!(number(&report["bound"]) < number(&report["satellites"]));
    let unflown = case.json("evaluate --mix a=200");
    assert_eq!(unflown["services"][0]["verdict"], "consistent");
}

#[test]
fn a_sweep_of_any_numeric_key_gives_what_the_edited_file_does() {
    let with = |gsd_m: u32, ifov: &str| {
        let satellite = format!("{RING}\nsatellite = {{ ifov = '{ifov}' }}");
        equatorial(&format!("max_gsd = '{gsd_m} m'"), &satellite)
    };
    let swept = |line: &str| {
        let sweep = with(3, "1 urad").json(&format!("sweep --visibility {line}"));
        (sweep["parameter"].clone(), number(&sweep["points"][0]["visibility"][0]["p"]))
    };
    assert_eq!(
        swept("--vary max_gsd --values 2m"),
        ("service.max_gsd_km".into(), p(&with(2, "1 urad")))
    );
    assert_eq!(swept("--vary ifov --values 2urad").1, p(&with(3, "2 urad")));
    let case = with(3, "1 urad");
    let costs = case.json("sweep --vary satellite.cost --values 2,5");
    assert_eq!([&costs["points"][0]["cost"], &costs["points"][1]["cost"]], [2.0, 5.0]);
    case.fails("sweep --vary cost --values 2", 2, &["satellite.cost", "vehicle.cost"]);
    case.fails("sweep --vary vehicle.cost --values 2", 2, &["no table"]);
    case.fails("sweep --vary max_gds --values 2m", 2, &["max_gsd"]);
}
