//! The pages of `compare` and `sweep`.

use itertools::Itertools;
use serde_json::json;

use super::design::service_record;
use super::headline::{size, verdict_key, verdict_word};
use super::listings::chance;
use super::services::{predicted_cell, simulated_cell};
use super::{Extent, Page, USUAL_ROWS, margin, or_blank, or_dash, time, titled};
use crate::optimize::StopReason;
use crate::optimize::{Goal, Objective};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::products::pictures::tightest;
use crate::study::results::{Arrangement, MixEntry, Status};
use crate::study::trade::compare::Compared;
use crate::study::trade::compare::{Labelled, Optimum, Ranked, Ranking, SideBySide};
use crate::study::trade::sweep::{Sweep, SweepPoint};
use crate::text::{listed, money, percent};

const UNPROVED: &str = "? marks a design that is not proved best among those.";
/// Longer names of a combination go one to a line.
const SHORT_NAMES: usize = 28;
const UNLOADED: &str = "How the launches are loaded matters too, and a mix does not say: \
                        `optimize` gives the manifest.";

impl Optimum {
    pub(crate) fn mix_text(&self, separator: &str) -> String {
        self.mix.iter().map(|entry| format!("{}={}", entry.orbit, entry.satellites)).join(separator)
    }

    fn satellites_cell(&self) -> String {
        or_dash(self.satellites, |count| {
            format!("{count}{}", if self.status == Status::Feasible { "?" } else { "" })
        })
    }

    fn cost_cell(&self, is_priced: bool) -> String {
        if is_priced { or_dash(self.cost, money) } else { String::new() }
    }

    fn launches_cell(&self) -> String {
        or_blank(self.launches, |count| count.to_string())
    }

    fn is_priced(&self) -> bool {
        self.cost != self.satellites.map(|count| count as f64)
    }

    fn reason(&self) -> String {
        match self.status {
            Status::Infeasible => format!("ruled out by {}", listed(&self.ruled_out_by, 2)),
            Status::Unsolved if self.stopped == Some(StopReason::TimeLimit) => {
                "no design in the time limit".to_owned()
            }
            Status::Unsolved => "no design was found".to_owned(),
            _ => listed(&self.binding, 2),
        }
    }

    fn record(&self, head: &impl serde::Serialize) -> csv::Record {
        let mut record = csv::record(head);
        record.insert("mix".into(), self.mix_text(",").into());
        record
    }
}

fn arrangements(mix: &[MixEntry]) -> String {
    mix.iter().map(|entry| <&str>::from(entry.phasing)).unique().join(" + ")
}

fn planes(mix: &[MixEntry]) -> String {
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

fn footnote<'a>(mut optima: impl Iterator<Item = &'a Optimum> + Clone) -> String {
    let unproved =
        optima.clone().any(|optimum| optimum.status == Status::Feasible).then_some(UNPROVED);
    unproved
        .into_iter()
        .chain(optima.any(|optimum| optimum.launches.is_some()).then_some(UNLOADED))
        .join(" ")
}

/// Running out of time rules nothing out.
fn no_design<'a>(
    option: &str,
    scope: &str,
    mut optima: impl Iterator<Item = &'a Optimum>,
) -> String {
    if optima.all(|optimum| optimum.status == Status::Infeasible) {
        format!("Infeasible {scope}: no {option} has a design.")
    } else {
        format!("Unsolved {scope}: no design was found, though one may exist.")
    }
}

