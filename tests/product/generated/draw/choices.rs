//! Limits on the whole design, and what an entry may leave to the search. They change tables that
//! have been drawn already.

use serde_json::{Value, json};

use super::super::problem::{LENGTH_LIMITS, has_any};
use super::{Generator, extend};

pub fn remove(table: &mut Value, keys: &[&str]) {
    table.as_object_mut().unwrap().retain(|key, _| !keys.contains(&key.as_str()));
}

impl Generator {
    pub(super) fn add_choices(&mut self, keys: &mut Value) {
        self.maybe(0.15, keys, "limits", Self::limits);
        for entry in keys["orbit"].as_array_mut().unwrap() {
            if !has_any(entry, &["flying"]) {
                self.widen(entry);
            }
        }
        for service in keys["service"].as_array_mut().unwrap() {
            if has_any(service, &LENGTH_LIMITS) && self.chance(0.5) {
                service["availability"] = Value::Null;
            }
        }
    }

    fn limits(&mut self) -> Value {
        let mut table = json!({});
        self.maybe(0.6, &mut table, "planes", |draw| json!(draw.whole(1..=6)));
        self.maybe(0.4, &mut table, "shells", |draw| json!(draw.whole(1..=2)));
        self.maybe(0.4, &mut table, "min_separation", |draw| draw.amount(1..6000, "km"));
        table
    }

    fn widen(&mut self, entry: &mut Value) {
        let is_optimized = entry["phasing"] == "optimized";
        if has_any(entry, &["ltan", "ltdn"]) && !is_optimized && self.chance(0.4) {
            remove(entry, &["per_plane", "phasing"]);
            let pattern = self.one_of([
                json!({ "walker": "6/3/1", "max": 12 }),
                json!({ "walker": { "pattern": "4/2/1", "star": true }, "max": 8 }),
                json!({ "walker": { "max_satellites": 4 }, "max": 4 }),
            ]);
            extend(entry, pattern);
        }
        if let Some(size) = entry["per_plane"].as_u64().filter(|_| self.chance(0.25)) {
            entry["per_plane"] =
                self.one_of([json!([size - 1, size]), json!({ "from": size - 1, "to": size })]);
        }
        if has_any(entry, &["repeat"]) && !has_any(entry, &["eccentricity"]) && self.chance(0.2) {
            let lowest_km = self.whole(5..12) * 1000;
            let [from, to] = [lowest_km, 3 * lowest_km / 2].map(|km| format!("{km} km"));
            extend(
                entry,
                json!({ "repeat": { "max_days": 2 }, "altitude": { "from": from, "to": to } }),
            );
        }
    }
}
