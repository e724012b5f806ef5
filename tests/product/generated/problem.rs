//! The generator: a seed in, a small problem out.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::support::*;

const STATIONS: [&str; 4] = ["a", "b", "c", "d"];

/// One `[[orbit]]`, and what enumeration needs to know of it.
#[derive(Clone)]
pub struct Entry {
    keys: String,
    /// Each thing that can be bought here, as `--mix` names it, with its satellites.
    pub options: Vec<(String, u32)>,
    pub max: u32,
}

/// One `[[service]]`, apart from its availability.
#[derive(Clone)]
pub struct Service {
    keys: String,
    /// Whether it has a guard, which the prediction leaves out.
    pub may_fly_worse: bool,
    pub has_relays: bool,
    pub may_be_continuous: bool,
}

#[derive(Clone)]
pub struct Generated {
    /// Every table but the orbits and the services.
    head: String,
    pub entries: Vec<Entry>,
    pub services: Vec<Service>,
    pub has_capacity: bool,
    pub has_dates: bool,
    fleet: String,
    points: String,
}

struct Generator {
    rng: ChaCha8Rng,
    /// The stations, regions and slots lie about this latitude and longitude, so that they share some sky.
    centre_deg: (f64, f64),
    /// The satellites that the vehicle carries, if there is one.
    load: Option<u32>,
    /// Whether something has been drawn that makes every point of a region dear to estimate.
    is_dear: bool,
    has_ample_capacity: bool,
    /// Whether orbits may be at local times, which rules some needs out.
    has_local_times: bool,
}

impl Generated {
    pub fn new(seed: u64) -> Self {
        let mut rng = rng(seed);
        let centre_deg = (rng.random_range(-75.0..75.0), rng.random_range(-180.0..180.0));
        let load = rng.random_bool(0.3).then(|| rng.random_range(2..=3));
        let mut generator = Generator {
            rng,
            centre_deg,
            load,
            is_dear: false,
            has_ample_capacity: true,
            has_local_times: seed % 9 == 4,
        };
        let [has_capacity, has_dates, has_fleet, has_plane] =
            [0.12, 0.3, 0.08, 0.12].map(|chance| generator.rng.random_bool(chance));
        generator.has_ample_capacity = !has_capacity;
        let head = [
            generator.places(),
            generator.satellite(has_capacity),
            generator.vehicle(),
            if has_dates { generator.mission() } else { String::new() },
            if has_fleet { "[[fleet]]\nfile = 'fleet.json'\nage = '1 yr'\n".into() } else { String::new() },
            if has_plane { generator.plane() } else { String::new() },
            generator.simulation(seed),
        ];
        let (entries, services) = (generator.rng.random_range(1..=2), generator.rng.random_range(1..=3));
        Self {
            head: head.concat(),
            entries: (0..entries).map(|index| generator.entry(&format!("o{index}"))).collect(),
            services: (0..services).map(|_| generator.service()).collect(),
            has_capacity,
            has_dates,
            fleet: generator.fleet(),
            points: format!(
                "lat,lon\n{}",
                (0..3).map(|_| generator.nearby_deg(10.0)).map(|(lat, lon)| format!("{lat},{lon}")).join("\n")
            ),
        }
    }

    /// The problem's files, with one availability for each service.
    pub fn case(&self, availabilities: &[f64]) -> Case {
        let orbits = self.entries.iter().map(|entry| format!("[[orbit]]\n{}max = {}\n", entry.keys, entry.max));
        let services = (self.services.iter().zip(availabilities))
            .map(|(service, availability)| format!("[[service]]\n{}availability = {availability}\n", service.keys));
        Case::new(self.head.clone() + &orbits.chain(services).join(""))
            .with("fleet.json", &self.fleet)
            .with("points.csv", &self.points)
    }

