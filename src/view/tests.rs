//! Tests each condition against the bounds that it claims, and the closed forms against the
//! margins.

use std::f64::consts::TAU;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cap::{Cap, LatitudeRing};
use super::condition::{Condition, PathBounds, Smooth};
use super::ends::{Ends, View};
use super::footprint::FootprintLimit;
use super::gso::GsoAvoidance;
use super::horizon::Horizon;
use super::link_range::LinkRange;
use super::mask::Mask;
use super::observer::Observer;
use super::resolution::Resolution;
use super::site::Site;
use crate::earth::{Earth, Point};
use crate::numeric::{Vector, dot, minus, norm, signed_angle};
use crate::radio::Rain;

/// One random condition of each kind. Add any new kind of condition here.
fn every_condition(rng: &mut ChaCha8Rng) -> Vec<Arc<dyn Condition>> {
    let corners_deg =
        [0.0, 80.0, 81.0, 200.0].map(|azimuth_deg| (azimuth_deg, rng.random_range(0.0..60.0)));
    vec![
        Arc::new(Mask::new(rng.random_range(-10.0..89.0))),
        Arc::new(Horizon::new(&corners_deg)),
        Arc::new(GsoAvoidance::new(rng.random_range(0.0..60.0))),
        Arc::new(Resolution::new(rng.random_range(0.3..40.0) * 1e-3, 1e-6)),
        Arc::new(LinkRange::new(
            rng.random_range(500.0..50_000.0),
            Some(Rain::new(rng.random_range(4.0..50.0), 60.0, 4.0, 1e-3)),
            &Observer::new(Earth::Sphere, Point { lat_deg: 20.0, lon_deg: 0.0 }, 0.0),
        )),
    ]
}

/// A uniformly random unit vector.
fn direction(rng: &mut ChaCha8Rng) -> Vector {
    let (z, lon_rad): (f64, f64) = (rng.random_range(-1.0..1.0), rng.random_range(0.0..TAU));
    [(1.0 - z * z).sqrt() * lon_rad.cos(), (1.0 - z * z).sqrt() * lon_rad.sin(), z]
}

fn moved(from_km: Vector, towards: Vector, by_km: f64) -> Vector {
    std::array::from_fn(|axis| from_km[axis] + towards[axis] * by_km)
}

/// A random site, and a random position of a satellite on its side of the Earth.
fn scene(rng: &mut ChaCha8Rng) -> (Site, Vector) {
    let point =
        Point { lat_deg: rng.random_range(-90.0..90.0), lon_deg: rng.random_range(-180.0..180.0) };
    let earth = if rng.random_bool(0.5) { Earth::Wgs84 } else { Earth::Sphere };
    let site = Site::new(earth, point, rng.random_range(0.0..4.0), rng.random_range(-10.0..60.0));
    let above = moved(site.observer.up, direction(rng), rng.random::<f64>());
    let radius_km = 6600.0 + 40_000.0 * rng.random::<f64>().powi(2);
    (site, above.map(|part| part * radius_km / norm(above)))
}

#[test]
fn every_condition_keeps_to_its_bounds() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20_000 {
        let (site, here_km) = scene(&mut rng);
        for condition in every_condition(&mut rng) {
            let sight = site.observer.sight(here_km);
            let towards = direction(&mut rng);
            let share = rng.random::<f64>();
            let after =
                |km: f64| condition.margin_rad(&site.observer.sight(moved(here_km, towards, km)));
            let margin_rad = after(0.0);
            let rate = condition.rate(&sight);
            let km = rate.within_km * share;
            assert!(
                (after(km) - margin_rad).abs() <= rate.rad_per_km * km + 1e-12,
                "{condition:?}"
            );

            let km = 2.0 * sight.range_km * share.powi(3);
            let [least_rad, most_rad] = condition.margin_range_rad(&sight, km);
            assert!((least_rad - 1e-12..=most_rad + 1e-12).contains(&after(km)), "{condition:?}");
        }
    }
}

#[test]
fn every_condition_has_the_properties_that_it_claims() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..20_000 {
        let (Site { observer, .. }, here_km) = scene(&mut rng);
        let sight = observer.sight(here_km);
        for condition in every_condition(&mut rng) {
            let claims = condition.properties();
            let margin_rad = condition.margin_rad(&sight);
            let raised = observer.sight(moved(here_km, here_km, rng.random_range(0.0..3.0)));
            assert!(
                !claims.favours_height || margin_rad < 0.0 || condition.margin_rad(&raised) >= 0.0,
                "{condition:?}"
            );
        }
    }
}

