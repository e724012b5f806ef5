//! What is asked about a target: a service's needs, and the kind of count that each one takes.

use crate::problem::{Method, Problem, Service, Statistic, Target};

/// The kind of count that is wanted at a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// The count that the availability is judged by: the satellites in view at an instant, or
    /// within the service's wait if it has one.
    Served,
    /// The satellites in view at an instant, with the rates of rising that give outage lengths.
    Timed,
}

impl Aspect {
    /// Returns the cheapest aspect that counts the satellites in view at an instant, with no wait.
    pub fn instant(service: &Service) -> Self {
        if service.max_wait_s.is_some() { Self::Timed } else { Self::Served }
    }

    /// Returns the wait within which a satellite counts as in view, if this aspect has one.
    pub fn wait_s(self, service: &Service) -> Option<f64> {
        if self == Self::Served { service.max_wait_s } else { None }
    }
}

/// One of the things that a service asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// A limit on the share of time in which the service is out.
    Availability,
    /// Continuous coverage, which takes a proof.
    NeverOut,
    /// A limit on a statistic of the lengths of the service's outages.
    Length(Statistic),
}

impl Need {
    pub const MEAN_OUTAGE: Self = Self::Length(Statistic::Mean);
    /// A least daily volume of data, expressed as a limit on the time that its transfer takes.
    pub const VOLUME: Self = Self::Length(Statistic::Transfer);

    /// Whether the need's figure follows from a single count at each place. A volume takes a count
    /// for each data rate, and flights and flows take no count.
    pub fn is_of_one_count(self, service: &Service) -> bool {
        self != Self::VOLUME && !self.is_flown(service) && !service.needs_flow()
    }

    pub fn is_length(self) -> bool {
        matches!(self, Self::Length(_))
    }

    /// Returns the kind of count from which the need's figure is worked out.
    pub fn aspect(self) -> Aspect {
        if self.is_length() { Aspect::Timed } else { Aspect::Served }
    }

    /// Whether the need's figure has no formula, and so comes from flying the design.
    pub fn is_flown(self, service: &Service) -> bool {
        let Self::Length(statistic) = self else { return false };
        service.length_method(statistic) == Method::Simulated
    }

    /// Returns the target at which the need is judged: the given one, or the whole of its region.
    pub fn judged_at(self, problem: &Problem, target: Target) -> Target {
        let service = &problem.services[target.service];
        let is_whole = self.is_flown(service) || service.is_averaged() && self != Self::NeverOut;
        if is_whole { Target { point: None, ..target } } else { target }
    }
}

/// Which sunlight counts as a chance of service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SunlitTimes {
    /// All of it.
    Any,
    /// Only that at the times of day when some plane on offer is over the place.
    UnderPlanes,
}
