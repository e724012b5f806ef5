//! Converts a group's launches to and from their form in a design file.

use itertools::Itertools;

use super::shipment::{PlaneLoad, Shipment};
use super::{GroupOption, Launch, Layout, NamedGroup, NamedLaunch, NamedShipment, Purchase};
use crate::error::InputError;
use crate::limits;
use crate::problem::Problem;
use crate::text::suggestion;
use crate::time::{iso_date, seconds_between};
use crate::units::utc;

impl NamedGroup {
    /// A saved group that has a purchase's launches, or its shipments and spares if it is stocked.
    /// All its other fields are empty.
    pub(super) fn with_manifest(problem: &Problem, purchase: &Purchase) -> Self {
        let option = &purchase.option;
        let name = |vehicle: usize| problem.vehicles[vehicle].name.clone();
        let launch = |launch: Launch| NamedLaunch {
            vehicle: name(launch.vehicle),
            satellites: launch.satellites,
        };
        let shipment = |shipped: &Shipment| NamedShipment {
            vehicle: shipped.vehicle.map(name),
            date: shipped.date.map(iso_date),
            planes: shipped.loads.iter().map(|load| load.plane + 1).collect(),
            satellites: shipped.loads.iter().map(|load| load.satellites).collect(),
            top_up: purchase.is_top_up(problem, shipped),
        };
        match option.layout {
            Layout::Stocked { spares, .. } => Self {
                spares_per_plane: Some(spares).filter(|&spares| spares > 0),
                shipments: option.shipments.iter().map(shipment).collect(),
                ..Self::default()
            },
            _ => Self { launches: option.launches().map(launch).collect(), ..Self::default() },
        }
    }

    /// Puts the planes of `option` on the `launches` of this saved group, and checks that the
    /// vehicles can fly them.
    pub(super) fn launched(
        &self,
        problem: &Problem,
        option: &GroupOption,
    ) -> Result<GroupOption, InputError> {
        let mut launches = Vec::new();
        let size = option.satellites();
        let per_plane = option.formations()[0].per_plane;
        let mut launched = 0u32;
        for &NamedLaunch { ref vehicle, satellites } in &self.launches {
            let planes = match self.launches.len() {
                1 => option.plane_sizes().count() as u32,
                _ => satellites.div_ceil(per_plane),
            };
            let vehicle = able_vehicle(problem, option, vehicle, satellites, planes)?;
            let whole_planes =
                launched.is_multiple_of(per_plane) && satellites.is_multiple_of(per_plane);
            if self.launches.len() > 1
                && !whole_planes
                && launched % per_plane + satellites > per_plane
            {
                return Err(damaged("a launch carries whole planes or a part of one"));
            }
            launched = launched.saturating_add(satellites);
            launches.push(Launch { vehicle, satellites });
        }
        if launched != 0 && launched != size {
            return Err(damaged(&format!(
                "its launches carry {launched} satellites, and a group has {size}"
            )));
        }
        let option = GroupOption::new(option.candidate, option.formations().into(), &launches);
        Ok(if self.places.is_empty() { option.with_spares_set_aside(0, problem) } else { option })
    }

    /// Stocks `planes` with the `shipments` of this saved group, and checks that the vehicles can
    /// fly them.
    pub(super) fn shipped(
        &self,
        problem: &Problem,
        planes: &GroupOption,
    ) -> Result<GroupOption, InputError> {
        let is_fixed = !self.places.is_empty()
            || problem.placement_of(planes.candidate).longitude_deg().is_some();
        if self.shipments.is_empty() || !self.launches.is_empty() || is_fixed {
            return Err(damaged(
                "a group with spares or shipments is a shell or a plane, and has shipments in \
                 place of launches",
            ));
        }
        let stock: Vec<Shipment> = self
            .shipments
            .iter()
            .map(|named| self.shipment(problem, planes, named))
            .try_collect()?;
        if !stock.iter().map(|shipment| shipment.vehicle.is_some()).all_equal() {
            return Err(damaged("only some of its shipments name a vehicle"));
        }
        let size: u64 = stock.iter().map(|shipment| u64::from(shipment.satellites())).sum();
        limits::at_most(
            size as f64,
            limits::SATELLITES.into(),
            "satellites",
            "use a smaller design",
        )?;
        let option = planes.stocked(self.spares_per_plane.unwrap_or(0), stock);
        let is_even = option.shipments[0].loads.iter().map(|load| load.satellites).all_equal();
        let is_whole = option.formations().iter().all_equal()
            && option.shipments[0].loads.len() == option.plane_sizes().count();
        if option.formations().len() > 1 && !(is_even && is_whole) {
            return Err(damaged("groups that share a launch must be alike"));
        }
        let what = "launches that may be lost, and that tie the same planes together,";
        limits::at_most(
            option.most_shared_risks(problem) as f64,
            limits::SHARED_RISKS as f64,
            what,
            "send some of them to single planes",
        )?;
        Ok(option)
    }

