//! Bad input gets its place, cause and fix, and nothing makes a reader panic.

use std::sync::LazyLock;

use orbitmix::{Design, Problem};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::packed::{shapefile, workbook};
use crate::support::*;

/// A good text, what replaces it, and the words that the error must have.
const FAULTS: &[(&str, &str, &[&str])] = &[
    ("availability = 0.99", "availability = 99.9", &["availability", "\"99.9%\""]),
    ("availability = 0.99", "availability = 0", &["zero"]),
    ("'6000 nmi'", "6000", &["altitude", "no unit", "km", "nmi"]),
    ("'6000 nmi'", "'6000 miles'", &["statute or nautical"]),
    ("'6000 nmi'", "'6,000 km'", &["comma"]),
    ("'6000 nmi'", "'50 km'", &["out of range"]),
    ("'6000 nmi'", "6000 nmi", &["quotes"]),
    ("inclination = 90", "inclinaton = 90", &["inclinaton", "did you mean `inclination`"]),
    ("inclination = 90", "inclination = nan", &["inclination"]),
    ("inclination = 90", "inclination = { from = 0, to = 90, step = 1e-9 }", &["limit of 100000"]),
    ("inclination = 90", "inclination = { from = 90, to = 0, step = 5 }", &["never reaches"]),
    ("name = 'polar'", "cost = -1\nname = 'polar'", &["cost", "negative"]),
    ("name = 'polar'", "count = 2.5\nname = 'polar'", &["whole"]),
    ("name = 'polar'", "count = 10\nper_plane = 4\nname = 'polar'", &["no multiple", "8 or 12"]),
    ("name = 'polar'", "max = 3\nmin = 5\nname = 'polar'", &["min = 5"]),
    ("name = 'polar'", "walker = '24/5/1'\nname = 'polar'", &["24/5/1", "divide"]),
    ("name = 'polar'", "walker = '24/3/3'\nname = 'polar'", &["from 0 to 2"]),
    ("name = 'polar'", "perigee = '500 km'\nname = 'polar'", &["cannot be combined"]),
    ("name = 'polar'", "earth = 'sphere'\nname = 'polar'", &["top of the file"]),
    ("\"London\"]", "\"Lodnon\"]", &["Lodnon", "`London`"]),
    ("\"London\"]", "\"Maine\"]", &["twice"]),
    ("lat = 45", "lat = 145", &["swapped"]),
    ("earth = 'sphere'", "format = 2\nfuture = 1", &["format 2", "newer"]),
    ("availability = 0.99", "max_latency = '1 h'\navailability = 0.99", &["deliver_to"]),
    (
        "availability = 0.99",
        "max_mean_outage = '2 h'\nmax_outage = '1 h'\navailability = 0.99",
        &["longer than max_outage"],
    ),
    (
        "availability = 0.99",
        "region = { lat = [-90, 90], spacing = 0.001 }\navailability = 0.99",
        &["grid points", "limit"],
    ),
    (
        "availability = 0.99",
        "region = { file = 'absent.json' }\navailability = 0.99",
        &["cannot read absent.json"],
    ),
];

#[test]
fn each_fault_is_pointed_at_with_its_fix() {
    let good = atlantic(0.99, "");
    for (old, new, says) in FAULTS {
        let line = good[..good.find(old).unwrap()].matches('\n').count() + 1;
        Case::new(good.replacen(old, new, 1)).fails(
            "optimize",
            2,
            &[says, &[format!("problem.toml:{line}:").as_str(), "help:"][..]].concat(),
        );
    }
}

#[test]
fn bad_designs_and_flags_are_refused() {
    let case = Case::shipped("worldwide")
        .with("newer.toml", "format = 9")
        .with("odd.toml", "format = 1\n[[group]]\norbit = 'polar'\nsatelites = 3");
    let faults: [(&str, &[&str]); 10] = [
        ("evaluate", &["no design", "--mix polar=12"]),
        ("evaluate --mix polr=3", &["`polar`"]),
        ("evaluate --mix polar=-3", &["whole number"]),
        ("evaluate --mix polar=3,polar=4", &["twice"]),
        ("evaluate --mix polar=2000000", &["limit"]),
        ("evaluate --design newer.toml", &["format 9"]),
        ("evaluate --design odd.toml", &["odd.toml:4", "satelites"]),
        ("simulate --mix polar=3 --duration 3", &["no unit"]),
        ("simulate --mix polar=90000 --duration 90yr --trials 900000", &["limit"]),
        ("optimize --objective launches", &["[[vehicle]]"]),
    ];
    faults.into_iter().for_each(|(line, says)| drop(case.fails(line, 2, says)));
}

