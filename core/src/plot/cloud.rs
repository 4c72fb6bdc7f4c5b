//! The window that suits scattered points with labels.

use std::collections::BTreeMap;

use super::window::{Range, squared};

/// Later points of a preview are placed within the window, and would only widen it.
pub(crate) const SETTLED: usize = 160;

/// Around the points of the label that is spread the least. That is a region's inside if it is
/// bounded, and else the scale at which most points lie.
pub(crate) fn window<L: Ord>(points: &[([f64; 2], L)]) -> [Range; 2] {
    const LEAST_POINTS: usize = 3;
    let mut classes: BTreeMap<&L, Vec<[f64; 2]>> = BTreeMap::new();
    points.iter().for_each(|(at, label)| classes.entry(label).or_default().push(*at));
    let around = |class: &Vec<[f64; 2]>| {
        [0, 1].map(|axis| {
            let mut places = Vec::from_iter(class.iter().map(|at| at[axis]));
            places.sort_by(f64::total_cmp);
            let outliers = places.len() / 10;
            Range::around([places[outliers], places[places.len() - 1 - outliers]], 0.6)
        })
    };
    let windows = classes.values().filter(|class| class.len() >= LEAST_POINTS).map(around);
    let area = |ranges: &[Range; 2]| ranges[0].width() * ranges[1].width();
    squared(
        windows.min_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or([Range::around([], 0.0); 2]),
    )
}
