//! Claims that depend on two features at once: an optimum, an infeasibility or a verdict.

use serde_json::Value;

use crate::support::*;

const ON_THE_EQUATOR: &str = "stations.s = { lat = 0, lon = 0 }\n";

fn optimum(problem: &str) -> Value {
    Case::new(problem).json("optimize --no-simulate")
}

fn navigation(need: &str, orbit_keys: &str) -> String {
    format!(
        "stations.s = {{ lat = 45, lon = 0 }}
        service = [{{ stations = ['s'], {need} }}]
        orbit = [{{ name = 'o', {orbit_keys} }}]"
    )
}

#[test]
fn under_a_limit_on_dop_a_lower_orbit_may_do_what_a_higher_cannot() {
    let offering = |altitude: &str| {
        let keys = format!("altitude = {altitude}, inclination = 56, walker = '18/3/1', max = 18");
        Case::new(navigation("max_pdop = 2.2, availability = 0.35", &keys))
    };
    offering("'30000 km'").fails("optimize --no-simulate", 3, &[]);
    let report = offering("['25000 km', '30000 km']").json("optimize --no-simulate");
    assert!(report["satellites"] == 18 && report["mix"][0]["altitude_km"] == 25000.0, "{report}");
}

#[test]
fn a_hundredth_candidate_does_not_undo_a_design_for_dop() {
    for most_deg in [99, 100] {
        let tilts = format!("{{ from = 1, to = {most_deg}, step = 1 }}");
        let keys =
            format!("altitude = '23222 km', inclination = {tilts}, walker = '24/3/1', max = 24");
        assert_eq!(optimum(&navigation("max_pdop = 4, availability = 1", &keys))["satellites"], 24);
    }
}

#[test]
fn streets_for_a_looser_need_are_no_larger_than_for_continuous_coverage() {
    let [continuous, looser] = ["1", "0.9999999"].map(|availability| {
        let report = optimum(&format!(
            "min_elevation = 15
            orbit = [{{ name = 's', altitude = '5000 km', inclination = 88, streets.max_satellites = 30 }}]
            service = [{{ region.lat = [-90, 90], availability = {availability} }}]"
        ));
        number(&report["satellites"])
    });
    assert!(looser <= continuous && continuous <= 15.0, "{looser} against {continuous}");
}

#[test]
fn a_fix_that_needs_daylight_is_out_at_night() {
    let plane = |index: u32| {
        let phases: Vec<u32> = (0..8).map(|slot| 45 * slot + 15 * index).collect();
        let node = 120 * index;
        format!(
            "[[plane]]\naltitude = '23222 km'\ninclination = 56\nnode = {node}\nphases = {phases:?}\n"
        )
    };
    let need = "simulation.duration = '1 d'
        [[service]]\nregion = { lat = [40, 42], lon = [0, 2] }
        max_pdop = 10\nmin_sun_elevation = 0\navailability = 1\n";
    let report = Case::new(need.to_owned() + &[0, 1, 2].map(plane).concat()).json("evaluate");
    // The sunrise equation, at 42°N with the Sun 23° south of the equator.
    let half_day_rad = (42f64.to_radians().tan() * 23f64.to_radians().tan()).acos();
    assert_near(predicted(&report, 0), half_day_rad / std::f64::consts::PI, 0.005);
    assert_eq!(report["services"][0]["verdict"], "missed");
}

#[test]
fn the_sun_is_named_where_no_design_can_make_up_for_it() {
    let polar_night = "stations.a = { lat = 78, lon = 15 }
        orbit = [{ name = 'o', altitude = '600 km', inclination = 80 }]
        service = [{ stations = ['a'], availability = 1e-6, min_sun_elevation = 10, max_wait = '1 d' }]
        simulation.duration = '7 d'";
    // At 60°N the winter Sun stays below 90° − 60° − 23.4°.
    let winter = "min_elevation = 0
        orbit = [{ name = 'o', repeat = '15/1', inclination = 'sso', phasing = 'optimized' }]
        service = [{ region.lat = [0, 60], min_sun_elevation = 10, max_revisit = '2 d' }]";
    for problem in [polar_night, winter] {
        assert_eq!(Case::new(problem).fails("optimize", 3, &["Sun"])["status"], "infeasible");
    }
}

