//! How the satellites of one group are arranged relative to each other.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;

use super::motion::{Kepler, Rotor};
use super::shape::{Orbit, Rates};
use crate::earth::SPIN_RAD_S;
use crate::error::InputError;
use crate::limits;
use crate::numeric::Vector;
use crate::text::trimmed;

/// Evenly spread planes with the same number of satellites in each. It fixes only their places
/// relative to each other, and not the node or phase of the whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formation {
    pub planes: u32,
    pub per_plane: u32,
    pub phasing: Phasing,
}

/// How the satellites of a formation are spaced along their planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phasing {
    /// Every satellite has a random phase of its own.
    Random,
    /// Satellites are evenly spaced within each plane, and each plane has a random phase of its
    /// own.
    Even,
    /// A Walker shell T/P/F, with F as `shift`. Satellites are evenly spaced, and each plane leads
    /// the one before by F · 360° / T (Walker, Journal of the British Interplanetary Society 37,
    /// 1984).
    Walker { shift: u32, spread: Spread },
    /// Streets of coverage (Adams and Rider, 1987). Neighbouring planes have nodes
    /// `spacing_microdeg` apart, and what is left of 180° is the seam. Satellites are evenly
    /// spaced, and half a slot out of phase with those in the next plane.
    Streets { spacing_microdeg: u32 },
    /// Each satellite has a place that the optimiser chose for it.
    Chosen,
}

/// How a Walker shell spreads its nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Spread {
    /// The nodes are spread over 360°.
    Delta,
    /// The nodes are spread over 180°.
    Star,
}

impl Formation {
    pub const SINGLE: Self = Self::random_plane(1);

    pub const fn random_plane(satellites: u32) -> Self {
        Self { planes: 1, per_plane: satellites, phasing: Phasing::Random }
    }

    /// Parses and checks a Walker pattern that is written as T/P/F, such as "24/3/1".
    pub fn walker(pattern: &str, spread: Spread) -> Result<Self, InputError> {
        let impossible = |why: String, fix: String| {
            InputError::new(format!("the Walker pattern {pattern} {why}"), fix)
        };
        let numbers: Result<Vec<u32>, _> =
            pattern.split('/').map(|part| part.trim().parse()).collect();
        let Ok(&[total @ 1..=u32::MAX, planes @ 1..=u32::MAX, shift]) = numbers.as_deref() else {
            return Err(impossible(
                "is not satellites/planes/phasing".into(),
                "write it like \"24/3/1\"".into(),
            ));
        };
        limits::at_most(
            total.into(),
            limits::GROUP_SATELLITES.into(),
            "satellites in a shell",
            "use a smaller shell",
        )?;
        if total % planes != 0 {
            let why =
                format!("is impossible: {total} satellites do not divide into {planes} planes");
            return Err(impossible(why, "make the satellites a multiple of the planes".into()));
        }
        if shift >= planes {
            let why =
                format!("is impossible: its phasing {shift} is not below its {planes} planes");
            return Err(impossible(why, format!("use a phasing from 0 to {}", planes - 1)));
        }
        Ok(Self { planes, per_plane: total / planes, phasing: Phasing::Walker { shift, spread } })
    }

    /// Makes and checks streets of coverage, with nodes `spacing_deg` apart.
    pub fn streets(planes: u32, per_plane: u32, spacing_deg: f64) -> Result<Self, InputError> {
        let widest_deg = 180.0 / f64::from(planes.max(2) - 1);
        if planes < 2 || per_plane == 0 {
            return Err(InputError::new(
                "streets need two planes or more, with satellites in them",
                "give, say, 6 planes of 11",
            ));
        }
        limits::at_most(
            f64::from(planes) * f64::from(per_plane),
            limits::GROUP_SATELLITES.into(),
            "satellites in a shell",
            "use a smaller shell",
        )?;
        if !(1e-3..=widest_deg + 1e-6).contains(&spacing_deg) {
            let cause =
                format!("{planes} planes that are {spacing_deg}° apart do not fit into 180°");
            return Err(InputError::new(
                cause,
                format!("use a spacing above 0 and up to {}°", trimmed(widest_deg, 3)),
            ));
        }
        Ok(Self {
            planes,
            per_plane,
            phasing: Phasing::Streets { spacing_microdeg: (spacing_deg * 1e6).round() as u32 },
        })
    }