#[test]
fn absurd_files_are_refused_by_a_stated_limit() {
    Case::new(format!("title = {}{}", "[".repeat(100_000), "]".repeat(100_000))).fails(
        "optimize",
        2,
        &["limit"],
    );
    Case::new(format!("{}x = 1", "a.".repeat(100_000))).fails("optimize", 2, &["limit"]);
    let huge = Case::new("");
    std::fs::File::create(huge.path("problem.toml")).unwrap().set_len(1 << 32).unwrap();
    huge.fails("optimize", 2, &["limit of 64 MiB"]);
    let fleet = [PAPER, &link("Maine", 0.9, ""), "[[fleet]]\nfile = 'sets'"].concat();
    for deep in ["[".repeat(100_000), "<omm>".repeat(100_000) + &"</omm>".repeat(100_000)] {
        Case::new(&fleet).with("sets", deep).fails("simulate", 2, &["limit"]);
    }
    let search = "[[orbit]]\nname = 'o'\naltitude = '900 km'\ninclination = { from = 1, to = 90, step = 0.01 }\nwalker = { max_satellites = 1000 }\n";
    Case::new([PAPER, search, &link("Maine", 0.9, "")].concat()).fails(
        "optimize",
        2,
        &["limit of 1000000"],
    );
}

const EVERY_FILE: &str = "[import]\nstations = 'stations'\nservices = 'services'\n[[fleet]]\nfile = 'tle'\n[[fleet]]\nfile = 'omm'
    [[orbit]]\nname = 'o'\naltitude = '900 km'\ninclination = 50\n[[service]]\navailability = 0.5\nregion = { file = 'outline' }";
const SAMPLES: [(&str, &str); 13] = [
    ("stations", "Title\nname;lat;lon;height (m)\na;45,5;\"70°30′W\";12\nb;1;2;3\n"),
    (
        "services",
        "name,stations,availability (%),max_wait,busy_hours,from\ns,a;b,99,3 min,13:00-17:00,2030-01-01\n",
    ),
    (
        "tle",
        "A\n1 T0001U          26117.00000000  .00000000  00000-0  00000-0 0  9998\n2 T0001  97.0000  40.0000 0002000   0.0000  10.0000 15.55000000    02\n",
    ),
    (
        "outline",
        r#"{"type":"Polygon","coordinates":[[[170,0],[-170,0],[-170,9],[170,9],[170,0]],[[175,2],[176,2],[176,3],[175,2]]]}"#,
    ),
    (
        "design",
        "format = 1\n[[group]]\norbit = 'o'\nsatellites = 6\nformations = [{ planes = 3, per_plane = 2, phasing = 'delta', walker_f = 1 }]\n",
    ),
    (
        "omm",
        "EPOCH = 2026-04-27T00:00:00\nMEAN_MOTION = 2.0\nECCENTRICITY = 0.7\nINCLINATION = 63\nRA_OF_ASC_NODE = 1\nARG_OF_PERICENTER = 2\nMEAN_ANOMALY = 3\nBSTAR = 0\n",
    ),
    (
        "omm",
        "EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR,NORAD_CAT_ID\n2026-04-27,15,0,63,1,2,3,0,A0001\n",
    ),
    (
        "omm",
        r#"[{"EPOCH":"2026-04-27","MEAN_MOTION":"15","ECCENTRICITY":0,"INCLINATION":63,"RA_OF_ASC_NODE":1,"ARG_OF_PERICENTER":2,"MEAN_ANOMALY":3,"BSTAR":0}]"#,
    ),
    (
        "omm",
        "<omm><EPOCH>2026-04-27</EPOCH><MEAN_MOTION>15</MEAN_MOTION><ECCENTRICITY>0</ECCENTRICITY><INCLINATION>6</INCLINATION><RA_OF_ASC_NODE>1</RA_OF_ASC_NODE><ARG_OF_PERICENTER>2</ARG_OF_PERICENTER><MEAN_ANOMALY>3</MEAN_ANOMALY><BSTAR>0</BSTAR></omm>",
    ),
    (
        "stations",
        "<kml><Placemark><name>a</name><Data name='min_el'><value>5</value></Data><Point><coordinates>1,2,3</coordinates></Point></Placemark><Placemark><name>b</name><Point><coordinates>4,5</coordinates></Point></Placemark></kml>",
    ),
    (
        "stations",
        r#"{"all":[{"name":"a","at":{"x":[1]},"lat":1,"lon":2,"alt":3},{"name":"b","lat":"4 N","lon":5}]}"#,
    ),
    (
        "outline",
        "<kml><Placemark><LineString><coordinates>170,0 -170,9 -170,80</coordinates></LineString></Placemark></kml>",
    ),
    (
        "outline",
        r#"{"type":"MultiLineString","coordinates":[[[170,0],[-170,0],[400,9]],[[1,2],[1,2]]]}"#,
    ),
];

