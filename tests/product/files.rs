//! Spreadsheets, as people save them.

use serde_json::json;

use crate::support::*;

fn imported(import: &str) -> String {
    format!(
        "earth = 'sphere'\nmin_elevation = 7.5\n[import]\n{import}\n{}{}",
        orbit("polar", 90, ""),
        link("Maine-Penzancé", 0.999, "")
    )
}

fn utf_16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn a_sheet_of_stations_reads_the_same_however_it_is_saved() {
    let clean = "name,lat,lon\nMaine,45,-70\nPenzancé,51,-5\n";
    let forms: Vec<Vec<u8>> = vec![
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        utf_16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf_16(clean, u16::to_be_bytes),
        b"Name;Latitude;Longitude\r\nMaine;45,0;-70,0\r\nPenzanc\xe9;51,0;-5,0\r\n".into(),
        "Ground stations,,\n,,\nLON,LAT,Station\n-70,45,Maine\n\n-5,51,Penzancé\n,,\n".into(),
        "sep=;\nid;Site;Latitude (deg);lng;Owner\n1;Maine;45°00′N;290;us\n2;Penzancé;N 51;5 W;uk\n"
            .into(),
        "name, lat, lon, Height (ft)\n Maine , \"45.0\", \u{2212}70, 0\nPenzancé,51°,-5°,\n".into(),
        "name,lat (°N),lon (°W)\nMaine,45,70\nPenzancé,\"51,0\",5\n".into(),
        "name,lat (south negative),lon (west negative)\nMaine,45,-70\nPenzancé,51,-5\n".into(),
        ",name,lat (+S/-N),lon (W)\n0,Maine,-45,70°00′\n1,Penzancé,-51,5°\n".into(),
    ];
    for form in forms {
        let report = Case::new(imported("stations = 'sites.csv'"))
            .with("sites.csv", &form)
            .json("evaluate --mix polar=27");
        assert!(
            (number(predicted(&report, 0)) - 0.999_140_2).abs() < 1e-6,
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}

#[test]
fn columns_can_be_named_where_the_header_is_missing_or_foreign() {
    let forms = [
        ("['id', 'name', 'lat', 'lon']", "1,Maine,45,-70\n2,Penzancé,51,-5"),
        (
            "{ name = 'Ort', lat = 'Breite', lon = 'Länge' }",
            "Ort;Länge;Breite\nMaine;-70;45\nPenzancé;-5;51",
        ),
    ];
    for (columns, sheet) in forms {
        let case = Case::new(imported(&format!(
            "stations = {{ file = 'sites.csv', columns = {columns} }}"
        )))
        .with("sites.csv", sheet);
        assert_near(predicted(&case.json("evaluate --mix polar=27"), 0), 0.999_140_2, 1e-6);
    }
}

#[test]
fn an_ambiguous_sheet_is_refused_with_its_cause() {
    let faults: [(&str, &[&str]); 12] = [
        ("name,lat,,,lon,,\nMaine,45,0,N,70,0,W\n", &["`untitled 3`", "one cell"]),
        ("Maine,45,-70\n", &["header", "columns"]),
        ("name,lat,lon\nMaine,45,0,-70,0\n", &["sites.csv:2", "5 cells"]),
        ("name,lat,latitude,lon\nMaine,45,46,-70\n", &["both give lat"]),
        ("name,lat,lon,height\nMaine,45,-70,120\n", &["height", "no unit"]),
        ("name;lat;lon;height (m)\nMaine;45,5;-70;1.200\n", &["thousands"]),
        ("name,lat,lon,height (m)\nMaine,45,-70,\"1,408\"\n", &["comma", "thousands"]),
        ("name,lat,N/S,lon,E/W\nMaine,45,N,70,W\n", &["`N/S`", "one cell"]),
        ("name,lat deg,lat min,lon\nMaine,45,30,-70\n", &["`lat min`", "one cell"]),
        ("name,lat (dd.mm),lon\nMaine,45.30,-70\n", &["dd.mm", "decimal degrees"]),
        ("name,lat,lon\n\nMaine,-170,45\n", &["sites.csv:3", "swapped"]),
        (
            "name,lat,lon\nMaine,45,-70\nMaine,51,-5\n",
            &["2 stations are named `Maine`", "`Maine@45N70W` and `Maine@51N5W`"],
        ),
    ];
    for (sheet, says) in faults {
        Case::new(imported("stations = 'sites.csv'")).with("sites.csv", sheet).fails(
            "visibility",
            2,
            says,
        );
    }
}

#[test]
fn services_come_from_a_sheet_too() {
    let problem = [PAPER, &orbit("polar", 90, ""), "[import]\nservices = 'links.csv'"].concat();
    for sheet in [
        "Service,Stations,Availability (%),Paths,Notes\nsecond,\"Maine, London\",98,2,x\n",
        "station a;station b;availability;paths\nMaine;London;0,98;2\n",
    ] {
        assert_eq!(
            Case::new(&problem).with("links.csv", sheet).json("optimize --no-simulate")["satellites"],
            23
        );
    }
    let case = |sheet: &str| Case::new(&problem).with("links.csv", sheet);
    case("Stations,,Availability\nMaine,London,0.9\n").fails("visibility", 2, &["`untitled 2`"]);
    let busy = case("stations,availability,busy_hours\nMaine,0.9,\"[13, 17]\"\n")
        .json("simulate --mix polar=1 --trials 1");
    assert_eq!(busy["services"][0]["simulated"]["busy_hours"]["hours"], json!([[13.0, 17.0]]));
}

#[test]
fn a_station_named_with_a_separator_is_not_taken_for_a_link() {
    let case = |other: &str| {
        let sites = format!(
            "name,lat,lon\n\"Washington, DC\",38.9,-77\nWashington,47,-120\n{other},10,-70\n"
        );
        Case::new(
            orbit("polar", 90, "") + "[import]\nstations = 'sites.csv'\nservices = 'links.csv'",
        )
        .with("sites.csv", sites)
        .with(
            "links.csv",
            "stations,availability\n\"Washington, DC\",0.9\n\"Washington, DC; Washington\",0.9\n",
        )
    };
    let report = case("Caracas").json("visibility");
    let names: Vec<_> = list(&report["visibility"]).iter().map(|row| &row["service"]).collect();
    assert_eq!(names, ["Washington, DC", "Washington, DC-Washington"]);
    case("DC").fails("visibility", 2, &["links.csv:2", "also a list"]);
}

#[test]
fn a_problem_pasted_from_a_document_reads_as_typed() {
    let pasted = atlantic(0.999, "")
        .replace("lat = 45, lon = -70", "lat = 45°, lon = \u{2212}70°")
        .replace("'6000 nmi'", "“6\u{a0}000 NMI”");
    for form in [
        pasted.clone().into_bytes(),
        utf_16(&format!("\u{feff}{}", pasted.replace('\n', "\r\n")), u16::to_le_bytes),
    ] {
        assert_near(
            predicted(&Case::new(form).json("optimize --no-simulate"), 0),
            0.999_140_2,
            1e-6,
        );
    }
}

#[test]
fn no_output_goes_over_an_input_or_another_output_by_any_name() {
    let problem = atlantic(0.9, "");
    let case = Case::new(&problem);
    std::fs::create_dir(case.path("folder")).unwrap();
    case.fails("export --to schema -o folder/../problem.toml", 2, &["an input"]);
    case.fails("optimize --save y --html folder/../y", 2, &["design's file"]);
    assert_eq!(case.read("problem.toml"), problem);
}