    /// Splits a name that a search gave into its stem and the formation that its end names, such as
    /// `@24/3/1`, `@24/3/1@star`, `@66/6/31.6@streets` or `@single`. A name with no such end is
    /// returned whole, with no formation.
    pub fn from_name(name: &str) -> Result<(&str, Option<Self>), InputError> {
        if let Some(stem) = name.strip_suffix("@single") {
            return Ok((stem, Some(Self::walker("1/1/0", Spread::Delta)?)));
        }
        let (rest, kind) = name
            .rsplit_once('@')
            .filter(|(_, last)| ["star", "streets"].contains(last))
            .unwrap_or((name, ""));
        let Some((stem, pattern)) = rest.rsplit_once('@').filter(|(_, last)| last.contains('/'))
        else {
            return Ok((name, None));
        };
        if kind != "streets" {
            return Ok((
                stem,
                Some(Self::walker(
                    pattern,
                    if kind == "star" { Spread::Star } else { Spread::Delta },
                )?),
            ));
        }
        let numbers = pattern.split('/').collect_tuple().and_then(|(total, planes, spacing)| {
            Some((total.parse::<u32>().ok()?, planes.parse().ok()?, spacing.parse().ok()?))
        });
        let (total, planes, spacing_deg) = numbers
            .filter(|&(total, planes, _)| planes > 0 && total.is_multiple_of(planes))
            .ok_or_else(|| {
                InputError::new(
                    format!("the streets {pattern} are not satellites/planes/spacing"),
                    "write them like 66/6/31.6",
                )
            })?;
        Ok((stem, Some(Self::streets(planes, total / planes, spacing_deg)?)))
    }

    /// The text that a search adds to a candidate's name, after an `@`. It is `None` for several
    /// satellites that are neither a Walker shell nor streets.
    pub fn name(&self) -> Option<String> {
        match self.spacing_deg() {
            None if self.satellites() == 1 => Some("single".into()),
            Some(spacing_deg) => {
                Some(format!("{}/{}/{spacing_deg}@streets", self.satellites(), self.planes))
            }
            None => Some(self.pattern()? + if self.has_seam() { "@star" } else { "" }),
        }
    }

    /// The angle between neighbouring nodes of streets, or `None` for any other phasing.
    pub fn spacing_deg(&self) -> Option<f64> {
        if let Phasing::Streets { spacing_microdeg } = self.phasing {
            Some(f64::from(spacing_microdeg) / 1e6)
        } else {
            None
        }
    }

    pub fn satellites(&self) -> u32 {
        self.planes * self.per_plane
    }

    /// The formation that has to be launched if each plane also gets `spares` spare satellites.
    pub fn with_spares(self, spares: u32) -> Self {
        Self { per_plane: self.per_plane + spares, ..self }
    }

    /// Whether the nodes cover only half a turn, as in a star or streets. The first and last planes
    /// then run in opposite directions along a seam, so the planes are not all alike.
    pub fn has_seam(&self) -> bool {
        matches!(
            self.phasing,
            Phasing::Walker { spread: Spread::Star, .. } | Phasing::Streets { .. }
        )
    }

    /// The text T/P/F of a Walker shell, or `None` for any other phasing.
    pub fn pattern(&self) -> Option<String> {
        match self.phasing {
            Phasing::Walker { shift, .. } => {
                Some(format!("{}/{}/{shift}", self.satellites(), self.planes))
            }
            _ => None,
        }
    }

    /// The angle from one plane's node to the next.
    pub fn node_step_rad(&self) -> f64 {
        self.spacing_deg().map_or(
            (if self.has_seam() { PI } else { TAU }) / f64::from(self.planes),
            f64::to_radians,
        )
    }

    /// An angle by which the formation can be turned about the Earth's axis with no change but to
    /// its phase.
    pub fn node_period_rad(&self) -> f64 {
        if self.has_seam() { TAU } else { self.node_step_rad() }
    }

    /// Whether all its satellites keep their places against each other.
    pub fn moves_as_one(&self) -> bool {
        matches!(
            (self.phasing, self.planes),
            (Phasing::Walker { .. } | Phasing::Streets { .. }, _) | (Phasing::Even, 1)
        )
    }

    /// Appends the positions of all the satellites, plane by plane. The formation must move as one.
    ///
    /// The three angles are the first satellite's longitude of the node, mean anomaly and argument
    /// of perigee. If the orbit holds its perigee, that overrides the last.
    pub fn add_positions(
        &self,
        orbit: &Orbit,
        [node_rad, phase_rad, perigee_rad]: [f64; 3],
        positions_km: &mut Vec<Vector>,
    ) {
        let first = positions_km.len();
        let spacing_rad = TAU / f64::from(self.per_plane);
        if orbit.is_circular() {
            return self.add_circular_positions(orbit, node_rad, phase_rad, positions_km);
        }
        positions_km.resize(first + self.satellites() as usize, [0.0; 3]);
        for (plane, ring_km) in
            (0..).map(f64::from).zip(positions_km[first..].chunks_mut(self.per_plane as usize))
        {
            Kepler {
                orbit: *orbit,
                // These rates make `trace` list a plane's slots: each second moves the satellite on
                // by one slot, and the node turns with the Earth, so its longitude is fixed.
                rates: Rates {
                    phase_rad_s: spacing_rad,
                    perigee_rad_s: 0.0,
                    node_rad_s: SPIN_RAD_S,
                },
                node_rad: node_rad + self.node_step_rad() * plane,
                perigee_rad: orbit.perigee_argument_rad.unwrap_or(perigee_rad),
                phase_rad: phase_rad + self.phase_step_rad() * plane,
            }
            .trace(0.0, 0.0, 1.0, ring_km);
        }
    }

