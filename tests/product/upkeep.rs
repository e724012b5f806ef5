//! Spares, top-ups and roll-outs, and what a plan risks.

use crate::missions::*;
use crate::support::*;

/// The chance that so many of some satellites work.
fn binomial(satellites: u32, working: u32, survival: f64) -> f64 {
    let ways: f64 =
        (0..working).map(|taken| f64::from(satellites - taken) / f64::from(taken + 1)).product();
    ways * survival.powi(working as i32) * (1.0 - survival).powi((satellites - working) as i32)
}

/// The figure is from brute force on vectors.
#[test]
fn the_fewest_spares_are_chosen_and_fly_as_predicted() {
    let life =
        "availability = 0.9772\n[satellite]\nmean_life = '20 yr'\n[mission]\nduration = '8 yr'";
    for walker in ["'12/3/1'", "{ max_satellites = 12, min_per_plane = 4 }"] {
        let case = shell(&format!("walker = {walker}\nspares_per_plane = {{ to = 6 }}"), life);
        let found = case.json("optimize --trials 2000 --duration 1d --save design.toml");
        assert!(found["status"] == "optimal" && number(&found["satellites"]) <= 18.0);
        assert_near(simulated(&found, 0), number(predicted(&found, 0)), 0.004);
        assert_eq!(case.json("evaluate --design design.toml")["mix"], found["mix"]);
    }
    let given =
        shell("walker = '12/3/1'\nspares_per_plane = { to = 6 }", life).json("evaluate --mix o=18");
    assert_eq!(given["mix"][0]["spares_per_plane"], 2);
    assert_near(predicted(&given, 0), 0.989_361_2, 1e-4);
}

#[test]
fn a_ring_serves_as_much_as_its_slots_are_filled() {
    let life = "availability = 0.5\n[satellite]\nmean_life = '10 yr'\n[mission]\nduration = '5 yr'";
    let report = ring(50.0, "per_plane = 6\nspares_per_plane = 2\ncount = 8", life)
        .json("simulate --trials 2000 --duration 1d");
    let filled: f64 = (0..=8)
        .map(|working| binomial(8, working, (-0.5f64).exp()) * f64::from(working.min(6)))
        .sum();
    assert_near(predicted(&report, 0), filled * 50.0 / 360.0, 1e-6);
    assert_near(simulated(&report, 0), filled * 50.0 / 360.0, 0.012);
    let mean_outage_s = number(&report["services"][0]["predicted"]["mean_outage_s"]);
    assert_near(
        &report["services"][0]["simulated"]["mean_outage_s"],
        mean_outage_s,
        0.05 * mean_outage_s,
    );
}

#[test]
fn spares_agree_with_the_simulation_for_every_kind_of_plane_and_need() {
    let risks = "[satellite]\nmean_life = '8 yr'\n[mission]\nduration = '4 yr'
        [[vehicle]]\nname = 'v'\ncost = 1\nmax_satellites = 10\nplanes_per_launch = 2\nreliability = 0.8";
    for (orbit, count, need) in [
        ("walker = '12/4/1'", 16, "paths = 2"),
        ("walker = { pattern = '8/2/1', star = true }", 10, "max_wait = '20 min'"),
        ("streets = { planes = 3, per_plane = 3, spacing = 65 }", 12, "max_sun_elevation = 20"),
        ("per_plane = 3\nplanes_per_group = 3\nphasing = 'even'", 12, ""),
        ("per_plane = 4\nphasing = 'even'", 10, ""),
        ("per_plane = 4\nphasing = 'even'\nltan = '09:00'", 10, ""),
        ("walker = '12/1/0'", 13, ""),
    ] {
        let case = shell(
            &format!("{orbit}\nspares_per_plane = 1"),
            &format!("availability = 0.1\n{need}\n{risks}"),
        );
        let report = case.json(&format!("simulate --mix o={count} --trials 2500 --duration 1d"));
        let [low, high] =
            [0, 1].map(|end| number(&report["services"][0]["simulated"]["availability_ci"][end]));
        assert!(
            (low..=high).contains(&number(predicted(&report, 0))) && high - low < 0.05,
            "{orbit}: {report}"
        );
    }
}

#[test]
fn with_failures_continuous_coverage_is_a_chance() {
    let life = "availability = 1\n[satellite]\nmean_life = '20 yr'\n[mission]\nduration = '4 yr'";
    let case = ring(61.0, "per_plane = 6\nspares_per_plane = { to = 2 }", life);
    let chance: f64 = (6..=8).map(|working| binomial(8, working, (-0.2f64).exp())).sum();
    let searched = case.fails("optimize", 3, &["can fail", "o=8", "at least 83"]);
    assert_near(&searched["conflicts"][0]["chance_continuous"], chance, 1e-9);
    let given = case.fails(
        "simulate --mix o=8 --trials 2000 --duration 1d",
        0,
        &["an availability of 1 cannot be had"],
    );
    assert_near(&given["services"][0]["predicted"]["chance_continuous"], chance, 1e-9);
    assert_near(&given["services"][0]["simulated"]["deployments"]["meeting"], chance, 0.03);
}

