//! Weighted set cover.

use fixedbitset::FixedBitSet;

/// Branches tried after the greedy cover. Small instances end sooner, with the optimum.
const MOST_BRANCHES: usize = 400;

/// The indices of cheap sets, given with their costs, whose union contains `universe`, as that of
/// all of them must. None of the chosen sets is redundant.
pub(super) fn cover(universe: &FixedBitSet, sets: &[(&FixedBitSet, usize)]) -> Vec<usize> {
    let least_cost = sets.iter().map(|&(_, cost)| cost).min().unwrap_or(0);
    let mut search = Search { sets, best: greedy(universe, sets), least_cost, branches: 0 };
    search.extend(universe, &mut Vec::new());
    let mut chosen = search.best;
    chosen.sort_by_key(|&i| sets[i].1);
    for position in (0..chosen.len()).rev() {
        let mut missed = universe.clone();
        let others = chosen.iter().filter(|&&i| i != chosen[position]);
        others.for_each(|&i| missed.difference_with(sets[i].0));
        if missed.is_clear() {
            chosen.remove(position);
        }
    }
    chosen.sort_unstable();
    chosen
}

fn gain(missed: &FixedBitSet, (set, cost): (&FixedBitSet, usize)) -> f64 {
    missed.intersection_count(set) as f64 / cost.max(1) as f64
}

fn greedy(universe: &FixedBitSet, sets: &[(&FixedBitSet, usize)]) -> Vec<usize> {
    let (mut missed, mut chosen) = (universe.clone(), Vec::new());
    while !missed.is_clear() {
        let gains = sets.iter().map(|&set| gain(&missed, set)).enumerate().rev();
        let best = gains.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, gain)| gain > 0.0);
        let (best, _) = best.expect("the sets cover the universe");
        missed.difference_with(sets[best].0);
        chosen.push(best);
    }
    chosen
}

struct Search<'a> {
    sets: &'a [(&'a FixedBitSet, usize)],
    best: Vec<usize>,
    least_cost: usize,
    branches: usize,
}

impl Search<'_> {
    fn cost(&self, chosen: &[usize]) -> usize {
        chosen.iter().map(|&i| self.sets[i].1).sum()
    }

    /// Some set must hold the first missed element, so it is enough to branch on those.
    fn extend(&mut self, missed: &FixedBitSet, chosen: &mut Vec<usize>) {
        let Some(element) = missed.minimum() else { return self.best.clone_from(chosen) };
        let room = self.cost(&self.best).saturating_sub(self.cost(chosen));
        // A set that leaves no room for another has to finish the cover.
        let may_help = |&i: &usize| {
            let (set, cost) = self.sets[i];
            cost < room
                && set.contains(element)
                && (cost + self.least_cost < room || missed.is_subset(set))
        };
        let mut options: Vec<(usize, f64)> = (0..self.sets.len())
            .filter(may_help)
            .map(|i| (i, gain(missed, self.sets[i])))
            .collect();
        options.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (i, _) in options {
            if self.branches < MOST_BRANCHES
                && self.cost(chosen) + self.sets[i].1 < self.cost(&self.best)
            {
                self.branches += 1;
                let mut rest = missed.clone();
                rest.difference_with(self.sets[i].0);
                chosen.push(i);
                self.extend(&rest, chosen);
                chosen.pop();
            }
        }
    }
}
