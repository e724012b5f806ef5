//! What a search chooses for itself, the limits on a whole design, and a design to beat.

use serde_json::Value;

use crate::support::*;

/// A site on the equator under a ring whose satellites each serve it over 50° of a turn.
fn equator(orbit: &str, rest: &str) -> Case {
    let swath_km = 50f64.to_radians() * 6371.0;
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\nstations.s = {{ lat = 0, lon = 0 }}
        [[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 0\n{orbit}
        [[service]]\nstations = ['s']\nswath = '{swath_km} km'\n{rest}"
    ))
}

fn world(walker: &str, rest: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 10
        [[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 55\nwalker = {walker}
        [[service]]\nname = 'World'\nregion = {{ lat = [-90, 90] }}\n{rest}"
    ))
}

fn says(report: &Value, words: &str) -> bool {
    list(&report["notes"]).iter().any(|note| note.as_str().unwrap().contains(words))
}

#[test]
fn the_search_chooses_the_size_of_a_ring() {
    // Seven cover 350°, so it takes eight.
    for (sizes, wanted) in
        [("{ from = 2, to = 12 }", 8), ("[5, 9, 11]", 9), ("{ to = 20, step = 3 }", 10)]
    {
        let case = equator(&format!("per_plane = {sizes}\nphasing = 'even'"), "availability = 1");
        let report = case.json("optimize --no-simulate --save found.toml");
        assert_eq!((&report["status"], &report["satellites"]), (&"optimal".into(), &wanted.into()));
        assert_eq!(report["mix"][0]["orbit"], format!("o@8000km@0@{wanted}perplane"));
        let chord_km = 2.0 * 14_371.0 * (std::f64::consts::PI / f64::from(wanted)).sin();
        assert_near(&report["mix"][0]["closest_approach_km"], chord_km, 0.002);
        assert_eq!(case.json("evaluate --design found.toml")["mix"], report["mix"]);
    }
}

#[test]
fn max_days_offers_every_repeat_within_the_altitudes() {
    let offered = |keys: &str| {
        Case::new(format!(
            "stations.s = {{ lat = 0, lon = 0 }}\nservice = [{{ stations = ['s'], availability = 0.1 }}]
            [[orbit]]\nname = 'o'\ninclination = 'sso'\n{keys}"
        ))
    };
    // A sun-synchronous orbit makes 15.54 revolutions a day at 400 km, and 14.56 at 700 km.
    let case = offered("repeat = { max_days = 4 }\naltitude = { from = '400 km', to = '700 km' }");
    let rows = case.json("visibility");
    let names: Vec<_> =
        list(&rows["visibility"]).iter().map(|row| row["orbit"].as_str().unwrap()).collect();
    let wanted =
        ["44/3", "59/4", "15/1", "61/4", "46/3", "31/2"].map(|cycle| format!("o@{cycle}@sso"));
    assert_eq!(names, wanted);

    let narrow =
        offered("repeat = { max_days = 1 }\naltitude = { from = '400 km', to = '500 km' }");
    narrow.fails("visibility", 2, &["no repeating track", "raise max_days"]);
    offered("repeat = { max_days = 1 }\naltitude = '500 km'").fails(
        "visibility",
        2,
        &["needs a range"],
    );
}

#[test]
fn walkers_own_notation_gives_the_inclination() {
    let case = |keys: &str| {
        Case::new(format!(
            "stations.s = {{ lat = 40, lon = 0 }}\nservice = [{{ stations = ['s'], availability = 0.1 }}]
            [[orbit]]\nname = 'o'\naltitude = '1200 km'\ncount = 110\n{keys}"
        ))
    };
    let report = case("walker = '53:110/10/1'").json("evaluate");
    assert_eq!(report, case("walker = '110/10/1'\ninclination = 53").json("evaluate"));
    // Opposite planes are half a turn apart, and so meet at the node.
    assert_eq!(
        (&report["mix"][0]["closest_approach_km"], &report["planes"]),
        (&0.0.into(), &10.into())
    );
    assert!(says(&report, "collide"));
    case("walker = '53:110/10/1'\ninclination = 53").fails(
        "evaluate",
        2,
        &["gives the inclination"],
    );
    case("walker = '530:110/10/1'").fails("evaluate", 2, &["walker", "530"]);
}

