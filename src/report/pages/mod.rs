//! Each kind of result as a page of blocks, and as CSV records.

pub mod calendar;
mod comparison;
mod data;
mod design;
mod details;
mod gaps;
mod headline;
mod intervals;
mod listings;
mod manifest;
mod motion;
mod outages;
mod schedule;
mod services;
mod side_by_side;
pub mod spacecraft;
mod sweep;
mod verdicts;

use serde::Serialize;

use super::Block;
use crate::report::csv::Records;
use crate::setting::{Naming, Setting};
use crate::text::{duration, percent, significant};

/// Past so many rows a table shows only the ones that matter most, unless all are asked for.
const USUAL_ROWS: usize = 25;

/// How much of a result a page shows.
#[derive(Clone, Copy)]
pub enum Extent {
    /// The rows and tables that matter most. Its footnotes name the setting that shows the rest.
    Brief(Naming),
    All,
}

impl Extent {
    fn is_all(self) -> bool {
        matches!(self, Self::All)
    }

    /// How many rows are shown, where a brief page has room for so many.
    fn rows(self, brief: usize) -> usize {
        if self.is_all() { usize::MAX } else { brief }
    }

    fn left_out(self, shown: usize, total: usize, which: &str) -> String {
        match self {
            Self::Brief(naming) if shown < total => {
                format!(
                    "These are {which} {shown} of {total}; {} shows every one. ",
                    naming.of(Setting::All)
                )
            }
            _ => String::new(),
        }
    }
}

/// A result that can be shown in every format. Serialised, it is its JSON.
pub trait Page: Serialize {
    fn blocks(&self, extent: Extent) -> Vec<Block>;

    fn records(&self) -> Records<'_>;

    fn notes(&self) -> &[String];
}

fn titled(title: &Option<String>, blocks: impl IntoIterator<Item = Option<Block>>) -> Vec<Block> {
    title.iter().cloned().map(Block::Title).chain(blocks.into_iter().flatten()).collect()
}

fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| super::NO_FIGURE.to_owned(), show)
}

fn or_blank<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

fn time(seconds: Option<f64>) -> String {
    or_dash(seconds, duration)
}

/// A share that is no availability, so that a tenth of a percent is fine enough.
fn rough_percent(share: f64) -> String {
    match share {
        0.0 => "0%".to_owned(),
        share if share > 0.999 => percent(share),
        share if share < 0.001 => format!("{}%", significant(100.0 * share)),
        share => format!("{:.1}%", 100.0 * share),
    }
}

/// A share of deployments or missions that is held against a least one, and so is rounded down.
fn share_meeting(share: f64) -> String {
    let thousandths = (1e3 * share * (1.0 + 1e-12)).floor();
    rough_percent(if (1.0..999.0).contains(&thousandths) { thousandths / 1e3 } else { share })
}

/// A margin with its sign: "+4.2%".
pub fn margin(margin: f64) -> String {
    if (0.0..1e-12).contains(&margin) {
        "0%".to_owned()
    } else if margin.abs() < 0.001 {
        format!("{}{}%", if margin < 0.0 { "-" } else { "+" }, significant(100.0 * margin.abs()))
    } else {
        format!("{:+.1}%", 100.0 * margin)
    }
}
