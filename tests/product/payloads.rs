//! What payloads need: footprints, the geostationary arc and revisit, and the orbits that imagers
//! fly.

use std::f64::consts::PI;

use crate::support::*;

const EARTH_KM: f64 = 6371.0;

/// One site on a sphere, with these keys of an orbit and of a service.
pub fn site(lat_deg: f64, orbit_keys: &str, service_keys: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\nsimulation.period_spread = 0\nstations.site = {{ lat = {lat_deg}, lon = 0 }}\n\
         [[orbit]]\nname = 'o'\n{orbit_keys}\n[[service]]\nstations = ['site']\n{service_keys}\n"
    ))
}

/// A ring over the equator is in a cap on the equator for the cap's share of the circle.
#[test]
fn each_footprint_gives_the_p_of_its_cap() {
    let radius_km = EARTH_KM + 600.0;
    let caps_rad = [
        ("max_off_nadir = 30", (radius_km / EARTH_KM * 0.5).asin() - PI / 6.0),
        ("max_off_nadir = 89", (EARTH_KM / radius_km).acos()),
        ("swath = '10 km'", 5.0 / EARTH_KM),
        (
            "max_range = '1000 km'",
            ((radius_km.powi(2) + EARTH_KM.powi(2) - 1e6) / (2.0 * radius_km * EARTH_KM)).acos(),
        ),
        ("max_range = '599 km'", 0.0),
        ("swath = '100 km'\nmax_off_nadir = 30", 50.0 / EARTH_KM),
    ];
    for (keys, cap_rad) in caps_rad {
        let case = site(
            0.0,
            "altitude = '600 km'\ninclination = 0",
            &format!("{keys}\navailability = 0.5"),
        );
        assert_near(&case.json("visibility")["visibility"][0]["p"], cap_rad / PI, 1e-8);
        let flown = case.json("simulate --mix o=1 --trials 4 --duration 30d");
        assert_near(simulated(&flown, 0), cap_rad / PI, 3e-3 * cap_rad / PI + 1e-12);
    }
}

#[test]
fn a_limit_on_range_makes_a_lower_orbit_the_best() {
    let case = site(
        0.0,
        "altitude = ['400 km', '1200 km']\ninclination = 0",
        "max_range = '1500 km'\navailability = 0.8",
    );
    let radius_km = EARTH_KM + 400.0;
    let p = ((radius_km.powi(2) + EARTH_KM.powi(2) - 1500f64.powi(2))
        / (2.0 * radius_km * EARTH_KM))
        .acos()
        / PI;
    let report = case.json("optimize --no-simulate");
    assert_eq!(report["mix"][0]["orbit"], "o@400km@0");
    assert_near(&report["satellites"], (0.2f64.ln() / (1.0 - p).ln()).ceil(), 0.0);
}

#[test]
fn the_geostationary_arc_counts_only_where_it_is_above_the_horizon() {
    let p = |lat_deg: f64, inclination_deg: u32, keys: &str| {
        let orbit = format!("altitude = '1200 km'\ninclination = {inclination_deg}");
        number(
            &site(lat_deg, &orbit, &format!("{keys}\navailability = 0.5")).json("visibility")["visibility"]
                [0]["p"],
        )
    };
    assert_eq!(p(0.0, 0, "gso_avoidance = 1"), 0.0);
    assert!((p(82.0, 90, "gso_avoidance = 20") - p(82.0, 90, "")).abs() < 1e-4);
    assert!(p(80.0, 90, "gso_avoidance = 20") < 0.95 * p(80.0, 90, ""));
}

#[test]
fn coverage_clear_of_the_arc_is_proved_over_a_region() {
    let with = |avoidance_deg: u32| {
        let shell = "[[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 60\nwalker = '24/4/1'\ncount = 24\n";
        let service = format!(
            "[[service]]\nregion.lat = [30, 50]\ngso_avoidance = {avoidance_deg}\navailability = 1\n"
        );
        Case::new(shell.to_owned() + &service).json("simulate --trials 4 --duration 2d")
    };
    let (clear, blocked) = (with(5), with(60));
    assert!(clear["services"][0]["verdict"] == "met" && *simulated(&clear, 0) == 1.0);
    assert!(blocked["services"][0]["verdict"] == "missed" && number(simulated(&blocked, 0)) < 1.0);
}

