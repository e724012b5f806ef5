//! What a search optimises: satellites, launches, cost, or the margin under a budget.

use crate::design::LaunchPrice;
use crate::error::InputError;
use crate::problem::Problem;
use crate::units::one_of;

/// What is minimised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The number of satellites.
    Satellites,
    /// The number of launches.
    Launches,
    /// The cost of satellites and launches.
    Cost,
}

impl std::str::FromStr for Objective {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        one_of(text, Self::ALL.map(|objective| (objective.word(), objective)))
    }
}

impl Objective {
    pub(crate) const ALL: [Self; 3] = [Self::Satellites, Self::Launches, Self::Cost];

    /// Returns the name by which the user asks for the objective.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Satellites => "satellites",
            Self::Launches => "launches",
            Self::Cost => "cost",
        }
    }

    /// Returns the objective that was asked for. The default is cost if the problem has prices or a
    /// discount rate, and otherwise the number of satellites.
    pub(crate) fn of(problem: &Problem, asked: Option<Self>) -> Result<Self, InputError> {
        if asked == Some(Self::Launches) && problem.vehicles.is_empty() {
            return Err(InputError::new(
                "there are no launches to count",
                "add a [[vehicle]], or choose another objective",
            ));
        }
        let has_prices = problem.has_prices() || problem.mission.discount_rate > 0.0;
        Ok(asked.unwrap_or(if has_prices { Self::Cost } else { Self::Satellites }))
    }

    /// Returns what the choice of launches for a group should minimise under this objective.
    pub(crate) fn launch_price(self) -> LaunchPrice {
        if self == Self::Launches { LaunchPrice::Count } else { LaunchPrice::Cost }
    }
}

/// What one search optimises.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// The least price, counted in this objective.
    Least(Objective),
    /// The widest worst margin, under a budget or at the price of a tie.
    Margin,
}

impl Goal {
    pub fn word(self) -> &'static str {
        match self {
            Self::Least(objective) => objective.word(),
            Self::Margin => "margin",
        }
    }
}

impl serde::Serialize for Goal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.word())
    }
}
