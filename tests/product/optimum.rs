//! The optimiser against enumeration, and the ways in which a solver can mislead.

use itertools::Itertools;
use rand::RngExt;

use crate::support::*;

const LINKS: [&str; 5] =
    ["Maine-London", "Miami-Rio", "Seattle-Hawaii", "London-Johannesburg", "Maine"];
const MOST_PATHS: usize = 3;

struct Class {
    keys: String,
    size: u32,
    cost: f64,
    groups: std::ops::RangeInclusive<u32>,
    /// For each link, the chance that one group gives 0, 1 and 2 satellites.
    shares: Vec<[f64; MOST_PATHS]>,
}

struct Need {
    link: usize,
    availability: f64,
    paths: usize,
    is_equal: bool,
}

impl Class {
    fn random(rng: &mut impl RngExt, index: usize, grouped: bool) -> Self {
        let groups = [
            ("", 1),
            ("per_plane = 4", 4),
            ("per_plane = 5\nphasing = 'even'", 5),
            ("per_plane = 2\nplanes_per_group = 3", 6),
            ("walker = '6/3/1'", 6),
            ("walker = '8/2/0'", 8),
        ];
        let (grouping, size) = groups[if grouped { rng.random_range(0..groups.len()) } else { 0 }];
        let keys = format!(
            "[[orbit]]\nname = 'o{index}'\naltitude = '{} km'\ninclination = {}\n{grouping}\n",
            rng.random_range(9000..20_000),
            rng.random_range(0..=90)
        );
        let probes = LINKS
            .iter()
            .cartesian_product(1..=MOST_PATHS)
            .map(|(name, paths)| link(name, 0.5, &format!("paths = {paths}")))
            .join("");
        let report = Case::new([PAPER, &keys, &probes].concat())
            .json(&format!("evaluate --mix o{index}={size}"));
        let at_least = |link: usize, count: usize| {
            if count == 0 { 1.0 } else { number(predicted(&report, link * MOST_PATHS + count - 1)) }
        };
        let shares = (0..LINKS.len())
            .map(|link| {
                std::array::from_fn(|count| at_least(link, count) - at_least(link, count + 1))
            })
            .collect();
        let groups =
            if rng.random_bool(0.2) { 1 } else { 0 }
                ..=(if rng.random_bool(0.3) { 12 } else { 44 }) / size;
        Self {
            keys,
            size,
            cost: if rng.random_bool(0.5) {
                1.0
            } else {
                f64::from(rng.random_range(80..150)) / 100.0
            },
            groups,
            shares,
        }
    }

    fn text(&self) -> String {
        format!(
            "{}cost = {}\nmin = {}\nmax = {}\n",
            self.keys,
            self.cost,
            self.groups.start() * self.size,
            self.groups.end() * self.size
        )
    }
}

/// The cost and the worst margin of a design, by the paper's equations 4 to 6.
fn enumerate(classes: &[Class], needs: &[Need]) -> Vec<(f64, f64)> {
    let convolve = |a: [f64; MOST_PATHS], b: [f64; MOST_PATHS]| {
        std::array::from_fn(|k| (0..=k).map(|i| a[i] * b[k - i]).sum())
    };
    let powers = |class: &Class, link: usize| {
        std::iter::successors(Some([1.0, 0.0, 0.0]), |power| {
            Some(convolve(*power, class.shares[link]))
        })
        .take(45)
        .collect_vec()
    };
    let powers = needs
        .iter()
        .map(|need| classes.iter().map(|class| powers(class, need.link)).collect_vec())
        .collect_vec();
    let judge = |groups: Vec<u32>| {
        let margins = needs.iter().zip(&powers).map(|(need, powers)| {
            let shares =
                powers.iter().zip(&groups).fold([1.0, 0.0, 0.0], |sum, (powers, &count)| {
                    convolve(sum, powers[count as usize])
                });
            let outage: f64 = (0..need.paths)
                .map(|k| {
                    shares[k]
                        * if need.is_equal {
                            (need.paths - k) as f64 / need.paths as f64
                        } else {
                            1.0
                        }
                })
                .sum();
            outage.ln() / (1.0 - need.availability).ln() - 1.0
        });
        (
            classes
                .iter()
                .zip(&groups)
                .map(|(class, &count)| class.cost * f64::from(count * class.size))
                .sum(),
            margins.fold(f64::INFINITY, f64::min),
        )
    };
    classes.iter().map(|class| class.groups.clone()).multi_cartesian_product().map(judge).collect()
}

