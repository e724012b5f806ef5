//! Drag, engines, disposal, and costs and masses by altitude. They change tables that have been drawn
//! already.

use serde_json::{Value, json};

use super::super::problem::has_any;
use super::Generator;
use super::choices::remove;

impl Generator {
    pub(super) fn add_spacecraft(&mut self, keys: &mut Value) {
        for entry in keys["orbit"].as_array_mut().unwrap() {
            self.maybe(0.2, entry, "mass", |draw| draw.amount(30..55, "kg"));
        }
        if self.chance(0.35) {
            let point =
                |km: &str, cost: f64, kg: &str| json!({ "altitude": km, "cost": cost, "mass": kg });
            let top = self.one_of(["15000 km", "90000 km"]);
            keys["satellite"]["by_altitude"] =
                json!([point("300 km", 1.0, "30 kg"), point(top, 4.0, "55 kg")]);
            remove(&mut keys["satellite"], &["cost", "mass"]);
        }
        self.maybe(0.4, &mut keys["satellite"], "isp", |draw| draw.amount(900..2000, "s"));
        if self.chance(0.75) {
            self.add_drag(keys);
        }
    }

    fn add_drag(&mut self, keys: &mut Value) {
        let satellite = &mut keys["satellite"];
        satellite["area"] = self.amount(1000..6000, "cm2");
        self.maybe(0.2, satellite, "drag_coefficient", |_| json!(2.5));
        self.maybe(0.5, satellite, "dispose_within", |draw| draw.amount(5..=25, "yr"));
        let sinks = !has_any(satellite, &["isp"]);
        if keys.get("mission").is_none() {
            keys["mission"] = self.mission();
        }
        self.maybe(0.6, &mut keys["mission"], "solar_flux", |draw| json!(draw.whole(70..250)));
        // The reader refuses a parking orbit without an engine, and what flies but cannot stay up.
        let vehicles = keys.get_mut("vehicle").and_then(Value::as_array_mut).filter(|_| sinks);
        vehicles.into_iter().flatten().for_each(|vehicle| remove(vehicle, &["parking_altitude"]));
        let entry = &mut keys["orbit"][0];
        if has_any(entry, &["altitude"]) && !has_any(entry, &["repeat"]) {
            remove(entry, &["flying"]);
            let km = self.whole(450..650);
            entry["altitude"] = json!([format!("{km} km"), format!("{} km", km + 60)]);
            // A few low satellites give little.
            for service in keys["service"].as_array_mut().unwrap() {
                if service["availability"].as_f64().is_some_and(|share| share < 1.0) {
                    service["availability"] = json!(f64::from(self.whole(2..30)) / 1e3);
                }
            }
        }
    }
}