#[test]
fn each_closed_form_of_the_mask_agrees_with_its_margin() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut seen = 0;
    for _ in 0..20_000 {
        let (site, position_km) = scene(&mut rng);
        let at = &site.observer;
        let radius_km = norm(position_km);
        let sees = site.sees(position_km);
        let sight = at.sight(position_km);
        let sin_lat = position_km[2] / radius_km;
        let height_km = dot(at.up, position_km);
        let half_width_rad = site.cut(LatitudeRing::new(radius_km, sin_lat)).half_width_rad();
        let forms = [
            site.mask.linear_margin(height_km - dot(at.up, at.position_km), sight.range_km),
            height_km - site.floor_km(at.pivot_range_squared(radius_km, position_km[2])),
            Cap::new(&site, 0.0).spare_km(radius_km, position_km),
            half_width_rad - signed_angle(position_km[1].atan2(position_km[0]) - at.lon_rad).abs(),
        ];
        assert_eq!(forms.map(|margin| margin >= 0.0), [sees; 4], "{site:?} {position_km:?}");
        let in_vectors = site.half_widths_rad(radius_km, [sin_lat]);
        assert!((in_vectors[0] - half_width_rad).abs() < 1e-9);
        seen += usize::from(sees);
    }
    assert!((2000..18_000).contains(&seen));
}

#[test]
fn a_service_needs_all_its_stations_and_any_gateway() {
    for (stations, gateways, pattern) in
        itertools::iproduct!(0..4, 0..4, 0..64u32).filter(|each| each.0 + each.1 > 0)
    {
        let sees = |end: u32| pattern >> end & 1 == 1;
        let expected =
            (0..stations).all(sees) && (gateways == 0 || (stations..stations + gateways).any(sees));
        let ends = Ends::new((0..stations).collect(), stations..stations + gateways);
        assert_eq!(ends.combine(|_, &end| sees(end)), expected);
        assert_eq!(ends.combine(|_, &end| if sees(end) { 1.0 } else { -1.0 }) > 0.0, expected);
    }
}

#[test]
fn the_pole_lies_at_the_polar_radius() {
    let pole = Observer::new(Earth::Wgs84, Point { lat_deg: 90.0, lon_deg: 0.0 }, 0.0);
    assert!((pole.position_km[2] - 6_356.752_314).abs() < 1e-6);
}

fn angle_rad(a: Vector, b: Vector) -> f64 {
    (dot(a, b) / (norm(a) * norm(b))).clamp(-1.0, 1.0).acos()
}

#[test]
fn a_footprints_closed_form_and_its_margin_agree_with_its_angles() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut inside = 0;
    for _ in 0..20_000 {
        let (mut site, position_km) = scene(&mut rng);
        site.mask = Mask::new(rng.random_range(0.5..20.0));
        let place_km = site.observer.position_km;
        let is_above_mask = site.sees(position_km);
        let line_km = minus(position_km, place_km);
        let share = rng.random::<f64>();
        let (limit, holds) = match rng.random_range(0..3) {
            0 => (FootprintLimit::off_nadir(share), angle_rad(line_km, position_km) <= share),
            1 => (
                FootprintLimit::swath(12_000.0 * share, 6000.0),
                angle_rad(place_km, position_km) <= share,
            ),
            _ => (
                FootprintLimit::SlantRange { km: 30_000.0 * share },
                norm(line_km) <= 30_000.0 * share,
            ),
        };
        let view = View::from_places(vec![Site { footprint: vec![limit], ..site }], []);
        let in_cap =
            view.combine(|_, site| Cap::new(site, 0.0).spare_km(norm(position_km), position_km));
        assert_eq!(
            [view.margin_rad(position_km) >= 0.0, in_cap >= 0.0],
            [is_above_mask && holds; 2],
            "{view:?}"
        );
        inside += usize::from(is_above_mask && holds);
    }
    assert!((2000..18_000).contains(&inside));
}

#[test]
fn the_angle_from_the_arc_is_the_least_over_its_visible_points() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..1000 {
        let (Site { observer, .. }, position_km) = scene(&mut rng);
        let to_satellite = minus(position_km, observer.position_km);
        let to_arc = (0..20_000).map(|step| (TAU * f64::from(step) / 20_000.0).sin_cos());
        let to_arc = to_arc
            .map(|(sin, cos)| minus([42_164.17 * cos, 42_164.17 * sin, 0.0], observer.position_km));
        let visible = to_arc.filter(|&line_km| dot(line_km, observer.up) >= 0.0);
        let least_rad = visible.map(|line_km| angle_rad(line_km, to_satellite)).fold(1.1, f64::min);
        let found_rad = GsoAvoidance::new(0.0).margin_rad(&observer.sight(position_km)).min(1.1);
        assert!(
            (found_rad - least_rad).abs() < 4e-4,
            "{found_rad} against {least_rad} at {:?}",
            observer.point
        );
    }
}