/// With 13 revolutions a day over the equator, a satellite comes back 12 times while the Earth
/// turns once under its node.
#[test]
fn a_revisit_takes_as_many_satellites_as_its_gap_goes_into_one_satellites() {
    let orbit = "repeat = '13/1'\ninclination = 0\nwalker = { max_satellites = 6 }";
    let case = site(0.0, orbit, "swath = '100 km'\nmax_revisit = '35 min'");
    let report = case.json("optimize --trials 4");
    assert!(
        report["status"] == "optimal"
            && report["satellites"] == 4
            && report["services"][0]["verdict"] == "met"
    );
    let gap_s = number(&report["services"][0]["simulated"]["wait"]["longest_s"]);
    assert!((1700.0..1800.0).contains(&gap_s), "{gap_s}");
    assert!(case.text("optimize --trials 4").contains("Looks per day"));
    let points = case.json("sweep --vary revisit --values 25min,65min,3h");
    assert_eq!(
        list(&points["points"])
            .iter()
            .map(|point| number(&point["satellites"]))
            .collect::<Vec<_>>(),
        [5.0, 2.0, 1.0]
    );
    case.fails("sweep --vary off-nadir --values 10,20", 2, &["off-nadir"]);
}

#[test]
fn a_repeat_orbit_passes_at_the_same_times_in_every_cycle() {
    for (keys, days) in [
        ("repeat = '29/2'\ninclination = 'sso'", 2.0),
        ("repeat = '2/1'\ninclination = 63.4\neccentricity = 0.7\narg_of_perigee = 270", 1.0),
    ] {
        let passes = site(50.0, keys, "availability = 0.5").json("passes --mix o=1 --duration 9d");
        let whole = list(&passes["passes"])
            .iter()
            .filter(|pass| pass["start_s"] != 0.0 && pass["end_s"] != 9.0 * 86_400.0);
        let passes: Vec<_> = whole
            .map(|pass| {
                (number(&pass["start_s"]), number(&pass["end_s"]) - number(&pass["start_s"]))
            })
            .collect();
        let cycle =
            passes.iter().position(|pass| pass.0 > passes[0].0 + days * 86_400.0 - 600.0).unwrap();
        assert!(
            passes.iter().zip(&passes[cycle..]).all(|(a, b)| (a.1 - b.1).abs() < 0.1),
            "{keys}"
        );
    }
}

/// At longitude 45°E, 10:30 local time is 07:30 UTC.
#[test]
fn a_plane_crosses_the_equator_at_its_local_time() {
    for node in ["ltan = '10:30'", "ltdn = 22.5", "ltdn = 10:30:00"] {
        let plane = format!(
            "[[plane]]\nrepeat = '143/10'\ninclination = 'sso'\n{node}\nphases = [0, 90, 180, 270]\n"
        );
        let service = "[[service]]\nstations = ['s']\nswath = '300 km'\navailability = 0.5\n";
        let head = "stations.s = { lat = 0, lon = 45 }\nmission.start = 2030-06-01\nsimulation.start = 2030-07-01\n";
        let passes = Case::new([head, &plane, service].concat()).json("passes --duration 20d");
        let off_h =
            |pass: &serde_json::Value| (number(&pass["start_s"]) / 3600.0 % 12.0 - 7.5).abs();
        assert!(
            list(&passes["passes"]).len() > 4
                && list(&passes["passes"]).iter().all(|pass| off_h(pass) < 0.1),
            "{node}"
        );
    }
}

#[test]
fn what_cannot_be_combined_is_refused_by_name() {
    let circular = "altitude = '600 km'\ninclination = 0";
    let refusals = [
        (circular, "max_revisit = '1 h'\navailability = 0.9", "max_wait"),
        (circular, "max_revisit = '1 h'\nmax_wait = '1 h'", "max_revisit"),
        (circular, "incidence = [20, 40]\nmax_revisit = '1 h'\npaths = 2", "same instant"),
        (
            circular,
            "max_sun_elevation = 5\nmin_sun_elevation = 10\navailability = 0.2",
            "not above",
        ),
        (circular, "max_pdop = 3\nincidence = [20, 40]\navailability = 0.2", "position fix"),
        (
            "altitude = '600 km'\ninclination = 'sso'\nltan = '10:30'\nplanes_per_group = 3",
            "availability = 0.1",
            "there is one plane",
        ),
        (circular, "swath = 290\navailability = 0.9", "swath"),
        ("repeat = '10/143'\ninclination = 'sso'", "availability = 0.9", "sun-synchronous"),
        ("repeat = '143/1'\ninclination = 50", "availability = 0.9", "altitude of"),
        ("repeat = '14.3'\ninclination = 50", "availability = 0.9", "143/10"),
        (
            "repeat = '2/1'\ninclination = 63\neccentricity = 0.7",
            "availability = 0.9",
            "arg_of_perigee",
        ),
        ("repeat = '2/1'\naltitude = '600 km'\ninclination = 63", "availability = 0.9", "repeat"),
    ];
    for (orbit_keys, service_keys, named) in refusals {
        site(0.0, orbit_keys, service_keys).fails("optimize", 2, &[named]);
    }
}

