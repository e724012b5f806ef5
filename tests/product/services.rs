//! Regions, gateways, waits, contention, relays, and the requirements that only a simulation can
//! check.

use crate::support::*;

#[test]
fn a_limit_on_the_mean_outage_sets_the_count() {
    let orbits =
        [orbit("polar", 90, ""), orbit("inclined", 28, ""), orbit("equatorial", 0, "")].concat();
    let services = ["Maine-London", "Miami-Rio"]
        .map(|name| link(name, 0.95, "max_mean_outage = '10 min'"))
        .concat();
    let report = Case::new([PAPER, &orbits, &services].concat()).json("optimize --no-simulate");
    assert_eq!(report["satellites"], 44);
    assert!(
        list(&report["services"])
            .iter()
            .all(|service| number(&service["predicted"]["mean_outage_s"]) <= 600.0)
    );
}

#[test]
fn a_wait_of_half_an_hour_takes_34_low_satellites() {
    let problem = "[stations]\nMadrid = { lat = 40.4, lon = -3.7 }\n[[orbit]]\nname = 'leo'\naltitude = '550 km'\ninclination = 97.6\n";
    let case = Case::new(problem.to_owned() + &link("Madrid", 0.95, "max_wait = '30 min'"));
    let report = case.json("optimize --no-simulate");
    assert_eq!(report["satellites"], 34);
    assert_near(predicted(&report, 0), 0.953_927_1, 3e-4);
    assert!(number(&report["services"][0]["predicted"]["plain_availability"]) < 0.5);
    assert!(case.text("optimize --no-simulate").contains("Wait allowed"));
}

#[test]
fn any_one_gateway_will_do() {
    let stations = "Madrid = { lat = 40.4, lon = -3.7 }\nLagos = { lat = 6.5, lon = 3.4 }\n[[orbit]]\nname = 'meo'\naltitude = '3000 km'\ninclination = 52\n";
    let rows = Case::new(
        [PAPER, stations, &link("Praia", 0.9, "gateways = ['Madrid', 'Lagos', 'Rio']")].concat(),
    )
    .json("visibility");
    assert_near(&rows["visibility"][0]["p"], 0.116_827_6, 2e-5);
}

fn region(keys: &str) -> String {
    format!("[[service]]\nname = 'area'\navailability = 0.98\n{keys}\n")
}

#[test]
fn a_band_takes_21_at_any_spacing() {
    for spacing in [1, 7, 25] {
        let orbits = "earth = 'sphere'\nmin_elevation = 15\n[[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = [90, 50, 0]\n";
        assert_eq!(
            Case::new(
                orbits.to_owned()
                    + &region(&format!("region = {{ lat = [-70, 70], spacing = {spacing} }}"))
            )
            .json("optimize --no-simulate")["satellites"],
            21
        );
    }
}

#[test]
fn the_worst_point_is_found_between_the_grids_points() {
    let orbits = "[[orbit]]\nname = 'a'\naltitude = '3000 km'\ninclination = 0\n[[orbit]]\nname = 'b'\naltitude = '3000 km'\ninclination = 90\n";
    let stations: String = (100..600)
        .map(|tenth| format!("s{tenth} = {{ lat = {}, lon = 0 }}\n", f64::from(tenth) / 10.0))
        .collect();
    let sites: String = (100..600).map(|tenth| link(&format!("s{tenth}"), 0.5, "")).collect();
    let report = Case::new(
        [
            "[stations]\n",
            &stations,
            orbits,
            &region("region = { lat = [10, 60], spacing = 10 }"),
            &sites,
        ]
        .concat(),
    )
    .json("evaluate --mix a=10,b=10");
    let at_sites: Vec<f64> = (1..=500).map(|service| number(predicted(&report, service))).collect();
    let lowest = at_sites.iter().copied().fold(1.0, f64::min);
    assert!(lowest < at_sites[0] && lowest < at_sites[499], "the worst point lies inside");
    assert!(number(predicted(&report, 0)) <= lowest + 1e-4);
    let there = format!(
        "[stations]\nthere = {{ lat = {}, lon = 0 }}\n",
        report["services"][0]["region"]["worst_lat_deg"]
    );
    let site = Case::new(there + orbits + &link("there", 0.5, "")).json("evaluate --mix a=10,b=10");
    assert_near(predicted(&report, 0), number(predicted(&site, 0)), 1e-9);
}

#[test]
fn the_mean_over_the_globe_is_the_caps_share_of_it() {
    let report = Case::new(
        [PAPER, &orbit("o", 50, ""), &region("region = { lat = [-90, 90], spacing = 1 }")].concat(),
    )
    .json("evaluate --mix o=1");
    let cap_rad = (6371.0 / 17_483.0 * 7.5f64.to_radians().cos()).acos() - 7.5f64.to_radians();
    assert_near(
        &report["services"][0]["region"]["mean_availability"],
        (1.0 - cap_rad.cos()) / 2.0,
        2e-5,
    );
}

