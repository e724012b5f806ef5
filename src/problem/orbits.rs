//! The orbits on offer, and the candidates that they expand to.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::orbit_size::{Inclination, OrbitSize};
use super::spacecraft::{Descent, Spacecraft};
use crate::drag::Apsides;
use crate::earth::Earth;
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, LocalTime, Orbit, Patterns, Placement};
use crate::text::trimmed;

/// One `[[orbit]]` table.
#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub family: Family,
    pub grouping: Grouping,
    /// The numbers of satellites in a plane, if a fixed grouping offers several. Each makes
    /// candidates of its own.
    pub plane_sizes: Vec<u32>,
    /// The cost of one satellite, in place of that in `[satellite]`.
    pub cost: Option<f64>,
    /// The mass of one satellite, in place of that in `[satellite]`.
    pub mass_kg: Option<f64>,
    /// The exact number of satellites over all the entry's candidates. It overrides `min` and
    /// `max`.
    pub count: Option<u32>,
    pub min: u32,
    pub max: Option<u32>,
    pub flying: Vec<Aged>,
    /// The numbers of spares that each plane may be launched with. If this is given, even as zero,
    /// a plan may also top the planes up.
    pub spares: Option<RangeInclusive<u32>>,
}

/// Satellites of an entry that are in orbit already.
#[derive(Debug, Clone, Copy)]
pub struct Aged {
    pub satellites: u32,
    pub age_s: f64,
}

/// The set of orbits that an entry offers.
#[derive(Debug, Clone)]
pub enum Family {
    /// Every one of `sizes`, at every one of `inclinations`.
    Grid {
        sizes: Vec<OrbitSize>,
        /// If this range is given, repeat cycles whose altitude falls outside it are left out.
        altitudes_km: Option<RangeInclusive<f64>>,
        inclinations: Vec<Inclination>,
        perigee_argument_deg: Option<f64>,
        /// Each orbit is offered in a plane at each of these local times. If there are none, its
        /// node is not tied to the Sun.
        local_times: Vec<LocalTime>,
        /// For optimised satellites, each orbit is offered on the ground track that crosses the
        /// equator northwards at each of these longitudes.
        track_lons_deg: Vec<f64>,
    },
    /// A geostationary slot at each longitude.
    Slots { lons_deg: Vec<f64> },
}

/// How an entry's satellites are arranged into groups.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grouping {
    /// Satellites go up singly, or a launch's load at a time.
    Loose,
    /// Every group has this formation.
    Fixed(Formation),
    /// The search chooses among these Walker patterns or streets of coverage.
    Search(Patterns),
    /// The optimiser chooses the place of each satellite.
    Optimized,
}

/// One orbit on offer.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub name: String,
    /// The index of the entry that offers it.
    pub entry: usize,
    /// The orbit in which a design without dates is judged. If the satellites have no engine, this
    /// is the orbit that they have sunk to at the end of their life.
    pub orbit: Orbit,
    /// The orbit that the satellites are launched into, which the candidate's name and altitudes
    /// describe.
    pub injected: Orbit,
    /// How far `orbit` lies below `injected`.
    pub(super) descent: Descent,
    pub spacecraft: Spacecraft,
    pub perigee_km: f64,
    pub apogee_km: f64,
    pub inclination_deg: f64,
    /// Whether the inclination was given as `"sso"`.
    pub sun_synchronous: bool,
    /// The number of satellites in a plane, if the entry has `plane_sizes` to choose from.
    pub per_plane: Option<u32>,
}

impl Family {
    /// The family's orbits, as candidates that belong to no entry yet. Each is named by its size,
    /// inclination and placement alone.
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
                        !member
                            .as_ref()
                            .is_ok_and(|candidate| range.contains(&candidate.perigee_km))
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

/// Formats a longitude for a candidate's name, such as `30W`.
fn east_or_west(lon_deg: f64) -> String {
    format!("{}{}", trimmed(lon_deg.abs(), 6), if lon_deg < 0.0 { 'W' } else { 'E' })
}

impl Candidate {
    /// The altitudes of the orbit that the satellites are launched into.
    pub fn apsides(&self) -> Apsides {
        Apsides { perigee_km: self.perigee_km, apogee_km: self.apogee_km }
    }

