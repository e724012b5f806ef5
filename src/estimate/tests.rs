//! Tests the estimates against closed forms, Rinehart and Robbins (1962), and brute force on
//! vectors.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::geometry::pass_rate::passes_per_s;
use super::geometry::plane::{Narrowing, phases_in_view};
use super::geometry::single::chance_in_view;
use super::geometry::sweep::{self, Detail};
use super::groups::formation::{FirstNode, formation_count};
use super::meter::Meter;
use crate::earth::{Earth, Point};
use crate::numeric::{OFF_CENTRE, even_point};
use crate::orbit::{Clock, Formation, Kepler, Motion, Orbit};
use crate::radio::Rain;
use crate::view::{LinkRange, Mask, Site, View};

const PAPER_RADIUS_KM: f64 = 6371.0 + 11_112.0;

fn link(earth: Earth, places: &[(f64, f64)], mask_deg: f64) -> View {
    let sites: Vec<Site> = places
        .iter()
        .map(|&(lat_deg, lon_deg)| Site::new(earth, Point { lat_deg, lon_deg }, 0.0, mask_deg))
        .collect();
    View::new(sites, [])
}

/// Returns a view of the same sites, of which the first `needed` must all see a satellite and the
/// others are alternatives.
fn with_needed(view: &View, needed: usize) -> View {
    View::new(view.all()[..needed].to_vec(), view.all()[needed..].to_vec())
}

/// Returns the half angle of a site's cap on a sphere, acos(R cos α / r) − α, for a mask α
/// (Rinehart and Robbins 1962, equation (2)).
fn cap_rad(ground_km: f64, radius_km: f64, mask_deg: f64) -> f64 {
    (ground_km / radius_km * mask_deg.to_radians().cos()).acos() - mask_deg.to_radians()
}

#[test]
fn a_pole_has_its_closed_form() {
    for (radius_km, tilt_deg, lat_deg) in
        [(PAPER_RADIUS_KM, 90.0, -90.0), (6921.0, 97.6, 90.0), (26_560.0, 55.0, 90.0)]
    {
        let view = link(Earth::Sphere, &[(lat_deg, 12.0)], 7.5);
        let orbit = Orbit::circular(radius_km, f64::to_radians(tilt_deg));
        let exact =
            (cap_rad(6371.0, radius_km, 7.5).cos() / orbit.inclination_rad.sin()).acos() / PI;
        assert!((chance_in_view(&view, &orbit) - exact).abs() < 1e-12);
        assert!(
            (passes_per_s(&view, &orbit) * TAU / orbit.rates().phase_rad_s - 1.0).abs() < 1e-9,
            "one pass an orbit"
        );
    }
}

#[test]
fn a_pole_of_the_ellipsoid_has_its_closed_form() {
    let view = link(Earth::Wgs84, &[(90.0, 0.0)], 10.0);
    let orbit = Orbit::circular(7000.0, FRAC_PI_2);
    let exact = cap_rad(6378.137 * (1.0 - 1.0 / 298.257_223_563), 7000.0, 10.0) / PI;
    assert!((chance_in_view(&view, &orbit) - exact).abs() < 1e-12);
}

#[test]
fn an_equatorial_orbit_has_its_closed_form_and_the_papers_interval() {
    let view = link(Earth::Sphere, &[(25.8, -80.2), (-22.9, -43.2)], 7.5);
    let orbit = Orbit::circular(PAPER_RADIUS_KM, 0.0);
    let half_rad = |lat_deg: f64| {
        (cap_rad(6371.0, PAPER_RADIUS_KM, 7.5).cos() / lat_deg.to_radians().cos()).acos()
    };
    let exact = (half_rad(25.8) + half_rad(22.9) - 37f64.to_radians()) / TAU;
    assert!((chance_in_view(&view, &orbit) - exact).abs() < 1e-12);
    let period_s = TAU * (PAPER_RADIUS_KM.powi(3) / 398_600.441_8).sqrt();
    assert!(
        (passes_per_s(&view, &orbit) * period_s / (1.0 - period_s / 86_164.1) - 1.0).abs() < 1e-3
    );
}

