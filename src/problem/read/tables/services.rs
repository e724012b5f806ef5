//! `[[service]]`, and services imported from CSV.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::shared::{Names, stretches};
use super::{conditions, regions};
use crate::error::InputError;
use crate::problem::Problem;
use crate::problem::read::formats::columns::{Layout, SERVICES};
use crate::problem::read::formats::sheet;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::service::{Service, Sharing};
use crate::text::{duration, suggestion};
use crate::time::DAY_S;
use crate::{limits, units};

pub fn read(
    top: KeyTable,
    import: Option<KeyTable>,
    problem: &Problem,
    mask_deg: f64,
    notes: &mut Vec<String>,
) -> Read<Vec<Service>> {
    let index = problem.stations.iter().enumerate().map(|(index, station)| (station.name.as_str(), index)).collect();
    let reader = Reader { problem, index, mask_deg };
    let layout = Layout { is_name: &|text| reader.index.contains_key(text), ..SERVICES };
    let imported = match import.and_then(|import| import.get("services")) {
        Some(node) => sheet::import(node, &layout, notes)?,
        None => Vec::new(),
    };
    let nodes: Vec<&Node> = top.list("service").iter().chain(&imported).collect();
    if nodes.is_empty() {
        let fix = "add a [[service]] with its stations and an availability; `orbitmix init` writes an example";
        return Err(InputError::new(format!("{} has no service", top.node.source.name()), fix));
    }
    limits::at_most(nodes.len() as f64, limits::SERVICES as f64, "services", "keep the hardest services of each kind")?;
    let (mut services, mut names, mut grid_points) = (Vec::new(), Names::default(), 0);
    for node in &nodes {
        let table = node.table(keys::SERVICE)?;
        let service = reader.service(table, notes)?;
        check_combination(table, &service, problem)?;
        if !service.name.is_empty() {
            names.claim(&service.name, table, "service")?;
        }
        grid_points += service.region.as_ref().map_or(0, |region| region.grid.len());
        limits::at_most(
            grid_points as f64,
            2.0 * limits::GRID_POINTS as f64,
            "grid points in all regions",
            "use larger spacings",
        )
        .map_err(|error| node.blame(error))?;
        services.push(service);
    }
    name_the_unnamed(&mut services, problem, names.0);
    Ok(services)
}

struct Reader<'a> {
    problem: &'a Problem,
    index: HashMap<&'a str, usize>,
    mask_deg: f64,
}

impl Reader<'_> {
    fn service(&self, table: KeyTable, notes: &mut Vec<String>) -> Read<Service> {
        let mut used = HashSet::new();
        let stations = self.stations(table, "stations", limits::STATIONS_PER_SERVICE, &mut used)?;
        let gateways = self.stations(table, "gateways", limits::STATIONS_PER_SERVICE, &mut used)?;
        let relays = self.stations(table, "relays", limits::RELAYS, &mut used)?;
        let deliver_to = self.stations(table, "deliver_to", limits::STATIONS_PER_SERVICE, &mut used)?;
        let dop_limits = conditions::dop_limits(table)?;
        let region =
            table.optional("region", |node| regions::read(node, table.get("spacing"), self.mask_deg, notes))?;
        if region.is_none() {
            if let Some(spacing) = table.get("spacing") {
                return Err(spacing.error("only a region has a grid", "add a region, or remove the spacing"));
            }
            if gateways.is_empty() {
                table.required("stations", "[\"Maine\", \"London\"]")?;
            }
        }
        let sharings = [("ordered", Sharing::Ordered), ("equal", Sharing::Equal)];
        // A fix has four unknowns.
        let fewest_paths = if dop_limits.is_some() { 4 } else { 1 };
        let revisit_s = table.optional("max_revisit", |node| node.duration_s(limits::REVISIT_S))?;
        let look_ahead_s = |node: &Node| node.duration_s(0.0..=30.0 * DAY_S);
        Ok(Service {
            name: table.optional("name", Node::name)?.unwrap_or_default(),
            stations,
            gateways,
            deliver_to,
            dop_limits,
            region: region.map(Arc::new),
            conditions: conditions::read(table)?,
            availability: match table.get("availability") {
                None if revisit_s.is_some() => 1.0,
                _ => table.required("availability", "\"99.9%\"")?.chance()?,
            },
            paths: table.optional("paths", |node| node.whole(fewest_paths..=limits::PATHS))?.unwrap_or(fewest_paths),
            sharing: table.optional("path_sharing", |node| node.choice(&sharings))?.unwrap_or(Sharing::Ordered),
            max_wait_s: table.optional("max_wait", look_ahead_s)?.filter(|&wait_s| wait_s > 0.0).or(revisit_s),
            is_revisit: revisit_s.is_some(),
            max_mean_outage_s: table.optional("max_mean_outage", Node::span_s)?,
            max_outage_s: table.optional("max_outage", Node::span_s)?,
            guard_s: table.optional("guard", look_ahead_s)?.filter(|&guard_s| guard_s > 0.0),
            busy_hours: table.optional("busy_hours", busy_hours)?.unwrap_or_default(),
            rank: table.optional("rank", |node| node.whole(1..=1_000_000))?.unwrap_or(1),
            relays,
            from: table.optional("from", Node::date)?,
            until: table.optional("until", Node::date)?,
        })
    }

    fn stations(&self, table: KeyTable, key: &str, most: usize, used: &mut HashSet<usize>) -> Read<Vec<usize>> {
        let Some(node) = table.get(key) else {
            return Ok(Vec::new());
        };
        limits::at_most(node.items().len() as f64, most as f64, key, "split the service")
            .map_err(|error| node.blame(error))?;
        node.each(|item| {
            let name = item.text()?.trim();
            let known = || self.problem.stations.iter().map(|station| station.name.as_str());
            let index = self
                .index
                .get(name)
                .ok_or_else(|| item.error(format!("unknown station `{name}`"), suggestion(name, known())))?;
            if !used.insert(*index) {
                return Err(item.error(format!("`{name}` is named twice in this service"), "name each station once"));
            }
            Ok(*index)
        })
    }
}

