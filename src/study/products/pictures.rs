//! What a report's figures need beyond the report itself.

use itertools::Itertools;

use super::bounds::MapBounds;
use super::calendar::{Calendar, calendars};
use super::featured::{FEATURED, tightest};
use super::maps::{self, Coverage, Field, Judged};
use super::sample::{Draw, SampleDeployment};
use super::scene::Scene;
use super::survey::{Survey, Surveyed, survey};
use crate::error::InputError;
use crate::estimate::Precision;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::study::results::Report;

pub struct Pictures {
    /// The orbit that the regions of mutual visibility are drawn for: the one with most satellites.
    pub altitude_km: Option<f64>,
    pub mutual: Vec<(usize, Field)>,
    pub coverages: Vec<Coverage>,
    pub surveys: Vec<Survey>,
    pub calendars: Vec<Calendar>,
    pub scene: Option<Scene>,
    /// Whether the time limit left out any map.
    pub is_cut_short: bool,
}

pub fn pictures(
    problem: &Problem,
    report: &Report,
    progress: &Progress,
) -> Result<Pictures, InputError> {
    let featured = tightest(report, FEATURED);
    let bounds = MapBounds::of_services(problem, &problem.services);
    let scene = Scene::of(problem, report);
    let is_random = scene.as_ref().is_none_or(|scene| scene.is_random);
    let coverages = coverages(problem, report, &featured, (bounds, is_random), progress)?;
    let surveys = surveys(problem, report, &featured, progress)?;
    let has_calendars = report.simulation.is_some() && report.steps.is_empty();
    let calendars = if has_calendars {
        calendars(problem, report, &progress.cutoff)?
    } else {
        Some(Vec::new())
    };
    let altitude_km =
        report.mix.iter().rev().max_by_key(|entry| entry.satellites).map(|entry| entry.apogee_km);
    let has_mutual_visibility = |&service: &usize| {
        let service = &problem.services[service];
        service.region.is_none() && service.conditions.radar.is_none()
    };
    let mutual = |(service, altitude_km): (usize, f64)| {
        let radius_km = problem.earth.radius_km() + altitude_km;
        (service, maps::mutual_visibility(problem, report.targets[service], radius_km, bounds))
    };
    let at_stations = featured.iter().copied().filter(has_mutual_visibility);
    Ok(Pictures {
        altitude_km,
        scene,
        is_cut_short: coverages.iter().any(Option::is_none)
            || surveys.iter().any(Option::is_none)
            || calendars.is_none(),
        surveys: surveys.into_iter().flatten().collect(),
        mutual: at_stations.cartesian_product(altitude_km).map(mutual).collect(),
        coverages: coverages.into_iter().flatten().collect(),
        calendars: calendars.unwrap_or_default(),
    })
}

/// Maps of availability, for regions first and then for each set of hubs.
fn coverages(
    problem: &Problem,
    report: &Report,
    featured: &[usize],
    (elsewhere, is_random): (MapBounds, bool),
    progress: &Progress,
) -> Result<Vec<Option<Coverage>>, InputError> {
    // A demand has a map of what is not met instead. Where satellites at known places give looks,
    // the availability changes from track to track, which only the map of the gaps resolves.
    // That map also says more than this one of a region that is served at every instant.
    let is_mapped = |&index: &usize| {
        let service = &problem.services[index];
        let follows_tracks = !is_random && (service.max_wait_s.is_some() || service.has_looks());
        let is_surveyed_instead =
            Surveyed::of(service).is_some() && report.services[index].predicted.availability == 1.0;
        service.availability > 0.0
            && service.demand.is_none()
            && !follows_tracks
            && !is_surveyed_instead
    };
    let (regions, at_stations): (Vec<usize>, Vec<usize>) = (featured.iter().copied())
        .filter(is_mapped)
        .partition(|&service| problem.services[service].region.is_some());
    let hubs = at_stations.into_iter().unique_by(|&service| {
        problem.services[service].stations.split_last().map(|(_, hubs)| hubs)
    });
    let coverage = |service: usize| {
        let design = Judged {
            purchases: &report.purchases,
            schedule: report.schedule.as_ref(),
            at_s: report.services[service].basis.at_s,
        };
        maps::coverage(problem, design, service, elsewhere, Precision::Sketch, progress)
    };
    regions.iter().copied().chain(hubs).take(regions.len().clamp(2, 4)).map(coverage).collect()
}

/// Maps of the first few regions that have gaps, deliveries or a PDOP to show.
fn surveys(
    problem: &Problem,
    report: &Report,
    featured: &[usize],
    progress: &Progress,
) -> Result<Vec<Option<Survey>>, InputError> {
    const MOST_SURVEYS: usize = 3;
    let of_service = |(service, kind): (usize, Surveyed)| {
        let at_s = report.services[service].basis.at_s;
        let sample = SampleDeployment::of_report(problem, report, Draw { trial: 0, at_s });
        survey(&sample, service, kind, &progress.cutoff)
    };
    featured
        .iter()
        .filter_map(|&service| Some((service, Surveyed::of(&problem.services[service])?)))
        .take(MOST_SURVEYS)
        .map(of_service)
        .collect()
}
