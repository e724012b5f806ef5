//! The test points that limit DOP. That is no count, so they are tried at single instants, and more
//! are learnt as needed.

use itertools::Itertools;
use rayon::prelude::*;

use super::task::Ask;
use crate::numeric::{Vector, dot};
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::sky::DopLimits;
use crate::view::{Mask, Site};

/// Designs are inspected at so many instants. The search starts from every so manyth, at so many
/// places of a service.
const FINE_INSTANTS: usize = 720;
const STRIDES: (usize, usize) = (15, 3);
const FIRST_PLACES: usize = 5;
const MOST_LEARNT: usize = 8;
/// Too few directions give no DOP, and so no slope to follow. So much information is added on every
/// axis.
const RIDGE: f64 = 1e-4;
/// The search aims this far below a limit, and is content within the second.
const AIM: (f64, f64) = (0.975, 0.99);
/// Between two instants a satellite can set, so none is relied on this near to the mask.
const MASK_SPARE_DEG: f64 = 0.2;
/// What a row gains in weight with each step in which it misses.
const PRESSURE: f64 = 0.05;

#[derive(Clone)]
pub struct FixPlace {
    pub check: usize,
    pub site: Site,
    pub limits: DopLimits,
    pub paths: usize,
}

impl FixPlace {
    /// `None` if the service has no limit on DOP.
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

pub struct Fixes {
    pub places: Vec<FixPlace>,
    /// Those that the search tries: a place, and an instant.
    pub rows: Vec<(usize, usize)>,
    /// The search's instants are every so manyth, and then those that were learnt.
    stride: usize,
    learnt: Vec<usize>,
    step_s: f64,
    clock: Clock,
    /// At each fine instant, of the satellites that are there already.
    given_km: Vec<Vec<Vector>>,
    /// What failures of the exact check have taught: a share of the limits.
    strictness: f64,
}

/// For each row, the direction of one satellite if it is usable.
pub type Directions = Vec<Option<Vector>>;

impl Fixes {
    /// The first places of each service must be those furthest apart.
    pub fn new(
        places: Vec<FixPlace>,
        asks: &[Ask],
        given: &[Motion],
        clock: Clock,
        span_s: f64,
    ) -> Self {
        let stride = if places.iter().all(|place| asks[place.check].allowed == 0.0) {
            STRIDES.0
        } else {
            STRIDES.1
        };
        let mut fixes = Self {
            places,
            rows: Vec::new(),
            stride,
            learnt: Vec::new(),
            step_s: span_s / FINE_INSTANTS as f64,
            clock,
            given_km: Vec::new(),
            strictness: 1.0,
        };
        fixes.given_km = fixes.fine_positions_km(if fixes.places.is_empty() { &[] } else { given });
        fixes.raise_masks();
        let firsts = (0..fixes.places.len()).filter(|&place| {
            place < FIRST_PLACES
                || fixes.places[place - FIRST_PLACES].check != fixes.places[place].check
        });
        firsts.collect_vec().into_iter().for_each(|place| fixes.try_at(place));
        fixes
    }

    fn try_at(&mut self, place: usize) {
        self.rows.extend((0..FINE_INSTANTS / self.stride).map(|instant| (place, instant)));
    }

    fn raise_masks(&mut self) {
        for FixPlace { site, .. } in &mut self.places {
            site.mask = Mask::new(site.mask.elevation_rad.to_degrees() + MASK_SPARE_DEG);
        }
    }

    /// After the exact check has failed at a place. It is `share` of the limits that is asked for
    /// from now on.
    pub fn learn(&mut self, place: FixPlace, share: f64) {
        self.raise_masks();
        self.strictness *= share;
        self.places.push(place);
    }

    fn fine_instant(&self, instant: usize) -> usize {
        instant
            .checked_sub(FINE_INSTANTS / self.stride)
            .map_or(instant * self.stride, |learnt| self.learnt[learnt])
    }

    fn fine_positions_km(&self, satellites: &[Motion]) -> Vec<Vec<Vector>> {
        let (mut by_instant, mut path_km) =
            (vec![Vec::new(); FINE_INSTANTS], vec![[0.0; 3]; FINE_INSTANTS]);
        for motion in satellites {
            motion.trace(&self.clock, 0.0, self.step_s, &mut path_km);
            by_instant.iter_mut().zip(&path_km).for_each(|(all, &own)| all.push(own));
        }
        by_instant
    }

    /// At each of the search's instants.
    pub fn path_km(&self, kepler: Kepler) -> Vec<Vector> {
        let (motion, mut path_km) =
            (Motion::Kepler(kepler), vec![[0.0; 3]; FINE_INSTANTS / self.stride]);
        motion.trace(&self.clock, 0.0, self.step_s * self.stride as f64, &mut path_km);
        path_km.extend(
            self.learnt
                .iter()
                .map(|&instant| motion.position_km(&self.clock, self.step_s * instant as f64)),
        );
        path_km
    }

    pub fn direction(&self, row: usize, path_km: &[Vector]) -> Option<Vector> {
        let (place, instant) = self.rows[row];
        self.places[place].site.direction_if_usable(path_km[instant])
    }

