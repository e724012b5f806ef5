//! Answers that cannot be misread: their scope, the limits that they sit at, and what their tables
//! say.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::support::*;

const RADIUS_KM: f64 = 6371.0 + 11_112.0;

fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn has_note(report: &Value, words: &str) -> bool {
    list(&report["notes"]).iter().any(|note| note.as_str().unwrap().contains(words))
}

fn on_the_equator(orbit_keys: &str, availability: f64, service_keys: &str) -> Case {
    let stations = "earth = 'sphere'\nmin_elevation = 7.5\nsimulation.period_spread = 0\nstations.site = { lat = 0, lon = 0 }\n";
    Case::new(
        [stations, &orbit("o", 0, orbit_keys), &link("site", availability, service_keys)].concat(),
    )
}

/// The time from one rise of an equatorial satellite to the next, with J2, and the part of it that
/// it is out of view.
fn cycle_and_gap_s() -> (f64, f64) {
    let kepler_rad_s = (398_600.441_8 / RADIUS_KM.powi(3)).sqrt();
    let cycle_s = TAU
        / (kepler_rad_s * (1.0 + 3.0 * 1.082_626_68e-3 * (6378.137 / RADIUS_KM).powi(2))
            - 7.292_115_9e-5);
    let mask_rad = 7.5f64.to_radians();
    (cycle_s, cycle_s * (1.0 - ((6371.0 / RADIUS_KM * mask_rad.cos()).acos() - mask_rad) / PI))
}

#[test]
fn every_search_says_what_it_searched() {
    let case = Case::shipped("worldwide");
    let items = ["the 3 orbits offered", "satellites placed at random"];
    for line in ["optimize --no-simulate", "compare", "sweep --vary availability --values 0.9,0.99"]
    {
        assert_eq!(case.json(line)["scope"], items.join("; "), "{line}");
        assert!(
            case.text(line).contains(&format!("Searched:\n- {}\n", items.join("\n- "))),
            "{line}"
        );
    }
    assert!(case.json("evaluate --mix polar=9")["scope"].is_null());
    let infeasible = Case::new(
        [
            PAPER,
            &orbit("o", 90, "walker = { max_satellites = 2 }\nmax = 2"),
            &link("Maine", 0.99, ""),
        ]
        .concat(),
    );
    let headline = "Infeasible: no design of the kinds searched meets the requirements. Searched: \
                    - the one orbit offered - Walker deltas of up to 2 satellites, alone or mixed \
                    - only designs within your limits (max)";
    assert!(unwrapped(&infeasible.run("optimize").stdout).starts_with(headline));
}

#[test]
fn stacked_shells_name_the_cap_and_raising_it_does_better() {
    let with_cap = |most: f64| {
        on_the_equator(&format!("walker = {{ max_satellites = {most} }}"), 0.99, "")
            .json("optimize --no-simulate")
    };
    let capped = with_cap(2.0);
    let satellites = number(&capped["satellites"]);
    assert!(
        has_note(&capped, "stacks")
            && has_note(&capped, &format!("raise its max_satellites to {satellites}"))
    );
    // Three caps of 61° either way close the ring.
    let free = with_cap(satellites);
    assert!(satellites > 3.0 && free["satellites"] == 3 && !has_note(&free, "max_satellites"));
}

#[test]
fn an_answer_at_the_edge_of_a_range_or_at_a_max_names_the_key() {
    let solved = |keys: &str, more: &str| {
        let entry = format!("[[orbit]]\nname = 'o'\n{keys}\n{more}");
        Case::new([PAPER, &entry, &link("Maine-London", 0.99, "")].concat())
            .json("optimize --no-simulate")
    };
    let edges = solved("altitude = ['8000 km', '9000 km']\ninclination = [10, 30, 50]", "");
    assert!(has_note(
        &edges,
        "highest altitude offered (9000 km) and the highest inclination offered (50°); widen its altitude and inclination"
    ));
    let capped =
        solved("altitude = '20000 km'\ninclination = 90\nmax = 3", &orbit("worse", 30, ""));
    assert!(has_note(&capped, "sits at max = 3 of o"));
    assert_eq!(
        list(&solved("altitude = '9000 km'\ninclination = [0, 90]\nmax = 500", "")["notes"]),
        &[] as &[Value]
    );
}

