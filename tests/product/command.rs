//! The command's manners: output, files, exit codes and help.

use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    for (name, line) in [
        ("telephone", "simulate --mix meo@10000km@0=20 --trials 40"),
        ("system-24", "simulate --trials 1 --duration 2yr"),
        ("sensors", "optimize --trials 50"),
    ] {
        let case = Case::shipped(name);
        let on = |threads: &str| {
            case.command(&format!("{line} --format json"))
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
                .stdout
        };
        assert!(on("1").len() > 1000 && on("1") == on("5"), "{name}");
    }
    let case = Case::shipped("system-24");
    assert_ne!(
        case.json("simulate --trials 5 --seed 1")["services"],
        case.json("simulate --trials 5 --seed 2")["services"]
    );
}

#[test]
fn tables_fit_80_columns_and_never_round_up_to_certainty() {
    for (name, line) in [
        ("worldwide", "optimize --trials 50 --all --explain --calendar"),
        ("telephone", "simulate --mix meo@10000km@0=30 --trials 50"),
        ("atlas-agena", "optimize --trials 50"),
        ("worldwide", "compare"),
        ("arctic", "visibility"),
    ] {
        let text = Case::shipped(name).text(line);
        assert!(
            text.lines().count() > 5 && text.lines().all(|line| line.chars().count() <= 80),
            "{text}"
        );
    }
    let text = Case::shipped("maine-london").text("evaluate --mix polar=39");
    assert!(text.contains("99.9962%"), "{text}");
    assert!(
        number(predicted(&Case::shipped("maine-london").json("evaluate --mix polar=9000"), 0))
            < 1.0
    );
}

#[test]
fn a_missed_requirement_fails_only_with_check() {
    let case = Case::shipped("maine-london");
    assert_eq!(case.json("simulate --mix polar=9")["services"][0]["verdict"], "missed");
    case.fails("simulate --mix polar=9 --check", 4, &["Maine-London"]);
    case.fails("evaluate --mix polar=26 --check", 4, &["availability"]);
    case.text("evaluate --mix polar=27 --check");
}

#[test]
fn csv_has_a_row_for_each_service() {
    let text = Case::shipped("two-links").text("simulate --mix polar=27 --trials 20 --format csv");
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!(
        (rows.len(), rows[1]["name"].as_str(), rows[1]["mix"].as_str()),
        (2, "Miami-Rio", "polar=27")
    );
    assert!(
        rows[1]["predicted_availability"].starts_with("0.886")
            && rows[1]["simulated_availability_ci_low"].starts_with("0.8")
    );
}

#[test]
fn a_closed_pipe_is_no_crash() {
    for format in ["table", "json", "csv"] {
        let case = Case::shipped("iridium-like");
        let mut child = case
            .command(&format!("passes --duration 3d --format {format}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop((child.stdout.take(), child.stderr.take()));
        assert_eq!(child.wait().unwrap().code(), Some(0), "{format}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let case = Case::shipped("worldwide").with("design.toml", "old");
    // No file may grow at all, as on a full disk.
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 0; exec \"$0\" optimize problem.toml --no-simulate --save design.toml",
        BINARY,
    ]);
    let run = Run::from(limited.current_dir(case.path("")).output().unwrap());
    assert_eq!((run.exit, case.read("design.toml").as_str()), (1, "old"), "{}", run.stderr);
    assert!(
        run.stdout.contains("45 satellites") && run.stderr.contains("cannot write design.toml")
    );
    assert_eq!(std::fs::read_dir(case.path("")).unwrap().count(), 2);
    case.fails("optimize --save problem.toml", 2, &["is an input"]);
}

#[test]
fn the_starter_problem_runs_with_its_comments_and_without() {
    let case = Case::new("mine");
    assert_eq!((case.run("init").exit, case.read("problem.toml").as_str()), (2, "mine"));
    case.text("init --force");
    assert_eq!(case.json("optimize --no-simulate")["status"], "optimal");
    let is_code =
        |line: &str| (line.contains(" = ") || line.starts_with("# [")) && !line.contains("walker");
    let whole: String = case
        .read("problem.toml")
        .lines()
        .map(|line| {
            line.strip_prefix("# ").filter(|_| is_code(line)).unwrap_or(line).to_owned() + "\n"
        })
        .collect();
    assert!(
        !list(
            &Case::new(whole.replace("max = 40", "max = 400"))
                .json("optimize --no-simulate --gap 10%")["launches"]
        )
        .is_empty()
    );
}

#[test]
fn every_command_has_an_example_and_completes() {
    let output = |arguments: &[&str]| {
        Run::from(Command::new(BINARY).args(arguments).output().unwrap()).stdout
    };
    let (help, completions) = (output(&["--help"]), output(&["completions", "bash"]));
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands: Vec<&str> = listed
        .lines()
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert_eq!(commands.len(), 13);
    for command in commands {
        assert!(
            output(&[command, "--help"]).contains(&format!("\n  orbitmix {command} "))
                && completions.contains(command),
            "{command}"
        );
    }
}

#[test]
fn every_shipped_problem_reads_without_a_note() {
    for path in shipped_problems() {
        assert_eq!(orbitmix::Problem::load(path).unwrap().notes(), [""; 0]);
    }
}

#[test]
fn no_page_or_export_replaces_a_design() {
    let case = Case::shipped("maine-london");
    case.text("evaluate --mix polar=3 --save d.toml");
    let saved = case.read("d.toml");
    for line in [
        "export --design d.toml --to tle --output ./d.toml",
        "evaluate --design d.toml --html d.toml",
        "compare --design d.toml --html d.toml",
        "optimize --save new --html new",
    ] {
        case.fails(line, 2, &["also a design's file"]);
    }
    assert_eq!(case.read("d.toml"), saved);
}
