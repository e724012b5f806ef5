//! Reads the `[[service]]` tables, and the services that are imported from a file.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::directory::StationDirectory;
use super::radios;
use super::shared::{Names, stretches};
use super::{conditions, contradictions, regions};
use crate::error::InputError;
use crate::problem::read::formats::import;
use crate::problem::read::formats::sheets::columns::{self, Layout};
use crate::problem::read::key_change::KeyChange;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::region::Region;
use crate::problem::service::{Demand, Service, Sharing};
use crate::problem::{LengthLimit, Problem, Requirement, Statistic};
use crate::time::DAY_S;
use crate::{limits, units};

/// Reads all the services, the written ones first, and gives a name to each that has none. `change`
/// is applied to them before they are read.
pub fn read(
    top: KeyTable,
    import: KeyTable,
    problem: &Problem,
    directory: &StationDirectory,
    change: Option<&KeyChange>,
    notes: &mut Vec<String>,
) -> Read<Vec<Service>> {
    let reader = Reader { directory, problem };
    let layout = Layout { is_name: &|text| directory.has(text), ..columns::services() };
    let imported =
        import.optional("services", |node| import::rows(node, &layout, notes))?.unwrap_or_default();
    let mut nodes: Vec<Node> = top.list("service").iter().cloned().chain(imported).collect();
    change.iter().try_for_each(|change| change.apply_to_services(&mut nodes))?;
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
    let mut services = Vec::new();
    let mut names = Names::default();
    let mut stems = Vec::new();
    let mut grid_points = 0;
    let mut station_uses = 0;
    for node in &nodes {
        let table = node.table(keys::SERVICE)?;
        let service = reader.service(table, notes)?;
        contradictions::check(table, &service, problem)?;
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
    notes.extend(services.iter().filter_map(weights_note));
    Ok(services)
}

/// What reading a service needs from the parts of the problem that are read before it.
struct Reader<'a> {
    directory: &'a StationDirectory,
    problem: &'a Problem,
}

impl Reader<'_> {
    /// Reads one service. Its name is left empty if the table gives none.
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
        let region = self.region(table, notes)?;
        if region.is_none() && gateways.is_empty() {
            table.required("stations", "[\"Maine\", \"London\"]")?;
        }
        let sharings = [("ordered", Sharing::Ordered), ("equal", Sharing::Equal)];
        let across_choices = [("worst", false), ("mean", true)];
        let demand_bps = table.given("demand")?;
        // A demand over a region is always judged by the region's mean.
        let is_across_mean = table.defaulted("across", |node| node.choice(&across_choices))?
            || demand_bps.and(region.as_ref()).is_some();
        // At the worst point, `max_revisit` is a wait that must always hold. Across the mean, it is
        // one of the length limits.
        let revisit_s = if is_across_mean { None } else { table.given("max_revisit")? };
        let length_limits = length_limits(table, is_across_mean)?;
        Ok(Service {
            name: table.optional("name", Node::name)?.unwrap_or_default(),
            stations,
            gateways,
            deliver_to,
            dop_limits,
            region: region.map(Arc::new),
            is_across_mean,
            conditions: conditions::read(table, &self.problem.satellite, radios::read(table)?)?,
            demand: demand_bps.map(|rate_bps| Demand { rate_bps, needs_flow: true }),
            min_daily_bytes: table.given("min_daily_volume")?,
            availability: match table.get("availability") {
                None if revisit_s.is_some() => 1.0,
                None if !length_limits.is_empty() => 0.0,
                Some(_) if is_across_mean && table.get("max_revisit").is_some() => 0.0,
                _ => table.needed("availability", "\"99.9%\"")?,
            },
            paths: paths(table, dop_limits.is_some())?,
            sharing: table.defaulted("path_sharing", |node| node.choice(&sharings))?,
            max_wait_s: table.given("max_wait")?.filter(|&wait_s| wait_s > 0.0).or(revisit_s),
            is_revisit: revisit_s.is_some(),
            length_limits,
            max_outage_s: table.given("max_outage")?,
            guard_s: table.given("guard")?.filter(|&guard_s| guard_s > 0.0),
            busy_hours: table.optional("busy_hours", busy_hours)?.unwrap_or_default(),
            rank: table.count("rank")?,
            relays,
            from: table.optional("from", Node::date)?,
            until: table.optional("until", Node::date)?,
        })
    }

    fn region(&self, table: KeyTable, notes: &mut Vec<String>) -> Read<Option<Region>> {
        if table.get("region").is_none() {
            let fix = "add a region, or remove the spacing";
            table.refuse("spacing", "only a region has a grid", fix)?;
        }
        table.optional("region", |node| {
            regions::read(node, table.get("spacing"), self.problem.mask_deg, notes)
        })
    }

    /// Returns the indices of the stations that the list under `key` names, of which there may be
    /// at most `most`. `used` collects the stations in all of the service's lists, so that none
    /// appears twice.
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
            let mut found = self.directory.find(item)?;
            let name = item.text()?.trim();
            // A pattern takes only those of its stations that the service does not use yet.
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

/// Reads `paths`. A position fix needs at least four satellites, one for each of its unknowns
/// (three coordinates and the clock), so four is its default.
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

/// Reads `busy_hours` as intervals of UTC hours.
fn busy_hours(node: &Node) -> Read<Vec<(f64, f64)>> {
    // The parser for angles reads hours too, since "13:30" has the form of degrees and minutes.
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

/// Reads a service's limits on the lengths of its outages. If `is_revisit_averaged`, `max_revisit`
/// is one of them, and limits the mean over the region of each place's longest gap. A daily volume
/// becomes a limit of one day on the time that it takes to send.
fn length_limits(table: KeyTable, is_revisit_averaged: bool) -> Read<Vec<LengthLimit>> {
    let kinds = [
        (Requirement::MaxMeanOutage, Statistic::Mean),
        (Requirement::MaxMeanRevisit, Statistic::Mean),
        (Requirement::MaxMedianRevisit, Statistic::Median),
    ];
    let longest = is_revisit_averaged.then_some((Requirement::MaxRevisit, Statistic::Longest));
    let mut limits = Vec::new();
    for (requirement, statistic) in kinds.into_iter().chain(longest) {
        let given_s = table.given(requirement.key())?;
        limits.extend(given_s.map(|most_s| LengthLimit { statistic, most_s, requirement }));
    }
    limits.extend(table.get("min_daily_volume").map(|_| LengthLimit {
        statistic: Statistic::Transfer,
        most_s: DAY_S,
        requirement: Requirement::MinDailyVolume,
    }));
    Ok(limits)
}

/// Returns a note if a region's weights, or its points and routes, have no effect on the
/// requirements.
fn weights_note(service: &Service) -> Option<String> {
    let region = service.region.as_ref()?;
    let cause = if service.is_across_mean && region.has_weightless_parts() {
        "its mean is by area, so its points and routes do not count; give the region a weight"
    } else if region.is_weighted && !service.is_across_mean {
        "it is judged at its worst point, whatever the weights; add across = \"mean\" to use them"
    } else {
        return None;
    };
    Some(format!("{}: {cause}", service.name))
}

/// The default name of a service, before any number is added to make it unique. It joins the
/// stations as they are written, so a pattern stands for all the stations that it matches.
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

/// Names each unnamed service after its stem, and adds "(2)", "(3)" and so on if that name is
/// taken.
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