fn busy_hours(node: &Node) -> Read<Vec<(f64, f64)>> {
    // "13:30" has the form of degrees and minutes.
    let hour = |item: &Node| match item.text().ok().and_then(|text| units::angle_deg(text).ok()) {
        Some(hour) if (0.0..=24.0).contains(&hour) => Ok(hour),
        _ => Err(item.error(
            "this is not an hour from 0 to 24",
            "write the first and last UTC hour, such as [13, 17] or \"13:30-17:00\"",
        )),
    };
    let hours = stretches(node, "[13, 17] for 13:00 to 17:00 UTC, or [[8, 10], [13, 17]]", hour)?;
    if hours.iter().any(|&(from, to)| from == to || (from, to) == (24.0, 0.0)) {
        return Err(node.error("a stretch ends as it begins", "write [0, 24] for the whole day"));
    }
    Ok(hours)
}

/// Refuses requirements that contradict each other, or that the model cannot combine.
fn check_combination(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    conditions::check_dop(table, service)?;
    conditions::check_delivery(table, service)?;
    conditions::check_radar(table, service)?;
    conditions::check_sun(table, service)?;
    if problem.satellite.capacity.is_some() {
        conditions::refuse_with_capacity(table)?;
    }
    table.exclusive("max_wait", &["guard"], "one forgives the end of an outage, and the other makes outages longer")?;
    table.exclusive(
        "max_revisit",
        &["max_wait", "guard"],
        "a revisit limit is itself a wait that must always be kept",
    )?;
    table.exclusive("relays", &["gateways"], "a relay joins two fixed ends")?;

    if service.is_revisit && service.availability < 1.0 {
        table.refuse(
            "availability",
            "max_revisit must hold always",
            "leave this out, or write max_wait to allow some longer gaps",
        )?;
    }
    if service.stations.is_empty() && service.region.is_none() {
        for key in service.conditions.keys() {
            table.refuse(
                key,
                "this holds at stations and regions, and the service has only gateways",
                "give it stations or a region",
            )?;
        }
    }
    if service.paths > 1 {
        for key in ["max_wait", "max_revisit", "max_mean_outage", "relays"] {
            let fix = format!("put {key} in a second service with one path");
            table.refuse(key, "this holds for one path only, and cannot be combined with several paths", &fix)?;
        }
    }
    if service.places() != 2 {
        table.refuse(
            "relays",
            "a relay needs a link with exactly two ends",
            "give two stations, or one station and a region",
        )?;
    }
    if service.max_outage_s.zip(service.max_mean_outage_s).is_some_and(|(longest_s, mean_s)| mean_s > longest_s) {
        table.refuse(
            "max_mean_outage",
            "this is longer than max_outage, which no outage may pass",
            "swap the two, or remove one",
        )?;
    }
    let window_s = problem.window_for_s(service);
    if service.max_outage_s.is_some_and(|longest_s| longest_s >= window_s) {
        let cause = format!("no outage can be this long in a simulation of {}", duration(window_s));
        table.refuse("max_outage", &cause, "make simulation.duration several times as long")?;
    }
    if service.from.zip(service.until).is_some_and(|(from, until)| until <= from) {
        table.refuse("until", "this is not after `from`", "swap the two dates")?;
    }
    check_provable(table, service, problem)
}

fn check_provable(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    if let Some(obstacle) = problem.obstacle_to_proof(service) {
        let cause = format!("a requirement that always holds cannot be combined with {obstacle}");
        let or = "place every satellite: with a repeat and phasing = \"optimized\", or in [[plane]] tables";
        table.refuse("max_revisit", &cause, &format!("write max_wait with an availability of 0.999, or {or}"))?;
        table.refuse("availability", &cause, &format!("ask for 0.9999, or {or}"))?;
    }
    Ok(())
}

fn name_the_unnamed(services: &mut [Service], problem: &Problem, mut taken: HashSet<String>) {
    let mut repeats: HashMap<String, u32> = HashMap::new();
    for service in services.iter_mut().filter(|service| service.name.is_empty()) {
        let names = |stations: &[usize]| {
            stations.iter().map(|&station| problem.stations[station].name.as_str()).collect::<Vec<_>>()
        };
        let mut parts = names(&service.stations);
        parts.extend(service.region.as_ref().map(|_| "region"));
        let stem = if parts.is_empty() { names(&service.gateways).join("/") } else { parts.join("-") };
        let repeat = repeats.entry(stem.clone()).or_default();
        while service.name.is_empty() || !taken.insert(service.name.clone()) {
            *repeat += 1;
            service.name = if *repeat == 1 { stem.clone() } else { format!("{stem} ({repeat})") };
        }
    }
}
