//! Satellites whose places the optimiser chooses.

use crate::payloads::site;
use crate::support::*;

/// Over the equator, this comes back to a site 12 times a day, and a swath of so many degrees is in
/// view for that part of 360.
const RING: &str = "repeat = '13/1'\ninclination = 0\nphasing = 'optimized'";
const QUICK: &str = "--time-limit 8s";

fn swath(width_deg: f64) -> String {
    format!("swath = '{} km'\n", width_deg.to_radians() * 6371.0)
}

#[test]
fn a_ring_takes_as_many_as_its_footprints_go_into_a_turn_and_the_bound_shows_it() {
    for (needs, satellites) in [
        ("availability = 1", 12),
        ("availability = 0.5", 6),
        ("availability = 1\npaths = 2", 24),
        ("max_revisit = '30 min'", 3),
    ] {
        let report = site(0.0, RING, &(swath(31.0) + needs)).json(&format!("optimize {QUICK}"));
        assert!(
            report["status"] == "optimal"
                && report["satellites"] == satellites
                && report["mix"][0]["groups"] == 1,
            "{needs}: {report}"
        );
        assert!(report["services"][0]["verdict"] == "met", "{needs}");
        assert_near(simulated(&report, 0), number(predicted(&report, 0)), 1e-6);
    }
}

/// Going south at 54°S, a plane with a descending node at 10:30 is overhead at 9:47, and in reach
/// until 10:10. With sin 10° = sin φ sin δ + cos φ cos δ cos H, the Sun is then below 10° while
/// its declination δ is above 22.4°, which is for 35 days of the year. A plane at noon is in reach
/// at 11:40, when the Sun is always above 12°.
#[test]
fn a_local_time_that_is_too_dark_in_winter_is_named_as_the_cause() {
    let at = |times: &str, needs: &str| {
        let orbit =
            format!("repeat = '15/1'\ninclination = 'sso'\nphasing = 'optimized'\nltdn = {times}");
        site(-54.0, &orbit, &format!("swath = '720 km'\nmin_sun_elevation = 10\n{needs}"))
    };
    let run = at("'10:30'", "max_revisit = '2 d'").run("optimize --no-simulate");
    assert!(run.exit == 3 && run.stderr.contains("local times offered"), "{}", run.stderr);
    let most = run.stderr.split("at most ").nth(1).and_then(|rest| rest.split('%').next());
    let most: f64 = most.unwrap().parse().unwrap();
    // A wait of two days saves one of the dark days.
    assert!((most - 100.0 * (1.0 - 34.0 / 365.0)).abs() < 1.0, "{most}");
    for (times, needs) in [
        ("'10:30'", "max_wait = '2 d'\navailability = 0.85"),
        ("['10:30', '12:00']", "max_revisit = '2 d'"),
    ] {
        let report = at(times, needs).json(&format!("optimize {QUICK}"));
        assert!(report["satellites"] == 1 && report["services"][0]["verdict"] == "met", "{times}");
    }
}

/// A box of land, with these keys of an optimised sun-synchronous orbit and of a service.
fn country(region: &str, orbit_keys: &str, service_keys: &str) -> Case {
    Case::new(format!(
        "min_elevation = 0\n[[orbit]]\nname = 'o'\ninclination = 'sso'\nphasing = 'optimized'\n{orbit_keys}\n\
         [[service]]\nregion = {region}\n{service_keys}\n"
    ))
}

/// The 73 tracks of a cycle are 508 km apart at 22°S, so it takes five swaths of 120 km to close
/// the space between them.
#[test]
fn narrow_swaths_are_interleaved_and_proved_over_a_country() {
    let report = country(
        "{ lat = [-35, -22], lon = [16, 33] }",
        "repeat = '73/5'\nltdn = '10:30'",
        "swath = '120 km'\nmin_sun_elevation = 15\nmax_revisit = '5 d'",
    )
    .json("optimize --gap 45%");
    assert!(report["satellites"] == 5 && report["services"][0]["verdict"] == "met", "{report}");
    assert_eq!(predicted(&report, 0), 1.0);
}

