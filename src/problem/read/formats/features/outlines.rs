//! Places shapes that were drawn on a flat map on the Earth, by deciding which edges cross the
//! antimeridian (180°) and which rings circle a pole.

use geo::{BoundingRect, Coord, Geometry, LineString, Polygon, Translate};
use itertools::Itertools;

use super::feature::{FeatureSet, MapShape};
use crate::earth::Point;
use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::text::counted;
use crate::units::wrapped_lon_deg;

/// A ring that stays further than this from the equator, and goes all the way round, is taken as
/// the edge of a polar cap.
const POLAR_LAT_DEG: f64 = 60.0;
/// A route is cut whenever it has gone this far in longitude, so that each piece can be shifted
/// back near the usual range of longitudes.
const ROUTE_PIECE_DEG: f64 = 90.0;
/// The tolerance for rounding in a file's coordinates.
const ROUNDING_DEG: f64 = 0.01;

/// The areas, routes and points of a file. Within an area or a route, longitudes run on without a
/// jump, so they may go past ±180°.
#[derive(Default)]
pub struct Outlines {
    /// The areas and routes.
    pub parts: Vec<Geometry>,
    pub points: Vec<Point>,
    /// The index of the feature that each part came from, and then the same list for the points.
    pub features: [Vec<usize>; 2],
    /// Whether some area has an edge of more than 180° of longitude, which can be read in two ways.
    has_long_edge: bool,
    /// Whether some route has a leg so long that it may lie far from a great circle.
    has_long_leg: bool,
}

/// Collects the outlines of all the features. Notes say which features were skipped, and how any
/// ambiguous edges were read.
pub fn of(set: FeatureSet, notes: &mut Vec<String>) -> Read<Outlines> {
    let mut outlines = Outlines::default();
    let mut empty = 0;
    let name = set.name;
    for (index, feature) in set.features.into_iter().enumerate() {
        let before = outlines.parts.len() + outlines.points.len();
        feature
            .shapes
            .into_iter()
            .try_for_each(|shape| outlines.add(shape))
            .map_err(|error| error.about(&name))?;
        empty += usize::from(outlines.parts.len() + outlines.points.len() == before);
        outlines.features[0].resize(outlines.parts.len(), index);
        outlines.features[1].resize(outlines.points.len(), index);
    }
    if empty > 0 {
        notes.push(format!("{name}: skipped {} with no geometry", counted(empty, "feature")));
    }
    if outlines.has_long_edge {
        notes.push(format!(
            "{name}: an edge spans more than 180° of longitude; one of more than 270° is taken \
             the short way, across 180°, and a shorter one as written, unless its ring keeps to \
             one parallel. More corners would leave no doubt"
        ));
    }
    if outlines.has_long_leg {
        notes.push(format!(
            "{name}: a route's legs are straight in latitude and longitude, and go the short way \
             round; add points to follow a great circle"
        ));
    }
    Ok(outlines)
}

/// The longitude halfway between a line's western and eastern extremes.
fn middle_deg(line: &LineString) -> f64 {
    line.bounding_rect().map_or(0.0, |bounds| bounds.center().x)
}

/// Shifts a line by whole turns of longitude, so that its middle is within 180° of `lon_deg`.
fn shifted_near(line: LineString, lon_deg: f64) -> LineString {
    line.translate(360.0 * ((lon_deg - middle_deg(&line)) / 360.0).round(), 0.0)
}

impl Outlines {
    fn add(&mut self, shape: MapShape) -> Read<()> {
        match shape {
            MapShape::Point { at, .. } => self.add_point(at),
            MapShape::Route(corners) => self.add_route(&corners),
            MapShape::Area(rings) => {
                let rings =
                    rings.iter().filter(|ring| !ring.is_empty()).map(|ring| self.ring(ring));
                let mut rings = rings.collect::<Read<Vec<_>>>()?.into_iter();
                if let Some(exterior) = rings.next().map(|ring| shifted_near(ring, 0.0)) {
                    let holes =
                        rings.map(|hole| shifted_near(hole, middle_deg(&exterior))).collect();
                    self.parts.push(Polygon::new(exterior, holes).into());
                }
            }
        }
        Ok(())
    }

    fn add_point(&mut self, at: Coord) {
        self.points.push(Point { lat_deg: at.y, lon_deg: wrapped_lon_deg(at.x) });
    }

    /// Adds a route in pieces, with each leg going the short way round. A route with no length is
    /// added as a point.
    fn add_route(&mut self, corners: &[Coord]) {
        // Over more longitude than this, a straight leg can be a hundred kilometres from the great
        // circle.
        const LONG_LEG_DEG: f64 = 20.0;
        let Some(&first) = corners.first() else { return };
        let mut piece = vec![first];
        let mut last = first;
        let before = self.parts.len();
        for (from, to) in corners.iter().tuple_windows() {
            // A leg from one edge of the map to the other is a whole parallel if it is the only
            // leg. In a longer line it is a step across the antimeridian.
            let is_as_written = (to.x - from.x).abs() <= 180.0
                || corners.len() == 2 && is_whole_turn(to.x - from.x);
            let east_deg =
                if is_as_written { to.x - from.x } else { wrapped_lon_deg(to.x - from.x) };
            self.has_long_leg |= east_deg.abs() > LONG_LEG_DEG;
            if east_deg != 0.0 || to.y != last.y {
                last = Coord { x: last.x + east_deg, y: to.y };
                piece.push(last);
            }
            if (last.x - piece[0].x).abs() > ROUTE_PIECE_DEG {
                self.parts.push(
                    shifted_near(std::mem::replace(&mut piece, vec![last]).into(), 0.0).into(),
                );
            }
        }
        if piece.len() > 1 {
            self.parts.push(shifted_near(piece.into(), 0.0).into());
        } else if self.parts.len() == before {
            self.add_point(first);
        }
    }

