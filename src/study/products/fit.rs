//! Element sets with which SGP4 flies a designed satellite as nearly as it can.

use std::f64::consts::TAU;
use std::hash::BuildHasher;
use std::sync::Arc;

use chrono::Datelike;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use sgp4::{Classification, Elements};

use super::sample::SampleDeployment;
use crate::cutoff::Cutoff;
use crate::earth::SPIN_RAD_S;
use crate::error::InputError;
use crate::numeric::{GOLDEN_STEP, dot, minus, norm};
use crate::orbit::{Clock, ElementSet, Kepler, Motion};
use crate::sky::Envelope;
use crate::time::DAY_S;

/// The catalogue keeps the numbers from here to 89999 for objects that it has not identified.
pub const FIRST_NUMBER: u64 = 80_000;
const SAMPLES: u32 = 97;

pub struct Fitted {
    pub sets: Vec<Elements>,
    /// The furthest that any satellite strays from its designed position within the window.
    pub worst_km: f64,
}

/// Fits element sets to the satellites of the design and of the fixed planes; a fleet has its own
/// already. Some are missing if the cutoff comes first.
pub fn element_sets(sample: &SampleDeployment, cutoff: &Cutoff) -> Result<Fitted, InputError> {
    let clock = Clock::new(sample.problem.simulation.start);
    let duration_s = sample.problem.simulation.duration_s;
    sample.require_keplers()?;
    let designed: Vec<(&String, &Kepler)> =
        sample.keplers().map(|(index, kepler)| (&sample.names[index], kepler)).collect();
    let one = |(index, (name, kepler)): (usize, &(&String, &Kepler))| {
        fit(name, FIRST_NUMBER + index as u64, kepler, &clock, duration_s).map_err(|why| {
            InputError::new(
                format!("SGP4 cannot fly {name}: {why}"),
                "export CZML instead, or use a less extreme orbit",
            )
        })
    };
    let fitted: Vec<(Elements, f64)> = designed
        .par_iter()
        .enumerate()
        .filter(|_| !cutoff.has_come())
        .map(one)
        .collect::<Result<_, _>>()?;
    Ok(Fitted {
        worst_km: fitted.iter().map(|(_, km)| *km).fold(0.0, f64::max),
        sets: fitted.into_iter().map(|(set, _)| set).collect(),
    })
}

fn degrees(angle_rad: f64) -> f64 {
    angle_rad.to_degrees().rem_euclid(360.0)
}

/// Instants spread over a span, unevenly so that they do not keep step with the orbit.
fn times_s(span_s: f64) -> impl Iterator<Item = f64> {
    (0..SAMPLES)
        .map(f64::from)
        .map(move |k| span_s * (k + (GOLDEN_STEP * k).fract()) / f64::from(SAMPLES))
}

fn first_guess(name: &str, norad_id: u64, kepler: &Kepler, clock: &Clock) -> Elements {
    Elements {
        object_name: Some(name.to_owned()),
        international_designator: None,
        norad_id,
        classification: Classification::Unclassified,
        datetime: clock.start,
        mean_motion_dot: 0.0,
        mean_motion_ddot: 0.0,
        drag_term: 0.0,
        element_set_number: 1,
        inclination: kepler.orbit.inclination_rad.to_degrees(),
        right_ascension: degrees(kepler.node_rad),
        eccentricity: kepler.orbit.eccentricity,
        argument_of_perigee: degrees(kepler.perigee_rad),
        mean_anomaly: degrees(kepler.phase_rad),
        mean_motion: kepler.rates.phase_rad_s * DAY_S / TAU,
        revolution_number: 0,
        ephemeris_type: 0,
    }
}

