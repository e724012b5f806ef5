//! A generated problem: its keys, the files that they become, and the changes that the laws make to
//! it.

use serde_json::{Value, json};

use crate::support::*;

#[derive(Clone)]
pub struct Generated {
    /// The problem file, but for what goes into other files.
    pub keys: Value,
    pub element_sets: Value,
    /// Whether the last one is read from a list, if that can hold its keys.
    pub imports_a_station: bool,
    pub imports_a_service: bool,
}

pub fn has_any(table: &Value, keys: &[&str]) -> bool {
    keys.iter().any(|key| !table[key].is_null())
}

/// Whether groups at random nodes can be shown never to fail a service.
pub fn has_proof_at_random(service: &Value) -> bool {
    let sampled =
        ["incidence", "deliver_to", "min_duration", "min_sun_elevation", "max_sun_elevation"];
    !has_any(service, &sampled)
}

pub const LENGTH_LIMITS: [&str; 3] = ["max_mean_outage", "max_mean_revisit", "max_median_revisit"];

const DOP_LIMITS: [&str; 3] = ["max_pdop", "max_gdop", "max_hdop"];

/// Whether its predicted availability leaves something out that makes it lower.
pub fn is_predicted_too_well(service: &Value) -> bool {
    let has_wait = has_any(service, &["max_wait", "max_revisit"]);
    let is_beyond_snapshots =
        has_wait || has_any(service, &["gateways", "deliver_to", "min_duration"]);
    has_any(service, &["guard"])
        || has_wait && has_any(service, &["paths"])
        || has_any(service, &DOP_LIMITS) && is_beyond_snapshots
}

/// Whether it limits a length that comes from flights, which differ from one longitude to the next.
fn has_flown_lengths(service: &Value) -> bool {
    let is_message = has_any(service, &["deliver_to"]) && !has_any(service, &["max_latency"]);
    has_any(service, &["max_median_revisit"])
        || has_any(service, &["max_revisit"]) && service["across"] == "mean"
        || has_any(service, &LENGTH_LIMITS) && (is_message || has_any(service, &DOP_LIMITS))
}

/// A file's rows under other titles, beside rows and a list that must be left out; and the keys
/// that read it so.
fn sheet(file: &str, rows: &[Value], key: &str) -> (Value, Value) {
    let marked = |row: &Value, kind: &str| {
        let mut row = row.clone();
        row["Spalte"] = row.as_object_mut().unwrap().remove(key).unwrap();
        row["kind"] = json!(kind);
        row
    };
    let wanted: Vec<Value> =
        rows.iter().map(|row| marked(row, "main")).chain([marked(&rows[0], "spare")]).collect();
    let keys = json!({
        "file": file,
        "layer": "wanted",
        "where": { "kind": "main" },
        "columns": { key: "Spalte" },
    });
    (json!({ "wanted": wanted, "other": [marked(&rows[0], "main")] }), keys)
}

impl Generated {
    /// The tables of one kind; none if there are none.
    pub fn tables(&self, kind: &str) -> &[Value] {
        self.keys[kind].as_array().map_or(&[], Vec::as_slice)
    }

    pub fn tables_mut(&mut self, kind: &str) -> impl Iterator<Item = &mut Value> {
        self.keys.get_mut(kind).and_then(Value::as_array_mut).into_iter().flatten()
    }

    pub fn service(&self, name: &Value) -> &Value {
        self.tables("service").iter().find(|service| service["name"] == *name).unwrap()
    }

    pub fn has_mission(&self) -> bool {
        self.keys["mission"].is_object()
    }

    /// The problem file's keys as they are written, and the other files by name.
    pub fn files(&self) -> (Value, Vec<(String, Value)>) {
        let mut keys = self.keys.clone();
        let mut files = vec![("fleet.json".to_owned(), self.element_sets.clone())];
        let mut add = |file: String, rows: &[Value], key: &str| {
            let (content, keys) = sheet(&file, rows, key);
            files.push((file, content));
            keys
        };
        for (index, service) in keys["service"].as_array_mut().unwrap().iter_mut().enumerate() {
            service.as_object_mut().unwrap().retain(|_, value| !value.is_null());
            let Some(region) = service.get_mut("region").and_then(Value::as_object_mut) else {
                continue;
            };
            if let Some(points) = region.remove("points") {
                let rows: Vec<Value> = list(&points)
                    .iter()
                    .zip(1..)
                    .map(|(point, people)| json!({ "lat": point[0], "lon": point[1], "people": people }))
                    .collect();
                region.extend(
                    add(format!("points-{index}.json"), &rows, "lat").as_object().unwrap().clone(),
                );
            }
        }
        if self.imports_a_station && !has_any(&keys["stations"]["d"], &["horizon"]) {
            let mut row = keys["stations"].as_object_mut().unwrap().remove("d").unwrap();
            row["name"] = json!("d");
            keys["import"]["stations"] = add("stations.json".into(), &[row], "name");
        }
        let is_plain =
            |service: &Value| {
                service.as_object().unwrap().iter().all(|(key, value)| {
                    key == "stations" || !value.is_array() && !value.is_object()
                })
            };
        if self.imports_a_service
            && self.tables("service").len() > 1
            && is_plain(self.tables("service").last().unwrap())
        {
            let mut row = keys["service"].as_array_mut().unwrap().pop().unwrap();
            row["stations"] = list(&row["stations"])
                .iter()
                .map(|name| name.as_str().unwrap())
                .collect::<Vec<_>>()
                .join(";")
                .into();
            keys["import"]["services"] = add("services.json".into(), &[row], "name");
        }
        (keys, files)
    }

