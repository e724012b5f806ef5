//! Adds the link budgets to a report, and those figures of a demand on which no verdict rests.

use itertools::Itertools;

use crate::cutoff::Cutoff;
use crate::estimate::{Estimator, GroupCopies};
use crate::numeric::bracketed_root;
use crate::problem::{Problem, Target};
use crate::radio::{Radio, SlantPath};
use crate::study::results::{BudgetLine, LinkBudget, Report};
use crate::text::exact_percent;
use crate::view::Site;

/// The number of equal steps from the mask to the zenith at which a budget is worked out.
const ELEVATION_STEPS: u32 = 160;

/// A radio's budget for a satellite at one altitude and elevation, with the Earth taken as a
/// sphere.
///
/// For a site at a radius R, a satellite at a radius r and an elevation ε, the law of cosines gives
/// the slant range √(r² − R² cos² ε) − R sin ε.
fn line(
    problem: &Problem,
    radio: &Radio,
    site: &Site,
    altitude_km: f64,
    elevation_deg: f64,
) -> BudgetLine {
    let place = &site.observer;
    let (sin, cos) = elevation_deg.to_radians().sin_cos();
    let [ground_km, radius_km] =
        [place.height_km, altitude_km].map(|km| problem.earth.radius_km() + km);
    let range_km = (radius_km.powi(2) - (ground_km * cos).powi(2)).sqrt() - ground_km * sin;
    let lat_deg = place.point.lat_deg;
    let station_km = place.height_km;
    let budget = radio.budget(SlantPath { lat_deg, station_km, elevation_deg, range_km });
    BudgetLine {
        elevation_deg,
        range_km,
        free_space_db: budget.free_space_db,
        rain_db: budget.rain_db,
        cnr_db: budget.cnr_db,
        rate_bit_s: radio.rate_bps(budget.cnr_db),
    }
}

/// A service's link budgets at each of some altitudes. Its `radio` is taken at its last place, and
/// its `gateway_radio` at its first gateway.
fn budgets(problem: &Problem, target: Target, altitudes_km: &[f64]) -> Vec<LinkBudget> {
    let service = &problem.services[target.service];
    let radios = service.conditions.radios;
    let gateway = service.gateways.iter().chain(&service.deliver_to).next();
    let ends = [
        ("radio", radios.of_places.zip(problem.ends_with(target, Default::default()).pop())),
        (
            "gateway_radio",
            radios.of_gateways.zip(gateway.map(|&station| problem.stations[station].site.clone())),
        ),
    ];
    let ends = ends.into_iter().filter_map(|(key, end)| Some((key, end?))).collect_vec();
    let budget = |((key, (radio, site)), &altitude_km): (&(&'static str, (Radio, Site)), &f64)| {
        let at = |elevation_deg: f64| line(problem, radio, site, altitude_km, elevation_deg);
        let in_footprint = site.enclosing([problem.earth.radius_km() + altitude_km; 2]);
        let mask_deg = in_footprint.mask.elevation_rad.to_degrees();
        let step_deg = (90.0 - mask_deg) / f64::from(ELEVATION_STEPS);
        let lines = (0..=ELEVATION_STEPS)
            .map(|step| at(mask_deg + step_deg * f64::from(step)))
            .collect_vec();
        let required_cnr_db = radios.least_cnr_db(radio);
        let spare_db =
            |elevation_deg: f64| at(elevation_deg).cnr_db - required_cnr_db.unwrap_or(f64::MIN);
        let edge = lines.iter().position(|line| spare_db(line.elevation_deg) >= 0.0).map(|first| {
            let [below, above] =
                [first.saturating_sub(1), first].map(|step| lines[step].elevation_deg);
            // The edge is taken just above the root, so that its rate is that of the usable side.
            let root_deg = || {
                bracketed_root(&spare_db, (below, spare_db(below)), (above, spare_db(above)), 1e-7)
            };
            at(if first == 0 { above } else { root_deg() + 1e-5 })
        });
        LinkBudget {
            key,
            altitude_km,
            eirp_dbw: radio.eirp_dbw,
            g_over_t_db_k: radio.g_over_t_db,
            losses_db: radio.losses_db,
            noise_dbw_k: radio.noise_db(),
            required_cnr_db,
            edge,
            overhead: at(90.0),
            by_elevation: lines,
        }
    };
    itertools::iproduct!(&ends, altitudes_km).map(budget).collect()
}

/// The altitudes for the link budgets: the design's lowest and highest apogee. If the design has no
/// satellites, it is the highest altitude in the problem.
fn altitudes_km(report: &Report, problem: &Problem) -> Vec<f64> {
    let of_mix =
        report.mix.iter().map(|entry| entry.spacecraft.final_apogee_km.unwrap_or(entry.apogee_km));
    let of_flying = || [(problem.highest_radius_km() - problem.earth.radius_km()).round(); 2];
    let ends_km = of_mix.minmax().into_option().map_or_else(of_flying, <[f64; 2]>::from);
    ends_km.into_iter().dedup().collect()
}

/// Says that heavier rain than the budget's is no part of any figure.
fn rain_note(problem: &Problem) -> Option<String> {
    let radios = problem.services.iter().flat_map(|service| service.conditions.radios.each());
    let shares = radios.filter_map(|radio| radio.rain).map(|rain| rain.exceeded_share());
    Some(format!(
        "the links are budgeted for rain that is exceeded for up to {} of a year; they may fail in \
         heavier rain, and no availability or verdict here counts that time as out",
        exact_percent(shares.reduce(f64::max)?)
    ))
}

/// Adds each service's link budgets and, unless the cutoff comes first, the satellites' load and
/// the demand that each place lacks.
pub fn add_data_figures(report: &mut Report, estimator: &Estimator, cutoff: &Cutoff) {
    let problem = estimator.problem;
    let altitudes_km = altitudes_km(report, problem);
    for service in &mut report.services {
        let target = service.basis.target;
        if problem.services[target.service].conditions.radios.each().next().is_some() {
            service.link_budgets = budgets(problem, target, &altitudes_km);
        }
    }
    report.add_notes(rain_note(problem));
    let instants_s = report
        .services
        .iter()
        .filter(|service| service.demand.is_some())
        .map(|service| service.basis.at_s);
    let instants_s = instants_s.unique_by(|at_s| at_s.to_bits()).collect_vec();
    let map = problem.demand_map(|_| true);
    let groups = GroupCopies::of(&report.purchases);
    for at_s in instants_s {
        let by_place = || estimator.carried_by_place(&map, &groups, at_s);
        let Some(carried) = estimator.meter.before(cutoff, by_place) else { return };
        for mapped in &map.services {
            let service = &mut report.services[mapped.service];
            if service.basis.at_s != at_s {
                continue;
            }
            let Some(demand) = &mut service.demand else { continue };
            demand.satellite_load = Some(carried.load);
            demand.load_in_view = Some(carried.load_in_view);
            let place = |k: usize| (map.points[k], [map.demands_bps[k], carried.by_place_bps[k]]);
            demand.places = mapped.places.clone().map(place).collect();
        }
    }
}
