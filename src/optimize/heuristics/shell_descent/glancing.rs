//! Chooses among the patterns of one size by a glance at each, which is a rough estimate of its
//! margin.

use super::ShellDescent;
use crate::design::is_collision;
use crate::estimate::{Glance, GlancedShell, GroupCopies};
use crate::optimize::column::Column;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::master::Master;
use crate::optimize::objective::Goal;
use crate::optimize::requirements::Requirements;
use crate::optimize::shells_of_size::{LaunchOption, ShellsOfSize};
use crate::orbit::Formation;

/// Where a layout has more phasings than this, a sample of at most about this many is glanced at.
const MOST_PHASINGS: u32 = 64;
/// The margin that a glance gives may be this far below the true one.
const GLANCE_ERROR: f64 = 0.01;

impl ShellDescent {
    /// Chooses a pattern that passes the glance, and returns it with the index of its tightest
    /// place.
    ///
    /// Where the price is minimised, it is one of the cheapest that pass: the first that does not
    /// collide, or else the first of all. Where a margin is sought, it is the one with the widest.
    pub(super) fn choose(
        &mut self,
        master: &Master,
        shells: &ShellsOfSize,
        wanted: &Requirements,
        glance: &mut Glance,
    ) -> Option<(Column, usize)> {
        let is_for_price = master.task.goal != Goal::Margin;
        let problem = master.context.problem();
        let mut least = -GLANCE_ERROR;
        let mut chosen: Option<(Column, HardPlace)> = None;
        'ways: for way in &shells.ways {
            let is_dearer = chosen
                .as_ref()
                .is_some_and(|(shell, _)| shell.price(master.objective()) < way.price);
            if is_dearer && is_for_price || master.context.cutoff.has_come() {
                break;
            }
            let candidate = shells.layouts[way.layout].candidate;
            let orbit = &problem.candidates[candidate].orbit;
            let survival = survival(master, shells, way);
            // The places that have been swept for this candidate come first. A poor candidate is
            // then ruled out where it was before, and no other place is swept for it.
            self.places.sort_by_cached_key(|(_, point)| !glance.knows(point, candidate));
            for formation in sampled_patterns(shells, way) {
                let collides = || is_collision(formation.closest_approach_km(orbit));
                let has_failed = self.failed.contains(&(candidate, formation, way.price.to_bits()));
                if has_failed || is_for_price && chosen.is_some() && collides() {
                    continue;
                }
                let glanced = GlancedShell { candidate, formation, copies: self.copies, survival };
                let passed = self.glance_at(master, glanced, (wanted, least), glance);
                let Some((margin, tightest)) = passed else { continue };
                let shell = shells.column(master, way, formation)?;
                if wanted.broken_limit(problem, self.bought(&shell)).is_some() {
                    continue;
                }
                chosen = Some((shell, tightest));
                let is_unbeatable = if is_for_price { !collides() } else { margin.is_infinite() };
                if is_unbeatable {
                    break 'ways;
                }
                if !is_for_price {
                    least = margin.next_up();
                }
            }
        }
        let (shell, tightest) = chosen?;
        Some((shell, self.places.iter().position(|(place, _)| *place == tightest)?))
    }

    /// The least rough margin of a shell over all the places, and the place that has it. If the
    /// margin at some place is below `least`, that place moves to the front and the result is
    /// `None`.
    fn glance_at(
        &mut self,
        master: &Master,
        shell: GlancedShell,
        (wanted, least): (&Requirements, f64),
        glance: &mut Glance,
    ) -> Option<(f64, HardPlace)> {
        let mut tightest = (f64::INFINITY, self.places.first()?.0);
        for index in 0..self.places.len() {
            let (place, point) = &self.places[index];
            match glance.margin(
                master.context.estimator,
                point,
                shell,
                (wanted.allowance(place.check), least),
            ) {
                Some(margin) if margin < tightest.0 => tightest = (margin, *place),
                Some(_) => {}
                None => {
                    self.places[..=index].rotate_right(1);
                    return None;
                }
            }
        }
        Some(tightest)
    }
}

/// The patterns of one way that are glanced at.
///
/// A shell of very many planes has many phasings that serve nearly alike, so a sample of them will
/// do. The stride is coprime to the number of planes, since phasings that share a factor with it
/// tend to serve badly.
fn sampled_patterns<'s>(
    shells: &'s ShellsOfSize,
    way: &LaunchOption,
) -> impl Iterator<Item = Formation> + use<'s> {
    let first = shells.layouts[way.layout].shells[0];
    let least = if first.pattern().is_some() { first.planes.div_ceil(MOST_PHASINGS) } else { 1 };
    let stride = (least..).find(|&stride| num_integer::gcd(stride, first.planes) == 1).unwrap_or(1);
    shells.patterns(way).step_by(stride as usize)
}

/// The chance that a slot has a working satellite when the design is judged, as if satellites were
/// lost independently of each other.
fn survival(master: &Master, shells: &ShellsOfSize, way: &LaunchOption) -> f64 {
    let problem = master.context.problem();
    let in_orbit = &master.context.estimator.in_orbit;
    let first = shells.layouts[way.layout].shells[0];
    if !problem.has_failures() {
        return 1.0;
    }
    let Some(column) = shells.column(master, way, first) else { return 1.0 };
    let group = GroupCopies::new(&column.option, column.timing, 1.0);
    let shipments = column.option.shipments.iter();
    let reliability = shipments.map(|shipment| shipment.reliability(problem)).fold(1.0, f64::min);
    let launched = if column.option.spares() > 0 { 1.0 } else { reliability };
    launched * group.survival(in_orbit, master.context.model.checks[0].at_s)
}
