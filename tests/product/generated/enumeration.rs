//! The designs of a generated problem, made from its keys and not by the search.

use itertools::Itertools;
use orbitmix::{Design, Problem};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::problem::{Generated, has_any};

/// Past so many mixes of one entry, or of all, a sample is taken.
const MOST_MIXES: usize = 3000;

/// One thing that can be bought: its name in a mix, and its satellites.
pub type Group = (String, u32);
pub type Mix = Vec<Group>;

fn whole(value: &Value) -> Option<u32> {
    value.as_u64().map(|count| count as u32)
}

/// The patterns that a search may try, as their names end, with their satellites. Streets are at
/// two of their spacings.
fn patterns(search: &Value, are_streets: bool) -> Vec<Group> {
    let limit = |key: &str, usual: u32| whole(&search[key]).unwrap_or(usual);
    let most = limit("max_satellites", 0);
    let sizes = itertools::iproduct!(
        1..=limit("max_planes", most),
        limit("min_per_plane", 1)..=limit("max_per_plane", most)
    );
    let names = |(planes, per_plane): (u32, u32)| {
        let stars: &[&str] =
            if search["star"] == true && planes > 1 { &["", "@star"] } else { &[""] };
        let ends = match (are_streets, planes) {
            (false, _) => itertools::iproduct!(0..planes, stars)
                .map(|(shift, star)| format!("{shift}{star}"))
                .collect(),
            (true, 2..=4) => [1, 9].map(|more| format!("{}@streets", 180 / planes + more)).to_vec(),
            (true, _) => Vec::new(),
        };
        ends.into_iter()
            .map(move |end| (format!("@{}/{planes}/{end}", planes * per_plane), planes * per_plane))
    };
    sizes.filter(|(planes, per_plane)| planes * per_plane <= most).flat_map(names).collect()
}

/// The planes of an entry's fixed group, and the satellites in each.
fn planes(entry: &Value, candidate: &str) -> (u32, u32) {
    if let Some(pattern) = entry["walker"].as_str().or(entry["walker"]["pattern"].as_str()) {
        let (total, planes, _) =
            pattern.split('/').map(|part| part.parse::<u32>().unwrap()).collect_tuple().unwrap();
        return (planes, total / planes);
    }
    let count = |own: &str, of_streets: &str| {
        whole(&entry[own]).or(whole(&entry["streets"][of_streets])).unwrap_or(1)
    };
    let named =
        candidate.strip_suffix("perplane").and_then(|rest| rest.rsplit('@').next()?.parse().ok());
    (count("planes_per_group", "planes"), named.unwrap_or(count("per_plane", "per_plane")))
}

/// One group of each candidate, and with vehicles every larger load of whole groups.
fn groups(generated: &Generated, entry: &Value, candidates: &[String]) -> Vec<Group> {
    let own = candidates.iter().filter(|name| entry["name"] == name.split('@').next().unwrap());
    if let Some((kind, search)) = ["walker", "streets"]
        .map(|kind| (kind, &entry[kind]))
        .into_iter()
        .find(|each| has_any(each.1, &["max_satellites"]))
    {
        let named = itertools::iproduct!(own, patterns(search, kind == "streets"));
        return named
            .map(|(name, (end, satellites))| (format!("{name}{end}"), satellites))
            .collect();
    }

    let spares = &entry["spares_per_plane"];
    let spares = whole(spares).or(whole(&spares["from"])).unwrap_or(0)
        ..=whole(spares).or(whole(&spares["to"])).unwrap_or(0);
    let load = generated
        .tables("vehicle")
        .iter()
        .filter_map(|vehicle| whole(&vehicle["max_satellites"]))
        .max()
        .unwrap_or(0);
    let of_candidate = |name: &String| {
        let (planes, per_plane) = planes(entry, name);
        let sizes = spares.clone().map(move |spares| planes * (per_plane + spares));
        let loads = sizes.flat_map(|size| (size..=load.max(size)).step_by(size as usize));
        loads.map(|satellites| (name.clone(), satellites)).collect_vec()
    };
    own.flat_map(of_candidate).collect()
}

/// The mixes of an entry's groups that keep to its limits.
fn mixes_of(entry: &Value, groups: &[Group], rng: &mut ChaCha8Rng) -> Vec<Mix> {
    let count = whole(&entry["count"]);
    let allowed =
        count.or(whole(&entry["min"])).unwrap_or(0)..=count.or(whole(&entry["max"])).unwrap();
    let satellites = |mix: &[usize]| mix.iter().map(|&group| groups[group].1).sum::<u32>();
    let (mut all, mut longest) = (Vec::new(), vec![Vec::new()]);
    while !longest.is_empty() {
        let longer = longest.iter().flat_map(|mix: &Vec<usize>| {
            (mix.last().copied().unwrap_or(0)..groups.len())
                .map(move |group| [&mix[..], &[group]].concat())
        });
        let longer = longer.filter(|mix| satellites(mix) <= *allowed.end()).collect_vec();
        all.append(&mut longest);
        longest = longer.sample(rng, MOST_MIXES).cloned().collect();
    }
    let kept = all.into_iter().filter(|mix| allowed.contains(&satellites(mix)));
    kept.map(|mix| mix.into_iter().map(|group| groups[group].clone()).collect()).collect()
}

