//! Limits on the mean, the median and the longest gap, at the worst point and across a region.

use itertools::Itertools;
use serde_json::Value;

use crate::support::*;

fn limit(report: &Value) -> &Value {
    &report["services"][0]["length_limits"][0]
}

/// Three satellites over the equator leave gaps of 60°, 60° and 240°, each less one pass.
#[test]
fn the_mean_and_the_median_of_a_ring_have_their_closed_forms() {
    let case = Case::new(
        "earth = 'sphere'\nmin_elevation = 0\nstations = { S = { lat = 0, lon = 0 } }
        plane = [{ altitude = '1000 km', inclination = 0, node = 0, phases = [0, 60, 120] }]
        simulation = { duration = '60 d' }
        [[service]]\nstations = 'S'\nswath = '2223.9 km'
        max_mean_revisit = '40 min'\nmax_median_revisit = '10 min'",
    );
    let report = case.json("evaluate");
    let [mean, median] = [0, 1].map(|index| &report["services"][0]["length_limits"][index]);
    // The swath is 20° wide, so the gaps are 40°, 40° and 220°.
    let per_degree_s = number(&mean["predicted_s"]) / 100.0;
    assert!((360.0 * per_degree_s - 6779.0).abs() < 10.0, "{mean}");
    assert_near(&median["predicted_s"], 40.0 * per_degree_s, 1.0);
    assert_eq!(report["services"][0]["missed"], serde_json::json!(["max_median_revisit"]));
}

const CITIES: &str = "lat,lon,people\n35.7,139.7,37\n28.6,77.2,30\n-23.5,-46.6,22\n55.8,37.6,3";

fn cities(needs: &str) -> Case {
    let text = format!(
        "earth = 'sphere'\nmin_elevation = 40
        orbit = [{{ name = 'a', altitude = '600 km', inclination = [38, 58] }}]
        [[service]]\nregion = {{ file = 'cities.csv', weight = 'people' }}\n{needs}"
    );
    Case::new(text).with("cities.csv", CITIES)
}

/// Enumeration gives 12. The orbit that is best for most people never passes Moscow.
#[test]
fn the_mean_revisit_across_weighted_cities_has_its_known_optimum() {
    let report = cities("across = 'mean'\nmax_mean_revisit = '59 min'").json("optimize");
    assert!(report["satellites"] == 12 && report["status"] == "optimal", "{report}");
    assert_eq!(report["services"][0]["method"], "estimated");
    let (own, flown) = (limit(&report), &report["services"][0]["simulated"]);
    assert_near(&own["simulated_s"], number(&own["predicted_s"]), 60.0);
    assert_eq!(flown["across_region"]["mean_s"], own["simulated_s"]);
    assert!(number(&flown["mean_outage_s"]) > 2.0 * number(&own["simulated_s"]));
}

#[test]
fn a_search_finds_what_enumeration_does_for_any_requirement_across_a_region() {
    let needs = [
        "availability = 0.04",
        "availability = 0.7\nmax_wait = '1 h'",
        "availability = 0.001\npaths = 2",
        "max_mean_revisit = '5 h'\nmin_sun_elevation = 0",
        "max_mean_revisit = '5 h'\nincidence = [20, 45]",
    ];
    for need in needs {
        let case = cities(&format!("across = 'mean'\n{need}\n[simulation]\nduration = '10 d'"));
        let found = case.json("optimize --no-simulate");
        let size = found["satellites"].as_u64().unwrap();
        let verdict = |low: u64, high: u64| {
            let report = case.json(&format!("evaluate --mix a@600km@38={low},a@600km@58={high}"));
            report["services"][0]["verdict"] == "met"
        };
        assert_eq!(found["status"], "optimal", "{need}");
        assert!((0..=size).any(|low| verdict(low, size - low)), "{need}");
        assert!(!(0..size).any(|low| verdict(low, size - 1 - low)), "{need}");
    }
}

fn tropics(needs: &str) -> Case {
    Case::new(format!(
        "min_elevation = 0
        orbit = [{{ name = 'a', altitude = '550 km', inclination = 35, walker = {{ max_satellites = 8 }} }}]
        [[service]]\nregion = {{ lat = [-36, 36] }}\nmax_off_nadir = 56\nacross = 'mean'\n{needs}"
    ))
}

/// Another tool's flight gives 46 min.
#[test]
fn six_satellites_in_three_planes_have_the_median_gap_of_a_storm_mission() {
    let report = tropics("max_median_revisit = '60 min'").json("simulate --mix a@550km@35@6/3/1=6");
    assert_near(&limit(&report)["simulated_s"], 46.0 * 60.0, 90.0);
    assert_eq!(report["services"][0]["method"], "simulated");
}

