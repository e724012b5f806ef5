//! The shortcuts that save work, each with the properties of a service that it relies on.
//!
//! A shortcut may change the time taken. It must change no optimum, and no figure by more than the
//! error that docs/model.md states for it. The tests of that law run the command again with
//! `ORBITMIX_TEST_WITHOUT_SHORTCUTS` set, which turns all the shortcuts off.

use std::sync::LazyLock;

use super::service::Service;

static ARE_ALL_OFF: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("ORBITMIX_TEST_WITHOUT_SHORTCUTS").is_some());

/// A way to save work that must not change any answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shortcut {
    /// Of circular orbits that differ in altitude alone, offer only the highest.
    DropLowerOrbits,
    /// Of the Walker patterns that make the same ring over the equator, offer only one.
    MergeEquatorialRings,
    /// Leave a column out of a program if it costs too much to be in a better design, or if another
    /// dominates it by being at least as good in every constraint.
    PruneColumns,
    /// Work out a Walker search's cheap patterns first, under a rising cap on the price.
    CapPrice,
    /// Call a problem infeasible without a search, where the Sun alone causes too much outage.
    RuleOutBySun,
    /// Rule a shell out by its satellites in view at places where other shells have failed.
    ScreenShells,
    /// Rule a shell out by the satellites that it has in view at single instants.
    ScreenByInstants,
    /// Rank the points of a large region by rough figures, and work out only the worst in full.
    SketchRegion,
    /// Let one point stand for those around it, where groups at random nodes serve them all alike.
    ThinRegion,
    /// Let one meridian, or one wedge of a repeating track, stand for all longitudes.
    FoldLongitudes,
    /// Prove coverage for every node and phase of a formation, in place of flying it.
    ProveByPoses,
    /// Let one cycle of a repeating track stand for the whole window.
    FlyOneCycle,
    /// Find the passes of a satellite on a repeating track over one cycle, and repeat them. Where
    /// the Sun is shown to allow the same passes in every cycle, count only one.
    RepeatPasses,
    /// On a circular orbit, let a mask stand for a radio's limit where that leaves a plain cap.
    RadioAsMask,
    /// Of lone satellites at random, try the loss of only the one that is most often usable.
    LoseMostUsable,
    /// In a plan, leave a step unchecked if the next is the same but for older satellites.
    SkipYoungerSteps,
    /// Cache results that may be asked for again.
    Remember,
}

impl Shortcut {
    /// Whether the shortcut is turned on, and the properties of `service` allow it.
    pub fn suits(self, service: &Service) -> bool {
        let properties = service.properties();
        let is_valid = match self {
            Self::DropLowerOrbits => properties.is_better_with_height,
            Self::ScreenByInstants => {
                properties.is_instantaneous && properties.follows_from_position
            }
            Self::SketchRegion => properties.is_count,
            Self::FoldLongitudes => !properties.is_anchored,
            Self::ProveByPoses => {
                properties.is_count
                    && properties.follows_from_position
                    && !properties.depends_on_time
            }
            Self::LoseMostUsable => properties.is_count && !properties.depends_on_time,
            Self::FlyOneCycle => !properties.depends_on_time,
            Self::SkipYoungerSteps => properties.is_worse_with_age,
            Self::MergeEquatorialRings
            | Self::PruneColumns
            | Self::CapPrice
            | Self::RuleOutBySun
            | Self::ScreenShells
            | Self::ThinRegion
            | Self::RepeatPasses
            | Self::RadioAsMask
            | Self::Remember => true,
        };
        is_valid && self.is_on()
    }

    /// Whether shortcuts are turned on. This check is enough for a shortcut that relies on no
    /// property of the services; any other needs [`Self::suits`].
    pub fn is_on(self) -> bool {
        !*ARE_ALL_OFF
    }
}
