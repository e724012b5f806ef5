//! Requirements that only a simulation can check.

use crate::support::*;

#[test]
fn optimize_adds_what_only_the_simulation_can_ask_for() {
    for (service_keys, settings, requirement) in [
        ("guard = '10 min'", "", "guard"),
        ("max_outage = '45 min'", "", "max_outage"),
        ("", "deployment_share = 0.9", "deployment_share"),
    ] {
        let case = Case::new(format!(
            "{}[simulation]\nduration = '2 d'\ntrials = 1000\n{settings}",
            atlantic(0.99, service_keys)
        ));
        let report = case.json("optimize");
        let satellites = number(&report["satellites"]);
        assert_eq!(
            (&report["bound"], &report["tightening"]["reasons"][0]["requirement"]),
            (&18.0.into(), &requirement.into())
        );
        assert_near(&report["tightening"]["satellites_added"], satellites - 18.0, 0.0);
        assert_ne!(
            case.json(&format!("simulate --mix polar={satellites} --seed 99"))["services"][0]["verdict"],
            "missed",
            "{requirement}"
        );
        case.fails(
            &format!("simulate --mix polar={} --seed 99 --trials 4000 --check", satellites - 3.0),
            4,
            &["Maine-London"],
        );
    }
}

#[test]
fn optimize_exits_4_if_the_limits_leave_no_room_to_tighten() {
    let problem = [
        PAPER,
        &orbit("polar", 90, "max = 19"),
        &link("Maine-London", 0.99, "max_outage = '10 min'"),
    ]
    .concat();
    assert_eq!(
        Case::new(problem).fails("optimize --trials 200", 4, &["max_outage"])["services"][0]["verdict"],
        "missed"
    );
}

#[test]
fn services_that_crowd_one_slot_get_a_satellite_each() {
    let slot = "[satellite]\ncapacity = 1\n[[orbit]]\nname = 'slot'\nlongitude = -40\n";
    let services = ["Maine", "London", "Rio"].map(|site| link(site, 0.9, "")).concat();
    let report = Case::new([PAPER, slot, &services].concat()).json("optimize");
    assert_eq!((&report["satellites"], &report["status"]), (&3.into(), &"feasible".into()));
    assert_near(simulated(&report, 2), 1.0, 0.0);
}

#[test]
fn a_plan_buys_for_contention_only_once_services_compete() {
    let rest = "[[orbit]]\nname = 'geo'\nlongitude = -40\n[satellite]\ncapacity = 1\n[mission]\nstart = 2030-01-01\nduration = '3 yr'\ndiscount_rate = 0.1";
    let report = Case::new(
        [PAPER, &link("Maine", 0.99, ""), &link("London", 0.99, "from = 2032-01-01"), rest]
            .concat(),
    )
    .json("plan");
    assert_eq!(dates(&report), [("2030-01-01", 1), ("2032-01-01", 1)]);
    assert_eq!([simulated(&report, 0), simulated(&report, 1)].map(number), [1.0, 1.0]);
    assert_eq!((&report["status"], number(&report["bound"])), (&"feasible".into(), 1.0));
}

/// A polar satellite serves the pole for 0.3405 of its 6.39 h. With n of them, no outage lies in
/// the next τ with a chance of about (1 - q)·exp(-τ·n·q / (6.39 h · 0.6595 · (1 - q))), where q =
/// 0.6595^n. For half an hour that is 0.861 with six, 0.902 with seven and 0.931 with eight;
/// without a guard, six give 0.918.
#[test]
fn a_plan_is_sized_for_a_guard() {
    let mission =
        "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n[satellite]\ndesign_life = '1 yr'";
    let case = Case::new(
        [PAPER, &orbit("polar", 90, ""), &link("Pole", 0.915, "guard = '30 min'"), mission]
            .concat(),
    );
    let unsimulated = case.fails("plan --no-simulate", 0, &["only a simulation can check guard"]);
    assert_eq!(dates(&unsimulated), [("2030-01-01", 6), ("2031-01-01", 6)]);
    let report = case.json("plan --trials 2000");
    assert_eq!(dates(&report), [("2030-01-01", 8), ("2031-01-01", 8)]);
    assert_eq!(
        (&report["tightening"]["satellites_added"], number(&report["bound"])),
        (&4.into(), 12.0)
    );
    assert_eq!(report["services"][0]["verdict"], "met");
}

/// Three services under one slot need a satellite each. Those under the other slot are no rivals of
/// theirs.
fn crowded_slot(slot_keys: &str, far_away: usize) -> Case {
    let near =
        [link("Maine", 0.99, ""), link("Miami", 0.99, ""), link("Rio", 0.9, "rank = 2")].concat();
    let far = (0..far_away)
        .map(|index| link("Tokyo", 0.1, &format!("name = 'far{index}'")))
        .collect::<String>();
    let slots = format!(
        "[[orbit]]\nname = 'west'\nlongitude = -60\n{slot_keys}\n[[orbit]]\nname = 'east'\nlongitude = 140\n"
    );
    Case::new([PAPER, &near, &far, &slots, "[satellite]\ncapacity = 1"].concat())
}

#[test]
fn a_rank_that_is_shut_out_gets_one_satellite_more_and_no_more_than_that() {
    for (slot_keys, far_away) in [("", 0), ("max = 3", 0), ("", 6), ("max = 4", 6)] {
        let report = crowded_slot(slot_keys, far_away).json("optimize");
        assert_eq!(
            (&report["mix"][0]["orbit"], number(&report["mix"][0]["satellites"])),
            (&"west".into(), 3.0)
        );
    }
}

#[test]
fn a_budget_that_can_cover_contention_does() {
    let case = crowded_slot("", 0);
    let report = case.fails("optimize --budget 3", 0, &["sized by simulation"]);
    assert_eq!((number(&report["satellites"]), &report["status"]), (3.0, &"feasible".into()));
    case.fails("optimize --budget 2", 4, &["leaves out capacity"]);
    assert!(case.run("optimize --budget 2").stdout.starts_with("Falls short"));
}

/// The ring's gaps are all 69 minutes long, so the longest outage hardly shrinks until nearly every
/// one is cut.
#[test]
fn a_limit_just_below_the_gaps_of_what_flies_is_reached_within_the_rounds() {
    let ring = "[[plane]]\naltitude = '8062 km'\ninclination = 0\nnode = 0\nphases = [0, 180]\n";
    let rest = "[simulation]\nduration = '2 d'\ntrials = 150";
    let low = "[[orbit]]\nname = 'low'\naltitude = '1000 km'\ninclination = 90\n";
    let case =
        Case::new([PAPER, ring, low, &link("Praia", 0.3, "max_outage = '68 min'"), rest].concat());
    assert_eq!(case.json("simulate")["services"][0]["missed"][0], "max_outage");
    assert!(
        number(&case.json("optimize")["tightening"]["satellites_added"]) > 12.0,
        "more than one a round"
    );
    case.text("passes --mix low=1 --duration 10min");
}
