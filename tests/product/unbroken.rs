//! Proofs that a service is never out, with skylines and drifting perigees.

use crate::support::*;

fn at_45_north(site_keys: &str, orbit_keys: &str, service_keys: &str) -> Case {
    Case::new(format!(
        "[stations]\nA = {{ lat = 45, lon = 0{site_keys} }}\n[[orbit]]\nname = 'o'\n{orbit_keys}\n[[service]]\nstations = ['A']\n{service_keys}"
    ))
}

/// By brute force in NumPy, such a shell always has five satellites in view.
#[test]
fn a_shell_with_a_drifting_perigee_can_be_shown_unbroken() {
    let shell = "perigee = '20000 km'\napogee = '20400 km'\ninclination = 55\nwalker = '24/6/1'";
    for keys in ["availability = 0.99999", "availability = 1\npaths = 4"] {
        let report = at_45_north("", shell, keys).json("optimize --no-simulate");
        assert_eq!((number(&report["satellites"]), number(predicted(&report, 0))), (24.0, 1.0));
    }
    let polar = "perigee = '700 km'\napogee = '720 km'\ninclination = 90";
    assert_eq!(
        at_45_north("", polar, "availability = 1\nmax_wait = '24 h'")
            .json("optimize --no-simulate")["satellites"],
        1
    );
}

#[test]
fn what_is_unbroken_at_one_perigee_is_not_so_at_all() {
    let molniya = "perigee = '600 km'\napogee = '39750 km'\ninclination = 63.4\nwalker = '4/4/1'\n";
    let availability = |keys: &str| {
        number(predicted(
            &at_45_north("", &format!("{molniya}{keys}"), "availability = 1")
                .json("evaluate --mix o=4"),
            0,
        ))
    };
    assert!(availability("arg_of_perigee = 270") > availability("") && availability("") < 0.9);
}

/// By brute force in NumPy, one of the twelve is always 20.8° above this skyline.
#[test]
fn a_skyline_counts_against_a_proof_only_where_it_is_high() {
    let verdict = |raised_deg: u32| {
        let corners = [(0, 40), (90, 10), (180, 10), (270, 10)]
            .map(|(azimuth, degrees)| [azimuth, degrees + raised_deg]);
        let shell = "altitude = '20200 km'\ninclination = 55\nwalker = '12/3/1'";
        let case = at_45_north(&format!(", horizon = {corners:?}"), shell, "availability = 1");
        case.json("evaluate --mix o=12")["services"][0]["verdict"].clone()
    };
    assert_eq!([0, 18, 23].map(verdict), ["met", "met", "missed"]);
}

/// By Monte Carlo in NumPy, over six million positions.
#[test]
fn a_thin_mast_takes_its_share_of_the_sky() {
    let p = |site_keys: &str| {
        let case =
            at_45_north(site_keys, "altitude = '20200 km'\ninclination = 55", "availability = 0.1");
        case.json("visibility")["visibility"][0]["p"].clone()
    };
    assert_near(&p(", horizon = [[90, 5], [91, 60], [92, 5]]"), number(&p("")) - 6.89e-4, 3e-5);
}