/// Through a year the Sun is above the equator's horizon for half the time, whatever the season.
#[test]
fn night_falls_on_all_satellites_at_once() {
    let by_day = |availability: f64, keys: &str| {
        site(
            0.0,
            "altitude = '6371 km'\ninclination = 0",
            &format!("{keys}\navailability = {availability}"),
        )
    };
    // Each is in view for a third of the time, so n give (1 − (2/3)^n) / 2. Independent nights
    // would ask for 4.
    for keys in ["min_sun_elevation = 0", "max_sun_elevation = 0"] {
        let report = by_day(0.45, keys).json("optimize --trials 8");
        assert!(report["status"] == "optimal" && report["satellites"] == 6, "{keys}");
        assert_near(predicted(&report, 0), (1.0 - (2f64 / 3.0).powi(6)) / 2.0, 1e-3);
    }
    by_day(0.6, "min_sun_elevation = 0").fails("optimize", 3, &["the Sun alone holds it to"]);
    let two_paths = by_day(0.3, "min_sun_elevation = 0\npaths = 2").json("optimize --no-simulate");
    assert!(two_paths["status"] == "optimal" && two_paths["satellites"] == 6);
}

#[test]
fn a_wait_by_daylight_is_as_predicted_and_its_optimum_is_that_of_enumeration() {
    let orbits = "altitude = '700 km'\ninclination = [50, 100]";
    let case = site(
        48.0,
        orbits,
        "max_off_nadir = 45\nmin_sun_elevation = 10\nmax_wait = '30 h'\navailability = 0.97",
    );
    let best = case.json("optimize --trials 60");
    let [low, high] =
        [0, 1].map(|end| number(&best["services"][0]["simulated"]["availability_ci"][end]));
    assert!(best["status"] == "optimal" && (low..=high).contains(&number(predicted(&best, 0))));
    let fewer = number(&best["satellites"]) as u32 - 1;
    for low in 0..=fewer {
        let report =
            case.json(&format!("evaluate --mix o@700km@50={low},o@700km@100={}", fewer - low));
        assert_eq!(report["services"][0]["verdict"], "missed");
    }
}

#[test]
fn sentinel_2_and_landsat_have_their_published_revisits() {
    let longest_gap_d = |cycle: &str, swath_km: u32, phases: &str| {
        let plane = format!(
            "[[plane]]\nrepeat = '{cycle}'\ninclination = 'sso'\nltdn = '10:30'\nphases = {phases}\n"
        );
        let station =
            |k: u32| format!("stations.s{k} = {{ lat = 0, lon = {} }}\n", 0.13 * f64::from(k));
        let service = |k: u32| {
            format!(
                "[[service]]\nstations = ['s{k}']\nswath = '{swath_km} km'\nmin_sun_elevation = 0\nmax_revisit = '17 d'\n"
            )
        };
        let problem =
            (0..20).map(station).chain([plane]).chain((0..20).map(service)).collect::<String>();
        let report = Case::new(problem).json("simulate --duration 40d");
        (0..20)
            .map(|service| number(&report["services"][service]["simulated"]["wait"]["longest_s"]))
            .fold(0.0, f64::max)
            / 86_400.0
    };
    let missions = [
        ("143/10", 290, "[0]", 10.0),
        ("143/10", 290, "[0, 180]", 5.0),
        ("233/16", 185, "[0]", 16.0),
        ("233/16", 185, "[0, 180]", 8.0),
    ];
    for (cycle, swath_km, phases, days) in missions {
        assert!((longest_gap_d(cycle, swath_km, phases) - days).abs() < 0.01, "{cycle} {phases}");
    }
}

