//! The orbits on offer. Each entry has a `max` or a `count`, so that its designs can be enumerated.

use serde_json::{Value, json};

use super::{Generator, Sky, extend};

impl Generator {
    pub(super) fn orbits(&mut self) -> Value {
        let others = match self.sky {
            Sky::Optimized => 0,
            Sky::PartlyOptimized => 1,
            Sky::AtRandom | Sky::AtLocalTimes => self.whole(1..=2),
        };
        let mut entries: Vec<Value> = (0..others).map(|_| self.entry()).collect();
        if matches!(self.sky, Sky::Optimized | Sky::PartlyOptimized) {
            entries.push(self.optimized());
        }
        for (index, entry) in entries.iter_mut().enumerate() {
            entry["name"] = json!(format!("o{index}"));
            self.maybe(0.4, entry, "cost", |draw| json!(f64::from(draw.whole(11..19)) / 10.0));
        }
        entries.into()
    }

    fn entry(&mut self) -> Value {
        if self.chance(0.1) {
            let lon_deg = self.nearby_deg(70)[1].min(320);
            let range = json!({ "from": lon_deg, "to": lon_deg + 30, "step": 30 });
            return json!({ "longitude": self.one_of([json!(lon_deg), range]), "max": 2 });
        }
        if self.sky == Sky::AtLocalTimes && self.chance(0.7) {
            return self.at_local_times();
        }
        let (mut entry, candidates) = self.shape();
        if self.chance(0.15) {
            extend(&mut entry, self.search());
            return entry;
        }
        let (grouping, size) = self.grouping();
        extend(&mut entry, grouping);
        if candidates == 1 && entry["spares_per_plane"].is_null() {
            self.maybe(
                0.12,
                &mut entry,
                "flying",
                |_| json!([{ "satellites": size, "age": "1 yr" }]),
            );
        }
        let groups = if size == 1 && candidates < 100 { 4 } else { 2 };
        match self.whole(0..20) {
            0 => entry["count"] = json!(size * groups),
            1 => extend(&mut entry, json!({ "min": size, "max": size * groups })),
            _ => entry["max"] = json!(size * groups),
        }
        entry
    }

    /// The keys of an orbit's size and shape, and how many candidates they make.
    fn shape(&mut self) -> (Value, u32) {
        let km = if self.chance(0.3) { self.whole(400..1500) } else { self.whole(3000..22_000) };
        let [low, high] = [km, 2 * km].map(|km| format!("{km} km"));
        let tilt_deg = self.whole(0..=12) * 10;
        let (mut keys, candidates) = match self.whole(0..20) {
            0 | 1 => {
                return (
                    json!({ "altitude": format!("{} km", km.min(5000)), "inclination": "sso" }),
                    1,
                );
            }
            2 => {
                let tilts = json!({ "from": 2, "to": 100, "step": 2 });
                return (json!({ "altitude": [low, high], "inclination": tilts }), 100);
            }
            3 => (json!({ "repeat": format!("{}/2", self.whole(4..30)) }), 1),
            4 => (
                json!({
                    "repeat": format!("{}/2", self.whole(4..12)),
                    "eccentricity": [0.1, 0.3],
                    "arg_of_perigee": 270,
                }),
                2,
            ),
            5 | 6 => {
                let mut keys =
                    json!({ "perigee": format!("{} km", km.min(7000)), "apogee": "35000 km" });
                self.maybe(0.7, &mut keys, "arg_of_perigee", |draw| json!(draw.whole(0..360)));
                (keys, 1)
            }
            7..12 => (json!({ "altitude": { "from": low, "to": high, "step": low } }), 2),
            _ => (json!({ "altitude": low }), 1),
        };
        keys["inclination"] = json!(tilt_deg);
        (keys, candidates)
    }

    /// The keys of a group, and the most satellites that one has.
    fn grouping(&mut self) -> (Value, u32) {
        if self.chance(0.45) {
            return (json!({}), 1);
        }
        self.one_of([
            (json!({ "per_plane": 2 }), 2),
            (json!({ "per_plane": 4, "phasing": "even" }), 4),
            (
                json!({
                    "per_plane": 3,
                    "phasing": "even",
                    "spares_per_plane": { "from": 0, "to": 2 },
                }),
                5,
            ),
            (json!({ "per_plane": 2, "planes_per_group": 2 }), 4),
            (json!({ "per_plane": 3, "planes_per_group": 2, "phasing": "even" }), 6),
            (json!({ "walker": "6/3/1" }), 6),
            (json!({ "streets": { "planes": 2, "per_plane": 3, "spacing": 97.5 } }), 6),
            (json!({ "walker": "12/3/1" }), 12),
            (json!({ "walker": "6/2/1", "spares_per_plane": 1 }), 8),
            (json!({ "walker": { "pattern": "8/2/1", "star": true } }), 8),
        ])
    }

    fn search(&mut self) -> Value {
        let kind = self.one_of(["walker", "walker", "streets"]);
        let most = if kind == "streets" { self.whole(6..=8) } else { self.whole(4..=6) };
        let mut patterns = json!({ "max_satellites": most });
        self.maybe(0.2, &mut patterns, "max_planes", |_| json!(2));
        self.maybe(0.2, &mut patterns, "min_per_plane", |_| json!(2));
        self.maybe(0.2, &mut patterns, "max_per_plane", |_| json!(3));
        self.maybe(if kind == "walker" { 0.3 } else { 0.0 }, &mut patterns, "star", |_| {
            json!(true)
        });
        json!({ kind: patterns, "max": most + self.one_of([0, 2]) })
    }

    fn at_local_times(&mut self) -> Value {
        let hour = self.whole(0..12);
        let times = [format!("{hour:02}:30"), format!("{:02}:00", hour + 5)];
        let mut entry = self
            .one_of([json!({ "max": 3 }), json!({ "per_plane": 3, "phasing": "even", "max": 9 })]);
        entry["altitude"] = self.amount(500..5500, "km");
        entry["inclination"] = json!(self.one_of(["sso", "70"]));
        entry[self.one_of(["ltan", "ltdn"])] = json!(times);
        entry
    }

    fn optimized(&mut self) -> Value {
        let cycle = self.one_of(["1/1", "2/1", "7/2", "4/1", "12/1"]);
        let mut entry = json!({
            "repeat": cycle,
            "inclination": self.whole(3..=9) * 10,
            "phasing": "optimized",
            "max": 30,
        });
        match self.whole(0..5) {
            0 if cycle != "12/1" => {
                extend(&mut entry, json!({ "eccentricity": 0.3, "arg_of_perigee": 270 }))
            }
            1 => entry["node_longitude"] = json!([10, 40]),
            2 => entry["ltan"] = json!("09:00"),
            _ => {}
        }
        entry
    }
}
