//! `[[service]]`, and services imported from a file.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::directory::StationDirectory;
use super::shared::{Names, stretches};
use super::{conditions, regions};
use crate::error::InputError;
use crate::problem::Problem;
use crate::problem::read::formats::import;
use crate::problem::read::formats::sheets::columns::{Layout, SERVICES};
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::service::{Service, Sharing};
use crate::text::duration;

use crate::{limits, units};

pub fn read(
    top: KeyTable,
    import: KeyTable,
    problem: &Problem,
    directory: &StationDirectory,
    notes: &mut Vec<String>,
) -> Read<Vec<Service>> {
    let reader = Reader { directory, mask_deg: problem.mask_deg };
    let layout = Layout { is_name: &|text| directory.has(text), ..SERVICES };
    let imported =
        import.optional("services", |node| import::rows(node, &layout, notes))?.unwrap_or_default();
    let nodes: Vec<&Node> = top.list("service").iter().chain(&imported).collect();
    if nodes.is_empty() {
        let fix = "add a [[service]] with its stations and an availability; `orbitmix init` \
                   writes an example";
        return Err(InputError::new(format!("{} has no service", top.node.source.name()), fix));
    }
    limits::at_most(
        nodes.len() as f64,
        limits::SERVICES as f64,
        "services",
        "keep the hardest services of each kind",
    )?;
    let (mut services, mut names, mut stems) = (Vec::new(), Names::default(), Vec::new());
    let (mut grid_points, mut station_uses) = (0, 0);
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
        station_uses += service.all_stations().count();
        limits::at_most(
            station_uses as f64,
            limits::STATION_USES as f64,
            "stations in all services",
            "use narrower patterns",
        )
        .map_err(|error| node.blame(error))?;
        stems.push(name_stem(table));
        services.push(service);
    }
    name_the_unnamed(&mut services, &stems, names.0);
    Ok(services)
}

struct Reader<'a> {
    directory: &'a StationDirectory,
    mask_deg: f64,
}

impl Reader<'_> {
    fn service(&self, table: KeyTable, notes: &mut Vec<String>) -> Read<Service> {
        let mut used = HashSet::new();
        let stations = self.stations(table, "stations", limits::STATIONS_PER_SERVICE, &mut used)?;
        let gateways = self.stations(table, "gateways", limits::GATEWAYS, &mut used)?;
        let relays = self.stations(table, "relays", limits::RELAYS, &mut used)?;
        let deliver_to = self.stations(table, "deliver_to", limits::GATEWAYS, &mut used)?;
        let is_pattern =
            |item: &Node| item.text().is_ok_and(|name| self.directory.is_pattern(name.trim()));
        if stations.len() > 2 && table.list("stations").iter().any(is_pattern) {
            notes.push(format!(
                "all {} of the stations {} must see one satellite at once; if any one will do, \
                 list them as gateways",
                stations.len(),
                name_stem(table)
            ));
        }
        let dop_limits = conditions::dop_limits(table)?;
        let region = table.optional("region", |node| {
            regions::read(node, table.get("spacing"), self.mask_deg, notes)
        })?;
        if region.is_none() {
            if let Some(spacing) = table.get("spacing") {
                return Err(spacing
                    .error("only a region has a grid", "add a region, or remove the spacing"));
            }
            if gateways.is_empty() {
                table.required("stations", "[\"Maine\", \"London\"]")?;
            }
        }
        let sharings = [("ordered", Sharing::Ordered), ("equal", Sharing::Equal)];
        let revisit_s = table.given("max_revisit")?;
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
                None if table.get("max_mean_outage").is_some() => 0.0,
                _ => table.needed("availability", "\"99.9%\"")?,
            },
            paths: paths(table, dop_limits.is_some())?,
            sharing: table.defaulted("path_sharing", |node| node.choice(&sharings))?,
            max_wait_s: table.given("max_wait")?.filter(|&wait_s| wait_s > 0.0).or(revisit_s),
            is_revisit: revisit_s.is_some(),
            max_mean_outage_s: table.given("max_mean_outage")?,
            max_outage_s: table.given("max_outage")?,
            guard_s: table.given("guard")?.filter(|&guard_s| guard_s > 0.0),
            busy_hours: table.optional("busy_hours", busy_hours)?.unwrap_or_default(),
            rank: table.count("rank")?,
            relays,
            from: table.optional("from", Node::date)?,
            until: table.optional("until", Node::date)?,
        })
    }

    fn stations(
        &self,
        table: KeyTable,
        key: &str,
        most: usize,
        used: &mut HashSet<usize>,
    ) -> Read<Vec<usize>> {
        let Some(node) = table.get(key) else {
            return Ok(Vec::new());
        };
        let found = node.each(|item| {
            let (mut found, name) = (self.directory.find(item)?, item.text()?.trim());
            // A pattern takes the stations that have no part in the service yet.
            found.retain(|&station| used.insert(station));
            if found.is_empty() {
                return Err(item.error(
                    format!("`{name}` is named twice in this service"),
                    "name each station once",
                ));
            }
            Ok(found)
        })?;
        let stations = found.concat();
        limits::at_most(stations.len() as f64, most as f64, key, "split the service")
            .map_err(|error| node.blame(error))?;
        Ok(stations)
    }
}