/// A satellite over the equator is picked up at one station, and lands its load when it next rises
/// at another.
#[test]
fn a_delivery_over_the_equator_has_its_closed_form() {
    let (cycle_s, wait_s, cap_deg) =
        (lap_over_equator_s(), 5400.0, (EARTH_KM / (EARTH_KM + 600.0)).acos().to_degrees());
    let with = |satellites: &str, lon_deg: f64| {
        let stations = format!(
            "earth = 'sphere'\nmin_elevation = 0\nstations.a = {{ lat = 0, lon = 0 }}\nstations.b = {{ lat = 0, lon = {lon_deg} }}\n"
        );
        let service = "[[service]]\nstations = ['a']\ndeliver_to = ['b']\nmax_wait = '90 min'\navailability = 0.1\n";
        Case::new(format!(
            "{stations}simulation.period_spread = 0\n{satellites}\naltitude = '600 km'\ninclination = 0\n{service}"
        ))
    };
    for lon_deg in [90.0, 270.0] {
        // From leaving the first station to rising at the second; the wait is spread evenly over
        // one lap beyond that.
        let carried_s = (lon_deg - 2.0 * cap_deg) / 360.0 * cycle_s;
        let share = (wait_s - carried_s) / cycle_s;
        for satellites in [
            "[[orbit]]\nname = 'o'\ncount = 1",
            "[[plane]]\nnode = 0\nphases = [0]",
            "[[plane]]\nnode = 0\nsatellites = 1",
        ] {
            let report = with(satellites, lon_deg).json("simulate --trials 4 --duration 100d");
            assert_near(predicted(&report, 0), share, 1e-3);
            assert_near(simulated(&report, 0), share, 1e-3);
            assert_near(
                &report["services"][0]["simulated"]["wait"]["mean_s"],
                carried_s + cycle_s / 2.0,
                10.0,
            );
            assert_near(
                &report["services"][0]["simulated"]["wait"]["longest_s"],
                carried_s + cycle_s,
                1.0,
            );
        }
    }
}

/// At 600 km, against the turning ground, with J2.
fn lap_over_equator_s() -> f64 {
    let radius_km = EARTH_KM + 600.0;
    let rate_rad_s = (398_600.441_8 / radius_km.powi(3)).sqrt()
        * (1.0 + 3.0 * 1.082_626_68e-3 * (6378.137 / radius_km).powi(2));
    2.0 * PI / (rate_rad_s - 7.292_115_9e-5)
}

/// From a ring over the equator, flown eastwards, a place to the south is on the right, and is
/// passed once a lap.
#[test]
fn a_radar_looks_to_its_side_within_its_incidence() {
    let share = |lat_deg: f64, keys: &str| {
        let case = site(
            lat_deg,
            "altitude = '600 km'\ninclination = 0",
            &format!("{keys}\nmax_wait = '1 h'\navailability = 0.1"),
        );
        let report = case.json("simulate --mix o=1 --trials 2 --duration 100d");
        assert_near(simulated(&report, 0), number(predicted(&report, 0)), 1e-3);
        number(predicted(&report, 0))
    };
    // At 4° from the track, tan(incidence) = r·sin 4° / (r·cos 4° − R), which is 39.8°.
    let once_a_lap = 3600.0 / lap_over_equator_s();
    let looks = [
        (-4.0, "[39, 40]\nlook = 'right'", once_a_lap),
        (-4.0, "[39, 40]\nlook = 'left'", 0.0),
        (4.0, "[39, 40]\nlook = 'left'", once_a_lap),
        (4.0, "[20, 50]", once_a_lap),
        (4.0, "[40, 50]", 0.0),
        (4.0, "[20, 39.5]", 0.0),
    ];
    for (lat_deg, keys, expected) in looks {
        assert!(
            (share(lat_deg, &format!("incidence = {keys}")) - expected).abs() < 1e-4,
            "{lat_deg} {keys}"
        );
    }
}

#[test]
fn a_sheet_of_services_takes_a_radar_and_a_revisit_without_an_availability() {
    let head = "stations.a = { lat = 40, lon = 0 }\n[[plane]]\naltitude = '700 km'\ninclination = 98\nnode = 0\nphases = [0]\n";
    let typed = Case::new(format!(
        "{head}[[service]]\nstations = ['a']\nincidence = [29, 46]\nlook = 'left'\nmax_revisit = '3 d'\n"
    ));
    for band in ["29-46", "\"[29, 46]\""] {
        let sheet = format!("station,incidence,look,max_revisit\na,{band},left,3 d\n");
        let imported = Case::new(format!("import.services = 's.csv'\n{head}")).with("s.csv", sheet);
        assert_eq!(imported.json("passes")["passes"], typed.json("passes")["passes"]);
    }
}