#[test]
fn a_budget_buys_the_shortest_median_and_a_search_the_fewest_satellites_for_one() {
    let case = tropics("max_median_revisit = '30 min'");
    let at_most_s = |pattern: String| {
        let size = pattern.split('/').next().unwrap();
        let report = case.json(&format!("evaluate --mix a@550km@35@{pattern}={size}"));
        number(&limit(&report)["predicted_s"]) + number(&limit(&report)["sampling_error_s"])
    };
    let patterns = |size: u32| {
        let planes = (1..=size).filter(move |planes| size.is_multiple_of(*planes));
        planes
            .flat_map(move |planes| (0..planes).map(move |step| format!("{size}/{planes}/{step}")))
    };
    let best_s = (1..=3).flat_map(patterns).map(at_most_s).fold(f64::INFINITY, f64::min);
    let bought = case.json("optimize --budget 3 --no-simulate");
    assert!(number(&limit(&bought)["predicted_s"]) <= 1.003 * best_s, "{bought}");
    let fewest = (1..).find(|&size| patterns(size).any(|own| at_most_s(own) <= 1800.0)).unwrap();
    assert!(number(&case.json("optimize --no-simulate")["satellites"]) <= f64::from(fewest));
}

/// One plane of six has about the mean gap of any other pattern, and leaves a place for half a day.
#[test]
fn among_ties_on_the_mean_the_long_gaps_are_shortest() {
    let case = tropics("max_mean_revisit = '85 min'");
    let longest_s =
        |report: &Value| number(&report["services"][0]["simulated"]["across_region"]["longest_s"]);
    let one_plane = case.json("simulate --mix a@550km@35@6/1/0=6");
    for line in ["optimize", "optimize --budget 6"] {
        let report = case.json(line);
        assert_eq!(report["satellites"], 6, "{line}");
        assert!(longest_s(&report) < 0.5 * longest_s(&one_plane), "{line}: {report}");
    }
}

#[test]
fn a_revisit_across_a_region_is_the_mean_of_its_longest_gaps() {
    let report = tropics("max_revisit = '6 h'").json("simulate --mix a@550km@35@6/3/1=6");
    let (own, flown) = (limit(&report), &report["services"][0]["simulated"]);
    assert_eq!(own["key"], "max_revisit");
    assert_eq!(own["simulated_s"], flown["across_region"]["longest_s"]);
    assert!(number(&own["simulated_s"]) < number(&flown["max_outage_s"]));
}

#[test]
fn a_report_speaks_of_looks_or_contacts_at_the_worst_point_and_across_the_region() {
    let text = |needs: &str| cities(needs).text("simulate --mix a@600km@58=6 --trials 10");
    let words = |text: String| text.split_whitespace().join(" ");
    let (looks, contacts) =
        (words(text("max_mean_revisit = '9 h'")), words(text("availability = 0.01")));
    for (page, name) in [(&looks, "Looks"), (&contacts, "Contacts")] {
        for part in [name, "Mean gap Median 95% under Longest", "mean across it"] {
            assert!(page.contains(part), "{part}: {page}");
        }
        assert!(!page.to_lowercase().contains("outage"), "{page}");
    }
}

/// Two fixed satellites pass at the same time each day, across one end of the night. An orbit that
/// never comes into view must not change their mean outage, though it has them combined with it
/// moment by moment.
#[test]
fn a_pass_that_the_sun_cuts_at_one_end_counts_as_one() {
    for limit in ["max_sun_elevation = -10", "min_sun_elevation = -10"] {
        let case = Case::new(format!(
            "min_elevation = 27\nstations.a = {{ lat = -51, lon = 154 }}
            simulation = {{ start = 2030-01-01, duration = '4 d' }}
            service = [{{ stations = 'a', {limit}, availability = 0.01 }}]
            plane = [{{ repeat = '4/1', inclination = 89, node = 12, separation_speeds = ['-1 m/s', '1 m/s'] }}]
            orbit = [{{ name = 'unseen', altitude = '700 km', inclination = 0, count = 1 }}]"
        ));
        let service = &case.json("simulate --trials 2")["services"][0];
        let flown_s = number(&service["simulated"]["mean_outage_s"]);
        assert_near(&service["predicted"]["mean_outage_s"], flown_s, 0.02 * flown_s);
    }
}
