//! The HTML reports, loaded in headless Chromium.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// Runs inside the page, presses every save button, and leaves what it found in the title.
const PROBE: &str = r#"<script>
const saved = [];
window.Blob = class { constructor([text], { type }) { Object.assign(this, { text, type }); } };
URL.createObjectURL = ({ text, type }) => {
  const svg = new DOMParser().parseFromString(text, type).documentElement;
  const title = svg.firstChild.textContent, written = [...svg.querySelectorAll("text")].map(each => each.textContent).join(" ");
  saved.push(written.includes(title) && title);
  return "data:,";
};
HTMLAnchorElement.prototype.click = () => {};
document.querySelectorAll("figure button").forEach(button => button.click());
const drawn = shape => { const box = shape.getBBox(); return box.width + box.height > 0; };
const escapes = (text, frame) => text.left < frame.left - 1 || text.right > frame.right + 1 || text.bottom > frame.bottom + 1;
const globe = document.querySelector("[data-globe]");
const centres = kind => [...globe.querySelectorAll(kind)].map(each => [each.cx.baseVal.value, each.cy.baseVal.value]);
const look = () => ({ satellites: centres(".satellite"), stations: centres(".station"), earth: globe.querySelector("g circle").r.baseVal.value,
    orbits: globe.querySelectorAll(".orbit").length, footprints: [...globe.querySelectorAll(".footprint")].map(each => each.getBBox().width) });
const after = act => { act(); return look(); };
const slide = (name, share) => { const slider = globe.querySelector(`[name=${name}]`); slider.value = slider.max * share; slider.dispatchEvent(new Event("input")); };
const drag = () => { globe.querySelector("svg").dispatchEvent(new PointerEvent("pointerdown", { clientX: 100 })); dispatchEvent(new PointerEvent("pointermove", { clientX: 160 })); };
const playThenPrint = () => { const play = globe.querySelector(".controls input"); play.click(); const playing = play.value; dispatchEvent(new Event("beforeprint")); return [playing, play.value]; };
const isVerdict = header => header.textContent === "Verdict";
const verdictsShown = () => [...document.querySelectorAll("th")].filter(isVerdict).every(each => each.getBoundingClientRect().right <= 360);
// The rules for print are switched on, at the width of a sheet of A4 between its margins.
const cutInPrint = () => {
  [...document.styleSheets[0].cssRules].filter(rule => rule.media).forEach(({ media }) => { media.mediaText = media.mediaText === "print" ? "all" : "not all"; });
  document.body.style.width = "190mm";
  return [...document.querySelectorAll("table")].filter(table => table.offsetWidth > document.body.offsetWidth + 1).map(table => table.rows[0].innerText);
};
document.title = encodeURIComponent(JSON.stringify({
    globe: globe && { start: look(), later: after(() => slide("time", 0.1)), turned: after(drag), button: playThenPrint() },
  saved,
  text: document.body.innerText,
  scripts: document.scripts.length,
  fetched: performance.getEntriesByType("resource").length,
  links: [...document.querySelectorAll("[src], [href]")].filter(each => each.getAttribute("href") !== "data:,").length,
  overflows: document.documentElement.scrollWidth > innerWidth,
  figures: [...document.querySelectorAll("figure")].map(figure => ({
    title: figure.querySelector("h3").textContent,
    shapes: [...figure.querySelectorAll("path, circle, rect")].filter(drawn).length,
    tips: figure.querySelectorAll("title").length,
    labels: [...figure.querySelectorAll("text")].map(text => text.firstChild?.nodeValue),
    cut: [...figure.querySelectorAll("text")].filter(drawn).filter(text => escapes(text.getBoundingClientRect(), figure.querySelector("svg").getBoundingClientRect())).map(text => text.textContent),
  })),
  verdictsShown: (document.body.style.width = "328px", verdictsShown()),
  cutInPrint: cutInPrint(),
}));
</script>"#;