    /// A copy with another name and placement.
    fn placed(&self, name: String, placement: Placement) -> Self {
        let orbit = Orbit { placement, ..self.orbit };
        Self { name, orbit, injected: orbit, ..self.clone() }
    }

    /// The geostationary candidate at a longitude.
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

    /// The candidate of this size and inclination whose node is left to chance.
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

    /// A copy for optimised satellites, on the track that crosses the equator at `lon_deg`.
    fn on_track(&self, lon_deg: f64) -> Self {
        let placement = Placement::Chosen { local_time: None, track_lon_deg: Some(lon_deg) };
        self.placed(format!("{}@{}", self.name, east_or_west(lon_deg)), placement)
    }

    /// A copy whose planes have `per_plane` satellites each.
    fn in_planes_of(&self, per_plane: u32) -> Self {
        let name = format!("{}@{per_plane}perplane", self.name);
        Self { name, per_plane: Some(per_plane), ..self.clone() }
    }

    /// A copy whose plane is at a local time.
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

    /// The entry's candidates, without their spacecraft. `index` is the entry's index in the
    /// problem.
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
        let named = |unnamed: Candidate| {
            let name = if keeps_name {
                self.name.clone()
            } else {
                format!("{}@{}", self.name, unnamed.name)
            };
            Candidate {
                entry: index,
                ..unnamed.placed(name, self.placement(unnamed.orbit.placement))
            }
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

    /// The patterns to search, if the entry is a search for Walker shells or streets of coverage.
    pub fn patterns(&self) -> Option<Patterns> {
        if let Grouping::Search(patterns) = self.grouping { Some(patterns) } else { None }
    }

    /// The placement that a member of the family has in this entry. For an optimised entry it
    /// becomes `Chosen`, and keeps its local time or track.
    fn placement(&self, of_member: Placement) -> Placement {
        if self.is_optimized() {
            Placement::Chosen {
                local_time: of_member.local_time(),
                track_lon_deg: of_member.track_lon_deg(),
            }
        } else {
            of_member
        }
    }

    /// The numbers of spares that a plane may have, which is zero alone unless `spares` is given.
    pub fn spare_choices(&self) -> RangeInclusive<u32> {
        self.spares.clone().unwrap_or(0..=0)
    }

    pub fn is_optimized(&self) -> bool {
        self.grouping == Grouping::Optimized
    }

    /// Whether the entry's satellites share planes at local times, with their phases left to
    /// chance.
    pub fn has_local_times(&self) -> bool {
        !self.is_optimized()
            && matches!(&self.family, Family::Grid { local_times, .. } if !local_times.is_empty())
    }

    /// The fewest and the most satellites that a design may have in this entry.
    pub fn bounds(&self) -> (u32, Option<u32>) {
        (self.count.unwrap_or(self.min), self.count.or(self.max))
    }

    /// Whether a design may have any satellites in this entry.
    pub fn is_on_offer(&self) -> bool {
        self.bounds().1 != Some(0)
    }

    /// Takes the entry off offer, so that no satellites can be bought in it.
    pub fn close(&mut self) {
        (self.count, self.min, self.max) = (None, 0, Some(0));
    }

    /// Moves the satellites that fly already to a new, closed entry, so that this entry can be
    /// changed without changing them. It returns `None` if there are none.
    pub fn split_off_flying(&mut self) -> Option<Self> {
        let flying = Some(std::mem::take(&mut self.flying)).filter(|flying| !flying.is_empty())?;
        let mut closed = Self { name: format!("{} (flying)", self.name), flying, ..self.clone() };
        closed.close();
        Some(closed)
    }

    /// The formation of the entry's groups, with the smallest planes if it offers several sizes.
    pub fn formation(&self) -> Formation {
        self.grouping.formation()
    }
}

impl Grouping {
    /// The satellites that are bought together. Where a search or a launch decides that, this is a
    /// single satellite.
    pub fn formation(self) -> Formation {
        match self {
            Self::Fixed(formation) => formation,
            Self::Loose | Self::Search(_) | Self::Optimized => Formation::SINGLE,
        }
    }
}
