//! Drift and dispersal.

use crate::support::*;

#[test]
fn a_repair_goes_where_the_flown_service_is_worst() {
    let report = Case::new(
        "stations = { a = { lat = 40, lon = -100 } }
         service = [{ stations = ['a'], availability = 0.99 }]
         orbit = [{ name = 'w', altitude = '10000 km', inclination = 55, walker = '9/3/1', count = 9 }]
         injection = { inclination_error = 2 }
         mission = { start = 2030-01-01, duration = '8 yr' }",
    )
    .json("drift --trials 1");
    let years =
        list(&report["services"][0]["years"]).iter().map(|year| number(&year["availability"]));
    let worst_year = years.fold(1.0, f64::min);
    assert!(
        number(&report["repair"]["services"][0]["bunched"]) <= worst_year + 1e-3,
        "{}",
        report["repair"]
    );
}

#[test]
fn injection_errors_set_planes_drifting_at_the_j2_rate() {
    let problem = [
        PAPER,
        &orbit("o", 90, "walker = '12/3/1'"),
        &link("Maine-London", 0.9, ""),
        "[mission]\nduration = '1 yr'\n[injection]\ninclination_error = 5",
    ]
    .concat();
    for plane in
        list(&Case::new(problem).json("drift --mix o=12 --trials 2 --inclination 90")["planes"])
    {
        let tilt_deg = number(&plane["inclination_deg"]);
        assert!(tilt_deg != 90.0 && (tilt_deg - 90.0).abs() <= 5.0);
        assert_near(
            &plane["node_deg_per_year"],
            -94.2 * tilt_deg.to_radians().cos() / 28f64.to_radians().cos(),
            0.05,
        );
    }
}

#[test]
fn a_push_of_one_metre_a_second_moves_a_satellite_round_at_three_times_that() {
    let plane = "[[plane]]\naltitude = '6000 nmi'\ninclination = 90\nnode = 0\nseparation_speeds = ['0 m/s', '1 m/s']\n[mission]\nstart = 2030-01-01\nduration = '1 yr'";
    let report = Case::new([PAPER, &link("Pole", 0.5, ""), plane].concat()).json("disperse");
    // Two satellites are as spread as random ones once they are a quarter of a turn apart.
    assert_near(
        &report["given"]["planes"][0]["spread_after_s"],
        std::f64::consts::FRAC_PI_2 * 17_483e3 / 3.0,
        86_400.0,
    );
    assert_near(&report["given"]["services"][0]["availability"], 0.54, 0.06);
}

#[test]
fn the_dispersal_search_beats_what_it_is_given() {
    let report = Case::shipped("dispersal").json("disperse --search");
    let (given, searched) = (&report["given"], &report["searched"]);
    assert!(number(&searched["bunching"]) < number(&given["bunching"]));
    assert!(
        number(&searched["services"][0]["availability"])
            > number(&given["services"][0]["availability"])
    );
    assert!(
        list(&searched["planes"])
            .iter()
            .all(|plane| number(&plane["spread_after_s"]) <= 183.0 * 86_400.0)
    );
}

#[test]
fn the_time_of_a_repair_counts_from_the_missions_start() {
    let plane = "[[plane]]\nname = 'p'\naltitude = '6000 nmi'\ninclination = 80\nnode = 0\nsatellites = 6\nlaunched = 2032-01-01";
    let mission = "\n[mission]\nstart = 2030-01-01\nduration = '4 yr'";
    let case = Case::new([PAPER, &link("Maine-London", 0.9, ""), plane, mission].concat());
    let report = case.json("drift --at 1096d --trials 5 --inclination 80");
    assert_eq!(report["repair"]["date"], "2033-01-01");
    let worst = |key: &str| number(&report["services"][0][key]["availability"]);
    assert!(worst("worst_ten_days_of_any_trial") < worst("worst_ten_days"));
    case.fails("drift --at 1yr", 2, &["2032-01-01"]);
    case.fails("drift --at 5yr", 2, &["past the end"]);
}
