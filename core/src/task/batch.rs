//! Groups small jobs into tasks.

use std::ops::Range;

/// Consecutive runs of jobs whose costs add up to at most `budget`. A dearer job stands alone.
pub(crate) fn batches(costs: impl IntoIterator<Item = f64>, budget: f64) -> Vec<Range<usize>> {
    let (mut runs, mut spent): (Vec<Range<usize>>, f64) = (Vec::new(), 0.0);
    for (index, cost) in costs.into_iter().enumerate() {
        spent += cost;
        match runs.last_mut() {
            Some(run) if spent <= budget => run.end = index + 1,
            _ => {
                runs.push(index..index + 1);
                spent = cost;
            }
        }
    }
    runs
}
