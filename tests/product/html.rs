//! The HTML reports, loaded in headless Chromium.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// Runs inside the page, presses every save button, and leaves what it found in the title.
const PROBE: &str = r#"<script>
const saved = [];
URL.createObjectURL = blob => { saved.push(blob.type === "image/svg+xml" && blob.size > 1000); return "data:,"; };
HTMLAnchorElement.prototype.click = () => {};
document.querySelectorAll("figure button").forEach(button => button.click());
const drawn = shape => { const box = shape.getBBox(); return box.width + box.height > 0; };
const escapes = (text, frame) => text.left < frame.left - 1 || text.right > frame.right + 1 || text.bottom > frame.bottom + 1;
document.title = encodeURIComponent(JSON.stringify({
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
}));
</script>"#;

fn browser() -> String {
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    std::env::var("CHROMIUM")
        .ok()
        .or(["chromium", "chromium-browser", "google-chrome"].into_iter().find(is_installed).map(str::to_owned))
        .expect("`make test` installs Chromium")
}

/// Writes a command's page, loads it at a phone's width, and checks what every page must get right.
fn load(case: &Case, line: &str, titles: &[&str]) -> Value {
    let run = case.run(&format!("{line} --html page.html"));
    assert!([0, 3].contains(&run.exit), "{}", run.stderr);
    std::fs::write(case.path("probed.html"), case.read("page.html").replace("</body>", &format!("{PROBE}</body>")))
        .unwrap();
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
    let encoded =
        loaded.stdout.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).expect(&loaded.stderr).0;
    let mut parts = encoded.split('%');
    let bytes = parts.next().unwrap().bytes().chain(
        parts.flat_map(|part| [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes())),
    );
    let page: Value = serde_json::from_slice(&bytes.collect::<Vec<u8>>()).unwrap();

    assert_eq!([&page["fetched"], &page["links"], &page["scripts"]].map(number), [0.0, 0.0, 2.0]);
    assert_eq!(page["overflows"], false);
    let figures = list(&page["figures"]);
    assert_eq!(list(&page["saved"]), vec![Value::Bool(true); figures.len()]);
    for figure in figures {
        assert!(
            number(&figure["shapes"]) > 8.0 && number(&figure["tips"]) > 1.0 && list(&figure["cut"]).is_empty(),
            "{figure}"
        );
    }
    for title in titles {
        assert!(figures.iter().any(|figure| figure["title"].as_str().unwrap().contains(title)), "{title} is missing");
    }
    assert!(
        page["text"].as_str().unwrap().contains(&format!("orbitmix {} problem.toml", line.split(' ').next().unwrap()))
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
    assert!(page["text"].as_str().unwrap().lines().take(4).any(|line| line.starts_with("Optimal: 45 satellites")));
}

#[test]
fn a_station_named_script_is_shown_as_text() {
    let name = "<script>alert(1)</script>";
    let problem = format!(
        "title = '</title><img src=x>'\n[stations]\n'{name}' = {{ lat = 45, lon = 0 }}\n{}{}",
        orbit("<script>", 60, "count = 5"),
        link(name, 0.5, "")
    );
    let page =
        load(&Case::new(problem.replace(name, "<script>")), "simulate --trials 20", &["Outage calendar: <script>"]);
    assert!(list(&page["figures"][0]["labels"]).contains(&"<script>".into()));
    assert!(page["text"].as_str().unwrap().starts_with("</title><img src=x>"));
}

#[test]
fn a_map_across_180_degrees_is_one_piece() {
    let problem = orbit("o", 60, "count = 9")
        + "[[service]]\nname = 'Fiji'\nregion = { lat = [-21, -15], lon = [176, -178] }\navailability = 0.5";
    let page = load(&Case::new(problem), "evaluate", &["Availability over Fiji"]);
    let labels = list(&list(&page["figures"]).last().unwrap()["labels"]);
    assert!(
        ["175°E", "180°", "175°W"].iter().all(|label| labels.contains(&(*label).into()))
            && !labels.contains(&"0°".into()),
        "{labels:?}"
    );
}

#[test]
fn studies_and_plans_have_their_figures() {
    let case = Case::shipped("two-links");
    load(&case, "compare", &["The optimum of each combination"]);
    load(&case, "compare --mix polar=20 --mix polar=20,equatorial=9 --trials 20", &["Miami-Rio"]);
    load(&case, "sweep --vary availability --values 0.9,0.99,1", &["The frontier"]);
    load(&case, "sweep --vary elevation --values 0,10,20 --visibility", &["Maine-London"]);
    load(&Case::shipped("programme"), "plan --gap 10% --trials 40", &["Launch timeline", "Over the mission: Tromso"]);
    assert!(
        load(&Case::new(atlantic(1.0, "")), "optimize", &["Stations"])["text"].as_str().unwrap().contains("Infeasible")
    );
}
