//! The order in which planes go up, how launches are filled, and the bounds on plans.

use itertools::Itertools;
use serde_json::Value;

use crate::missions::*;
use crate::support::*;

/// An early wait that every second plane meets, and then unbroken cover that takes them all.
fn in_phases(walker: &str) -> Case {
    Case::new(format!(
        "min_elevation = 20
        orbit = [{{ name = 'o', altitude = '700 km', inclination = 50, walker = {walker} }}]
        satellite = {{ mass = '800 kg', cost = 3 }}
        vehicle = [{{ name = 'v', cost = 70, payload = '14000 kg', launches_per_year = 12 }}]
        mission = {{ start = 2029-01-01, duration = '4 yr', discount_rate = 0.1 }}
        [[service]]\nregion = {{ lat = [0, 55] }}\nmax_wait = '30 min'\navailability = 0.95
        until = 2031-01-01
        [[service]]\nregion = {{ lat = [25, 55] }}\navailability = 1\nfrom = 2031-01-01"
    ))
}

/// The planes of each date, from 1.
fn planes_by_date(report: &Value) -> Vec<Vec<u64>> {
    let launches = list(&report["launches"]).chunk_by(|a, b| a["date"] == b["date"]);
    let planes = |launches: &[Value]| {
        let all = launches.iter().flat_map(|launch| list(&launch["planes"]));
        all.map(|plane| plane.as_u64().unwrap()).sorted().collect()
    };
    launches.map(planes).collect()
}

/// By hand, half of the 20 planes go in 2029 and the rest in 2031, at 103 a launch.
const BY_HAND: f64 = 10.0 * 103.0 * (1.0 + 1.0 / 1.21) + 0.1;

#[test]
fn the_planes_that_go_first_are_spread_round_the_shell() {
    let report = in_phases("'220/20/4'").json("plan --no-simulate --time-limit 30s");
    assert!(number(&report["discounted_cost"]) <= BY_HAND, "{report}");
    assert!(number(&report["bound"]) <= number(&report["discounted_cost"]));
    let first = &planes_by_date(&report)[0];
    let gaps = first.iter().circular_tuple_windows().map(|(a, b)| (b + 20 - a) % 20);
    // Ten neighbours would leave half of the sky empty.
    assert!(first.len() <= 10 && gaps.max() < Some(10), "{first:?}");
}

#[test]
fn a_search_of_shells_beats_the_plan_that_was_made_by_hand() {
    let report = in_phases("{ max_satellites = 400, max_planes = 24 }")
        .json("plan --no-simulate --time-limit 30s");
    assert!(number(&report["discounted_cost"]) <= BY_HAND, "{report}");
    assert!(*predicted(&report, 1) == 1.0 && number(predicted(&report, 0)) >= 0.95);
}

/// One polar plane of four never leaves the pole unseen, so the other three can wait.
#[test]
fn a_part_of_a_shell_can_be_shown_to_be_unbroken() {
    for availability in [1.0, 0.9] {
        let case = Case::new(format!(
            "earth = 'sphere'\nmin_elevation = 10\nstations.pole = {{ lat = 90, lon = 0 }}
            orbit = [{{ name = 'o', altitude = '8000 km', inclination = 90, walker = '16/4/0' }}]
            vehicle = [{{ name = 'v', cost = 10, max_satellites = 4 }}]
            [[service]]\nstations = ['pole']\navailability = {availability}
            max_mean_outage = '10 min'\n{}discount_rate = 0.1",
            mission(3)
        ));
        let report = case.json("plan --trials 20");
        assert_eq!(planes_by_date(&report)[0].len(), 1);
        assert!(number(predicted(&report, 0)) >= availability && *simulated(&report, 0) == 1.0);
    }
}

/// A seat costs the same on any launch, so only the tie decides how many there are.
#[test]
fn of_plans_that_cost_the_same_the_one_with_the_fewest_launches_is_taken() {
    let rest = format!(
        "availability = 0.6\n[satellite]\nmass = '20 kg'
        [[vehicle]]\nname = 'v'\ncost_per_kg = 0.01\nmax_satellites = 12\n{}",
        mission(2)
    );
    let report = shell("ltan = '10:30'", &rest).json("plan --no-simulate");
    let satellites = number(&report["satellites"]);
    assert!(satellites > 2.0);
    assert_eq!(list(&report["launches"]).len() as f64, (satellites / 12.0).ceil());
}