    /// The problem with satellites to place in medium orbit, besides its other entries or in place of them.
    pub fn with_placed(&self, seed: u64) -> Self {
        let (mut placed, mut rng) = (self.clone(), rng(seed));
        placed.entries.truncate((seed % 2) as usize);
        let shapes =
            ["", "eccentricity = 0.3\narg_of_perigee = 270\n", "node_longitude = [10, 40]\n", "ltan = '09:00'\n"];
        let (cycle, tilt_deg) = (["2/1", "4/1", "7/2", "1/1"].choose(&mut rng).unwrap(), rng.random_range(3..=9) * 10);
        let keys = format!(
            "name = 'placed'\nrepeat = '{cycle}'\ninclination = {tilt_deg}\nphasing = 'optimized'\n{}",
            shapes.choose(&mut rng).unwrap()
        );
        placed.entries.push(Entry { keys, options: Vec::new(), max: 30 });
        placed
    }

    /// The problem as the note on a phased alternative advises: a copy of one entry that searches shells.
    pub fn with_walker_search(&self, name: &str) -> Self {
        let (mut advised, own_name) = (self.clone(), format!("name = '{name}'"));
        let entry = advised.entries.iter_mut().find(|entry| entry.keys.starts_with(&own_name)).unwrap();
        let is_kept =
            |line: &&str| !["per_plane", "planes_per_group", "flying"].iter().any(|key| line.starts_with(key));
        let keys = format!(
            "{}\nwalker = {{ max_satellites = {} }}\n",
            entry.keys.lines().filter(is_kept).join("\n"),
            entry.max
        );
        let copy = Entry { keys, ..entry.clone() };
        entry.keys = entry.keys.replace(&own_name, "name = 'flying'");
        advised.entries.push(copy);
        advised
    }
}

impl Generator {
    /// The line with this chance, and otherwise nothing.
    fn maybe(&mut self, chance: f64, line: impl FnOnce(&mut ChaCha8Rng) -> String) -> String {
        if self.rng.random_bool(chance) { line(&mut self.rng) + "\n" } else { String::new() }
    }

    fn nearby_deg(&mut self, reach_deg: f64) -> (f64, f64) {
        let [north_deg, east_deg] = [(); 2].map(|()| self.rng.random_range(-reach_deg..reach_deg));
        let (lat_deg, lon_deg) = (self.centre_deg.0 + north_deg, self.centre_deg.1 + east_deg);
        (lat_deg.clamp(-90.0, 90.0).round(), lon_deg.round().rem_euclid(360.0))
    }

    fn places(&mut self) -> String {
        let earth = ["wgs84", "sphere"].choose(&mut self.rng).unwrap();
        let mut text = format!("earth = '{earth}'\nmin_elevation = {}\n", self.rng.random_range(-2..25));
        for name in STATIONS {
            let (lat_deg, lon_deg) = self.nearby_deg(16.0);
            text += &format!("[stations.{name}]\nlat = {lat_deg}\nlon = {lon_deg}\n");
            text += &self.maybe(0.2, |rng| format!("height = '{} m'", rng.random_range(0..4000)));
            text += &self.maybe(0.2, |rng| format!("min_elevation = {}", rng.random_range(0..30)));
            text += &self.maybe(0.06, |rng| {
                format!("horizon = {:?}", [0, 80, 100, 250].map(|azimuth| [azimuth, rng.random_range(0..40)]))
            });
        }
        self.is_dear |= text.contains("horizon");
        text
    }

    fn satellite(&mut self, has_capacity: bool) -> String {
        [
            format!("[satellite]\nmass = '50 kg'\n{}", if has_capacity { "capacity = 1\n" } else { "" }),
            self.maybe(0.3, |rng| format!("mean_life = '{} yr'", rng.random_range(4..30))),
            self.maybe(0.1, |rng| format!("design_life = '{} yr'", rng.random_range(3..6))),
        ]
        .concat()
    }

    fn vehicle(&mut self) -> String {
        let Some(load) = self.load else { return String::new() };
        [
            format!("[[vehicle]]\nname = 'v'\ncost = {}\nmax_satellites = {load}\n", self.rng.random_range(1..6)),
            self.maybe(0.4, |_| "planes_per_launch = 2".into()),
            self.maybe(0.2, |_| "parking_altitude = '500 km'".into()),
            self.maybe(0.2, |_| "cost_per_kg = 0.01".into()),
            self.maybe(0.5, |rng| format!("reliability = 0.{}", rng.random_range(70..99))),
        ]
        .concat()
    }

