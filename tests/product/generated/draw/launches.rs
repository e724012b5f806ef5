//! The satellite, the vehicles and the mission.

use serde_json::{Value, json};

use super::Generator;

impl Generator {
    pub(super) fn satellite(&mut self) -> Value {
        let mut table = json!({ "mass": "50 kg" });
        if self.has_capacity {
            table["capacity"] = json!(1);
        }
        self.maybe(0.1, &mut table, "cost", |_| json!(2));
        self.maybe(0.3, &mut table, "mean_life", |draw| draw.amount(4..30, "yr"));
        self.maybe(0.15, &mut table, "design_life", |draw| draw.amount(2..6, "yr"));
        table
    }

    /// The first reaches every orbit, since the reader refuses an orbit that none does.
    pub(super) fn vehicles(&mut self) -> Value {
        (0..self.one_of([1, 2, 2, 3])).map(|index| self.vehicle(index)).collect()
    }

    fn vehicle(&mut self, index: usize) -> Value {
        let mut table = json!({
            "name": format!("v{index}"),
            "cost": self.whole(1..6),
            "max_satellites": self.whole(2..=4),
        });
        self.maybe(0.4, &mut table, "planes_per_launch", |_| json!(2));
        self.maybe(0.2, &mut table, "parking_altitude", |_| json!("300 km"));
        self.maybe(0.2, &mut table, "cost_per_kg", |_| json!(0.01));
        self.maybe(0.5, &mut table, "reliability", |draw| {
            json!(f64::from(draw.whole(50..99)) / 100.0)
        });
        self.maybe(0.4, &mut table, "reflight", |draw| draw.amount(2..14, "month"));
        self.maybe(0.25, &mut table, "launches_per_year", |draw| json!(draw.whole(1..6)));
        self.maybe(0.1, &mut table, "dates", |_| json!(["2030-01-01", "2030-01-01", "2030-07-01"]));
        match self.whole(if index == 0 { 0..2 } else { 0..6 }) {
            0 => table["payload"] = self.amount(100..200, "kg"),
            2 => table["payload"] = json!({ "o0": "120 kg" }),
            3 => table["site_latitude"] = json!(self.whole(5..50)),
            4 => {
                table["inclinations"] =
                    self.one_of([json!([30, 100]), json!([{ "from": 0, "to": 60 }, "sso"])])
            }
            5 => {
                let point =
                    |(km, tilt, kg)| json!({ "altitude": km, "inclination": tilt, "payload": kg });
                let corners = [
                    ("400 km", 0, "300 kg"),
                    ("400 km", 120, "200 kg"),
                    ("45000 km", 0, "120 kg"),
                    ("45000 km", 120, "60 kg"),
                ];
                table["performance"] = json!(corners.map(point));
            }
            _ => {}
        }
        table
    }

    pub(super) fn mission(&mut self) -> Value {
        let mut table = json!({ "start": "2030-01-01", "duration": self.amount(2..=3, "yr") });
        self.maybe(0.8, &mut table, "step", |draw| json!(draw.one_of(["1 yr", "1 yr", "6 month"])));
        self.maybe(0.3, &mut table, "discount_rate", |_| json!(0.05));
        self.maybe(0.3, &mut table, "budget_per_year", |draw| json!(draw.whole(4..40)));
        table
    }
}
