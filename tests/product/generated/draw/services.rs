//! The services. One that has no availability yet gets it later, from what some design reaches.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::super::problem::{has_any, has_proof_at_random};
use super::places::STATIONS;
use super::{Generator, Sky, extend};

impl Generator {
    pub(super) fn services(&mut self) -> Value {
        (0..self.whole(1..=3)).map(|index| self.service(index)).collect()
    }

    fn service(&mut self, index: i32) -> Value {
        let stations = STATIONS.sample(&mut self.rng, 3).copied().collect_vec();
        let mut service = json!({ "name": format!("s{index}") });
        let (own, has_region) = self.one_of([
            (1, false),
            (1, false),
            (1, false),
            (2, false),
            (2, false),
            (3, false),
            (0, true),
            (1, true),
        ]);
        if own > 0 {
            service["stations"] = json!(stations[..own]);
        }
        if has_region {
            self.add_region(&mut service);
        }
        let places = own + usize::from(has_region);
        if places == 1 && self.chance(0.25) {
            service["gateways"] = json!(stations[1..]);
        }
        let need = self.need(places, service["gateways"].is_array(), &stations);
        extend(&mut service, need);
        self.add_conditions(&mut service, &stations);
        self.add_gap_limits(&mut service);
        self.maybe(0.1, &mut service, "busy_hours", |draw| {
            draw.one_of([json!([22, 4]), json!({ "from": 8, "to": 17 })])
        });
        self.maybe(if self.has_capacity { 0.4 } else { 0.0 }, &mut service, "rank", |_| json!(2));
        self.maybe(0.15, &mut service, "from", |_| json!("2031-01-01"));
        self.maybe(0.1, &mut service, "until", |_| json!("2031-07-01"));
        self.add_certainty(&mut service);
        service
    }

    fn need(&mut self, places: usize, has_gateways: bool, stations: &[&str]) -> Value {
        let minutes = self.whole(5..90);
        let times = |factor: i32| format!("{} min", factor * minutes);
        let is_one_place = places == 1;
        let may_deliver = is_one_place && !has_gateways;
        let need = match self.whole(0..17) {
            0 => json!({ "paths": 2 }),
            1 => json!({ "paths": 2, "path_sharing": "equal" }),
            2 | 3 => json!({ "max_wait": times(self.one_of([1, 8])) }),
            4 => json!({ "max_mean_outage": times(4) }),
            5 => json!({ "guard": format!("{} s", 5 * minutes) }),
            6 => json!({ "max_outage": times(20) }),
            7 | 8 if places == 2 => json!({ "relays": stations[2..] }),
            9 if may_deliver => {
                json!({ "deliver_to": stations[1..], "max_wait": times(self.one_of([1, 8])) })
            }
            10 | 11 if is_one_place => {
                json!({ self.one_of(["max_pdop", "max_gdop", "max_hdop"]): 2 + minutes / 10 })
            }
            12 if is_one_place => {
                let band = self
                    .one_of([json!([minutes / 2, 70]), json!({ "from": minutes / 2, "to": 70 })]);
                json!({
                    "incidence": band,
                    "look": self.one_of(["left", "right", "both"]),
                    "max_wait": times(9),
                })
            }
            _ => json!({}),
        };
        self.with_a_second_need(need, &times(2))
    }

    /// Some of these pairs have no formula.
    fn with_a_second_need(&mut self, mut need: Value, time: &str) -> Value {
        let key = self.one_of(["max_wait", "max_mean_outage", "guard"]);
        if need != json!({}) && need[key].is_null() && self.chance(0.2) {
            need[key] = json!(if key == "guard" { "1 min" } else { time });
        }
        if has_any(&need, &["max_outage"]) && key == "max_mean_outage" {
            need.as_object_mut().unwrap().remove(key);
        }
        need
    }

    fn add_gap_limits(&mut self, service: &mut Value) {
        if !has_any(service, &["max_outage"]) {
            let chance = if has_any(service, &["max_mean_outage"]) { 0.0 } else { 0.08 };
            self.maybe(chance, service, "max_mean_revisit", |draw| draw.amount(1..13, "h"));
            self.maybe(0.06, service, "max_median_revisit", |draw| draw.amount(1..9, "h"));
        }
        if has_any(service, &["region"]) {
            self.maybe(0.4, service, "across", |draw| {
                json!(draw.one_of(["mean", "mean", "worst"]))
            });
        }
    }

    fn add_conditions(&mut self, service: &mut Value, stations: &[&str]) {
        self.maybe(0.1, service, "max_off_nadir", |draw| json!(draw.whole(8..60)));
        self.maybe(0.1, service, "swath", |draw| draw.amount(2000..12_000, "km"));
        self.maybe(0.1, service, "max_range", |draw| draw.amount(12_000..40_000, "km"));
        self.maybe(0.1, service, "gso_avoidance", |draw| json!(draw.whole(2..25)));
        self.maybe(0.07, service, "max_gsd", |draw| draw.amount(15..90, "m"));
        self.maybe(0.07, service, "min_duration", |draw| draw.amount(1..60, "min"));
        let is_spare = |name: &&&str| !service.to_string().contains(&format!("\"{name}\""));
        let spare = stations.iter().filter(is_spare).collect_vec();
        let may_downlink = !spare.is_empty() && !has_any(service, &["relays", "deliver_to"]);
        if may_downlink && self.chance(0.1) {
            extend(
                service,
                json!({ "deliver_to": spare, "max_latency": self.amount(0..200, "min") }),
            );
        }
        let key = self.one_of(["min_sun_elevation", "max_sun_elevation"]);
        let chance = if self.sky == Sky::Optimized { 0.35 } else { 0.12 };
        self.maybe(chance, service, key, |draw| json!(draw.whole(-15..15)));
    }

    /// Some services must always hold, as continuous coverage or as a revisit. Fewer do where most
    /// groups have no proof of that.
    fn add_certainty(&mut self, service: &mut Value) {
        if self.sky != Sky::Optimized && !has_proof_at_random(service) && self.chance(0.6) {
            return;
        }
        let is_message = has_any(service, &["deliver_to"]) && !has_any(service, &["max_latency"]);
        let may_be_revisit =
            has_any(service, &["max_wait"]) && !(is_message && service["across"] == "mean");
        if may_be_revisit && self.chance(0.5) {
            service.as_object_mut().unwrap().remove("max_wait");
            service["max_revisit"] = self.amount(2..26, "h");
        } else if self.chance(if self.sky == Sky::Optimized { 0.4 } else { 0.05 }) {
            service["availability"] = json!(1);
        }
    }
}
