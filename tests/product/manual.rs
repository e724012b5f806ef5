//! The tutorial's commands, and the README's output, are the real ones.

use std::process::Command;

use crate::support::*;

/// The fenced blocks of a page, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(in_repository(page)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| {
            block
                .split_once('\n')
                .map(|(language, body)| (language.to_owned(), body.to_owned()))
                .unwrap()
        })
        .collect()
}

/// Each `toml` block is added to the file, each `sh` block is run, and each `text` block is part of
/// what that printed.
#[test]
fn the_tutorial_runs_from_a_blank_file_to_a_plan() {
    let (case, mut problem, mut printed) = (Case::new(""), String::new(), String::new());
    for (language, body) in blocks("docs/tutorial.md") {
        match language.as_str() {
            "toml" => problem += &body,
            "text" => assert!(printed.contains(&body), "{body}\nis not in\n{printed}"),
            _ => {
                std::fs::write(case.path("islands.toml"), &problem).unwrap();
                printed.clear();
                for line in body.lines() {
                    let run = Run::from(
                        Command::new(BINARY)
                            .current_dir(case.path(""))
                            .args(line.split(' ').skip(1))
                            .output()
                            .unwrap(),
                    );
                    assert_eq!(run.exit, 0, "{line}: {}", run.stderr);
                    printed += &run.stdout;
                }
            }
        }
    }
    assert!(case.read("plan.html").contains("Launch timeline"));
}

#[test]
fn the_readme_shows_what_the_demo_prints() {
    let shown = blocks("README.md").into_iter().find(|(language, _)| language == "text").unwrap().1;
    assert_eq!(shown, Case::shipped("worldwide").text("optimize"));
}

#[test]
fn the_reference_has_every_key() {
    fn keys(schema: &serde_json::Value, found: &mut Vec<String>) {
        found.extend(
            schema["properties"]
                .as_object()
                .into_iter()
                .flat_map(|properties| properties.keys().cloned()),
        );
        let parts = schema
            .as_object()
            .into_iter()
            .flat_map(|fields| fields.values())
            .chain(schema.as_array().into_iter().flatten());
        parts.for_each(|part| keys(part, found));
    }
    let (mut all, reference) =
        (Vec::new(), std::fs::read_to_string(in_repository("docs/problem-file.md")).unwrap());
    keys(&serde_json::from_str(&Case::new("").text("export --to schema")).unwrap(), &mut all);
    assert!(all.len() > 100);
    all.retain(|key| {
        ![format!("`{key}`"), format!("[{key}]"), format!("{key} =")]
            .iter()
            .any(|mention| reference.contains(mention))
    });
    assert_eq!(all, [""; 0]);
}

#[test]
fn each_problem_is_in_the_index_and_names_its_command() {
    let index = std::fs::read_to_string(in_repository("problems/README.md")).unwrap();
    assert_eq!(index.matches(".toml)").count(), shipped_problems().len());
    for path in shipped_problems() {
        let (name, text) =
            (path.file_name().unwrap().display(), std::fs::read_to_string(&path).unwrap());
        let command = text.lines().find(|line| line.starts_with("# Try: orbitmix "));
        assert!(index.contains(&format!("({name})")), "{name}");
        assert!(command.is_some_and(|line| line.contains(&format!(" problems/{name}"))), "{name}");
    }
}