    fn mission(&mut self) -> String {
        format!("[mission]\nstart = 2030-01-01\nduration = '{} yr'\nstep = '1 yr'\n", self.rng.random_range(1..=3))
            + &self.maybe(0.3, |_| "discount_rate = 0.05".into())
    }

    fn simulation(&mut self, seed: u64) -> String {
        format!("[simulation]\nduration = '2 d'\nseed = {seed}\n")
            + &self.maybe(0.05, |_| "deployment_share = 0.6".into())
    }

    fn plane(&mut self) -> String {
        let phases = ["satellites = 2", "phases = [0, 100]"].choose(&mut self.rng).unwrap();
        let [altitude_km, inclination_deg, node_deg] =
            [6000..15_000, 0..100, 0..360].map(|range| self.rng.random_range(range));
        format!(
            "[[plane]]\naltitude = '{altitude_km} km'\ninclination = {inclination_deg}\nnode = {node_deg}\n{phases}\n"
        )
    }

    fn fleet(&mut self) -> String {
        let element_set = |number: u32| {
            json!({
                "OBJECT_NAME": format!("real-{number}"), "NORAD_CAT_ID": number, "EPOCH": "2030-01-01T00:00:00",
                "MEAN_MOTION": self.rng.random_range(2.0..8.0), "ECCENTRICITY": self.rng.random_range(0.0..0.2),
                "INCLINATION": self.rng.random_range(0.0..110.0), "RA_OF_ASC_NODE": self.rng.random_range(0.0..360.0),
                "ARG_OF_PERICENTER": 270.0, "MEAN_ANOMALY": self.rng.random_range(0.0..360.0),
                "BSTAR": 0.0, "MEAN_MOTION_DOT": 0.0, "MEAN_MOTION_DDOT": 0.0,
            })
        };
        json!([1, 2].map(element_set)).to_string()
    }

    /// The keys of an orbit's size and shape, and the suffixes that tell its candidates apart.
    fn shape(&mut self) -> (String, Vec<String>) {
        let (km, tilt_deg) = (self.rng.random_range(6000..22_000), self.rng.random_range(0..=12) * 10);
        let (keys, heights) = match self.rng.random_range(0..8) {
            0 => {
                return (
                    format!("altitude = '{} km'\ninclination = 'sso'\n", km / 4),
                    vec![format!("@{}km@sso", km / 4)],
                );
            }
            4 => {
                let cycle = format!("{}/2", self.rng.random_range(4..12));
                let (ellipse, suffix) =
                    if km % 4 == 0 { ("eccentricity = 0.3\narg_of_perigee = 270\n", "e0.3") } else { ("", "") };
                self.is_dear |= !ellipse.is_empty();
                return (
                    format!("repeat = '{cycle}'\n{ellipse}inclination = {tilt_deg}\n"),
                    vec![format!("@{cycle}{suffix}@{tilt_deg}")],
                );
            }
            1 => {
                self.is_dear = true;
                let perigee = self.maybe(0.7, |rng| format!("arg_of_perigee = {}", rng.random_range(0..360)));
                (
                    format!("perigee = '{} km'\napogee = '35000 km'\n{perigee}", km / 3),
                    vec![format!("{}x35000", km / 3)],
                )
            }
            2 | 3 => (format!("altitude = ['{km} km', '{} km']\n", 2 * km), vec![km.to_string(), (2 * km).to_string()]),
            _ => (format!("altitude = '{km} km'\n"), vec![km.to_string()]),
        };
        (format!("{keys}inclination = {tilt_deg}\n"), heights.iter().map(|km| format!("@{km}km@{tilt_deg}")).collect())
    }

