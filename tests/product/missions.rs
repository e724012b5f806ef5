//! Small missions for the tests of plans.

use serde_json::Value;

use crate::support::*;

/// A ring over the equator, whose satellites each serve a site there over so many degrees of a
/// turn.
pub fn ring(width_deg: f64, orbit: &str, rest: &str) -> Case {
    let swath_km = width_deg.to_radians() * 6371.0;
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\nstations.s = {{ lat = 0, lon = 0 }}
        [[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 0\nphasing = 'even'\n{orbit}
        [[service]]\nstations = ['s']\nswath = '{swath_km} km'\n{rest}"
    ))
}

pub fn shell(orbit: &str, rest: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 15\nstations.s = {{ lat = 30, lon = 0 }}
        [[orbit]]\nname = 'o'\naltitude = '8000 km'\ninclination = 55\n{orbit}\n[[service]]\nstations = ['s']\n{rest}"
    ))
}

pub fn mission(years: u32) -> String {
    format!("[mission]\nstart = 2030-01-01\nduration = '{years} yr'\n")
}

#[track_caller]
pub fn assert_every_step_agrees(report: &Value, tolerance: f64) {
    for step in list(&report["steps"]) {
        list(&step["services"]).iter().for_each(|own| {
            assert_near(&own["simulated"]["mean"], number(&own["predicted"]), tolerance)
        });
        assert_near(
            &step["simulated_satellites"]["mean"],
            number(&step["expected_satellites"]),
            0.02 * number(&step["expected_satellites"]),
        );
    }
}