#[test]
fn a_shell_goes_up_plane_by_plane_and_its_parts_serve_as_predicted() {
    let vehicle = "[[vehicle]]\nname = 'v'\ncost = 10\nmax_satellites = 4\nlaunches_per_year = 1\n";
    let case = shell(
        "walker = '12/3/1'",
        &format!(
            "availability = 0.999\nfrom = 2033-01-01\n{vehicle}{}discount_rate = 0.1",
            mission(5)
        ),
    );
    let report = case.json("plan --trials 400 --save plan.toml");
    assert_eq!(dates(&report), [("2031-01-01", 4), ("2032-01-01", 4), ("2033-01-01", 4)]);
    let mut planes: Vec<f64> =
        list(&report["launches"]).iter().map(|launch| number(&launch["planes"][0])).collect();
    planes.sort_by(f64::total_cmp);
    assert!(report["status"] == "optimal" && planes == [1.0, 2.0, 3.0]);
    assert_every_step_agrees(&report, 0.01);
    let one_ring =
        shell("per_plane = 4\nphasing = 'even'", "availability = 0.1").json("evaluate --mix o=4");
    assert_near(&report["growth"][0]["predicted"][0], number(predicted(&one_ring, 0)), 1e-4);
    assert_eq!(report["growth"][2]["predicted"][0], *predicted(&report, 0));
    assert_eq!(
        case.json("evaluate --design plan.toml")["steps"][2]["services"][0]["predicted"],
        report["steps"][2]["services"][0]["predicted"]
    );
}

#[test]
fn only_the_planes_that_an_early_service_needs_go_early() {
    let later = "availability = 0.98\nfrom = 2034-01-01\n[[service]]\nname = 'early'\nstations = ['s']\navailability = 0.3\n";
    let report = shell("walker = '12/3/1'", &format!("{later}{}discount_rate = 0.1", mission(5)))
        .json("plan --no-simulate");
    assert_eq!(dates(&report), [("2030-01-01", 4), ("2034-01-01", 8)]);
}

#[test]
fn optimized_satellites_go_up_over_several_years() {
    let rest = format!(
        "[[vehicle]]\nname = 'v'\ncost = 9\nmax_satellites = 1\nlaunches_per_year = 1\n{}",
        mission(4)
    );
    let problem = Case::shipped("qzss")
        .read("problem.toml")
        .replace("availability = 1", "availability = 1\nfrom = 2032-01-01");
    let report = Case::new(problem + &rest).json("plan --time-limit 10s");
    assert_eq!(dates(&report), [("2030-01-01", 1), ("2031-01-01", 1), ("2032-01-01", 1)]);
    assert_every_step_agrees(&report, 1e-4);
}

/// A second whole shell would cost 1,280, and a plan that costs 819 is known. The first alone costs
/// 640.
#[test]
fn a_shell_is_topped_up_in_place_of_buying_another() {
    let case = Case::new(
        "earth = 'sphere'\nmin_elevation = 25
        orbit = [{ name = 'shell', altitude = '1200 km', inclination = 50, walker = '140/10/1', spares_per_plane = { to = 8 } }]
        service = [{ region = { lat = [-55, 55] }, availability = 0.99, from = 2033-01-01 }]
        satellite = { mass = '200 kg', mean_life = '40 yr' }
        vehicle = [{ name = 'v', cost = 50, payload = '3200 kg', launches_per_year = 5 }]
        mission = { start = 2030-01-01, duration = '10 yr' }",
    );
    let report = case.json("plan --time-limit 30s --trials 60 --save plan.toml");
    assert!(
        (640.0..=819.0).contains(&number(&report["cost"]))
            && (641.0..number(&report["cost"])).contains(&number(&report["bound"]))
            && report["status"] == "feasible",
        "{report}"
    );
    assert!(
        number(predicted(&report, 0)) >= 0.99
            && list(&report["years"]).iter().all(|year| number(&year["launches"]) <= 5.0)
    );
    assert!(
        list(&report["launches"])
            .iter()
            .any(|launch| launch["top_up"] == true && launch["planes"][0].is_number())
    );
    assert_eq!(case.json("evaluate --design plan.toml")["launches"], report["launches"]);
    case.fails("export --to lp --plan", 2, &["top-ups come from a local search"]);
}

#[test]
fn retired_satellites_are_replaced_in_their_own_slots() {
    let rest = format!("availability = 1\n[satellite]\ndesign_life = '2 yr'\n{}", mission(6));
    let report = ring(61.0, "per_plane = 6\nspares_per_plane = 0", &rest).json("plan --trials 20");
    assert_eq!(dates(&report), [("2030-01-01", 6), ("2032-01-01", 6), ("2034-01-01", 6)]);
    assert!(
        report["mix"][0]["groups"] == 1
            && *predicted(&report, 0) == 1.0
            && *simulated(&report, 0) == 1.0
    );
}