fn browser() -> String {
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    std::env::var("CHROMIUM")
        .ok()
        .or(["chromium", "chromium-browser", "google-chrome"]
            .into_iter()
            .find(is_installed)
            .map(str::to_owned))
        .expect("`make test` installs Chromium")
}

/// What the probe finds when a browser loads the page that holds it.
fn probe(case: &Case) -> Value {
    let mut browser = Command::new(browser());
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.args([
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--enable-logging=stderr",
        "--window-size=500,900",
        "--dump-dom",
    ]);
    // Chromium will not start as root with its sandbox on.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&case.path("page.html").metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let loaded = Run::from(
        browser
            .arg(format!("--user-data-dir={}", case.path("profile").display()))
            .arg(case.path("probed.html"))
            .output()
            .unwrap(),
    );
    assert!(!loaded.stderr.contains(":CONSOLE"), "{}", loaded.stderr);
    let encoded = loaded
        .stdout
        .split_once("<title>")
        .and_then(|(_, rest)| rest.split_once("</title>"))
        .expect(&loaded.stderr)
        .0;
    let mut parts = encoded.split('%');
    let bytes = parts.next().unwrap().bytes().chain(parts.flat_map(|part| {
        [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes())
    }));
    serde_json::from_slice(&bytes.collect::<Vec<u8>>()).unwrap()
}

/// Writes a command's page, loads it at a phone's width, and checks what every page must get right.
fn load(case: &Case, line: &str, titles: &[&str]) -> Value {
    let run = case.run(&format!("{line} --html page.html"));
    assert!([0, 3].contains(&run.exit), "{}", run.stderr);
    std::fs::write(
        case.path("probed.html"),
        case.read("page.html").replace("</body>", &format!("{PROBE}</body>")),
    )
    .unwrap();
    let page = probe(case);

    assert_eq!([&page["fetched"], &page["links"], &page["scripts"]].map(number), [0.0, 0.0, 2.0]);
    assert_eq!(page["overflows"], false);
    let figures = list(&page["figures"]);
    assert!(list(&page["saved"]).iter().eq(figures.iter().map(|figure| &figure["title"])));
    assert_eq!(page["verdictsShown"], true);
    assert_eq!(page["cutInPrint"], serde_json::json!([]));
    for figure in figures {
        assert!(
            number(&figure["shapes"]) > 8.0
                && number(&figure["tips"]) > 1.0
                && list(&figure["cut"]).is_empty(),
            "{figure}"
        );
    }
    for title in titles {
        assert!(
            figures.iter().any(|figure| figure["title"].as_str().unwrap().contains(title)),
            "{title} is missing"
        );
    }
    assert!(
        page["text"]
            .as_str()
            .unwrap()
            .contains(&format!("orbitmix {} problem.toml", line.split(' ').next().unwrap()))
    );
    page
}

#[test]
fn an_optimum_has_its_answer_and_figures() {
    let titles = [
        "mutual visibility",
        "Predicted against simulated",
        "Outage lengths",
        "Availability from Maine",
        "Outage calendar",
    ];
    let page = load(&Case::shipped("worldwide"), "optimize --trials 50", &titles);
    assert!(
        page["text"]
            .as_str()
            .unwrap()
            .lines()
            .take(4)
            .any(|line| { line.starts_with("45 satellites placed at random, proved the fewest") })
    );
}

#[test]
fn a_station_named_script_is_shown_as_text() {
    let name = "<script>alert(1)</script>";
    let problem = format!(
        "title = '</title><img src=x>'\n[stations]\n'{name}' = {{ lat = 45, lon = 0 }}\n{}{}",
        orbit("<script>", 60, "count = 5"),
        link(name, 0.5, "")
    );
    let page = load(
        &Case::new(problem.replace(name, "<script>")),
        "simulate --trials 20",
        &["Outage calendar: <script>"],
    );
    assert!(
        (0..2).all(|figure| list(&page["figures"][figure]["labels"]).contains(&"<script>".into()))
    );
    assert!(page["text"].as_str().unwrap().starts_with("</title><img src=x>"));
}

