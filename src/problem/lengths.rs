//! Limits on lengths of time: on how long a service's outages last (for an imager, the gaps between
//! looks), and on how long its daily volume takes to send.

use super::requirement::Requirement;

/// A statistic of the lengths of the outages at one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Statistic {
    /// The total time out, divided by the number of outages that begin.
    Mean,
    /// The median of a deployment's outages that lie wholly inside the window, averaged over
    /// deployments. The median of all deployments' outages together is not used, since one more
    /// trial can make it jump between short and long gaps.
    Median,
    /// The longest outage of a deployment in the window, averaged over deployments.
    Longest,
    /// The time that `min_daily_volume` takes to send at the mean data rate, whose limit is a day.
    /// It is not a statistic of outages, but like them it shrinks as satellites are added.
    Transfer,
}

/// An upper limit on one statistic of a service.
#[derive(Debug, Clone, Copy)]
pub struct LengthLimit {
    pub statistic: Statistic,
    pub most_s: f64,
    /// The requirement in the problem file that set this limit.
    pub requirement: Requirement,
}

impl Statistic {
    /// The statistic's name in reports.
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
    /// The shortest window whose outages can show whether the limit is kept.
    pub fn least_window_s(self) -> f64 {
        match self.requirement {
            Requirement::MaxMeanOutage | Requirement::MinDailyVolume => 0.0,
            Requirement::MaxRevisit => 4.0 * self.most_s,
            _ => 10.0 * self.most_s,
        }
    }
}
