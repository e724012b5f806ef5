//! Writes the designed satellites as CSV, with either their mean elements or their osculating
//! states.

use std::io::{self, Write};

use serde_json::json;

use crate::orbit::Kepler;
use crate::report::csv;
use crate::study::products::sample::SampleDeployment;
use crate::time::iso_instant;

/// Writes each satellite's mean elements at the start of the simulation's window.
pub fn write(out: &mut dyn Write, sample: &SampleDeployment) -> io::Result<()> {
    let degrees = |angle_rad: f64| angle_rad.to_degrees().rem_euclid(360.0) % 360.0;
    let record = |(index, kepler): (usize, &Kepler)| {
        csv::record(&json!({
            "name": sample.names[index],
            "orbit": sample.classes[index],
            "epoch": iso_instant(sample.problem.simulation.start),
            "semi_major_km": kepler.orbit.semi_major_km,
            "eccentricity": kepler.orbit.eccentricity,
            "inclination_deg": kepler.orbit.inclination_rad.to_degrees(),
            "node_deg": degrees(kepler.node_rad),
            "arg_of_perigee_deg": degrees(kepler.perigee_rad),
            "mean_anomaly_deg": degrees(kepler.phase_rad),
        }))
    };
    csv::Records::of_all(sample.keplers().map(record).collect(), &[]).write(out)
}

/// Writes each satellite's osculating position and velocity at the start of the simulation's
/// window, in the TEME frame.
pub fn write_states(out: &mut dyn Write, sample: &SampleDeployment) -> io::Result<()> {
    let record = |(index, kepler): (usize, &Kepler)| {
        let state = kepler.osculating();
        let [x, y, z] = state.position_km;
        let [vx, vy, vz] = state.velocity_km_s;
        csv::record(&json!({
            "name": sample.names[index],
            "orbit": sample.classes[index],
            "epoch": iso_instant(sample.problem.simulation.start),
            "frame": "TEME",
            "x_km": x,
            "y_km": y,
            "z_km": z,
            "vx_km_s": vx,
            "vy_km_s": vy,
            "vz_km_s": vz,
        }))
    };
    csv::Records::of_all(sample.keplers().map(record).collect(), &[]).write(out)
}