    fn entry(&mut self, name: &str) -> Entry {
        let head =
            format!("name = '{name}'\n") + &self.maybe(0.4, |rng| format!("cost = 1.{}", rng.random_range(1..9)));
        if self.rng.random_bool(0.1) {
            let keys = format!("{head}longitude = {}\n", self.nearby_deg(70.0).1);
            return Entry { keys, options: self.options(&[name.into()], 1, 2), max: 2 };
        }
        if self.has_local_times && self.rng.random_bool(0.7) {
            return self.at_local_times(name, &head);
        }
        let (shape, suffixes) = self.shape();
        let candidates = suffixes.iter().map(|suffix| format!("{name}{suffix}")).collect_vec();
        if candidates.len() == 1 && self.load.is_none() && self.rng.random_bool(0.1) {
            let patterns = [(1, 1), (2, 1), (2, 2), (3, 1), (3, 3)].into_iter().flat_map(|(total, planes)| {
                let stem = &candidates[0];
                (0..planes).map(move |phasing| (format!("{stem}@{total}/{planes}/{phasing}"), total))
            });
            let keys = format!("{head}{shape}walker = {{ max_satellites = 3 }}\n");
            return Entry { keys, options: patterns.collect(), max: 3 };
        }
        let groupings = [
            ("per_plane = 2\n", 2),
            ("per_plane = 4\nphasing = 'even'\n", 4),
            ("per_plane = 2\nplanes_per_group = 2\n", 4),
            ("per_plane = 3\nplanes_per_group = 2\nphasing = 'even'\n", 6),
            ("walker = '6/3/1'\n", 6),
            ("streets = { planes = 2, per_plane = 3, spacing = 97.5 }\n", 6),
            ("walker = '12/3/1'\n", 12),
            ("walker = '6/2/1'\nspares_per_plane = 1\n", 8),
            ("walker = { pattern = '8/2/1', star = true }\n", 8),
        ];
        let (grouping, size) =
            if self.rng.random_bool(0.5) { ("", 1) } else { *groupings.choose(&mut self.rng).unwrap() };
        let (names, flying) = match candidates.len() {
            1 => (
                vec![name.into()],
                self.maybe(if grouping.contains("spares") { 0.0 } else { 0.12 }, |_| {
                    format!("flying = [{{ satellites = {size}, age = '2 yr' }}]")
                }),
            ),
            _ => (candidates, String::new()),
        };
        let max = if size == 1 { 4 } else { 2 * size };
        Entry { keys: [&head, &shape, grouping, &flying].concat(), options: self.options(&names, size, max), max }
    }

    fn at_local_times(&mut self, name: &str, head: &str) -> Entry {
        let (km, key, hour) = (
            self.rng.random_range(2000..5500),
            ["ltan", "ltdn"].choose(&mut self.rng).unwrap(),
            self.rng.random_range(0..12),
        );
        let (tilt, times) =
            (["sso", "70"].choose(&mut self.rng).unwrap(), [format!("{hour:02}:30"), format!("{:02}:00", hour + 5)]);
        let (grouping, size) = *[("", 1), ("per_plane = 3\nphasing = 'even'\n", 3)].choose(&mut self.rng).unwrap();
        let names = times.each_ref().map(|time| format!("{name}@{km}km@{tilt}@{key}{time}"));
        let keys = format!("{head}altitude = '{km} km'\ninclination = '{tilt}'\n{key} = {times:?}\n{grouping}");
        Entry { keys, options: self.options(&names, size, 3 * size), max: 3 * size }
    }

    /// One group of each candidate, and with a vehicle every larger load of whole groups.
    fn options(&self, candidates: &[String], size: u32, max: u32) -> Vec<(String, u32)> {
        let loads = (size..=self.load.unwrap_or(size).clamp(size, max)).step_by(size as usize);
        candidates.iter().cloned().cartesian_product(loads).collect()
    }

