//! Our own templates, filled with users' text.

use serde::Serialize;

/// Fills one of our own templates, escaping as its file name's extension says.
pub fn fill(name: &'static str, template: &'static str, context: &impl Serialize) -> String {
    let mut environment = minijinja::Environment::new();
    environment.add_template(name, template).expect("the template is part of the program");
    let rendered = environment
        .get_template(name)
        .and_then(|template| template.render(minijinja::value::Serde(context)));
    rendered.expect("the template fits its context") + "\n"
}
