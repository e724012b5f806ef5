//! Works out the figures that a report gives for the satellite in each orbit.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::figures::tidy;
use crate::design::Purchase;
use crate::drag::{ACTIVE_FLUX, Drag, QUIET_FLUX, SolarActivity};
use crate::earth::days_since_j2000;
use crate::orbit::Orbit;
use crate::problem::{BrokenRule, Candidate, LONGEST_DECAY_S, Problem};
use crate::study::results::{CandidateReport, SpacecraftReport};
use crate::sun::inertial_direction;
use crate::time::{DAY_S, YEAR_S};

/// The time between the dates on which eclipses are worked out, for a plane that keeps near its
/// local time.
const ECLIPSE_STEP_S: f64 = 4.0 * DAY_S;

/// The longest eclipse in a candidate's orbit, at launch or once it has sunk. A single plane that
/// stays near its local time is followed through the seasons. For any other, the worst node is
/// taken.
fn longest_eclipse_s(problem: &Problem, candidate: &Candidate) -> f64 {
    let entry = &problem.entries[candidate.entry];
    let has_one_plane = entry.patterns().is_none() && entry.formation().planes == 1;
    let longest_in = |orbit: &Orbit| {
        let span_s = if orbit.keeps_local_time() { YEAR_S } else { problem.life_s().max(YEAR_S) };
        let stays_near = (orbit.local_time_drift_rad_s() * span_s).abs() < PI;
        let node_rad = match problem.shared_node_rad(orbit) {
            Some(node_rad) if has_one_plane && stays_near => node_rad,
            _ => return orbit.longest_eclipse_s(),
        };
        let first_days = days_since_j2000(problem.simulation.start);
        let node_rad_s = orbit.rates().node_rad_s;
        let times_s = (0..=(span_s / ECLIPSE_STEP_S) as u32).map(|k| f64::from(k) * ECLIPSE_STEP_S);
        orbit.longest_eclipse_among_s(times_s.map(|at_s| {
            (inertial_direction(first_days + at_s / DAY_S), node_rad + node_rad_s * at_s)
        }))
    };
    let at_launch_s = longest_in(&candidate.injected);
    if candidate.orbit == candidate.injected {
        return at_launch_s;
    }
    at_launch_s.max(longest_in(&candidate.orbit))
}

/// The figures of a candidate's satellite that depend only on its entry and its altitudes. The
/// eclipse and the climb from a parking orbit are left at zero.
fn by_altitude(problem: &Problem, candidate: &Candidate) -> SpacecraftReport {
    let spacecraft = &candidate.spacecraft;
    let ground_km = problem.earth.radius_km();
    if spacecraft.broken_rule == Some(BrokenRule::OutsideTable) {
        return SpacecraftReport::default();
    }
    let decay_s = |activity: SolarActivity| {
        Drag { activity, ..spacecraft.drag? }.decay_s(candidate.apsides(), 0.0, LONGEST_DECAY_S)
    };
    let has_life = problem.life_s() > 0.0;
    let has_sunk = problem.satellite.sinks()
        && has_life
        && spacecraft.broken_rule.is_none_or(BrokenRule::can_fly);
    SpacecraftReport {
        cost: Some(tidy(spacecraft.cost)),
        decay_s: decay_s(problem.solar_activity()),
        decay_active_sun_s: decay_s(SolarActivity::Steady { flux: ACTIVE_FLUX }),
        decay_quiet_sun_s: decay_s(SolarActivity::Steady { flux: QUIET_FLUX }),
        final_perigee_km: has_sunk.then(|| tidy(candidate.orbit.perigee_radius_km() - ground_km)),
        final_apogee_km: has_sunk.then(|| tidy(candidate.orbit.apogee_radius_km() - ground_km)),
        upkeep_m_s: (spacecraft.drag.is_some() && has_life).then_some(spacecraft.upkeep_m_s),
        disposal_m_s: spacecraft.drag.map(|_| spacecraft.disposal_m_s),
        propellant_kg: spacecraft
            .wet_mass_kg
            .zip(spacecraft.dry_mass_kg)
            .map(|(wet_kg, dry_kg)| wet_kg - dry_kg),
        wet_mass_kg: spacecraft.wet_mass_kg,
        ..SpacecraftReport::default()
    }
}

/// The figures of a satellite of some purchases in one candidate, on the launch that needs the most
/// propellant.
pub fn of_purchases(problem: &Problem, purchases: &[Purchase]) -> SpacecraftReport {
    let candidate = &problem.candidates[purchases[0].option.candidate];
    let launches = purchases.iter().flat_map(|purchase| purchase.option.launches());
    let longest_climb = launches
        .map(|launch| &problem.vehicles[launch.vehicle])
        .max_by(|a, b| a.raise_m_s(candidate).total_cmp(&b.raise_m_s(candidate)));
    let spacecraft = &candidate.spacecraft;
    let wet_mass_kg = longest_climb.map_or(spacecraft.wet_mass_kg, |vehicle| {
        vehicle.carried_kg(&problem.satellite, candidate)
    });
    SpacecraftReport {
        raise_m_s: longest_climb.map_or(0.0, |vehicle| vehicle.raise_m_s(candidate)),
        propellant_kg: wet_mass_kg
            .zip(spacecraft.dry_mass_kg)
            .map(|(wet_kg, dry_kg)| wet_kg - dry_kg),
        wet_mass_kg,
        longest_eclipse_s: longest_eclipse_s(problem, candidate),
        ..by_altitude(problem, candidate)
    }
}

/// The figures of every candidate. The list is empty unless the problem has drag, an engine, or a
/// cost or mass that varies with altitude.
pub fn candidates(problem: &Problem) -> Vec<CandidateReport> {
    if !problem.has_spacecraft_keys() {
        return Vec::new();
    }
    let alike =
        problem.candidates.par_chunk_by(|a, b| (a.entry, a.apsides()) == (b.entry, b.apsides()));
    let reports = alike.flat_map_iter(|alike| {
        let shared = by_altitude(problem, &alike[0]);
        alike.iter().map(move |candidate| CandidateReport {
            orbit: candidate.name.clone(),
            perigee_km: tidy(candidate.perigee_km),
            apogee_km: tidy(candidate.apogee_km),
            left_out: candidate.spacecraft.broken_rule.map(|rule| format!("it {}", rule.told())),
            rule: candidate.spacecraft.broken_rule.map(BrokenRule::word),
            spacecraft: SpacecraftReport {
                longest_eclipse_s: longest_eclipse_s(problem, candidate),
                ..shared.clone()
            },
        })
    });
    reports.collect()
}
