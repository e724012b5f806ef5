//! Who must see a satellite for it to serve: all of the stations, and any one of the gateways.

use std::sync::Arc;

use super::site::Site;
use crate::numeric::Vector;

/// Where or when a satellite is usable, in whatever form a caller works: a truth, a margin, arcs or
/// intervals.
pub trait Usable: Sized {
    fn and(self, other: Self) -> Self;

    /// Nowhere, if there are none.
    fn any(alternatives: impl Iterator<Item = Self>) -> Self;

    /// It may stop once the alternatives so far take nothing away.
    fn and_any(self, alternatives: impl Iterator<Item = Self>) -> Self {
        self.and(Self::any(alternatives))
    }

    /// Whether no `and` can change it, so that the other ends need not be looked at.
    fn is_nowhere(&self) -> bool;
}

impl Usable for bool {
    fn and(self, other: Self) -> Self {
        self && other
    }

    fn any(mut alternatives: impl Iterator<Item = Self>) -> Self {
        alternatives.any(|sees| sees)
    }

    fn is_nowhere(&self) -> bool {
        !self
    }
}

/// A signed margin.
impl Usable for f64 {
    fn and(self, other: Self) -> Self {
        self.min(other)
    }

    fn any(alternatives: impl Iterator<Item = Self>) -> Self {
        alternatives.fold(f64::NEG_INFINITY, f64::max)
    }

    fn is_nowhere(&self) -> bool {
        *self == f64::NEG_INFINITY
    }
}

/// What a pass must satisfy as a whole. It is a matter of the satellite's past and future, so no
/// margin has it.
#[derive(Debug, Clone, Default)]
pub struct PassRules {
    /// The ends must see the satellite for so long without a break, whatever the Sun and a radar's
    /// looks then leave of that.
    pub least_s: Option<f64>,
    pub downlink: Option<Downlink>,
}

/// A satellite is usable only at instants from which one of some stations sees it soon enough.
#[derive(Debug, Clone)]
pub struct Downlink {
    pub stations: Arc<View>,
    pub within_s: f64,
    /// It must be so also from this much sooner or later.
    pub spare_s: f64,
}

impl PassRules {
    pub fn is_empty(&self) -> bool {
        self.least_s.is_none() && self.downlink.is_none()
    }

    /// How far before an instant, and how far after it, they look.
    pub fn reach_s(&self) -> [f64; 2] {
        let least_s = self.least_s.unwrap_or(0.0);
        [least_s, self.downlink.as_ref().map_or(0.0, |own| own.within_s).max(least_s)]
    }
}

/// The ends of a service: sites, or whatever stands for them.
#[derive(Debug, Clone)]
pub struct Ends<T> {
    all: Vec<T>,
    /// The ends before this index are all needed; the rest are alternatives.
    needed: usize,
    /// So many of the needed ends stand for the last place that was given, which is a region's
    /// point if there is one.
    at_last_place: usize,
    pub rules: PassRules,
}

impl View {
    /// By the satellite's position alone, without the Sun, a radar or the rules for whole passes.
    pub fn sees(&self, satellite_km: Vector) -> bool {
        self.all.is_empty()
            || self.combine(|_, site| site.direction_if_usable(satellite_km).is_some())
    }
}

/// The sites that decide whether a satellite can serve one place.
pub type View = Ends<Site>;

impl<T> Ends<T> {
    /// A region's point comes last among the needed.
    pub fn new(mut needed: Vec<T>, alternatives: impl IntoIterator<Item = T>) -> Self {
        let count = needed.len();
        needed.extend(alternatives);
        Self {
            all: needed,
            needed: count,
            at_last_place: count.min(1),
            rules: PassRules::default(),
        }
    }

    /// The rule itself. `at` says what one end can use, and gets its index too.
    #[inline]
    pub fn combine<'a, S: Usable>(&'a self, mut at: impl FnMut(usize, &'a T) -> S) -> S {
        if let [only] = &self.all[..] {
            return at(0, only);
        }
        let mut own = |index: usize| at(index, &self.all[index]);
        let alternatives = self.needed..self.all.len();
        if self.needed == 0 {
            return S::any(alternatives.map(own));
        }
        let mut usable = own(0);
        for index in 1..self.needed {
            if usable.is_nowhere() {
                break;
            }
            usable = usable.and(own(index));
        }
        if alternatives.is_empty() || usable.is_nowhere() {
            usable
        } else {
            usable.and_any(alternatives.map(own))
        }
    }

    pub fn all(&self) -> &[T] {
        &self.all
    }

    pub fn alternatives(&self) -> &[T] {
        &self.all[self.needed..]
    }

    /// One of the ends that are all needed.
    pub fn first_needed(&self) -> Option<&T> {
        self.all[..self.needed].first()
    }

    /// The result has no rules for whole passes.
    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Ends<U> {
        Ends {
            all: self.all.iter().map(change).collect(),
            needed: self.needed,
            at_last_place: self.at_last_place,
            rules: PassRules::default(),
        }
    }

    /// The two ends of a plain link.
    pub fn as_link(&self) -> Option<&[T; 2]> {
        self.all[..].try_into().ok().filter(|_| self.needed == 2)
    }

    /// Whether this end is the region's point, given that there is one.
    pub fn is_region_point(&self, index: usize) -> bool {
        (self.needed - self.at_last_place..self.needed).contains(&index)
    }

    /// The region's point alone, and all the other ends.
    pub fn split_region_point(mut self) -> (Self, Self) {
        let point = self.all.drain(self.needed - self.at_last_place..self.needed).collect();
        self.needed -= self.at_last_place;
        (Self::new(point, []), self)
    }
}

impl View {
    /// Only the places may have a footprint.
    pub fn from_places(places: Vec<Site>, gateways: impl IntoIterator<Item = Site>) -> Self {
        let (mut needed, mut at_last_place) = (Vec::with_capacity(places.len()), 0);
        for mut place in places {
            let footprint = place.split_off_footprint();
            at_last_place = 1 + usize::from(footprint.is_some());
            needed.extend(footprint.into_iter().chain([place]));
        }
        Self { at_last_place, ..Self::new(needed, gateways) }
    }

    /// The view with conditions at the region's point that carry over to every place within an
    /// angle, if there are such.
    pub fn over_cell(mut self, roam_rad: f64) -> Option<Self> {
        for site in &mut self.all[self.needed - self.at_last_place..self.needed] {
            *site = site.over_cell(roam_rad)?;
        }
        Some(self)
    }

    /// The service can use the satellite where this is not negative.
    pub fn margin_rad(&self, satellite_km: Vector) -> f64 {
        self.combine(|_, site| site.margin_rad(satellite_km))
    }

    /// Whether the closed forms tell all.
    pub fn has_closed_form(&self) -> bool {
        self.all.iter().all(Site::has_closed_form) && self.rules.is_empty()
    }

    /// The view whose passes must last long enough.
    pub fn of_whole_passes(&self) -> Self {
        self.map(|site| Site { sun_elevations_deg: None, radar: None, ..site.clone() })
    }
}
