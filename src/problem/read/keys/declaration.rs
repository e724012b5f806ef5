//! How a key is declared: its kind of value, its default, and the macro that lists a table's keys.

use crate::problem::read::measure::Measure;

/// One key of a table in the problem file.
pub struct Key {
    pub name: &'static str,
    pub kind: ValueKind,
    pub absence: Absence,
    /// The description that the JSON Schema and the builder's documentation show.
    pub meaning: &'static str,
}

/// What it means if a key is left out.
#[derive(Clone, Copy)]
pub enum Absence {
    /// The key is optional, and the table gives it no default.
    Allowed,
    /// The key takes this value, which is given as a file would write it.
    Default(&'static str),
    /// It is an error, unless one of these other keys is given.
    Refused(&'static [&'static str]),
}

/// The forms that a key's value may have.
pub enum ValueKind {
    Text,
    /// One of these words, in any letter case.
    Word(&'static [&'static str]),
    Flag,
    Date,
    /// One number.
    Measured(Measure),
    /// A number of the first measure, or a range `{ from, to, step }` whose step has the second.
    Ranged(Measure, Measure),
    /// An interval, written `[from, to]`, `{ from, to }` or `"from-to"`.
    Interval(Measure),
    /// A list of exactly two numbers.
    Pair(Measure, Measure),
    /// A list of items of this kind. A single item counts as a list of one.
    List(&'static ValueKind),
    /// A list of at least this many items.
    Several(usize, &'static ValueKind),
    /// A table with these keys.
    Table(&'static [Key]),
    /// A table whose keys are the user's own names, and whose values are of this kind.
    Named(&'static ValueKind),
    /// A value of any one of these kinds.
    Either(&'static [ValueKind]),
}

/// An optional key of any kind.
pub(super) const fn key(name: &'static str, kind: ValueKind, meaning: &'static str) -> Key {
    Key { name, kind, absence: Absence::Allowed, meaning }
}

/// An optional key that holds one number.
pub(super) const fn value(name: &'static str, measure: Measure, meaning: &'static str) -> Key {
    key(name, ValueKind::Measured(measure), meaning)
}

impl Key {
    /// Gives the key a default.
    pub(super) const fn or(self, default: &'static str) -> Self {
        Self { absence: Absence::Default(default), ..self }
    }

    /// Makes the key required.
    pub(super) const fn needed(self) -> Self {
        self.needed_unless(&[])
    }

    /// Makes the key required in a table that has none of `others`.
    pub(super) const fn needed_unless(self, others: &'static [&'static str]) -> Self {
        Self { absence: Absence::Refused(others), ..self }
    }
}

/// Defines a table's keys as a constant, and the methods of its builder type. After `=>`, `set`
/// declares a method that gives the key a value, and `add` one that appends a value to its list.
macro_rules! table {
    (@verb set) => { "Sets" };
    (@verb add) => { "Adds an item to" };
    (
        $table:ident, $spec:ident;
        $(
            $make:ident($key:literal, $kind:expr, $meaning:literal $(,)?)
            $(.$rule:ident($($argument:expr)?))*
            $(=> $($how:ident $method:ident($type:ty)),+)?;
        )*
    ) => {
        pub const $table: &[super::declaration::Key] =
            &[$($make($key, $kind, $meaning)$(.$rule($($argument)?))*),*];

        impl $spec {$($($(
            #[doc = concat!(table!(@verb $how), " `", $key, "`. ", $meaning)]
            pub fn $method(mut self, value: $type) -> Self {
                self.keys.$how($key, value);
                self
            }
        )+)?)*}
    };
}
pub(super) use table;

/// The measure of the key `name`, or `None` unless it is among `keys` and always holds one number.
pub fn measure_of(keys: &[Key], name: &str) -> Option<Measure> {
    keys.iter().find_map(|key| match key.kind {
        ValueKind::Measured(measure) if key.name == name => Some(measure),
        _ => None,
    })
}