#[test]
fn a_random_design_comes_with_a_phased_one_that_the_advised_line_finds() {
    let random = on_the_equator("", 0.99, "");
    let report = random.json("optimize --trials 10");
    let phased = &report["phased_alternative"];
    assert_eq!(
        [&report["satellites"], &phased["satellites"], &phased["cost"]].map(number),
        [12.0, 3.0, 3.0]
    );
    assert!(
        has_note(&report, "9 fewer")
            && has_note(&report, "add `walker = { max_satellites = 3 }` to the [[orbit]] o")
    );
    assert!(random.json("optimize --no-simulate")["phased_alternative"].is_null());

    let advised = on_the_equator("walker = { max_satellites = 3 }", 0.99, "");
    let found = advised.json("optimize --trials 10");
    assert!(found["satellites"] == 3 && found["phased_alternative"].is_null());
    let mix = format!("evaluate --mix {}=3", phased["mix"][0]["orbit"].as_str().unwrap());
    assert_eq!(advised.json(&mix)["services"][0]["verdict"], "met");
}

#[test]
fn a_phased_alternative_keeps_to_requirements_that_only_a_simulation_checks() {
    // Two satellites give this availability, but leave a gap of a third of their half cycle, which
    // is over an hour.
    let report = on_the_equator("", 0.6, "max_outage = '1 h'").json("optimize --trials 40");
    assert_eq!(report["phased_alternative"]["satellites"], 3);
}

#[test]
fn the_wait_for_one_equatorial_satellite_has_its_closed_form() {
    let (case, (cycle_s, gap_s)) = (on_the_equator("", 0.5, "max_wait = '1 h'"), cycle_and_gap_s());
    let wait = &case.json("simulate --mix o=1 --trials 400 --duration 20d")["services"][0]["simulated"]
        ["wait"];
    assert_near(&wait["mean_s"], gap_s * gap_s / (2.0 * cycle_s), 15.0);
    assert_near(&wait["p95_s"], gap_s - 0.05 * cycle_s, 15.0);
    assert_near(&wait["longest_s"], gap_s, 1.0);
    let table = case.text("simulate --mix o=1 --trials 20");
    assert!(table.contains("Mean wait") && !table.contains("Mean outage"), "{table}");
}

#[test]
fn a_wait_a_minute_longer_than_the_gap_is_proved_enough_and_a_shorter_one_is_not() {
    for (extra_s, verdict) in [(60.0, "met"), (-60.0, "missed")] {
        let case =
            on_the_equator("", 1.0, &format!("max_wait = '{} s'", cycle_and_gap_s().1 + extra_s));
        assert_eq!(case.json("evaluate --mix o=1")["services"][0]["verdict"], verdict);
    }
}

#[test]
fn the_lowest_elevation_under_a_ring_is_that_halfway_between_two_satellites() {
    for (satellites, paths) in [(4, 1), (9, 1), (9, 2)] {
        let case = on_the_equator(
            &format!("walker = '{satellites}/1/0'"),
            1.0,
            &format!("paths = {paths}"),
        );
        let off_rad = PI * f64::from(paths) / f64::from(satellites);
        let exact_deg = ((off_rad.cos() - 6371.0 / RADIUS_KM) / off_rad.sin()).atan().to_degrees();
        let lowest = &case.json(&format!("evaluate --mix o={satellites}"))["services"][0]["lowest_elevation"];
        let [from_deg, to_deg] = ["at_least_deg", "below_deg"].map(|key| number(&lowest[key]));
        assert!(
            (from_deg..to_deg).contains(&exact_deg) && exact_deg - from_deg < 0.3,
            "{lowest} against {exact_deg}"
        );
    }
    let table = Case::shipped("galileo-like").text("evaluate");
    assert!(table.contains("Lowest elevation") && !table.contains("none"), "{table}");
}