    fn conditions(&mut self, ends: &str, need: &str) -> String {
        // The arc has no closed form, and enumeration estimates every mix, so it is drawn seldom and in cheap problems.
        let may_avoid_arc = !(self.is_dear || need.starts_with("incidence") || ends.contains("lat ="));
        [
            self.maybe(0.1, |rng| format!("max_off_nadir = {}", rng.random_range(8..30))),
            self.maybe(0.1, |rng| format!("swath = '{} km'", rng.random_range(5000..12_000))),
            self.maybe(0.1, |rng| format!("max_range = '{} km'", rng.random_range(12_000..40_000))),
            self.maybe(if may_avoid_arc { 0.03 } else { 0.0 }, |rng| {
                format!("gso_avoidance = {}", rng.random_range(2..25))
            }),
        ]
        .concat()
    }

    fn service(&mut self) -> Service {
        let stations = STATIONS.sample(&mut self.rng, 3).collect_vec();
        let (south_deg, west_deg) = self.nearby_deg(10.0);
        let (north_deg, east_deg) = (south_deg + 4.0, (west_deg + 5.0) % 360.0);
        // An area is searched at hundreds of points, which can take half a minute, so dear problems mostly get a few.
        let region = if self.rng.random_bool(if self.is_dear { 0.05 } else { 0.8 }) {
            format!("region = {{ lat = [{south_deg}, {north_deg}], lon = [{west_deg}, {east_deg}], spacing = 3 }}\n")
        } else {
            "region = { file = 'points.csv' }\n".into()
        };
        let (ends, is_link) = match self.rng.random_range(0..12) {
            0..3 => (format!("stations = {:?}\n", &stations[..1]), false),
            3..7 => (format!("stations = {:?}\n", &stations[..2]), true),
            7 => (format!("stations = {stations:?}\n"), false),
            8 | 9 => (format!("stations = {:?}\ngateways = {:?}\n", &stations[..1], &stations[1..]), false),
            10 => (region, false),
            _ => (format!("stations = {:?}\n{region}", &stations[..1]), true),
        };
        let is_site = ends == format!("stations = {:?}\n", &stations[..1]);
        let minutes = self.rng.random_range(5..90);
        let need = match self.rng.random_range(0..14) {
            0 | 1 | 4 if self.has_local_times => String::new(),
            0 => "paths = 2\n".into(),
            1 => "paths = 2\npath_sharing = 'equal'\n".into(),
            2 | 3 => format!("max_wait = '{minutes} min'\n"),
            4 => format!("max_mean_outage = '{} min'\n", 4 * minutes),
            5 => format!("guard = '{} s'\n", 5 * minutes),
            6 => format!("max_outage = '{} min'\n", 20 * minutes),
            9 if is_site && self.has_ample_capacity && !self.is_dear => {
                format!("deliver_to = {:?}\nmax_wait = '{} min'\n", &stations[1..], minutes + 20)
            }
            10 if is_site && self.has_ample_capacity => {
                format!("max_{}dop = {}\n", ["p", "g", "h"][minutes as usize % 3], 2 + minutes / 10)
            }
            11 if is_site && self.has_ample_capacity => format!(
                "incidence = [{}, 70]\nlook = '{}'\nmax_wait = '{} min'\n",
                minutes / 2,
                ["left", "right", "both"][minutes as usize % 3],
                9 * minutes
            ),
            7 | 8 if is_link => format!("relays = {:?}\n", &stations[2..]),
            _ => String::new(),
        };
        let conditions = self.conditions(&ends, &need);
        let may_need_sun = !need.starts_with("max_mean_outage");
        let sun = self.maybe(if may_need_sun { 0.12 } else { 0.0 }, |rng| {
            format!("{}_sun_elevation = {}", ["min", "max"].choose(rng).unwrap(), rng.random_range(-15..15))
        });
        Service {
            may_fly_worse: need.starts_with("guard"),
            has_relays: need.starts_with("relays"),
            may_be_continuous: sun.is_empty()
                && !need.starts_with("deliver_to")
                && !need.starts_with("incidence")
                && !self.has_local_times,
            keys: ends + &need + &conditions + &sun + &self.maybe(0.1, |_| "busy_hours = [22, 4]".into()),
        }
    }
}