/// A place that has one look in each daily cycle waits no longer than a day, though the limit
/// leaves no time to spare.
#[test]
fn a_radars_revisit_may_be_as_long_as_its_cycle() {
    let case = country(
        "{ lat = [20, 22], lon = [100, 130] }",
        "repeat = '15/1'\nltan = '18:00'",
        "incidence = [20, 55]\nmax_revisit = '1 d'",
    );
    let report = case.json(&format!("optimize {QUICK}"));
    // Each satellite has four strips of 500 km in the 2,500 km between its tracks.
    assert!(report["satellites"] == 2 && report["services"][0]["verdict"] == "met", "{report}");
    assert_near(&report["services"][0]["simulated"]["wait"]["longest_s"], 86_400.0, 0.1);
}

/// The prediction repeats one cycle, and the simulation flies the whole window. The Sun never rules
/// out a morning pass at the equator, and does so in winter at 55°N.
#[test]
fn repeated_cycles_give_the_availability_of_a_full_flight() {
    let plane = |repeat: &str, phases: &str| {
        format!(
            "[[plane]]\nrepeat = '{repeat}'\ninclination = 'sso'\nltdn = '10:30'\nphases = {phases}\n"
        )
    };
    let service = |station: &str| {
        format!(
            "[[service]]\nstations = ['{station}']\nmax_off_nadir = 45\nmin_sun_elevation = 20\n\
             max_wait = '20 h'\navailability = 0.1\n"
        )
    };
    let case = Case::new(
        [
            "stations = { low = { lat = 0, lon = 9 }, high = { lat = 55, lon = 9 } }\n",
            "simulation.duration = '200.3 d'\n",
            &plane("29/2", "[0, 100]"),
            &plane("44/3", "[50]"),
            &service("low"),
            &service("high"),
        ]
        .concat(),
    );
    let [estimated, flown] = ["evaluate", "simulate"].map(|command| case.json(command));
    for service in 0..2 {
        assert!((0.1..0.99).contains(&number(simulated(&flown, service))));
        assert_near(predicted(&estimated, service), number(simulated(&flown, service)), 1e-6);
    }
}

#[test]
fn a_budget_buys_the_most_coverage_or_the_shortest_revisit() {
    let covering = site(0.0, RING, &(swath(31.0) + "availability = 1")).fails(
        &format!("optimize --budget 5 {QUICK}"),
        4,
        &[],
    );
    assert_near(predicted(&covering, 0), 5.0 * 31.0 / 360.0, 1e-3);
    let revisiting = site(0.0, RING, &(swath(31.0) + "max_revisit = '2 h'"))
        .json(&format!("optimize --budget 3 {QUICK}"));
    let lap_s = number(&revisiting["simulation"]["duration_s"]) / 8.0 / 13.0;
    let shortest_s = lap_s * 13.0 / 12.0 * (1.0 / 3.0 - 31.0 / 360.0);
    assert_near(
        &revisiting["services"][0]["simulated"]["wait"]["longest_s"],
        shortest_s * 1.01,
        shortest_s * 0.0101,
    );
    assert!(revisiting["notes"].to_string().contains("shortest revisit"));
}

#[test]
fn qzss_and_sentinel_2_are_found_and_proved_smallest() {
    for (name, satellites) in [("qzss", 3), ("sentinel-2", 2)] {
        let report = Case::shipped(name).json("optimize");
        assert!(report["status"] == "optimal" && report["satellites"] == satellites, "{name}");
        assert!(
            list(&report["services"]).iter().all(|service| service["verdict"] == "met"
                && service["simulated"]["availability"] == 1.0)
        );
    }
}

