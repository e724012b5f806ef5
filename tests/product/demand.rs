//! Demand against throughput, on a ring over the equator, where the chances have closed forms.

use std::f64::consts::PI;

use itertools::iproduct;

use crate::support::*;

/// Places on the equator, 20° apart, and a third far from both. A satellite carries 1 Gbit/s.
fn ring(orbit_keys: &str, rest: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\nsatellite.throughput = '1 Gbit/s'
        stations = {{ A = {{ lat = 0, lon = 0 }}, B = {{ lat = 0, lon = 20 }}, C = {{ lat = 0, lon = 180 }} }}
        orbit = [{{ name = 'a', altitude = '1000 km', inclination = 0, {orbit_keys} }}]\n{rest}"
    ))
    .with("p.csv", "lat,lon,people\n0,0,3\n0,20,1\n")
}

fn site(name: &str, gbps: f64, keys: &str) -> String {
    format!(
        "[[service]]\nstations = '{name}'\ndemand = '{gbps} Gbit/s'\navailability = 0.8\n{keys}\n"
    )
}

const REGION: &str = "[[service]]\nregion = { file = 'p.csv', weight = 'people' }
    demand = '4 Gbit/s'\navailability = 0.8\n";

/// The mean of a figure of the satellites that A alone, B alone and both have in view.
fn mean(satellites: u32, works: f64, figure: impl Fn([f64; 3]) -> f64) -> f64 {
    let (p, alone) = ((6371.0 / 7371.0_f64).acos() / PI, 20.0 / 360.0);
    let chances = [alone, alone, p - alone].map(|chance| chance * works);
    let factorial = |count: u32| (1..=count).map(f64::from).product::<f64>();
    let counts = iproduct!(0..=satellites, 0..=satellites, 0..=satellites);
    let possible = counts.filter(|(a, b, both)| a + b + both <= satellites);
    let term = |(a, b, both): (u32, u32, u32)| {
        let all = [a, b, both, satellites - a - b - both];
        let shares = chances.into_iter().chain([1.0 - chances.iter().sum::<f64>()]);
        let chance = shares.zip(all).map(|(share, k)| share.powi(k as i32) / factorial(k));
        factorial(satellites) * chance.product::<f64>() * figure([a, b, both].map(f64::from))
    };
    possible.map(term).sum()
}

/// The least of the cuts, for demands of 3 and 1.
fn carried([a, b, both]: [f64; 3]) -> f64 {
    (a + b + both).min(a + both + 1.0).min(b + both + 3.0).min(4.0)
}

#[test]
fn one_site_gets_the_least_of_its_demand_and_what_is_in_view() {
    let share = |n| mean(n, 1.0, |[a, _, both]| (a + both).min(2.5) / 2.5);
    let fewest = (1..).find(|&n| share(n) >= 0.8).unwrap();
    let report =
        ring("", &(site("A", 2.5, "") + &site("C", 0.5, ""))).json("optimize --trials 200");
    assert!(report["satellites"] == fewest && report["status"] == "optimal", "{report}");
    assert_near(predicted(&report, 0), share(fewest), 1e-6);
    assert_near(simulated(&report, 0), share(fewest), 0.01);
}

#[test]
fn a_region_carries_its_maximum_flow_after_failures() {
    let rest = format!("satellite.mean_life = '10 yr'\nmission.duration = '2 yr'\n{REGION}");
    let report = ring("", &rest).json("simulate --mix a=20 --trials 300");
    let expected = mean(20, (-0.2f64).exp(), carried) / 4.0;
    assert_near(predicted(&report, 0), expected, 0.004);
    assert_near(simulated(&report, 0), expected, 0.012);
    let demand = &report["services"][0]["demand"];
    assert_near(&demand["satellite_load"], 4.0 * expected / 20.0 / (-0.2f64).exp(), 0.005);
}

#[test]
fn the_first_rank_has_the_sky_to_itself_and_the_second_what_is_left() {
    let case = ring("", &(site("A", 3.0, "rank = 2") + &site("B", 1.0, "")));
    let report = case.json("simulate --mix a=16 --trials 200");
    let first = mean(16, 1.0, |[_, b, both]| (b + both).min(1.0));
    for (service, expected) in
        [(mean(16, 1.0, carried) - first) / 3.0, first].into_iter().enumerate()
    {
        assert_near(predicted(&report, service), expected, 0.006);
        assert_near(simulated(&report, service), expected, 0.012);
    }
}

#[test]
fn a_search_and_a_plan_carry_the_demand_and_bound_the_true_optimum() {
    let fewest = (1..).find(|&n| mean(n, 1.0, carried) / 4.0 >= 0.8).unwrap();
    let rest = format!("mission = {{ start = 2030-01-01, duration = '2 yr' }}\n{REGION}");
    for command in ["optimize", "plan"] {
        let report = ring("", &rest).json(&format!("{command} --no-simulate --time-limit 20s"));
        let satellites = number(&report["satellites"]) as u32;
        assert!((fewest..=fewest + 1).contains(&satellites), "{fewest} {report}");
        // The satellites that see either place must carry 3.2 Gbit/s, which takes 14.3.
        assert!((14.0..=f64::from(fewest)).contains(&number(&report["bound"])), "{report}");
    }
}

#[test]
fn an_even_ring_needs_no_more_than_its_mean_cut_allows() {
    // In a ring of 18, the two places always have four satellites between them, and B has three.
    let report = ring("walker = { max_satellites = 40 }", REGION).json("optimize --no-simulate");
    assert!((15.0..=18.0).contains(&number(&report["satellites"])), "{report}");
    assert_eq!(report["bound"], 15.0);
}

#[test]
fn the_page_maps_what_is_not_met() {
    let case = ring("", REGION);
    case.text("evaluate --mix a=10 --html page.html");
    assert!(case.read("page.html").contains("Demand that is not met"));
}

/// A satellite over the equator is in view of a point on it for the share θ / π of the time, by
/// equation 2 of Rinehart and Robbins. Most short samples of instants therefore see none.
#[test]
fn a_demand_that_is_seldom_in_view_is_not_predicted_at_zero() {
    let cap_rad = (6371.0 / 6871.0 * 40f64.to_radians().cos()).acos() - 40f64.to_radians();
    for seed in 0..6 {
        let case = Case::new(format!(
            "earth = 'sphere'\nmin_elevation = 40\nsatellite.throughput = '1 Gbit/s'
            simulation.seed = {seed}\norbit = [{{ name = 'o', altitude = '500 km', inclination = 0 }}]
            [[service]]\nregion = {{ lat = [0, 0.01], lon = [0, 0.01] }}\ndemand = '1 Gbit/s'
            availability = 0.01"
        ));
        let report = case.json("evaluate --mix o=1");
        assert_near(predicted(&report, 0), cap_rad / std::f64::consts::PI, 2e-3);
    }
}