    pub fn case(&self) -> Case {
        let (keys, files) = self.files();
        let case = Case::new(toml::to_string(&keys).unwrap());
        files.iter().fold(case, |case, (name, content)| case.with(name, content.to_string()))
    }

    /// With this availability for each service that has none. One that is null stays left out.
    pub fn requiring(&self, mut availability: impl FnMut(&Value) -> f64) -> Self {
        let mut required = self.clone();
        for service in required
            .tables_mut("service")
            .filter(|each| each.get("availability").or(each.get("max_revisit")).is_none())
        {
            service["availability"] = json!(availability(service));
        }
        required
    }

    /// Whether more passes may make some service worse, by adding or ending short outages.
    pub fn may_suffer_from_more(&self) -> bool {
        let is_uneven = |service: &Value| {
            let has_other_outages =
                has_any(service, &["paths", "min_sun_elevation", "max_sun_elevation"]);
            has_flown_lengths(service) || has_any(service, &LENGTH_LIMITS) && has_other_outages
        };
        self.tables("service").iter().any(is_uneven)
    }

    /// Whether the Sun or the clock ties any satellite or service to a place.
    pub fn keeps_time(&self) -> bool {
        has_any(&self.keys, &["plane", "fleet"])
            || self.tables("service").iter().any(has_flown_lengths)
            || self
                .tables("orbit")
                .iter()
                .any(|entry| has_any(entry, &["ltan", "ltdn"]) || entry["phasing"] == "optimized")
            || self
                .tables("service")
                .iter()
                .any(|service| has_any(service, &["min_sun_elevation", "max_sun_elevation"]))
    }

    /// Mirrored in the equator if asked, and then turned east by an angle.
    pub fn moved(&self, is_mirrored: bool, east_deg: i64) -> Self {
        let change = |value: Option<&mut Value>, change: &dyn Fn(i64) -> i64| {
            value.into_iter().for_each(|value| *value = json!(change(value.as_i64().unwrap())));
        };
        let lat = |lat_deg: i64| if is_mirrored { -lat_deg } else { lat_deg };
        let lon = |lon_deg: i64| (lon_deg + east_deg).rem_euclid(360);
        let mut moved = self.clone();
        for station in moved.keys["stations"].as_object_mut().unwrap().values_mut() {
            change(station.get_mut("lat"), &lat);
            change(station.get_mut("lon"), &lon);
            if let Some(skyline) =
                station.get_mut("horizon").and_then(Value::as_array_mut).filter(|_| is_mirrored)
            {
                skyline.iter_mut().for_each(|point| {
                    change(point.get_mut(0), &|azimuth| (180 - azimuth).rem_euclid(360))
                });
                skyline.sort_by_key(|point| point[0].as_i64());
            }
        }
        for service in moved.tables_mut("service") {
            for (pointer, of) in [("lat/0", 0), ("lat/1", 0), ("lon/0", 1), ("lon/1", 1)] {
                change(
                    service.pointer_mut(&format!("/region/{pointer}")),
                    [&lat as &dyn Fn(i64) -> i64, &lon][of],
                );
            }
            for point in service
                .pointer_mut("/region/points")
                .and_then(Value::as_array_mut)
                .into_iter()
                .flatten()
            {
                change(point.get_mut(0), &lat);
                change(point.get_mut(1), &lon);
            }
            if let Some(edges) = service.pointer_mut("/region/lat").and_then(Value::as_array_mut) {
                edges.sort_by_key(Value::as_i64);
            }
            match service["look"].as_str().filter(|_| is_mirrored) {
                Some("left") => service["look"] = json!("right"),
                Some("right") => service["look"] = json!("left"),
                _ => {}
            }
        }
        for entry in moved.tables_mut("orbit") {
            change(entry.get_mut("arg_of_perigee"), &|angle| {
                if is_mirrored { (angle + 180) % 360 } else { angle }
            });
            if let Some(slots) = entry.get_mut("longitude") {
                let ends = if slots.is_object() {
                    vec![&slots["from"], &slots["to"]]
                } else {
                    vec![&*slots]
                };
                *slots = ends.into_iter().map(|end| lon(end.as_i64().unwrap())).collect();
            }
        }
        moved
    }
}