    /// Makes a closed ring whose longitudes run on without a jump. A ring that circles a pole is
    /// closed over that pole.
    fn ring(&mut self, corners: &[Coord]) -> Read<LineString> {
        if corners.len() < 3 {
            return Err(InputError::new(
                "a polygon has a ring of fewer than three points",
                "repair or remove it",
            ));
        }
        let mut corners = corners.iter().copied().dedup().collect_vec();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        let jumps_deg =
            corners.iter().circular_tuple_windows().map(|(from, to)| (to.x - from.x).abs());
        self.has_long_edge |= jumps_deg
            .into_iter()
            .any(|jump_deg| jump_deg > 180.0 + 1e-9 && jump_deg < 360.0 - ROUNDING_DEG);
        let mut ring = closed_or_circling(&corners);
        let first = ring[0];
        let last = ring[ring.len() - 1];
        if !is_closed(&ring) {
            let pole_deg = 90.0f64.copysign(corners.iter().map(|corner| corner.y).sum());
            ring.extend([Coord { y: pole_deg, ..last }, Coord { y: pole_deg, ..first }, first]);
        }
        let ring = LineString::new(ring);
        if ring.bounding_rect().is_some_and(|bounds| bounds.width() > 540.0) {
            return Err(InputError::new(
                "a ring winds more than once round the Earth",
                "split the polygon at 180°",
            ));
        }
        Ok(ring)
    }
}

fn is_whole_turn(jump_deg: f64) -> bool {
    (jump_deg.abs() - 360.0).abs() <= ROUNDING_DEG
}

fn is_closed(ring: &[Coord]) -> bool {
    ring.first() == ring.last()
}

/// Unwraps the longitudes of a ring. The result ends where it begins, unless it circles a pole.
///
/// A jump of 360° is ambiguous. It may be an edge that goes all the way round, as in a band of
/// latitude, or a step across the antimeridian, as in an island that lies on it. Each jump is first
/// judged by its neighbouring edges. If that leaves the ring open, all are tried as steps, and
/// then, unless the ring is polar, all as edges.
fn closed_or_circling(corners: &[Coord]) -> Vec<Coord> {
    // Corners on one parallel enclose nothing unless they go round the pole, so every edge goes the
    // short way.
    if corners.iter().all(|corner| (corner.y - corners[0].y).abs() < 1e-9) {
        return unwrapped(corners, 180.0, |_| true);
    }
    let corner = |index: usize| corners[index % corners.len()];
    // A jump is the side of a band if it lies along a pole, or if reading it as a step would make
    // the ring go down the antimeridian and straight back up.
    let is_side_of_a_band = |edge: usize| {
        let [before, from, to, after] =
            [corners.len() - 1, 0, 1, 2].map(|ahead| corner(edge + ahead));
        let is_on_antimeridian =
            (before.x - from.x).abs().max((after.x - to.x).abs()) <= ROUNDING_DEG;
        from.y.abs().min(to.y.abs()) >= 90.0 - ROUNDING_DEG
            || is_on_antimeridian && (before.y - from.y) * (after.y - to.y) > 0.0
    };
    let by_shape = unwrapped(corners, 270.0, |edge| !is_side_of_a_band(edge));
    if is_closed(&by_shape) {
        return by_shape;
    }
    let is_polar =
        [-1.0, 1.0].iter().any(|side| corners.iter().all(|corner| side * corner.y > POLAR_LAT_DEG));
    let readings = [true, false].into_iter().take(if is_polar { 1 } else { 2 });
    readings
        .map(|are_steps| unwrapped(corners, 270.0, |_| are_steps))
        .find(|ring| is_closed(ring))
        .unwrap_or(by_shape)
}

/// Follows the corners round and back to the first, and shifts their longitudes by 360° at each
/// crossing of the antimeridian. An edge crosses if it spans more than `longest_deg` and less than
/// a whole turn. For an edge of a whole turn, `is_step` decides from the edge's index.
fn unwrapped(corners: &[Coord], longest_deg: f64, is_step: impl Fn(usize) -> bool) -> Vec<Coord> {
    let mut ring = vec![corners[0]];
    let mut turn_deg = 0.0;
    for (edge, (from, to)) in corners.iter().circular_tuple_windows().enumerate() {
        let jump_deg = to.x - from.x;
        let crosses = if is_whole_turn(jump_deg) {
            is_step(edge)
        } else {
            (longest_deg + 1e-9..360.0).contains(&jump_deg.abs())
        };
        if crosses {
            turn_deg -= 360.0f64.copysign(jump_deg);
        }
        ring.push(Coord { x: to.x + turn_deg, y: to.y });
    }
    ring
}