fn worst_margin(report: &serde_json::Value) -> f64 {
    list(&report["services"])
        .iter()
        .filter_map(|service| service["margin"].as_f64())
        .fold(f64::INFINITY, f64::min)
}

fn problem_text(classes: &[Class], needs: &[Need]) -> String {
    let service = |need: &Need| {
        link(
            LINKS[need.link],
            need.availability,
            &format!(
                "paths = {}\npath_sharing = '{}'",
                need.paths,
                if need.is_equal { "equal" } else { "ordered" }
            ),
        )
    };
    [PAPER.to_owned(), classes.iter().map(Class::text).join(""), needs.iter().map(service).join("")]
        .concat()
}

fn agrees_with_enumeration(seed: u64, most_paths: usize, grouped: bool) {
    let (mut rng, mut solved) = (rng(seed), 0);
    for round in 0..14 {
        let classes = (0..3).map(|index| Class::random(&mut rng, index, grouped)).collect_vec();
        let need = |_| Need {
            link: rng.random_range(0..LINKS.len()),
            availability: [0.8, 0.9, 0.97, 0.99][rng.random_range(0..4)],
            paths: rng.random_range(1..=most_paths),
            is_equal: rng.random_bool(0.5),
        };
        let needs = (0..3).map(need).collect_vec();
        let problem = problem_text(&classes, &needs);
        let (case, designs) = (Case::new(&problem), enumerate(&classes, &needs));
        let best_margin = |budget: f64| {
            designs
                .iter()
                .filter(|(cost, _)| *cost <= budget + 1e-9)
                .map(|(_, margin)| *margin)
                .fold(f64::MIN, f64::max)
        };
        let Some(cheapest) = designs
            .iter()
            .filter(|(_, margin)| *margin >= 0.0)
            .map(|(cost, _)| *cost)
            .reduce(f64::min)
        else {
            assert_eq!(
                case.fails("optimize --no-simulate", 3, &["cannot be met"])["status"],
                "infeasible",
                "{problem}"
            );
            continue;
        };
        let report = case.json("optimize --no-simulate");
        assert_eq!(report["status"], "optimal", "{problem}");
        assert!(
            (number(&report["cost"]) - cheapest).abs() < 1e-9,
            "{} against {cheapest}:\n{problem}",
            report["cost"]
        );
        assert!(
            (worst_margin(&report).min(20.0) - best_margin(cheapest).min(20.0)).abs() < 1e-4,
            "the tie is broken badly:\n{problem}"
        );
        if round % 3 == 0 {
            let budget = (cheapest * 0.9).round();
            let report =
                case.json(&format!("optimize --no-simulate --objective cost --budget {budget}"));
            assert!(
                (worst_margin(&report) - best_margin(budget)).abs() < 1e-4,
                "within {budget}:\n{problem}"
            );
        }
        solved += 1;
    }
    assert!(solved >= 8);
}

#[test]
fn one_path_from_single_satellites() {
    agrees_with_enumeration(11, 1, false);
}

#[test]
fn several_paths_from_single_satellites() {
    agrees_with_enumeration(12, MOST_PATHS, false);
}

#[test]
fn several_paths_from_groups() {
    agrees_with_enumeration(13, MOST_PATHS, true);
}

/// At a pole, p has a closed form.
fn pole_p() -> f64 {
    let mask = 7.5f64.to_radians();
    ((6371.0 / 17_483.0 * mask.cos()).acos() - mask) / std::f64::consts::PI
}

#[test]
fn a_row_missed_inside_the_solvers_tolerance_is_still_missed() {
    for (factor, satellites) in [(1.0 - 1e-7, 13), (1.0 - 1e-10, 13), (1.0 + 1e-10, 12)] {
        let problem = [
            PAPER,
            &orbit("polar", 90, ""),
            &link("Pole", 1.0 - (1.0 - pole_p()).powi(12) * factor, ""),
        ]
        .concat();
        let report = Case::new(problem).json("optimize --no-simulate");
        assert_eq!(
            (&report["satellites"], &report["status"]),
            (&satellites.into(), &"optimal".into()),
            "{factor}"
        );
    }
}