    /// Looks at every place and fine instant, and tries the worst from now on. Says whether the
    /// design passed.
    pub fn inspect(&mut self, design: &[Kepler], asks: &[Ask]) -> bool {
        let own_km =
            self.fine_positions_km(&design.iter().copied().map(Motion::Kepler).collect_vec());
        let worst = |(index, place): (usize, &FixPlace)| {
            let overrun = |instant: usize| {
                let usable = own_km[instant]
                    .iter()
                    .chain(&self.given_km[instant])
                    .filter_map(|&at| place.site.direction_if_usable(at));
                (self.overrun(place, &Covariance::of(usable)) * (AIM.0 / AIM.1).powi(2), instant)
            };
            let missed =
                (0..FINE_INSTANTS).map(overrun).filter(|(overrun, _)| *overrun > 1.0).collect_vec();
            let is_missed = missed.len() as f64 > asks[place.check].allowed * FINE_INSTANTS as f64;
            missed
                .into_iter()
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|_| is_missed)
                .map(|(overrun, instant)| (overrun, index, instant))
        };
        let missed: Vec<_> = self.places.par_iter().enumerate().filter_map(worst).collect();
        for &(_, place, instant) in missed
            .iter()
            .sorted_by(|a, b| b.0.total_cmp(&a.0))
            .unique_by(|each| each.2 / STRIDES.1)
            .take(MOST_LEARNT)
        {
            if asks[self.places[place].check].allowed > 0.0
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

    /// The largest ratio of a squared DOP to the square of its aim.
    fn overrun(&self, place: &FixPlace, covariance: &Covariance) -> f64 {
        let Covariance { matrix, usable } = covariance;
        let (position, up) = (matrix[0][0] + matrix[1][1] + matrix[2][2], place.site.observer.up);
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

/// Of position and clock, by axis.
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

    /// With one more satellite, by Sherman and Morrison's formula.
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

/// The rows as one search sees them.
#[derive(Default)]
pub struct FixAccount {
    /// For each satellite.
    pub directions: Vec<Directions>,
    weights: Vec<f64>,
    /// The rows that the latest count left above their aim, each with its covariance and its loss.
    open: Vec<(usize, Covariance, f64)>,
    /// Those of them that miss, at places that miss.
    missed: Vec<usize>,
    pub excess: f64,
}

impl FixAccount {
    pub fn add(&mut self, fixes: &Fixes, kepler: Kepler) {
        let path_km = if fixes.rows.is_empty() { Vec::new() } else { fixes.path_km(kepler) };
        self.directions
            .push((0..fixes.rows.len()).map(|row| fixes.direction(row, &path_km)).collect());
    }

    /// Returns the work that this took.
    pub fn count(&mut self, fixes: &Fixes, asks: &[Ask]) -> usize {
        self.weights.resize(fixes.rows.len(), 1.0);
        self.open.clear();
        let mut by_place = vec![(0.0, 0.0, 0.0); fixes.places.len()];
        for (row, &(place, instant)) in fixes.rows.iter().enumerate() {
            let given = fixes.given_km[fixes.fine_instant(instant)]
                .iter()
                .filter_map(|&at| fixes.places[place].site.direction_if_usable(at));
            let covariance =
                Covariance::of(given.chain(self.directions.iter().filter_map(|own| own[row])));
            let (loss, (rows, misses, losses)) =
                (fixes.overrun(&fixes.places[place], &covariance).ln(), &mut by_place[place]);
            self.open.extend((loss > 0.0).then_some((row, covariance, loss)));
            (*rows, *misses, *losses) =
                (*rows + 1.0, *misses + f64::from(misses_at(loss)), *losses + loss.max(0.0));
        }
        let is_missed = |place: usize| {
            by_place[place].1 > asks[fixes.places[place].check].allowed * by_place[place].0
        };
        self.missed = self
            .open
            .iter()
            .filter(|(row, _, loss)| misses_at(*loss) && is_missed(fixes.rows[*row].0))
            .map(|open| open.0)
            .collect();
        self.excess = (0..by_place.len())
            .filter(|&place| is_missed(place))
            .map(|place| by_place[place].2 / by_place[place].0)
            .sum();
        fixes.rows.len() * (2 + self.directions.len())
    }

    /// What one more satellite takes off the weighted losses, or anything up to `to_beat` if it is
    /// no more than that. Also gives the work that this took.
    pub fn gain(&self, fixes: &Fixes, kepler: Kepler, to_beat: f64) -> (f64, usize) {
        if self.open.is_empty() {
            return (0.0, 0);
        }
        let (path_km, per_row) = (fixes.path_km(kepler), 1.0 / fixes.rows.len() as f64);
        let mut gain =
            self.open.iter().map(|(row, _, loss)| self.weights[*row] * loss * per_row).sum();
        for (looked, (row, covariance, loss)) in self.open.iter().enumerate().rev() {
            let with = |direction| {
                fixes.overrun(&fixes.places[fixes.rows[*row].0], &covariance.with(direction))
            };
            let left = fixes.direction(*row, &path_km).map_or(*loss, |direction| {
                Some(with(direction)).filter(|&overrun| overrun > 1.0).map_or(0.0, f64::ln)
            });
            gain -= self.weights[*row] * left * per_row;
            if gain <= to_beat {
                return (gain, 3 * path_km.len() + 3 * (self.open.len() - looked));
            }
        }
        (gain, 3 * path_km.len() + 3 * self.open.len())
    }

    pub fn press(&mut self) {
        self.missed.iter().for_each(|&row| self.weights[row] += PRESSURE);
    }

    pub fn forget(&mut self) {
        self.weights.fill(1.0);
    }
}

fn misses_at(loss: f64) -> bool {
    loss > 2.0 * (AIM.1 / AIM.0).ln()
}