#[test]
fn top_ups_that_share_risky_launches_fly_as_predicted() {
    let rest = "availability = 0.9\nfrom = 2031-01-01\n[satellite]\nmean_life = '6 yr'\ndesign_life = '4 yr'
        [[vehicle]]\nname = 'v'\ncost = 4\nmax_satellites = 6\nplanes_per_launch = 2\nreliability = 0.9\n";
    let report = shell(
        "walker = '12/4/1'\nspares_per_plane = { to = 1 }\nmax = 60",
        &(rest.to_owned() + &mission(7)),
    )
    .json("plan --trials 1500 --time-limit 20s");
    assert!(
        list(&report["launches"])
            .iter()
            .any(|launch| launch["top_up"] == true && list(&launch["planes"]).len() == 2)
    );
    assert_every_step_agrees(&report, 0.015);
}

#[test]
fn a_date_that_no_top_up_can_keep_is_infeasible() {
    // Two planes give 99.73% at best, so the third launch must be waited for.
    let rest = "availability = 0.998\n[satellite]\nmean_life = '40 yr'\n[[vehicle]]\nname = 'v'\ncost = 9\nmax_satellites = 6\nlaunches_per_year = 1\n";
    let case =
        shell("walker = '12/3/1'\nspares_per_plane = { to = 2 }", &(rest.to_owned() + &mission(5)));
    assert_eq!(
        case.fails("plan --time-limit 10s", 3, &["launches_per_year = 1"])["conflicts"][0]["earliest_date"],
        "2032-01-01"
    );
}

/// A geostationary satellite serves all the time or not at all, so a mission passes if it arrives
/// and lives.
#[test]
fn risk_gives_the_share_of_missions_and_the_worst_loss() {
    let case = Case::new(format!(
        "stations = {{ a = {{ lat = 0, lon = 0 }}, b = {{ lat = 0, lon = 180 }} }}
        orbit = [{{ name = 'near', longitude = 0 }}, {{ name = 'far', longitude = 180 }}]
        service = [{{ stations = ['a'], availability = 0.6 }}, {{ stations = ['b'], availability = 0.8 }}]
        satellite.mean_life = '10 yr'\nvehicle = [{{ name = 'v', cost = 1, max_satellites = 1, reliability = 0.9 }}]\n{}",
        mission(3)
    ));
    let (report, lives) = (
        case.json("plan --trials 3000 --duration 1h --objective satellites"),
        0.9 * (-0.3f64).exp(),
    );
    assert_near(&report["risk"]["services"][0]["missions_meeting"], lives, 0.025);
    let worst = &report["risk"]["worst_launch"];
    assert!(
        worst["service"] == "a"
            && worst["predicted"] == 0.0
            && report["launches"][number(&worst["launch"]) as usize]["orbit"] == "near"
    );
    let shares = [&report["risk"]["services"][0], &report["risk"]["services"][1]]
        .map(|own| number(&own["missions_meeting"]));
    assert_near(&report["risk"]["all_services"]["missions_meeting"], shares[0] * shares[1], 0.02);
}

#[test]
fn spares_are_refused_where_there_are_no_slots() {
    for (keys, says) in [
        ("spares_per_plane = 1", "evenly spaced slots"),
        ("per_plane = 4\nspares_per_plane = 1", "evenly spaced slots"),
        ("walker = '12/3/1'\nspares_per_plane = { from = 3, to = 2 }", "ends before it begins"),
        (
            "walker = '12/3/1'\nspares_per_plane = 2\ncount = 12",
            "18 satellites in a group of o, spares included",
        ),
        (
            "walker = '12/3/1'\nspares_per_plane = 2\nflying = [{ satellites = 12 }]",
            "only planes that are bought",
        ),
    ] {
        shell(keys, "availability = 0.5").fails("optimize", 2, &[says]);
    }
}

/// No shell here ever has four in view by itself, whole or not, and its lost launches count
/// all the same.
#[test]
fn lost_launches_count_where_the_paths_take_several_stocked_shells() {
    let rest = "paths = 4\navailability = 0.1
        [[vehicle]]\nname = 'v'\ncost = 1\nmax_satellites = 2\nreliability = 0.6";
    for shift in 0..2 {
        for paths in 4..=6 {
            let orbit = format!("walker = '6/2/{shift}'\nspares_per_plane = 1");
            let case = shell(&orbit, &rest.replace("paths = 4", &format!("paths = {paths}")));
            let report = case.json("simulate --mix o=32 --trials 1500 --duration 6h");
            assert_near(simulated(&report, 0), number(predicted(&report, 0)), 0.03);
        }
    }
}
