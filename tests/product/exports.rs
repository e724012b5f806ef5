//! Files for other tools, and users' names in every output.

use serde_json::{Value, json};

use crate::support::*;

fn shell(keys: &str) -> String {
    let orbit = format!("[[orbit]]\nname = 'o'\naltitude = '1200 km'\ninclination = 55\n{keys}\n");
    format!(
        "[stations]\nMadrid = {{ lat = 40.4, lon = -3.7 }}\n{}[simulation]\nstart = 2030-03-01T06:30:00Z\nduration = '2 d'\n{orbit}",
        link("Madrid", 0.5, "")
    )
}

fn parsed(text: String) -> Value {
    serde_json::from_str(&text).unwrap()
}

#[test]
fn exported_element_sets_have_the_designs_passes() {
    let case = Case::new(shell("walker = '6/3/1'\ncount = 6"));
    let long = |passes: Value| {
        list(&passes["passes"])
            .iter()
            .filter(|pass| number(&pass["end_s"]) - number(&pass["start_s"]) > 300.0)
            .cloned()
            .collect::<Vec<_>>()
    };
    let designed = long(case.json("passes"));
    assert!(designed.len() > 40);
    for kind in ["tle", "omm", "omm-csv", "omm-xml"] {
        let flown = Case::new(shell("[[fleet]]\nfile = 'sets'"))
            .with("sets", case.text(&format!("export --to {kind}")))
            .json("passes");
        for pass in &designed {
            let is_same = |other: &Value| {
                other["satellite"] == pass["satellite"]
                    && ["start_s", "end_s"]
                        .iter()
                        .all(|end| (number(&other[end]) - number(&pass[end])).abs() < 15.0)
            };
            assert!(list(&flown["passes"]).iter().any(is_same), "{kind}: {pass}");
        }
    }
}

#[test]
fn walker_24_3_1_is_flown_with_15_degrees_from_plane_to_plane() {
    for (keys, node_step_deg) in
        [("walker = '24/3/1'", 120.0), ("walker = { pattern = '24/3/1', star = true }", 60.0)]
    {
        let sets = parsed(Case::new(shell(keys)).text("export --to omm --mix o=24"));
        let ahead = |key: &str, satellite: usize| {
            json!((number(&sets[satellite][key]) - number(&sets[0][key])).rem_euclid(360.0))
        };
        assert_near(&ahead("RA_OF_ASC_NODE", 8), node_step_deg, 1e-6);
        assert_near(&ahead("MEAN_ANOMALY", 8), 15.0, 0.05);
        assert_near(&ahead("MEAN_ANOMALY", 1), 45.0, 0.05);
    }
}

#[test]
fn czml_holds_earth_fixed_metres() {
    let problem =
        "[stations]\na = { lat = 1, lon = 2, height = '30 m' }\n[[orbit]]\nname = 'geo'\nlongitude = 90\ncount = 1\n"
            .to_owned()
            + &link("a", 0.5, "");
    let packets = parsed(Case::new(problem).text("export --to czml --duration 1d"));
    assert_eq!(
        (&packets[0]["id"], &packets[1]["position"]["cartographicDegrees"]),
        (&json!("document"), &json!([2.0, 1.0, 30.0]))
    );
    let rows = list(&packets[2]["position"]["cartesian"]);
    assert_near(&rows[rows.len() - 4], 86_400.0, 1e-6);
    rows.chunks(4).for_each(|row| {
        row[1..]
            .iter()
            .zip([0.0, 42_164_170.0, 0.0])
            .for_each(|(metres, expected)| assert_near(metres, expected, 50.0))
    });
}

#[test]
fn coverage_boxes_tile_the_globe_and_hold_the_prediction() {
    let problem = [PAPER, &orbit("o", 90, "count = 3"), &link("Pole", 0.5, "")].concat();
    let case = Case::new(problem);
    let collection = parsed(case.text("export --to geojson"));
    let boxes: Vec<&Value> = list(&collection["features"])
        .iter()
        .filter(|feature| feature["geometry"]["type"] == "MultiPolygon")
        .collect();
    let rings = boxes
        .iter()
        .flat_map(|feature| list(&feature["geometry"]["coordinates"]))
        .map(|polygon| &polygon[0]);
    assert!(
        rings
            .clone()
            .flat_map(list)
            .all(|corner| number(&corner[0]).abs() <= 180.0 && number(&corner[1]).abs() <= 90.0)
    );
    assert_eq!(
        rings
            .map(|ring| (number(&ring[2][0]) - number(&ring[0][0]))
                * (number(&ring[2][1]) - number(&ring[0][1])))
            .sum::<f64>(),
        360.0 * 180.0
    );
    assert_near(
        &boxes[0]["properties"]["availability"],
        number(predicted(&case.json("evaluate"), 0)),
        1e-12,
    );
}

