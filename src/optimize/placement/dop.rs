//! The test points that have a limit on dilution of precision (DOP). DOP does not follow from a
//! count of satellites, so it is sampled at single instants, and more instants are added where a
//! design fails.
//!
//! Let each usable satellite give a row g = (x, y, z, 1) of a matrix G, where (x, y, z) is the unit
//! vector towards it. By the definition of DOP, with Q = (GᵀG)⁻¹, PDOP² is the trace of Q's
//! position block and GDOP² is the trace of Q. HDOP² is PDOP² less the variance along the vertical.

use itertools::Itertools;
use rayon::prelude::*;

use super::task::Criterion;
use crate::numeric::{Vector, dot};
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::sky::DopLimits;
use crate::view::{Mask, Site};

/// The number of evenly spaced instants at which a design is inspected.
const FINE_INSTANTS: usize = 720;
/// The search starts with one in so many of those instants: the first number where no place may
/// ever be out, and the second otherwise.
const STRIDES: (usize, usize) = (15, 3);
/// The number of each service's places that the search starts with.
const FIRST_PLACES: usize = 5;
/// The most places or instants that one inspection adds to the search.
const MOST_LEARNT: usize = 8;
/// This much is added to the diagonal of GᵀG, as in ridge regression. Too few directions would
/// otherwise give no DOP, and so no slope to follow.
const RIDGE: f64 = 1e-4;
/// The share of a limit that the search aims for, and the share within which it is content.
const AIM: (f64, f64) = (0.975, 0.99);
/// Masks are raised by this much, since a satellite near the mask can set between two instants.
const MASK_SPARE_DEG: f64 = 0.2;
/// What a row gains in weight with each step in which it is missed.
const PRESSURE: f64 = 0.05;

/// One place of a check that has a limit on DOP.
#[derive(Clone)]
pub struct DopPlace {
    pub check: usize,
    pub site: Site,
    pub limits: DopLimits,
    pub paths: usize,
}

impl DopPlace {
    /// The place of a check at a target. `None` if the service has no limit on DOP that single
    /// instants can judge.
    pub fn of(problem: &Problem, check: usize, target: Target) -> Option<Self> {
        let service = &problem.services[target.service];
        Some(Self {
            check,
            limits: service.predicted_dop()?,
            site: problem.ends(target).pop()?,
            paths: service.paths as usize,
        })
    }
}

/// The places and instants at which one family's search samples DOP.
pub struct DopSamples {
    pub places: Vec<DopPlace>,
    /// The samples that the search tries, each as the index of a place and that of one of the
    /// search's instants.
    pub rows: Vec<(usize, usize)>,
    /// The search's instants are one in this many of the fine instants, followed by the learnt
    /// ones.
    stride: usize,
    /// The fine instants that inspections have added to the search.
    learnt: Vec<usize>,
    /// The time between two fine instants.
    step_s: f64,
    clock: Clock,
    /// For each fine instant, the positions of the satellites that are there already.
    given_km: Vec<Vec<Vector>>,
    /// The share of the limits that the search may use. Failures of the exact check lower it.
    strictness: f64,
}

/// For each row, the direction of one satellite if it is usable.
pub type Directions = Vec<Option<Vector>>;

impl DopSamples {
    /// Samples the first few places of each service over `span_s`. Those must be the places that
    /// are furthest apart.
    pub fn new(
        places: Vec<DopPlace>,
        criteria: &[Criterion],
        given: &[Motion],
        clock: Clock,
        span_s: f64,
    ) -> Self {
        let stride = if places.iter().all(|place| criteria[place.check].allowed == 0.0) {
            STRIDES.0
        } else {
            STRIDES.1
        };
        let mut samples = Self {
            places,
            rows: Vec::new(),
            stride,
            learnt: Vec::new(),
            step_s: span_s / FINE_INSTANTS as f64,
            clock,
            given_km: Vec::new(),
            strictness: 1.0,
        };
        samples.given_km =
            samples.fine_positions_km(if samples.places.is_empty() { &[] } else { given });
        samples.raise_masks();
        let firsts = (0..samples.places.len()).filter(|&place| {
            place < FIRST_PLACES
                || samples.places[place - FIRST_PLACES].check != samples.places[place].check
        });
        firsts.collect_vec().into_iter().for_each(|place| samples.try_at(place));
        samples
    }

    /// Adds a row for a place at each of the regular instants.
    fn try_at(&mut self, place: usize) {
        self.rows.extend((0..FINE_INSTANTS / self.stride).map(|instant| (place, instant)));
    }

    fn raise_masks(&mut self) {
        for DopPlace { site, .. } in &mut self.places {
            site.mask = Mask::new(site.mask.elevation_rad.to_degrees() + MASK_SPARE_DEG);
        }
    }

    /// Adds a place at which the exact check has failed. It also raises the other places' masks
    /// again, and lowers all the limits to `share` of what they were.
    pub fn learn(&mut self, place: DopPlace, share: f64) {
        self.raise_masks();
        self.strictness *= share;
        self.places.push(place);
    }

