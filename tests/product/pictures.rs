//! The numbers in each picture of a page, against the report's own figures or a closed form.

use serde_json::Value;

use crate::support::*;

/// A command's page and its JSON, from one run.
struct Page {
    html: String,
    report: Value,
}

/// One figure of a page, as its markup.
struct Picture<'a>(&'a str);

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split_once(end).unwrap().0)
}

impl Page {
    fn of(case: &Case, line: &str) -> Self {
        let run = case.run(&format!("{line} --html page.html --format json"));
        assert!([0, 4].contains(&run.exit), "{}", run.stderr);
        let html = case.read("page.html").replace("&#x2f;", "/").replace("&quot;", "\"");
        Self { html, report: serde_json::from_str(&run.stdout).unwrap() }
    }

    fn titles(&self) -> Vec<&str> {
        between(&self.html, "<h3>", "</h3>").collect()
    }

    #[track_caller]
    fn picture(&self, title: &str) -> Picture<'_> {
        let index = self.titles().iter().position(|own| own.contains(title));
        let index = index.unwrap_or_else(|| panic!("{title} is not among {:?}", self.titles()));
        Picture(between(&self.html, "<figure", "</figure>").nth(index).unwrap())
    }

    fn globe(&self) -> Value {
        serde_json::from_str(between(&self.html, "data-globe=\"", "\">\n").next().unwrap()).unwrap()
    }
}

impl Picture<'_> {
    fn caption(&self) -> &str {
        between(self.0, "<figcaption>", "</figcaption>").next().unwrap()
    }

    fn tips(&self) -> Vec<&str> {
        between(self.0, "<title>", "</title>").collect()
    }

    fn labels(&self) -> Vec<&str> {
        between(self.0, "<text", "<").map(|text| text.split_once('>').unwrap().1).collect()
    }

    /// The latitude and the hours of each point of the curve of the longest gap.
    fn longest_gaps(&self) -> Vec<(f64, f64)> {
        let points = self.tips().into_iter().filter_map(|tip| tip.split_once("°: longest gap "));
        points.map(|(lat, gap)| (lat.parse().unwrap(), hours(gap))).collect()
    }
}

fn hours(text: &str) -> f64 {
    let (value, unit) = text.split_once(' ').unwrap();
    let per_unit = [("min", 1.0 / 60.0), ("h", 1.0), ("d", 24.0)];
    value.parse::<f64>().unwrap() * per_unit.iter().find(|own| own.0 == unit).unwrap().1
}

/// The percentage that follows some words.
fn share_after(text: &str, words: &str) -> f64 {
    between(text, words, "%").next().unwrap().parse::<f64>().unwrap() / 100.0
}

#[test]
fn a_revisit_curve_keeps_to_its_region_and_reaches_the_longest_gap_of_the_table() {
    let page = Page::of(&Case::shipped("revisit"), "optimize");
    let table_h = number(&page.report["services"][0]["simulated"]["wait"]["longest_s"]) / 3600.0;
    let curve = page.picture("by latitude");
    let gaps = curve.longest_gaps();
    let longest_h = gaps.iter().map(|point| point.1).fold(0.0, f64::max);
    assert!(longest_h <= 6.0 && (longest_h - table_h).abs() < 0.2, "{longest_h} and {table_h}");
    assert!(gaps.len() > 5 && gaps.iter().all(|point| (33.0..=46.0).contains(&point.0)));
    assert!(curve.labels().contains(&"the limit, 6 h"));
    assert!(!page.titles().iter().any(|title| title.starts_with("Availability")));
    for picture in [curve, page.picture(": longest gap")] {
        assert!(picture.labels().iter().any(|label| label.starts_with("worst: ")));
        assert!(!picture.tips().iter().any(|tip| tip.starts_with("over the limit")));
    }
}