#[test]
fn a_class_that_is_barely_or_never_in_view_gives_the_right_answer() {
    // This orbit reaches a hair's breadth into the pole's view.
    let grazing = format!(
        "[[orbit]]\nname = 'grazing'\naltitude = '6000 nmi'\ninclination = {}\n",
        90.0 - 180.0 * pole_p() + 1e-13
    );
    let useless = [PAPER, &grazing, &orbit("equatorial", 0, ""), &link("Pole", 0.99, "")].concat();
    let p = number(&Case::new(&useless).json("visibility")["visibility"][0]["p"]);
    assert!(p > 0.0 && p < 1e-7, "{p}");
    Case::new(&useless).fails("optimize", 3, &["Pole", "limit of 1000000"]);
    let expected = (0.01f64.ln() / (1.0 - pole_p()).ln()).ceil();
    assert_near(
        &Case::new(useless + &orbit("polar", 90, "")).json("optimize --no-simulate")["satellites"],
        expected,
        0.0,
    );
}

fn hard_problem() -> Case {
    let classes = (0..40).map(|k| {
        format!(
            "[[orbit]]\nname = 'o{k}'\naltitude = '{} km'\ninclination = {}\ncost = {}\n",
            7000 + 211 * k,
            37 * k % 91,
            1.0 + 0.0137 * f64::from(k)
        )
    });
    Case::new([PAPER.to_owned(), classes.collect(), five_links(0.9999)].concat())
}

#[test]
fn a_stop_at_the_gap_is_not_called_optimal() {
    let report =
        hard_problem().fails("optimize --no-simulate --gap 0.5", 0, &["not proved best", "--gap"]);
    assert_eq!((&report["status"], &report["stopped"]), (&"feasible".into(), &"gap".into()));
    assert!(
        number(&report["bound"]) < number(&report["cost"])
            && number(&report["cost"]) <= 2.0 * number(&report["bound"])
    );
    assert!(list(&report["services"]).iter().all(|service| service["verdict"] == "met"));
}

#[test]
fn a_time_limit_near_zero_gives_no_invented_design() {
    let report = hard_problem().fails("optimize --time-limit 0s", 1, &["time limit"]);
    assert_eq!(
        (&report["status"], &report["satellites"]),
        (&"unsolved".into(), &serde_json::Value::Null)
    );
}

#[test]
fn an_infeasible_problem_names_its_conflict_and_the_best_reach() {
    let problem = [
        PAPER,
        &orbit("polar", 90, "max = 10"),
        &orbit("flat", 0, "max = 99"),
        &link("Miami-Rio", 0.9, ""),
        &link("Pole", 0.999, ""),
    ]
    .concat();
    let report = Case::new(problem).fails("optimize", 3, &["Pole", "max = 10 of polar"]);
    let conflict = &report["conflicts"][0];
    assert_eq!((list(&conflict["services"]).len(), list(&conflict["limits"]).len()), (1, 1));
    assert_near(
        &conflict["services"][0]["best_availability"],
        1.0 - (1.0 - pole_p()).powi(10),
        1e-9,
    );
}

#[test]
fn every_hopeless_service_is_named() {
    let problem = [
        PAPER,
        &orbit("flat", 0, ""),
        &link("Pole", 0.9, ""),
        &link("Miami-Rio", 0.9, ""),
        &link("Rio-Tokyo", 0.9, ""),
    ]
    .concat();
    Case::new(problem).fails("optimize", 3, &["Pole at 90%", "Rio-Tokyo at 90%"]);
    Case::new(atlantic(1.0, "")).fails("optimize", 3, &["Maine-London", "continuous coverage"]);
}

#[test]
fn costs_and_bounds_give_the_enumerated_optimum_in_any_unit() {
    for unit in [1e-6, 1.0, 1e9] {
        let cost = |cost: f64| format!("cost = {}\n", cost * unit);
        let orbits = [
            orbit("polar", 90, &(cost(1.3) + "min = 30")),
            orbit("inclined", 28, &cost(1.0)),
            orbit("equatorial", 0, &(cost(1.1) + "max = 6")),
        ];
        assert_near(
            &Case::new([PAPER, &orbits.concat(), &five_links(0.995)].concat())
                .json("optimize --no-simulate")["cost"],
            68.6 * unit,
            1e-9 * unit,
        );
    }
}

