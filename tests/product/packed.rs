//! Archives, workbooks and shapefiles, made for the tests.

use std::io::{Cursor, Write};

use itertools::Itertools;
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::record::EsriShape;

pub fn zipped(members: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet is given as CSV. A number with a % is stored as a share, and one after a = as a
/// formula without a result.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    edited_workbook(sheets, &[])
}

/// With some pieces of its XML replaced by others.
pub fn edited_workbook(sheets: &[(&str, &str)], edits: &[(&str, &str)]) -> Vec<u8> {
    let mut members = workbook_members(sheets);
    for (old, new) in edits {
        assert!(members.iter().any(|(_, content)| content.contains(old)), "{old}");
        members.iter_mut().for_each(|(_, content)| *content = content.replace(old, new));
    }
    zipped(&members.iter().map(|(name, content)| (name.as_str(), content)).collect_vec())
}

fn workbook_members(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |row: usize, (text, column): (&str, char)| match (
        text.strip_suffix('%').map(str::parse::<f64>),
        text,
    ) {
        (_, "") => String::new(),
        (Some(Ok(percent)), _) => {
            format!("<c r='{column}{row}' s='1'><v>{}</v></c>", percent / 100.0)
        }
        _ if text.parse::<f64>().is_ok() => format!("<c r='{column}{row}'><v>{text}</v></c>"),
        _ if text.starts_with('=') => format!("<c r='{column}{row}'><f>{}</f></c>", &text[1..]),
        _ => format!("<c r='{column}{row}' t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |(line, row): (&str, usize)| {
        format!(
            "<row r='{row}'>{}</row>",
            line.split(',').zip('A'..).map(|each| cell(row, each)).join("")
        )
    };
    let numbered = || sheets.iter().zip(1..);
    let listed = numbered()
        .map(|((name, _), k)| format!("<sheet name='{name}' sheetId='{k}' r:id='r{k}'/>"))
        .join("");
    let links = numbered()
        .map(|(_, k)| {
            format!(
                "<Relationship Id='r{k}' Type='{OFFICE}/worksheet' Target='worksheets/{k}.xml'/>"
            )
        })
        .join("");
    let mut members = vec![
        (
            "_rels/.rels".to_owned(),
            format!(
                "<Relationships><Relationship Id='r' Type='{OFFICE}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r='{OFFICE}'><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml".into(),
            "<styleSheet><cellXfs><xf numFmtId='0'></xf><xf numFmtId='10'></xf></cellXfs></styleSheet>".into(),
        ),
    ];
    members.extend(numbered().map(|((_, rows), k)| {
        (
            format!("xl/worksheets/{k}.xml"),
            format!(
                "<worksheet><sheetData>{}</sheetData></worksheet>",
                rows.lines().zip(1..).map(row).join("")
            ),
        )
    }));
    members
}

/// The .shp, .shx and .dbf files of shapes with a NAME and a MIN_ELEV each.
pub fn shapefile(features: &[(impl EsriShape, &str, f64)]) -> Vec<(&'static str, Vec<u8>)> {
    let folder = tempfile::tempdir().unwrap();
    let table = TableWriterBuilder::new()
        .add_character_field("NAME".try_into().unwrap(), 20)
        .add_numeric_field("MIN_ELEV".try_into().unwrap(), 8, 2);
    let mut writer = shapefile::Writer::from_path(folder.path().join("map.shp"), table).unwrap();
    for (shape, name, mask_deg) in features {
        let mut record = Record::default();
        record.insert("NAME".into(), FieldValue::Character(Some((*name).into())));
        record.insert("MIN_ELEV".into(), FieldValue::Numeric(Some(*mask_deg)));
        writer.write_shape_and_record(shape, &record).unwrap();
    }
    drop(writer);
    ["map.shp", "map.shx", "map.dbf"]
        .map(|name| (name, std::fs::read(folder.path().join(name)).unwrap()))
        .into()
}

pub fn kml(placemarks: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<kml xmlns='http://www.opengis.net/kml/2.2'><Document><Folder><name>All</name>\n{placemarks}</Folder></Document></kml>"
    )
}
