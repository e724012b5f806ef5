//! Limits on lengths of time: on how long a service's outages are, which an imager calls gaps between
//! looks, and on how long its daily volume takes.

use super::requirement::Requirement;

/// Of the lengths of the outages at one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Statistic {
    /// The time out over the outages that begin.
    Mean,
    /// Of a deployment's outages that lie wholly inside the window, as a mean over deployments. The
    /// median of all of them together can jump between short and long gaps with one more trial.
    Median,
    /// Of a deployment in the window, as a mean over deployments.
    Longest,
    /// No statistic of outages, but the time that `min_daily_volume` takes at the mean rate. It too
    /// shrinks as satellites are added, and its limit is a day.
    Transfer,
}

#[derive(Debug, Clone, Copy)]
pub struct LengthLimit {
    pub statistic: Statistic,
    pub most_s: f64,
    /// As it was asked for.
    pub requirement: Requirement,
}

impl Statistic {
    pub fn word(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Median => "median",
            Self::Longest => "longest",
            Self::Transfer => "transfer",
        }
    }
}

impl LengthLimit {
    /// A window must be so long for its outages to show the statistic.
    pub fn least_window_s(self) -> f64 {
        match self.requirement {
            Requirement::MaxMeanOutage | Requirement::MinDailyVolume => 0.0,
            Requirement::MaxRevisit => 4.0 * self.most_s,
            _ => 10.0 * self.most_s,
        }
    }
}
