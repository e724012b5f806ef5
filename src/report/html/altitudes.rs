//! Charts of the candidates' figures against their altitude.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::plot::{Axis, Plot};
use crate::problem::Problem;
use crate::report::pages::spacecraft::{LONGEST_SHOWN_S, lifetime};
use crate::study::results::CandidateReport;
use crate::text::{duration, significant};
use crate::time::YEAR_S;

const HEIGHT: f64 = 240.0;
const MOST_POINTS: usize = 100;
const RANGE: &str = "#9cc3e0";

fn altitude_axis(candidates: &[&CandidateReport]) -> Axis {
    let are_circular = candidates.iter().all(|each| each.perigee_km == each.apogee_km);
    let label = if are_circular { "Altitude at launch, km" } else { "Perigee at launch, km" };
    Axis::linear(label, candidates.iter().map(|each| each.perigee_km))
}

/// The times that a satellite without an engine must fall between.
fn limits_s(problem: &Problem) -> Vec<(f64, &'static str)> {
    let life_s = problem.life_s();
    let satellite = &problem.satellite;
    if !satellite.sinks() {
        return Vec::new();
    }
    let limits = [
        (life_s > 0.0).then_some((life_s, "must stay up")),
        satellite.dispose_within_s.map(|within_s| (life_s + within_s, "must be down")),
    ];
    limits.into_iter().flatten().collect()
}

fn lifetimes(problem: &Problem, candidates: &[&CandidateReport]) -> Option<Figure> {
    let years = |decay_s: Option<f64>| decay_s.unwrap_or(f64::MAX).min(LONGEST_SHOWN_S) / YEAR_S;
    let falls =
        |each: &&CandidateReport| each.spacecraft.decay_s.is_some_and(|s| s < LONGEST_SHOWN_S);
    let falling = candidates.iter().copied().filter(falls).collect_vec();
    if falling.len() < 2 {
        return None;
    }
    let range = |each: &CandidateReport| {
        [each.spacecraft.decay_active_sun_s, each.spacecraft.decay_quiet_sun_s]
    };
    let limits = limits_s(problem);
    let all_years = falling.iter().flat_map(|each| range(each).map(years));
    let all_years = all_years.chain(limits.iter().map(|(limit_s, _)| limit_s / YEAR_S));
    let caption = "With no burn, from a launch at the start. Each bar runs from a steady F10.7 of \
                   250 to one of 70.";
    let y = Axis::decades("Years to fall", all_years);
    let mut plot = Plot::new("Lifetime by altitude", caption, altitude_axis(&falling), y, HEIGHT);
    let mut legend = vec![(Mark::Dot(colour(0)), "on offer".to_owned())];
    for each in &falling {
        let ends = range(each).map(|decay_s| plot.at(each.perigee_km, years(decay_s)));
        let [active, quiet] = range(each).map(lifetime);
        let tip =
            format!("{}: {} ({active} to {quiet})", each.orbit, lifetime(each.spacecraft.decay_s));
        let fill = colour(usize::from(each.left_out.is_some()));
        plot.add(Shape::line(ends, RANGE, 3.0).tip(&tip));
        plot.add(
            Shape::dot(plot.at(each.perigee_km, years(each.spacecraft.decay_s)), 3.5, fill)
                .tip(tip),
        );
    }
    if falling.iter().any(|each| each.left_out.is_some()) {
        legend.push((Mark::Dot(colour(1)), "left out".into()));
    }
    for ((limit_s, rule), stroke) in limits.into_iter().zip([INK, colour(2)]) {
        let ends = [0.0, f64::MAX].map(|km| plot.at(km, limit_s / YEAR_S));
        plot.add(Shape::line(ends, stroke, 1.4).dashed());
        legend.push((Mark::Dashes(stroke), format!("{rule}: {}", duration(limit_s))));
    }
    plot.figure.add_legend(legend);
    Some(plot.figure)
}

fn masses(candidates: &[&CandidateReport]) -> Option<Figure> {
    let point = |each: &&CandidateReport| {
        let kg = each.spacecraft.wet_mass_kg?;
        Some((each.perigee_km, kg, format!("{}: {} kg", each.orbit, significant(kg))))
    };
    let points = candidates.iter().filter_map(point).collect_vec();
    if points.iter().map(|point| point.1.to_bits()).all_equal() {
        return None;
    }
    let y = Axis::linear("Launch mass, kg", points.iter().map(|point| point.1));
    let caption = "One satellite with its propellant, launched straight into the orbit.";
    let mut plot = Plot::new("Mass by altitude", caption, altitude_axis(candidates), y, HEIGHT);
    for (km, kg, tip) in points {
        plot.add(Shape::dot(plot.at(km, kg), 3.5, colour(0)).tip(tip));
    }
    Some(plot.figure)
}

pub fn figures(problem: &Problem, candidates: &[CandidateReport]) -> Vec<Figure> {
    let heights = |each: &&CandidateReport| {
        let figures = [each.perigee_km, each.apogee_km, each.spacecraft.wet_mass_kg.unwrap_or(0.0)];
        figures.map(f64::to_bits)
    };
    let distinct = candidates.iter().unique_by(heights).collect_vec();
    let stride = distinct.len().div_ceil(MOST_POINTS).max(1);
    let shown = distinct.into_iter().step_by(stride).collect_vec();
    lifetimes(problem, &shown).into_iter().chain(masses(&shown)).collect()
}
