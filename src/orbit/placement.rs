//! How a group's node and phase are decided.

use std::fmt;

/// How the node and phase of a group in an orbit are decided.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Placement {
    /// The group's node and phase are left to chance, so in the long run it serves every longitude
    /// alike.
    AtRandom,
    /// Every group shares the plane that has this local time at the problem's epoch. Phases are
    /// left to chance.
    AtLocalTime(LocalTime),
    /// The satellite is geostationary over this longitude.
    Slot { lon_deg: f64 },
    /// The optimiser chooses each satellite's place. It chooses freely, unless it is held to the
    /// plane at `local_time` or to the ground track through `track_lon_deg`.
    Chosen { local_time: Option<LocalTime>, track_lon_deg: Option<f64> },
}

/// The mean local time of one of a plane's nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LocalTime {
    pub hour: f64,
    pub is_descending: bool,
}

impl Placement {
    /// Whether deployments differ in where the group is, and predictions average over that.
    pub fn is_random(self) -> bool {
        !self.is_tied_to_ground()
    }

    /// Whether what the group gives a place depends on that place's longitude, and can end at a
    /// sharp edge.
    pub fn is_tied_to_ground(self) -> bool {
        matches!(self, Self::Slot { .. } | Self::Chosen { .. })
    }

    /// The longitude of a geostationary slot, or `None` for any other placement.
    pub fn longitude_deg(self) -> Option<f64> {
        if let Self::Slot { lon_deg } = self { Some(lon_deg) } else { None }
    }

    /// The local time of the plane, if one is set.
    pub fn local_time(self) -> Option<LocalTime> {
        match self {
            Self::AtLocalTime(time) => Some(time),
            Self::Chosen { local_time, .. } => local_time,
            _ => None,
        }
    }

    /// The longitude of the ground track that optimised satellites are held to, if one is set.
    pub fn track_lon_deg(self) -> Option<f64> {
        if let Self::Chosen { track_lon_deg, .. } = self { track_lon_deg } else { None }
    }
}

impl LocalTime {
    /// The local time of the ascending node, in hours. It is 12 hours from that of the descending
    /// node.
    pub fn ascending_h(self) -> f64 {
        (self.hour + if self.is_descending { 12.0 } else { 0.0 }) % 24.0
    }

    /// The key that gives this time in a problem file.
    pub fn key(self) -> &'static str {
        if self.is_descending { "ltdn" } else { "ltan" }
    }
}

/// Writes a time such as "10:30", with seconds if there are any.
impl fmt::Display for LocalTime {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let seconds = (self.hour * 3600.0).round() as u32;
        write!(out, "{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        if seconds.is_multiple_of(60) { Ok(()) } else { write!(out, ":{:02}", seconds % 60) }
    }
}