#[test]
fn a_range_of_altitudes_gives_what_separate_entries_give() {
    let entry = |name: &str, altitude: &str| {
        format!("[[orbit]]\nname = '{name}'\naltitude = {altitude}\ninclination = [20, 80]\n")
    };
    let separate = ["'7000 km'", "'9000 km'", "'11000 km'"]
        .iter()
        .enumerate()
        .map(|(k, altitude)| entry(&format!("o{k}"), altitude))
        .join("");
    let [together, apart] =
        [entry("o", "{ from = '7000 km', to = '11000 km', step = '2000 km' }"), separate].map(
            |orbits| {
                Case::new([PAPER, &orbits, &five_links(0.99)].concat())
                    .json("optimize --no-simulate")
            },
        );
    assert_eq!(together["satellites"], apart["satellites"]);
    assert!((worst_margin(&together) - worst_margin(&apart)).abs() < 1e-4);
}

#[test]
fn a_budget_that_leaves_a_service_with_nothing_names_that_service() {
    let services = [link("Miami", 0.9, ""), link("Maine-London", 0.9, "paths = 3")].concat();
    let case = Case::new([PAPER, &orbit("polar", 90, ""), &services].concat());
    let report = case.fails("optimize --budget 2", 3, &["--budget"]);
    let names: Vec<_> =
        list(&report["conflicts"][0]["services"]).iter().map(|each| &each["name"]).collect();
    assert_eq!(names, ["Maine-London"]);
}

#[test]
fn a_tie_among_many_like_orbits_is_broken_nearly_as_well_as_a_proof_would() {
    let mut rng = rng(14);
    let mut problem = "earth = 'sphere'\n[[orbit]]\nname = 'o'\naltitude = '12000 km'\n".to_owned()
        + "inclination = { from = 0, to = 90, step = 5 }\n[stations]\n";
    for k in 0..300 {
        let (lat, turn_rad) =
            (rng.random_range(-50.0..50.0f64), rng.random_range(0.0..std::f64::consts::TAU));
        let (far_lat, far_lon) = (lat + 30.0 * turn_rad.sin(), 45.0 * turn_rad.cos());
        problem += &format!(
            "a{k} = {{ lat = {lat}, lon = 0 }}\nb{k} = {{ lat = {far_lat}, lon = {far_lon} }}\n"
        );
    }
    problem.extend((0..300).map(|k| link(&format!("a{k}-b{k}"), 0.999, "")));
    let case = Case::new(problem);
    let swapped = case.json("optimize --no-simulate");
    let proved = case.json(&format!("optimize --no-simulate --budget {}", swapped["satellites"]));
    assert_eq!(
        (&swapped["best_margin_proved"], &proved["status"]),
        (&false.into(), &"optimal".into())
    );
    assert_near(&worst_margin(&swapped).into(), worst_margin(&proved), 5e-4);
}

fn over_the_equator(orbit_keys: &str, service_keys: &str) -> Case {
    Case::new(format!(
        "earth = 'sphere'\nstations = {{ a = {{ lat = 0, lon = 0 }} }}\n[[service]]\nstations = ['a']\n{service_keys}
         [[orbit]]\nname = 'e'\ninclination = 0\n{orbit_keys}"
    ))
}

/// Each satellite covers 108.5° of the ring. Three pairs give two paths 90.4% of the time, and an
/// even ring of six 80.8%.
#[test]
fn a_search_over_the_equator_stacks_satellites_for_several_paths() {
    let report = over_the_equator(
        "altitude = '8062 km'\nwalker = { max_satellites = 12 }",
        "paths = 2\navailability = 0.89",
    )
    .json("optimize --no-simulate");
    assert_eq!((number(&report["satellites"]), &report["status"]), (6.0, &"optimal".into()));
    assert_near(
        predicted(&report, 0),
        3.0 * ((6371.0 / 14_433.0 * 10f64.to_radians().cos()).acos().to_degrees() - 10.0) / 180.0,
        1e-4,
    );
}

