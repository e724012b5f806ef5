//! The places at which shells are glanced at first, and the parts of a need that one shell may take
//! on.

use std::collections::HashSet;

use itertools::Itertools;

use crate::earth::Point;
use crate::estimate::Need;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::problem::{Region, Target};

/// So many services are glanced at from the start, and the exact check finds any other that
/// matters.
const MOST_SERVICES: usize = 48;
/// The regions share so many points, and each gets a number within these.
const ALL_POINTS: usize = 72;
const POINTS: (usize, usize) = (4, 32);

/// Each of so few services may get a shell of its own.
const MOST_SERVICES_APART: usize = 8;
/// A region that spans so many degrees of distance from the equator may be split, at these shares
/// of that span.
const WIDE_DEG: f64 = 30.0;
const SPLITS: [f64; 2] = [0.65, 0.45];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    Check(usize),
    /// The places of one check that are this far from the equator.
    Latitudes {
        check: usize,
        span_deg: [f64; 2],
    },
}

impl Part {
    pub fn has_check(self, own: usize) -> bool {
        match self {
            Self::Whole => true,
            Self::Check(check) | Self::Latitudes { check, .. } => check == own,
        }
    }

    pub fn has(self, place: &HardPlace) -> bool {
        let is_within = match (self, place.target.point) {
            (Self::Latitudes { span_deg: [low, high], .. }, Some(point)) => {
                (low..=high).contains(&point.lat_deg.abs())
            }
            _ => true,
        };
        is_within && self.has_check(place.check)
    }

    /// Each service by itself, and then the low and the high latitudes of wide regions. Where one
    /// shell must take over from another without a break, no sample of places would find the seam.
    pub fn all(context: &Context, requirements: &Requirements) -> Vec<Self> {
        let due = requirements.due().collect_vec();
        if due.len() > MOST_SERVICES_APART {
            return Vec::new();
        }
        let halves = |&check: &usize| {
            let service = &context.problem().services[context.model.checks[check].service];
            let is_by_place = !service.is_averaged() && !service.has_simulated_lengths();
            let region = service.region.as_ref().filter(|_| is_by_place)?;
            let (low, high) =
                region.grid.iter().map(|each| each.point.lat_deg.abs()).minmax().into_option()?;
            let split = move |share: f64| {
                let middle = low + share * (high - low);
                [[middle, high], [low, middle]].map(|span_deg| Self::Latitudes { check, span_deg })
            };
            (high - low >= WIDE_DEG && requirements.allowed[check] > 0.0)
                .then(|| SPLITS.into_iter().flat_map(split))
        };
        let services = due.iter().filter(|_| due.len() > 1).map(|&check| Self::Check(check));
        services.chain(due.iter().filter_map(halves).flatten()).collect()
    }
}

/// The likeliest to rule a shell out come first.
pub fn first_places(context: &Context, requirements: &Requirements) -> Vec<HardPlace> {
    let (problem, due) = (context.problem(), requirements.due().collect_vec());
    let checks = due.iter().copied().step_by(due.len().div_ceil(MOST_SERVICES).max(1));
    let service_of = |check: usize| context.model.checks[check].service;
    let regions = checks
        .clone()
        .filter(|&check| problem.services[service_of(check)].region.is_some())
        .count();
    let most = (ALL_POINTS / regions.max(1)).clamp(POINTS.0, POINTS.1);
    let ranked = checks.flat_map(|check| ranked_places(context, requirements, check, most));
    ranked.sorted_by_key(|(rank, _)| *rank).map(|(_, place)| place).collect()
}

/// The needs of one check at about so many points of its region, each with the rank of its point.
pub fn ranked_places(
    context: &Context,
    requirements: &Requirements,
    check: usize,
    most: usize,
) -> Vec<(usize, HardPlace)> {
    let service = context.model.checks[check].service;
    let own = &context.problem().services[service];
    let points = own.region.as_ref().map_or(vec![None], |region| {
        let by_latitude = context.estimator.by_latitude(service, &[]);
        spread(region, by_latitude, most).into_iter().map(Some).collect()
    });
    let needs = requirements.allowance(check).needs(own);
    let places = itertools::iproduct!(points.into_iter().enumerate(), needs);
    let place = |((rank, point), need)| {
        let target = Need::judged_at(need, context.problem(), Target { service, point });
        (rank, HardPlace { check, target, need })
    };
    let mut seen = HashSet::new();
    let mut is_repeated = |own: &HardPlace| own.target.point.is_none() && !seen.insert(own.need);
    places.map(place).filter(|(_, own)| !is_repeated(own)).collect()
}

/// The points furthest from the equator and nearest to it, and then others all over the region.
fn spread(region: &Region, by_latitude: bool, most: usize) -> Vec<Point> {
    let points = region.grid.iter().map(|each| each.point);
    let ends = points.minmax_by(|a, b| a.lat_deg.abs().total_cmp(&b.lat_deg.abs())).into_option();
    let others = if by_latitude {
        let rows = region.grid_by_latitude();
        let every = rows.iter().step_by(rows.len().div_ceil(most)).chain(rows.last());
        every.map(|each| each.point).collect()
    } else {
        region.spread_from(region.middle(), most)
    };
    ends.into_iter().flat_map(|(nearest, furthest)| [furthest, nearest]).chain(others).collect()
}
