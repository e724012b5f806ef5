//! Tables of rows: CSV and workbooks, and what their columns mean.

mod choice;
pub mod columns;
mod hemispheres;
mod number_format;
pub mod rows;
pub mod sheet;
pub mod titles;
pub mod workbook;