#[test]
fn listed_outages_are_those_of_the_first_trial() {
    let case = Case::new(shell("count = 20"));
    let text = case.text("export --to outages");
    let out_s: f64 = text
        .lines()
        .skip(1)
        .map(|row| row.rsplit(',').next().unwrap().parse::<f64>().unwrap())
        .sum();
    assert_near(simulated(&case.json("simulate --trials 1"), 0), 1.0 - out_s / 172_800.0, 1e-6);
}

#[test]
fn the_program_holds_the_log_linear_row() {
    let case = Case::shipped("maine-london");
    let weight = (1.0f64 - 0.230_066_4).ln() / 0.001f64.ln();
    let number_on = |text: &str, has: &str, word: usize| {
        json!(
            text.lines()
                .rfind(|line| line.contains(has))
                .unwrap()
                .split_whitespace()
                .nth(word)
                .unwrap()
                .parse::<f64>()
                .unwrap()
        )
    };
    let (lp, mps) = (case.text("export --to lp"), case.text("export --to mps"));
    assert_near(&number_on(&lp, "+0.0", 0), weight, 1e-6);
    assert_near(&number_on(&lp, ">=", 1), 1.0, 1e-9);
    assert_near(&number_on(&mps, "satellite r1_Maine_London", 2), weight, 1e-6);
}

#[test]
fn a_fleet_that_needs_nothing_more_has_a_program_with_a_variable_and_a_row() {
    let case = Case::new(
        [PAPER, &fixed_plane("ring", 90, "phases = [0, 90, 180, 270]"), &link("Maine", 0.1, "")]
            .concat(),
    );
    let program = case.text("export --to lp");
    assert!(program.contains("total:\n  +0 n1_nothing\nSubject To\n r"), "{program}");
}

#[test]
fn names_stay_text_in_every_output() {
    let problem = "[stations]\n\"=HYPERLINK(1)\" = { lat = 45, lon = 0 }\n[[orbit]]\nname = \"-1 x: \\u001b[2J\\u009b\\nEnd <&>\"\naltitude = '9000 km'\ninclination = 60\ncount = 9\n";
    let case = Case::new(problem.to_owned() + &link("=HYPERLINK(1)", 0.5, ""));
    for line in [
        "simulate --trials 5 --calendar",
        "visibility --format csv",
        "passes --format csv",
        "optimize --no-simulate --format json",
        "export --to outages",
        "export --to tle",
        "export --to omm-csv",
        "export --to omm-xml",
        "export --to lp",
        "evaluate --mix x=1",
    ] {
        let run = case.run(line);
        assert!(
            !(run.stdout.clone() + &run.stderr).contains(|c: char| c.is_control() && c != '\n'),
            "{line}"
        );
        if line.contains("csv") || line.contains("outages") {
            let cells: Vec<String> = csv::Reader::from_reader(run.stdout.as_bytes())
                .records()
                .flat_map(|row| row.unwrap().iter().map(str::to_owned).collect::<Vec<_>>())
                .collect();
            assert!(
                cells.iter().any(|cell| cell.starts_with('\''))
                    && !cells.iter().any(|cell| cell.starts_with(['=', '-'])),
                "{line}"
            );
        }
    }
    assert_eq!(case.json("evaluate")["mix"][0]["orbit"], "-1 x: \u{1b}[2J\u{9b}\nEnd <&>");
    assert_eq!(case.text("export --to lp").lines().filter(|line| line.trim() == "End").count(), 1);
    assert!(
        roxmltree::Document::parse(&case.text("export --to omm-xml"))
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.contains("End <&>")))
    );
}

#[test]
fn unusual_letters_in_a_name_break_no_format() {
    let problem = shell("walker = '2/1/0'\ncount = 2").replace("'o'", "\"Señal \\u202e\\uffff\"");
    let case = Case::new(problem);
    let sets = case.text("export --to tle");
    assert!(sets.is_ascii() && sets.starts_with("Senal"), "{sets}");
    let xml = case.text("export --to omm-xml");
    assert!(xml.contains("Señal") && roxmltree::Document::parse(&xml).is_ok());
    case.text("simulate --trials 2 --html page.html");
    let page = case.read("page.html");
    assert!(!page.contains(['\u{202e}', '\u{ffff}']));
    let attribute = page.split_once("data-globe=\"").unwrap().1.split('"').next().unwrap();
    let element = format!("<a>{attribute}</a>");
    let unescaped = roxmltree::Document::parse(&element).unwrap();
    let globe = parsed(unescaped.root_element().text().unwrap().into());
    assert_eq!(list(&globe["satellites"]).len(), 2);
}