#[test]
fn continuous_coverage_takes_the_vehicle_that_cannot_fail() {
    let rest = "service = [{ stations = ['s'], availability = 1 }]
        mission = { start = 2030-01-01, duration = '2 yr' }
        vehicle = [{ name = 'risky', cost = 1, max_satellites = 6, reliability = 0.5 },
                   { name = 'sure', cost = 100, max_satellites = 6 }]
        [[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 0
        per_plane = 6\nphasing = 'even'\nspares_per_plane = 0";
    let report = Case::new([ON_THE_EQUATOR, rest].concat()).json("plan --no-simulate");
    assert_eq!(report["cost"], 100.0 + 6.0);
}

#[test]
fn an_optimized_entry_does_not_undo_a_design_with_spares() {
    let ring = ON_THE_EQUATOR.to_owned()
        + "satellite.mean_life = '20 yr'\nmission.duration = '4 yr'
        service = [{ stations = ['s'], availability = 0.999 }]
        [[orbit]]\nname = 'ring'\naltitude = '8000 km'\ninclination = 0
        per_plane = 4\nphasing = 'even'\nspares_per_plane.to = 6\nmax = 10\n";
    let further =
        "[[orbit]]\nname = 'o'\nrepeat = '13/1'\ninclination = 0\nphasing = 'optimized'\nmax = 1";
    let alone = number(&optimum(&ring)["satellites"]);
    let both = optimum(&(ring + further));
    assert!(number(&both["satellites"]) <= alone && number(&both["bound"]) <= alone, "{both}");
}

#[test]
fn a_budget_below_what_another_entry_must_have_is_infeasible() {
    let rest = "service = [{ stations = ['s'], availability = 0.9 }]
        orbit = [{ name = 'o', repeat = '1/1', inclination = 0, phasing = 'optimized' },
                 { name = 'meo', altitude = '8000 km', inclination = 0, min = 3 }]";
    Case::new([ON_THE_EQUATOR, rest].concat()).fails("optimize --budget 2", 3, &[]);
}

/// One satellite over the station is never out, though no proof of continuity takes in a delivery.
#[test]
fn a_budget_is_left_unspent_where_one_slot_delivers_at_once() {
    let rest = "stations.t = { lat = 20, lon = 10 }
        orbit = [{ name = 'geo', longitude = 0 }]
        service = [{ stations = ['s'], deliver_to = ['t'], max_wait = '2 h', availability = 0.9 }]";
    let found =
        Case::new([ON_THE_EQUATOR, rest].concat()).json("optimize --budget 5 --no-simulate");
    assert_eq!(found["satellites"], 1);
    assert_eq!(found["services"][0]["predicted"]["availability"], 1.0);
}

#[test]
fn a_yearly_budget_just_short_of_the_papers_nine_satellites_is_infeasible() {
    let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\nbudget_per_year = ";
    let with = |budget: &str| Case::new(atlantic(0.9, "") + mission + budget);
    with("8.9999999").fails("plan", 3, &["8.9999999"]);
    assert_eq!(with("9").json("plan --no-simulate")["satellites"], 9);
}

#[test]
fn more_optimized_satellites_than_the_limit_are_refused() {
    let rest = "service = [{ stations = ['s'], availability = 0.9 }]
        orbit = [{ name = 'o', repeat = '2/1', inclination = 55, phasing = 'optimized', count = 1001 }]";
    Case::new([ON_THE_EQUATOR, rest].concat()).fails("optimize", 2, &["limit of 1000"]);
}

#[test]
fn a_plane_whose_local_time_drifts_must_hold_in_every_season_of_the_mission() {
    let case = Case::new(
        "min_elevation = 0\nstations.a = { lat = 10, lon = 20 }\nmission.duration = '3 yr'
        orbit = [{ name = 'p', phasing = 'optimized', repeat = '15/1', inclination = 96.5 }]
        service = [{ stations = ['a'], max_revisit = '25 h', max_off_nadir = 30, min_sun_elevation = 20 }]",
    );
    let found = case.json("optimize --no-simulate --time-limit 20s --save design.toml");
    assert!(number(&found["satellites"]) >= 2.0);
    let flown = case.json("simulate --design design.toml --duration 3yr --trials 1");
    assert!(number(&flown["services"][0]["simulated"]["wait"]["longest_s"]) <= 25.0 * 3600.0);
}

#[test]
fn a_frozen_repeat_is_as_large_as_a_circular_one() {
    let rest = "service = [{ stations = ['s'], availability = 0.01 }]
        [[orbit]]\nname = 'frozen'\nrepeat = '143/10'\ninclination = 'sso'
        eccentricity = 0.001\narg_of_perigee = 90\ncount = 1";
    let report = Case::new([ON_THE_EQUATOR, rest].concat()).json("evaluate");
    // Sentinel-2's semi-major axis under secular J2, times 1.001, less the equator's radius.
    assert_near(&report["mix"][0]["apogee_km"], 793.2873, 0.1);
}
