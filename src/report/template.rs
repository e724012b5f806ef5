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

/// Escaping leaves control characters in, and one that reverses the text would reverse the figures
/// after it.
pub fn make_printable(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::String(text) => {
            *text = text.split('\n').map(crate::text::printable).collect::<Vec<_>>().join("\n")
        }
        serde_json::Value::Array(items) => items.iter_mut().for_each(make_printable),
        serde_json::Value::Object(fields) => fields.values_mut().for_each(make_printable),
        _ => {}
    }
}
