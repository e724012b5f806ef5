//! A bounded cache, shared between threads, for results that are costly to compute again.

use std::sync::{PoisonError, RwLock};

use super::meter::Meter;
use crate::problem::Shortcut;

/// A map that threads share. It empties itself when it has `MOST` entries and gets another.
pub struct Cache<K, V, const MOST: usize = 300_000>(RwLock<rustc_hash::FxHashMap<K, V>>);

impl<K: std::hash::Hash + Eq, V: Clone, const MOST: usize> Cache<K, V, MOST> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    /// Returns a copy of the cached value. It finds nothing if `Shortcut::Remember` is off.
    pub fn get(&self, key: &K) -> Option<V> {
        if !Shortcut::Remember.is_on() {
            return None;
        }
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    pub fn clear(&self) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).clear();
    }

    pub fn insert(&self, key: K, value: V) {
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST {
            known.clear();
        }
        known.insert(key, value);
    }

    /// Returns the cached value, or else computes and caches it. A value that is computed after the
    /// meter has given up may be wrong, so it is not cached.
    pub fn get_or(&self, meter: &Meter, key: K, compute: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = compute();
            if !meter.has_given_up() {
                self.insert(key, value.clone());
            }
            value
        })
    }
}