    /// The fine instant that one of the search's instants stands for.
    fn fine_instant(&self, instant: usize) -> usize {
        instant
            .checked_sub(FINE_INSTANTS / self.stride)
            .map_or(instant * self.stride, |learnt| self.learnt[learnt])
    }

    /// For each fine instant, the positions of some satellites.
    fn fine_positions_km(&self, satellites: &[Motion]) -> Vec<Vec<Vector>> {
        let mut by_instant = vec![Vec::new(); FINE_INSTANTS];
        let mut path_km = vec![[0.0; 3]; FINE_INSTANTS];
        for motion in satellites {
            motion.trace(&self.clock, 0.0, self.step_s, &mut path_km);
            by_instant
                .iter_mut()
                .zip(&path_km)
                .for_each(|(all, &position_km)| all.push(position_km));
        }
        by_instant
    }

    /// A satellite's position at each of the search's instants.
    pub fn path_km(&self, kepler: Kepler) -> Vec<Vector> {
        let motion = Motion::Kepler(kepler);
        let mut path_km = vec![[0.0; 3]; FINE_INSTANTS / self.stride];
        motion.trace(&self.clock, 0.0, self.step_s * self.stride as f64, &mut path_km);
        path_km.extend(
            self.learnt
                .iter()
                .map(|&instant| motion.position_km(&self.clock, self.step_s * instant as f64)),
        );
        path_km
    }

    /// The direction from a row's place to a satellite with this path, if it is usable at that
    /// row's instant.
    pub fn direction(&self, row: usize, path_km: &[Vector]) -> Option<Vector> {
        let (place, instant) = self.rows[row];
        self.places[place].site.direction_if_usable(path_km[instant])
    }

    /// Inspects a design at every place and fine instant, and adds rows for its worst misses.
    /// Returns whether it passed.
    pub fn inspect(&mut self, design: &[Kepler], criteria: &[Criterion]) -> bool {
        let design_km =
            self.fine_positions_km(&design.iter().copied().map(Motion::Kepler).collect_vec());
        let worst = |(index, place): (usize, &DopPlace)| {
            let overrun = |instant: usize| {
                let usable = design_km[instant]
                    .iter()
                    .chain(&self.given_km[instant])
                    .filter_map(|&at| place.site.direction_if_usable(at));
                (self.overrun(place, &Covariance::of(usable)) * (AIM.0 / AIM.1).powi(2), instant)
            };
            let missed =
                (0..FINE_INSTANTS).map(overrun).filter(|(overrun, _)| *overrun > 1.0).collect_vec();
            let is_missed =
                missed.len() as f64 > criteria[place.check].allowed * FINE_INSTANTS as f64;
            if !is_missed {
                return None;
            }
            let (overrun, instant) = missed.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((overrun, index, instant))
        };
        let missed: Vec<_> = self.places.par_iter().enumerate().filter_map(worst).collect();
        for &(_, place, instant) in missed
            .iter()
            .sorted_by(|a, b| b.0.total_cmp(&a.0))
            .unique_by(|(_, _, instant)| instant / STRIDES.1)
            .take(MOST_LEARNT)
        {
            if criteria[self.places[place].check].allowed > 0.0
                && self.rows.iter().all(|row| row.0 != place)
            {
                self.try_at(place);
            } else {
                self.rows.push((place, FINE_INSTANTS / self.stride + self.learnt.len()));
                self.learnt.push(instant);
            }
        }
        missed.is_empty()
    }

    /// The largest ratio of a squared DOP to the square of its aim, over a place's limits. With
    /// fewer usable satellites than paths, it is at least one plus the number that are missing.
    fn overrun(&self, place: &DopPlace, covariance: &Covariance) -> f64 {
        let Covariance { matrix, usable } = covariance;
        let position = matrix[0][0] + matrix[1][1] + matrix[2][2];
        let up = place.site.observer.up;
        let vertical = || {
            dot(
                up,
                std::array::from_fn(|row| {
                    dot([matrix[row][0], matrix[row][1], matrix[row][2]], up)
                }),
            )
        };
        let ratios = [
            place.limits.position.map(|limit| position / (limit * limit)),
            place.limits.geometric.map(|limit| (position + matrix[3][3]) / (limit * limit)),
            place.limits.horizontal.map(|limit| (position - vertical()) / (limit * limit)),
        ];
        let too_few = if *usable < place.paths { 1.0 + (place.paths - usable) as f64 } else { 0.0 };
        (ratios.into_iter().flatten().fold(0.0, f64::max) / (AIM.0 * self.strictness).powi(2))
            .max(too_few)
    }
}

/// The matrix Q = (GᵀG)⁻¹ over the three axes of position and the clock, and the number of
/// satellites in it.
#[derive(Clone, Copy)]
struct Covariance {
    matrix: [[f64; 4]; 4],
    usable: usize,
}

impl Covariance {
    fn of(directions: impl Iterator<Item = Vector>) -> Self {
        let matrix = std::array::from_fn(|row| {
            std::array::from_fn(|column| f64::from(row == column) / RIDGE)
        });
        directions.fold(Self { matrix, usable: 0 }, |known, direction| known.with(direction))
    }