/// The north of the strip is seen least often, but the south has the longest gap.
#[test]
fn the_table_of_a_proved_revisit_is_at_the_point_with_the_longest_gap() {
    let problem = "[[orbit]]\nname = 'o'\naltitude = '800 km'\ninclination = 85\nwalker = '10/5/0'
        count = 10\n[[service]]\nregion = { lat = [-55.6, -17.6], lon = [-72, -68] }
        max_off_nadir = 40\nmax_revisit = '3.1 h'";
    let page = Page::of(&Case::new(problem), "simulate --trials 20");
    let service = &page.report["services"][0];
    assert_eq!(service["verdict"], "met");
    let gaps = page.picture("by latitude").longest_gaps();
    let longest_h = gaps.iter().map(|point| point.1).fold(0.0, f64::max);
    assert_near(&service["simulated"]["wait"]["longest_s"], 3600.0 * longest_h, 0.1 * 3600.0);
}

/// The radar's look must come within 12 h of 95% of instants, so a longer gap is no miss.
#[test]
fn a_gap_that_the_service_allows_is_not_painted_as_a_miss() {
    let page = Page::of(&Case::shipped("radar"), "optimize --trials 20");
    let curve = page.picture("by latitude");
    assert!(curve.longest_gaps().iter().any(|point| point.1 > 12.0));
    assert!(curve.labels().contains(&"12 h, asked of 95% of instants"));
    assert!(!page.picture(": longest gap").tips().iter().any(|tip| tip.starts_with("over")));
}

/// Up to 35° the tracks are over 220 km apart, so at each latitude some places lie in one swath of
/// 290 km alone. Two satellites on a cycle of ten days pass them every five.
#[test]
fn a_map_of_gaps_does_not_beat_against_the_tracks() {
    let page = Page::of(&Case::shipped("sentinel-2"), "optimize");
    let gaps = page.picture("by latitude").longest_gaps();
    assert!(gaps.len() > 10 && gaps.iter().all(|point| point.1 == 120.0), "{gaps:?}");
    assert!(!page.titles().iter().any(|title| title.contains("calendar")));
}

/// One satellite passes every ten days, so from half of all instants it comes within five.
#[test]
fn a_calendar_counts_its_last_outage() {
    let page = Page::of(&Case::shipped("sentinel-2"), "optimize --budget 1");
    let served = share_after(page.picture("Outage calendar").caption(), "in service ");
    assert!((served - 121.0 / 240.0).abs() < 1e-3, "{served}");
    assert_near(simulated(&page.report, 0), served, 1e-4);
}

/// The satellites retire a year after the service ends, so none works when the mission does.
#[test]
fn a_plan_is_pictured_while_its_service_is_due() {
    let problem = orbit("o", 60, "")
        + "[[service]]\nname = 'early'\nregion = { lat = [30, 50], lon = [0, 30] }
        availability = 0.9\nuntil = 2032-01-01\n[satellite]\nmean_life = '9 yr'\ndesign_life = '3 yr'
        [mission]\nstart = 2030-01-01\nduration = '6 yr'";
    let page = Page::of(&Case::new(problem), "plan --trials 20");
    let service = &page.report["services"][0];
    let map = page.picture("Availability over early");
    assert!(map.caption().contains(service["date"].as_str().unwrap()), "{}", map.caption());
    let worst = share_after(&map.labels().join("|"), "worst: ");
    assert_near(predicted(&page.report, 0), worst, 1e-4);
    let bands = map.tips().into_iter().filter(|tip| tip.starts_with('≥'));
    let levels: Vec<f64> = bands.map(|tip| share_after(tip, "≥ ")).collect();
    assert!(levels.len() > 1 && levels.iter().all(|&level| level > worst - 0.01), "{levels:?}");
    assert_eq!(page.globe()["fleet"], "The fleet of 2032-01-01");
    assert!(page.picture("The constellation").caption().contains("working on 2032-01-01"));
}