#[test]
fn a_walker_pattern_at_a_local_time_has_its_planes_at_even_hours_from_it() {
    let case = |ltan: &str, pattern: &str| {
        Case::new(format!(
            "stations.s = {{ lat = 0, lon = 0 }}\nsimulation.duration = '20 d'
            service = [{{ stations = ['s'], min_sun_elevation = 50, availability = 0.001 }}]
            [[orbit]]\nname = 'o'\naltitude = '900 km'\ninclination = 'sso'\nltan = '{ltan}'
            walker = {pattern}\ncount = 8"
        ))
    };
    let star = "{ pattern = '8/2/1', star = true }";
    // The second plane of a star is six hours on, and so at noon. That of a delta is at dusk.
    let report = case("06:00", star).json("simulate --trials 200");
    assert!(number(predicted(&report, 0)) > 0.02);
    assert_near(simulated(&report, 0), number(predicted(&report, 0)), 0.002);
    assert_near(
        predicted(&case("12:00", star).json("evaluate"), 0),
        number(predicted(&report, 0)),
        0.002,
    );
    assert_eq!(predicted(&case("06:00", "'8/2/1'").json("evaluate"), 0), 0.0);
    // Only the plane at noon serves, so the worst loss of a plane leaves nothing.
    assert_eq!(report["services"][0]["predicted"]["after_plane_loss"], 0.0);
}

/// Every single shell of a size that holds, as its planes and its closest approach.
fn holding_shells(case: &Case, size: u32) -> Vec<(u64, f64)> {
    let problem = orbitmix::Problem::load(case.path("problem.toml")).unwrap();
    let mut options = orbitmix::Options::default();
    (options.simulate, options.sensitivities) = (false, false);
    let planes = (1..=size).filter(|&planes| size.is_multiple_of(planes));
    let patterns = planes
        .flat_map(|planes| (0..planes).map(move |shift| format!("o@{size}/{planes}/{shift}")));
    let judged = patterns.map(|name| {
        let report =
            orbitmix::judge(&problem, &orbitmix::Design::from_mix([(name, size)]), &options);
        serde_json::to_value(report.unwrap()).unwrap()
    });
    let holding = judged.filter(|report| report["services"][0]["verdict"] == "met");
    holding
        .map(|report| {
            (report["planes"].as_u64().unwrap(), number(&report["mix"][0]["closest_approach_km"]))
        })
        .collect()
}

#[test]
fn the_limits_on_the_whole_give_the_smallest_shell_that_keeps_to_them() {
    let search = "{ max_satellites = 24 }";
    let free = world(search, "availability = 0.98");
    let shells: Vec<_> = (2..=24).map(|size| (size, holding_shells(&free, size))).collect();
    for (most_planes, least_km) in [(24, 0.001), (3, 0.001), (24, 6000.0), (4, 4000.0)] {
        let limits = format!(
            "[limits]\nshells = 1\nplanes = {most_planes}\nmin_separation = '{least_km} km'"
        );
        let report =
            world(search, &format!("availability = 0.98\n{limits}")).json("optimize --no-simulate");
        let fewest = |(size, own): &(u32, Vec<(u64, f64)>)| {
            let kept = own.iter().filter(|(planes, km)| *planes <= most_planes && *km >= least_km);
            Some((u64::from(*size), kept.map(|shell| shell.0).min()?))
        };
        let found = (report["satellites"].as_u64().unwrap(), report["planes"].as_u64().unwrap());
        assert_eq!(Some(found), shells.iter().find_map(fewest), "{limits}");
        assert_eq!(report["status"], "optimal");
    }
}

#[test]
fn max_planes_holds_for_each_shell_and_a_note_points_to_the_limit_on_the_whole() {
    let search = "{ max_satellites = 8, max_planes = 2 }";
    let stacked = world(search, "availability = 0.99").json("optimize --no-simulate");
    assert!(number(&stacked["planes"]) > 2.0 && says(&stacked, "planes = 2 under [limits]"));
    let limited = world(search, "availability = 0.99\n[limits]\nplanes = 2");
    limited.fails("optimize", 3, &["limits.planes = 2"]);
    assert!(says(
        &limited.json("evaluate --mix o@8/2/1=16"),
        "4 planes do not keep to limits.planes = 2"
    ));
}

#[test]
fn groups_at_one_local_time_are_one_plane() {
    let case = |most: u32| {
        Case::new(format!(
            "stations.s = {{ lat = 0, lon = 0 }}\nsimulation.duration = '2 d'\nlimits.planes = {most}
            service = [{{ stations = ['s'], availability = 0.3 }}]
            [[orbit]]\nname = 'o'\naltitude = '900 km'\ninclination = 'sso'
            ltan = ['06:00', '10:00', '14:00']"
        ))
    };
    // The site is within 20° of a plane for under a quarter of the day.
    case(1).fails("optimize --no-simulate", 3, &["limits.planes = 1"]);
    let report = case(2).json("optimize --no-simulate");
    assert_eq!((&report["planes"], list(&report["mix"]).len()), (&2.into(), 2));
}

#[test]
fn a_lone_satellite_is_no_shell() {
    let case = equator("walker = { max_satellites = 6 }", "availability = 0.1");
    let lone = &case.json("optimize --no-simulate")["mix"][0];
    assert_eq!((&lone["orbit"], &lone["walker"]), (&"o@8000km@0@single".into(), &Value::Null));
    for name in ["o@8000km@0@single", "o@8000km@0@1/1/0"] {
        assert_eq!(&case.json(&format!("evaluate --mix {name}=1"))["mix"][0], lone);
    }
}