    /// Appends the positions of all the satellites on a circular orbit. Proofs call this millions
    /// of times, so it steps from plane to plane and slot to slot without trigonometry.
    fn add_circular_positions(
        &self,
        orbit: &Orbit,
        node_rad: f64,
        phase_rad: f64,
        positions_km: &mut Vec<Vector>,
    ) {
        let (sin_tilt, cos_tilt) = orbit.inclination_rad.sin_cos();
        let mut nodes = Rotor::new(node_rad, self.node_step_rad());
        let mut leads = Rotor::new(phase_rad, self.phase_step_rad());
        let first_slot = Rotor::new(0.0, TAU / f64::from(self.per_plane));
        for _ in 0..self.planes {
            let [cos, sin] = nodes.turn(1.0, 0.0);
            let [lead_x, lead_y] = leads.turn(orbit.semi_major_km, 0.0);
            let mut slots = first_slot;
            positions_km.extend((0..self.per_plane).map(|_| {
                let [along, across] = slots.turn(lead_x, lead_y);
                [
                    along * cos - across * cos_tilt * sin,
                    along * sin + across * cos_tilt * cos,
                    across * sin_tilt,
                ]
            }));
        }
    }

    /// How far each plane of a shell leads the one before, in mean anomaly.
    pub fn phase_step_rad(&self) -> f64 {
        match self.phasing {
            Phasing::Walker { shift, .. } => TAU * f64::from(shift) / f64::from(self.satellites()),
            Phasing::Streets { .. } => PI / f64::from(self.per_plane),
            _ => 0.0,
        }
    }

    /// How many satellites of a Walker delta share each place, when its orbit is circular and over
    /// the equator. The delta is then one evenly spaced ring. Other phasings give 1.
    ///
    /// In units of 360°/T, neighbours in a plane are P apart, and each plane leads the one before
    /// by T/P + F in longitude, or by T/P − F if the orbit is retrograde. The answer is the
    /// greatest common divisor of P and that lead.
    pub fn stacked_on_equator(&self, inclination_rad: f64) -> u32 {
        let is_retrograde = inclination_rad.cos() < 0.0;
        let Phasing::Walker { shift, .. } = self.phasing else { return 1 };
        let lead =
            if is_retrograde { self.per_plane.abs_diff(shift) } else { self.per_plane + shift };
        (1..=self.planes)
            .rfind(|&divisor| self.planes.is_multiple_of(divisor) && lead.is_multiple_of(divisor))
            .unwrap_or(1)
    }

    /// Whether the satellites keep station, and so share one period exactly.
    pub fn is_controlled(&self) -> bool {
        self.phasing != Phasing::Random
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walker_24_3_1_leads_by_fifteen_degrees_a_plane() {
        let shell = Formation::walker("24/3/1", Spread::Delta).unwrap();
        assert!((shell.phase_step_rad().to_degrees() - 15.0).abs() < 1e-12);
        assert!((shell.node_step_rad().to_degrees() - 120.0).abs() < 1e-12);
        assert!(
            (Formation::walker("24/3/1", Spread::Star).unwrap().node_step_rad().to_degrees()
                - 60.0)
                .abs()
                < 1e-12
        );
    }

    #[test]
    fn deltas_over_the_equator_stack_as_their_longitudes_do() {
        for (shell, sense) in itertools::iproduct!(
            crate::orbit::Patterns::deltas(16).up_to(16).collect::<Vec<_>>(),
            [1.0, -1.0]
        ) {
            let longitudes =
                itertools::iproduct!(0..shell.planes, 0..shell.per_plane).map(|(plane, slot)| {
                    let phase_rad = f64::from(plane) * shell.phase_step_rad()
                        + TAU * f64::from(slot) / f64::from(shell.per_plane);
                    f64::from(plane) * shell.node_step_rad() + sense * phase_rad
                });
            let with_first = longitudes.filter(|lon_rad| lon_rad.cos() > 1.0 - 1e-9).count();
            assert_eq!(
                shell.stacked_on_equator(f64::acos(sense)) as usize,
                with_first,
                "{shell:?}"
            );
        }
    }
}
