//! The instants of the window, sorted into moments by the sunlight ahead of them, and by the clock
//! where that matters.
//!
//! Night falls on all satellites at once, and a plane at a local time passes a place with all its
//! satellites. So groups are independent only at a given instant. Counts are therefore combined
//! moment by moment, and only then averaged.

use smallvec::{SmallVec, smallvec};

use super::count::Count;
use crate::numeric::{GOLDEN_STEP, OFF_CENTRE};
use crate::sky::{self, Interval};
use crate::time::DAY_S;

/// The number of instants at which the sunlight is sampled, where the clock does not matter.
const INSTANTS: usize = 16_384;
/// The largest share of the lit instants that one class may hold, unless all have equal sunlight.
const LARGEST_SHARE: f64 = 1.0 / 48.0;
/// The largest ratio between the sunlight of two instants of one class.
const WIDEST_RATIO: f64 = 1.08;
/// Sunlight below this share of the greatest is as good as none, so it needs no finer classes.
const FAINT_SHARE: f64 = 0.005;
/// About how many moments there are where the clock matters.
pub const CLOCK_MOMENTS: usize = 2048;
/// The most runs of days that those moments are shared among.
const MOST_SEASONS: usize = 12;

/// A set of instants that are alike in their sunlight, and in their time of day where that matters.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moment {
    /// Its share of the instants that the Sun leaves open.
    pub share: f64,
    /// One of its instants, which stands for all of them.
    pub at_s: f64,
    /// Its class of sunlight, as an index into [`Moments::classes_s`].
    pub class: usize,
    /// The dawns that fall in it, for each second of the window. A dawn is an instant at which the
    /// Sun stops ruling service out.
    dawns_per_s: f64,
}

/// The window, divided into moments. An instant is open if the Sun is within the service's limits
/// at some time in the wait that follows it.
#[derive(Debug)]
pub struct Moments {
    /// The share of instants that no satellite can serve, since the Sun rules out the whole wait.
    pub unlit_share: f64,
    /// The moments of the open instants. There is at least one.
    pub lit: Vec<Moment>,
    /// A typical instant of each class of sunlight.
    pub classes_s: Vec<f64>,
    /// The intervals in which the Sun is within the service's limits.
    sunlit: Vec<Interval>,
    wait_s: f64,
    /// The instants that the Sun leaves open.
    open: Vec<Interval>,
    /// Where the clock matters: its grid, and the index of the moment of each cell.
    clock: Option<(ClockGrid, Vec<usize>)>,
}

/// Cuts a window into cells, each a time of day in a run of days.
#[derive(Debug, Clone, Copy)]
struct ClockGrid {
    days: usize,
    seasons: usize,
    per_day: usize,
    step_s: f64,
}

impl ClockGrid {
    fn over(window: Interval) -> Self {
        let days = (window.end_s / DAY_S).ceil() as usize;
        let seasons = days.min(MOST_SEASONS);
        let per_day = CLOCK_MOMENTS / seasons;
        Self { days, seasons, per_day, step_s: window.end_s.min(DAY_S) / per_day as f64 }
    }

    /// Returns the cell of a step, where steps are counted from the start of the window.
    fn cell(self, step: usize) -> usize {
        (step / self.per_day).min(self.days - 1) * self.seasons / self.days * self.per_day
            + step % self.per_day
    }

    /// Returns the parts of an interval, each with its cell.
    fn split(self, during: Interval) -> impl Iterator<Item = (usize, Interval)> {
        let steps =
            (during.start_s / self.step_s) as usize..(during.end_s / self.step_s).ceil() as usize;
        let whole = move |step: usize| {
            Interval::new(self.step_s * step as f64, self.step_s * (step + 1) as f64)
        };
        steps
            .map(move |step| (self.cell(step), during.within(whole(step))))
            .filter(|part| part.1.length_s() > 0.0)
    }
}

