//! The simplex method as the SAT solver sees it: literals that set bounds.

use batsat::{Lit, Theory, TheoryArg, lbool};

use super::{
    fraction::Fraction,
    simplex::{Column, Side, Simplex, Value},
};
use crate::{effort, problem::Relation};

/// What a variable of the SAT solver stands for: `column REL value`, where the relation is not `!=`.
pub(super) struct Meaning {
    pub column: Column,
    pub relation: Relation,
    pub value: Fraction,
    /// Whether some clause relies on its being false, and true. The simplex method is told only
    /// that, since the other value is just the solver's way to leave the atom out.
    pub matters: [bool; 2],
}

impl Meaning {
    /// The bound on one side that follows if the atom has this truth.
    fn bound(&self, truth: bool, side: Side) -> Option<Value> {
        let tiny = match (if truth { self.relation } else { self.relation.negated() }, side) {
            (Relation::Eq, _) | (Relation::Le, Side::Upper) | (Relation::Ge, Side::Lower) => 0,
            (Relation::Lt, Side::Upper) => -1,
            (Relation::Gt, Side::Lower) => 1,
            _ => return None,
        };
        Some(Value { real: self.value.clone(), tiny: tiny.into() })
    }
}

pub(super) struct Bounds {
    pub simplex: Simplex<Lit>,
    /// By variable of the SAT solver.
    pub meanings: Vec<Option<Meaning>>,
    /// The positive literals about each column.
    pub atoms: Vec<Vec<Lit>>,
    /// How much of the solver's trail the simplex method knows.
    pub read: usize,
    levels: Vec<(usize, usize)>,
    /// By variable: the literal from which it was last deduced.
    causes: Vec<[Lit; 1]>,
    /// False from the start.
    never: Lit,
}

impl Bounds {
    pub fn new(never: Lit) -> Self {
        let (meanings, atoms, levels, causes) = Default::default();
        Self { simplex: Simplex::new(), meanings, atoms, read: 0, levels, causes, never }
    }

    fn follow(&mut self, solver: &mut TheoryArg) -> Result<(), Vec<Lit>> {
        self.causes.resize(self.meanings.len(), [self.never]);
        effort::spend(150);
        while let Some(&literal) = solver.model().get(self.read) {
            self.read += 1;
            effort::spend(100);
            for side in [Side::Lower, Side::Upper] {
                let meaning = self.meanings[literal.var().idx() as usize].as_ref();
                if let Some(meaning) = meaning.filter(|m| m.matters[usize::from(literal.sign())])
                    && let Some(bound) = meaning.bound(literal.sign(), side)
                    && self.simplex.restrict(meaning.column, side, bound.clone(), literal)?
                {
                    self.deduce(solver, meaning.column, side, &bound, literal);
                }
            }
        }
        self.simplex.check()
    }

    /// Settles the open atoms about a column that its new bound decides.
    fn deduce(&mut self, solver: &mut TheoryArg, at: Column, side: Side, bound: &Value, why: Lit) {
        effort::spend(15 * self.atoms[at].len() as u64);
        for &atom in &self.atoms[at] {
            let index = atom.var().idx() as usize;
            if solver.value(atom.var()) == lbool::UNDEF
                && let Some(meaning) = &self.meanings[index]
                && let Some(impossible) = [true, false].into_iter().find(|&truth| {
                    meaning.bound(truth, side.opposite()).is_some_and(|b| side.excludes(bound, &b))
                })
            {
                self.causes[index] = [why];
                solver.propagate(Lit::new(atom.var(), !impossible));
            }
        }
    }
}

impl Theory for Bounds {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        if let Err(reasons) = self.follow(solver) {
            // batsat takes a clause of one literal as new, even if its opposite is proved.
            let clause = Vec::from_iter(reasons.into_iter().map(|r| !r).chain([self.never]));
            effort::spend(2000 + 100 * clause.len() as u64);
            solver.raise_conflict(&clause, false);
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
    }

    fn create_level(&mut self) {
        self.levels.push((self.read, self.simplex.mark()));
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len() - count;
        if let Some((read, mark)) = self.levels.drain(kept..).next() {
            self.read = read;
            self.simplex.restore(mark);
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        &self.causes[literal.var().idx() as usize]
    }
}
