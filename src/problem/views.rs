//! The sites and views that decide whether a satellite is usable for a service.

use itertools::Itertools;

use super::radios::Radios;
use super::service::Service;
use super::shortcuts::Shortcut;
use super::{Problem, Target};
use crate::earth::Point;
use crate::view::{Downlink, PassRules, Site, View};

impl Problem {
    /// The sites that must all see a satellite, with the service's conditions applied. They are its
    /// stations, and then the target's point if it has one. Gateways are not among them.
    pub(crate) fn ends(&self, target: Target) -> Vec<Site> {
        self.ends_with(target, self.services[target.service].conditions.radios)
    }

    /// The sites of [`Self::ends`], with `radios` in place of the service's own.
    pub(crate) fn ends_with(&self, target: Target, radios: Radios) -> Vec<Site> {
        let service = &self.services[target.service];
        let stations = service.stations.iter().map(|&station| self.stations[station].site.clone());
        let roaming = service.region.as_ref().zip(target.point);
        let sites = stations.chain(
            roaming.map(|(region, point)| Site::new(self.earth, point, 0.0, region.mask_deg)),
        );
        let mut ends = sites.map(|site| service.conditions.at(site, self.earth)).collect_vec();
        ends.iter_mut().for_each(|site| radios.limit_place(site));
        ends
    }

    /// The view that decides whether a satellite is usable for a target.
    pub(crate) fn view(&self, target: Target) -> View {
        let radios = self.services[target.service].conditions.radios;
        self.view_from(target.service, self.ends(target), radios)
    }

    /// A service's view, with `ends` and `radios` in place of its own.
    pub(crate) fn view_from(&self, service: usize, ends: Vec<Site>, radios: Radios) -> View {
        let gateways = self.gateways_in_reach(service, &ends).into_iter();
        let gateways = gateways.map(|site| radios.at_gateway(site.clone())).collect_vec();
        let service = &self.services[service];
        let mut view = View::from_places(ends, gateways);
        let downlink = service.conditions.max_latency_s.map(|within_s| Downlink {
            stations: self.receivers(service).into(),
            within_s,
            spare_s: 0.0,
        });
        view.rules = PassRules { least_s: service.conditions.min_duration_s, downlink };
        view
    }

    /// The view in which a satellite is usable if any one of a service's `deliver_to` sees it.
    pub(crate) fn receivers(&self, service: &Service) -> View {
        let sites = service.deliver_to.iter().map(|&station| self.stations[station].site.clone());
        View::new(Vec::new(), sites.map(|site| service.conditions.radios.at_gateway(site)))
    }

    /// The view of the stations that can take a message from a satellite, or `None` unless the
    /// service is store-and-forward with a wait.
    pub(crate) fn downlinks(&self, service: &Service) -> Option<View> {
        service.delivery_wait_s().map(|_| self.receivers(service))
    }

    /// A service's view with all its gateways, and with an arbitrary point for its region. It is
    /// for asking about the properties of the conditions, which are the same at every point.
    pub(crate) fn typical_view(&self, service: usize) -> View {
        let gateways = self.services[service]
            .gateways
            .iter()
            .map(|&station| self.stations[station].site.clone());
        View::from_places(
            self.ends(Target { service, point: Some(Point { lat_deg: 0.0, lon_deg: 0.0 }) }),
            gateways,
        )
    }

    /// Whether raising a circular orbit can only help every service, at every one of its sites.
    pub(crate) fn may_drop_lower_orbits(&self) -> bool {
        self.services.iter().enumerate().all(|(index, service)| {
            Shortcut::DropLowerOrbits.suits(service)
                && self
                    .typical_view(index)
                    .all()
                    .iter()
                    .all(|site| site.properties().favours_height)
        })
    }
}
