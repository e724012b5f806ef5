//! Radios, daily volumes and demands. They change services that have been drawn already.

use serde_json::{Value, json};

use super::super::problem::has_any;
use super::Generator;

/// What a volume or a demand may be combined with.
const OF_PLACES: [&str; 13] = [
    "name",
    "stations",
    "gateways",
    "region",
    "spacing",
    "from",
    "until",
    "rank",
    "max_off_nadir",
    "swath",
    "max_range",
    "max_gsd",
    "gso_avoidance",
];

fn keep_place_alone(service: &mut Value) {
    service.as_object_mut().unwrap().retain(|key, _| OF_PLACES.contains(&key.as_str()));
}

impl Generator {
    /// Its C/N is about 0 dB from 20,000 km.
    fn radio(&mut self) -> Value {
        let mut radio = json!({
            "frequency": "12 GHz",
            "eirp": self.amount(30..40, "dBW"),
            "g_over_t": "12 dB/K",
            "bandwidth": "30 MHz",
            "modem": self.one_of([
                json!("dvb-s2"),
                json!("shannon"),
                json!({ "rate": "30 Mbit/s", "eb_n0": "2 dB" }),
            ]),
        });
        if radio["modem"].is_string() {
            self.maybe(0.5, &mut radio, "roll_off", |_| json!(0.25));
        }
        self.maybe(0.5, &mut radio, "losses", |_| json!("1 dB"));
        self.maybe(
            0.35,
            &mut radio,
            "rain",
            |_| json!({ "rate": "40 mm/h", "height": "4 km", "exceeded": "0.5%" }),
        );
        radio
    }

    /// A sheet has no room for a radio, so this is for problems that import no service.
    pub(super) fn add_data(&mut self, keys: &mut Value) {
        if self.chance(0.4) {
            keys["satellite"]["throughput"] = json!("1 Gbit/s");
            for service in keys["service"].as_array_mut().unwrap() {
                keep_place_alone(service);
                service["demand"] = self.amount(300..2500, "Mbit/s");
                service["availability"] = json!(f64::from(self.whole(2..50)) / 100.0);
            }
            return;
        }
        let service = &mut keys["service"][0];
        if has_any(service, &["stations", "region"]) {
            service["radio"] = self.radio();
        }
        if has_any(service, &["gateways", "deliver_to"]) {
            service["gateway_radio"] = self.radio();
        }
        self.maybe(0.4, service, "min_cnr", |draw| draw.amount(-3..6, "dB"));
        self.maybe(0.3, service, "min_rate", |draw| draw.amount(10..30, "Mbit/s"));
        if self.chance(0.4) {
            let radios = ["radio", "gateway_radio"].map(|key| (key, service[key].take()));
            keep_place_alone(service);
            let has_gateways = has_any(service, &["gateways"]);
            radios
                .into_iter()
                .filter(|(key, own)| !own.is_null() && (*key == "radio" || has_gateways))
                .for_each(|(key, own)| service[key] = own);
            service["min_daily_volume"] = self.amount(5..200, "GB");
            self.maybe(0.4, service, "availability", |_| json!(0.1));
        }
    }
}
