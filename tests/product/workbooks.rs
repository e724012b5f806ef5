//! A workbook is read as a spreadsheet program shows it. Each is held to the same table as CSV.

use serde_json::Value;

use crate::packed::*;
use crate::support::*;

const SITES: &str = "name,lat,lon\nA,45,10\nB,33,20";

fn with_stations(file: impl AsRef<[u8]>) -> Case {
    let problem =
        format!("import.stations = 'sites'\n{}{}", orbit("a", 30, ""), link("A-B", 0.5, ""));
    Case::new(problem).with("sites", file)
}

fn visibility(file: impl AsRef<[u8]>) -> Value {
    with_stations(file).json("visibility")["visibility"].clone()
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let merge = ("</sheetData>", "</sheetData><mergeCells><mergeCell ref='D2:D3'/></mergeCells>");
    let sheet = "name,lat,lon,min_elevation\nA,45,10,25\nB,33,20,";
    let merged = visibility(edited_workbook(&[("S", sheet)], &[merge]));
    assert_eq!(merged, visibility(format!("{sheet}25")));
    assert_ne!(merged, visibility(sheet));
}

#[test]
fn a_hemisphere_in_the_number_format_counts() {
    let format = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0.0\\S'/></numFmts>";
    let edits = [("<styleSheet>", format), ("'10'", "'164'"), ("r='B3'", "r='B3' s='1'")];
    let southern = visibility(edited_workbook(&[("S", SITES)], &edits));
    assert_eq!(southern, visibility(SITES.replace("33", "-33")));
    assert_ne!(southern, visibility(SITES));
}

#[test]
fn a_zero_that_stands_in_for_a_formulas_result_is_refused() {
    let sheets = [("S", "name,lat,lon\nA,45,10\nB,=B2-12,20")];
    let zero = ("</f>", "</f><v>0</v>");
    let unworked = ("</sheets>", "</sheets><calcPr fullCalcOnLoad='1'/>");
    with_stations(edited_workbook(&sheets, &[zero, unworked])).fails(
        "visibility",
        2,
        &["=B2-12", "recalculate"],
    );
    assert_eq!(visibility(edited_workbook(&sheets, &[zero])), visibility(SITES.replace("33", "0")));
}

#[test]
fn a_visible_sheet_goes_first_and_hidden_rows_are_noted() {
    let sheets = [("Old", "name,lat,lon\nA,0,0\nB,0,1"), ("New", SITES)];
    let edits =
        [("name='Old'", "name='Old' state='hidden'"), ("<row r='3'", "<row r='3' hidden='1'")];
    let report = with_stations(edited_workbook(&sheets, &edits)).json("visibility");
    assert_eq!(report["visibility"], visibility(SITES));
    assert!(
        report["notes"].to_string().contains("1 hidden row, read like the others: 3"),
        "{report}"
    );
}

#[test]
fn one_long_text_merged_down_many_rows_is_refused_by_the_limit() {
    let sheet =
        format!("name,lat,lon,remark\nA,45,10,{}{}", "x".repeat(100_000), "\nB,33,20".repeat(1000));
    let merge =
        ("</sheetData>", "</sheetData><mergeCells><mergeCell ref='D2:D1000'/></mergeCells>");
    with_stations(edited_workbook(&[("S", &sheet)], &[merge])).fails("visibility", 2, &["64 MiB"]);
}

#[test]
fn a_sheet_with_more_columns_than_a_spreadsheet_has_is_refused() {
    let wide =
        |columns: usize| SITES.replacen("lon", &format!("lon{}", ",".repeat(columns - 3)), 1);
    assert_eq!(visibility(wide(16_384)), visibility(SITES));
    with_stations(wide(16_385)).fails("visibility", 2, &["columns", "16384"]);
}