#[test]
fn a_footprint_has_the_mask_of_its_place_and_a_radar_looks_aside() {
    // Equation 2 of Rinehart and Robbins.
    let cap_rad = |elevation_deg: f64| {
        (6371.0 / 7071.0 * elevation_deg.to_radians().cos()).acos() - elevation_deg.to_radians()
    };
    let footprint = |site_keys: &str, service_keys: &str| {
        let problem = format!(
            "earth = 'sphere'\nmin_elevation = 5\nstations.site = {{ lat = 9, lon = 0{site_keys} }}
            [[orbit]]\nname = 'o'\naltitude = '700 km'\ninclination = 60\ncount = 3\n{}",
            link("site", 0.001, service_keys)
        );
        Page::of(&Case::new(problem), "evaluate").globe()["footprint"].clone()
    };
    let masked = footprint(", min_elevation = 30", "");
    assert_near(&masked["anglesRad"][0][1], cap_rad(30.0), 1e-6);
    assert!(masked["sides"].is_null());
    let radar = footprint("", "incidence = [20, 45]\nlook = 'right'\nmax_wait = '1 d'");
    assert_near(&radar["anglesRad"][0][0], cap_rad(70.0), 1e-6);
    assert_near(&radar["anglesRad"][0][1], cap_rad(45.0), 1e-6);
    assert_eq!(radar["sides"], serde_json::json!([-1]));
}

#[test]
fn the_chart_of_services_has_the_figures_of_the_table() {
    let page = Page::of(&Case::shipped("two-links"), "optimize --trials 30");
    let tips = page.picture("Predicted against simulated").tips().join("|");
    for (index, service) in list(&page.report["services"]).iter().enumerate() {
        let after =
            |word| share_after(&tips, &format!("{}: {word} ", service["name"].as_str().unwrap()));
        assert_near(predicted(&page.report, index), after("predicted"), 1e-4);
        assert_near(simulated(&page.report, index), after("simulated"), 1e-4);
        assert_near(&service["required"], after("requires"), 1e-12);
    }
}

#[test]
fn a_figure_that_says_nothing_is_left_out() {
    let slot = "stations.site = { lat = 0, lon = 0 }\n[[orbit]]\nname = 'geo'\nlongitude = 30\n";
    let page = Page::of(&Case::new(slot.to_owned() + &link("site", 1.0, "")), "optimize");
    let is_blank = |title: &&str| title.starts_with("Outage") || title.starts_with("Predicted");
    assert!(!page.titles().iter().any(is_blank), "{:?}", page.titles());
    let case = Case::new(atlantic(0.9, ""));
    assert_eq!(Page::of(&case, "sweep --vary availability --values 0.9").titles(), [""; 0]);
}

/// The sizes are those of the paper's Maine to London link.
#[test]
fn a_trade_study_names_the_design_at_each_point() {
    let case = Case::new(atlantic(0.9, ""));
    let sweep = Page::of(&case, "sweep --vary availability --values 0.9,0.99,0.999");
    let picture = sweep.picture("Satellites against availability");
    for (required, count) in [("90%", 9), ("99%", 18), ("99.9%", 27)] {
        let lines =
            [format!("{required}: {count} satellites"), format!("{count} at 11112 km, 90°")];
        assert!(picture.labels().join("|").contains(&lines.join("|")), "{:?}", picture.labels());
    }
    let budgets = Page::of(&case, "sweep --vary budget --values 9,18");
    assert!(
        budgets.picture("Budget against service").labels().contains(&"Budget 18: 18 satellites")
    );
    let designs = Page::of(&case, "compare --mix polar=9 --mix polar=18 --trials 10");
    assert!(designs.picture("Satellites against service").labels().contains(&"#2: 18 satellites"));
}

#[test]
fn an_axis_of_time_is_not_in_seconds() {
    let case = Case::new(atlantic(0.9, "max_wait = '1 h'\nmin_duration = '5 min'"));
    let waits = Page::of(&case, "sweep --vary wait --values 1h,3h,6h");
    assert!(waits.picture("against wait").labels().contains(&"Wait, h"));
    let passes = Page::of(&case, "sweep --vary min_duration --values 5min,20min");
    assert!(passes.picture("against min_duration").labels().contains(&"min_duration, min"));
}
