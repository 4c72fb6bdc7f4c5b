//! Ways to make `exists X: body` smaller that never make it harder, in time about in proportion
//! to the text.

use std::collections::{BTreeMap, BTreeSet};

use super::pruned;
use crate::{
    groups,
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
};

/// Substitutions may add this many terms in all, beyond as many as there are.
const MOST_FILL: usize = 100_000;

/// Solves equations that give a variable as a polynomial in the others. Returns each variable with
/// its equation, in which later ones may occur, and the body with the values put in.
pub(crate) fn linear_equations(
    variables: &[Var],
    body: &Formula,
) -> (Vec<(Var, Formula)>, Formula) {
    // Each pass may uncover equations within disjunctions. A chain of those is not followed far.
    const MOST_PASSES: usize = 20;
    let (mut solved, mut body) = (Vec::new(), body.clone());
    let bound: BTreeSet<Var> = variables.iter().copied().collect();
    for _ in 0..MOST_PASSES {
        let Some(mut system) = System::of(&body) else { break };
        let found = system.solve(&bound);
        if found.is_empty() {
            break;
        }
        solved.extend(found);
        body = pruned(&with_polynomials(&body, &mut system.polynomials.into_iter()));
    }
    (solved, body)
}

/// The polynomials of a body's atoms, from left to right.
struct System {
    polynomials: Vec<Polynomial>,
    /// Those that are equations of the outermost conjunction.
    equations: BTreeSet<usize>,
    /// The polynomials in which each variable may occur.
    uses: BTreeMap<Var, BTreeSet<usize>>,
}

impl System {
    /// `None` if there is a root atom: it binds a variable, which a value could mention.
    fn of(body: &Formula) -> Option<Self> {
        let (polynomials, equations, uses) = Default::default();
        let mut system = Self { polynomials, equations, uses };
        for conjunct in body.conjuncts() {
            if matches!(conjunct, Formula::Atom(_, Relation::Eq)) {
                system.equations.insert(system.polynomials.len());
            }
            for atom in conjunct.atoms() {
                let Formula::Atom(p, _) = atom else { return None };
                for variable in p.variables() {
                    system.uses.entry(variable).or_default().insert(system.polynomials.len());
                }
                system.polynomials.push(p.clone());
            }
        }
        Some(system)
    }

    fn size(&self, index: usize) -> (u32, usize) {
        (self.polynomials[index].degree(), self.polynomials[index].terms().len())
    }

    /// Takes the simplest equation first.
    fn solve(&mut self, bound: &BTreeSet<Var>) -> Vec<(Var, Formula)> {
        let mut pending: BTreeSet<_> = self.equations.iter().map(|&i| (self.size(i), i)).collect();
        let mut room = MOST_FILL + self.polynomials.iter().map(|p| p.terms().len()).sum::<usize>();
        let mut solved = Vec::new();
        while let Some((size, index)) = pending.pop_first() {
            let Some(variable) = self.unknown(index, bound).filter(|_| size == self.size(index))
            else {
                continue;
            };
            let fill = (self.uses[&variable].len() - 1) * size.1.saturating_sub(2);
            let Some(rest) = room.checked_sub(fill) else { continue };
            room = rest;
            let equation = std::mem::take(&mut self.polynomials[index]);
            let [constant, slope] = &equation.coefficients_in(variable)[..] else {
                unreachable!("the unknown is linear")
            };
            let value = constant.scaled(&-slope.as_constant().expect("so is its slope").recip());
            let mut users = self.uses.remove(&variable).unwrap_or_default();
            users.remove(&index);
            for other in value.variables() {
                let uses = self.uses.entry(other).or_default();
                uses.remove(&index);
                uses.extend(&users);
            }
            for user in users {
                self.polynomials[user] = self.polynomials[user].substitute(variable, &value);
                pending.extend(self.equations.contains(&user).then(|| (self.size(user), user)));
            }
            solved.push((variable, Formula::Atom(equation, Relation::Eq)));
        }
        solved
    }

    /// The least used variable with a constant slope. A value of degree over 1 is put in only where
    /// the variable is linear, so degrees do not multiply.
    fn unknown(&self, index: usize, bound: &BTreeSet<Var>) -> Option<Var> {
        let p = &self.polynomials[index];
        let (mut alone, mut curved) = (Vec::new(), BTreeSet::new());
        for (monomial, _) in p.terms() {
            match monomial[..] {
                [(variable, 1)] => alone.push(variable),
                _ => curved.extend(monomial.iter().map(|power| power.0)),
            }
        }
        alone.retain(|variable| bound.contains(variable) && !curved.contains(variable));
        alone.sort_by_key(|variable| self.uses[variable].len());
        let is_linear =
            |v: &Var| self.uses[v].iter().all(|&i| self.polynomials[i].degree_in(*v) <= 1);
        alone.into_iter().find(|variable| curved.is_empty() || is_linear(variable))
    }
}

fn with_polynomials(
    formula: &Formula,
    polynomials: &mut impl Iterator<Item = Polynomial>,
) -> Formula {
    let Formula::Atom(_, relation) = formula else {
        return formula.map_parts(|part| with_polynomials(part, polynomials));
    };
    Formula::Atom(polynomials.next().expect("there is one for each atom"), *relation)
}

/// The block without its quantifier, if its variables occur only in atoms with `!=`. Almost any
/// point then satisfies each of those that has a coefficient other than zero.
pub(crate) fn coefficients(variables: &[Var], body: &Formula) -> Option<Formula> {
    let is_bound = |variable: &Var| variables.contains(variable);
    match body {
        Formula::And(parts) | Formula::Or(parts) => {
            let parts: Option<Vec<_>> = parts.iter().map(|p| coefficients(variables, p)).collect();
            Some(Formula::joined(matches!(body, Formula::And(_)), parts?))
        }
        Formula::Atom(p, Relation::Ne) => {
            let mut terms: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for (monomial, c) in p.terms() {
                let (bound, free): (Vec<_>, Vec<_>) =
                    monomial.iter().copied().partition(|(variable, _)| is_bound(variable));
                terms.entry(bound).or_default().push((free, c.clone()));
            }
            let atom = |terms| Formula::Atom(Polynomial::from_terms(terms), Relation::Ne);
            Some(Formula::any(terms.into_values().map(atom)))
        }
        _ => (body.is_quantifier_free() && !body.free_variables().iter().any(is_bound))
            .then(|| body.clone()),
    }
}

/// Formulas that the connective of the body joins to the same effect: one for each disjunct, or one
/// for each group of conjuncts that shares no quantified variable with the others.
pub(crate) fn independent(variables: &[Var], body: &Formula) -> Option<Vec<Formula>> {
    let (Formula::And(parts) | Formula::Or(parts)) = body else { return None };
    let variables: BTreeSet<Var> = variables.iter().copied().collect();
    let bound = |part: &Formula| part.free_variables().intersection(&variables).copied().collect();
    let bound: Vec<Vec<Var>> = parts.iter().map(bound).collect();
    let groups = match body {
        Formula::And(_) => groups::linked(&bound),
        _ => (0..parts.len()).map(|i| vec![i]).collect(),
    };
    let quantified = |group: &Vec<usize>| {
        let body = Formula::all(group.iter().map(|&i| parts[i].clone()));
        match BTreeSet::from_iter(group.iter().flat_map(|&i| &bound[i]).copied()) {
            own if own.is_empty() => body,
            own => Formula::Quantified(Quantifier::Exists, Vec::from_iter(own), Box::new(body)),
        }
    };
    (groups.len() > 1).then(|| groups.iter().map(quantified).collect())
}
