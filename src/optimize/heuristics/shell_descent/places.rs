//! The places at which shells are judged first, and the parts of the requirements that one shell of
//! a mix may take on.

use std::collections::HashSet;

use itertools::Itertools;

use crate::earth::Point;
use crate::estimate::Need;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::problem::{Region, Target};

/// The most services that have places from the start. The exact check finds any other that matters.
const MOST_SERVICES: usize = 48;
/// The number of first points that all the regions share.
const ALL_POINTS: usize = 72;
/// The fewest and the most first points of one region.
const POINTS: (usize, usize) = (4, 32);

/// With more services than this, the requirements are not split into parts.
const MOST_SERVICES_APART: usize = 8;
/// A region may be split into two bands if its distance from the equator spans at least this many
/// degrees.
const WIDE_DEG: f64 = 30.0;
/// The shares of that span at which the two bands may meet.
const SPLITS: [f64; 2] = [0.65, 0.45];

/// A part of the requirements, which one shell of a mix is chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    /// One of the model's checks.
    Check(usize),
    /// The places of one check whose distance from the equator is within a span.
    Latitudes {
        check: usize,
        span_deg: [f64; 2],
    },
}

impl Part {
    pub fn has_check(self, wanted: usize) -> bool {
        match self {
            Self::Whole => true,
            Self::Check(check) | Self::Latitudes { check, .. } => check == wanted,
        }
    }

    /// Whether a place belongs to this part.
    pub fn has(self, place: &HardPlace) -> bool {
        let is_within = match (self, place.target.point) {
            (Self::Latitudes { span_deg: [low, high], .. }, Some(point)) => {
                (low..=high).contains(&point.lat_deg.abs())
            }
            _ => true,
        };
        is_within && self.has_check(place.check)
    }

    /// The parts that are worth a shell of their own: each service by itself, and then the high and
    /// the low latitudes of wide regions.
    ///
    /// A region that must never be out is not split. One shell would have to take over from another
    /// without a break, and no sample of places would find a gap at that seam.
    pub fn all(context: &Context, requirements: &Requirements) -> Vec<Self> {
        let due = requirements.due().collect_vec();
        if due.len() > MOST_SERVICES_APART {
            return Vec::new();
        }
        let halves = |&check: &usize| {
            let service = &context.problem().services[context.model.checks[check].service];
            let is_by_place = !service.is_averaged() && !service.has_simulated_lengths();
            if !is_by_place {
                return None;
            }
            let region = service.region.as_ref()?;
            let latitudes_deg = region.grid.iter().map(|node| node.point.lat_deg.abs());
            let (low, high) = latitudes_deg.minmax().into_option()?;
            let split = move |share: f64| {
                let middle = low + share * (high - low);
                [[middle, high], [low, middle]].map(|span_deg| Self::Latitudes { check, span_deg })
            };
            (high - low >= WIDE_DEG && requirements.allowed[check] > 0.0)
                .then(|| SPLITS.into_iter().flat_map(split))
        };
        let apart = if due.len() > 1 { &due[..] } else { &[] };
        let services = apart.iter().map(|&check| Self::Check(check));
        services.chain(due.iter().filter_map(halves).flatten()).collect()
    }
}

/// Places all over the services that are due. The likeliest to rule a shell out come first.
pub fn first_places(context: &Context, requirements: &Requirements) -> Vec<HardPlace> {
    let problem = context.problem();
    let due = requirements.due().collect_vec();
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

/// The needs of one check at about `most` points of its region, or at its one place if it has no
/// region. Each comes with the rank of its point, which is lowest for the likeliest to fail.
pub fn ranked_places(
    context: &Context,
    requirements: &Requirements,
    check: usize,
    most: usize,
) -> Vec<(usize, HardPlace)> {
    let service = context.model.checks[check].service;
    let definition = &context.problem().services[service];
    let points = definition.region.as_ref().map_or(vec![None], |region| {
        let by_latitude = context.estimator.by_latitude(service, &[]);
        spread(region, by_latitude, most).into_iter().map(Some).collect()
    });
    let needs = requirements.allowance(check).needs(definition);
    let places = itertools::iproduct!(points.into_iter().enumerate(), needs);
    let place = |((rank, point), need)| {
        let target = Need::judged_at(need, context.problem(), Target { service, point });
        (rank, HardPlace { check, target, need })
    };
    let mut seen = HashSet::new();
    let mut is_repeated = |hard: &HardPlace| hard.target.point.is_none() && !seen.insert(hard.need);
    places.map(place).filter(|(_, hard)| !is_repeated(hard)).collect()
}

/// The points of a region that are furthest from the equator and nearest to it, and then about
/// `most` others. Those are spread over its latitudes if `by_latitude`, or else over its area.
fn spread(region: &Region, by_latitude: bool, most: usize) -> Vec<Point> {
    let points = region.grid.iter().map(|node| node.point);
    let ends = points.minmax_by(|a, b| a.lat_deg.abs().total_cmp(&b.lat_deg.abs())).into_option();
    let others = if by_latitude {
        let rows = region.grid_by_latitude();
        let every = rows.iter().step_by(rows.len().div_ceil(most)).chain(rows.last());
        every.map(|node| node.point).collect()
    } else {
        region.spread_from(region.middle(), most)
    };
    ends.into_iter().flat_map(|(nearest, furthest)| [furthest, nearest]).chain(others).collect()
}
