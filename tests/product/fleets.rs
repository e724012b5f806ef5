//! Real satellites. The element sets are our own; the expected times come from python-sgp4, sampled
//! every half second.

use serde_json::{Value, json};

use crate::support::*;

const LOW: &str = "1 T0001U          26117.00000000  .00000000  00000-0  00000-0 0  9998\n2 T0001  97.0000  40.0000 0002000   0.0000  10.0000 15.55000000    02\n";
const ECCENTRIC: &str = "1 90002U          26117.00000000  .00000000  00000-0  00000-0 0  9998\n2 90002  57.0000 200.0000 8000000 280.0000  30.0000  1.30000000    02\n";
const STATIONARY: &str = "1 90003U          26117.00000000  .00000000  00000-0  00000-0 0  9999\n2 90003   0.0200 215.0000 0001000   0.0000   0.0000  1.00273000    08\n";
const INCLINED: &str = "1 90004U          26117.00000000  .00000000  00000-0  00000-0 0  9990\n2 90004  43.0000  10.0000 0005000   0.0000   0.0000 15.10000000    05\n";

fn problem(site: &str, start: &str, duration: &str) -> String {
    format!(
        "[stations]\nSite = {{ {site} }}\n{}[simulation]\nstart = {start}\nduration = '{duration}'\n[[fleet]]\nname = 'f'\nfile = 'sets'\n",
        link("Site", 0.9, "")
    )
}

fn alps(sets: impl AsRef<[u8]>) -> Case {
    Case::new(problem("lat = 47, lon = 9", "2026-04-27", "1 d")).with("sets", sets)
}

fn windows(passes: &Value) -> Vec<[f64; 2]> {
    list(&passes["passes"])
        .iter()
        .map(|pass| [number(&pass["start_s"]), number(&pass["end_s"])])
        .collect()
}

#[track_caller]
fn assert_windows(found: Vec<[f64; 2]>, expected: &[[f64; 2]], tolerance_s: f64) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    assert!(
        found
            .as_flattened()
            .iter()
            .zip(expected.as_flattened())
            .all(|(a, b)| (a - b).abs() <= tolerance_s),
        "{found:?}"
    );
}

#[track_caller]
fn assert_passes(sets: &str, site: &str, start: &str, duration: &str, expected: &[[f64; 2]]) {
    assert_windows(
        windows(&Case::new(problem(site, start, duration)).with("sets", sets).json("passes")),
        expected,
        1.0,
    );
}

#[test]
fn a_pass_under_way_is_cut_at_the_windows_start() {
    assert_passes(
        LOW,
        "lat = 47, lon = 9, min_elevation = 5",
        "2026-04-27T11:01:22Z",
        "600 s",
        &[[0.0, 60.5]],
    );
}

#[test]
fn a_satellite_that_never_sets_has_one_window() {
    assert_passes(STATIONARY, "lat = 10, lon = 5", "2026-04-27", "60 d", &[[0.0, 60.0 * 86_400.0]]);
}

#[test]
fn a_satellite_that_never_rises_near_the_pole_has_none() {
    assert_passes(INCLINED, "lat = 89, lon = 0, min_elevation = 0", "2026-04-27", "1 d", &[]);
}

#[test]
fn passes_of_half_a_minute_are_found() {
    let expected = [
        [346_590.0, 346_630.0],
        [518_955.0, 518_991.5],
        [645_513.5, 645_546.5],
        [817_872.5, 817_913.5],
        [1_469_704.0, 1_469_746.0],
        [1_642_072.0, 1_642_104.0],
    ];
    assert_passes(LOW, "lat = 47, lon = 9, min_elevation = 68", "2026-04-27", "20 d", &expected);
}

#[test]
fn an_eccentric_orbit_loses_no_set() {
    let expected = [
        [0.0, 53_877.0],
        [64_734.5, 125_273.5],
        [141_707.0, 190_035.5],
        [199_262.5, 234_194.0],
        [262_106.0, 314_740.0],
        [328_808.5, 345_600.0],
    ];
    assert_passes(ECCENTRIC, "lat = 52, lon = 12", "2026-04-27", "4 d", &expected);
}

#[test]
fn an_alpha_5_number_is_read_in_full() {
    assert_eq!(alps(LOW).json("passes")["passes"][0]["satellite"], "270001");
}

