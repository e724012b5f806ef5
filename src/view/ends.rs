//! The ends of a service: the sites that must see a satellite for it to serve. They are all of the
//! stations, and any one of the gateways.

use std::sync::Arc;

use super::site::Site;
use crate::numeric::Vector;

/// Where or when a satellite is usable, in whatever form a caller works with: a truth value, a
/// margin, a set of arcs or a set of intervals.
pub trait Usable: Sized {
    /// The intersection: where both are usable.
    fn and(self, other: Self) -> Self;

    /// The union: where any of the alternatives is usable. That is nowhere if there are none.
    fn any(alternatives: impl Iterator<Item = Self>) -> Self;

    /// The intersection of `self` with the union of the alternatives. An implementation may stop
    /// once the alternatives so far cover `self`.
    fn and_any(self, alternatives: impl Iterator<Item = Self>) -> Self {
        self.and(Self::any(alternatives))
    }

    /// Whether this is the empty set. No `and` can then change it, so the other ends need not be
    /// looked at.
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

/// A number is a signed margin, which is not negative where the satellite is usable.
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

/// The rules that a pass must satisfy as a whole. They depend on the satellite's past and future,
/// so the margins leave them out.
#[derive(Debug, Clone, Default)]
pub struct PassRules {
    /// The least time for which the ends must see the satellite without a break. It is measured
    /// before the Sun and a radar's looks cut the pass.
    pub least_s: Option<f64>,
    pub downlink: Option<Downlink>,
}

/// A limit on latency: a satellite is usable only at instants from which one of `stations` sees it
/// within `within_s`.
#[derive(Debug, Clone)]
pub struct Downlink {
    pub stations: Arc<View>,
    pub within_s: f64,
    /// The limit must also be met from instants that are this much earlier or later. Proofs use it
    /// for the time by which a radar's look can shift within a cell.
    pub spare_s: f64,
}

impl PassRules {
    pub fn is_empty(&self) -> bool {
        self.least_s.is_none() && self.downlink.is_none()
    }

    /// How far before an instant, and how far after it, the rules need to know the passes.
    pub fn reach_s(&self) -> [f64; 2] {
        let least_s = self.least_s.unwrap_or(0.0);
        [least_s, self.downlink.as_ref().map_or(0.0, |downlink| downlink.within_s).max(least_s)]
    }
}

/// The ends of a service, as sites or as whatever stands for them, such as their indices.
#[derive(Debug, Clone)]
pub struct Ends<T> {
    all: Vec<T>,
    /// The number of ends, at the start of `all`, that must all see the satellite. The rest are
    /// alternatives, of which one is enough.
    needed: usize,
    /// How many of the needed ends, counted from the last, stand for the last place that was given.
    /// That place is a region's point if there is one. It has two ends if its footprint was split
    /// off.
    at_last_place: usize,
    pub rules: PassRules,
}

impl View {
    /// Whether the service can use a satellite, by its position alone. The Sun, a radar and the
    /// rules for whole passes are left out. A view with no ends sees everything.
    pub fn sees(&self, satellite_km: Vector) -> bool {
        self.all.is_empty()
            || self.combine(|_, site| site.direction_if_usable(satellite_km).is_some())
    }
}

/// The sites that decide whether a satellite can serve one place.
pub type View = Ends<Site>;

impl<T> Ends<T> {
    /// The ends that are all needed, and the alternatives of which one is enough. A region's point
    /// must come last among the needed.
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

    /// Where the service can use a satellite: where all the needed ends can, and any alternative
    /// too if there are some. `at` gets an end with its index, and returns where that end can.
    #[inline]
    pub fn combine<'a, S: Usable>(&'a self, mut at: impl FnMut(usize, &'a T) -> S) -> S {
        if let [only] = &self.all[..] {
            return at(0, only);
        }
        let mut at_index = |index: usize| at(index, &self.all[index]);
        let alternatives = self.needed..self.all.len();
        if self.needed == 0 {
            return S::any(alternatives.map(at_index));
        }
        let mut usable = at_index(0);
        for index in 1..self.needed {
            if usable.is_nowhere() {
                break;
            }
            usable = usable.and(at_index(index));
        }
        if alternatives.is_empty() || usable.is_nowhere() {
            usable
        } else {
            usable.and_any(alternatives.map(at_index))
        }
    }

    pub fn all(&self) -> &[T] {
        &self.all
    }

    pub fn alternatives(&self) -> &[T] {
        &self.all[self.needed..]
    }

    /// The first of the ends that are all needed, if there are any.
    pub fn first_needed(&self) -> Option<&T> {
        self.all[..self.needed].first()
    }

    /// Applies `change` to each end. The result has no rules for whole passes.
    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Ends<U> {
        Ends {
            all: self.all.iter().map(change).collect(),
            needed: self.needed,
            at_last_place: self.at_last_place,
            rules: PassRules::default(),
        }
    }

    /// The two ends of a plain link, or `None` unless there are exactly two ends and both are
    /// needed.
    pub fn as_link(&self) -> Option<&[T; 2]> {
        if self.needed == 2 { self.all[..].try_into().ok() } else { None }
    }

    /// Whether the end with this index stands for the region's point. The service must have a
    /// region.
    pub fn is_region_point(&self, index: usize) -> bool {
        (self.needed - self.at_last_place..self.needed).contains(&index)
    }

    /// Splits the ends into those of the region's point, and all the others.
    pub fn split_region_point(mut self) -> (Self, Self) {
        let point = self.all.drain(self.needed - self.at_last_place..self.needed).collect();
        self.needed -= self.at_last_place;
        (Self::new(point, []), self)
    }
}

impl View {
    /// The view that needs all of `places`, and any one of `gateways`. Only the places may have a
    /// footprint. On the ellipsoid, each footprint becomes an end of its own.
    pub fn from_places(places: Vec<Site>, gateways: impl IntoIterator<Item = Site>) -> Self {
        let mut needed = Vec::with_capacity(places.len());
        let mut at_last_place = 0;
        for mut place in places {
            let footprint = place.split_off_footprint();
            at_last_place = 1 + usize::from(footprint.is_some());
            needed.extend(footprint.into_iter().chain([place]));
        }
        Self { at_last_place, ..Self::new(needed, gateways) }
    }

    /// The view with [`Site::over_cell`] applied at the region's point, so that its conditions
    /// carry over to every place within `roam_rad`. Returns `None` if some condition cannot.
    pub fn over_cell(mut self, roam_rad: f64) -> Option<Self> {
        for site in &mut self.all[self.needed - self.at_last_place..self.needed] {
            *site = site.over_cell(roam_rad)?;
        }
        Some(self)
    }

    /// The margin of all the ends together. Their conditions on position hold where it is not
    /// negative.
    pub fn margin_rad(&self, satellite_km: Vector) -> f64 {
        self.combine(|_, site| site.margin_rad(satellite_km))
    }

    /// Whether the closed forms are exact for every end, and there are no rules for whole passes.
    pub fn has_closed_form(&self) -> bool {
        self.all.iter().all(Site::has_closed_form) && self.rules.is_empty()
    }

    /// The view without limits on the Sun and without a radar. Its passes are the ones that must
    /// last for [`PassRules::least_s`].
    pub fn of_whole_passes(&self) -> Self {
        self.map(|site| Site { sun_elevations_deg: None, radar: None, ..site.clone() })
    }
}
