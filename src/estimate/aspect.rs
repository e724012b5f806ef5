//! What is asked about a target.

use super::geometry::sweep::Detail;
use crate::problem::{Problem, Service};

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

    pub fn detail(self, problem: &Problem, service: &Service) -> Detail {
        match (self, service.max_wait_s) {
            (Self::Timed, _) => Detail::Rates,
            (Self::Served, None) => Detail::Shares,
            (Self::Served, Some(wait_s)) => problem
                .downlinks(service)
                .map_or(Detail::Within(wait_s), |to| Detail::Delivered { wait_s, to }),
        }
    }
}
