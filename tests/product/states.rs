//! The exported states, flown by numerical integration under J2.

use std::collections::HashMap;

use crate::support::*;

const MU_KM3_S2: f64 = 398_600.441_8;
const EQUATOR_KM: f64 = 6378.137;
const J2: f64 = 1.082_626_68e-3;

type Row = HashMap<String, String>;
type State = [f64; 6];

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn figure(row: &Row, key: &str) -> f64 {
    row[key].parse().unwrap()
}

/// Vallado, Fundamentals of Astrodynamics and Applications, section 8.7.
fn rates([x, y, z, vx, vy, vz]: State) -> State {
    let squared = x * x + y * y + z * z;
    let (pull, bulge) = (-MU_KM3_S2 / squared.powf(1.5), 1.5 * J2 * EQUATOR_KM.powi(2) / squared);
    let level = pull * (1.0 + bulge * (1.0 - 5.0 * z * z / squared));
    [vx, vy, vz, level * x, level * y, (level + 2.0 * pull * bulge) * z]
}

/// By the classical Runge-Kutta rule.
fn flown(mut state: State, seconds: u32) -> State {
    const STEP_S: u32 = 5;
    let step_s = f64::from(STEP_S);
    for _ in 0..seconds / STEP_S {
        let ahead =
            |by: State, share: f64| std::array::from_fn(|k| state[k] + share * step_s * by[k]);
        let first = rates(state);
        let second = rates(ahead(first, 0.5));
        let third = rates(ahead(second, 0.5));
        let fourth = rates(ahead(third, 1.0));
        let mean =
            std::array::from_fn(|k| (first[k] + 2.0 * (second[k] + third[k]) + fourth[k]) / 6.0);
        state = ahead(mean, 1.0);
    }
    state
}

/// Where mean elements put a satellite, with their secular rates (Vallado, section 9.6).
fn mean_position_km(row: &Row, seconds: f64) -> [f64; 3] {
    let (size_km, e) = (figure(row, "semi_major_km"), figure(row, "eccentricity"));
    let angle = |key: &str| figure(row, key).to_radians();
    let (sin_tilt, cos_tilt) = angle("inclination_deg").sin_cos();
    let turned = (MU_KM3_S2 / size_km.powi(3)).sqrt() * seconds;
    let bulge = 1.5 * J2 * (EQUATOR_KM / (size_km * (1.0 - e * e))).powi(2) * turned;
    let node = angle("node_deg") - bulge * cos_tilt;
    let perigee = angle("arg_of_perigee_deg") + bulge * (2.0 - 2.5 * sin_tilt.powi(2));
    let mean = angle("mean_anomaly_deg")
        + turned
        + bulge * (1.0 - e * e).sqrt() * (1.0 - 1.5 * sin_tilt.powi(2));
    let eccentric = (0..500).fold(mean, |own: f64, _| mean + e * own.sin());
    let (along, across) = (eccentric.cos() - e, (1.0 - e * e).sqrt() * eccentric.sin());
    let (x, y) = (
        along * perigee.cos() - across * perigee.sin(),
        along * perigee.sin() + across * perigee.cos(),
    );
    [
        x * node.cos() - y * cos_tilt * node.sin(),
        x * node.sin() + y * cos_tilt * node.cos(),
        y * sin_tilt,
    ]
    .map(|part| part * size_km)
}

/// A real orbit swings about its mean by up to 10 km, and terms in J2² add a few in two days.
#[test]
fn a_numerical_flight_from_the_states_stays_with_the_design_for_two_days() {
    const TWO_DAYS_S: u32 = 172_800;
    let orbits = [
        "altitude = '550 km', inclination = 53",
        "altitude = '700 km', inclination = 'sso'",
        "altitude = '500 km', inclination = 0",
        "perigee = '600 km', apogee = '39750 km', inclination = 63.435, arg_of_perigee = 270",
        "perigee = '500 km', apogee = '3000 km', inclination = 30",
    ];
    for orbit in orbits {
        let case = Case::new(format!(
            "orbit = [{{ name = 'a', walker = '5/5/1', {orbit} }}]
            service = [{{ region = {{ lat = [0, 10] }}, availability = 0.1 }}]"
        ));
        let [states, elements] = ["states", "elements"]
            .map(|kind| rows(&case.text(&format!("export --mix a=5 --to {kind}"))));
        assert_eq!((states.len(), &states[0]["frame"][..]), (5, "TEME"));
        for (state, mean) in states.iter().zip(&elements) {
            let start = ["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
                .map(|key| figure(state, key));
            let (end, expected) =
                (flown(start, TWO_DAYS_S), mean_position_km(mean, TWO_DAYS_S.into()));
            let off_km = (0..3).map(|k| (end[k] - expected[k]).powi(2)).sum::<f64>().sqrt();
            assert!(off_km < 25.0, "{orbit}: {off_km} km");
        }
    }
}

#[test]
fn the_elements_say_that_they_are_mean_ones() {
    let run = Case::new(atlantic(0.9, "")).run("export --mix polar=2 --to elements");
    assert!(
        run.stderr.contains("mean elements") && run.stderr.contains("states"),
        "{}",
        run.stderr
    );
}