#[test]
fn maine_london_has_the_papers_p() {
    let p = |mask_deg, radius_km| {
        chance_in_view(
            &link(Earth::Sphere, &[(45.0, -70.0), (51.0, -5.0)], mask_deg),
            &Orbit::circular(radius_km, FRAC_PI_2),
        )
    };
    assert!((p(7.5, PAPER_RADIUS_KM) - 0.2301).abs() < 5e-5);
    assert!((p(0.0, PAPER_RADIUS_KM) - 0.2794).abs() < 5e-5);
    assert!((p(7.5, 1e9) - 0.370).abs() < 5e-4);
}

fn random_case(rng: &mut impl RngExt, case: usize) -> (View, Orbit) {
    let earth = if case.is_multiple_of(2) { Earth::Wgs84 } else { Earth::Sphere };
    let lat_deg = rng.random_range(-90.0..90.0);
    let lon_deg = rng.random_range(-180.0..180.0);
    let mut places = vec![(lat_deg, lon_deg)];
    for _ in 0..case % 4 {
        // Some lie on one meridian, where two arcs' ends meet without crossing.
        let east_deg = if rng.random_bool(0.2) { 0.0 } else { rng.random_range(-40.0..40.0) };
        places.push((
            f64::clamp(lat_deg + rng.random_range(-20.0..20.0), -90.0, 90.0),
            crate::units::wrapped_lon_deg(lon_deg + east_deg),
        ));
    }
    let view = link(earth, &places, rng.random_range(-2.0..25.0));
    let view = with_needed(&view, rng.random_range(0..=places.len()));
    let perigee_km = 6800.0 + 25_000.0 * rng.random::<f64>().powi(2);
    let apogee_km = perigee_km + if case % 5 < 2 { rng.random_range(0.0..40_000.0) } else { 0.0 };
    let tilt_rad = if case.is_multiple_of(7) { FRAC_PI_2 } else { rng.random_range(0.0..PI) };
    (view, Orbit::elliptical(perigee_km, apogee_km, tilt_rad, Some(rng.random_range(0.0..TAU))))
}

/// The quadrature cuts the sky into rings of latitude, and the sweep cuts it into orbit planes.
#[test]
fn quadrature_and_sweep_agree_on_random_geometry() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for case in 0..70 {
        let (view, orbit) = random_case(&mut rng, case);
        let longitudes = if orbit.is_circular() { 40_000 } else { 12_000 };
        let swept = formation_count(
            &sweep::sweeps(&view, &orbit, longitudes, &Detail::Rates, &Meter::default()),
            Formation::SINGLE,
            &Default::default(),
            FirstNode::AtRandom,
        );
        let p = chance_in_view(&view, &orbit);
        let per_s = passes_per_s(&view, &orbit);
        assert!(
            (p - swept.share_of(1)).abs() < 1e-6,
            "case {case}: {p} against {}",
            swept.share_of(1)
        );
        assert!(
            (per_s - swept.rise_from(0)).abs() <= 1e-3 * per_s,
            "case {case}: {per_s} against {}",
            swept.rise_from(0)
        );
    }
}

#[test]
fn p_agrees_with_elevations_on_a_lattice() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    for case in 0..12 {
        let (view, mut orbit) = random_case(&mut rng, case);
        if !orbit.is_circular() && case % 2 == 1 {
            orbit.perigee_argument_rad = None;
        }
        let clock = crate::orbit::Clock::new(crate::units::utc("2030-01-01").unwrap());
        let points = if orbit.perigee_argument_rad.is_some() { 500_000 } else { 3_000_000 };
        let seen = (0..points).filter(|&k| {
            let [phase, node, perigee] = [1.0 / f64::from(points), 0.754_877_666_2, 0.569_840_291]
                .map(|step| TAU * (f64::from(k) * step).fract());
            let mut kepler = crate::orbit::Kepler::new(orbit, node, phase);
            kepler.perigee_rad = orbit.perigee_argument_rad.unwrap_or(perigee);
            view.margin_rad(crate::orbit::Motion::Kepler(kepler).position_km(&clock, 0.0)) >= 0.0
        });
        let brute = seen.count() as f64 / f64::from(points);
        let p = chance_in_view(&view, &orbit);
        assert!((brute - p).abs() < 1e-4, "case {case}: {p} against {brute}");
    }
}

