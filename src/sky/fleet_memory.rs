//! The access intervals of real satellites, kept from one trial to the next.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::intervals::Interval;
use crate::orbit::{ElementSet, Motion};

/// About 100 MB. What comes after that is flown each time.
const MOST_INTERVALS: usize = 4_000_000;
/// An entry takes as much room as so many of them.
const ENTRY_INTERVALS: usize = 4;

/// Each with the index of its view.
type ViewIntervals = Arc<[(u32, Interval)]>;
/// A set's address, and the ends of a span.
type FlightKey = (usize, [u64; 2]);

#[derive(Default)]
pub struct FleetMemory {
    /// Holding the set keeps its address from passing to another.
    flights: RwLock<FxHashMap<FlightKey, (Arc<ElementSet>, ViewIntervals)>>,
    size: AtomicUsize,
}

/// The memory of one satellite over one span.
pub struct Recall<'a> {
    memory: &'a FleetMemory,
    set: &'a Arc<ElementSet>,
    key: FlightKey,
}

impl FleetMemory {
    /// `None` for a designed satellite, which each trial places anew.
    pub fn of<'a>(&'a self, motion: &'a Motion, span: Interval) -> Option<Recall<'a>> {
        let Motion::Sgp4(set) = motion else { return None };
        Some(Recall {
            memory: self,
            set,
            key: (Arc::as_ptr(set).addr(), [span.start_s, span.end_s].map(f64::to_bits)),
        })
    }
}

impl Recall<'_> {
    pub fn known(&self) -> Option<ViewIntervals> {
        Some(
            self.memory
                .flights
                .read()
                .unwrap_or_else(PoisonError::into_inner)
                .get(&self.key)?
                .1
                .clone(),
        )
    }

    pub fn keep(self, found: &[(u32, Interval)]) {
        if self.memory.size.fetch_add(found.len() + ENTRY_INTERVALS, Ordering::Relaxed)
            < MOST_INTERVALS
        {
            let mut flights = self.memory.flights.write().unwrap_or_else(PoisonError::into_inner);
            flights.insert(self.key, (self.set.clone(), found.into()));
        }
    }
}