/// 143 tracks are 280 km apart along the equator, and cross it at a slant that widens a swath by
/// 2%.
#[test]
fn sentinel_2_is_proved_to_see_the_whole_equator_and_a_narrower_swath_is_not() {
    let with = |swath_km: u32| {
        let plane = "[[plane]]\nrepeat = '143/10'\ninclination = 'sso'\nltdn = '10:30'\nphases = [0, 180]\n";
        let needs =
            format!("swath = '{swath_km} km'\nmin_sun_elevation = 10\nmax_revisit = '121 h'");
        Case::new(format!(
            "simulation.duration = '12 d'\n{plane}[[service]]\nregion = {{ lat = [-3, 3], spacing = 5 }}\n{needs}\n"
        ))
        .json("evaluate")
    };
    assert!(with(290)["services"][0]["verdict"] == "met" && *predicted(&with(290), 0) == 1.0);
    assert_eq!(with(273)["services"][0]["verdict"], "missed");
}

#[test]
fn the_page_maps_revisit_and_pdop_with_their_curves_by_latitude() {
    let shell = "[[orbit]]\nname = 'o'\naltitude = '23222 km'\ninclination = 56\nwalker = '24/3/1'\ncount = 24\n";
    let region = "[[service]]\nregion = { lat = [30, 50], lon = [0, 30], spacing = 10 }\navailability = 0.5\n";
    let case = Case::new(format!(
        "{shell}{region}name = 'eye'\nswath = '3000 km'\nmax_wait = '3 h'\n{region}name = 'fix'\nmax_pdop = 2\n"
    ));
    case.text("simulate --trials 2 --duration 1d --html page.html");
    for title in [
        "Revisit for eye: longest gap",
        "Revisit for eye, by latitude",
        "PDOP for fix: 95th percentile",
        "Availability over fix",
    ] {
        assert!(case.read("page.html").contains(title), "{title}");
    }
}

#[test]
fn an_elliptical_plane_crosses_the_equator_at_its_node_longitude() {
    let plane = "[[plane]]\nrepeat = '2/1'\ninclination = 63.4\neccentricity = 0.6\narg_of_perigee = 270\nnode_longitude = 40\nphases = [200]\n";
    let passes = |lon_deg: u32| {
        let service = "[[service]]\nstations = ['s']\nswath = '20 km'\navailability = 0.5\n";
        list(
            &Case::new(format!("stations.s = {{ lat = 0, lon = {lon_deg} }}\n{plane}{service}"))
                .json("passes --duration 71h")["passes"],
        )
        .len()
    };
    assert_eq!([40, 41, 220].map(passes), [3, 0, 3]);
}

#[test]
fn planes_serve_a_regions_point_within_a_footprint_as_they_serve_a_station_there() {
    for limit in ["max_off_nadir = 12", "swath = '5000 km'", "max_range = '9000 km'"] {
        let text = format!(
            "stations.a = {{ lat = 40, lon = 10 }}
            orbit = [{{ name = 'o', altitude = '7000 km', inclination = 60, per_plane = 4, phasing = 'even', count = 8 }}]
            service = [
                {{ stations = ['a'], availability = 0.01, {limit} }},
                {{ region = {{ lat = [40, 40] }}, availability = 0.01, {limit} }},
            ]"
        );
        let report = Case::new(&text).json("evaluate");
        let [station, region] =
            [0, 1].map(|index| number(&report["services"][index]["predicted"]["availability"]));
        assert!(
            station > 0.05 && (station - region).abs() < 1e-4,
            "{limit}: {station} and {region}"
        );
    }
}

#[test]
fn a_satellite_that_stands_still_over_the_ground_has_no_look() {
    for orbit_keys in ["longitude = 19", "repeat = '1/1'\ninclination = 0"] {
        let case = Case::new(format!(
            "stations.a = {{ lat = -17, lon = -38 }}
            [[service]]\nstations = ['a']\nincidence = [6, 70]\nmax_wait = '2 h'\navailability = 0.4
            [[orbit]]\nname = 'o'\ncount = 1\n{orbit_keys}"
        ));
        let report = case.json("simulate --trials 20");
        assert_eq!([predicted(&report, 0), simulated(&report, 0)], [0.0, 0.0], "{orbit_keys}");
    }
}