/// By brute force on Kepler's equation, 4/4/1 keeps a satellite above 10.5° within 5° of the
/// equator.
#[test]
fn a_search_over_the_equator_points_apogees_different_ways() {
    let ellipse = "perigee = '1000 km'\napogee = '20000 km'\narg_of_perigee = 0\nwalker = { max_satellites = 8 }";
    assert!(
        number(
            &over_the_equator(ellipse, "availability = 1").json("optimize --no-simulate")["satellites"]
        ) <= 4.0
    );
}

#[test]
fn a_search_for_several_paths_beats_every_pattern_on_its_own() {
    let case = Case::new(
        "stations = { a = { lat = 37, lon = 0 }, b = { lat = 5, lon = 25 } }
         service = [{ stations = ['a', 'b'], availability = 0.9, paths = 2 }]
         orbit = [{ name = 's', altitude = '8000 km', inclination = [80, 90], walker = { max_satellites = 9, star = true } }]",
    );
    assert_eq!(
        case.json("evaluate --mix s@8000km@90@8/2/0@star=32")["services"][0]["verdict"],
        "met"
    );
    let report = case.json("optimize --no-simulate --gap 25%");
    assert!(number(&report["satellites"]) <= 32.0 && number(&report["gap"]) <= 0.25, "{report}");
}

#[test]
fn a_service_that_cannot_be_unbroken_is_told_what_stands_in_the_way() {
    let search = "walker = { max_satellites = 2 }";
    let cases = [
        (format!("altitude = '8000 km'\n{search}"), "max_satellites of e"),
        ("altitude = '8000 km'".to_owned(), "geostationary slot"),
        (
            format!(
                "altitude = '8000 km'\n{search}\n[satellite]\nmean_life = '9 yr'\n[mission]\nduration = '1 yr'"
            ),
            "mean_life",
        ),
    ];
    for (orbit_keys, cause) in cases {
        over_the_equator(&orbit_keys, "availability = 1").fails("optimize", 3, &[cause]);
    }
    Case::new([PAPER, &link("Pole", 1.0, ""), "[[orbit]]\nname = 'geo'\nlongitude = 0"].concat())
        .fails("optimize", 3, &["can ever serve it"]);
}

#[test]
fn the_best_reach_on_a_mean_outage_is_the_shortest_that_enumeration_finds() {
    let orbits = "[[orbit]]\nname = 'slow'\naltitude = '25000 km'\ninclination = 90\n[[orbit]]\nname = 'fast'\naltitude = '4000 km'\ninclination = 90\n";
    let case =
        Case::new([PAPER, orbits, &link("Maine", 0.5, "max_mean_outage = '1 min'")].concat());
    let mean_outage_s = |slow: u32| {
        let report = case.json(&format!("evaluate --mix slow={slow},fast={}", 5 - slow));
        number(&report["services"][0]["predicted"]["mean_outage_s"])
    };
    let shortest_s = (0..=5).map(mean_outage_s).fold(f64::INFINITY, f64::min);
    let report = case.fails("optimize --budget 5", 3, &["best that can be reached"]);
    assert_near(
        &report["conflicts"][0]["services"][0]["best_mean_outage_s"],
        shortest_s,
        1e-3 * shortest_s,
    );
}

#[test]
fn a_note_is_not_mistaken_for_the_reason_of_an_infeasible_problem() {
    let case = Case::new(
        [PAPER, &orbit("polar", 90, "max = 3"), &link("Maine", 0.99, "from = 2031-01-01")].concat(),
    );
    case.fails("optimize", 3, &["note: only `plan`", "infeasible: Maine at 99%"]);
}

#[test]
fn prices_that_lie_far_apart_give_the_optimum_or_are_blamed() {
    // The link needs 18 of these satellites, and only two are cheap.
    let case = |dear: f64| {
        let offers = [
            ("cheap", "max = 2".to_owned()),
            ("dear", format!("cost = {dear}")),
            ("dearer", format!("cost = {}", 1.4 * dear)),
        ];
        Case::new(
            [
                PAPER,
                &offers.map(|(name, keys)| orbit(name, 90, &keys)).concat(),
                &link("Maine-London", 0.99, ""),
            ]
            .concat(),
        )
    };
    for dear in [1e4, 3e8, 1e10, 5e12, 5e14] {
        let report = case(dear).json("optimize --no-simulate");
        assert_eq!(report["satellites"], 18, "{dear}");
        assert_near(&report["cost"], 16.0 * dear + 2.0, 1e-12 * dear);
    }
}