#[test]
fn long_names_are_printed_whole_and_their_labels_stay_apart() {
    let name = |letter: char| {
        format!("The_transatlantic_trunk_route_{letter}_through_the_northern_gateway")
    };
    let service = |letter| link("Maine-London", 0.9, &format!("name = '{}'", name(letter)));
    let orbit = orbit(&format!("{}_orbit", name('A')), 90, "per_plane = 3");
    let case = Case::new([PAPER, &orbit, &service('A'), &service('B')].concat());
    let page = load(&case, "optimize --trials 20", &[]);
    let is_chart = |figure: &&Value| figure["title"] == "Predicted against simulated";
    let labels = list(&page["figures"]).iter().find(is_chart).unwrap()["labels"].to_string();
    assert!(labels.contains("route_A") && labels.contains("route_B"), "{labels}");
}

#[test]
fn a_map_across_180_degrees_is_one_piece() {
    let problem = orbit("o", 60, "count = 9")
        + "[[service]]\nname = 'Fiji'\nregion = { lat = [-21, -15], lon = [176, -178] }\navailability = 0.5";
    let page = load(&Case::new(problem), "evaluate", &["Availability over Fiji"]);
    let labels = list(&page["figures"][2]["labels"]);
    assert!(
        ["175°E", "180°", "175°W"].iter().all(|label| labels.contains(&(*label).into()))
            && !labels.contains(&"0°".into()),
        "{labels:?}"
    );
}

#[test]
fn studies_and_plans_have_their_figures() {
    let case = Case::shipped("two-links");
    load(&case, "compare", &["The best design with each combination"]);
    load(&case, "compare --mix polar=20 --mix polar=20,equatorial=9 --trials 20", &["Miami-Rio"]);
    load(
        &case,
        "sweep --vary availability --values 0.9,0.99,1",
        &["Satellites against availability"],
    );
    load(&case, "sweep --vary elevation --values 0,10,20 --visibility", &["Maine-London"]);
    load(
        &Case::shipped("programme"),
        "plan --gap 10% --trials 40",
        &["Launch timeline", "Over the mission: Tromso"],
    );
    assert!(
        load(&Case::new(atlantic(1.0, "")), "optimize", &["Stations"])["text"]
            .as_str()
            .unwrap()
            .contains("Infeasible")
    );
}

/// Seen from above the site, an equatorial ring is a line, and a satellite at longitude λ lies r ·
/// sin λ along it.
#[test]
fn the_globe_is_to_scale_moves_turns_and_stands_still_to_print() {
    let problem = "earth = 'sphere'\nmin_elevation = 10\nstations.site = { lat = 0, lon = 0 }\n"
        .to_owned()
        + "[[orbit]]\nname = 'geo'\nlongitude = 30\ncount = 1\n[[orbit]]\nname = 'ring'\naltitude = '6371 km'\ninclination = 0\nwalker = '4/1/0'\ncount = 4\n"
        + &link("site", 0.5, "");
    let page = load(&Case::new(problem), "evaluate", &["The constellation", "ground tracks"]);
    let [start, later, turned] = ["start", "later", "turned"].map(|state| &page["globe"][state]);
    let from_centre =
        |state: &Value, kind: &str| (number(&state[kind][0][0]) - 250.0) / number(&state["earth"]);
    for state in [start, later] {
        assert_near(&from_centre(state, "satellites").into(), 42_164.0 / 6371.0 * 0.5, 0.01);
        assert_near(&from_centre(state, "stations").into(), 0.0, 0.01);
    }
    assert!(
        start["satellites"][1] != later["satellites"][1]
            && start["orbits"] == 2
            && list(&start["footprints"]).len() >= 3
    );
    assert_near(&from_centre(turned, "stations").into(), 0.3f64.sin(), 0.01);
    assert_eq!(page["globe"]["button"], serde_json::json!(["Pause", "Play"]));
    let map = list(&page["figures"][1]["labels"]);
    assert!(
        map.contains(&"20°E".into()) && !map.contains(&"120°E".into()),
        "the map zooms in: {map:?}"
    );
}
