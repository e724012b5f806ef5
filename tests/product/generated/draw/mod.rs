//! The generator: a seed in, a small problem out. It draws every key that the reader knows.

mod choices;
mod data;
mod flying;
mod launches;
mod orbits;
mod places;
mod services;
mod spacecraft;

use rand::RngExt;
use rand::distr::uniform::SampleRange;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::problem::Generated;
use crate::support::rng;

/// What the `[[orbit]]` tables are like.
#[derive(Clone, Copy, PartialEq)]
enum Sky {
    AtRandom,
    /// Some planes are at local times, so groups take turns.
    AtLocalTimes,
    /// An optimised entry beside the others.
    PartlyOptimized,
    /// Every satellite has a known place, so the Sun, a radar and a delivery can be proved too.
    Optimized,
}

struct Generator {
    rng: ChaCha8Rng,
    sky: Sky,
    /// The stations, regions and slots lie about this latitude and longitude, so that they share
    /// some sky.
    centre_deg: [i32; 2],
    has_capacity: bool,
}

pub fn problem(seed: u64) -> Generated {
    let mut rng = rng(seed);
    let centre_deg = [rng.random_range(-75..=75), rng.random_range(-180..180)];
    let sky = match rng.random_range(0..100) {
        0..10 => Sky::AtLocalTimes,
        10..18 => Sky::PartlyOptimized,
        18..28 => Sky::Optimized,
        _ => Sky::AtRandom,
    };
    let has_capacity = rng.random_bool(0.12);
    let mut draw = Generator { rng, sky, centre_deg, has_capacity };

    let mut keys =
        json!({ "earth": draw.one_of(["wgs84", "sphere"]), "min_elevation": draw.whole(-2..25) });
    draw.maybe(0.1, &mut keys, "format", |_| json!(1));
    draw.maybe(0.1, &mut keys, "title", |_| json!("A <generated> problem"));
    keys["stations"] = draw.stations();
    keys["satellite"] = draw.satellite();
    keys["orbit"] = draw.orbits();
    keys["service"] = draw.services();
    draw.maybe(0.35, &mut keys, "vehicle", Generator::vehicles);
    draw.maybe(0.35, &mut keys, "mission", Generator::mission);
    draw.maybe(0.12, &mut keys, "plane", Generator::planes);
    draw.maybe(0.08, &mut keys, "fleet", Generator::fleets);
    draw.maybe(
        0.1,
        &mut keys,
        "injection",
        |_| json!({ "inclination_error": 0.2, "altitude_error": "10 km" }),
    );
    keys["simulation"] = draw.simulation(seed);
    let element_sets = draw.element_sets();
    let (imports_a_station, imports_a_service) = (draw.chance(0.1), draw.chance(0.2));
    draw.add_choices(&mut keys);
    if draw.chance(0.2) {
        draw.add_spacecraft(&mut keys);
    }
    if !imports_a_service && draw.chance(0.25) {
        draw.add_data(&mut keys);
    }
    if keys["service"].to_string().contains("max_gsd") {
        keys["satellite"]["ifov"] = json!("2 urad");
    }
    Generated { keys, element_sets, imports_a_station, imports_a_service }
}

impl Generator {
    fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    fn whole(&mut self, range: impl SampleRange<i32>) -> i32 {
        self.rng.random_range(range)
    }

    fn one_of<T: Clone, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices.choose(&mut self.rng).unwrap().clone()
    }

    /// A whole number of a unit, as in "12 min".
    fn amount(&mut self, range: impl SampleRange<i32>, unit: &str) -> Value {
        json!(format!("{} {unit}", self.whole(range)))
    }

    /// Gives a table a key, with this chance.
    fn maybe(
        &mut self,
        chance: f64,
        table: &mut Value,
        key: &str,
        value: impl FnOnce(&mut Self) -> Value,
    ) {
        if self.chance(chance) {
            table[key] = value(self);
        }
    }

    fn simulation(&mut self, seed: u64) -> Value {
        let mut table = json!({ "seed": seed });
        self.maybe(0.9, &mut table, "duration", |_| json!("2 d"));
        self.maybe(0.1, &mut table, "start", |_| json!("2030-01-03"));
        self.maybe(0.1, &mut table, "trials", |draw| json!(draw.whole(5..30)));
        self.maybe(0.05, &mut table, "deployment_share", |_| json!(0.6));
        self.maybe(0.05, &mut table, "period_spread", |_| json!("0.1%"));
        table
    }
}

/// Adds the keys of one table to another.
fn extend(table: &mut Value, more: Value) {
    table.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
}
