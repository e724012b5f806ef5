//! The satellites that fly already.

use rand::RngExt;
use serde_json::{Value, json};

use super::{Generator, Sky, extend};

impl Generator {
    pub(super) fn planes(&mut self) -> Value {
        let mut plane = match self.whole(0..5) {
            0 => json!({ "repeat": "4/1" }),
            1 => json!({ "repeat": "2/1", "eccentricity": 0.4, "arg_of_perigee": 270 }),
            2 => {
                json!({
                    "perigee": "3000 km",
                    "apogee": "20000 km",
                    "arg_of_perigee": self.whole(0..360),
                })
            }
            _ => json!({ "altitude": self.amount(800..15_000, "km") }),
        };
        plane["inclination"] = json!(self.whole(0..100));
        // Nothing is proved of the Sun beside satellites at random phases.
        let phases = match self.whole(0..3) {
            0 if self.sky != Sky::Optimized => json!({ "satellites": 2 }),
            1 if plane["arg_of_perigee"].is_null() => {
                json!({ "separation_speeds": ["-1 m/s", "1 m/s"] })
            }
            _ => json!({ "phases": [0, 100] }),
        };
        let node = match self.whole(0..4) {
            0 if plane["repeat"].is_string() && phases["phases"].is_array() => {
                json!({ "node_longitude": 20 })
            }
            1 => json!({ self.one_of(["ltan", "ltdn"]): "10:30" }),
            _ => json!({ "node": self.whole(0..360) }),
        };
        extend(&mut plane, phases);
        extend(&mut plane, node);
        self.maybe(0.3, &mut plane, "name", |_| json!("given"));
        self.maybe(0.3, &mut plane, "launched", |_| json!("2029-06-01"));
        json!([plane])
    }

    pub(super) fn fleets(&mut self) -> Value {
        let mut fleet = json!({ "file": "fleet.json", "age": "1 yr" });
        self.maybe(0.3, &mut fleet, "name", |_| json!("real"));
        self.maybe(0.3, &mut fleet, "match", |_| json!("real-1"));
        self.maybe(0.3, &mut fleet, "altitude", |_| json!(["1000 km", "30000 km"]));
        json!([fleet])
    }

    pub(super) fn element_sets(&mut self) -> Value {
        let element_set = |number: u32| {
            json!({
                "OBJECT_NAME": format!("real-{number}"),
                "NORAD_CAT_ID": number,
                "EPOCH": "2030-01-01T00:00:00",
                "MEAN_MOTION": self.rng.random_range(2.0..8.0),
                "ECCENTRICITY": self.rng.random_range(0.0..0.2),
                "INCLINATION": self.whole(0..110),
                "RA_OF_ASC_NODE": self.whole(0..360),
                "ARG_OF_PERICENTER": 270.0,
                "MEAN_ANOMALY": self.whole(0..360),
                "BSTAR": 0.0,
                "MEAN_MOTION_DOT": 0.0,
                "MEAN_MOTION_DDOT": 0.0,
            })
        };
        json!([1, 2].map(element_set))
    }
}
