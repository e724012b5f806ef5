//! The proof that a design keeps a service's limits on DOP, one body of satellites at a time.

use super::Prover;
use crate::estimate::copies::GroupCopies;
use crate::estimate::groups::continuity::Least;
use crate::estimate::groups::dop_proof::{Body, DopProof};
use crate::estimate::service::area;
use crate::orbit::{Clock, Placement};
use crate::problem::{FixedPlane, Target};
use crate::sky::DopLimits;

/// The satellites that a proof of DOP can count on.
struct DopSatellites<'a> {
    /// The bodies, each of which is proved alone, beside the geostationary satellites.
    bodies: Vec<Body<'a>>,
    /// The positions of the geostationary satellites.
    geostationary_km: Vec<[f64; 3]>,
    /// Whether satellites that no proof takes in may still make a fix.
    has_others: bool,
}

impl Prover<'_> {
    /// Sorts the satellites that are sure to serve into bodies and geostationary satellites.
    fn dop_satellites(&self) -> DopSatellites<'_> {
        let problem = self.estimator.problem;
        let mut bodies = Vec::new();
        let mut geostationary_km = Vec::new();
        let mut has_others = problem.fixed_planes.iter().any(FixedPlane::has_random_phases);
        let in_orbit = &self.estimator.in_orbit;
        let is_certain =
            |group: &&GroupCopies| group.copies > 0.0 && group.is_certain(in_orbit, self.at_s);
        let is_partial = |group: &GroupCopies| {
            group
                .stock(in_orbit, self.at_s, 1.0)
                .is_some_and(|stock| stock.has_certain_satellites() && !stock.is_full())
        };
        has_others |= self.groups.iter().any(is_partial);
        for GroupCopies { option, timing, copies, missing, .. } in
            self.groups.iter().filter(is_certain)
        {
            let orbit = problem.orbit_in(in_orbit.state(option, *timing, self.at_s));
            let formation = option.formations()[0];
            if let Some(position_km) = orbit.slot_position_km() {
                geostationary_km.extend(std::iter::repeat_n(
                    position_km,
                    (option.satellites() as usize - missing.len()) * copies.ceil() as usize,
                ));
                continue;
            }
            bodies.extend(formation.moves_as_one().then_some(Body::Shell {
                orbit,
                formation,
                missing,
            }));
            has_others |= !formation.moves_as_one()
                || *copies > 1.0
                || option.formations().len() > 1
                || orbit.placement != Placement::AtRandom;
        }
        if !self.flown.is_empty() || bodies.is_empty() {
            bodies.push(Body::Flown {
                satellites: self.flown,
                clock: Clock::new(problem.simulation.start),
                duration_s: self.duration_s,
            });
        }
        DopSatellites { bodies, geostationary_km, has_others }
    }

    /// Tries to prove that a place always has a fix. One body must give it, with the geostationary
    /// satellites. A gap of that body is a gap of the design only if nothing else could help.
    pub(super) fn of_dop(&self, target: Target, limits: DopLimits, roam_rad: f64) -> Least {
        if self.estimator.meter.must_give_up() {
            return Least::default();
        }
        let paths = self.spec().paths;
        let DopSatellites { bodies, geostationary_km, has_others } = self.dop_satellites();
        let proof = DopProof {
            site: &self.estimator.ends(target)[0],
            limits,
            paths,
            geostationary_km: &geostationary_km,
            meter: &self.estimator.meter,
        };
        let mut effort = 0;
        let mut possible = paths;
        for body in &bodies {
            let least = proof.least(body, roam_rad);
            (effort, possible) = (effort + least.effort, least.possible);
            if least.shown >= paths {
                return Least { effort, ..least };
            }
        }
        // Splitting the cell cannot help where several bodies would have to be proved together.
        let is_alone = bodies.len() == 1 && !has_others;
        if is_alone {
            Least { shown: 0, possible, effort }
        } else {
            Least {
                shown: 0,
                possible: paths,
                effort: effort + if possible == 0 { area::MOST_EFFORT } else { 0 },
            }
        }
    }
}