    /// The covariance with one more satellite, by the Sherman–Morrison formula: Q′ = Q − (Qg)(Qg)ᵀ
    /// / (1 + gᵀQg), where g = (x, y, z, 1).
    #[inline]
    fn with(&self, [x, y, z]: Vector) -> Self {
        let pull = self.matrix.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3]);
        let share = 1.0 / (1.0 + pull[0] * x + pull[1] * y + pull[2] * z + pull[3]);
        let matrix = std::array::from_fn(|row| {
            std::array::from_fn(|column| {
                self.matrix[row][column] - share * pull[row] * pull[column]
            })
        });
        Self { matrix, usable: self.usable + 1 }
    }
}

/// The DOP rows as one walk sees them. A row's loss is the logarithm of its overrun.
#[derive(Default)]
pub struct DopState {
    /// The directions of each of the walk's satellites.
    pub directions: Vec<Directions>,
    /// The weight of each row.
    weights: Vec<f64>,
    /// The rows that the latest count left above their aim, each with its covariance and its loss.
    open: Vec<(usize, Covariance, f64)>,
    /// The rows that miss their limit, at places that miss it more often than they may.
    missed: Vec<usize>,
    /// The sum, over the places that miss too often, of the mean loss of their rows.
    pub excess: f64,
}

impl DopState {
    /// Adds a satellite. The count is then out of date.
    pub fn add(&mut self, samples: &DopSamples, kepler: Kepler) {
        let path_km = if samples.rows.is_empty() { Vec::new() } else { samples.path_km(kepler) };
        self.directions
            .push((0..samples.rows.len()).map(|row| samples.direction(row, &path_km)).collect());
    }

    /// Works out the DOP of every row, and updates the open rows and the excess. Returns the work
    /// that this took.
    pub fn count(&mut self, samples: &DopSamples, criteria: &[Criterion]) -> usize {
        self.weights.resize(samples.rows.len(), 1.0);
        self.open.clear();
        // For each place: its number of rows, the number that miss, and the sum of their losses.
        let mut by_place = vec![(0.0, 0.0, 0.0); samples.places.len()];
        for (row, &(place, instant)) in samples.rows.iter().enumerate() {
            let given = samples.given_km[samples.fine_instant(instant)]
                .iter()
                .filter_map(|&at| samples.places[place].site.direction_if_usable(at));
            let covariance = Covariance::of(
                given.chain(self.directions.iter().filter_map(|of_satellite| of_satellite[row])),
            );
            let loss = samples.overrun(&samples.places[place], &covariance).ln();
            let (rows, misses, losses) = &mut by_place[place];
            self.open.extend((loss > 0.0).then_some((row, covariance, loss)));
            *rows += 1.0;
            *misses += f64::from(misses_at(loss));
            *losses += loss.max(0.0);
        }
        let is_missed = |place: usize| {
            by_place[place].1 > criteria[samples.places[place].check].allowed * by_place[place].0
        };
        self.missed = self
            .open
            .iter()
            .filter(|(row, _, loss)| misses_at(*loss) && is_missed(samples.rows[*row].0))
            .map(|open| open.0)
            .collect();
        self.excess = (0..by_place.len())
            .filter(|&place| is_missed(place))
            .map(|place| by_place[place].2 / by_place[place].0)
            .sum();
        samples.rows.len() * (2 + self.directions.len())
    }

    /// What one more satellite would take off the weighted losses, and the work of finding that
    /// out. Once the gain is seen to be no more than `to_beat`, some value up to `to_beat` is
    /// returned.
    pub fn gain(&self, samples: &DopSamples, kepler: Kepler, to_beat: f64) -> (f64, usize) {
        if self.open.is_empty() {
            return (0.0, 0);
        }
        let path_km = samples.path_km(kepler);
        let per_row = 1.0 / samples.rows.len() as f64;
        let mut gain =
            self.open.iter().map(|(row, _, loss)| self.weights[*row] * loss * per_row).sum();
        for (looked, (row, covariance, loss)) in self.open.iter().enumerate().rev() {
            let with = |direction| {
                samples.overrun(&samples.places[samples.rows[*row].0], &covariance.with(direction))
            };
            let left = samples.direction(*row, &path_km).map_or(*loss, |direction| {
                Some(with(direction)).filter(|&overrun| overrun > 1.0).map_or(0.0, f64::ln)
            });
            gain -= self.weights[*row] * left * per_row;
            if gain <= to_beat {
                return (gain, 3 * path_km.len() + 3 * (self.open.len() - looked));
            }
        }
        (gain, 3 * path_km.len() + 3 * self.open.len())
    }

    /// Raises the weights of the rows that are missed.
    pub fn raise_weights(&mut self) {
        self.missed.iter().for_each(|&row| self.weights[row] += PRESSURE);
    }

    pub fn reset_weights(&mut self) {
        self.weights.fill(1.0);
    }
}

/// Whether a row with this loss is above even the share of its limit that the search is content
/// with.
fn misses_at(loss: f64) -> bool {
    loss > 2.0 * (AIM.1 / AIM.0).ln()
}
