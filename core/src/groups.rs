//! Parting things that share nothing.

use std::collections::BTreeMap;

/// The places of the sets, in the smallest groups that have no member in common. Each group is
/// ascending, and so are their first places.
pub(crate) fn linked(sets: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut users: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (place, set) in sets.iter().enumerate() {
        set.iter().for_each(|&member| users.entry(member).or_default().push(place));
    }
    let (mut groups, mut is_taken) = (Vec::new(), vec![false; sets.len()]);
    for first in 0..sets.len() {
        let (mut group, mut pending) = (Vec::new(), vec![first]);
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut is_taken[place], true) {
                group.push(place);
                pending.extend(sets[place].iter().filter_map(|m| users.remove(m)).flatten());
            }
        }
        group.sort_unstable();
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}
