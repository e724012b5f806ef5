//! The figures of a large grid, worked out closely only where they come near the worst.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::earth::Point;
use crate::problem::GridPoint;

/// A grid of fewer points than this is worked out in full.
pub const FEW_POINTS: usize = 100;

/// A sketch is checked at this many of its worst points.
const CHECKED_WORST: usize = 8;
/// A sketch is also checked at one in this many of its other points.
const CHECKED_STRIDE: usize = 97;
/// A sketch is dropped if it is off by more than this share of the worst figure.
const MOST_SKETCH_ERROR: f64 = 0.03;
/// Where a sketch is not checked, it is trusted to within this many times the largest error seen.
const ERROR_SPARE: f64 = 3.0;

/// Where a gap only just opens, figures as small as this can differ many times over within a cell.
const LEAST_SMOOTH_FIGURE: f64 = 1e-3;

/// The differences between figures that a scan need not tell apart.
#[derive(Debug, Clone, Copy, Default)]
pub struct Resolution {
    /// Where the worst figure is below this, it does not matter which place has it.
    pub floor: f64,
    /// A sketch that is off by no more than this is as good as the figures are.
    pub error: f64,
}

/// Returns the figures of many points, where a larger figure is worse. All are first found by the
/// quick `sketch`, and those that may be the worst are then found by the slow `sharp`.
pub fn sharp_where_worst(
    points: &[Point],
    resolution: Resolution,
    sketch: impl Fn(&[Point]) -> Vec<f64>,
    sharp: impl Fn(&[Point]) -> Vec<f64>,
) -> Vec<f64> {
    if points.len() <= 2 * CHECKED_WORST {
        return sharp(points);
    }
    let sketched = sketch(points);
    let mut badness = sketched.clone();
    let mut sharpen = |chosen: &[usize]| {
        let figures = sharp(&chosen.iter().map(|&index| points[index]).collect_vec());
        chosen.iter().zip(&figures).for_each(|(&index, &figure)| badness[index] = figure);
        let errors =
            chosen.iter().zip(figures).map(|(&index, figure)| (sketched[index] - figure).abs());
        errors.fold(0.0, f64::max)
    };
    let ranked =
        (0..points.len()).sorted_by(|&a, &b| sketched[b].total_cmp(&sketched[a])).collect_vec();
    let is_checked = |rank: usize| rank < CHECKED_WORST || rank.is_multiple_of(CHECKED_STRIDE);
    let (checked, rest): (Vec<_>, Vec<_>) =
        ranked.iter().copied().enumerate().partition(|&(rank, _)| is_checked(rank));
    let [checked, mut rest] =
        [checked, rest].map(|ranks| ranks.into_iter().map(|(_, index)| index).collect_vec());
    let worst = sketched[ranked[0]];
    let error = sharpen(&checked);
    let to_reach = worst.max(resolution.floor) - ERROR_SPARE * error;
    if error <= resolution.error.max(MOST_SKETCH_ERROR * worst) || worst < to_reach {
        // A sketch without any outage is no guide to where there may be one.
        rest.retain(|&index| worst == 0.0 && to_reach <= 0.0 || sketched[index] > to_reach);
    }
    sharpen(&rest);
    badness
}

/// A cell of a coarse scan: its row of latitude, and its column in that row.
type Cell = (i32, i32);

/// Returns the cell of a row that holds a point's longitude. Rows nearer a pole have fewer cells,
/// so that cells stay about square.
fn cell_in_row(row: i32, point: Point, cell_deg: f64) -> Cell {
    let squeeze = ((f64::from(row) + 0.5) * cell_deg).min(90.0).to_radians().cos().abs();
    (row, (point.lon_deg * squeeze / cell_deg).floor() as i32)
}

/// Returns the member that is nearest to the centre of the members' area. Points of an outline have
/// no weight, so if all lie on one, it returns the member nearest to latitude and longitude zero.
fn central(members: &[usize], grid: &[GridPoint]) -> Point {
    let members = || members.iter().map(|&index| grid[index]);
    let area: f64 = members().map(|member| member.weight).sum::<f64>().max(f64::MIN_POSITIVE);
    let mean = |part: fn(Point) -> f64| {
        members().map(|member| member.weight * part(member.point)).sum::<f64>() / area
    };
    let (lat_deg, lon_deg) = (mean(|point| point.lat_deg), mean(|point| point.lon_deg));
    let squeeze = lat_deg.to_radians().cos();
    let distance = |member: &GridPoint| {
        (member.point.lat_deg - lat_deg).hypot((member.point.lon_deg - lon_deg) * squeeze)
    };
    members()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .map_or(grid[0].point, |member| member.point)
}

