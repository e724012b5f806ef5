//! How a design's figures vary over a region, which decides how few points may stand for all.

use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::viewpoint::MOST_INTEGRATED_SITES;
use crate::problem::{Shortcut, Target};

/// The fewest points of a grid that is thinned. A smaller grid takes no longer than the climb from
/// it.
const MANY_POINTS: usize = 200;

impl Estimator<'_> {
    fn is_tied_to_ground(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).is_tied_to_ground())
    }

    /// Whether any group is in a geostationary slot. The edge of its coverage is sharp enough to
    /// hide between any points that are sampled.
    pub(super) fn has_slots(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).longitude_deg().is_some())
    }

    /// Whether a figure takes sweeps of planes, and not only single integrals or flights.
    pub(super) fn has_sweeps(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let service = &self.problem.services[service];
        let is_swept = service.max_wait_s.is_some()
            || !service.properties().follows_from_position
            || service.conditions.resolution.is_some()
            || service.gateways.len() >= MOST_INTEGRATED_SITES;
        self.options(groups).any(|option| {
            option.chosen_slots().is_none() && (is_swept || option.formations()[0].satellites() > 1)
        })
    }

    /// Whether a region's service is the same at every longitude.
    pub fn by_latitude(&self, service: usize, groups: &[GroupCopies]) -> bool {
        self.is_zonal(service, groups) && self.in_orbit.flying.motions.is_empty()
    }

    /// Whether a region's service would be the same at every longitude without the given satellites
    /// that are flown.
    pub(super) fn is_zonal(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let service = &self.problem.services[service];
        self.problem.has_even_sun(service)
            && Shortcut::FoldLongitudes.suits(service)
            && !self.is_tied_to_ground(groups)
    }

    /// Returns the distance over which a region's figures change gradually: about the half width of
    /// the narrowest view. Only groups at random nodes pass every place and give such figures, so
    /// it is `None` for any other design.
    pub(super) fn smooth_over_deg(&self, service: usize, groups: &[GroupCopies]) -> Option<f64> {
        let problem = self.problem;
        let point = problem.services[service].region.as_ref()?.grid[0].point;
        let is_smooth = Shortcut::ThinRegion.is_on()
            && !self.has_flown(groups)
            && !self.is_tied_to_ground(groups)
            && problem.fixed_planes.is_empty();
        if !is_smooth {
            return None;
        }
        let site = self.ends(Target { service, point: Some(point) }).pop()?;
        let orbits = self.options(groups).map(|option| &problem.candidates[option.candidate].orbit);
        let widths_rad = orbits.map(|orbit| site.narrowest_rad(orbit.perigee_radius_km()));
        widths_rad.reduce(f64::min).map(f64::to_degrees)
    }

    /// Whether a service has a grid of many points, whose figures are slow and change gradually.
    pub(in crate::estimate) fn is_thinned(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let region = self.problem.services[service].region.as_ref();
        region.is_some_and(|region| region.grid.len() >= MANY_POINTS)
            && self.has_sweeps(service, groups)
            && self.smooth_over_deg(service, groups).is_some()
    }
}
