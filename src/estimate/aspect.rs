//! What is asked about a target.

use crate::problem::{Method, Problem, Service, Statistic, Target};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// What the availability is judged by: in view now, or within the service's wait.
    Served,
    /// In view now, with the rates that give outage lengths.
    Timed,
}

impl Aspect {
    /// The cheapest that tells what is in view now.
    pub fn instant(service: &Service) -> Self {
        if service.max_wait_s.is_some() { Self::Timed } else { Self::Served }
    }

    pub fn wait_s(self, service: &Service) -> Option<f64> {
        service.max_wait_s.filter(|_| self == Self::Served)
    }
}

/// One of the things that a service asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Availability,
    NeverOut,
    /// A limit on the lengths of its outages.
    Length(Statistic),
}

impl Need {
    pub const MEAN_OUTAGE: Self = Self::Length(Statistic::Mean);
    pub const VOLUME: Self = Self::Length(Statistic::Transfer);

    /// Whether one count at each place gives its figure.
    pub fn is_of_one_count(self, service: &Service) -> bool {
        self != Self::VOLUME && !self.is_flown(service) && !service.needs_flow()
    }

    pub fn is_length(self) -> bool {
        matches!(self, Self::Length(_))
    }

    /// What its counts must tell.
    pub fn aspect(self) -> Aspect {
        if self.is_length() { Aspect::Timed } else { Aspect::Served }
    }

    /// Whether its figure comes from flying a design, for want of a formula.
    pub fn is_flown(self, service: &Service) -> bool {
        matches!(self, Self::Length(own) if service.length_method(own) == Method::Simulated)
    }

    /// The target at which it is judged: this one, or the whole of its region.
    pub fn judged_at(self, problem: &Problem, target: Target) -> Target {
        let service = &problem.services[target.service];
        let is_whole = self.is_flown(service) || service.is_averaged() && self != Self::NeverOut;
        Target { point: target.point.filter(|_| !is_whole), ..target }
    }
}
