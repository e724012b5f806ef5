//! Saved designs: TOML, or JSON where the file's name asks for it.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Design, NamedGroup, NamedPhasing};
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::problem::read::{Source, syntax_error};

/// The newest design file format that this version reads. It added streets, optimised satellites
/// and shipments, and a design without those is still written as the first, which older versions
/// read too.
const FORMAT: u32 = 2;
const FIX: &str = "give a design that orbitmix has saved";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DesignFile {
    format: u32,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    plan: bool,
    group: Vec<NamedGroup>,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    if source.text.trim_start().starts_with('{') {
        return source.json(FIX);
    }
    toml::de::DeTable::parse(&source.text).map_err(|error| syntax_error(source, &error))?;
    toml::from_str(&source.text).map_err(|error| {
        InputError::new(format!("this is not a design: {}", error.message()), FIX)
            .at(source.place(error.span().unwrap_or(0..0)))
    })
}

impl Design {
    /// Reads a file written by [`Design::save`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let source = Source::load(path.as_ref(), &mut Vec::new())?;
        let Version { format } = parse(&source)?;
        if !(1..=FORMAT).contains(&format) {
            let cause = format!(
                "{} has format {format}, and this orbitmix reads up to format {FORMAT}",
                source.name()
            );
            return Err(InputError::new(cause, "use a newer orbitmix"));
        }
        let DesignFile { group, plan, .. } = parse(&source)?;
        Ok(Self { groups: group, is_idle_plan: plan })
    }

    /// Writes TOML, or JSON if the path ends in `.json`. If the write fails, an older file there
    /// stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let formations = || self.groups.iter().flat_map(|group| &group.formations);
        let format = if self.groups.iter().any(|group| !group.shipments.is_empty())
            || formations()
                .any(|each| matches!(each.phasing, NamedPhasing::Streets | NamedPhasing::Optimized))
        {
            FORMAT
        } else {
            1
        };
        let (path, file) = (
            path.as_ref(),
            DesignFile { format, plan: self.is_idle_plan, group: self.groups.clone() },
        );
        let text =
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
                serde_json::to_string_pretty(&file)
                    .map(|text| text + "\n")
                    .map_err(std::io::Error::other)
            } else {
                toml::to_string(&file).map_err(std::io::Error::other)
            };
        write_whole(
            path,
            text.map_err(|source| Error::Write { path: path.to_owned(), source })?.as_bytes(),
        )
    }
}