/// The names of the candidates, which do not depend on the services.
fn candidates(generated: &Generated) -> Vec<String> {
    let keys = json!({
        "earth": generated.keys["earth"],
        "orbit": generated.keys["orbit"],
        "stations": { "a": { "lat": 0, "lon": 0 } },
        "service": [{ "stations": "a", "availability": 0.5 }],
    });
    let problem = Problem::from_toml(&toml::to_string(&keys).unwrap()).unwrap();
    orbitmix::visibility(&problem).unwrap().into_iter().map(|row| row.orbit).collect()
}

/// Every design without optimised satellites, each with its cost on the cheapest launches, cheapest
/// first.
pub fn every_mix(generated: &Generated, rng: &mut ChaCha8Rng) -> Vec<(Mix, f64)> {
    // Costs do not depend on the services, so they are worked out with the simplest.
    let mut priced = generated.clone();
    priced.keys["service"] = json!([{ "stations": "a", "availability": 0.5 }]);
    priced.keys["stations"]["a"] = json!({ "lat": 0, "lon": 0 });
    let case = priced.case();
    let problem = Problem::load(case.path("problem.toml")).unwrap();
    let candidates = candidates(generated);
    let mut mixes = vec![(Mix::new(), 0.0)];
    for entry in generated.tables("orbit").iter().filter(|entry| entry["phasing"] != "optimized") {
        let cost = |group: &Group| {
            orbitmix::evaluate(&problem, &Design::from_mix([group.clone()])).ok()?.cost
        };
        let groups = groups(generated, entry, &candidates);
        let groups = groups.sample(rng, MOST_MIXES / 30).cloned().collect_vec();
        let costs: Vec<(Group, f64)> =
            groups.into_iter().filter_map(|group| Some((group.clone(), cost(&group)?))).collect();
        let cost_of = |group: &Group| costs.iter().find(|known| known.0 == *group).unwrap().1;
        let own = mixes_of(entry, &costs.iter().map(|each| each.0.clone()).collect_vec(), rng);
        let own = own
            .sample(rng, MOST_MIXES)
            .map(|mix| (mix, mix.iter().map(cost_of).sum::<f64>()))
            .collect_vec();
        let pairs = (0..mixes.len() * own.len()).collect_vec();
        let joined = |&pair: &usize| {
            let ((first, first_cost), (second, second_cost)) =
                (&mixes[pair / own.len()], own[pair % own.len()]);
            ([&first[..], second].concat(), first_cost + second_cost)
        };
        mixes = pairs.sample(rng, MOST_MIXES).map(joined).collect();
    }
    mixes.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    mixes
}

/// Whether a report's scope takes in a mix. It may name shells that were tried only alone.
pub fn is_in_scope(mix: &[Group], scope: &str) -> bool {
    let has_streets = mix.iter().any(|(name, _)| name.ends_with("@streets"));
    let has_searched_delta = mix.iter().any(|(name, _)| {
        !name.ends_with("@streets")
            && name.matches('@').count() > 2
            && name
                .rsplit('@')
                .take(2)
                .any(|part| part.matches('/').count() == 2 || part == "single")
    });
    let are_deltas_alone =
        scope.matches("single Walker").count() > scope.matches("mixes of those").count();
    let must_be_alone = has_streets || has_searched_delta && are_deltas_alone;
    !(has_streets && scope.contains("streets of coverage of") && !scope.contains("single streets")
        || must_be_alone && mix.len() > 1)
}

/// Of some mixes, those that no other contains. A further satellite never harms a service, so if
/// none of these holds, none of the rest does.
pub fn largest<'m>(mixes: &[&'m Mix]) -> Vec<&'m Mix> {
    let parts = mixes.iter().flat_map(|mix| {
        (0..mix.len()).map(|left_out| [&mix[..left_out], &mix[left_out + 1..]].concat())
    });
    let parts: std::collections::HashSet<Mix> = parts.collect();
    mixes.iter().copied().filter(|mix| !parts.contains(*mix)).collect()
}

/// A mix as a saved plan. Each group goes up whole, at the start or a year later.
pub fn as_plan(generated: &Generated, mix: &[Group], rng: &mut ChaCha8Rng) -> Value {
    let group = |(orbit, satellites): &Group| {
        let has_one_year = generated.keys["mission"]["duration"] == "1 yr";
        let year = if has_one_year || rng.random_bool(0.6) { 2030 } else { 2031 };
        json!({ "orbit": orbit, "satellites": satellites, "date": format!("{year}-01-01") })
    };
    json!({ "format": 1, "plan": true, "group": mix.iter().map(group).collect_vec() })
}
