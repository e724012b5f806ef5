//! Drag, disposal, propellant and mass. Lifetimes and densities are expected from pymsis.

use serde_json::Value;

use crate::support::*;

const YEAR_S: f64 = 365.25 * 86_400.0;
const SMALL: &str = "mass = '100 kg', area = '1 m2'";
const THREE_YEARS: &str = "duration = '3 yr', solar_flux = 150";

fn polar(orbit: &str, satellite: &str, mission: &str, rest: &str) -> Case {
    Case::new(format!(
        "stations.S = {{ lat = 60, lon = 10 }}
        orbit = [{{ name = 'a', inclination = 90, {orbit} }}]
        service = [{{ stations = 'S', availability = 0.5 }}]
        satellite = {{ {satellite} }}\nmission = {{ {mission} }}\n{rest}"
    ))
}

fn spacecraft(report: &Value) -> &Value {
    &report["mix"][0]["spacecraft"]
}

/// Of one satellite that stays at this altitude.
fn p(altitude_km: f64) -> f64 {
    let case = polar(&format!("altitude = '{altitude_km} km'"), "", "", "");
    number(&case.json("visibility")["visibility"][0]["p"])
}

#[test]
fn a_satellite_without_an_engine_is_judged_where_it_has_sunk_to() {
    let case = polar("altitude = '550 km'", SMALL, THREE_YEARS, "");
    let report = case.json("simulate --mix a=20 --trials 200");
    let own = spacecraft(&report);
    assert_near(&own["decay_s"], 4.1 * YEAR_S, 0.15 * YEAR_S);
    assert_near(&own["decay_active_sun_s"], 1.3 * YEAR_S, 0.1 * YEAR_S);
    assert_near(&own["decay_quiet_sun_s"], 29.0 * YEAR_S, YEAR_S);
    // What is left of its fall is the lifetime from where it ends.
    let final_km = number(&own["final_perigee_km"]);
    let rest = polar(&format!("altitude = '{final_km} km'"), SMALL, "solar_flux = 150", "");
    let left_s = number(&own["decay_s"]) - 3.0 * YEAR_S;
    assert_near(&spacecraft(&rest.json("evaluate --mix a=1"))["decay_s"], left_s, 0.02 * left_s);
    let expected = 1.0 - (1.0 - p(final_km)).powi(20);
    assert_near(predicted(&report, 0), expected, 1e-6);
    assert_near(simulated(&report, 0), expected, 0.005);
    assert_eq!(report["mix"][0]["altitude_km"], 550.0);
}

#[test]
fn in_a_plan_each_launch_has_sunk_by_its_own_age() {
    let mission = format!("start = 2030-01-01, {THREE_YEARS}");
    let groups = "format = 1
        group = [{ orbit = 'a', satellites = 10, date = '2030-01-01' },
                 { orbit = 'a', satellites = 10, date = '2032-01-01' }]";
    let case = polar("altitude = '550 km'", SMALL, &mission, "").with("plan.toml", groups);
    let out_after = |years: u32| {
        let mission = format!("duration = '{years} yr', solar_flux = 150");
        let report = polar("altitude = '550 km'", SMALL, &mission, "").json("evaluate --mix a=10");
        1.0 - number(predicted(&report, 0))
    };
    let report = case.json("simulate --design plan.toml --trials 200");
    let outages = [out_after(1), out_after(2), out_after(3) * out_after(1)];
    for (step, outage) in list(&report["steps"]).iter().zip(outages) {
        assert_near(&step["services"][0]["predicted"], 1.0 - outage, 1e-3);
        assert_near(&step["services"][0]["simulated"]["mean"], 1.0 - outage, 0.006);
    }
}

#[test]
fn a_plan_launches_nothing_that_would_stay_up_too_long() {
    // From 560 km it is down in 4.8 years, so only a launch at the start is down two after the end.
    let satellite = format!("{SMALL}, dispose_within = '2 yr'");
    let mission = format!("start = 2030-01-01, discount_rate = 0.1, {THREE_YEARS}");
    let plan = |satellite: &str| {
        polar("altitude = '560 km'", satellite, &mission, "").json("plan --no-simulate")
    };
    let (bound, free) = (plan(&satellite), plan(SMALL));
    assert!(dates(&bound).iter().all(|(date, _)| *date == "2030-01-01"), "{bound}");
    assert!(dates(&free).iter().any(|(date, _)| *date > "2030-01-01"), "{free}");
    assert_eq!([&bound["status"], &free["status"]], ["optimal"; 2]);
}

