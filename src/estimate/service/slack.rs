//! Whether a design meets each need of a service, and by what margin.

use crate::estimate::aspect::Need;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::precision::Precision;
use crate::problem::{LengthLimit, Service, Statistic, Target};

/// A region whose figures stay below this share of their limit has passed, wherever its worst lies.
const SETTLED_SHARE: f64 = 0.5;

/// The limits that a service is held to, which may differ from those that it states.
#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    /// The largest share of time in which the service may be out.
    pub outage: f64,
    /// The factor on the service's limits on outage lengths. If it is infinite, they do not apply.
    pub stretch: f64,
}

impl Allowance {
    /// Returns the margin of a need's figure: about the share of satellites to spare. It is
    /// negative if the need is missed.
    ///
    /// For an outage it is log(outage) / log(allowed) − 1, since the logarithm of the outage is
    /// proportional to the number of satellites (Rinehart and Robbins 1962, equation (3)). For a
    /// length it is limit / length − 1, since a mean outage is inversely proportional to it (their
    /// equation (7)).
    pub fn margin(self, service: &Service, need: Need, figure: f64) -> f64 {
        match need {
            Need::Length(_) => self.limit(service, need) / figure - 1.0,
            _ if figure == 0.0 => f64::INFINITY,
            _ if self.outage == 0.0 => -1.0,
            // The comparison decides; the logarithms could round a miss to zero.
            _ if figure > self.outage => {
                (figure.ln() / self.outage.ln() - 1.0).min(-f64::MIN_POSITIVE)
            }
            _ => (figure.ln() / self.outage.ln() - 1.0).max(0.0),
        }
    }

    /// Returns the most that a need's figure may be.
    pub fn limit(self, service: &Service, need: Need) -> f64 {
        match need {
            Need::Length(statistic) => {
                service.length_limit_s(statistic).unwrap_or(f64::INFINITY) * self.stretch
            }
            Need::Availability | Need::NeverOut => self.outage,
        }
    }

    /// Returns the needs that a service must meet under this allowance.
    pub fn needs(self, service: &Service) -> Vec<Need> {
        let on_outage = match self.outage {
            0.0 => Some(Need::NeverOut),
            outage => (outage < 1.0).then_some(Need::Availability),
        };
        // Continuous coverage leaves no outage to have a length.
        let has_outages =
            self.outage > 0.0 || service.forgiven_s().is_some() || service.has_simulated_lengths();
        let applies = |limit: &&LengthLimit| has_outages || limit.statistic == Statistic::Transfer;
        let limits = if self.stretch.is_finite() { &service.length_limits[..] } else { &[] };
        let lengths = limits.iter().filter(applies);
        on_outage.into_iter().chain(lengths.map(|limit| Need::Length(limit.statistic))).collect()
    }
}

/// How long the search for a region's worst place goes on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Depth {
    /// The search goes on only while the design may still pass and may still fail. Its margins may
    /// be overstated.
    UntilSettled,
    /// The search goes on only while the design may still pass.
    UntilMissed,
    /// The search goes on until it finds the worst place.
    Thorough,
}

/// How one need stands at one place.
#[derive(Debug, Clone, Copy)]
pub struct Slack {
    pub target: Target,
    pub need: Need,
    /// The share of satellites to spare; the need is missed if this is negative.
    pub margin: f64,
    /// For a need that is missed, whether the miss is shown. It is false where the need is neither
    /// shown to hold nor shown to fail.
    pub certain: bool,
}

impl Estimator<'_> {
    /// Returns how each of a service's needs stands at its worst places. Continuous coverage that
    /// is proved has no entry.
    pub fn slacks(
        &self,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
        allowance: Allowance,
        depth: Depth,
    ) -> Vec<Slack> {
        let spec = &self.problem.services[service];
        let of_need = |need: Need| {
            if need == Need::NeverOut {
                let continuity = self.continuity(service, groups, at_s);
                return Vec::from_iter(self.slack_of_continuity(continuity, groups, at_s));
            }
            let limit = allowance.limit(spec, need);
            let range = match depth {
                Depth::UntilSettled => [SETTLED_SHARE * limit, limit],
                Depth::UntilMissed => [0.0, limit],
                Depth::Thorough => [0.0, f64::INFINITY],
            };
            let places = self.worst_until(service, need, groups, at_s, range).into_iter();
            places
                .map(|(target, figure)| {
                    self.slack_of((target, need), figure, groups, at_s, allowance)
                })
                .collect()
        };
        allowance.needs(spec).into_iter().flat_map(of_need).collect()
    }

    /// Returns a place where the availability is missed, if a quick look at a few places of a large
    /// region finds one.
    pub fn quick_miss(
        &self,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
        allowance: Allowance,
    ) -> Option<Slack> {
        let need = Need::Availability;
        if !allowance.needs(&self.problem.services[service]).contains(&need) {
            return None;
        }
        let survey = self.survey((service, need), groups, at_s)?;
        let (target, figure) = survey.quick_miss(allowance.outage)?;
        Some(self.slack_of((target, need), figure, groups, at_s, allowance))
    }

    /// Returns how one need stands at one place. It is `None` if the need is continuous coverage,
    /// and that is proved.
    pub fn slack_at(
        &self,
        (target, need): (Target, Need),
        groups: &[GroupCopies],
        at_s: f64,
        allowance: Allowance,
    ) -> Option<Slack> {
        if need == Need::NeverOut {
            return self.slack_of_continuity(
                self.continuity_at(target, groups, at_s),
                groups,
                at_s,
            );
        }
        let precision = Precision::for_limit(allowance.outage);
        let figure = self.figure_to(precision, target, need, groups, at_s);
        Some(self.slack_of((target, need), figure, groups, at_s, allowance))
    }

    /// Returns the miss that a failed proof of continuous coverage stands for, or `None` if the
    /// proof succeeded.
    fn slack_of_continuity(
        &self,
        continuity: Continuity,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<Slack> {
        let (Continuity::Gap(target) | Continuity::Unsettled(target)) = continuity else {
            return None;
        };
        let certain = continuity == Continuity::Gap(target)
            || self.poor_geometry(target, groups, at_s, Precision::Fine).value > 0.0;
        Some(Slack { target, need: Need::NeverOut, margin: -1.0, certain })
    }

    /// Returns the slack of a need whose figure is known, allowing for the figure's sampling error.
    fn slack_of(
        &self,
        (target, need): (Target, Need),
        figure: f64,
        groups: &[GroupCopies],
        at_s: f64,
        allowance: Allowance,
    ) -> Slack {
        let service = &self.problem.services[target.service];
        // A sampled figure must hold with its error, and is known to miss only by more than that.
        let error = self.sampling_error((target, need), figure, groups, at_s);
        let at_most = if need.is_length() { figure + error } else { (figure + error).min(1.0) };
        let certain = error == 0.0 || figure - error > allowance.limit(service, need);
        Slack { target, need, margin: allowance.margin(service, need, at_most), certain }
    }
}
