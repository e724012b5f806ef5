//! What is asked about a target.

use crate::problem::Service;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// What the availability is judged by: in view now, or within the service's wait.
    Served,
    /// In view now, with the rates that give outage lengths.
    Timed,
}

impl Aspect {
    pub fn wait_s(self, service: &Service) -> Option<f64> {
        service.max_wait_s.filter(|_| self == Self::Served)
    }
}

/// One of the things that a service asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Availability,
    NeverOut,
    MeanOutage,
}

impl Need {
    /// What its counts must tell.
    pub fn aspect(self) -> Aspect {
        if self == Self::MeanOutage { Aspect::Timed } else { Aspect::Served }
    }
}
