//! Trims passes above the mask to the parts in which a site's other conditions hold.

use super::crossings::{ROOT_TOLERANCE_S, SHORTEST_S};
use super::cutting::{PathInstant, where_holds};
use super::skyline::SkylineMargin;
use super::smooth::SmoothMargin;
use crate::numeric::{Vector, bracketed_root, with_widest_instructions};
use crate::sky::intervals::{Interval, append};
use crate::sky::track::{Envelope, Piece, Track};
use crate::view::{Condition, EdgeForm, Observer, Radar, Site};

/// The times within `parts` at which a condition holds at a place. `position_km` gives the
/// satellite's position from the index of a part and a time in it, and `envelope` bounds that path.
pub fn where_form_holds(
    form: EdgeForm,
    (place, envelope): (&Observer, &Envelope),
    position_km: impl Fn(PathInstant) -> Vector,
    parts: &[Interval],
) -> Vec<Interval> {
    match form {
        EdgeForm::Smooth(condition) => {
            where_holds(&SmoothMargin { condition, place, envelope, position_km }, parts)
        }
        EdgeForm::Skyline(horizon) => {
            where_holds(&SkylineMargin { horizon, place, envelope, position_km }, parts)
        }
    }
}

/// The parts of some passes along a track in which a condition holds at a site.
pub fn trimmed_by_form(
    track: &Track,
    site: &Site,
    form: EdgeForm,
    passes: &[Interval],
) -> Vec<Interval> {
    let (steps, parts): (Vec<usize>, Vec<Interval>) =
        passes.iter().flat_map(|&pass| steps(track, pass)).unzip();
    let mut pieces = Vec::with_capacity(steps.len());
    with_widest_instructions(
        #[inline(always)]
        || {
            for &step in &steps {
                pieces.push(track.piece(step));
            }
        },
    );
    where_form_holds(
        form,
        (&site.observer, &track.envelope),
        #[inline(always)]
        |(part, time_s): PathInstant| pieces[part].position_km(time_s),
        &parts,
    )
}

/// Appends a radar's looks within a pass to `kept`. A step is a twentieth of a revolution or less,
/// so the range has at most one turning point in it.
pub fn keep_looks(
    track: &Track,
    site: &Site,
    radar: Radar,
    pass: Interval,
    kept: &mut Vec<Interval>,
) {
    for (piece, part) in pieces(track, pass) {
        let receding = |time_s: f64| {
            Radar::receding_km2_s(
                &site.observer,
                piece.position_km(time_s),
                piece.velocity_km_s(time_s),
            )
        };
        let [from, to] = [part.start_s, part.end_s].map(|time_s| (time_s, receding(time_s)));
        if from.1 < 0.0 && to.1 >= 0.0 {
            let closest_s = bracketed_root(&receding, from, to, ROOT_TOLERANCE_S);
            if radar.looks(
                &site.observer,
                piece.position_km(closest_s),
                piece.velocity_km_s(closest_s),
            ) {
                append(kept, Interval::new(closest_s, closest_s + Radar::LOOK_S).within(pass));
            }
        }
    }
}

/// Cuts a pass at the track's nodes, and gives each part with the index of its step.
fn steps(track: &Track, pass: Interval) -> impl Iterator<Item = (usize, Interval)> {
    let part =
        move |step: usize| pass.within(Interval::new(track.time_s(step), track.time_s(step + 1)));
    (track.step_at(pass.start_s)..=track.step_at(pass.end_s)).map(move |step| (step, part(step)))
}

/// Cuts a pass at the track's nodes, and gives each part with the polynomial of its step.
fn pieces(track: &Track, pass: Interval) -> impl Iterator<Item = (Piece, Interval)> {
    steps(track, pass).map(|(step, part)| (track.piece(step), part))
}

/// Appends the parts of a pass in which a condition holds to `kept`. This works for any condition:
/// each step goes only as far as the bound on its rate shows that the margin keeps its sign, or for
/// `SHORTEST_S` if that is more.
pub fn keep_where_holds(
    track: &Track,
    site: &Site,
    condition: &dyn Condition,
    pass: Interval,
    kept: &mut Vec<Interval>,
) {
    let mut time_s = pass.start_s;
    for (piece, part) in pieces(track, pass) {
        while time_s < part.end_s {
            let sight = site.observer.sight(piece.position_km(time_s));
            let margin_rad = condition.margin_rad(&sight);
            let steady_km = condition.rate(&sight).distance_km(margin_rad.abs());
            let next_s =
                (time_s + (steady_km / track.envelope.speed_km_s).max(SHORTEST_S)).min(pass.end_s);
            if margin_rad >= 0.0 {
                append(kept, Interval::new(time_s, next_s));
            }
            time_s = next_s;
        }
    }
}