impl Ranking {
    fn answer(&self, is_priced: bool) -> String {
        let best = &self.options[0].optimum;
        let Some(count) = best.satellites else {
            return no_design(
                "combination",
                &self.scope,
                self.options.iter().map(|each| &each.optimum),
            );
        };
        let what = size(count, best.launches.unwrap_or(0), best.cost.filter(|_| is_priced));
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
        let is_short = best.worst_margin.is_some_and(|margin| margin < 0.0);
        format!(
            "{} {}: {what}.{alone}{}",
            if self.is_proved() { "Optimal" } else { "Best found" },
            self.scope,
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
            let names = each.offered();
            let offered = if names.len() > 4 {
                format!("all {}", names.len())
            } else {
                names.join(if names.concat().len() > SHORT_NAMES { "\n  + " } else { " + " })
            };
            let saves =
                if self.baseline.is_some() { or_dash(each.saving, saving) } else { String::new() };
            let worst = or_blank(
                each.optimum.worst_margin.filter(|_| self.objective == Goal::Margin),
                margin,
            );
            [
                offered,
                if is_varied { arrangements(&each.optimum.mix) } else { String::new() },
                each.optimum.satellites_cell(),
                if is_varied { planes(&each.optimum.mix) } else { String::new() },
                each.optimum.launches_cell(),
                each.optimum.cost_cell(is_priced),
                or_blank(each.optimum.expected_cost.filter(|_| has_reflights), money),
                or_blank(each.optimum.discounted_cost, money),
                worst,
                saves,
                each.optimum.reason(),
            ]
        };
        let (best, answer) = (&self.options[0], self.answer(is_priced));
        let mix = (!best.optimum.mix.is_empty())
            .then(|| Block::Line(format!("Its mix: {}", best.optimum.mix_text(","))));
        let baseline = self.savings_line();
        let table = Table::new(
            "",
            [
                if self.by == Compared::Orbit { "=Orbits offered" } else { "=Vehicles offered" },
                "<Placed",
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
        titled(&self.title, [Some(Block::Answer(answer)), mix, table.block(), baseline])
    }

    fn records(&self) -> Records<'_> {
        Records::of_all(self.options.iter().map(|each| each.optimum.record(each)).collect(), &[])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

fn label(design: usize) -> String {
    format!("#{}", design + 1)
}

impl SideBySide {
    fn answer(&self) -> String {
        let passing = self
            .designs
            .iter()
            .positions(|design| design.report.verdict() == Some(crate::Verdict::Met));
        match passing.map(label).collect_vec() {
            passing if passing.is_empty() => "No design is shown to meet every service.".to_owned(),
            passing => format!("Every service is met by {}.", listed(passing, 12)),
        }
    }
}

impl Page for SideBySide {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        let design = |(index, Labelled { name, report }): (usize, &Labelled)| {
            let verdict = or_blank(report.services.iter().max_by_key(|own| own.verdict), |worst| {
                verdict_word(worst).to_owned()
            });
            [
                label(index),
                name.clone(),
                arrangements(&report.mix),
                or_dash(report.satellites, |count| count.to_string()),
                planes(&report.mix),
                or_dash(report.cost, money),
                or_dash(report.worst_margin(), margin),
                verdict,
            ]
        };
        let designs = Table::new(
            "",
            ["<", "=Design", "<Placed", "Satellites", "Planes", "Cost", "Worst margin", "<Verdict"],
        )
        .with_rows(self.designs.iter().enumerate().map(design));
        let services = self.designs[0].report.services.len();
        let shown = tightest(&self.designs[0].report, extent.rows(USUAL_ROWS));
        let row = |(&service, (index, design)): (&usize, (usize, &Labelled))| {
            let own = &design.report.services[service];
            let mean_outage_s = own
                .simulated
                .as_ref()
                .map_or(own.predicted.mean_outage_s, |simulated| simulated.mean_outage_s);
            let name = if index == 0 { own.name.clone() } else { String::new() };
            [
                name,
                label(index),
                predicted_cell(own),
                simulated_cell(own),
                if own.max_wait_s.is_none() { time(mean_outage_s) } else { String::new() },
                or_blank(
                    own.simulated.as_ref().and_then(|simulated| simulated.wait.as_ref()),
                    |wait| time(wait.mean_s),
                ),
                verdict_word(own).to_owned(),
            ]
        };
        let rows = shown.iter().cartesian_product(self.designs.iter().enumerate()).map(row);
        let table = Table::new(
            "",
            ["<Service", "<", "Predicted", "Simulated", "Mean outage", "Mean wait", "<Verdict"],
        )
        .with_rows(rows);
        let key = verdict_key(self.designs.iter().flat_map(|each| &each.report.services));
        let table =
            table.with_footnote(extent.left_out(shown.len(), services, "the tightest") + &key);
        titled(&self.title, [Some(Block::Answer(self.answer())), designs.block(), table.block()])
    }

    fn records(&self) -> Records<'_> {
        let records = self.designs.iter().flat_map(|Labelled { name, report }| {
            report.services.iter().map(move |service| {
                csv::joined(&json!({ "design": name }), &service_record(report, service))
            })
        });
        Records::of_all(records.collect(), &[])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Sweep {
    fn answer(&self) -> String {
        let Some((objective, scope)) = self.objective.zip(self.scope.as_ref()) else {
            return format!("p against {}.", self.varied.heading().to_lowercase());
        };
        let optima =
            || self.points.iter().filter_map(|point| Some((point.value, point.optimum.as_ref()?)));
        let by_availability = objective == Goal::Margin
            && optima().any(|(_, own)| own.satellites.is_some() && own.worst_margin.is_none());
        let figure = |own: &Optimum| {
            if by_availability { own.worst_availability } else { own.value(objective) }
        };
        let values = optima().filter_map(|(value, own)| Some((value, figure(own)?))).collect_vec();
        let Some(((least_at, least), (most_at, most))) =
            values.iter().copied().minmax_by(|a, b| a.1.total_cmp(&b.1)).into_option()
        else {
            return no_design(
                "value",
                scope,
                self.points.iter().filter_map(|point| point.optimum.as_ref()),
            );
        };
        let show = match objective {
            Goal::Margin if by_availability => percent,
            Goal::Margin => margin,
            Goal::Least(_) => money,
        };
        let what = match objective {
            Goal::Margin if by_availability => "The worst availability runs",
            Goal::Margin => "The worst margin runs",
            Goal::Least(Objective::Cost) => "The cost runs",
            Goal::Least(Objective::Launches) => "The launches run",
            Goal::Least(Objective::Satellites) => "The satellites run",
        };
        format!(
            "{what} from {} at {} to {} at {}, {scope}.",
            show(least),
            self.varied.show(least_at),
            show(most),
            self.varied.show(most_at)
        )
    }
}

impl Page for Sweep {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let optima =
            || self.points.iter().filter_map(|point| Some((point.value, point.optimum.as_ref()?)));
        let is_priced = optima().any(|(_, optimum)| optimum.is_priced());
        let is_budgeted = self.objective == Some(Goal::Margin);
        let optimum = |(value, optimum): (f64, &Optimum)| {
            let worst = if is_budgeted {
                or_dash(optimum.worst_availability, percent)
            } else {
                String::new()
            };
            let mix = if optimum.satellites.is_some() {
                optimum.mix_text("\n")
            } else {
                optimum.reason()
            };
            [
                self.varied.show(value),
                optimum.satellites_cell(),
                optimum.launches_cell(),
                optimum.cost_cell(is_priced),
                or_dash(optimum.worst_margin, margin),
                worst,
                mix,
            ]
        };
        let visibility = |point: &'_ SweepPoint| {
            point
                .visibility
                .iter()
                .map(|each| {
                    [
                        self.varied.show(point.value),
                        each.service.clone(),
                        each.orbit.clone(),
                        chance(each.p),
                        time(each.pass_interval_s),
                    ]
                })
                .collect_vec()
        };
        let heading = self.varied.heading();
        let headers =
            [heading, "Satellites", "Launches", "Cost", "Margin", "Worst service", "=Mix"];
        let optima_table = Table::new("", headers).with_rows(optima().map(optimum));
        let p_table = Table::new("", [heading, "<Service", "=Orbit", "p", "Pass every"])
            .with_rows(self.points.iter().flat_map(visibility));
        titled(
            &self.title,
            [
                Some(Block::Answer(self.answer())),
                optima_table.with_footnote(footnote(optima().map(|each| each.1))).block(),
                p_table.block(),
            ],
        )
    }

    fn records(&self) -> Records<'_> {
        let records = self.points.iter().flat_map(|point| {
            let head = json!({ &self.parameter: point.value });
            let optimum =
                point.optimum.as_ref().map(|optimum| optimum.record(&csv::joined(&head, optimum)));
            optimum
                .into_iter()
                .chain(point.visibility.iter().map(move |each| csv::joined(&head, each)))
        });
        Records::of_all(records.collect(), &[&self.parameter])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
