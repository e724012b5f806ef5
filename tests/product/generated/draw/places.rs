//! Stations and regions.

use serde_json::{Value, json};

use super::Generator;

pub const STATIONS: [&str; 4] = ["a", "b", "c", "d"];

impl Generator {
    pub(super) fn nearby_deg(&mut self, reach_deg: i32) -> [i32; 2] {
        let [north_deg, east_deg] = [(); 2].map(|()| self.whole(-reach_deg..=reach_deg));
        [
            (self.centre_deg[0] + north_deg).clamp(-90, 90),
            (self.centre_deg[1] + east_deg).rem_euclid(360),
        ]
    }

    pub(super) fn stations(&mut self) -> Value {
        let mut stations = json!({});
        for name in STATIONS {
            let [lat_deg, lon_deg] = self.nearby_deg(16);
            let mut station = json!({ "lat": lat_deg, "lon": lon_deg });
            self.maybe(0.2, &mut station, "height", |draw| draw.amount(0..4000, "m"));
            self.maybe(0.2, &mut station, "min_elevation", |draw| json!(draw.whole(0..30)));
            self.maybe(0.06, &mut station, "horizon", |draw| {
                [0, 80, 100, 250]
                    .into_iter()
                    .map(|azimuth| json!([azimuth, draw.whole(0..40)]))
                    .collect()
            });
            stations[name] = station;
        }
        stations
    }

    /// Gives a service a box, or a few `points` that go into a file.
    pub(super) fn add_region(&mut self, service: &mut Value) {
        let [south_deg, west_deg] = self.nearby_deg(10);
        let points = [(); 3].map(|()| self.nearby_deg(10));
        let mut region = json!({ "points": points });
        if self.chance(0.75) {
            region = json!({
                "lat": [south_deg, south_deg + 4],
                "lon": [west_deg, (west_deg + 5) % 360],
            });
            if self.chance(0.15) {
                region.as_object_mut().unwrap().remove("lon");
            }
            let spacing = self.one_of([json!(3), json!("400 km")]);
            (if self.chance(0.5) { &mut region } else { &mut *service })["spacing"] = spacing;
        } else {
            self.maybe(0.5, &mut region, "weight", |_| json!("people"));
        }
        self.maybe(0.15, &mut region, "min_elevation", |draw| json!(draw.whole(0..25)));
        service["region"] = region;
    }
}
