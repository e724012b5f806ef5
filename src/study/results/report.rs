//! The report that `optimize`, `evaluate`, `simulate` and `plan` return. Serialised, it is their
//! JSON output.

use serde::Serialize;

use super::design::{LaunchEntry, MixEntry, OptimizedSatellite, PhasedAlternative};
use super::note::Note;
use super::schedule::{Growth, Risk, Step, Year};
use super::search::{ConflictReport, Explanation, Tightening};
use super::service::ServiceReport;
use super::simulated::SimulationRun;
use super::spacecraft::CandidateReport;
use crate::design::{Design, Purchase};
use crate::optimize::{Goal, StopReason};
use crate::problem::{Schedule, Target};
use crate::setting::Naming;
use crate::verdict::Verdict;

/// The version of the JSON outputs.
pub const FORMAT: u32 = 1;

/// Whether a design was found, and what is proved about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The design is proved the best of those that were searched; see [`Report::scope`].
    Optimal,
    /// The search found a design, but a better one may exist; see [`Report::bound`].
    Feasible,
    /// It is proved that none of the designs that were searched meets the requirements.
    Infeasible,
    /// The search ended with neither a design nor a proof that there is none; see
    /// [`Report::stopped`].
    Unsolved,
    /// The design was handed in, and not searched for.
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

/// A design, and how well it serves each service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// Whether a design was found, and what is proved about it.
    pub status: Status,
    pub(crate) objective: Option<Goal>,
    /// The designs that were searched, in words. The status and the bound hold only for these. It
    /// is `None` for a design that was handed in.
    pub scope: Option<String>,
    /// The items of `scope` one by one, for a page to list.
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// A proved limit on the objective: no design within the scope does better. Under a budget, it
    /// is an upper limit on the worst margin.
    pub bound: Option<f64>,
    /// How far the design is from the bound, as a share of the design's value on the objective.
    /// Under a budget, it is a share of one plus the worst margin.
    pub gap: Option<f64>,
    /// Why the search ended without a proof. For a design that is proved best, it is set only if
    /// the time limit or an interrupt cut short the choice among its ties.
    pub stopped: Option<StopReason>,
    /// Whether it is proved that no design with the same cost, launches, planes and shells has a
    /// better worst margin.
    pub best_margin_proved: Option<bool>,
    /// The number of satellites in the design. It is `None` if there is no design.
    pub satellites: Option<u64>,
    /// The number of planes in the whole design.
    pub planes: Option<u64>,
    /// The cost of the design's satellites and launches, without reflights and undiscounted.
    pub cost: Option<f64>,
    /// The part of `cost` that buys satellites.
    pub satellite_cost: Option<f64>,
    /// The part of `cost` that buys launches.
    pub launch_cost: Option<f64>,
    /// The cost including a plan's reflights, as a mean over missions. Without reflights it equals
    /// `cost`.
    pub expected_cost: Option<f64>,
    /// The expected cost, discounted to the mission's start. Only a plan with a discount rate has
    /// one, and it is then the cost that the search minimises.
    pub discounted_cost: Option<f64>,
    /// The number of satellites that are in orbit already. They are not counted in `satellites`.
    pub flying: u64,
    /// The time into the mission that the figures are for. It is `None` without a mission, and for
    /// a plan, whose services each have a date.
    pub mission_time_s: Option<f64>,
    /// The design's satellites in each orbit that it uses.
    pub mix: Vec<MixEntry>,
    /// Every orbit on offer, with the figures of a satellite there. The list is empty unless the
    /// problem has drag, an engine, or a cost or mass that varies with altitude.
    pub candidates: Vec<CandidateReport>,
    /// The position of each optimised satellite.
    pub placements: Vec<OptimizedSatellite>,
    /// The manifest: the design's launches, in the order in which they go. It is empty if there are
    /// neither vehicles nor launch dates.
    pub launches: Vec<LaunchEntry>,
    /// What each service requires and what it gets, in the problem's order.
    pub services: Vec<ServiceReport>,
    /// A Walker shell outside the scope that beats this design, if a short search found one.
    pub phased_alternative: Option<PhasedAlternative>,
    /// How the design was simulated. It is `None` without a simulation.
    pub simulation: Option<SimulationRun>,
    /// What was added to the design for requirements that only the simulation can check. It is
    /// `None` unless the design was sized by simulation.
    pub tightening: Option<Tightening>,
    /// For an infeasible problem, the sets of services and limits that cannot all hold.
    pub conflicts: Vec<ConflictReport>,
    /// What each service costs, and why each unused orbit is not used. It is worked out only with
    /// [`Options::explain`](crate::Options::explain).
    pub explanation: Option<Explanation>,
    /// A plan's launches, satellites and cost in each year.
    pub years: Vec<Year>,
    /// A plan's satellites and service at the end of each step.
    pub steps: Vec<Step>,
    /// The service after each launch, for a plan whose launches fill the planes of its groups.
    pub growth: Vec<Growth>,
    /// How a single mission of a plan can differ from the mean. It is `None` outside a plan.
    pub risk: Option<Risk>,
    /// Remarks and warnings that go with the figures. If there is no design, they say why.
    pub notes: Vec<String>,
    /// The notes with their kinds. [`Report::published`] makes `notes` from these.
    #[serde(skip)]
    pub(crate) typed_notes: Vec<Note>,
    /// How messages name the settings: by the command's flags, or by the library's fields.
    #[serde(skip)]
    pub(crate) naming: Naming,
    /// The source of the problem that the report was made from. The problem shares the pointer,
    /// which therefore identifies it.
    #[serde(skip)]
    pub(crate) problem_source: std::sync::Arc<crate::problem::read::Source>,
    #[serde(skip)]
    pub(crate) design: Option<Design>,
    #[serde(skip)]
    pub(crate) purchases: Vec<Purchase>,
    /// Whether the problem has fleets or fixed planes.
    #[serde(skip)]
    pub(crate) has_fixed_satellites: bool,
    /// Whether the report comes from a search by `plan`.
    #[serde(skip)]
    pub(crate) is_planned: bool,
    /// The steps in which the design was judged, if it is a plan.
    #[serde(skip)]
    pub(crate) schedule: Option<Schedule>,
    /// The place at which each service was judged.
    #[serde(skip)]
    pub(crate) targets: Vec<Target>,
}