#[test]
fn no_launch_on_the_first_day_of_a_shell_is_called_a_top_up() {
    let rest = format!(
        "availability = 0.99\n[[vehicle]]\nname = 'v'\ncost = 94\nmax_satellites = 6
        reliability = 0.8\n{}",
        mission(2)
    );
    let report =
        ring(61.0, "per_plane = 6\nspares_per_plane = 0", &rest).json("plan --no-simulate");
    assert_eq!(dates(&report), [("2030-01-01", 6); 3]);
    assert!(list(&report["launches"]).iter().all(|launch| launch["top_up"] == false));
}

/// Each satellite serves its own sixth of the time and lives two years, so any plan buys three
/// rings.
#[test]
fn the_bound_on_top_ups_pays_for_the_replacements() {
    let rest = format!(
        "availability = 0.99\n[satellite]\ndesign_life = '2 yr'
        [[vehicle]]\nname = 'v'\ncost = 10\nmax_satellites = 6\n{}",
        mission(6)
    );
    let report =
        ring(60.5, "per_plane = 6\nspares_per_plane = 0", &rest).json("plan --no-simulate");
    assert!(report["cost"] == 48.0 && report["status"] == "optimal", "{report}");
}

/// Tokyo needs three satellites, and a launch that is half empty costs as much as a full one.
#[test]
fn the_bound_on_optimized_satellites_counts_whole_launches() {
    let problem = Case::shipped("qzss").read("problem.toml")
        + "[[vehicle]]\nname = 'v'\ncost = 50\nmax_satellites = 2\nplanes_per_launch = 2\n";
    let report = Case::new(&problem).json("optimize --no-simulate");
    assert!(report["cost"] == 103.0 && report["status"] == "optimal", "{report}");
    let plan = Case::new(problem + &mission(5) + "discount_rate = 0.1").json("plan --no-simulate");
    assert!(plan["discounted_cost"] == 103.0 && plan["status"] == "optimal", "{plan}");
}

/// A launch fills one plane at once and the next a month later. One plane from each of two launches
/// gives the trial 73%, so those need not go the half year before.
#[test]
fn a_launch_goes_as_late_as_the_part_of_it_that_arrives_allows() {
    let problem = Case::shipped("roll-out").read("problem.toml");
    let report = Case::new(&problem).json("plan --no-simulate");
    assert_eq!(dates(&report)[0].0, "2031-01-01");
    // Paying for no upkeep at all, the bound would leave a tenth open.
    assert!(number(&report["gap"]) < 0.05, "{report}");

    let flawless = problem.replace("spares_per_plane", "# ").replace("mean_life", "# ");
    assert_eq!(dates(&Case::new(flawless).json("plan --no-simulate"))[0].0, "2031-01-01");
}

/// Rideshares go on few dates, so a plan that sends each satellite by itself runs out of them. The
/// prediction takes one day for all, and the simulation flies a week.
#[test]
fn deliveries_from_planes_at_local_times_get_a_plan_that_flies_as_predicted() {
    let case = Case::new(
        "min_elevation = 20
        stations = { north = { lat = 78.2, lon = 15.4 }, south = { lat = -72, lon = 2.5 } }
        satellite = { mass = '20 kg', cost = 0.6, mean_life = '15 yr' }
        mission = { start = 2028-01-01, duration = '3 yr', discount_rate = 0.1 }
        [[orbit]]\nname = 'o'\naltitude = '550 km'\ninclination = 'sso'
        ltdn = ['06:00', '08:00', '10:00', '12:00', '14:00', '16:00']
        [[service]]\nregion = { lat = [-30, 30], lon = [0, 40] }\ndeliver_to = ['*']
        max_wait = '2 h'\navailability = 0.7\nfrom = 2030-01-01
        [[vehicle]]\nname = 'v'\ncost_per_kg = 0.012\nmax_satellites = 12\ninclinations = 'sso'
        dates = [2028-02-01, 2028-06-01, 2028-10-01, 2029-02-01, 2029-06-01, 2029-10-01]",
    );
    let report = case.json("plan --gap 100% --trials 150");
    assert!(number(predicted(&report, 0)) >= 0.7);
    assert_near(simulated(&report, 0), number(predicted(&report, 0)), 0.02);
}

#[test]
fn a_shell_that_the_mission_has_no_room_for_is_named_as_the_cause() {
    let problem = Case::shipped("phases").read("problem.toml");
    let case = Case::new(problem.replace("launches_per_year = 4", "launches_per_year = 1"));
    case.fails("plan", 3, &["the smallest takes 8 launches", "allow 7 in the whole", "Loosen"]);
}