/// Returns the instants of the window from which there is any sunlight within the wait.
fn open_instants(sunlit: &[Interval], window: Interval, wait_s: Option<f64>) -> Vec<Interval> {
    sky::union(sunlit.iter().map(|lit| {
        Interval::new((lit.start_s - wait_s.unwrap_or(0.0)).max(0.0), lit.end_s).within(window)
    }))
}

impl Moments {
    /// Sorts the window into moments. `sunlit` must reach one wait past the end of the window.
    pub fn new(
        sunlit: Vec<Interval>,
        window: Interval,
        wait_s: Option<f64>,
        keeps_clock: bool,
    ) -> Self {
        let open = open_instants(&sunlit, window, wait_s);
        let unlit_share = Self::unlit_share(&sunlit, window, wait_s);
        let wait_s = wait_s.unwrap_or(0.0);
        let dawns = open.iter().filter(|day| day.start_s > 0.0).count();
        let mut moments = Self {
            unlit_share,
            lit: vec![Moment {
                share: 1.0,
                dawns_per_s: dawns as f64 / window.end_s,
                ..Moment::default()
            }],
            classes_s: vec![0.0],
            sunlit,
            wait_s,
            open,
            clock: None,
        };
        if moments.open.is_empty() {
            return moments;
        }
        if keeps_clock {
            moments.cut_by_clock(window);
        } else if wait_s > 0.0 {
            moments.cut_by_sunlight(window);
        }
        moments
    }

    /// Returns evenly spaced times of one day, for a service that the Sun never rules out and whose
    /// days are all alike.
    pub fn of_any_day(times: usize, wait_s: Option<f64>) -> Self {
        let wait_s = wait_s.unwrap_or(0.0);
        let step_s = DAY_S / times as f64;
        let moment = |index: usize| Moment {
            share: 1.0 / times as f64,
            at_s: step_s * (index as f64 + 0.5),
            ..Moment::default()
        };
        Self {
            unlit_share: 0.0,
            lit: (0..times).map(moment).collect(),
            classes_s: vec![0.0],
            sunlit: vec![Interval::new(0.0, DAY_S + wait_s)],
            wait_s,
            open: vec![Interval::new(0.0, DAY_S)],
            clock: None,
        }
    }

    /// Returns the share of the window's instants that have no sunlight within the wait.
    pub fn unlit_share(sunlit: &[Interval], window: Interval, wait_s: Option<f64>) -> f64 {
        sky::total_s(&sky::without(window, &open_instants(sunlit, window, wait_s))) / window.end_s
    }

    /// Returns the intervals of sunlight within the wait from `now_s`, in seconds after that
    /// instant.
    pub fn sunlight_ahead(&self, now_s: f64) -> impl Iterator<Item = Interval> + Clone {
        let ahead = self.sunlit[self.sunlit.partition_point(|lit| lit.end_s <= now_s)..].iter();
        let within = ahead.take_while(move |lit| lit.start_s < now_s + self.wait_s);
        within.map(move |lit| {
            Interval::new((lit.start_s - now_s).max(0.0), (lit.end_s - now_s).min(self.wait_s))
        })
    }

    /// Makes one moment of each class of sunlight.
    fn cut_by_sunlight(&mut self, window: Interval) {
        // Evenly spaced instants could keep step with the day.
        let instant_s = |k: usize| {
            window.end_s * (k as f64 + (GOLDEN_STEP * k as f64).fract()) / INSTANTS as f64
        };
        let lit_s: Vec<f64> = (0..INSTANTS)
            .map(instant_s)
            .filter(|&at_s| self.sunlight_ahead(at_s).next().is_some())
            .collect();
        let lit_s = if lit_s.is_empty() {
            vec![self.open[0].start_s.midpoint(self.open[0].end_s)]
        } else {
            lit_s
        };
        let share = 1.0 / lit_s.len() as f64;
        let instants = self.classified(
            lit_s.into_iter().map(|at_s| Moment { share, at_s, ..Moment::default() }).collect(),
        );
        self.lit = self
            .classes_s
            .iter()
            .enumerate()
            .map(|(class, &at_s)| Moment { at_s, class, ..Moment::default() })
            .collect();
        instants.iter().for_each(|instant| self.lit[instant.class].share += instant.share);
    }

