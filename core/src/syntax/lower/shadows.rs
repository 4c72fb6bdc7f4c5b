//! Keeps the names of a problem unambiguous, so that it prints as what it means.
//!
//! An argument or a `let` of SMT-LIB can carry a variable under a binder of the same name.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::expander::{Expander, Variable};
use crate::problem::{Formula, Polynomial, Var};

struct Search<'a> {
    variables: &'a [Variable],
    /// The binders of each name around the present place, innermost last.
    open: HashMap<&'a str, Vec<Var>>,
    shadows: BTreeSet<Var>,
}

impl Search<'_> {
    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Atom(polynomial, _) => self.polynomial(polynomial),
            Formula::Root { value, polynomial, variable, .. } => {
                self.polynomial(value);
                self.under(&[*variable], |search| search.polynomial(polynomial));
            }
            Formula::Quantified(_, bound, body) => self.under(bound, |search| search.formula(body)),
            _ => formula.parts().into_iter().for_each(|part| self.formula(part)),
        }
    }

    fn under(&mut self, bound: &[Var], body: impl FnOnce(&mut Self)) {
        let variables = self.variables;
        bound.iter().for_each(|&v| self.open.entry(&variables[v].name).or_default().push(v));
        body(self);
        bound.iter().for_each(|&v| _ = self.open.get_mut(&*variables[v].name).and_then(Vec::pop));
    }

    fn polynomial(&mut self, polynomial: &Polynomial) {
        for used in polynomial.variables() {
            let binders = self.open.get(&*self.variables[used].name).into_iter().flatten();
            self.shadows.extend(binders.rev().take_while(|&&binder| binder != used));
        }
    }
}

impl Expander<'_> {
    /// Gives a number to each bound variable whose name would hide one that its body uses.
    pub fn rename_shadows<'f>(&mut self, formulas: impl Iterator<Item = &'f Formula>) {
        let mut taken = HashSet::<String>::from_iter(self.variables.iter().map(|v| v.name.clone()));
        if taken.len() == self.variables.len() {
            return;
        }
        let (open, shadows) = Default::default();
        let mut search = Search { variables: &self.variables, open, shadows };
        formulas.for_each(|formula| search.formula(formula));
        let mut count = 0;
        for shadow in search.shadows {
            let name = &mut self.variables[shadow].name;
            // The number of `re(w)` goes inside.
            let (stem, end) = name.split_at(name.find(['/', ')']).unwrap_or(name.len()));
            *name = loop {
                count += 1;
                let fresh = format!("{stem}_{count}{end}");
                if taken.insert(fresh.clone()) {
                    break fresh;
                }
            };
        }
    }
}
