//! A cache of the access intervals of real satellites, which are the same in every trial.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::intervals::Interval;
use crate::orbit::{ElementSet, Motion};

/// The cache holds about this many intervals, or 100 MB. Satellites that do not fit are flown again
/// in each trial.
const MOST_INTERVALS: usize = 4_000_000;
/// The overhead of one entry, counted in intervals.
const ENTRY_INTERVALS: usize = 4;

/// One satellite's access intervals, each with the index of its view.
type ViewIntervals = Arc<[(u32, Interval)]>;
/// An element set's address, and the bits of a span's start and end.
type FlightKey = (usize, [u64; 2]);

/// The cached access intervals of each element set over each span. Threads share it.
#[derive(Default)]
pub struct FleetMemory {
    /// Each entry holds its element set, so that no other set can be given the same address.
    flights: RwLock<FxHashMap<FlightKey, (Arc<ElementSet>, ViewIntervals)>>,
    /// The size of all that has been offered to the cache, counted in intervals.
    size: AtomicUsize,
}

/// The cache's entry for one satellite over one span, which may still be empty.
pub struct MemoryEntry<'a> {
    memory: &'a FleetMemory,
    set: &'a Arc<ElementSet>,
    key: FlightKey,
}

impl FleetMemory {
    /// The entry for a satellite over a span. It is `None` for a designed satellite, which each
    /// trial places anew.
    pub fn of<'a>(&'a self, motion: &'a Motion, span: Interval) -> Option<MemoryEntry<'a>> {
        let Motion::Sgp4(set) = motion else { return None };
        Some(MemoryEntry {
            memory: self,
            set,
            key: (Arc::as_ptr(set).addr(), [span.start_s, span.end_s].map(f64::to_bits)),
        })
    }
}

impl MemoryEntry<'_> {
    /// The cached intervals, if there are any.
    pub fn known(&self) -> Option<ViewIntervals> {
        let flights = self.memory.flights.read().unwrap_or_else(PoisonError::into_inner);
        let (_, intervals) = flights.get(&self.key)?;
        Some(intervals.clone())
    }

    /// Stores the intervals, unless the cache is full.
    pub fn keep(self, found: &[(u32, Interval)]) {
        if self.memory.size.fetch_add(found.len() + ENTRY_INTERVALS, Ordering::Relaxed)
            < MOST_INTERVALS
        {
            let mut flights = self.memory.flights.write().unwrap_or_else(PoisonError::into_inner);
            flights.insert(self.key, (self.set.clone(), found.into()));
        }
    }
}