fn omm(epoch: &str) -> Vec<(&'static str, Value)> {
    let fields = [
        ("OBJECT_NAME", json!("LOW")),
        ("EPOCH", json!(epoch)),
        ("MEAN_MOTION", json!(15.55)),
        ("ECCENTRICITY", json!(0.0002)),
        ("INCLINATION", json!(97)),
    ];
    fields
        .into_iter()
        .chain([
            ("RA_OF_ASC_NODE", json!(40)),
            ("ARG_OF_PERICENTER", json!(0)),
            ("MEAN_ANOMALY", json!(10)),
            ("NORAD_CAT_ID", json!(270_001)),
            ("BSTAR", json!(0)),
        ])
        .collect()
}

#[test]
fn every_form_of_omm_is_the_same_orbit_and_keeps_its_time_of_day() {
    let noon = windows(
        &alps(LOW.replace(
            "26117.00000000  .00000000  00000-0  00000-0 0  9998",
            "26117.50000000  .00000000  00000-0  00000-0 0  9993",
        ))
        .json("passes"),
    );
    assert_ne!(noon, windows(&alps(LOW).json("passes")));
    for epoch in ["2026-04-27T12:00:00.000000", "2026-04-27T12:00:00Z", "2026-117T12:00:00"] {
        let fields = omm(epoch);
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let each = |write: &dyn Fn(&str, String) -> String, separator: &str| {
            fields
                .iter()
                .map(|(key, value)| write(key, plain(value)))
                .collect::<Vec<_>>()
                .join(separator)
        };
        let forms = [
            json!([fields
                .iter()
                .map(|(key, value)| (key.to_string(), value.clone()))
                .collect::<serde_json::Map<_, _>>()])
            .to_string(),
            format!("{{{}}}", each(&|key, value| format!("\"{key}\": \"{value}\""), ",")),
            format!(
                "{}\r\n{}\r\n",
                each(&|key, _| key.to_owned(), ","),
                each(&|_, value| value, ",")
            ),
            format!(
                "<?xml version='1.0'?><ndm><omm><body>{}</body></omm></ndm>",
                each(&|key, value| format!("<{key}>{value}</{key}>"), "")
            ),
            format!(
                "CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n{}",
                each(
                    &|key, value| format!(
                        "{key} = {value}{}",
                        if key == "INCLINATION" { " [deg]" } else { "" }
                    ),
                    "\n"
                )
            ),
        ];
        forms
            .iter()
            .for_each(|form| assert_windows(windows(&alps(form).json("passes")), &noon, 0.002));
    }
}

#[test]
fn no_set_is_dropped_silently() {
    let falling = "1 90005U          26100.00000000  .00000000  00000-0  50000-0 0  9998\n2 90005  51.0000  10.0000 0005000   0.0000   0.0000 16.20000000    07\n";
    let sets = format!(
        "GOOD\n{LOW}BROKEN\n{}FALLEN\n{falling}HALF\n{}\nAGAIN\n{LOW}",
        INCLINED.replace("43.0000", "44.0000"),
        &ECCENTRIC[..69]
    );
    let report = alps(sets).fails(
        "simulate",
        0,
        &["sets:5: BROKEN is unreadable", "FALLEN has decayed", "HALF is unreadable", "AGAIN"],
    );
    assert_eq!(report["flying"], 1);
    Case::new(problem("lat = 47, lon = 9", "2026-06-01", "1 d")).with("sets", LOW).fails(
        "simulate",
        0,
        &["stale", "270001 (36 d)"],
    );
    alps("not a set").fails("simulate", 2, &["no element set can be read"]);
}

#[test]
fn match_keeps_the_names_that_hold_its_text() {
    let with = |text: &str| {
        Case::new(problem("lat = 47, lon = 9", "2026-04-27", "1 d") + &format!("match = '{text}'"))
            .with("sets", format!("0 Alpha 1\n{LOW}BETA\n{INCLINED}"))
    };
    assert_eq!(with("ALPHA").json("evaluate")["flying"], 1);
    with("gamma").fails("evaluate", 2, &["Alpha 1 and BETA"]);
}

