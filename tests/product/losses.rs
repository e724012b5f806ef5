//! Service after the loss of a satellite or a plane.

use serde_json::Value;

use crate::support::*;

fn after<'r>(report: &'r Value, loss: &str) -> &'r Value {
    &report["services"][0]["predicted"][format!("after_{loss}_loss")]
}

/// The slot does not reach the intact design's worst point, and is missed most at the equator.
#[test]
fn a_regions_worst_loss_can_strike_far_from_its_worst_point() {
    let region = "[[service]]\nregion = { lat = [0, 75], lon = [-5, 5] }\navailability = 0.9\n";
    let case = |slot_keys| {
        Case::new(format!(
            "{region}{}[[orbit]]\nname = 'slot'\nlongitude = 0\n{slot_keys}",
            orbit("polar", 90, "")
        ))
    };
    let without = number(predicted(&case("").json("evaluate --mix polar=10"), 0));
    let bought = case("").json("evaluate --mix polar=10,slot=1");
    assert!(number(predicted(&bought, 0)) > without + 0.05);
    assert_near(after(&bought, "satellite"), without, 1e-6);
    let flying =
        case("flying = [{ satellites = 1, age = '1 yr' }]").json("evaluate --mix polar=10");
    assert_near(after(&flying, "satellite"), without, 1e-6);
}

#[test]
fn a_plane_that_flies_already_can_be_lost_like_a_new_one() {
    let case = |keys: &str| {
        let even = orbit("polar", 90, &format!("per_plane = 4\nphasing = 'even'\n{keys}"));
        Case::new([PAPER, &even, &link("Maine-London", 0.9, "")].concat())
    };
    let (new, old) = (
        case("").json("evaluate --mix polar=8"),
        case("flying = [{ satellites = 8, age = '1 yr' }]").json("evaluate"),
    );
    assert_near(
        after(&old, "plane"),
        number(predicted(&case("").json("evaluate --mix polar=4"), 0)),
        1e-12,
    );
    assert_near(after(&old, "satellite"), number(after(&new, "satellite")), 1e-12);
}

#[test]
fn flying_satellites_that_can_fail_are_doubted_one_at_a_time() {
    let verdict = |satellites: &str, availability: f64| {
        let mortal =
            "[satellite]\nmean_life = '30 yr'\n[mission]\nstart = 2030-01-01\nduration = '1 d'";
        let case =
            Case::new([PAPER, satellites, "\n", &link("Maine", availability, ""), mortal].concat());
        case.json("simulate --trials 200 --duration 1d")["services"][0]["verdict"].clone()
    };
    assert_eq!(
        verdict(&orbit("polar", 90, "flying = [{ satellites = 50, age = '1 yr' }]"), 0.99),
        "met"
    );
    // Two hundred trials cannot rule out that the only one fails once in a thousand.
    let slot =
        "[[orbit]]\nname = 'slot'\nlongitude = -70\nflying = [{ satellites = 1, age = '1 yr' }]";
    assert_eq!(verdict(slot, 0.999), "consistent");
    let plane =
        "[[plane]]\nname = 'p'\naltitude = '35786 km'\ninclination = 0\nnode = 30\nphases = [0]";
    assert_eq!((verdict(plane, 0.9), verdict(plane, 0.999)), ("met".into(), "consistent".into()));
}

/// Most runs this short draw none of the deployments that make up the mean.
#[test]
fn an_interval_allows_for_several_losses_at_once() {
    let rings = "[[orbit]]\nname = 'o'\naltitude = '2000 km'\ninclination = 0\nper_plane = 6\nphasing = 'even'\n";
    let failures = "[satellite]\nmean_life = '10 yr'\n[mission]\nduration = '1 yr'";
    let lost_launches = "[[vehicle]]\nname = 'v'\ncost = 1\nmax_satellites = 6\nreliability = 0.85";
    for risk in [failures, lost_launches] {
        let site = "[stations]\nA = { lat = 0, lon = 0 }\n";
        let case = Case::new([site, rings, &link("A", 0.9995, ""), risk].concat());
        for seed in 1..=12 {
            let report =
                case.json(&format!("simulate --mix o=18 --trials 100 --duration 1d --seed {seed}"));
            let lowest = number(&report["services"][0]["simulated"]["availability_ci"][0]);
            assert!(lowest <= number(predicted(&report, 0)), "seed {seed}: {risk}");
        }
    }
}
