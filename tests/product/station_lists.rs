//! Stations from the lists that people have. Satellites fly over the equator, where p has a closed
//! form.

use std::f64::consts::PI;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::packed::*;
use crate::support::*;

const RING: &str =
    "earth = 'sphere'\n[[orbit]]\nname = 'ring'\naltitude = '2000 km'\ninclination = 0\n";

fn ring_chance(lat_deg: f64, mask_deg: f64, height_km: f64) -> f64 {
    let mask_rad = mask_deg.to_radians();
    let cap_rad = ((6371.0 + height_km) * mask_rad.cos() / 8371.0).acos() - mask_rad;
    (cap_rad.cos() / lat_deg.to_radians().cos()).acos() / PI
}

fn listed(keys: &str, service: &str, file: impl AsRef<[u8]>) -> Case {
    let import = format!("[import]\nstations = {{ file = 'sites'{keys} }}\n");
    Case::new(format!("{RING}{import}[[service]]\navailability = 0.5\n{service}"))
        .with("sites", file)
}

fn chance(case: &Case, says: &[&str]) -> Value {
    case.fails("visibility", 0, says)["visibility"][0]["p"].clone()
}

#[track_caller]
fn assert_hill(keys: &str, file: impl AsRef<[u8]>, mask_deg: f64, height_km: f64, says: &[&str]) {
    assert_near(
        &chance(&listed(keys, "stations = 'Hill'", file), says),
        ring_chance(10.0, mask_deg, height_km),
        1e-8,
    );
}

#[test]
fn a_column_that_plainly_holds_a_mask_or_a_height_is_read() {
    for title in
        ["Min_Elevation_Angle_deg", "minElev", "ELEV_MASK", "min_horizon", "Cut-off angle (°)"]
    {
        assert_hill(
            "",
            format!("name,lat,lon,{title}\nHill,10,11,25\nDale,0,0,n/a\n"),
            25.0,
            0.0,
            &["as min_elevation", "n/a"],
        );
    }
    assert_hill(
        "",
        "Gateway name,site_lat,site_lon,altitude_ft\nHill,10,11,10000\n",
        10.0,
        3.048,
        &[],
    );
    assert_hill(
        "",
        "name,lat,lon,height,mask\n,deg S,deg,km,deg\nHill,10,11,3,25\nSource: us\n",
        25.0,
        3.0,
        &["line 4"],
    );
}

#[test]
fn a_column_that_only_may_is_warned_of_with_the_line_that_settles_it() {
    let sheet = "name,lat,lon,Elevation\nHill,10,11,25\n";
    let lines =
        ["columns = { min_elevation = \"Elevation\" }", "columns = { height = \"Elevation (m)\" }"];
    assert_hill("", sheet, 10.0, 0.0, &["warning", lines[0], lines[1]]);
    assert_hill(&format!(", {}", lines[0]), sheet, 25.0, 0.0, &[]);
    assert_hill(&format!(", {}", lines[1]), sheet, 10.0, 0.025, &[]);
    let settled =
        listed(", columns = { min_elevation = '', height = '' }", "stations = 'Hill'", sheet);
    assert!(!settled.run("visibility").stderr.contains("warning"));
    assert_hill(
        "",
        "name,lat,lon,min_el_uplink,min_el_downlink\nHill,10,11,25,5\n",
        10.0,
        0.0,
        &["`min_el_uplink` was skipped, but"],
    );
    assert_hill(
        ", columns = { min_elevation = 'Maske' }",
        sheet,
        10.0,
        0.0,
        &["no column has the title `Maske`"],
    );
}

