//! The orbits on offer, and the candidates that they expand to.

use std::collections::HashSet;

use super::orbit_size::{Inclination, OrbitSize};
use super::spacecraft::{Descent, Spacecraft};
use crate::drag::Apsides;
use crate::earth::Earth;
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, LocalTime, Orbit, Patterns, Placement};
use crate::text::trimmed;
use std::ops::RangeInclusive;

/// One `[[orbit]]` table.
#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub family: Family,
    pub grouping: Grouping,
    /// Where a fixed grouping comes in several sizes of plane, each makes candidates of its own.
    pub plane_sizes: Vec<u32>,
    /// These two hold in place of the satellite's own.
    pub cost: Option<f64>,
    pub mass_kg: Option<f64>,
    pub count: Option<u32>,
    pub min: u32,
    pub max: Option<u32>,
    pub flying: Vec<Aged>,
    /// The numbers of spares that each plane may go up with. With any, a plan may top its planes up
    /// too.
    pub spares: Option<RangeInclusive<u32>>,
}

/// Satellites of an entry that are in orbit already.
#[derive(Debug, Clone, Copy)]
pub struct Aged {
    pub satellites: u32,
    pub age_s: f64,
}

#[derive(Debug, Clone)]
pub enum Family {
    /// Every size, at every inclination.
    Grid {
        sizes: Vec<OrbitSize>,
        /// Repeats that come to lie outside these altitudes are left out.
        altitudes_km: Option<RangeInclusive<f64>>,
        inclinations: Vec<Inclination>,
        perigee_argument_deg: Option<f64>,
        /// And in each of these planes; without any, nodes are left to chance.
        local_times: Vec<LocalTime>,
        /// Or on each of these tracks, for optimised satellites.
        track_lons_deg: Vec<f64>,
    },
    Slots {
        lons_deg: Vec<f64>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grouping {
    /// Satellites go up singly, or a launch's load at a time.
    Loose,
    Fixed(Formation),
    Search(Patterns),
    /// The optimiser chooses the place of each.
    Optimized,
}

#[derive(Debug, Clone)]
pub struct Candidate {
    pub name: String,
    pub entry: usize,
    /// Where a design without dates is judged. Without an engine, that is where its satellites have
    /// sunk to at the end of their life.
    pub orbit: Orbit,
    /// The orbit that they are launched into, which its name and its altitudes describe.
    pub injected: Orbit,
    /// From the one to the other.
    pub(super) descent: Descent,
    pub spacecraft: Spacecraft,
    pub perigee_km: f64,
    pub apogee_km: f64,
    pub inclination_deg: f64,
    pub sun_synchronous: bool,
    /// One of its entry's `plane_sizes`.
    pub per_plane: Option<u32>,
}

impl Family {
    /// Each is named by what tells it from the others, and belongs to no entry yet.
    fn members(&self, earth: Earth) -> Result<Vec<Candidate>, InputError> {
        match self {
            Self::Slots { lons_deg } => {
                Ok(lons_deg.iter().map(|&lon_deg| Candidate::in_slot(lon_deg, earth)).collect())
            }
            Self::Grid {
                sizes,
                altitudes_km,
                inclinations,
                perigee_argument_deg,
                local_times,
                track_lons_deg,
            } => {
                let mut members = Vec::new();
                for (&size, &inclination) in itertools::iproduct!(sizes, inclinations) {
                    let member =
                        Candidate::at_random(size, inclination, *perigee_argument_deg, earth);
                    let is_left_out = altitudes_km.as_ref().is_some_and(|range| {
                        !member.as_ref().is_ok_and(|own| range.contains(&own.perigee_km))
                    });
                    if is_left_out {
                        continue;
                    }
                    let member = member?;
                    members.extend(local_times.iter().map(|&time| member.at_local_time(time)));
                    members.extend(track_lons_deg.iter().map(|&lon_deg| member.on_track(lon_deg)));
                    members.extend(
                        (local_times.is_empty() && track_lons_deg.is_empty()).then_some(member),
                    );
                }
                if members.is_empty() {
                    return Err(InputError::new(
                        "no repeating track of so few days lies in that range of altitude",
                        "raise max_days, or widen the altitude",
                    ));
                }
                Ok(members)
            }
        }
    }
}

fn east_or_west(lon_deg: f64) -> String {
    format!("{}{}", trimmed(lon_deg.abs(), 6), if lon_deg < 0.0 { 'W' } else { 'E' })
}

impl Candidate {
    pub fn apsides(&self) -> Apsides {
        Apsides { perigee_km: self.perigee_km, apogee_km: self.apogee_km }
    }

    fn placed(&self, name: String, placement: Placement) -> Self {
        let orbit = Orbit { placement, ..self.orbit };
        Self { name, orbit, injected: orbit, ..self.clone() }
    }

    fn in_slot(lon_deg: f64, earth: Earth) -> Self {
        let orbit = Orbit::geostationary(lon_deg);
        let altitude_km = orbit.semi_major_km - earth.radius_km();
        Self {
            name: east_or_west(lon_deg),
            entry: 0,
            orbit,
            injected: orbit,
            descent: Descent::default(),
            spacecraft: Spacecraft::default(),
            perigee_km: altitude_km,
            apogee_km: altitude_km,
            inclination_deg: 0.0,
            sun_synchronous: false,
            per_plane: None,
        }
    }

    fn at_random(
        size: OrbitSize,
        inclination: Inclination,
        argument_deg: Option<f64>,
        earth: Earth,
    ) -> Result<Self, InputError> {
        let orbit = size.orbit(earth, inclination, argument_deg.map(f64::to_radians))?;
        let (inclination_deg, tilt) = match inclination {
            Inclination::Degrees(degrees) => (degrees, trimmed(degrees, 6)),
            Inclination::SunSynchronous => (orbit.inclination_rad.to_degrees(), "sso".to_owned()),
        };
        let (perigee_km, apogee_km) = size.heights_km(earth, &orbit);
        Ok(Self {
            name: format!("{size}@{tilt}"),
            entry: 0,
            orbit,
            injected: orbit,
            descent: Descent::default(),
            spacecraft: Spacecraft::default(),
            perigee_km,
            apogee_km,
            inclination_deg,
            sun_synchronous: inclination == Inclination::SunSynchronous,
            per_plane: None,
        })
    }

    fn on_track(&self, lon_deg: f64) -> Self {
        let placement = Placement::Chosen { local_time: None, track_lon_deg: Some(lon_deg) };
        self.placed(format!("{}@{}", self.name, east_or_west(lon_deg)), placement)
    }

    fn in_planes_of(&self, per_plane: u32) -> Self {
        let name = format!("{}@{per_plane}perplane", self.name);
        Self { name, per_plane: Some(per_plane), ..self.clone() }
    }

    fn at_local_time(&self, time: LocalTime) -> Self {
        self.placed(format!("{}@{}{time}", self.name, time.key()), Placement::AtLocalTime(time))
    }
}

impl Entry {
    pub fn perigee_argument_deg(&self) -> Option<f64> {
        if let Family::Grid { perigee_argument_deg, .. } = self.family {
            perigee_argument_deg
        } else {
            None
        }
    }

    /// The entry's candidates, without their spacecraft. `index` is its place among the entries.
    pub fn expand(&self, index: usize, earth: Earth) -> Result<Vec<Candidate>, InputError> {
        let size = match &self.family {
            Family::Grid { sizes, inclinations, local_times, track_lons_deg, .. } => {
                sizes.len() as f64
                    * inclinations.len() as f64
                    * (local_times.len() + track_lons_deg.len()).max(1) as f64
            }
            Family::Slots { lons_deg } => lons_deg.len() as f64,
        };
        limits::at_most(
            size * self.plane_sizes.len().max(1) as f64,
            limits::CANDIDATES as f64,
            "candidates",
            "use a larger step or a narrower range",
        )?;
        let mut members = self.family.members(earth)?;
        if !self.plane_sizes.is_empty() {
            let sized = itertools::iproduct!(&members, &self.plane_sizes);
            members = sized.map(|(member, &per_plane)| member.in_planes_of(per_plane)).collect();
        }
        let is_chosen = matches!(self.grouping, Grouping::Search(_))
            || matches!(self.family, Family::Grid { altitudes_km: Some(_), .. });
        let keeps_name = members.len() == 1 && !is_chosen;
        let named = |own: Candidate| {
            let name =
                if keeps_name { self.name.clone() } else { format!("{}@{}", self.name, own.name) };
            Candidate { entry: index, ..own.placed(name, self.placement(own.orbit.placement)) }
        };
        let candidates: Vec<Candidate> = members.into_iter().map(named).collect();
        let mut names = HashSet::new();
        if let Some(twice) = candidates.iter().find(|candidate| !names.insert(&candidate.name)) {
            return Err(InputError::new(
                format!("the candidate {} is listed twice", twice.name),
                "list each value once",
            ));
        }
        Ok(candidates)
    }

    pub fn patterns(&self) -> Option<Patterns> {
        if let Grouping::Search(patterns) = self.grouping { Some(patterns) } else { None }
    }

    fn placement(&self, own: Placement) -> Placement {
        if self.is_optimized() {
            Placement::Chosen { local_time: own.local_time(), track_lon_deg: own.track_lon_deg() }
        } else {
            own
        }
    }

    pub fn spare_choices(&self) -> RangeInclusive<u32> {
        self.spares.clone().unwrap_or(0..=0)
    }

    pub fn is_optimized(&self) -> bool {
        self.grouping == Grouping::Optimized
    }

    /// Whether its satellites share planes at local times, with their phases left to chance.
    pub fn has_local_times(&self) -> bool {
        !self.is_optimized()
            && matches!(&self.family, Family::Grid { local_times, .. } if !local_times.is_empty())
    }

    /// The fewest and most satellites that a design may have here.
    pub fn bounds(&self) -> (u32, Option<u32>) {
        (self.count.unwrap_or(self.min), self.count.or(self.max))
    }

    pub fn is_on_offer(&self) -> bool {
        self.bounds().1 != Some(0)
    }

    /// Nothing more can be bought here.
    pub fn close(&mut self) {
        (self.count, self.min, self.max) = (None, 0, Some(0));
    }

    /// Moves the satellites that fly already to a closed entry of their own, so that this one can
    /// be changed.
    pub fn split_off_flying(&mut self) -> Option<Self> {
        let flying = Some(std::mem::take(&mut self.flying)).filter(|flying| !flying.is_empty())?;
        let mut own = Self { name: format!("{} (flying)", self.name), flying, ..self.clone() };
        own.close();
        Some(own)
    }

    /// Of its smallest planes.
    pub fn formation(&self) -> Formation {
        self.grouping.formation()
    }
}

impl Grouping {
    /// The satellites that come together, unless a search or a launch decides it.
    pub fn formation(self) -> Formation {
        match self {
            Self::Fixed(formation) => formation,
            Self::Loose | Self::Search(_) | Self::Optimized => Formation::SINGLE,
        }
    }
}
