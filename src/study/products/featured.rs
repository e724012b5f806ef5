//! Which services a report shows, where it has no room for all.

use itertools::Itertools;

use crate::study::results::Report;

/// So many of the tightest services get figures of their own.
pub const FEATURED: usize = 6;

/// The `most` services with the worst verdicts and then the least margins, in the problem's order.
pub fn tightest(report: &Report, most: usize) -> Vec<usize> {
    let key = |index: usize| {
        (report.services[index].verdict, -report.services[index].margin.unwrap_or(f64::INFINITY))
    };
    let worst_first = (0..report.services.len())
        .sorted_by(|&a, &b| key(b).0.cmp(&key(a).0).then(key(b).1.total_cmp(&key(a).1)));
    worst_first.take(most).sorted().collect()
}
