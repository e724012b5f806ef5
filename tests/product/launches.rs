//! Walker searches, vehicles, failures and budgets.

use crate::support::*;

/// A search for unbroken coverage of the globe by caps of this radius.
fn rosette(cap_deg: f64, keys: &str) -> Case {
    let altitude_km = 6371.0 * (5f64.to_radians().cos() / (cap_deg + 5.0).to_radians().cos() - 1.0);
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 5\n[[orbit]]\nname = 'shell'\naltitude = '{altitude_km} km'\n{keys}
         [[service]]\nname = 'globe'\nregion = {{ lat = [-90, 90] }}\navailability = 1"
    ))
}

const SEARCH: &str =
    "inclination = { from = 40, to = 72, step = 0.5 }\nwalker = { max_satellites = 16 }";

/// Ballard (1980) needs caps of 69.15° for 5 satellites, 51.53° for 10, 47.62° for 11 and 47.90°
/// for 12.
#[test]
fn the_search_finds_ballards_rosettes() {
    for (cap_deg, satellites) in [(69.75, 5), (68.9, 6), (52.13, 10), (47.8, 11)] {
        let report = rosette(cap_deg, SEARCH).json("optimize --no-simulate");
        assert_eq!(
            (&report["satellites"], &report["status"], predicted(&report, 0)),
            (&satellites.into(), &"optimal".into(), &1.0.into()),
            "{cap_deg}"
        );
    }
}

#[test]
fn twelve_satellites_can_fail_where_eleven_do_not() {
    let report = rosette(47.8, &format!("{SEARCH}\ncount = 12")).json("optimize --no-simulate");
    assert!(
        list(&report["mix"]).iter().any(|shell| shell["satellites"] == 11),
        "no one shell of 12 will do"
    );
}

#[test]
fn a_gap_too_small_for_any_grid_is_still_a_gap() {
    let verdict = |cap_deg| {
        rosette(cap_deg, "inclination = 43.66\nwalker = '5/5/1'").json("evaluate --mix shell=5")["services"][0].clone()
    };
    let (enough, short) = (verdict(69.17), verdict(69.13));
    assert_eq!(
        (&enough["verdict"], &enough["predicted"]["availability"]),
        (&"met".into(), &1.0.into())
    );
    assert_eq!(short["verdict"], "missed");
    assert!((0.9999..1.0).contains(&number(&short["predicted"]["availability"])));
}

#[test]
fn a_shell_proved_unbroken_has_no_outage_in_flight() {
    let shell = "[[orbit]]\nname = 'o'\naltitude = '5000 km'\ninclination = [35, 45, 55]\nwalker = { max_satellites = 30 }\n";
    for (keys, corners) in [
        ("", "stations = ['a']"),
        ("max_wait = '20 min'", "stations = ['a']"),
        ("stations = ['hub']\npaths = 2", "stations = ['hub', 'a']\npaths = 2"),
    ] {
        let head = format!(
            "[stations]\nhub = {{ lat = 45, lon = 10 }}\na = {{ lat = 56, lon = 25 }}\n{shell}[[service]]\navailability = 1\n"
        );
        let case =
            Case::new(format!("{head}region = {{ lat = [35, 56], lon = [-5, 25] }}\n{keys}"));
        assert_eq!(
            case.json("optimize --trials 20 --save design.toml")["services"][0]["verdict"],
            "met"
        );
        let wait = if keys.contains("wait") { keys } else { "" };
        let corner = Case::new(format!("{head}{corners}\n{wait}"))
            .with("design.toml", case.read("design.toml"));
        assert_eq!(
            simulated(&corner.json("simulate --design design.toml --trials 50"), 0),
            1.0,
            "{keys}"
        );
    }
}

#[test]
fn a_walker_shell_has_the_availability_that_brute_force_finds() {
    let problem = "[stations]\nMadrid = { lat = 40.4, lon = -3.7 }\nPraia = { lat = 14.9, lon = -23.5 }\n[[orbit]]\nname = 'shell'\naltitude = '1414 km'\ninclination = 52\nwalker = '48/8/1'\n";
    assert_near(
        predicted(
            &Case::new(problem.to_owned() + &link("Madrid-Praia", 0.1, ""))
                .json("evaluate --mix shell=48"),
            0,
        ),
        0.596_813_9,
        2e-4,
    );
}

