//! The page of `sweep`.

use itertools::Itertools;
use serde_json::json;

use super::comparison::{footnote, no_design};
use super::headline::{IN_SCOPE, searched};
use super::listings::chance;
use super::{Extent, Page, margin, or_dash, time, titled};
use crate::optimize::{Goal, Objective};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::results::Status;
use crate::study::trade::optimum::Optimum;
use crate::study::trade::sweep::{Sweep, SweepPoint};
use crate::text::{counted, listed, money, percent};

impl Sweep {
    fn answer(&self) -> String {
        let Some(objective) = self.objective else {
            let varied = self.heading.to_lowercase();
            return format!("The chance p that one satellite is usable, against {varied}.");
        };
        let optima =
            || self.points.iter().filter_map(|point| Some((point.value, point.optimum.as_ref()?)));
        let by_availability = objective == Goal::Margin
            && optima()
                .any(|(_, optimum)| optimum.satellites.is_some() && optimum.worst_margin.is_none());
        let figure = |optimum: &Optimum| {
            if by_availability { optimum.worst_availability } else { optimum.value(objective) }
        };
        let values =
            optima().filter_map(|(value, optimum)| Some((value, figure(optimum)?))).collect_vec();
        let Some(((least_at, least), (most_at, most))) =
            values.iter().copied().minmax_by(|a, b| a.1.total_cmp(&b.1)).into_option()
        else {
            return no_design("value", optima().map(|(_, optimum)| optimum));
        };
        let show = match objective {
            Goal::Margin if by_availability => percent,
            Goal::Margin => margin,
            Goal::Least(_) => money,
        };
        let what = match objective {
            Goal::Margin if by_availability => "The worst availability",
            Goal::Margin => "The worst margin",
            Goal::Least(Objective::Cost) => "The cost",
            Goal::Least(Objective::Launches) => "The number of launches",
            Goal::Least(Objective::Satellites) => "The number of satellites",
        };
        let varied = self.heading.to_lowercase();
        let at = |figure: f64, value: f64| {
            format!("{} ({varied} {})", show(figure), self.varied.show(value))
        };
        let found = match values.len() {
            1 => format!("{what} is {}.", at(least, least_at)),
            count if least == most => {
                format!("{what} is {} at all {count} values that have a design.", show(least))
            }
            _ => format!("{what} runs from {} to {}.", at(least, least_at), at(most, most_at)),
        };
        let unproved = optima().filter(|(_, optimum)| optimum.status == Status::Feasible).count();
        let proofs = match unproved {
            0 => format!("Each design is proved best {IN_SCOPE}."),
            _ => format!("Not proved best: {unproved} of {}.", counted(values.len(), "design")),
        };
        [found, proofs].into_iter().chain(self.values_without_design()).join(" ")
    }

    /// A sentence for the values that have no design, and one for those at which none was found.
    pub(crate) fn values_without_design(&self) -> Vec<String> {
        let values = |status: Status| {
            let has_status = |point: &&SweepPoint| {
                point.optimum.as_ref().is_some_and(|optimum| optimum.status == status)
            };
            let shown =
                self.points.iter().filter(has_status).map(|point| self.varied.show(point.value));
            Some(listed(shown, 6)).filter(|values| !values.is_empty())
        };
        let infeasible =
            values(Status::Infeasible).map(|at| format!("No design {IN_SCOPE} exists at {at}."));
        let unsolved = values(Status::Unsolved)
            .map(|at| format!("The search found none at {at}, though one may exist."));
        infeasible.into_iter().chain(unsolved).collect()
    }
}

impl Page for Sweep {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let optima =
            || self.points.iter().filter_map(|point| Some((point.value, point.optimum.as_ref()?)));
        let is_priced = optima().any(|(_, optimum)| optimum.is_priced());
        let is_budgeted = self.objective == Some(Goal::Margin);
        let optimum = |(value, optimum): (f64, &Optimum)| {
            let worst = if is_budgeted && optimum.is_judged_by_availability {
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
        let heading = self.heading;
        let headers =
            [heading, "Satellites", "Launches", "Cost", "Margin", "Worst service", "=Mix"];
        let optima_table = Table::new("", headers).with_rows(optima().map(optimum));
        let p_table = Table::new("", [heading, "<Service", "=Orbit", "p", "Pass every"])
            .with_rows(self.points.iter().flat_map(visibility));
        titled(
            &self.title,
            [
                Some(Block::Answer(self.answer())),
                searched(&self.searched),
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
