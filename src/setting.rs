//! The settings that messages refer to. Each front end has its own names for them.

/// An option, argument or command that a message may tell the user to give or change.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Setting {
    All,
    At,
    Budget,
    Design,
    Duration,
    Explain,
    Gap,
    MaxSpeed,
    Mix,
    NoSimulate,
    Only,
    Plan,
    Seed,
    SpreadWithin,
    Start,
    TimeLimit,
    Trials,
    Vary,
    Visibility,
}

/// How a front end names the settings: the command line by its flags, and the library by its fields
/// and functions.
#[derive(Debug, Clone, Copy)]
pub struct Naming(pub fn(Setting) -> &'static str);

impl Naming {
    /// The names by which a program that uses the library knows the settings.
    pub const LIBRARY: Self = Self(|setting| match setting {
        Setting::All => "the full text",
        Setting::At => "at",
        Setting::Budget => "budget",
        Setting::Design => "design",
        Setting::Duration => "duration",
        Setting::Explain => "explain",
        Setting::Gap => "gap",
        Setting::MaxSpeed => "max_speed",
        Setting::Mix => "mix",
        Setting::NoSimulate => "simulate = false",
        Setting::Only => "only",
        Setting::Plan => "plan",
        Setting::Seed => "seed",
        Setting::SpreadWithin => "spread_within",
        Setting::Start => "start",
        Setting::TimeLimit => "time_limit",
        Setting::Trials => "trials",
        Setting::Vary => "vary",
        Setting::Visibility => "visibility",
    });

    /// The front end's name for `setting`.
    pub fn of(self, setting: Setting) -> &'static str {
        self.0(setting)
    }
}
