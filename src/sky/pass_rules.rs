//! Applies the rules for whole passes, a least duration and a limit on latency, to one satellite's
//! access intervals.

use std::borrow::Cow;

use super::intervals::{Interval, intersection, union};
use crate::view::{Ends, Site, View};

/// A `Downlink` whose stations are given as indices of sites.
struct Deadline {
    stations: Ends<usize>,
    within_s: f64,
    spare_s: f64,
}

impl Deadline {
    fn is_same(&self, other: &Self) -> bool {
        (self.stations.all(), self.within_s, self.spare_s)
            == (other.stations.all(), other.within_s, other.spare_s)
    }

    /// The instants from which the satellite reaches a station in time, given its passes over each
    /// site.
    fn met_from(&self, passes: &[Vec<Interval>]) -> Vec<Interval> {
        let contacts = self.stations.combine(|_, &site| Cow::Borrowed(&passes[site][..]));
        union(contacts.iter().map(|contact| {
            let from_s = contact.start_s - self.within_s;
            Interval::new(from_s + self.spare_s, contact.end_s - self.spare_s)
        }))
    }
}

/// The rules of one view.
struct Rules {
    /// The ends whose passes must be long enough, and the least length.
    duration: Option<(Ends<usize>, f64)>,
    /// The index of the view's deadline, if it has one.
    deadline: Option<usize>,
}

/// The rules of many views, with sites given by their index. Equal deadlines, such as those of a
/// region's points, are kept and worked out only once.
#[derive(Default)]
pub struct PassFilter {
    of_views: Vec<Rules>,
    deadlines: Vec<Deadline>,
    /// How long before a span, and how long after it, a satellite must be followed.
    reach_s: [f64; 2],
}

impl PassFilter {
    /// Adds the rules of the next view. `index` gives the index of a site.
    pub fn add(&mut self, view: &View, mut index: impl FnMut(&Site) -> usize) {
        let rules = &view.rules;
        let duration =
            rules.least_s.map(|least_s| (view.of_whole_passes().map(&mut index), least_s));
        let deadline = rules.downlink.as_ref().map(|downlink| {
            let wanted = Deadline {
                stations: downlink.stations.map(&mut index),
                within_s: downlink.within_s,
                spare_s: downlink.spare_s,
            };
            self.deadlines.iter().position(|known| known.is_same(&wanted)).unwrap_or_else(|| {
                self.deadlines.push(wanted);
                self.deadlines.len() - 1
            })
        });
        self.of_views.push(Rules { duration, deadline });
        self.reach_s = [0, 1].map(|end| self.reach_s[end].max(rules.reach_s()[end]));
    }

    /// The time over which passes must be known, to judge those within a span.
    pub fn around(&self, span: Interval) -> Interval {
        Interval::new(span.start_s - self.reach_s[0], span.end_s + self.reach_s[1])
    }

    /// Returns a function that takes a view's index and one satellite's intervals for that view,
    /// and keeps the parts within `span` that meet the view's rules. `passes` has the satellite's
    /// passes over each site, throughout [`Self::around`] the span.
    pub fn for_satellite<'s>(
        &'s self,
        passes: &'s [Vec<Interval>],
        span: Interval,
    ) -> impl Fn(usize, Cow<'s, [Interval]>) -> Cow<'s, [Interval]> {
        let in_time: Vec<_> =
            self.deadlines.iter().map(|deadline| deadline.met_from(passes)).collect();
        move |view, mut usable| {
            let Rules { duration, deadline } = &self.of_views[view];
            if let Some((ends, least_s)) = duration {
                let mut long = ends.combine(|_, &site| Cow::Borrowed(&passes[site][..])).to_vec();
                long.retain(|pass| pass.length_s() >= *least_s);
                usable = intersection(&usable, &long).into();
            }
            if let Some(deadline) = *deadline {
                usable = intersection(&usable, &in_time[deadline]).into();
            }
            if self.reach_s != [0.0; 2] {
                usable = intersection(&usable, &[span]).into();
            }
            usable
        }
    }
}
