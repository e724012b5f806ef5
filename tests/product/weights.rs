//! The weights of a region, from each kind of file.

use std::io::Cursor;

use serde_json::json;
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

use crate::support::*;

fn problem(region: &str) -> String {
    format!(
        "orbit = [{{ name = 'a', altitude = '800 km', inclination = 50 }}]
        service = [{{ region = {{ {region} }}, across = 'mean', availability = 0.01 }}]"
    )
}

fn mean(case: &Case) -> f64 {
    number(predicted(&case.json("evaluate --mix a=5"), 0))
}

fn at_latitude(lat_deg: f64) -> f64 {
    mean(&Case::new(problem(&format!("lat = [{lat_deg}, {lat_deg}]"))))
}

/// Three to one, at 45° and 15° north.
fn expected() -> f64 {
    0.75 * at_latitude(45.0) + 0.25 * at_latitude(15.0)
}

fn from_file(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Case {
    Case::new(problem(&format!("file = '{name}'{keys}"))).with(name, content)
}

#[test]
fn points_count_by_the_column_that_is_named() {
    let sheets = [
        ("lat,lon,weight,People\n45,0,1,30\n15,7,5,10\n80,0,9,0", ", weight = 'people'"),
        ("Lat;Lon;Pop (millions)\n45,0;0;1,5\n15,0;7;0,5", ", weight = 'Pop'"),
        ("45,0,3\n15,7,1", ", weight = 'n', columns = ['lat', 'lon', 'n']"),
    ];
    for (sheet, keys) in sheets {
        assert!((mean(&from_file("p.csv", sheet, keys)) - expected()).abs() < 1e-8, "{sheet}");
    }
    let refused = |sheet: &str, says: &str| {
        from_file("p.csv", sheet, ", weight = 'people'").fails("evaluate --mix a=1", 2, &[says]);
    };
    refused("lat,lon,people\n45,0,-3", "negative");
    refused("lat,lon,people\n45,0,\n15,0,1", "weight");
    refused("lat,lon,people\n45,0,0", "every weight is zero");
    refused("lat,lon,folk\n45,0,1", "weight");
}

#[test]
fn a_feature_spreads_its_weight_over_its_area_however_large_that_is() {
    let area = |lat: f64, width: f64, people: u32| {
        let (south, north) = (lat - 0.05, lat + 0.05);
        let ring = json!([[0, south], [width, south], [width, north], [0, north], [0, south]]);
        let geometry = json!({ "type": "Polygon", "coordinates": [ring] });
        json!({ "type": "Feature", "properties": { "POP": people }, "geometry": geometry })
    };
    let features = [area(45.0, 0.2, 300), area(15.0, 9.0, 100)];
    let map = json!({ "type": "FeatureCollection", "features": features }).to_string();
    assert!((mean(&from_file("m.geojson", &map, ", weight = 'pop'")) - expected()).abs() < 1e-5);
    from_file("m.geojson", &map, ", weight = 'pops'").fails("evaluate --mix a=1", 2, &["POP"]);
}

fn geotiff(model_type: u16) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(2, 2).unwrap();
    let tags = image.encoder();
    tags.write_tag(Tag::ModelPixelScaleTag, &[30.0, 30.0, 0.0][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, -30.0, 60.0, 0.0][..]).unwrap();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &[1, 1, 0, 1, 1024, 0, 1, model_type][..]).unwrap();
    tags.write_tag(Tag::GdalNodata, "-3.40282e+38").unwrap();
    image.write_data(&[2.0, 1.0, -3.402_82e38, 1.0]).unwrap();
    bytes.into_inner()
}

#[test]
fn a_grid_has_its_values_as_the_weights_of_its_cells_centres() {
    let cells = "cellsize 30\nNODATA_value -9\n2 1\n-9 1\n";
    let grids = [
        format!("ncols 2\nnrows 2\nxllcorner -30\nyllcorner 0\n{cells}").into_bytes(),
        format!("NCOLS 2\r\nNROWS 2\r\nXLLCENTER -15\r\nYLLCENTER 15\r\n{cells}").into_bytes(),
        geotiff(2),
    ];
    for grid in grids {
        assert!((mean(&from_file("grid", grid, "")) - expected()).abs() < 1e-8);
    }
    let refused = |grid: Vec<u8>, says: &str| {
        from_file("grid", grid, "").fails("evaluate --mix a=1", 2, &[says]);
    };
    refused(geotiff(1), "EPSG:4326");
    refused(geotiff(2)[..40].to_vec(), "cannot be read");
    refused(format!("ncols 2\nnrows 2\nxllcorner 4e5\nyllcorner 5e6\n{cells}").into(), "EPSG:4326");
    refused(format!("ncols 2\nnrows 3\nxllcorner 0\nyllcorner 0\n{cells}").into(), "do not fill");
}