fn paths(table: KeyTable, is_position_fix: bool) -> Read<u32> {
    const UNKNOWNS_OF_A_FIX: u32 = 4;
    let paths = table.count("paths")?;
    if is_position_fix && paths < UNKNOWNS_OF_A_FIX {
        table.refuse(
            "paths",
            "this is out of range: a position fix needs four satellites",
            "write 4 or more, or leave it out",
        )?;
        return Ok(UNKNOWNS_OF_A_FIX);
    }
    Ok(paths)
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

/// The lengths of outages against each other and the window, and the order of the dates.
fn check_times(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    if service
        .max_outage_s
        .zip(service.max_mean_outage_s)
        .is_some_and(|(longest_s, mean_s)| mean_s > longest_s)
    {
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
    Ok(())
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
    table.exclusive(
        "max_wait",
        &["guard"],
        "one forgives the end of an outage, and the other makes outages longer",
    )?;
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
            table.refuse(
                key,
                "this holds for one path only, and cannot be combined with several paths",
                &fix,
            )?;
        }
    }
    if service.places() != 2 {
        table.refuse(
            "relays",
            "a relay needs a link with exactly two ends",
            "give two stations, or one station and a region",
        )?;
    }
    check_times(table, service, problem)?;
    check_provable(table, service, problem)
}

fn check_provable(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    if let Some(obstacle) = problem.obstacle_to_proof(service) {
        let cause = format!("a requirement that always holds cannot be combined with {obstacle}");
        let or = "place every satellite: with a repeat and phasing = \"optimized\", or in \
                  [[plane]] tables";
        table.refuse(
            "max_revisit",
            &cause,
            &format!("write max_wait with an availability of 0.999, or {or}"),
        )?;
        table.refuse("availability", &cause, &format!("ask for 0.9999, or {or}"))?;
    }
    Ok(())
}

/// From its stations as they are written, so that a pattern stands for all that it matches.
fn name_stem(table: KeyTable) -> String {
    let names = |key: &str| {
        table
            .list(key)
            .iter()
            .filter_map(|item| item.text().ok())
            .map(str::trim)
            .collect::<Vec<_>>()
    };
    let mut parts = names("stations");
    parts.extend(table.get("region").map(|_| "region"));
    if parts.is_empty() { names("gateways").join("/") } else { parts.join("-") }
}

fn name_the_unnamed(services: &mut [Service], stems: &[String], mut taken: HashSet<String>) {
    let mut repeats: HashMap<String, u32> = HashMap::new();
    for (service, stem) in
        services.iter_mut().zip(stems).filter(|(service, _)| service.name.is_empty())
    {
        let repeat = repeats.entry(stem.clone()).or_default();
        while service.name.is_empty() || !taken.insert(service.name.clone()) {
            *repeat += 1;
            service.name = if *repeat == 1 { stem.clone() } else { format!("{stem} ({repeat})") };
        }
    }
}
