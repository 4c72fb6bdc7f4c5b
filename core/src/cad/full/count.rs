//! Counting quantifiers: each stack along the last parameter becomes one truth.

use super::{
    lifting::{Above, Branch},
    map::Map,
};
use crate::problem::{Count, Quantifier};

impl Map {
    /// The map of the other parameters. The sections along the last must have been lifted.
    pub fn counted(mut self, count: Count) -> Self {
        self.variables.pop();
        self.polynomials.pop();
        let last = self.variables.len();
        self.residues.retain(|residue| residue.degree(last) == 0);
        collapse(&mut self.branches, last, count);
        self
    }
}

/// `height` is the number of levels from this stack to the one that is counted.
fn collapse(stack: &mut [Branch], height: usize, count: Count) {
    for Branch { above, .. } in stack {
        match above {
            Above::Truth(truth) => *truth = holds(count, &[*truth]),
            Above::Stack(next) if height > 1 => collapse(next, height - 1, count),
            Above::Stack(line) => {
                let truths = line.iter().map(|cell| matches!(cell.above, Above::Truth(true)));
                *above = Above::Truth(holds(count, &Vec::from_iter(truths)));
            }
            Above::Skipped => {}
        }
    }
}

/// `line` has the truth on sectors and sections in turn.
fn holds(count: Count, line: &[bool]) -> bool {
    let mut sectors = line.iter().step_by(2);
    match count {
        Count::Plain(Quantifier::Exists) => line.contains(&true),
        Count::Plain(Quantifier::Forall) => !line.contains(&false),
        Count::Infinite => sectors.any(|&truth| truth),
        Count::Cofinite => sectors.all(|&truth| truth),
        Count::Connected => line.chunk_by(|a, b| a == b).filter(|run| run[0]).count() <= 1,
        Count::Exactly(number) => {
            sectors.all(|&truth| !truth) && line.iter().filter(|&&truth| truth).count() == number
        }
    }
}
