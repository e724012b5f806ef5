//! The parts of an orbit in which a site's further conditions hold. Stretches are halved until each
//! is wholly inside or outside, so no mast or notch of a skyline can hide between samples.

use itertools::Itertools;

use super::arcs::{Arc, Arcs, SEAM_OVERLAP_RAD};
use crate::numeric::{Vector, norm};
use crate::sky::{Envelope, Interval, where_form_holds};
use crate::view::{EdgeForm, Site};

/// Half the shortest stretch: where an edge is interpolated in it, and where it is given up.
const INTERPOLATED_RAD: f64 = 1e-3;
const FINEST_RAD: f64 = 1e-4;

pub struct Trimmer<'a, F> {
    pub site: &'a Site,

    /// The satellite's position at a true anomaly.
    pub position_km: F,
    /// It moves no further than this for each radian of that.
    pub pace_km: f64,
    pub is_circular: bool,
    /// What is found stays clear if the orbit turns by this much about the Earth's centre. If it is
    /// negative, all that such a turn could clear is found.
    pub turn_rad: f64,
}

impl<F: Fn(f64) -> Vector> Trimmer<'_, F> {
    pub fn clear_parts(&self, within: Arc) -> Arcs {
        let only = self
            .site
            .further
            .iter()
            .exactly_one()
            .ok()
            .filter(|_| self.is_circular && self.turn_rad == 0.0);
        let runs = only
            .and_then(|only| only.edge_form())
            .map(|form| self.clear_on_circle(form, within))
            .unwrap_or_else(|| {
                let mut runs = Vec::new();
                self.add_clear(within.start, within.end(), &mut runs);
                runs
            });

        runs.iter()
            .map(|&[from, to]| {
                Arc::new(from, to - from + if to == within.end() { SEAM_OVERLAP_RAD } else { 0.0 })
            })
            .collect()
    }

    /// The circle is flown at a rate that suits the tolerances of the search.
    fn clear_on_circle(&self, form: EdgeForm, within: Arc) -> Vec<[f64; 2]> {
        const SECONDS_PER_RAD: f64 = 1024.0;
        let speed_km_s = self.pace_km / SECONDS_PER_RAD;
        let envelope = &Envelope {
            lowest_radius_km: self.pace_km,
            speed_km_s,
            acceleration_km_s2: speed_km_s / SECONDS_PER_RAD,
            ..Envelope::default()
        };
        let position_km = |(_, time_s): (usize, f64)| (self.position_km)(time_s / SECONDS_PER_RAD);
        let whole = Interval::new(within.start * SECONDS_PER_RAD, within.end() * SECONDS_PER_RAD);
        let clear = where_form_holds(form, (&self.site.observer, envelope), position_km, &[whole]);
        clear
            .iter()
            .map(|each| [each.start_s, each.end_s].map(|time_s| time_s / SECONDS_PER_RAD))
            .collect()
    }

    fn add_clear(&self, from: f64, to: f64, runs: &mut Vec<[f64; 2]>) {
        let (middle, half_rad) = ((from + to) / 2.0, (to - from) / 2.0);
        let position_km = (self.position_km)(middle);
        let (along_km, turned_km) =
            (half_rad * self.pace_km, self.turn_rad.abs() * norm(position_km));
        let is_finest = half_rad < FINEST_RAD.max(self.turn_rad.abs() / 4.0);
        let margins = |within_km: f64| self.site.further_margin_range_rad(position_km, within_km);
        let [least, most] = match self.turn_rad {
            0.0 => margins(along_km),
            0.0.. => [margins(along_km + turned_km)[0], margins(along_km)[1]],
            _ => [margins(along_km)[0], margins(along_km + turned_km)[1]],
        };
        let clear = if least >= 0.0 || most < 0.0 {
            (least >= 0.0).then_some([from, to])
        } else if self.turn_rad == 0.0 && half_rad < INTERPOLATED_RAD {
            self.interpolated(from, to)
        } else if is_finest {
            (self.turn_rad < 0.0).then_some([from, to])
        } else {
            self.add_clear(from, middle, runs);
            return self.add_clear(middle, to, runs);
        };
        match (clear, runs.last_mut()) {
            (Some([from, to]), Some(last)) if last[1] == from => last[1] = to,
            _ => runs.extend(clear),
        }
    }

    fn interpolated(&self, from: f64, to: f64) -> Option<[f64; 2]> {
        let [before, after] = [from, to].map(|anomaly_rad| {
            self.site.further_margin_range_rad((self.position_km)(anomaly_rad), 0.0)[0]
        });
        let edge = from + (to - from) * before / (before - after);
        (before >= 0.0 || after >= 0.0).then_some([
            if before >= 0.0 { from } else { edge },
            if after >= 0.0 { to } else { edge },
        ])
    }
}