impl Report {
    /// Returns the design, to save or to simulate again. It is `None` if no design was found.
    pub fn design(&self) -> Option<&Design> {
        self.design.as_ref()
    }

    /// Adds a note of the kind [`NoteKind::Remark`](super::NoteKind::Remark).
    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.typed_notes.push(Note::remark(text));
    }

    pub(crate) fn add_notes(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.note(text));
    }

    /// Returns the texts of the notes that `is_wanted` picks.
    pub(crate) fn notes_where(&self, is_wanted: impl Fn(&Note) -> bool) -> Vec<String> {
        self.typed_notes
            .iter()
            .filter(|note| is_wanted(note))
            .map(|note| note.text.clone())
            .collect()
    }

    /// Fills in the public `notes`. Every report passes through this before it leaves the library.
    pub(crate) fn published(self) -> Self {
        Self { notes: self.notes_where(|_| true), ..self }
    }

    /// The worst verdict of any service.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        self.services.iter().map(|service| service.verdict).max()
    }

    /// Whether the services were worked out before the time limit came.
    pub(crate) fn is_predicted(&self) -> bool {
        self.verdict() != Some(Verdict::Unknown)
    }

    /// Whether some service has the verdict `missed`.
    pub(crate) fn is_missed(&self) -> bool {
        self.verdict() == Some(Verdict::Missed)
    }

    /// The mix as the command line takes it, such as `polar=12,inclined=12`.
    pub(crate) fn mix_text(&self) -> String {
        self.mix
            .iter()
            .map(|entry| format!("{}={}", entry.orbit, entry.satellites))
            .collect::<Vec<_>>()
            .join(",")
    }

    /// The least margin of the services that have one.
    pub(crate) fn worst_margin(&self) -> Option<f64> {
        self.services.iter().filter_map(|service| service.margin).min_by(f64::total_cmp)
    }
}