    /// Makes one moment of each cell of the clock's grid that has any open instants.
    fn cut_by_clock(&mut self, window: Interval) {
        let grid = ClockGrid::over(window);
        let open_s = sky::total_s(&self.open);
        let parts = || self.open.iter().flat_map(|&day| grid.split(day));
        let mut cells = vec![Moment::default(); grid.seasons * grid.per_day];
        parts().for_each(|(cell, part)| cells[cell].share += part.length_s() / open_s);
        // Each cell's instant lies a quasi-random share of the way through its open time.
        let to_go = |(cell, moment): (usize, &Moment)| {
            moment.share * open_s * (OFF_CENTRE + GOLDEN_STEP * cell as f64).fract()
        };
        let mut to_go_s: Vec<f64> = cells.iter().enumerate().map(to_go).collect();
        for (cell, part) in parts() {
            if to_go_s[cell] >= 0.0 {
                cells[cell].at_s = part.start_s + to_go_s[cell].min(part.length_s());
            }
            to_go_s[cell] -= part.length_s();
        }
        for (cell, _) in self
            .open
            .iter()
            .filter(|day| day.start_s > 0.0)
            .filter_map(|&day| grid.split(day).next())
        {
            cells[cell].dawns_per_s += 1.0 / window.end_s;
        }
        let moment_of = cells.iter().scan(0, |next, cell| {
            Some(std::mem::replace(next, *next + usize::from(cell.share > 0.0)))
        });
        self.clock = Some((grid, moment_of.collect()));
        cells.retain(|cell| cell.share > 0.0);
        self.lit = self.classified(cells);
    }

    /// Sorts moments into classes by the sunlight ahead of them, and returns them with their
    /// classes set. It keeps the median instant of each class in `classes_s`.
    fn classified(&mut self, mut moments: Vec<Moment>) -> Vec<Moment> {
        let sunlight_s = |moment: &Moment| {
            self.sunlight_ahead(moment.at_s).map(|lit| lit.length_s()).sum::<f64>()
        };
        let mut ranked: Vec<(f64, usize)> = moments.iter().map(sunlight_s).zip(0..).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = &ranked[..];
        let fullest_s = ranked[ranked.len() - 1].0;
        let is_even = ranked[0].0 >= fullest_s * (1.0 - 1e-9);
        let largest = if is_even {
            ranked.len()
        } else {
            (LARGEST_SHARE * ranked.len() as f64).ceil() as usize
        };
        self.classes_s.clear();
        while let Some(&(least_s, _)) = rest.first() {
            let most_s = (WIDEST_RATIO * least_s).max(FAINT_SHARE * fullest_s);
            let (class, later) =
                rest.split_at(rest.partition_point(|entry| entry.0 <= most_s).min(largest));
            class.iter().for_each(|&(_, moment)| moments[moment].class = self.classes_s.len());
            self.classes_s.push(moments[class[class.len() / 2].1].at_s);
            rest = later;
        }
        moments
    }

    /// Returns the parts of an interval that the Sun leaves open, each with the index of its
    /// moment. It returns nothing unless the moments keep the clock.
    pub fn split(&self, during: Interval) -> impl Iterator<Item = (usize, Interval)> {
        let later =
            self.open[self.open.partition_point(|day| day.end_s <= during.start_s)..].iter();
        let parts = later
            .take_while(move |day| day.start_s < during.end_s)
            .map(move |day| day.within(during));
        parts.zip(self.clock.iter().cycle()).flat_map(|(part, (grid, moment_of))| {
            grid.split(part).map(|(cell, part)| (moment_of[cell], part))
        })
    }

    /// Turns a count for each class of sunlight into a count for each moment.
    pub fn by_class(&self, counts: ByMoment) -> ByMoment {
        if counts.0.len() == 1 {
            counts
        } else {
            self.lit.iter().map(|moment| counts.at(moment.class).clone()).collect()
        }
    }