#[test]
fn a_search_keeps_to_the_window_between_staying_up_and_coming_down() {
    let satellite = format!("{SMALL}, dispose_within = '5 yr'");
    let offered = "altitude = ['450 km', '500 km', '560 km', '640 km', '700 km']";
    let case = polar(offered, &satellite, THREE_YEARS, "");
    let says = ["a@450km@90 and a@500km@90. The first re-enters", "a@640km@90", "dispose_within"];
    let report = case.fails("optimize --no-simulate", 0, &says);
    assert!(report["status"] == "optimal" && report["mix"][0]["altitude_km"] == 560.0);
    let kept = list(&report["candidates"]).iter().map(|each| each["left_out"].is_null());
    assert!(kept.eq([false, false, true, false, false]));
    case.fails("evaluate --mix a@450km@90=3", 2, &["must stay up for 3 yr"]);
    case.fails("evaluate --mix a@700km@90=3", 0, &["stays up for"]);
}

#[test]
fn where_no_orbit_is_left_the_message_gives_the_altitudes_that_would_do() {
    let satellite = format!("{SMALL}, dispose_within = '5 yr'");
    for (command, mission) in [("optimize", ""), ("plan", "start = 2030-01-01, ")] {
        let mission = format!("{mission}{THREE_YEARS}");
        let report = polar("altitude = '700 km'", &satellite, &mission, "").fails(command, 3, &[]);
        let message = report["conflicts"][0]["message"].as_str().unwrap();
        let (_, range) = message.split_once("circular orbit from ").unwrap();
        let ends_km: Vec<f64> = range.split(' ').filter_map(|word| word.parse().ok()).collect();
        // It falls from 563 km in five years, and a scale height there is 65 km.
        assert!((ends_km[0] - 530.0).abs() < 5.0 && (ends_km[1] - 595.0).abs() < 5.0, "{message}");
    }
}

#[test]
fn an_engine_holds_the_orbit_and_launches_carry_its_propellant() {
    let satellite = "mass = '200 kg', area = '3 m2', isp = '220 s', dispose_within = '5 yr'";
    let mission = "duration = '5 yr', solar_flux = 150";
    let vehicle = "vehicle = [{ name = 'v', cost = 10, cost_per_kg = 0.01, payload = '2100 kg' }]";
    let report =
        polar("altitude = '1200 km'", satellite, mission, vehicle).json("evaluate --mix a=60");
    let own = spacecraft(&report);
    assert_near(&own["disposal_m_s"], 205.5, 3.0);
    let change_m_s = number(&own["disposal_m_s"]) + number(&own["upkeep_m_s"]);
    let wet_kg = 200.0 * (change_m_s / (220.0 * 9.806_65)).exp();
    assert_near(&own["wet_mass_kg"], wet_kg, 1e-6);
    assert_near(&report["launch_cost"], 7.0 * 10.0 + 0.6 * wet_kg, 1e-6);
    let low = polar("altitude = '420 km'", satellite, mission, "").json("evaluate --mix a=60");
    assert_near(predicted(&low, 0), 1.0 - (1.0 - p(420.0)).powi(60), 1e-6);
}

#[test]
fn the_climb_from_a_parking_orbit_takes_propellant_too() {
    let vehicle =
        "vehicle = [{ name = 'v', cost = 1, payload = '1 t', parking_altitude = '300 km' }]";
    let case = polar("altitude = '1000 km'", "mass = '100 kg', isp = '220 s'", "", vehicle);
    let report = case.json("evaluate --mix a=9");
    // Between circular orbits this near, the climb is the difference of their speeds.
    let speed_m_s = |km: f64| 1e3 * (398_600.441_8 / (6378.137 + km)).sqrt();
    let climb_m_s = speed_m_s(300.0) - speed_m_s(1000.0);
    assert_near(&spacecraft(&report)["raise_m_s"], climb_m_s, 0.5);
    assert_near(&spacecraft(&report)["wet_mass_kg"], 100.0 * (climb_m_s / 2157.5).exp(), 0.05);
    assert_eq!(report["launch_cost"], 2.0);
}