#[test]
fn a_saved_design_keeps_its_places_in_every_command_and_on_another_date() {
    let case = Case::shipped("qzss");
    let found = case.json("optimize --save design.toml");
    assert_eq!(case.json("evaluate --design design.toml")["placements"], found["placements"]);
    let elements = case.text("export --design design.toml --to elements");
    let rows: Vec<Vec<&str>> = elements.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(" "),
        "name orbit epoch semi_major_km eccentricity inclination_deg node_deg arg_of_perigee_deg mean_anomaly_deg"
    );
    for (row, place) in rows[1..].iter().zip(list(&found["placements"])) {
        assert_near(&place["node_deg"], row[6].parse().unwrap(), 1e-6);
        assert_near(&place["mean_anomaly_deg"], row[8].parse().unwrap(), 1e-6);
    }
    for line in [
        "export --to tle",
        "export --to czml",
        "passes",
        "simulate --html page.html",
        "compare --design design.toml",
    ] {
        case.text(&format!("{line} --design design.toml"));
    }
    case.fails("evaluate --mix quasi-zenith=3", 2, &["need places"]);
    case.fails("export --to lp", 2, &["local search"]);
    let later = format!("simulation.start = 2031-05-17T09:00:00\n{}", case.read("problem.toml"));
    assert_eq!(
        *simulated(&case.with("problem.toml", later).json("simulate --design design.toml"), 0),
        1.0
    );
}

#[test]
fn optimized_satellites_fill_the_gaps_of_a_plane() {
    let plane = "[[plane]]\nrepeat = '13/1'\ninclination = 0\nnode = 0\nphases = [0, 30, 60, 200]";
    let report = site(0.0, RING, &format!("{}availability = 1\n{plane}", swath(31.0)))
        .json(&format!("optimize {QUICK}"));
    // The gaps of 109° and 129° take four and five.
    assert!(
        report["satellites"] == 9
            && *simulated(&report, 0) == 1.0
            && number(&report["bound"]) <= 9.0
    );
}

#[test]
fn failures_and_lost_launches_are_predicted_as_they_fly() {
    let risks = "[satellite]\nmean_life = '10 yr'\n[mission]\nduration = '2 yr'\n[[vehicle]]\nname = 'v'\ncost = 3\nmax_satellites = 3\nreliability = 0.9";
    let case = site(
        40.0,
        "repeat = '4/1'\ninclination = 50\nphasing = 'optimized'",
        &format!("availability = 0.85\n{risks}"),
    );
    let report = case.json(&format!("optimize --trials 3000 {QUICK}"));
    let [low, high] =
        [0, 1].map(|end| number(&report["services"][0]["simulated"]["availability_ci"][end]));
    assert!(
        number(predicted(&report, 0)) >= 0.85
            && (low..=high).contains(&number(predicted(&report, 0)))
            && high - low < 0.03
    );
    let (service, launches) = (&report["services"][0], list(&report["launches"]).len() as f64);
    assert_near(
        &service["simulated"]["mean_outage_s"],
        number(&service["predicted"]["mean_outage_s"]),
        0.1 * number(&service["predicted"]["mean_outage_s"]),
    );
    // Each plane is a launch, and the search fills them.
    assert!(report["mix"][0]["groups"] == launches && launches < number(&report["satellites"]));
    assert_near(&report["cost"], number(&report["satellites"]) + 3.0 * launches, 1e-9);
}

#[test]
fn a_slot_serves_one_service_and_optimized_satellites_the_other() {
    let slot = "[[orbit]]\nname = 'geo'\nlongitude = -60\n[[service]]\nstations = ['Manaus']\navailability = 1\n";
    let problem = Case::shipped("qzss")
        .read("problem.toml")
        .replace("[stations]", "[stations]\nManaus = { lat = -3, lon = -60 }");
    let report = Case::new(problem + slot).json(&format!("optimize {QUICK}"));
    assert!(
        report["satellites"] == 4
            && report["mix"][1]["orbit"] == "geo"
            && report["status"] == "optimal"
    );
}

#[test]
fn a_fix_is_optimized_and_proved() {
    let case = site(
        25.0,
        "repeat = '1/1'\ninclination = [0, 40]\nphasing = 'optimized'",
        "max_pdop = 5\navailability = 1",
    );
    let report = case.json(&format!("optimize {QUICK}"));
    assert!(
        number(&report["satellites"]) <= 6.0
            && report["bound"] == 4.0
            && *predicted(&report, 0) == 1.0
            && *simulated(&report, 0) == 1.0
    );
}