#[test]
fn a_box_across_180_degrees_is_served_like_any_other() {
    let [here, there] = [(0, "[-20, 15]"), (180, "[160, -165]")].map(|(hub, lons)| {
        let service =
            region(&format!("stations = ['hub']\nregion = {{ lat = [60, 90], lon = {lons} }}"));
        Case::new(
            [
                &format!("[stations]\nhub = {{ lat = 50, lon = {hub} }}\n"),
                &orbit("o", 70, ""),
                &service,
            ]
            .map(String::as_str)
            .concat(),
        )
        .json("evaluate --mix o=9")
    });
    assert_near(predicted(&there, 0), number(predicted(&here, 0)), 1e-6);
    assert_near(
        &there["services"][0]["region"]["mean_availability"],
        number(&here["services"][0]["region"]["mean_availability"]),
        1e-6,
    );
}

fn contended(ranks: [u32; 3]) -> String {
    let services = ["Maine-London", "Seattle-Hawaii", "Seattle-Tokyo"]
        .iter()
        .zip(ranks)
        .map(|(name, rank)| link(name, 0.5, &format!("rank = {rank}")));
    [
        PAPER.to_owned(),
        orbit("polar", 90, ""),
        services.collect(),
        "[satellite]\ncapacity = 1".to_owned(),
    ]
    .concat()
}

#[test]
fn contention_costs_the_lower_ranks() {
    let report =
        Case::new(contended([1, 2, 3])).json("simulate --mix polar=18 --duration 1d --trials 8000");
    for (service, expected, tolerance) in
        [(0, 0.991_025, 0.0014), (1, 0.948_912_5, 0.003), (2, 0.931_077_5, 0.0038)]
    {
        assert_near(simulated(&report, service), expected, tolerance);
    }
    assert_near(&report["services"][0]["simulated"]["contention"]["lost"], 0.0, 1e-12);
}

#[test]
fn equal_ranks_share_one_satellite_evenly() {
    let problem = [
        PAPER,
        "[[orbit]]\nname = 'geo'\nlongitude = -40\n",
        &link("Maine", 0.4, ""),
        &link("London", 0.4, ""),
        "[satellite]\ncapacity = 1",
    ]
    .concat();
    let report = Case::new(problem).json("simulate --mix geo=1");
    (0..2).for_each(|service| assert_near(simulated(&report, service), 0.5, 1e-9));
}

#[test]
fn an_even_ring_hands_over_once_for_each_satellite_that_passes() {
    let problem = [
        PAPER,
        &orbit("ring", 90, "per_plane = 4\nphasing = 'even'"),
        &link("Pole", 0.5, ""),
        "[satellite]\ncapacity = 1",
    ]
    .concat();
    let report = Case::new(problem).json("simulate --mix ring=4 --duration 100d --trials 2");
    let period_s = std::f64::consts::TAU * (17_483f64.powi(3) / 398_600.441_8).sqrt();
    assert_near(
        &report["services"][0]["simulated"]["contention"]["handovers_per_day"],
        4.0 * 86_400.0 / period_s,
        0.03,
    );
}

#[test]
fn relays_bridge_outages_with_and_without_ample_capacity() {
    let problem = [
        PAPER,
        &orbit("polar", 90, ""),
        &orbit("inclined", 28, ""),
        &link("Maine-London", 0.9, "relays = ['Anchorage', 'Praia']"),
    ]
    .concat();
    let line = "simulate --mix polar=12,inclined=12 --duration 1d --trials 8000";
    let (free, limited) = (
        Case::new(&problem).json(line),
        Case::new(problem + "[satellite]\ncapacity = 9").json(line),
    );
    assert_near(simulated(&free, 0), 0.994_950_8, 6e-4);
    assert_near(simulated(&limited, 0), number(simulated(&free, 0)), 1e-9);
    let saved: f64 = list(&free["services"][0]["simulated"]["relays"])
        .iter()
        .map(|relay| number(&relay["outages_saved"]))
        .sum();
    assert!((0.4..0.8).contains(&saved), "{saved}");
}

/// One polar satellite over a pole is out for the same time in every orbit.
#[test]
fn guard_busy_hours_and_lengths_have_their_closed_forms() {
    let problem = [
        PAPER,
        &orbit("o", 90, ""),
        &link("Pole", 0.1, "guard = '10 min'\nbusy_hours = '22:00-04:00'"),
        "[simulation]\nperiod_spread = 0",
    ]
    .concat();
    let report = Case::new(problem).json("simulate --mix o=1 --duration 300d --trials 4");
    let (figures, p) = (&report["services"][0]["simulated"], number(predicted(&report, 0)));
    let period_s = std::f64::consts::TAU * (17_483f64.powi(3) / 398_600.441_8).sqrt();
    assert_near(&figures["plain_availability"], p, 1e-3);
    assert_near(&figures["availability"], p - 600.0 / period_s, 1e-3);
    assert_near(&figures["busy_hours"]["availability"], p - 600.0 / period_s, 5e-3);
    for key in ["mean_outage_s", "median_outage_s", "p95_outage_s", "max_outage_s"] {
        assert_near(&figures[key], (1.0 - p) * period_s, 0.01 * period_s);
    }
    assert_near(&figures["outages_per_day"], 86_400.0 / period_s, 0.01);
}