/// SGP4's mean motion means something else than Kepler's, so it and the mean anomaly are fitted to
/// the lag along the track.
fn fit(
    name: &str,
    norad_id: u64,
    kepler: &Kepler,
    clock: &Clock,
    duration_s: f64,
) -> Result<(Elements, f64), String> {
    let mut elements = first_guess(name, norad_id, kepler, clock);
    let period_s = TAU / kepler.rates.phase_rad_s;
    let fly =
        |elements: &Elements, span_s: f64| match ElementSet::new(elements, clock.start, span_s)? {
            set if set.decay_s.is_some() => Err("it would decay".to_owned()),
            set => Ok(Motion::Sgp4(Arc::new(set))),
        };
    // A short span first, while the lag may still be a large part of an orbit over the whole
    // window.
    let whole_s = duration_s.max(2.0 * period_s);
    for span_s in [whole_s.min(3.0 * period_s), whole_s.min(100.0 * period_s), whole_s, whole_s] {
        let flown = fly(&elements, span_s)?;
        remove_lag(&mut elements, kepler, &flown, clock, span_s);
    }
    let worst_km = worst_stray_km(kepler, &fly(&elements, duration_s)?, clock, duration_s);
    Ok((Elements { international_designator: Some(designator(&elements)), ..elements }, worst_km))
}

/// An international designator made from the orbit, so that two exports can be told apart. Its
/// launch number is 900 or more, which no year has reached.
fn designator(elements: &Elements) -> String {
    const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRSTUVWXYZ";
    let orbit = [
        elements.mean_motion,
        elements.inclination,
        elements.right_ascension,
        elements.mean_anomaly,
    ];
    let hash = FxBuildHasher.hash_one((
        &elements.object_name,
        elements.datetime,
        orbit.map(|part| (part * 1e4) as i64),
    ));
    let [launch, piece @ ..] = [0, 16, 32, 48].map(|shift| usize::from((hash >> shift) as u16));
    let piece = piece.map(|letter| char::from(LETTERS[letter % LETTERS.len()]));
    format!("{}-{}{}", elements.datetime.year(), 900 + launch % 100, String::from_iter(piece))
}

/// Fits a straight line to the lag behind the designed satellite, and takes that out of the
/// elements.
fn remove_lag(
    elements: &mut Elements,
    kepler: &Kepler,
    flown: &Motion,
    clock: &Clock,
    span_s: f64,
) {
    let designed = Motion::Kepler(*kepler);
    let lag_rad = |time_s: f64| {
        let [before, here, later] =
            [-0.5, 0.0, 0.5].map(|offset_s| designed.position_km(clock, time_s + offset_s));
        let velocity =
            minus(minus(later, before), [SPIN_RAD_S * here[1], -SPIN_RAD_S * here[0], 0.0]);
        let weight = dot(velocity, velocity);
        (
            time_s,
            dot(minus(here, flown.position_km(clock, time_s)), velocity) / weight
                * kepler.rates.phase_rad_s,
            weight,
        )
    };
    let lags: Vec<(f64, f64, f64)> = times_s(span_s).map(lag_rad).collect();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        lags.iter().map(|&(time_s, lag, weight)| weight * of(time_s, lag)).sum::<f64>()
            / lags.iter().map(|each| each.2).sum::<f64>()
    };
    let middle_s = mean(&|time_s, _| time_s);
    let mean_rad = mean(&|_, lag| lag);
    let slope_rad_s = mean(&|time_s, lag| (time_s - middle_s) * lag)
        / mean(&|time_s, _| (time_s - middle_s).powi(2));
    elements.mean_motion += slope_rad_s * DAY_S / TAU;
    elements.mean_anomaly =
        degrees(elements.mean_anomaly.to_radians() + mean_rad - slope_rad_s * middle_s);
}

fn worst_stray_km(kepler: &Kepler, flown: &Motion, clock: &Clock, duration_s: f64) -> f64 {
    let designed = Motion::Kepler(*kepler);
    let period_s = TAU / kepler.rates.phase_rad_s;
    // The lag is greatest at the window's ends or middle, and counts most in the short dash past
    // perigee.
    let orbit_s = period_s.min(duration_s);
    let step_s = Envelope::of(&designed).longest_step_s / 3.0;
    let one_orbit_from = |share: f64| {
        (0..=(orbit_s / step_s) as u32)
            .map(move |k| share * (duration_s - orbit_s) + f64::from(k) * step_s)
    };
    let strays_km = times_s(duration_s)
        .chain([0.0, 0.5, 1.0].into_iter().flat_map(one_orbit_from))
        .chain([duration_s])
        .map(|time_s| {
            norm(minus(designed.position_km(clock, time_s), flown.position_km(clock, time_s)))
        });
    strays_km.fold(0.0, f64::max)
}
