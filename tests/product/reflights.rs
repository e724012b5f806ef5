//! Lost launches that are flown again.

use crate::missions::*;
use crate::support::*;

/// A vehicle that is lost one time in five, with further keys.
fn risky(keys: &str) -> String {
    format!("[[vehicle]]\nname = 'v'\ncost = 94\nreliability = 0.8\n{keys}\n")
}

/// Six satellites that leave no gap go up on one launch, which costs 100 with them.
fn one_launch(service: &str, reflight: &str, mission_keys: &str) -> Case {
    let vehicle = risky(&format!("max_satellites = 6\n{reflight}"));
    ring(61.0, "per_plane = 6", &format!("{service}\n{vehicle}{}{mission_keys}", mission(4)))
}

/// Tries go every five months. Those of January, June and November 2031 serve from 2032, and the
/// mission has time for five more.
#[test]
fn one_launch_is_planned_and_priced_by_its_expectation() {
    let service = "availability = 0.99\nfrom = 2032-01-01";
    let report = one_launch(service, "reflight = '5 month'", "discount_rate = 0.1")
        .json("plan --trials 4000 --duration 1h");
    assert_eq!(dates(&report), [("2031-01-01", 6)]);
    assert!(report["status"] == "optimal" && report["cost"] == 100.0);
    assert_near(predicted(&report, 0), 1.0 - 0.2f64.powi(3), 1e-9);
    let tries = || (0..8).map(|number| (100.0 * 0.2f64.powi(number), f64::from(number)));
    assert_near(&report["expected_cost"], tries().map(|(cost, _)| cost).sum(), 1e-6);
    let discounted = tries().map(|(cost, number)| cost / 1.1f64.powf(1.0 + number * 5.0 / 12.0));
    assert_near(&report["discounted_cost"], discounted.sum(), 0.02);
    assert_every_step_agrees(&report, 0.005);
    // One mission in five takes a second try, and one in twenty-five a third.
    let spread = &report["risk"]["cost"];
    assert!(spread["median"] == 100.0 && spread["p95"] == 200.0, "{spread}");
    assert_near(&spread["mean"], 125.0, 3.0);

    let without = one_launch(service, "", "").json("plan --no-simulate");
    assert!(without["cost"] == 300.0 && without["expected_cost"] == 300.0);
}

/// The second try goes in July 2031, and so serves from 2032.
#[test]
fn the_wait_for_a_reflight_runs_to_the_first_step_after_it() {
    let case = one_launch("availability = 0.75", "reflight = '18 month'", "");
    let report = case.json("plan --trials 50 --duration 1h");
    let by_step = list(&report["steps"]).iter().map(|step| &step["services"][0]["predicted"]);
    by_step.zip([0.8, 0.8, 0.96, 0.992]).for_each(|(own, exact)| assert_near(own, exact, 1e-9));
    assert_near(&report["risk"]["reflight_wait"]["wait_s"], 730.0 * 86_400.0, 1.0);
    let text = case.text("plan --trials 50 --duration 1h").replace('\n', " ");
    assert!(text.contains("expected with reflights") && text.contains("half of all missions"));
}

#[test]
fn whole_missions_fly_as_predicted_for_every_kind_of_group() {
    let vehicle = risky("max_satellites = 6\nplanes_per_launch = 2\nreflight = '7 month'");
    let rest = format!(
        "availability = 0.7\n[satellite]\nmean_life = '9 yr'\ndesign_life = '3 yr'\n{vehicle}{}\
         step = '6 month'",
        mission(4)
    );
    for orbit in [
        "",
        "per_plane = 3\nphasing = 'even'",
        "walker = '12/4/1'",
        "walker = '8/4/1'\nspares_per_plane = 1",
        "per_plane = 4\nphasing = 'even'\nltan = '09:00'",
    ] {
        let report = shell(orbit, &rest).json("plan --trials 1500 --time-limit 20s --gap 20%");
        assert_every_step_agrees(&report, 0.025);
        let expected = number(&report["expected_cost"]);
        assert!(expected > number(&report["cost"]), "{orbit}");
        assert_near(&report["risk"]["cost"]["mean"], expected, 0.03 * expected);
    }
}

#[test]
fn optimized_satellites_are_flown_again_too() {
    let rest = risky("max_satellites = 1\nreflight = '5 month'") + &mission(4);
    let problem = Case::shipped("qzss")
        .read("problem.toml")
        .replace("availability = 1", "availability = 0.98\nfrom = 2032-01-01");
    let report = Case::new(problem + &rest).json("plan --time-limit 20s --trials 6000");
    assert_eq!(report["satellites"], 3);
    assert_every_step_agrees(&report, 0.01);
}

#[test]
fn a_plan_that_lost_launches_rule_out_points_to_reflight() {
    let limited = "launches_per_year = 1";
    let case = one_launch("availability = 0.99\nfrom = 2031-01-01", limited, "");
    case.fails("plan", 3, &["launches_per_year = 1", "2032-01-01", "has a reflight"]);
    let reflown = format!("{limited}\nreflight = '5 month'");
    let case = one_launch("availability = 0.99\nfrom = 2031-01-01", &reflown, "");
    assert_eq!(case.json("plan --no-simulate")["satellites"], 6);
}

/// A service that is due at once cannot wait for a reflight, so its design must bear a loss.
#[test]
fn a_search_sizes_for_the_losses_that_no_reflight_makes_good_in_time() {
    let vehicle = "[[vehicle]]\nname = 'v'\ncost = 9\nmax_satellites = 1\nreliability = 0.9
        reflight = '5 month'\n";
    let problem = Case::shipped("qzss").read("problem.toml");
    let case = Case::new(
        problem.replace("availability = 1", "availability = 0.95") + vehicle + &mission(2),
    );
    let report = case.json("plan --time-limit 20s --no-simulate");
    assert!(number(&report["satellites"]) > 3.0 && number(predicted(&report, 0)) >= 0.95);
}

/// Each of three launches has had three tries by 2031, if it went up at the start.
#[test]
fn continuous_coverage_has_the_chance_that_every_launch_has_arrived() {
    let vehicle = risky("max_satellites = 2\nreflight = '5 month'");
    let case = |availability: f64| {
        let service = format!("availability = {availability}\nfrom = 2031-01-01");
        ring(61.0, "per_plane = 6", &format!("{service}\n{vehicle}{}", mission(2)))
    };
    let planned = case(0.99);
    assert_eq!(dates(&planned.json("plan --no-simulate --save plan.toml")), [("2030-01-01", 2); 3]);
    let unbroken = case(1.0).with("plan.toml", planned.read("plan.toml"));
    let report = unbroken.fails("evaluate --design plan.toml", 0, &[]);
    let chance = &report["services"][0]["predicted"]["chance_continuous"];
    assert_near(chance, (1.0 - 0.2f64.powi(3)).powi(3), 1e-9);
}

/// By trying every three planes: launched in 2029, the best give messages 87.5%. A year earlier
/// there is time for a reflight, and they give 89.5%.
#[test]
fn fewer_planes_go_up_first_if_they_go_in_time_for_a_reflight() {
    let problem = Case::shipped("phases").read("problem.toml").replace("90%", "89%");
    let problem = problem.replace("from = 2032-01-01", "from = 2034-01-01");
    let report = Case::new(problem).json("plan --no-simulate");
    let first = dates(&report).into_iter().filter(|(date, _)| *date < "2030").count();
    assert!(first == 3 && dates(&report)[0].0 < "2029", "{:?}", dates(&report));
}
