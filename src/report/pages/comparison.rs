//! The page of `compare` for orbit classes or vehicles, and the cells that it shares with `sweep`.

use itertools::Itertools;

use super::headline::{IN_SCOPE, claim, launches_and_cost, searched};
use super::{Extent, Page, margin, or_blank, or_dash, titled};
use crate::optimize::{Goal, Objective, StopReason};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::results::{Arrangement, MixEntry, Status};
use crate::study::trade::compare::{Compared, Ranked, Ranking};
use crate::study::trade::optimum::Optimum;
use crate::text::{counted, listed, money};

const UNPROVED: &str = "? marks a design that is not proved best.";
/// Longer names of a combination go one to a line.
const SHORT_NAMES: usize = 28;
const UNLOADED: &str = "A mix does not say how its launches are loaded; `optimize` lists them.";

impl Optimum {
    pub(crate) fn mix_text(&self, separator: &str) -> String {
        self.mix.iter().map(|entry| format!("{}={}", entry.orbit, entry.satellites)).join(separator)
    }

    pub(super) fn satellites_cell(&self) -> String {
        or_dash(self.satellites, |count| {
            format!("{count}{}", if self.status == Status::Feasible { "?" } else { "" })
        })
    }

    pub(super) fn cost_cell(&self, is_priced: bool) -> String {
        if is_priced { or_dash(self.cost, money) } else { String::new() }
    }

    pub(super) fn launches_cell(&self) -> String {
        or_blank(self.launches, |count| count.to_string())
    }

    pub(super) fn is_priced(&self) -> bool {
        self.cost != self.satellites.map(|count| count as f64)
    }

    pub(super) fn reason(&self) -> String {
        match self.status {
            Status::Infeasible => format!("ruled out by {}", listed(&self.ruled_out_by, 2)),
            Status::Unsolved if self.stopped == Some(StopReason::TimeLimit) => {
                "no design in the time limit".to_owned()
            }
            Status::Unsolved => "no design was found".to_owned(),
            _ => listed(&self.binding, 2),
        }
    }

    pub(super) fn record(&self, head: &impl serde::Serialize) -> csv::Record {
        let mut record = csv::record(head);
        record.insert("mix".into(), self.mix_text(",").into());
        record
    }
}

pub fn arrangements(mix: &[MixEntry]) -> String {
    mix.iter().map(|entry| <&str>::from(entry.phasing)).unique().join(" + ")
}

pub fn planes(mix: &[MixEntry]) -> String {
    let of = |entry: &MixEntry| match entry.phasing {
        Arrangement::Slot => 0,
        _ if entry.ltan.is_some() || entry.ltdn.is_some() => {
            entry.planes_per_group.unwrap_or(1).into()
        }
        _ => entry.groups * u64::from(entry.planes_per_group.unwrap_or(1)),
    };
    let has_slots = mix.iter().any(|entry| entry.phasing == Arrangement::Slot);
    or_blank(mix.first(), |_| (mix.iter().map(of).sum::<u64>() + u64::from(has_slots)).to_string())
}

pub fn footnote<'a>(mut optima: impl Iterator<Item = &'a Optimum> + Clone) -> String {
    let unproved =
        optima.clone().any(|optimum| optimum.status == Status::Feasible).then_some(UNPROVED);
    unproved
        .into_iter()
        .chain(optima.any(|optimum| optimum.launches.is_some()).then_some(UNLOADED))
        .join(" ")
}

/// The answer where no search has a design. Running out of time rules nothing out.
pub fn no_design<'a>(option: &str, mut optima: impl Iterator<Item = &'a Optimum>) -> String {
    if optima.all(|optimum| optimum.status == Status::Infeasible) {
        format!("Infeasible: no {option} has a design {IN_SCOPE}.")
    } else {
        "Unsolved: no design was found, though one may exist.".into()
    }
}