#[test]
fn a_mean_outage_needs_no_availability_and_has_its_own_margin() {
    // One satellite is out for 310° of a turn against the ground, and n at random for 1/n of that.
    let turn_s = {
        let one = equator("", "availability = 0.1").json("evaluate --mix o=1");
        number(&one["services"][0]["predicted"]["mean_outage_s"])
    };
    let limit = format!("max_mean_outage = '{} s'", turn_s / 4.5);
    for keys in [limit.clone(), format!("{limit}\navailability = 0.001")] {
        let case = equator("", &keys);
        let report = case.json("optimize --no-simulate");
        assert_eq!(
            (&report["satellites"], &report["services"][0]["verdict"]),
            (&5.into(), &"met".into())
        );
        assert_near(&report["services"][0]["margin"], 5.0 / 4.5 - 1.0, 1e-6);
        assert_near(&case.json("optimize --no-simulate --budget 9")["bound"], 1.0, 1e-4);
    }
    let short = equator("", &limit).json("optimize --no-simulate --budget 3");
    assert_near(&short["services"][0]["margin"], 3.0 / 4.5 - 1.0, 1e-6);
}

#[test]
fn a_design_to_beat_is_kept_if_it_holds_and_named_if_it_does_not() {
    // The search itself can only stack rings of three, of which it takes many.
    let case = equator("walker = { max_satellites = 3 }", "availability = 0.95");
    let plain = case.json("optimize --no-simulate");
    assert!(number(&plain["satellites"]) > 8.0);
    case.text("evaluate --mix o@8/1/0=8 --save good.toml");
    let kept = case.json("optimize --no-simulate --start good.toml");
    assert!(kept["satellites"] == 8 && says(&kept, "no better design than that of --start"));
    case.text("evaluate --mix o@6/1/0=6 --save short.toml");
    let unused = case.json("optimize --no-simulate --start short.toml");
    assert!(unused["satellites"] == plain["satellites"] && says(&unused, "is not shown to meet s"));
    case.text("evaluate --mix o@40/1/0=40 --save dear.toml");
    assert_eq!(
        case.json("optimize --no-simulate --start dear.toml")["satellites"],
        plain["satellites"]
    );
}

#[test]
fn two_large_shells_are_mixed_and_the_bound_holds_for_every_mix() {
    // No shell reaches both the equator and the pole with so few. The two rings need 190 and 200.
    let width_km = |ring: f64| (360.0 / (ring - 0.5)).to_radians() * 6371.0;
    let case = Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0
        stations = {{ e = {{ lat = 0, lon = 0 }}, p = {{ lat = 90, lon = 0 }} }}
        [[orbit]]\nname = 'o'\naltitude = '1000 km'\ninclination = [0, 90]
        walker = {{ max_satellites = 300, max_planes = 1 }}
        [[service]]\nstations = ['e']\nswath = '{} km'\navailability = 1
        [[service]]\nstations = ['p']\nswath = '{} km'\navailability = 1",
        width_km(190.0),
        width_km(200.0)
    ));
    let report = case.json("optimize --no-simulate");
    assert_eq!((&report["status"], &report["satellites"]), (&"feasible".into(), &390.into()));
    assert!((375.0..=390.0).contains(&number(&report["bound"])));
    assert!(!report["scope"].as_str().unwrap().contains("single"));
    assert_eq!(case.json("optimize --no-simulate --budget 400")["satellites"], 390);
}

#[test]
fn a_search_of_large_shells_has_a_design_long_before_its_bound() {
    let case = Case::new(
        "min_elevation = 8.2
        [[orbit]]\nname = 'o'\naltitude = '780 km'\ninclination = [50, 70, 86]
        walker = { max_satellites = 2000, star = true }
        [[service]]\nregion = { lat = [-90, 90] }\npaths = 3\navailability = 1",
    );
    let report = case.json("optimize --no-simulate --gap 1");
    assert_eq!((&report["stopped"], predicted(&report, 0)), (&"gap".into(), &1.0.into()));
    // Iridium has 66 at this height and mask for one path, so three times that would do.
    assert!(number(&report["satellites"]) < 1.5 * 3.0 * 66.0, "{}", report["mix"]);
}

#[test]
fn the_bound_on_shells_knows_that_a_slot_is_always_in_view() {
    let slot = "availability = 1\n[[orbit]]\nname = 'slot'\nlongitude = 0\ncost = 1.2";
    let report = equator("walker = { max_satellites = 12 }", slot).json("optimize --no-simulate");
    assert_eq!((&report["status"], &report["bound"]), (&"optimal".into(), &1.2.into()));
}