#[test]
fn what_must_be_added_to_a_fleet_follows_from_its_own_outage() {
    let head = problem("lat = 52, lon = 12", "2026-04-27", "4 d");
    let case =
        Case::new(head.replace("0.9", "0.999") + &orbit("new", 60, "")).with("sets", ECCENTRIC);
    let seen_s = 53_877.0 + 60_539.0 + 48_328.5 + 34_931.5 + 52_634.0 + 16_791.5;
    let (outage, p) =
        (1.0 - seen_s / 345_600.0, number(&case.json("visibility")["visibility"][0]["p"]));
    let alone = case.json("simulate");
    assert_near(simulated(&alone, 0), 1.0 - outage, 2e-5);
    assert_near(&alone["services"][0]["simulated"]["max_outage_s"], 27_912.0, 1.0);
    let expected = ((0.001 / outage).ln() / (1.0 - p).ln()).ceil();
    assert_near(&case.json("optimize --no-simulate")["satellites"], expected, 0.0);

    // The fleet retires after two of the plan's three years.
    let rest = "age = '3 yr'\n[satellite]\ndesign_life = '5 yr'\n[mission]\nstart = 2026-04-27\nduration = '3 yr'\ndiscount_rate = 0.1\n";
    let plan = Case::new(head.replace("0.9", "0.999") + rest + &orbit("new", 60, ""))
        .with("sets", ECCENTRIC)
        .json("plan --no-simulate");
    assert_near(&plan["launches"][0]["satellites"], expected, 0.0);
    assert_near(&plan["satellites"], (0.001f64.ln() / (1.0 - p).ln()).ceil(), 0.0);
    assert_eq!(plan["launches"][1]["date"], "2028-04-27");
}

#[test]
fn a_blank_ephemeris_type_is_zero() {
    let blank = INCLINED.replace("00000-0 0  999", "00000-0    999");
    assert_ne!(blank, INCLINED);
    assert_eq!(windows(&alps(blank).json("passes")), windows(&alps(INCLINED).json("passes")));
}

#[test]
fn an_angle_in_radians_is_not_read_as_degrees() {
    let line = |(key, value): (&str, Value)| {
        let unit = if key == "INCLINATION" { " [rad]" } else { "" };
        format!("{key} = {}{unit}\n", value.to_string().trim_matches('"'))
    };
    alps(omm("2026-04-27T00:00:00").into_iter().map(line).collect::<String>()).fails(
        "passes",
        2,
        &["INCLINATION", "rad"],
    );
}