impl Ranking {
    fn answer(&self, is_priced: bool) -> String {
        let best = &self.options[0].optimum;
        let Some(count) = best.satellites else {
            return no_design("combination", self.options.iter().map(|each| &each.optimum));
        };
        let cost = if is_priced { best.cost } else { None };
        let what =
            counted(count, "satellite") + &launches_and_cost(best.launches.unwrap_or(0), cost);
        // A search that ran out of time has shown nothing about its option.
        let mut alone = self.options.iter().filter(|each| each.offered().len() == 1);
        let alone = match self.by {
            _ if self.baseline.is_some() => "",
            _ if alone.any(|each| each.optimum.status == Status::Unsolved) => {
                " No design was found for any one alone, though one may exist."
            }
            Compared::Orbit => " No class can do it alone.",
            Compared::Vehicle => " No vehicle can do it alone.",
        };
        // A sentence is wrapped, which would break a long name that the user may want to copy.
        let winner = match self.options[0].offered().join(" + ") {
            names if names.len() <= SHORT_NAMES => format!("The option \"{names}\""),
            _ => "The first option below".to_owned(),
        };
        let is_short = best.worst_margin.is_some_and(|margin| margin < 0.0);
        format!(
            "{winner} gives {what}, {}.{alone}{}",
            claim(self.objective, self.is_proved(), !is_priced && best.launches.is_none()),
            if is_short { " It misses a requirement." } else { "" }
        )
    }

    fn savings_line(&self) -> Option<Block> {
        self.baseline.as_ref().map(|baseline| {
            let is_discounted = self.objective == Goal::Least(Objective::Cost)
                && self.options[0].optimum.discounted_cost.is_some();
            Block::Line(format!(
                "Savings are in {}{}, against {baseline} alone.",
                if is_discounted { "discounted " } else { "" },
                self.objective.word()
            ))
        })
    }
}

/// The classes or vehicles of an option by name, or their number if they are many.
fn offered_cell(option: &Ranked) -> String {
    let names = option.offered();
    if names.len() > 4 {
        format!("all {}", names.len())
    } else {
        names.join(if names.concat().len() > SHORT_NAMES { "\n  + " } else { " + " })
    }
}

impl Page for Ranking {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let is_priced = self.options.iter().any(|each| each.optimum.is_priced());
        let entries = self.options.iter().flat_map(|each| &each.optimum.mix);
        let has_reflights =
            self.options.iter().any(|each| each.optimum.expected_cost != each.optimum.cost);
        let is_varied = !entries.map(|entry| entry.phasing).all_equal();
        let saving = |saving: f64| {
            if self.objective == Goal::Margin { margin(saving) } else { money(saving) }
        };
        let row = |each: &Ranked| {
            let saves =
                if self.baseline.is_some() { or_dash(each.saving, saving) } else { String::new() };
            let worst = match self.objective {
                Goal::Margin => or_blank(each.optimum.worst_margin, margin),
                Goal::Least(_) => String::new(),
            };
            [
                offered_cell(each),
                if is_varied { arrangements(&each.optimum.mix) } else { String::new() },
                each.optimum.satellites_cell(),
                if is_varied { planes(&each.optimum.mix) } else { String::new() },
                each.optimum.launches_cell(),
                each.optimum.cost_cell(is_priced),
                if has_reflights {
                    or_blank(each.optimum.expected_cost, money)
                } else {
                    String::new()
                },
                or_blank(each.optimum.discounted_cost, money),
                worst,
                saves,
                each.optimum.reason(),
            ]
        };
        let best = &self.options[0];
        let answer = self.answer(is_priced);
        let mix = (!best.optimum.mix.is_empty())
            .then(|| Block::Line(format!("Its mix: {}", best.optimum.mix_text(","))));
        let baseline = self.savings_line();
        let table = Table::new(
            "",
            [
                if self.by == Compared::Orbit { "=Orbits offered" } else { "=Vehicles offered" },
                "<Arrangement",
                "Satellites",
                "Planes",
                "Launches",
                "Cost",
                "With reflights",
                "Discounted",
                "Worst margin",
                "Saves",
                "<Driving requirement",
            ],
        )
        .with_rows(self.options.iter().map(row));
        let table = table.with_footnote(footnote(self.options.iter().map(|each| &each.optimum)));
        let searched = searched(&self.searched);
        titled(&self.title, [Some(Block::Answer(answer)), mix, searched, table.block(), baseline])
    }

    fn records(&self) -> Records<'_> {
        Records::of_all(self.options.iter().map(|each| each.optimum.record(each)).collect(), &[])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
