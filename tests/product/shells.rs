//! Large Walker searches, streets of coverage, and proofs for planes that are typed in.

use crate::support::*;

/// The whole sphere without a break, from orbits whose caps have this half angle at a mask of zero.
fn world(cap_deg: f64, keys: &str) -> Case {
    let altitude_km = 6371.0 / cap_deg.to_radians().cos() - 6371.0;
    let service = "[[service]]\nregion = { lat = [-90, 90], spacing = 10 }\navailability = 1\n";
    Case::new(format!(
        "earth = 'sphere'\nmin_elevation = 0\n[[orbit]]\nname = 'o'\naltitude = '{altitude_km} km'\n{keys}\n{service}"
    ))
}

/// By (p − 1)(θ + c) + 2c = 180° with cos c = cos θ / cos(180° / s), five planes of nine need a cap
/// of 24.181°.
#[test]
fn streets_need_the_cap_of_their_closed_form() {
    let search =
        "inclination = 90\nstreets = { max_satellites = 45, max_planes = 5, min_per_plane = 8 }";
    let report = world(24.25, search).json("optimize --no-simulate");
    let mix = &report["mix"][0];
    assert!(
        report["status"] == "optimal"
            && mix["planes_per_group"] == 5
            && mix["per_plane"] == 9
            && mix["phasing"] == "streets"
    );
    let half_width_deg =
        (24.25f64.to_radians().cos() / 20f64.to_radians().cos()).acos().to_degrees();
    assert!(
        ((180.0 - 2.0 * half_width_deg) / 4.0..=24.25 + half_width_deg)
            .contains(&number(&mix["spacing_deg"]))
    );
    world(24.1, search).fails("optimize", 3, &["any one shell"]);
}

#[test]
fn given_streets_fly_as_predicted_and_are_saved() {
    let case = world(
        20.0,
        "inclination = 86\ncount = 24\nstreets = { planes = 4, per_plane = 6, spacing = 47.3 }",
    );
    let report = case.json("simulate --trials 40 --duration 2d --save design.toml");
    assert_near(simulated(&report, 0), number(predicted(&report, 0)), 2e-3);
    assert_eq!(case.json("evaluate --design design.toml")["mix"], report["mix"]);
    world(20.0, "inclination = 86\nstreets = { planes = 6, per_plane = 6, spacing = 37 }").fails(
        "optimize",
        2,
        &["do not fit", "36°"],
    );
}

/// Iridium's layout is known to hold a mask of 8.1°.
#[test]
fn iridium_can_be_typed_in_and_proved() {
    let with = |mask_deg: f64| {
        let plane = |plane: u32| {
            let phases: Vec<f64> = (0..11)
                .map(|slot| (f64::from(slot) + f64::from(plane % 2) / 2.0) * 360.0 / 11.0)
                .collect();
            format!(
                "[[plane]]\naltitude = '780 km'\ninclination = 86.4\nnode = {}\nphases = {phases:?}\n",
                31.6 * f64::from(plane)
            )
        };
        let service = "[[service]]\nregion = { lat = [-10, 10], spacing = 10 }\navailability = 1\n";
        let head =
            format!("earth = 'sphere'\nmin_elevation = {mask_deg}\nsimulation.duration = '1 d'\n");
        Case::new(head + &(0..6).map(plane).collect::<String>() + service).json("evaluate")["services"][0]["verdict"]
            .clone()
    };
    assert_eq!([7.9, 8.5].map(with), ["met", "missed"]);
}

/// A ring over the equator covers a site there if its caps, 2θ wide, go round; 360 / 1.8 = 200.
#[test]
fn a_search_of_thousands_finds_a_large_shell_within_its_limits_on_planes() {
    let with = |limits: &str| {
        let orbit = format!(
            "[[orbit]]\nname = 'o'\naltitude = '500 km'\ninclination = 0\nwalker = {{ max_satellites = 5000{limits} }}\n"
        );
        let swath_km = 1.801f64.to_radians() * 6371.0;
        let service =
            format!("[[service]]\nstations = ['s']\nswath = '{swath_km} km'\navailability = 1\n");
        Case::new(format!(
            "earth = 'sphere'\nstations.s = {{ lat = 0, lon = 0 }}\n{orbit}{service}"
        ))
        .json("optimize --no-simulate")
    };
    let (free, limited) = (with(""), with(", max_planes = 3, max_per_plane = 90"));
    assert!(free["status"] == "optimal" && free["mix"][0]["walker"] == "200/1/0");
    assert!(free["scope"].as_str().unwrap().contains("mixes of those of up to 150"));
    assert!(limited["satellites"] == 201 && limited["mix"][0]["planes_per_group"] == 3);
}

#[test]
fn of_shells_that_tie_the_one_with_fewest_planes_is_taken() {
    let case = world(
        75.0,
        "inclination = [45, 55]\nwalker = { max_satellites = 12, min_per_plane = 2 }\ncount = 12",
    );
    let best = case.json("optimize --no-simulate");
    for (tilt, planes) in
        [45, 55].into_iter().flat_map(|tilt| [1, 2, 3, 4, 6].map(|planes| (tilt, planes)))
    {
        let stem = best["mix"][0]["orbit"].as_str().unwrap().split('@').nth(1).unwrap();
        let holds = |shift: u32| {
            case.json(&format!("evaluate --mix o@{stem}@{tilt}@12/{planes}/{shift}=12"))["services"]
                [0]["verdict"]
                == "met"
        };
        assert!(
            f64::from(planes) >= number(&best["mix"][0]["planes_per_group"])
                || !(0..planes).any(holds),
            "{planes}"
        );
    }
}