#[test]
fn every_format_gives_the_same_station() {
    let point = json!({ "type": "Point", "coordinates": [371, 10, 3000] });
    let feature = json!({
        "type": "Feature",
        "properties": { "Name": "Hill", "lat": 0, "mask": 25 },
        "geometry": point,
    });
    let empty = json!({
        "type": "Feature",
        "properties": null,
        "geometry": { "type": "Point", "coordinates": [] },
    });
    let record = json!({
        "name": "Hill",
        "location": { "lat": 10, "lng": 11 },
        "altitude": 3000,
        "min_horizon": 25,
    });
    let pin = kml("<Placemark><name><![CDATA[Hill]]></name><ExtendedData><Data name='mask'><value>25</value></Data></ExtendedData>
        <Point><altitudeMode>absolute</altitudeMode><coordinates> 11, 10, 3000 </coordinates></Point></Placemark>");
    let sheet = "Our sites\n\nSite,Latitude,Longitude,Height (m),Mask\nHill,10,11,3000,25";
    let forms: [Vec<u8>; 9] = [
        json!({ "type": "FeatureCollection", "features": [empty, feature] }).to_string().into(),
        json!([record]).to_string().into(),
        json!({ "count": 1, "results": [record] }).to_string().into(),
        json!({ "Hill": { "lat": "10 N", "lon": 11, "height": "3 km", "mask": 25 } })
            .to_string()
            .into(),
        zipped(&[("doc.kml", pin.as_str()), ("files/icon.png", "")]),
        pin.into(),
        workbook(&[("Read me", "Nothing here"), ("Sites", sheet)]),
        zipped(&[("sites.csv", sheet), ("__MACOSX/._sites.csv", "")]),
        zipped(&shapefile(&[(shapefile::PointZ::new(11.0, 10.0, 3000.0, 0.0), "Hill", 25.0)])),
    ];
    forms.iter().for_each(|form| assert_hill("", form, 25.0, 3.0, &[]));
}

#[test]
fn a_workbook_is_read_as_it_is_shown() {
    let two = workbook(&[("Old", "name,lat,lon\nHill,50,0"), ("New", "name,lat,lon\nHill,10,11")]);
    listed("", "stations = 'Hill'", &two).fails(
        "visibility",
        2,
        &["`Old` and `New`", "layer = \"Old\""],
    );
    assert_hill(", layer = 'new'", two, 10.0, 0.0, &[]);
    let unworked = workbook(&[("Sites", "name,lat,lon,mask\n\nHill,10,11,=20+5")]);
    listed("", "stations = 'Hill'", unworked).fails("visibility", 2, &["sites/Sites:3", "=20+5"]);
    let needs =
        Case::new([PAPER, &orbit("polar", 90, ""), "[import]\nservices = 'needs'"].concat())
            .with("needs", workbook(&[("Needs", "Stations,Uptime target (%)\nMaine;London,99%")]));
    assert_eq!(needs.json("optimize --no-simulate")["satellites"], 18);
}

#[test]
fn a_file_of_another_format_is_refused_by_name() {
    let forms: [(Vec<u8>, &str); 8] = [
        (b"\xd0\xcf\x11\xe0name,lat,lon".into(), "xls"),
        (b"%PDF-1.7\nname,lat,lon\nHill,10,11\n".into(), "PDF"),
        (b"<!DOCTYPE html><html><pre>\nname,lat,lon\nHill,10,11\n</pre></html>".into(), "web page"),
        (b"<gpx><wpt lat='10' lon='11'/></gpx>".into(), "GPX"),
        (br#"{ "type": "Topology", "objects": {} }"#.into(), "TopoJSON"),
        (br#"{ "features": [{ "attributes": {} }] }"#.into(), "Esri JSON"),
        (zipped(&[("content.xml", "")]), "OpenDocument"),
        (zipped(&[("doc.kml", vec![b' '; 257 << 20])]), "limit of 256 MiB"),
    ];
    forms.iter().for_each(|(form, name)| {
        drop(listed("", "stations = 'Hill'", form).fails("visibility", 2, &[name]))
    });
    assert_hill("", "[2026] Our sites\nname,lat,lon\nHill,10,11\n", 10.0, 0.0, &[]);
}

#[test]
fn a_repeated_name_matters_only_where_it_is_used() {
    let sheet = "city,lat,lng\nHill,10,11\nHill,10,11\nNewtown,5,20\nNewtown,-15,140\n";
    assert_hill("", sheet, 10.0, 0.0, &[]);
    listed("", "stations = 'Newtown'", sheet).fails(
        "visibility",
        2,
        &["`Newtown@5N20E` and `Newtown@15S140E`"],
    );
    assert_near(
        &chance(&listed("", "stations = 'Newtown@15S140E'", sheet), &[]),
        ring_chance(15.0, 10.0, 0.0),
        1e-8,
    );
    let both = ring_chance(5.0, 10.0, 0.0) + ring_chance(15.0, 10.0, 0.0);
    assert_near(&chance(&listed("", "gateways = '*town'", sheet), &[]), both, 1e-8);
    listed("", "gateways = 'Old*'", sheet).fails("visibility", 2, &["no station matches `Old*`"]);
}

#[test]
fn gateways_that_are_out_of_sight_change_nothing() {
    // The user's arc and the near gateway's overlap by what 50° leaves of their two half widths.
    let far = (0..5000)
        .map(|k| format!("G{k},{},{}\n", k % 100 - 50, 100.0 + f64::from(k) / 50.0))
        .join("");
    let sheet = format!("name,lat,lon\nUser,0,0\nNear,0,50\n{far}");
    let case = listed("", "stations = 'User'\ngateways = '*'", sheet);
    let expected = ring_chance(0.0, 10.0, 0.0) - 50.0 / 360.0;
    assert_near(&chance(&case, &[]), expected, 1e-8);
    assert_near(
        simulated(&case.json("simulate --mix ring=1 --trials 4 --duration 100d"), 0),
        expected,
        2e-4,
    );
    let alone = case.read("sites").replace("Near,0,50\n", "");
    assert_eq!(chance(&case.with("sites", alone), &[]), 0.0);
}

#[test]
fn a_large_network_serves_the_union_of_its_arcs() {
    let sheet = format!(
        "name,lat,lon\n{}",
        (0..=300).map(|k| format!("G{k},0,{}\n", f64::from(k) / 10.0)).join("")
    );
    assert_near(
        &chance(&listed("", "gateways = 'G*'", sheet), &[]),
        ring_chance(0.0, 10.0, 0.0) + 30.0 / 360.0,
        1e-5,
    );
}

#[test]
fn a_skyline_may_reach_the_zenith() {
    let wall = "[stations]\nS = { lat = 10, lon = 0, horizon = [[0, 90], [179.99, 90], [180, 0], [359.99, 0]] }\n";
    let case = Case::new([RING, wall, &link("S", 0.5, "")].concat());
    assert_near(&chance(&case, &[]), ring_chance(10.0, 10.0, 0.0) / 2.0, 1e-4);
}

#[test]
fn a_shapefiles_code_page_order_and_unit_of_height_are_followed() {
    let spot = |lat_deg: f64| shapefile::PointZ::new(11.0, lat_deg, 10_000.0, 0.0);
    let mut files = shapefile(&[(spot(50.0), "????", 25.0), (spot(10.0), "Other", 25.0)]);
    // The index has 100 bytes of header, and 8 for each record.
    files[1].1[100..].rotate_left(8);
    // This is 東京 in Shift JIS.
    let name = files[2].1.windows(4).position(|bytes| bytes == b"????").unwrap();
    files[2].1[name..name + 4].copy_from_slice(&[0x93, 0x8c, 0x8b, 0x9e]);
    let system = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"],UNIT["Degree",0.0174532925199433]],
        VERTCS["MSL",UNIT["Foot",0.3048]]"#;
    files.push(("map.prj", system.into()));
    let mut by_driver = files.clone();
    by_driver[2].1[29] = 0x13;
    files.push(("map.cpg", "932".into()));
    for form in [files, by_driver] {
        let case = listed("", "stations = '東京'", zipped(&form));
        assert_near(&chance(&case, &[]), ring_chance(10.0, 25.0, 3.048), 1e-8);
    }
}