#[test]
fn replacements_carry_the_propellant_for_the_worst_years_of_the_cycle() {
    let satellite = format!("{SMALL}, isp = '220 s', design_life = '1 yr'");
    let upkeep_m_s = |mission: &str| {
        let listed = polar("altitude = '550 km'", &satellite, mission, "").json("visibility");
        number(&listed["candidates"][0]["spacecraft"]["upkeep_m_s"])
    };
    assert!(upkeep_m_s("start = 2030-06-01, duration = '1 yr'") < 1.3);
    let at_peak_m_s = upkeep_m_s("solar_flux = 185");
    assert!((upkeep_m_s("start = 2030-06-01, duration = '9 yr'") / at_peak_m_s - 1.0).abs() < 0.05);
}

#[test]
fn with_a_cost_by_altitude_the_best_orbit_lies_inside_the_range() {
    let table =
        "by_altitude = [{ altitude = '400 km', cost = 1 }, { altitude = '800 km', cost = 1.6 },
        { altitude = '1200 km', cost = 3.6 }]"
            .replace('\n', "");
    let offered = "altitude = { from = '400 km', to = '1400 km', step = '200 km' }";
    let says = ["a@1400km@90 is left out", "outside satellite.by_altitude"];
    let report = polar(offered, &table, "", "").fails("optimize --no-simulate", 0, &says);
    let each = [(400.0, 1.0), (600.0, 1.3), (800.0, 1.6), (1000.0, 2.6), (1200.0, 3.6)];
    let alone = each.map(|(km, cost)| cost * (0.5f64.ln() / (1.0 - p(km)).ln()).ceil());
    let least = alone.into_iter().fold(f64::MAX, f64::min);
    assert!((least - 1.6..=least + 1e-9).contains(&number(&report["cost"])), "{report}");
    assert!(list(&report["mix"]).iter().any(|own| own["altitude_km"] == 800.0));
}

#[test]
fn a_dawn_dusk_orbit_has_its_longest_eclipse_at_the_solstice() {
    let text =
        "stations.S = { lat = 60, lon = 10 }\nservice = [{ stations = 'S', availability = 0.01 }]
        orbit = [{ name = 'a', altitude = '600 km', inclination = 'sso', ltan = '06:00' }]";
    let report = Case::new(text).json("evaluate --mix a=1");
    let beta_rad = (90.0 - 7.79 - 23.44_f64).to_radians();
    let half_rad = ((1.0 - (6378.137 / 6978.137_f64).powi(2)).sqrt() / beta_rad.cos()).acos();
    assert_near(
        &spacecraft(&report)["longest_eclipse_s"],
        5808.0 * half_rad / std::f64::consts::PI,
        5.0,
    );
}

#[test]
fn notes_say_what_is_not_priced() {
    let case = polar("altitude = ['450 km', '550 km']", "", "", "");
    case.fails("optimize --no-simulate", 0, &["drag is left out", "do not price a larger payload"]);
}

#[test]
fn what_a_spacecraft_cannot_be_is_refused_by_name() {
    let parked =
        "vehicle = [{ name = 'v', cost = 1, max_satellites = 2, parking_altitude = '300 km' }]";
    let fixed = "plane = [{ altitude = '300 km', inclination = 50, node = 0, satellites = 1 }]";
    let table =
        "by_altitude = [{ altitude = '400 km', cost = 1 }, { altitude = '800 km', cost = 2 }]";
    for (satellite, rest, says) in [
        ("area = '1 m2'", "", "mass"),
        ("mass = '9 kg', area = 1", "", "no unit"),
        ("mass = '9 kg', area = '1 m'", "", "m2"),
        ("mass = '9 kg', dispose_within = '5 yr'", "", "area"),
        (SMALL, parked, "parking orbit"),
        (SMALL, fixed, "re-enters after"),
        (&format!("cost = 2, {table}"), "", "by_altitude gives this too"),
        ("by_altitude = [{ altitude = '400 km', cost = 1 }]", "", "two altitudes"),
    ] {
        polar("altitude = '550 km'", satellite, THREE_YEARS, rest).fails("optimize", 2, &[says]);
    }
}
