//! Prices by the kilogram, flights on given dates, parking orbits, and the choice between vehicles.

use crate::support::*;

const SHARED_OR_OWN: &str = "earth = 'sphere'\nstations.s = { lat = 35, lon = 0 }
    orbit = [{ name = 'high', altitude = '550 km', inclination = 97.6 }, { name = 'low', altitude = '550 km', inclination = 45 }]
    service = [{ stations = ['s'], availability = 0.6 }]\nsatellite.mass = '60 kg'
    vehicle = [{ name = 'Shared', cost = 0.9, cost_per_kg = 0.0065, payload = '400 kg', inclinations = [96, 99] },
        { name = 'Own', cost = 7.5, payload = '250 kg', inclinations = [40, 60] }]";

fn parked(inclination_deg: u32, rest: &str) -> Case {
    Case::new(format!(
        "stations.s = {{ lat = 40, lon = 0 }}\nsatellite.mass = '100 kg'
        orbit = [{{ name = 'o', altitude = '550 km', inclination = {inclination_deg}, walker = '72/12/1', count = 72 }}]
        vehicle = [{{ name = 'v', cost = 50, payload = '1800 kg', planes_per_launch = 3, parking_altitude = '350 km' }}]
        [[service]]\nstations = ['s']\navailability = 0.3\n{rest}"
    ))
}

/// The optimum is from enumeration.
#[test]
fn a_price_by_the_kilogram_is_weighed_against_whole_launches() {
    let case = Case::new(SHARED_OR_OWN);
    assert_near(&case.json("optimize --no-simulate")["cost"], 95.68, 1e-9);
    assert_near(
        &case.json("evaluate --mix high=8")["launch_cost"],
        2.0 * 0.9 + 8.0 * 60.0 * 0.0065,
        1e-9,
    );
    let ranking = case.json("compare --by vehicle");
    assert!(ranking["by"] == "vehicle" && list(&ranking["options"]).len() == 3);
    assert_near(&ranking["options"][0]["cost"], 95.68, 1e-9);
    for (vehicle, other) in [("Shared", "'low'"), ("Own", "'high'")] {
        let alone = Case::new(SHARED_OR_OWN.replace(other, &format!("{other}, max = 0")))
            .json("optimize --no-simulate");
        let own = list(&ranking["options"])
            .iter()
            .find(|option| option["vehicles"] == serde_json::json!([vehicle]));
        assert_eq!(own.unwrap()["cost"], alone["cost"]);
    }
    Case::shipped("maine-london").fails("compare --by vehicle", 2, &["fewer than two vehicles"]);
}

#[test]
fn sso_is_an_inclination_that_a_vehicle_may_be_limited_to() {
    for (inclinations, reaches_low) in [
        ("'sso'", false),
        ("['sso']", false),
        ("['sso', [40, 50]]", true),
        ("[40, 50, 'SSO']", true),
    ] {
        let problem = SHARED_OR_OWN.replace("[96, 99]", inclinations).replace("[40, 60]", "[0, 1]");
        let case = Case::new(problem);
        case.text("evaluate --mix high=1");
        assert_eq!(case.run("evaluate --mix low=1").exit == 0, reaches_low, "{inclinations}");
    }
    Case::new(SHARED_OR_OWN.replace("satellite.mass = '60 kg'", "")).fails(
        "optimize",
        2,
        &["cost_per_kg needs the satellite's mass"],
    );
}

#[test]
fn a_vehicle_flies_once_on_each_of_its_dates() {
    let with = |from: &str, dates: &str| {
        let vehicle =
            format!("[[vehicle]]\nname = 'v'\ncost = 1\nmax_satellites = 1\ndates = [{dates}]\n");
        let mission = "[mission]\nstart = 2030-01-01\nduration = '3 yr'\ndiscount_rate = 0.1";
        Case::new(atlantic(0.5, &format!("from = {from}")) + &vehicle + mission)
    };
    // Three satellites give 1 − 0.77³ = 54%.
    let offered = "2030-02-01, 2030-05-10, 2030-09-01, 2030-09-01, 2031-06-01, 2040-01-01";
    let case = with("2031-01-01", offered);
    let report = case.fails("plan --save plan.toml", 0, &["outside the mission on 2040-01-01"]);
    assert_eq!(dates(&report), [("2030-05-10", 1), ("2030-09-01", 1), ("2030-09-01", 1)]);
    let fewer = with("2031-01-01", "2030-09-01").with("plan.toml", case.read("plan.toml"));
    fewer.fails(
        "evaluate --design plan.toml",
        0,
        &["on 2030-09-01 the design needs 2 of v, whose dates have 1"],
    );
    let early = with("2030-05-10", offered).fails("plan", 3, &["the dates of v"]);
    assert_eq!(early["conflicts"][0]["earliest_date"], "2030-09-01");
    case.fails("optimize --no-simulate", 0, &["only `plan` goes by from, dates"]);
}

#[test]
fn the_wait_in_a_parking_orbit_is_that_of_j2_and_the_raise_that_of_hohmann() {
    let (mu_km3_s2, radius_km, [low_km, high_km]) =
        (398_600.441_8f64, 6378.137f64, [6728.137f64, 6928.137]);
    let node_rad_s = |a_km: f64| {
        1.5 * 1.082_63e-3
            * (radius_km / a_km).powi(2)
            * (mu_km3_s2 / a_km.powi(3)).sqrt()
            * 53f64.to_radians().cos()
    };
    let wait_s = 60f64.to_radians() / (node_rad_s(low_km) - node_rad_s(high_km));
    let launches = &parked(53, "").json("optimize --no-simulate")["launches"];
    assert_near(&launches[0]["drift_s"], wait_s, 3e-3 * wait_s);
    assert_near(
        &launches[0]["raise_m_s"],
        1e3 * ((mu_km3_s2 / low_km).sqrt() - (mu_km3_s2 / high_km).sqrt()),
        0.02,
    );
    assert!(list(launches).len() == 4 && launches[1]["planes"] == serde_json::json!([4, 5, 6]));
    let polar = parked(90, "").fails("optimize --no-simulate", 0, &["nodes hardly drift"]);
    assert_eq!(list(&polar["launches"]).len(), 12);
}

/// The planes of each launch arrive after 0, 62 and 124 days, and serve the months that begin after
/// that.
#[test]
fn satellites_serve_only_once_they_have_arrived() {
    let case = parked(
        53,
        "from = 2030-01-01\n[mission]\nstart = 2030-01-01\nduration = '7 month'\nstep = '1 month'",
    );
    let design = "format = 1\n[[group]]\norbit = 'o'\nsatellites = 72\ndate = '2030-01-01'";
    let report = case.with("plan.toml", design).json("simulate --design plan.toml --trials 100");
    let served: Vec<f64> = list(&report["steps"])
        .iter()
        .map(|step| number(&step["services"][0]["predicted"]))
        .collect();
    let rises: Vec<bool> = served.windows(2).map(|pair| pair[1] > pair[0]).collect();
    assert_eq!(rises, [false, false, true, false, true, false]);
    for step in list(&report["steps"]) {
        assert_near(
            &step["services"][0]["simulated"]["mean"],
            number(&step["services"][0]["predicted"]),
            0.005,
        );
    }
}
