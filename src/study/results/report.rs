//! What `optimize`, `evaluate`, `simulate` and `plan` return. Serialised, it is their JSON output.

use serde::Serialize;

use super::design::{LaunchEntry, MixEntry, OptimizedSatellite, PhasedAlternative};
use super::note::Note;
use super::schedule::{Growth, Risk};
use super::schedule::{Step, Year};
use super::search::{ConflictReport, Explanation, Tightening};
use super::service::{ServiceReport, SimulationRun};
use super::spacecraft::CandidateReport;
use crate::design::{Design, Purchase};
use crate::optimize::{Goal, StopReason};
use crate::problem::{Schedule, Target};
use crate::setting::Naming;
use crate::verdict::Verdict;

/// The version of the JSON outputs.
pub const FORMAT: u32 = 1;

/// What is known about a design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Proved best of the designs that the problem offers.
    Optimal,
    /// It meets the requirements, but a better one may exist; see [`Report::bound`].
    Feasible,
    /// Proved not to exist among those that the problem offers.
    Infeasible,
    /// None was found in the time limit.
    Unsolved,
    /// It was handed in, not searched for.
    Given,
}

impl Status {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unsolved => "unsolved",
            Self::Given => "given",
        }
    }
}

/// A design and how well it serves.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// What is known about the design.
    pub status: Status,
    pub(crate) objective: Option<Goal>,
    /// What was searched, and so what the status and the bound speak of.
    pub scope: Option<String>,
    /// The items of the scope, which a page lists.
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// No design that the problem offers does better on the objective. Under a budget it bounds the
    /// worst margin from above.
    pub bound: Option<f64>,
    /// The share of the objective's value that the bound leaves open.
    pub gap: Option<f64>,
    /// Why the design is not proved best. A design that is proved has it only if the clock cut the
    /// choice among its ties short.
    pub stopped: Option<StopReason>,
    /// Whether no design of the same cost has a better worst margin.
    pub best_margin_proved: Option<bool>,
    /// How many satellites the design has; `None` if there is no design.
    pub satellites: Option<u64>,
    /// Of the whole design.
    pub planes: Option<u64>,
    /// What its satellites and launches cost as they are planned, undiscounted.
    pub cost: Option<f64>,
    /// The part of the cost that buys satellites.
    pub satellite_cost: Option<f64>,
    /// The part that buys launches.
    pub launch_cost: Option<f64>,
    /// The cost with a plan's reflights, as a mean over missions. Without any it is the cost.
    pub expected_cost: Option<f64>,
    /// The expected cost of a plan with a discount rate, whose objective it is.
    pub discounted_cost: Option<f64>,
    /// Satellites that fly already, and are not counted above.
    pub flying: u64,
    /// The time into the mission that the figures are for.
    pub mission_time_s: Option<f64>,
    /// The orbits that are used.
    pub mix: Vec<MixEntry>,
    /// Every orbit on offer, if the problem has drag, an engine or figures by altitude.
    pub candidates: Vec<CandidateReport>,
    /// The place of each optimised satellite.
    pub placements: Vec<OptimizedSatellite>,
    /// The manifest.
    pub launches: Vec<LaunchEntry>,
    /// In the problem's order.
    pub services: Vec<ServiceReport>,
    /// A cheaper design outside the scope, if a short search found one.
    pub phased_alternative: Option<PhasedAlternative>,
    /// How it was simulated.
    pub simulation: Option<SimulationRun>,
    /// What the simulation added to the design.
    pub tightening: Option<Tightening>,
    /// If there is no design: services and limits that cannot all hold.
    pub conflicts: Vec<ConflictReport>,
    /// Only with [`Options::explain`](crate::Options::explain).
    pub explanation: Option<Explanation>,
    /// A plan's totals for each year.
    pub years: Vec<Year>,
    /// A plan's service over time.
    pub steps: Vec<Step>,
    /// A plan's service after each launch.
    pub growth: Vec<Growth>,
    /// What may go wrong with a plan.
    pub risk: Option<Risk>,
    /// What the user should know, beyond the figures. If there is no design, these say why.
    pub notes: Vec<String>,
    /// The notes with their kinds. [`Report::published`] makes `notes` from these.
    #[serde(skip)]
    pub(crate) typed_notes: Vec<Note>,
    #[serde(skip)]
    pub(crate) naming: Naming,
    /// Shared with its problem, and so a mark of which that is.
    #[serde(skip)]
    pub(crate) problem_source: std::sync::Arc<crate::problem::read::Source>,
    #[serde(skip)]
    pub(crate) design: Option<Design>,
    #[serde(skip)]
    pub(crate) purchases: Vec<Purchase>,
    #[serde(skip)]
    pub(crate) has_fixed_satellites: bool,
    /// Whether it comes from `plan`.
    #[serde(skip)]
    pub(crate) is_planned: bool,
    /// The steps in which the design was judged, if it is a plan.
    #[serde(skip)]
    pub(crate) schedule: Option<Schedule>,
    /// Where each service was judged.
    #[serde(skip)]
    pub(crate) targets: Vec<Target>,
}

impl Report {
    /// The design, to save or to simulate again; `None` if there is none.
    pub fn design(&self) -> Option<&Design> {
        self.design.as_ref()
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.typed_notes.push(Note::remark(text));
    }

    pub(crate) fn add_notes(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.note(text));
    }

    /// The texts of the notes that `is_wanted` picks.
    pub(crate) fn notes_where(&self, is_wanted: impl Fn(&Note) -> bool) -> Vec<String> {
        self.typed_notes
            .iter()
            .filter(|note| is_wanted(note))
            .map(|note| note.text.clone())
            .collect()
    }

    /// The report as it leaves the library.
    pub(crate) fn published(self) -> Self {
        Self { notes: self.notes_where(|_| true), ..self }
    }

    /// The worst verdict of any service.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        self.services.iter().map(|service| service.verdict).max()
    }

    /// False where the time limit came before the services were worked out.
    pub(crate) fn is_predicted(&self) -> bool {
        self.verdict() != Some(Verdict::Unknown)
    }

    pub(crate) fn is_missed(&self) -> bool {
        self.verdict() == Some(Verdict::Missed)
    }

    /// The mix as the command takes it.
    pub(crate) fn mix_text(&self) -> String {
        self.mix
            .iter()
            .map(|entry| format!("{}={}", entry.orbit, entry.satellites))
            .collect::<Vec<_>>()
            .join(",")
    }

    pub(crate) fn worst_margin(&self) -> Option<f64> {
        self.services.iter().filter_map(|service| service.margin).min_by(f64::total_cmp)
    }
}