#[test]
fn three_slots_cover_the_tropics_and_two_do_not() {
    let problem = "min_elevation = 5\n[[orbit]]\nname = 'geo'\nlongitude = { from = 0, to = 350, step = 10 }\n[[service]]\nregion = { lat = [-23, 23] }\navailability = 1";
    assert_eq!(Case::new(problem).json("optimize")["satellites"], 3);
}

#[test]
fn the_cheapest_design_is_not_the_smallest() {
    let case = Case::shipped("atlas-agena");
    let [cheapest, smallest, fewest] = ["cost", "satellites", "launches"]
        .map(|objective| case.json(&format!("optimize --no-simulate --objective {objective}")));
    assert_eq!((&cheapest["cost"], &cheapest["status"]), (&145.0.into(), &"optimal".into()));
    assert!(
        number(&smallest["satellites"]) < number(&cheapest["satellites"])
            && number(&smallest["cost"]) > 145.0
    );
    assert!(list(&fewest["launches"]).len() <= list(&cheapest["launches"]).len());
    let carried: f64 =
        list(&cheapest["launches"]).iter().map(|launch| number(&launch["satellites"])).sum();
    assert_near(&cheapest["satellites"], carried, 0.0);
    assert_near(&cheapest["launch_cost"], 8.0 * list(&cheapest["launches"]).len() as f64, 0.0);
}

fn loads(orbit_keys: &str, vehicle_keys: &str, satellites: u32) -> Result<Vec<u64>, String> {
    let problem = format!(
        "{PAPER}[[orbit]]\nname = 'o'\n{orbit_keys}\n{}[satellite]\nmass = '100 kg'\n[[vehicle]]\nname = 'v'\ncost = 5\n{vehicle_keys}",
        link("Maine", 0.5, "")
    );
    let run = Case::new(problem).run(&format!("evaluate --mix o={satellites} --format json"));
    let report: serde_json::Value = serde_json::from_str(&run.stdout).map_err(|_| run.stderr)?;
    Ok(list(&report["launches"])
        .iter()
        .map(|launch| launch["satellites"].as_u64().unwrap())
        .collect())
}

#[test]
fn performance_is_interpolated_and_never_extrapolated() {
    let point = |km, degrees, kg| {
        format!("{{ altitude = '{km} km', inclination = {degrees}, payload = '{kg} kg' }},")
    };
    let table = format!(
        "performance = [{}]",
        [point(400, 30, 1600), point(800, 30, 1200), point(400, 90, 1000), point(800, 90, 600)]
            .concat()
    );
    // Halfway in both is the mean of the corners, 1100 kg.
    assert_eq!(loads("altitude = '600 km'\ninclination = 60", &table, 22), Ok(vec![11, 11]));
    assert_eq!(loads("altitude = '600 km'\ninclination = 60", &table, 23).unwrap().len(), 3);
    for outside in
        ["altitude = '801 km'\ninclination = 60", "altitude = '600 km'\ninclination = 91"]
    {
        assert!(loads(outside, &table, 2).unwrap_err().contains("outside its performance table"));
    }
}

#[test]
fn a_table_reaches_a_slot_at_its_usual_altitude_and_keeps_sso_to_its_own_curve() {
    let table = |points: &[(u32, &str)]| {
        let point = |(km, tilt): &(u32, &str)| {
            format!("{{ altitude = '{km} km', inclination = {tilt}, payload = '300 kg' }},")
        };
        format!("performance = [{}]", points.iter().map(point).collect::<String>())
    };
    assert_eq!(loads("longitude = -70", &table(&[(35_786, "0")]), 3), Ok(vec![3]));
    let (sso, around) =
        ("altitude = '1000 km'\ninclination = 'sso'", [(1000, "90"), (1000, "110")]);
    assert_eq!(loads(sso, &table(&around), 3), Ok(vec![3]));
    assert!(
        loads(sso, &table(&[around[0], around[1], (800, "'sso'")]), 3)
            .unwrap_err()
            .contains("sso curve")
    );
}