#[test]
fn a_wait_shorter_than_every_gap_adds_the_pass_rate_times_the_wait() {
    let view = link(Earth::Wgs84, &[(40.4, -3.7)], 10.0);
    let orbit = Orbit::circular(6928.137, 97.6f64.to_radians());
    let waited = formation_count(
        &sweep::sweeps(&view, &orbit, 2048, &Detail::Within(1800.0), &Meter::default()),
        Formation::SINGLE,
        &Default::default(),
        FirstNode::AtRandom,
    );
    let exact = chance_in_view(&view, &orbit) + 1800.0 * passes_per_s(&view, &orbit);
    assert!((waited.share_of(1) - exact).abs() < 2e-5, "{} against {exact}", waited.share_of(1));
}

#[test]
fn a_sweep_of_the_stations_narrowed_by_a_point_is_that_of_them_all() {
    let whole = with_needed(
        &link(Earth::Wgs84, &[(40.0, 170.0), (55.0, -175.0), (30.0, 150.0), (60.0, -150.0)], 5.0),
        2,
    );
    let (point, stations) = whole.clone().split_region_point();
    let ellipse = |argument_rad| Orbit::elliptical(8000.0, 40_000.0, 1.1, argument_rad);
    for orbit in [Orbit::circular(PAPER_RADIUS_KM, 1.0), ellipse(Some(4.0)), ellipse(None)] {
        let narrowed = sweep::narrowed(
            &sweep::sweeps(&stations, &orbit, 512, &Detail::Shares, &Meter::default()),
            &point,
            &orbit,
        );
        let count =
            formation_count(&narrowed, Formation::SINGLE, &Default::default(), FirstNode::AtRandom);
        assert!(
            count.share[1] > 0.01 && (count.share[1] - chance_in_view(&whole, &orbit)).abs() < 1e-4
        );
    }
}

/// A mask can also be a further condition, which takes the path that every condition without a
/// closed form takes.
#[test]
fn the_general_rule_gives_the_p_of_the_closed_forms() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for case in 0..20 {
        let (view, orbit) = random_case(&mut rng, case);
        let general = view.map(|site| Site {
            mask: Mask::new(-10.0),
            further: vec![std::sync::Arc::new(site.mask)],
            ..site.clone()
        });
        let sweeps = sweep::sweeps(&general, &orbit, 2048, &Detail::Shares, &Meter::default());
        let swept =
            formation_count(&sweeps, Formation::SINGLE, &Default::default(), FirstNode::AtRandom);
        let p = chance_in_view(&view, &orbit);
        assert!(
            (swept.share_of(1) - p).abs() < 1e-4,
            "case {case}: {} against {p}",
            swept.share_of(1)
        );
    }
}

/// Whether a satellite that starts at this node and phase is seen by the first view and then by the
/// second within the wait, judged from its positions every few seconds.
fn delivers(orbit: Orbit, [node_rad, phase_rad]: [f64; 2], views: [&View; 2], wait_s: f64) -> bool {
    const STEP_S: f64 = 4.0;
    let clock = Clock::new(chrono::NaiveDateTime::default());
    let mut path_km = vec![[0.0; 3]; (wait_s / STEP_S) as usize + 1];
    let kepler = Kepler::new(orbit, node_rad + clock.sidereal_rad(0.0), phase_rad);
    Motion::Kepler(kepler).trace(&clock, 0.0, STEP_S, &mut path_km);
    let [picks_up, lands] = views
        .map(|view| move |at_km: &[f64; 3]| view.all()[0].direction_if_usable(*at_km).is_some());
    path_km.iter().position(picks_up).is_some_and(|pickup| path_km[pickup..].iter().any(lands))
}