fn as_json(sets: &[Vec<(&'static str, Value)>]) -> String {
    Value::from_iter(sets.iter().map(|fields| Value::from_iter(fields.iter().cloned()))).to_string()
}

#[test]
fn a_set_without_a_number_counts_once_however_often_it_is_listed() {
    let mut unnumbered = omm("2026-04-27T00:00:00");
    unnumbered.retain(|(key, _)| *key != "NORAD_CAT_ID");
    let mut other = unnumbered.clone();
    other
        .iter_mut()
        .filter(|(key, _)| *key == "MEAN_ANOMALY")
        .for_each(|field| field.1 = json!(100));
    assert_eq!(
        alps(as_json(&[unnumbered.clone(), other, unnumbered])).fails(
            "simulate",
            0,
            &["1 repeated set"]
        )["flying"],
        2
    );
}

#[test]
fn the_newest_set_is_flown_whichever_fleet_has_it() {
    let [old, new] =
        ["2026-04-20T00:00:00", "2026-04-27T00:00:00"].map(|epoch| as_json(&[omm(epoch)]));
    let two_fleets =
        problem("lat = 47, lon = 9", "2026-04-27", "1 d") + "[[fleet]]\nfile = 'newer'";
    let both = Case::new(two_fleets).with("sets", old).with("newer", &new).json("passes");
    assert_eq!(windows(&both), windows(&alps(new).json("passes")));
}

#[test]
fn a_satellite_that_decays_does_not_serve_at_the_end_of_the_mission() {
    let mut falling = omm("2026-04-27T00:00:00");
    falling.retain(|(key, _)| !["BSTAR", "MEAN_MOTION"].contains(key));
    falling.extend([("BSTAR", json!(0.01)), ("MEAN_MOTION", json!(16.1))]);
    let case = |mission: &str| {
        Case::new(problem("lat = 47, lon = 9", "2026-04-27", "7 d") + mission)
            .with("sets", as_json(&[falling.clone()]))
    };
    assert!(number(predicted(&case("").fails("evaluate", 0, &["counts until then"]), 0)) > 0.0);
    let later = case("[mission]\nstart = 2026-04-27\nduration = '3 yr'").fails(
        "evaluate",
        0,
        &["before the mission ends"],
    );
    assert_eq!(predicted(&later, 0), 0.0);
}

/// With the checksums made right again.
fn edited(set: &str, changes: &[(&str, &str)]) -> String {
    let text = changes.iter().fold(set.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    });
    let sum = |line: &str| {
        line.chars().map(|c| c.to_digit(10).unwrap_or((c == '-').into())).sum::<u32>() % 10
    };
    text.lines().map(|line| format!("{}{}\n", &line[..68], sum(&line[..68]))).collect()
}

#[test]
fn sets_that_python_sgp4_flies_are_flown() {
    let dragged = edited(LOW, &[("00000-0 0", "12345-4 0")]);
    let forms = [
        edited(
            &dragged,
            &[(" .00000000  00000-0", &" ".repeat(19)), ("0  999", "      "), ("    0", "     ")],
        ),
        edited(&dragged, &[(" 00000-0", " 00000 0"), ("T0001", "   -1"), (" 0002000", "    2000")]),
        edited(&dragged, &[(" 40.0000", "-320.000")]),
        dragged.lines().map(|line| line[..68].to_owned() + "\n").collect(),
        format!("# sorted by mean motion\nMEAN_MOTION = 15.55, or so\n[LOW]\n{dragged}"),
    ];
    let expected = windows(&alps(&dragged).json("passes"));
    assert_ne!(expected, windows(&alps(LOW).json("passes")));
    forms
        .iter()
        .for_each(|form| assert_windows(windows(&alps(form).json("passes")), &expected, 0.002));
    alps(LOW.replace("9998", "9993")).fails(
        "passes",
        2,
        &["line 1 has the checksum 3, and its digits give 8"],
    );
}

#[test]
fn one_number_is_one_satellite_only_if_the_rest_agrees() {
    let later = ("26117.0", "26127.0");
    let designated =
        |designator: &str| edited(LOW, &[("U         ", &format!("U {designator}  "))]);
    let pairs = [
        (LOW.to_owned(), edited(LOW, &[(" 10.0000", " 13.0000")]), 2),
        (format!("A\n{LOW}"), format!("B\n{}", edited(LOW, &[later])), 2),
        (LOW.to_owned(), edited(LOW, &[later, ("97.0000", "53.0000")]), 2),
        (designated("26001A"), edited(&designated("26002A"), &[later]), 2),
        (
            format!("OBJECT A\n{}", designated("26001A")),
            format!("NAMED\n{}", edited(&designated("26001A"), &[later])),
            1,
        ),
        (format!("ISS\n{LOW}"), format!("ISS (ZARYA)\n{}", edited(LOW, &[later])), 1),
        // A tenth of a day is 1.555 revolutions.
        (LOW.to_owned(), edited(LOW, &[("26117.0", "26117.1"), (" 10.0000", "209.8000")]), 1),
    ];
    for (first, second, satellites) in pairs {
        assert_eq!(
            alps(format!("{first}{second}")).json("evaluate")["flying"],
            satellites,
            "{first}{second}"
        );
    }
}

#[test]
fn two_exports_are_two_fleets() {
    let export = |keys: &str| {
        let design =
            [PAPER, &orbit("o", 60, "count = 3"), &link("Maine", 0.5, ""), "[simulation]\n", keys]
                .concat();
        Case::new(design).text("export --to tle")
    };
    let first = export("start = 2026-04-27");
    for (keys, satellites) in [
        ("start = 2026-04-27\nseed = 2", 6),
        ("start = 2026-04-25\nseed = 2", 6),
        ("start = 2026-04-27", 3),
    ] {
        assert_eq!(
            alps(first.clone() + &export(keys)).json("evaluate")["flying"],
            satellites,
            "{keys}"
        );
    }
}

#[test]
fn of_a_history_the_set_nearest_a_given_start_is_flown() {
    let history =
        ["26087.0", "26117.0", "26147.0"].map(|epoch| edited(LOW, &[("26117.0", epoch)])).concat();
    assert_eq!(windows(&alps(history).json("passes")), windows(&alps(LOW).json("passes")));
}

#[test]
fn a_stated_decay_ends_a_satellite_and_one_note_tells_of_all() {
    let decaying = |number: u32, date: &str| {
        let mut set = omm("2026-04-27T00:00:00");
        set.extend([("DECAY_DATE", json!(date)), ("NORAD_CAT_ID", json!(number))]);
        set
    };
    let morning = Case::new(problem("lat = 47, lon = 9", "2026-04-27", "12 h")).with("sets", LOW);
    let before_noon = windows(&morning.json("passes"));
    let sets: Vec<_> = (1..=30)
        .map(|number| decaying(number, "2026-04-20"))
        .chain([decaying(31, "2026-04-27 12:00:00")])
        .collect();
    let case = alps(as_json(&sets));
    assert_eq!(before_noon.len(), 2);
    assert_windows(windows(&case.json("passes")), &before_noon, 0.002);
    let report = case.fails(
        "evaluate",
        0,
        &["30 satellites have decayed", "LOW (31) decays at 2026-04-27T12:00"],
    );
    assert_eq!(
        list(&report["notes"]).iter().filter(|note| note.to_string().contains("decay")).count(),
        2
    );
}

#[test]
fn a_node_that_looks_like_a_time_points_to_ltan() {
    let plane = fixed_plane("p", 98, "phases = [0]").replace("node = 0", "node = '10:30'");
    Case::new([PAPER, &plane, &link("Maine", 0.5, "")].concat()).fails(
        "passes",
        0,
        &["10.5°", "ltan = \"10:30\""],
    );
}

#[test]
fn a_sets_lines_may_be_fields_of_json_or_of_a_sheet() {
    let (first, second) = LOW.trim().split_once('\n').unwrap();
    let wrapped =
        json!({ "data": { "member": [{ "name": "A", "line1": first, "line2": second }] } });
    let expected = windows(&alps(LOW).json("passes"));
    for sets in [wrapped.to_string(), format!("name,tle_line1,tle_line2\nA,{first},{second}")] {
        assert_windows(windows(&alps(sets).json("passes")), &expected, 1e-6);
    }
}

#[test]
fn a_designs_exported_elements_fly_as_the_design_does() {
    let fleet = problem("lat = 47, lon = 9", "2026-04-27", "1 d");
    let planes = fixed_plane("a", 53, "phases = [0, 100, 200]");
    let designed = Case::new(format!("{}{planes}", fleet.split("[[fleet]]").next().unwrap()));
    let elements = designed.text("export --to elements");
    assert_windows(
        windows(&alps(elements).json("passes")),
        &windows(&designed.json("passes")),
        0.5,
    );
}

#[test]
fn a_spare_is_named_and_can_be_left_out() {
    let row =
        |(k, a_km): (usize, u32)| format!("S{k},2026-04-27T00:00:00,{a_km},0,53,0,0,{}\n", 30 * k);
    let table = |axes: &[u32]| -> String {
        let rows = axes.iter().copied().enumerate().map(row).collect::<String>();
        format!("name,epoch,a_km,e,i_deg,raan_deg,argp_deg,M_deg\n{rows}")
    };
    let (serving, all) = (table(&[7158; 9]), table(&[[7158; 9].as_slice(), &[6900]].concat()));
    let notes = alps(&all).json("passes")["notes"].to_string();
    assert!(notes.contains("S9 (522 km)"), "{notes}");
    let kept =
        problem("lat = 47, lon = 9", "2026-04-27", "1 d") + "altitude = ['770 km', '790 km']";
    let found = windows(&Case::new(kept).with("sets", all).json("passes"));
    assert_windows(found, &windows(&alps(serving).json("passes")), 1e-6);
}

#[test]
fn an_almanac_and_an_ephemeris_are_refused_by_name() {
    let almanac = "**** Week 300 almanac for PRN-02 ****\nID: 02\nTime of Applicability(s): 4096.0";
    alps(almanac).fails("passes", 2, &["almanac"]);
    alps("CCSDS_OEM_VERS = 2.0\nOBJECT_NAME = A").fails("passes", 2, &["ephemeris"]);
}
