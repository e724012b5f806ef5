//! The first lines of a report, and figures and notes that must not read as something else.

use crate::support::*;

/// What a command prints, with each sentence on one line.
fn printed(case: &Case, line: &str) -> String {
    case.run(line).stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The sizes are those of the paper's Maine to London link.
#[test]
fn the_first_line_is_the_answer_and_a_list_says_what_was_searched() {
    let case = Case::new(atlantic(0.999, ""));
    assert!(case.text("optimize --no-simulate").starts_with(
        "27 satellites placed at random, proved the fewest of the kinds searched.
Services: 1 met, by prediction alone.

Searched:
- the one orbit offered
- satellites placed at random
"
    ));
    for (mix, word) in [(27, "met"), (26, "missed")] {
        let first = format!("The service is {word} with the given design: {mix} satellites placed");
        assert!(printed(&case, &format!("evaluate --mix polar={mix}")).starts_with(&first));
    }
    let short = printed(&case, "optimize --budget 20 --no-simulate");
    assert!(
        short.contains("proved the best design within the budget") && short.contains("falls short")
    );
}

/// The satellites fail, and none can be launched after the first year. So the last date is weakest.
#[test]
fn a_plan_begins_with_its_cost_its_launches_and_its_weakest_date() {
    let problem = atlantic(0.9, "")
        + "[satellite]\nmean_life = '20 yr'\ncost = 2\n[mission]\nstart = 2030-01-01\nduration = '3 yr'
        [[vehicle]]\nname = 'rocket'\ncost = 10\nmax_satellites = 1\ndates = [";
    let case = Case::new(problem + &["2030-01-01"; 12].join(", ") + "]");
    let launches = list(&case.json("plan --no-simulate")["launches"]).len();
    let first = format!(
        "The plan costs {}, for {launches} launches with {launches} satellites. It is weakest on \
         2033-01-01, when \"Maine-London\" is predicted at 9",
        12 * launches
    );
    assert!(printed(&case, "plan --no-simulate").starts_with(&first));
    let uses_all = case.run("plan --no-simulate").stderr.contains("uses all the dates of rocket");
    assert_eq!(uses_all, launches == 12);
}

/// One equatorial satellite passes a site on the equator once in each turn against the ground.
#[test]
fn a_near_miss_does_not_read_as_its_limit() {
    let with_limit = |limit: &str| {
        let service = link("site", 0.01, &format!("max_mean_outage = '{limit}'"));
        Case::new(format!("stations.site = {{ lat = 0, lon = 0 }}\n{}{service}", orbit("o", 0, "")))
    };
    let report = with_limit("1 d").json("evaluate --mix o=1");
    let mean_min = number(&report["services"][0]["predicted"]["mean_outage_s"]) / 60.0;
    let limit = format!("{} min", ((mean_min - 0.05) * 10.0).floor() / 10.0);
    let text = printed(&with_limit(&limit), "evaluate --mix o=1");
    let row = text.split_once("max_mean_outage ").unwrap().1.split(' ').collect::<Vec<_>>();
    assert!(text.starts_with("The service is missed") && row[1] == row[3], "{text}");
    assert!(row[2].parse::<f64>().unwrap() > row[0].parse().unwrap(), "{text}");
}

#[test]
fn a_design_sits_at_a_limit_only_where_it_does() {
    let notes = |keys: &str| {
        let problem = [PAPER, &orbit("polar", 90, keys), &link("Maine-London", 0.99, "")].concat();
        Case::new(problem).run("optimize --no-simulate").stderr
    };
    assert!(notes("max = 18").contains("sits at max = 18 of polar"));
    for keys in ["max = 19", "min = 17", "max = 20\nwalker = { max_satellites = 20 }"] {
        assert!(!notes(keys).contains("sits at"), "{keys}");
    }
    let in_threes = notes("per_plane = 3\nphasing = 'even'\nmax = 14");
    assert!(
        !in_threes.contains("sits at") && in_threes.contains("would exceed max = 14"),
        "{in_threes}"
    );
}

#[test]
fn a_gap_stands_only_beside_its_bound() {
    let case = Case::shipped("programme");
    let (text, report) =
        (printed(&case, "plan --gap 10% --no-simulate"), case.json("plan --gap 10% --no-simulate"));
    assert_eq!(report["status"], "feasible");
    let sentence = text.split(". ").find(|sentence| sentence.contains("a gap of")).unwrap();
    assert!(sentence.starts_with("No design of the kinds searched costs less than"), "{sentence}");
}

/// No polar satellites at random ever give an availability of 1.
#[test]
fn a_sweep_names_its_values_without_a_design() {
    let case = Case::new(atlantic(0.9, ""));
    let text = printed(&case, "sweep --vary availability --values 1,0.999,0.99,0.9");
    assert!(text.starts_with(
        "The number of satellites runs from 9 (availability 90%) to 27 (availability 99.9%). Each \
         design is proved best of the kinds searched. No design of the kinds searched exists at 100%."
    ));
    assert!(!case.run("sweep --vary availability --values 0.9001,0.9").stderr.contains("start"));
}