    /// Whether an instant is a dawn, at which [`Self::mixed`] counts all in view as rising.
    pub fn is_dawn(&self, at_s: f64) -> bool {
        // Passes and moments find each dawn by their own searches, which agree within this.
        const TOLERANCE_S: f64 = 1.0;
        let next = self.open.partition_point(|day| day.start_s < at_s - TOLERANCE_S);
        self.open.get(next).is_some_and(|day| day.start_s <= at_s + TOLERANCE_S)
    }

    pub fn dawns_per_s(&self) -> f64 {
        self.lit.iter().map(|moment| moment.dawns_per_s).sum()
    }

    /// Returns the count at a random one of the instants that the Sun leaves open.
    pub fn mixed_when_lit(&self, counts: &ByMoment) -> Count {
        let mut total = Count::default();
        self.lit
            .iter()
            .enumerate()
            .for_each(|(index, moment)| total.add_scaled(moment.share, counts.at(index)));
        total
    }

    /// Returns the count at a random instant of the window.
    pub fn mixed(&self, counts: &ByMoment) -> Count {
        let mut total = Count::default();
        total.add_share(0, self.unlit_share);
        total.add_scaled(1.0 - self.unlit_share, &self.mixed_when_lit(counts));
        // At dawn the count jumps from none to whatever is in view.
        for (index, moment) in
            self.lit.iter().enumerate().filter(|(_, moment)| moment.dawns_per_s > 0.0)
        {
            for usable in 0..total.rise_per_s.len() {
                total.add_rise(
                    usable,
                    moment.dawns_per_s * (1.0 - counts.at(index).short_of(usable + 1)).max(0.0),
                );
            }
        }
        total
    }
}

/// A count for each lit moment, or one that holds for them all.
#[derive(Debug, Clone)]
pub struct ByMoment(SmallVec<[Count; 1]>);

impl From<Count> for ByMoment {
    fn from(count: Count) -> Self {
        Self(smallvec![count])
    }
}

impl FromIterator<Count> for ByMoment {
    fn from_iter<I: IntoIterator<Item = Count>>(counts: I) -> Self {
        Self(counts.into_iter().collect())
    }
}

impl ByMoment {
    pub fn moments(&self) -> usize {
        self.0.len()
    }

    pub fn at(&self, moment: usize) -> &Count {
        &self.0[moment.min(self.0.len() - 1)]
    }

    pub fn map(mut self, change: impl Fn(&Count) -> Count) -> Self {
        self.0.iter_mut().for_each(|count| *count = change(count));
        self
    }

    /// Returns the mixture of some counts, each of which is given with its chance.
    pub fn mixture(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let parts: SmallVec<[(f64, Self); 2]> = parts.collect();
        let moments = parts.iter().map(|(_, part)| part.0.len()).max().unwrap_or(1);
        let mixed = |moment: usize| {
            let mut mixed = Count::default();
            parts.iter().for_each(|(chance, part)| mixed.add_scaled(*chance, part.at(moment)));
            mixed
        };
        (0..moments).map(mixed).collect()
    }

    /// Returns the sum of two independent groups at each moment, for counts below `keep`.
    pub fn and(mut self, other: &Self, keep: usize) -> Self {
        while self.0.len() < other.0.len() {
            self.0.push(self.at(usize::MAX).clone());
        }
        self.0
            .iter_mut()
            .enumerate()
            .for_each(|(moment, count)| *count = count.and(other.at(moment), keep));
        self
    }

    /// Returns the counts when each satellite works with chance `survival`, for counts below
    /// `keep`.
    pub fn thinned(mut self, survival: f64, keep: usize) -> Self {
        if survival < 1.0 {
            return self.map(|count| count.thinned(survival, keep));
        }
        self.0.iter_mut().for_each(|count| count.keep_below(keep));
        self
    }
}
