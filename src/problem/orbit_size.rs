//! An orbit as a user gives it: by its heights or its repeat cycle, and its inclination.

use std::fmt;

use crate::earth::Earth;
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Orbit, RepeatCycle};
use crate::text::trimmed;

/// The size and shape of an orbit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OrbitSize {
    /// The altitudes of the perigee and the apogee are given.
    Heights { perigee_km: f64, apogee_km: f64 },
    /// The ground track repeats in a given cycle, from which the semi-major axis follows.
    Repeat { cycle: RepeatCycle, eccentricity: f64 },
}

/// An inclination in degrees, or whichever inclination makes the orbit sun-synchronous.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Inclination {
    Degrees(f64),
    SunSynchronous,
}

impl OrbitSize {
    pub fn circular(altitude_km: f64) -> Self {
        Self::Heights { perigee_km: altitude_km, apogee_km: altitude_km }
    }

    /// Whether this is a circular orbit that is given by its altitude.
    pub fn is_one_altitude(self) -> bool {
        matches!(self, Self::Heights { perigee_km, apogee_km } if perigee_km == apogee_km)
    }

    /// The orbit of this size at an inclination, with its argument of perigee held at
    /// `argument_rad` if that is given. It fails if no such orbit is sun-synchronous, or if a
    /// repeat cycle takes it outside the allowed altitudes.
    pub fn orbit(
        self,
        earth: Earth,
        inclination: Inclination,
        argument_rad: Option<f64>,
    ) -> Result<Orbit, InputError> {
        let with_radii = |perigee_km: f64, apogee_km: f64| match inclination {
            Inclination::Degrees(degrees) => {
                Some(Orbit::elliptical(perigee_km, apogee_km, degrees.to_radians(), argument_rad))
            }
            Inclination::SunSynchronous => {
                Orbit::elliptical(perigee_km, apogee_km, 0.0, argument_rad).sun_synchronous()
            }
        };
        let orbit = match self {
            Self::Heights { perigee_km, apogee_km } => {
                with_radii(earth.radius_km() + perigee_km, earth.radius_km() + apogee_km)
            }
            Self::Repeat { cycle, eccentricity } => {
                let radii_km = |axis_km: f64| {
                    [1.0 - eccentricity, 1.0 + eccentricity].map(|share| share * axis_km)
                };
                let orbit = Orbit::repeating(cycle, |axis_km| {
                    with_radii(radii_km(axis_km)[0], radii_km(axis_km)[1])
                });
                // J2's rates mean nothing far inside the Earth, so the altitude of such a cycle is
                // checked by Kepler's third law alone.
                let plain_km = cycle.kepler_axis_km();
                let axis_km = match orbit {
                    Some(orbit) if radii_km(plain_km)[0] > 0.9 * earth.radius_km() => {
                        orbit.semi_major_km
                    }
                    _ => plain_km,
                };
                self.check_heights(radii_km(axis_km).map(|km| km - earth.radius_km()))?;
                orbit
            }
        };
        orbit.ok_or_else(|| {
            InputError::new(
                format!("no orbit at {self} is sun-synchronous"),
                "keep circular orbits below 5970 km, or give the inclination in degrees",
            )
        })
    }

    /// Fails if a repeat cycle puts the perigee or the apogee outside the allowed altitudes.
    fn check_heights(self, heights_km: [f64; 2]) -> Result<(), InputError> {
        let Some(height_km) = heights_km.into_iter().find(|km| !limits::ALTITUDE_KM.contains(km))
        else {
            return Ok(());
        };
        let fix = "write revolutions/days, with at most about 16 revolutions a day, and fewer for \
                   an eccentric orbit";
        Err(InputError::new(
            format!("the repeat {self} takes the orbit to an altitude of {height_km:.0} km"),
            fix,
        ))
    }

    /// The altitudes of the perigee and the apogee of `orbit`, which has this size. Altitudes that
    /// the user gave are returned exactly as they were given.
    pub fn heights_km(self, earth: Earth, orbit: &Orbit) -> (f64, f64) {
        match self {
            Self::Heights { perigee_km, apogee_km } => (perigee_km, apogee_km),
            Self::Repeat { .. } => (
                orbit.perigee_radius_km() - earth.radius_km(),
                orbit.apogee_radius_km() - earth.radius_km(),
            ),
        }
    }
}

/// Formats the size as it stands in a candidate's name, such as `550km` or `143/10`.
impl fmt::Display for OrbitSize {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Heights { perigee_km, .. } if self.is_one_altitude() => {
                write!(out, "{}km", trimmed(perigee_km, 6))
            }
            Self::Heights { perigee_km, apogee_km } => {
                write!(out, "{}x{}km", trimmed(perigee_km, 6), trimmed(apogee_km, 6))
            }
            Self::Repeat { cycle, eccentricity: 0.0 } => write!(out, "{cycle}"),
            Self::Repeat { cycle, eccentricity } => {
                write!(out, "{cycle}e{}", trimmed(eccentricity, 6))
            }
        }
    }
}