#[test]
fn a_vehicle_keeps_to_its_site_its_dispenser_and_its_planes() {
    let (low, shell) = (
        "altitude = '600 km'\ninclination = 20",
        "altitude = '600 km'\ninclination = 20\nwalker = '12/4/1'",
    );
    assert!(
        loads(low, "payload = '1 t'\nsite_latitude = 28.5", 2)
            .unwrap_err()
            .contains("site_latitude")
    );
    assert!(
        loads(low, "payload = '1 t'\ninclinations = [[0, 10], [50, 100]]", 2)
            .unwrap_err()
            .contains("outside its inclinations")
    );
    assert!(loads(low, "payload = '99 kg'", 2).unwrap_err().contains("too heavy"));
    assert_eq!(loads(low, "payload = '1 t'\nmax_satellites = 4", 8), Ok(vec![4, 4]));
    assert_eq!(loads(shell, "payload = '1 t'", 12), Ok(vec![3, 3, 3, 3]));
    assert_eq!(loads(shell, "payload = '1 t'\nplanes_per_launch = 2", 12), Ok(vec![6, 6]));
    assert_eq!(loads(shell, "payload = '200 kg'", 12).unwrap().len(), 8);
    assert!(loads(shell, "payload = '1 t'", 18).unwrap_err().contains("no multiple of the 12"));
}

#[test]
fn failures_size_the_design_for_the_end_of_life() {
    let report = Case::new(atlantic(
        0.999,
        "[satellite]\nmean_life = '11 yr'\n[mission]\nduration = '5 yr'",
    ))
    .json("optimize --no-simulate");
    let one_fails_to_serve = 1.0 - 0.230_066_4 * (-5.0f64 / 11.0).exp();
    assert_near(&report["satellites"], (0.001f64.ln() / one_fails_to_serve.ln()).ceil(), 0.0);
    assert_near(
        &report["services"][0]["predicted"]["after_satellite_loss"],
        1.0 - one_fails_to_serve.powi(43),
        1e-6,
    );
    Case::new(atlantic(0.9, "[satellite]\ndesign_life = '4 yr'\n[mission]\nduration = '5 yr'"))
        .fails("optimize", 2, &["design_life", "plan"]);
}

#[test]
fn a_budget_buys_the_best_margin_even_if_that_misses() {
    let report = Case::new(atlantic(0.999, "")).json("optimize --budget 20 --no-simulate");
    assert_eq!(
        (&report["satellites"], &report["objective"], &report["services"][0]["verdict"]),
        (&20.into(), &"margin".into(), &"missed".into())
    );
    assert_near(&report["bound"], 20.0 * (1.0f64 - 0.230_066_4).ln() / 0.001f64.ln() - 1.0, 1e-4);
}

#[test]
fn a_budget_is_spent_in_full_however_large_or_small() {
    let ample = Case::new(atlantic(0.5, "")).json("optimize --budget 400 --no-simulate");
    assert_eq!((&ample["satellites"], &ample["status"]), (&400.into(), &"optimal".into()));
    let low = "[[orbit]]\nname = 'o'\naltitude = '400 km'\ninclination = 90\n";
    let meagre = Case::new([PAPER, low, &link("Miami", 0.99, "paths = 3")].concat())
        .json("optimize --budget 5 --no-simulate");
    assert_eq!(
        (&meagre["satellites"], &meagre["services"][0]["verdict"]),
        (&5.into(), &"missed".into())
    );
}

#[test]
fn slots_are_said_not_to_share_a_launch() {
    let rest = "[[orbit]]\nname = 'geo'\nlongitude = [-70, 140]\n[[vehicle]]\nname = 'v'\ncost = 10\nmax_satellites = 2";
    let case =
        Case::new([PAPER, &link("Maine", 0.99, ""), &link("Tokyo", 0.99, ""), rest].concat());
    assert_near(&case.fails("optimize --no-simulate", 0, &["one slot"])["cost"], 22.0, 0.0);
}
