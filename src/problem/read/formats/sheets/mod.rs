//! Reads sheets, which are tables from CSV files and workbooks, and works out what their columns
//! mean.

mod choice;
pub mod columns;
mod hemispheres;
mod number_format;
pub mod rows;
pub mod sheet;
pub mod titles;
pub mod workbook;