#[test]
fn random_satellites_have_nearly_exponential_outages() {
    let report = Case::new(atlantic(0.9, "")).json("simulate --mix polar=12 --trials 500");
    for length in list(&report["services"][0]["simulated"]["outage_lengths"]) {
        assert_near(&length["share"], number(&length["exponential"]), 0.03);
    }
}

#[test]
fn what_was_not_simulated_is_not_called_met() {
    let report = Case::new(atlantic(0.99, "max_outage = '10 min'")).fails(
        "optimize --no-simulate",
        0,
        &["only a simulation can check max_outage"],
    );
    assert_eq!(report["services"][0]["verdict"], "consistent");
}

#[test]
fn too_few_trials_settle_nothing() {
    let case = Case::new(atlantic(0.999_999, ""));
    let report = case.json("simulate --mix polar=60 --trials 1 --duration 1d");
    assert_eq!(
        (&report["services"][0]["verdict"], &report["services"][0]["simulated"]["availability_ci"]),
        (&"consistent".into(), &serde_json::Value::Null)
    );
    assert_eq!(
        case.json("simulate --mix polar=60 --trials 50 --duration 1d")["services"][0]["verdict"],
        "consistent"
    );
}

#[test]
fn a_lost_launch_that_no_trial_drew_is_allowed_for() {
    let problem = "min_elevation = 20.5\nstations.A = { lat = 0, lon = 0 }\nservice = [{ stations = ['A'], availability = 0.998 }]
        orbit = [{ name = 'ring', altitude = '8000 km', inclination = 0, per_plane = 4, phasing = 'even' }]
        vehicle = [{ name = 'v', cost = 1, max_satellites = 4, reliability = 0.998 }]";
    for seed in 1..=5 {
        let service = &Case::new(problem)
            .json(&format!("simulate --mix ring=4 --trials 200 --seed {seed}"))["services"][0];
        assert!(
            service["verdict"] != "met"
                && number(&service["simulated"]["availability_ci"][0])
                    < number(&service["predicted"]["availability"])
        );
    }
}

#[test]
fn a_region_is_not_met_on_the_word_of_one_contended_point() {
    let problem = "stations.A = { lat = 0, lon = 100 }\nsatellite.capacity = 1\norbit = [{ name = 'w', longitude = 0 }, { name = 'e', longitude = 100 }]
        service = [{ stations = ['A'], availability = 0.99 }, { region = { lat = [0, 10], lon = [0, 100] }, rank = 2, availability = 0.99 }]";
    assert_ne!(Case::new(problem).json("simulate --mix w=1,e=1")["services"][1]["verdict"], "met");
}

/// Under a 60° mask a slot serves 25.7° either way, so these two leave a sliver between them.
#[test]
fn a_hole_between_the_grids_points_is_found_and_filled() {
    let head = "min_elevation = 60\nservice = [{ region = { lat = [-1, 1], lon = [-10, 60], spacing = 5 }, availability = 0.99 }]
        orbit = [{ name = 'g', longitude = [0, 51.5] }, { name = 'dear', longitude = 25, cost = 1.5 }]\n";
    let extras = [
        "",
        "[[plane]]\naltitude = '500 km'\ninclination = 50\nnode = 0\nphases = [0]",
        "[satellite]\nmean_life = '1000 yr'\n[mission]\nduration = '1 yr'",
    ];
    for extra in extras {
        let case = Case::new(head.to_owned() + extra);
        assert!(
            number(predicted(&case.json("evaluate --mix g@0E=1,g@51.5E=1"), 0)) < 0.01,
            "{extra}"
        );
        assert_eq!(case.json("optimize --no-simulate")["cost"], 3.5, "{extra}");
    }
}

#[test]
fn a_regions_longest_outages_are_looked_for_away_from_its_worst_point() {
    let shell = "earth = 'sphere'\n[[orbit]]\nname = 'o'\naltitude = '2000 km'\ninclination = 55\nwalker = '12/3/1'\ncount = 12\n";
    let needs = "availability = 0.3\nmax_outage = '20 min'\n[simulation]\ntrials = 40\n";
    let region = Case::new(format!(
        "{shell}[[service]]\nregion = {{ lat = [0, 60], lon = [-5, 5] }}\n{needs}"
    ));
    let found = &region.fails("simulate --check", 4, &["max_outage"])["services"][0]["region"];
    let at = |point: &str| {
        let (lat, lon) = (&found[format!("{point}_lat_deg")], &found[format!("{point}_lon_deg")]);
        Case::new(format!(
            "{shell}[stations]\nP = {{ lat = {lat}, lon = {lon} }}\n[[service]]\nstations = ['P']\n{needs}"
        ))
    };
    assert_eq!(
        (at("worst").run("simulate --check").exit, at("simulated").run("simulate --check").exit),
        (0, 4)
    );
}

#[test]
fn one_trial_does_not_overrule_the_prediction() {
    Case::new(atlantic(0.999, "")).fails(
        "simulate --mix polar=3 --trials 1 --check",
        4,
        &["Maine-London"],
    );
}