/// The satellite is rotated with the place, along its meridian, and must then still be usable.
#[test]
fn what_holds_over_a_cell_holds_at_its_edge() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let mut held = 0;
    for _ in 0..40_000 {
        let roam_rad = rng.random_range(-0.05..0.05f64);
        let lat_deg = rng.random_range(-87.0..87.0);
        let footprint = vec![
            FootprintLimit::off_nadir(rng.random()),
            FootprintLimit::SlantRange { km: 3000.0 },
        ];
        let gso: Arc<dyn Condition> = Arc::new(GsoAvoidance::new(20.0));
        let [centre, edge] = [lat_deg, lat_deg + roam_rad.to_degrees()].map(|lat_deg| Site {
            footprint: footprint.clone(),
            further: vec![gso.clone()],
            ..Site::new(Earth::Wgs84, Point { lat_deg, lon_deg: 0.0 }, 0.0, -10.0)
        });
        let [x, y, z] = moved(
            centre.observer.position_km,
            direction(&mut rng),
            rng.random_range(200.0..3200.0),
        );
        let turn_rad =
            edge.observer.geocentric().point.lat_deg - centre.observer.geocentric().point.lat_deg;
        let (sin, cos) = turn_rad.to_radians().sin_cos();
        let is_held =
            centre.over_cell(roam_rad.abs()).unwrap().sees([x, y, z]) && norm([x, y, z]) > 6480.0;
        assert!(!is_held || edge.sees([x * cos - z * sin, y, z * cos + x * sin]), "{centre:?}");
        held += usize::from(is_held);
    }
    assert!(held > 1000);
}

#[test]
fn the_smooth_form_of_the_arc_keeps_the_same_part_of_a_path() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    for _ in 0..4000 {
        let (site, here_km) = scene(&mut rng);
        let arc = GsoAvoidance::new(rng.random_range(0.5..60.0));
        let sight = site.observer.sight(here_km);
        let towards = direction(&mut rng);
        let margin = |km: f64| arc.margin(&site.observer, moved(here_km, towards, km));
        assert_eq!(margin(0.0) >= 0.0, arc.margin_rad(&sight) >= 0.0);
        // Inside the zone the bound must hold both ways; outside, only against a dip into it.
        let step_km = 0.02 * sight.range_km;
        let path = PathBounds {
            speed_km_s: 1.0,
            acceleration_km_s2: 0.0,
            least_radius_km: 0.0,
            least_range_km: sight.range_km - step_km,
        };
        let bend = (margin(step_km) + margin(-step_km) - 2.0 * margin(0.0)) / (step_km * step_km);
        assert!(
            if margin(0.0) < 0.0 { bend.abs() } else { bend } <= arc.bend_per_s2(path),
            "{arc:?}"
        );
    }
}

#[test]
fn a_narrowed_site_uses_only_what_every_place_in_its_cell_can() {
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let mut usable = 0;
    for case in 0..200_000 {
        let (plain, here_km) = scene(&mut rng);
        let roam_rad = 0.03 * rng.random::<f64>();
        let point = plain.observer.point;
        let radius_km = norm(here_km);
        let mask_deg = plain.mask.elevation_rad.to_degrees();
        let footprints = [
            FootprintLimit::off_nadir(0.8 * 6371.0 / radius_km),
            FootprintLimit::swath(6000.0, 6371.0),
            FootprintLimit::SlantRange { km: radius_km - 5000.0 },
        ];
        let arc: Arc<dyn Condition> = Arc::new(GsoAvoidance::new(20.0));
        let at = |point: Point| Site {
            footprint: footprints.get(case % 5).copied().into_iter().collect(),
            further: Vec::from_iter((case % 5 == 3).then(|| arc.clone())),
            ..Site::new(Earth::Wgs84, point, 0.0, mask_deg)
        };
        let (north, east) = rng.random_range(0.0..TAU).sin_cos();
        let lat_deg = point.lat_deg + north * roam_rad.to_degrees();
        let lon_deg = point.lon_deg
            + east * roam_rad.to_degrees()
                / lat_deg.abs().min(point.lat_deg.abs()).to_radians().cos();
        let by_cell =
            at(point).narrowed(roam_rad, [radius_km; 2]).is_some_and(|site| site.sees(here_km));
        let by_sight = at(point)
            .over_cell(roam_rad)
            .is_some_and(|site| site.turn_while_usable_rad(here_km, 0.0, roam_rad).is_some());
        if lat_deg.abs() < 80.0 && (by_cell || by_sight) {
            usable += 1;
            assert!(at(Point { lat_deg, lon_deg }).sees(here_km), "{case} {by_cell}");
        }
    }
    assert!(usable > 20_000, "{usable}");
}