#[test]
fn a_mean_outage_above_the_longest_is_explained() {
    let is_explained = |duration: &str| {
        let table = on_the_equator("", 0.3, "")
            .text(&format!("simulate --mix o=2 --trials 50 --duration {duration}"));
        unwrapped(&table).contains("window cuts the outages")
    };
    // Two satellites leave gaps of up to 5.7 hours, and of half that on average.
    assert!(is_explained("1h") && !is_explained("30d"));
}

#[test]
fn a_name_that_a_mix_takes_is_never_wrapped() {
    let name = "a very long name - for the medium orbits of the first generation";
    let entry = format!(
        "[[orbit]]\nname = '{name}'\naltitude = '6000 nmi'\ninclination = [60, 90]\ncost = 1234.5678\n"
    );
    let case = Case::new([PAPER, &entry, &link("Maine-London", 0.9, "")].concat());
    for line in [
        "optimize --no-simulate",
        "visibility",
        "compare",
        "sweep --vary availability --values 0.9,0.99",
    ] {
        let table = case.text(line);
        assert_eq!(
            table.matches("a very long").count(),
            table.matches(&format!("{name}@11112km@")).count(),
            "{table}"
        );
        assert!(table.contains(name) && !table.contains(".11"), "{table}");
    }
}

#[test]
fn paths_through_satellites_in_one_place_get_a_warning() {
    let warns = |orbits: &str, mix: &str, paths: u32| {
        let problem = [PAPER, orbits, &link("Miami", 0.5, &format!("paths = {paths}"))].concat();
        has_note(&Case::new(problem).json(&format!("evaluate --mix {mix}")), "in one place")
    };
    let slots = "[[orbit]]\nname = 'geo'\nlongitude = [-90, -70, 100]\n";
    assert!(warns(slots, "geo@90W=2", 2) && warns(&orbit("o", 0, "walker = '8/2/0'"), "o=8", 2));
    assert!(!warns(slots, "geo@90W=2", 1) && !warns(slots, "geo@90W=1,geo@70W=1,geo@100E=2", 2));
    assert!(!warns(&orbit("o", 0, "walker = '8/2/1'"), "o=8", 2));
}

#[test]
fn a_study_tells_a_proof_from_a_search_that_ran_out_of_time() {
    let world = |most: u32| {
        let entry = format!(
            "name = 'o'\naltitude = ['900 km', '1000 km']\ninclination = 80\nwalker.max_satellites = {most}"
        );
        Case::new(format!(
            "[[orbit]]\n{entry}\n[[service]]\nregion.lat = [-90, 90]\navailability = 1\n"
        ))
    };
    for study in ["compare", "sweep --vary elevation --values 10,20"] {
        assert!(world(400).text(&format!("{study} --time-limit 0.01s")).starts_with("Unsolved"));
        let capped = unwrapped(&world(8).text(study));
        assert!(
            capped.starts_with("Infeasible") && capped.contains("the max_satellites of o"),
            "{capped}"
        );
    }
    assert!(
        unwrapped(&Case::shipped("two-links").text("compare"))
            .contains("proved the fewest of the kinds searched")
    );
}

#[test]
fn advice_on_slots_is_of_use() {
    let slots = |lons: &str| {
        let entry = format!("[[orbit]]\nname = 'geo'\nlongitude = {lons}\n");
        Case::new([PAPER, &entry, &link("Miami", 1.0, "")].concat())
    };
    assert!(slots("[60, 100]").run("optimize").stderr.contains("a longitude nearer"));
    assert!(!has_note(&slots("[-80, 100]").json("optimize"), "widen"));
}

#[test]
fn a_mix_says_how_its_launches_were_loaded() {
    let vehicle = "[[vehicle]]\nname = 'v'\ncost = 5\nmax_satellites = 4\n";
    let case = Case::new([PAPER, &orbit("o", 90, ""), vehicle, &link("Miami", 0.5, "")].concat());
    assert!(has_note(&case.json("evaluate --mix o=8"), "goes up on the cheapest launches"));
}