    /// Checks one saved shipment to the planes of `option`, and looks up its vehicle.
    fn shipment(
        &self,
        problem: &Problem,
        option: &GroupOption,
        named: &NamedShipment,
    ) -> Result<Shipment, InputError> {
        let NamedShipment { vehicle, date, planes, satellites, top_up } = named;
        let count = option.plane_sizes().count() as u32;
        if planes.is_empty()
            || !planes.iter().all_unique()
            || !planes.iter().all(|plane| (1..=count).contains(plane))
        {
            return Err(damaged(&format!(
                "a shipment names one or more of the planes 1 to {count}, each once"
            )));
        }
        if planes.len() != satellites.len()
            || !satellites.iter().all(|load| (1..=limits::GROUP_SATELLITES).contains(load))
        {
            return Err(damaged("a shipment has a number of satellites for each of its planes"));
        }
        if let Some(date) = date {
            let first = self
                .date
                .as_deref()
                .ok_or_else(|| damaged("a shipment has a date, and its group has none"))?;
            if launch_s(problem, date)? < launch_s(problem, first)? {
                return Err(damaged(&format!(
                    "its shipment on {date} comes before the group's own date"
                )));
            }
        }
        let able = |name: &str| {
            able_vehicle(problem, option, name, satellites.iter().sum(), planes.len() as u32)
        };
        Ok(Shipment {
            date: date.as_deref().map(utc).transpose()?,
            vehicle: vehicle.as_deref().map(able).transpose()?,
            loads: planes
                .iter()
                .zip(satellites)
                .map(|(plane, &satellites)| PlaneLoad { plane: plane - 1, satellites })
                .collect(),
            is_top_up: *top_up,
        })
    }
}

/// The index of the vehicle with this name. It fails unless one launch of that vehicle can take
/// `satellites` to `planes` planes of the group.
fn able_vehicle(
    problem: &Problem,
    option: &GroupOption,
    name: &str,
    satellites: u32,
    planes: u32,
) -> Result<usize, InputError> {
    let names = || problem.vehicles.iter().map(|vehicle| vehicle.name.as_str());
    let unknown = || {
        InputError::new(format!("the problem has no vehicle `{name}`"), suggestion(name, names()))
    };
    let index = names().position(|known| known == name).ok_or_else(unknown)?;
    let vehicle = &problem.vehicles[index];
    let candidate = &problem.candidates[option.candidate];
    let load = problem
        .launch_load(vehicle, candidate)
        .map_err(|why| damaged(&format!("{name} cannot launch there: {why}")))?;
    if !(1..=load).contains(&satellites) {
        return Err(damaged(&format!(
            "{name} carries 1 to {load} satellites there, not {satellites}"
        )));
    }
    let most = problem.planes_per_launch(vehicle, option.candidate);
    if planes > most {
        return Err(damaged(&format!(
            "a launch of {name} fills {planes} planes, and its planes_per_launch is {most}"
        )));
    }
    let is_at_random = candidate.orbit.placement == crate::orbit::Placement::AtRandom;
    if vehicle.parking.is_some() && is_at_random && option.formations().len() > 1 {
        return Err(damaged(&format!(
            "a launch of {name} fills unrelated planes, and from a parking_altitude it reaches \
             only those of one group"
        )));
    }
    Ok(index)
}

/// The error for a saved group whose formations or launches are not possible.
pub(super) fn damaged(cause: &str) -> InputError {
    InputError::new(cause, "save the design again, or remove its formations and launches")
}

/// The time from the mission's start to a saved launch date, which must lie within the mission.
pub(super) fn launch_s(problem: &Problem, date: &str) -> Result<f64, InputError> {
    let schedule =
        problem.mission.schedule().map_err(|error| error.about("the design has launch dates"))?;
    let launch_s = seconds_between(schedule.dates[0], utc(date)?);
    if launch_s < 0.0 {
        return Err(InputError::new(
            format!("its launch on {date} is before mission.start"),
            "move the mission's start back",
        ));
    }
    if launch_s >= schedule.elapsed_s(schedule.steps()) {
        return Err(InputError::new(
            format!("its launch on {date} is after the mission ends"),
            "lengthen mission.duration",
        ));
    }
    Ok(launch_s)
}