#[test]
fn the_phases_that_deliver_within_a_wait_are_those_that_do_when_flown() {
    let orbit = Orbit::circular(6928.137, 97.6f64.to_radians());
    let downlink = link(Earth::Wgs84, &[(67.9, 21.1)], 15.0);
    for (mask_deg, wait_s) in [(10.0, 3.0 * 3600.0), (65.0, 31.0 * 3600.0)] {
        let pickup = link(Earth::Wgs84, &[(40.4, -3.7)], mask_deg);
        let to = std::sync::Arc::new(sweep::Downlinks::new(downlink.clone()));
        let detail = Detail::Delivered { wait_s, to };
        let sweep = sweep::sweeps(&pickup, &orbit, 2048, &detail, &Meter::default()).remove(0);
        let mut served = 0;
        let mut wrong = 0;
        for sample in 0..1000 {
            let [turn, phase_share, _] = even_point(sample);
            let longitude = (turn * 2048.0) as usize;
            let phase_rad = TAU * phase_share;
            let node_rad = TAU / 2048.0 * (longitude as f64 + OFF_CENTRE);
            let mut arcs = sweep[longitude].iter().map(|stretch| stretch.arc);
            let is_served = arcs.any(|arc| (phase_rad - arc.start).rem_euclid(TAU) < arc.length);
            let is_flown = delivers(orbit, [node_rad, phase_rad], [&pickup, &downlink], wait_s);
            served += usize::from(is_flown);
            wrong += usize::from(is_served != is_flown);
        }
        assert!((50..950).contains(&served) && wrong <= 5, "{wrong} wrong, {served} served");
    }
}

/// Trimming finds each edge of the radio's own margin, so it shares nothing with the cap.
#[test]
fn a_radio_in_rain_leaves_the_cap_that_trimming_finds() {
    const NODES: usize = 4000;
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(27);
    let mut caps = 0;
    for round in 0..60 {
        let earth = if round % 4 == 0 { Earth::Sphere } else { Earth::Wgs84 };
        let point = Point { lat_deg: rng.random_range(-90.0..90.0), lon_deg: 20.0 };
        let mut site =
            Site::new(earth, point, rng.random_range(0.0..3.0), rng.random_range(-2.0..30.0));
        let altitude_km = 350.0 * 60f64.powf(rng.random());
        let rain = Rain::new(rng.random_range(8.0..20.0), 40.0, 4.0, 0.005);
        let clear_sky_km = altitude_km * rng.random_range(1.2..4.0);
        site.further.push(Arc::new(LinkRange::new(clear_sky_km, Some(rain), &site.observer)));
        let tilt_rad = (point.lat_deg.abs() + rng.random_range(-5.0..25.0)).abs().to_radians();
        let orbit = Orbit::circular(6378.137 + altitude_km, tilt_rad);
        let view = View::new(vec![site], []);
        let as_cap = view.at_radius(orbit.semi_major_km);
        if !as_cap.has_closed_form() {
            continue;
        }
        let share_in_view = |view: &View| {
            let arcs = (0..NODES).flat_map(|node| {
                let node_rad = TAU * node as f64 / NODES as f64;
                phases_in_view(view, &orbit, node_rad, Narrowing::default())
            });
            arcs.map(|arc| arc.end() - arc.start).sum::<f64>() / (TAU * NODES as f64)
        };
        let trimmed = share_in_view(&view);
        let capped = share_in_view(&as_cap);
        assert!((capped - trimmed).abs() <= 2e-4 * trimmed, "{round}: {capped} against {trimmed}");
        let integral = chance_in_view(&as_cap, &orbit);
        assert!((integral - trimmed).abs() <= 2e-3 * trimmed + 1e-12, "{round}: {integral}");
        caps += u32::from(trimmed > 0.0 && trimmed < 0.99 * chance_in_view(&view, &orbit));
    }
    assert!(caps > 20, "only {caps} radios narrowed the view");
}