#[test]
fn what_no_placement_can_do_is_infeasible_and_what_cannot_be_optimized_is_refused() {
    site(70.0, RING, "availability = 0.5").fails(
        "optimize",
        3,
        &["no candidate orbit can ever serve it"],
    );
    site(0.0, RING, "availability = 1\nmin_sun_elevation = 0").fails(
        "optimize",
        3,
        &["the Sun alone"],
    );
    site(0.0, &format!("{RING}\nmax = 11"), &(swath(31.0) + "availability = 1")).fails(
        &format!("optimize {QUICK}"),
        3,
        &["max = 11"],
    );
    let refusals = [
        ("altitude = '600 km'\ninclination = 50\nphasing = 'optimized'", "repeating track"),
        ("repeat = '15/1'\ninclination = 50\nnode_longitude = 10", "optimized"),
        (
            "repeat = '15/1'\ninclination = 50\nphasing = 'optimized'\nper_plane = 3",
            "chooses the planes",
        ),
        (
            "repeat = '15/1'\ninclination = 'sso'\nphasing = 'optimized'\nltan = '10:30'\nnode_longitude = 10",
            "places the node",
        ),
    ];
    refusals.into_iter().for_each(|(keys, says)| {
        drop(site(0.0, keys, "availability = 0.5").fails("optimize", 2, &[says]))
    });
}

#[test]
fn a_plan_launches_the_optimized_design_again_when_it_retires() {
    let mission =
        "[satellite]\ndesign_life = '2 yr'\n[mission]\nstart = 2030-01-01\nduration = '4 yr'\n";
    let case = Case::new(Case::shipped("qzss").read("problem.toml") + mission);
    let report = case.json(&format!("plan {QUICK}"));
    let launched =
        list(&report["steps"]).iter().map(|step| number(&step["launched"])).collect::<Vec<_>>();
    assert!(
        launched == [3.0, 0.0, 3.0, 0.0] && report["services"][0]["verdict"] == "met",
        "{launched:?}"
    );
}

/// One slot serves Singapore, and a satellite that is over the pole every 96 minutes serves that.
#[test]
fn tracks_with_different_cycles_each_serve_their_own_service() {
    let case = Case::new(
        "stations = { Singapore = { lat = 1, lon = 104 }, Pole = { lat = 90, lon = 0 } }
        orbit = [{ name = 'low', repeat = '15/1', inclination = 88, phasing = 'optimized' },
            { name = 'high', repeat = '1/1', inclination = 0, phasing = 'optimized' }]
        service = [{ stations = ['Singapore'], availability = 1 }, { stations = ['Pole'], max_revisit = '2 h' }]",
    );
    assert_eq!(case.json(&format!("optimize {QUICK}"))["satellites"], 2);
}

#[test]
fn a_budget_that_buys_too_little_never_reads_as_continuous() {
    let case = site(0.0, RING, &(swath(36.0) + "availability = 1"));
    let sweep = case.run(&format!("sweep --vary budget --values 1,2 {QUICK}")).stdout;
    assert!(
        sweep.contains("availability runs from 10") && !sweep.contains("continuous"),
        "{sweep}"
    );
    case.fails(&format!("optimize --budget 0.5 {QUICK}"), 3, &["--budget 0.5"]);
}

/// The first example of Lee et al. 2020, who needed 22 for unbroken coverage. An independent local
/// search has found 19. The gap ends the search at that size, against its bound of 14.
#[test]
fn one_site_is_covered_from_one_track_by_19_whatever_the_seed() {
    for seed in 1..=4 {
        let case = Case::new(format!(
            "min_elevation = 5\nsimulation.seed = {seed}
            stations.Atlanta = {{ lat = 34.75, lon = -84.39 }}
            service = [{{ stations = ['Atlanta'], availability = 1 }}]
            [[orbit]]\nname = 'a'\nrepeat = '12/1'\ninclination = 102.9
            node_longitude = 178.1075\nphasing = 'optimized'"
        ));
        let report = case.json("optimize --no-simulate --gap 0.27");
        assert!(number(&report["satellites"]) <= 19.0, "seed {seed}");
    }
}