static BINARY_SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let corners = [(0.0, 0.0), (0.0, 9.0), (9.0, 9.0)].map(|(x, y)| shapefile::Point::new(x, y));
    let outline = shapefile::Polygon::new(shapefile::PolygonRing::Outer(corners.into()));
    [
        shapefile(&[(outline, "A", 5.0)]),
        vec![("book", workbook(&[("Sites", "name,lat,lon\na,1,2")]))],
    ]
    .concat()
});

/// Places in a text, each with how much to cut there and what to put in.
fn edits() -> impl Strategy<Value = Vec<(prop::sample::Index, usize, Vec<u8>)>> {
    let pieces = [
        "",
        "\n",
        "\"",
        "'",
        "[",
        "]",
        "{",
        "}",
        ",",
        ";",
        "-",
        "0",
        "9",
        "99999999999999999999",
        "1e308",
        "nan",
        "é",
        "°",
        "“",
        "\u{2212}",
        "=",
        "<",
        " ",
        "/",
        ":",
        ".",
    ];
    let piece = prop_oneof![4 => prop::sample::select(pieces.to_vec()).prop_map(|text| text.as_bytes().to_vec()), 1 => prop::collection::vec(any::<u8>(), 0..4)];
    prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, piece), 1..4)
}

fn edited(text: &[u8], edits: Vec<(prop::sample::Index, usize, Vec<u8>)>) -> Vec<u8> {
    edits.into_iter().fold(text.to_vec(), |mut bytes, (at, cut, piece)| {
        let at = at.index(bytes.len());
        bytes.splice(at..(at + cut).min(bytes.len()), piece);
        bytes
    })
}

/// Either it reads, or the error has a cause and a fix and can be shown.
fn assert_handled<T>(outcome: Result<T, orbitmix::InputError>) -> Option<T> {
    outcome
        .inspect_err(|error| {
            assert!(
                !error.cause().is_empty()
                    && !error.fix().is_empty()
                    && error.to_string().contains("help:")
            )
        })
        .ok()
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_damage_to_a_problem_makes_it_panic(which in prop::sample::select(vec!["programme", "telephone", "arctic", "dispersal", "iridium-like"]), edits in edits()) {
        let text = std::fs::read_to_string(in_repository(&format!("problems/{which}.toml"))).unwrap();
        let code: String = text.lines().map(|line| line.split('#').next().unwrap().trim().to_owned() + "\n").collect();
        assert_handled(Problem::from_toml(&String::from_utf8_lossy(&edited(code.as_bytes(), edits))));
    }

    #[test]
    fn no_damage_to_a_shapefile_or_a_workbook_makes_it_panic(which in 0..4usize, at in any::<prop::sample::Index>(), byte in any::<u8>()) {
        let mut files = BINARY_SAMPLES.clone();
        *at.get_mut(&mut files[which].1) = byte;
        let problem = orbit("o", 50, "") + "[import]\nstations = 'book'\n[[service]]\navailability = 0.5\nregion = { file = 'map.shp', spacing = 30 }";
        let case = files.iter().fold(Case::new(problem), |case, (name, bytes)| case.with(name, bytes));
        let is_read = assert_handled(Problem::load(case.path("problem.toml"))).is_some();
        prop_assert!(is_read || files != *BINARY_SAMPLES);
    }

    #[test]
    fn no_damage_to_another_file_makes_it_panic((name, text) in prop::sample::select(SAMPLES.to_vec()), edits in edits()) {
        let whole = SAMPLES[..6].iter().fold(Case::new(EVERY_FILE), |case, (name, text)| case.with(name, text)).with(name, text);
        prop_assert!(Problem::load(whole.path("problem.toml")).is_ok());
        let case = whole.with(name, edited(text.as_bytes(), edits));
        assert_handled(Problem::load(case.path("problem.toml")));
        if let Some(design) = assert_handled(Design::load(case.path("design"))).filter(|_| name == "design") {
            let problem = Problem::from_toml(&[PAPER, &orbit("o", 50, ""), &link("Maine", 0.5, "")].concat()).unwrap();
            prop_assert!(orbitmix::evaluate(&problem, &design).map_or_else(|error| matches!(error, orbitmix::Error::Input(_)), |report| report.satellites.is_some()));
        }
    }
}