/// Returns a figure for every point of a grid, where figures change gradually across `cell_deg`.
///
/// One point stands for each cell, unless the figures of the cells around it leave room for the
/// worst to lie there, and above `floor`. Those cells are scanned again at half the size.
pub fn coarse_to_fine(
    grid: &[GridPoint],
    cell_deg: f64,
    floor: f64,
    badness: &dyn Fn(&[Point]) -> Vec<f64>,
) -> Vec<f64> {
    let mut cells = BTreeMap::<Cell, Vec<usize>>::new();
    if cell_deg > 0.0 {
        for (index, member) in grid.iter().enumerate() {
            let row = (member.point.lat_deg / cell_deg).floor() as i32;
            cells.entry(cell_in_row(row, member.point, cell_deg)).or_default().push(index);
        }
    }
    if grid.len() < FEW_POINTS || cells.is_empty() || 2 * cells.len() > grid.len() {
        return badness(&grid.iter().map(|member| member.point).collect_vec());
    }
    let centres = cells.values().map(|members| central(members, grid)).collect_vec();
    let coarse: BTreeMap<Cell, f64> = cells.keys().copied().zip(badness(&centres)).collect();
    let worst = coarse.values().copied().fold(floor, f64::max);
    if worst < LEAST_SMOOTH_FIGURE {
        return coarse_to_fine(grid, 0.0, floor, badness);
    }
    let mut figures = vec![0.0; grid.len()];
    let mut open = Vec::<usize>::new();
    for ((cell, members), centre) in cells.iter().zip(centres) {
        let figure = coarse[cell];
        let beside = itertools::iproduct!(-1..=1, -1..=1).map(|(north, east)| {
            let (row, column) = cell_in_row(cell.0 + north, centre, cell_deg);
            (row, column + east)
        });
        let others = beside.filter(|other| other != cell).filter_map(|other| coarse.get(&other));
        let rise = others.map(|other| (other - figure).abs()).reduce(f64::max);
        members.iter().for_each(|&index| figures[index] = figure);
        if figure == worst || rise.is_none_or(|rise| figure + rise >= worst) {
            open.extend(members);
        }
    }
    let closer = coarse_to_fine(
        &open.iter().map(|&index| grid[index]).collect_vec(),
        cell_deg / 2.0,
        floor,
        badness,
    );
    open.iter().zip(closer).for_each(|(&index, figure)| figures[index] = figure);
    figures
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn a_sketch_decides_nothing_near_the_worst_and_is_dropped_if_it_is_poor() {
        let points = (0..2000)
            .map(|step| Point { lat_deg: f64::from(step) / 25.0, lon_deg: 0.0 })
            .collect_vec();
        let scaled = |by: f64| {
            move |points: &[Point]| points.iter().map(|point| by * point.lat_deg).collect_vec()
        };
        let sharp = scaled(1.0)(&points);
        let mixed = sharp_where_worst(&points, Resolution::default(), scaled(1.005), scaled(1.0));
        assert!(mixed[1000] == 1.005 * sharp[1000] && mixed[1999] == sharp[1999]);
        assert!(mixed.iter().all(|&each| each <= sharp[1999]));
        assert_eq!(
            sharp_where_worst(&points, Resolution::default(), scaled(0.9), scaled(1.0)),
            sharp
        );
    }

    #[test]
    fn a_coarse_scan_finds_the_worst_point_and_the_mean_from_a_part_of_the_grid() {
        let grid = itertools::iproduct!(0..80, 0..80)
            .map(|(row, column)| Point {
                lat_deg: f64::from(row) / 2.0,
                lon_deg: f64::from(column) / 2.0,
            })
            .map(|point| GridPoint { point, weight: 1.0 })
            .collect_vec();
        let hills = |point: &Point| {
            2.0 + (point.lat_deg / 4.0).sin() * (point.lon_deg / 5.0).cos() + point.lon_deg / 200.0
        };
        let asked = AtomicUsize::new(0);
        let found = coarse_to_fine(&grid, 2.0, 0.0, &|points| {
            asked.fetch_add(points.len(), Relaxed);
            points.iter().map(hills).collect()
        });
        let all = grid.iter().map(|each| hills(&each.point)).collect_vec();
        let [worst, found_worst] =
            [&all, &found].map(|outages| outages.iter().copied().fold(0.0, f64::max));
        let [mean, found_mean] = [&all, &found].map(|outages| outages.iter().sum::<f64>() / 6400.0);
        assert_eq!(found_worst, worst);
        assert!((found_mean - mean).abs() < 2e-3 * mean, "{found_mean} against {mean}");
        assert!(asked.into_inner() < grid.len() / 3);
    }
}
