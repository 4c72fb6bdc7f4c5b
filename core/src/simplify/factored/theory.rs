//! What is known at some place in a formula, and which signs it leaves a polynomial.

use super::{
    Atom, Node, Poly, Ring, Signs, Vars, bit, enclosure::Enclosure, members, rules::Rules,
};
use crate::{arith::Rat, effort};

/// Bounds can creep for ever. A tower of square roots needs one step for each.
const MOST_NARROWINGS: usize = 24;

#[derive(Clone)]
pub(in crate::simplify) struct Theory<'a> {
    pub ring: &'a Ring,
    /// Simplified atoms that hold.
    pub facts: Vec<Atom>,
    /// Clauses of simplified atoms that hold.
    pub clauses: Vec<Node>,
    pub(super) rules: Rules,
    /// For each variable.
    ranges: Vec<(Enclosure, Signs)>,
    /// No polynomial in these variables alone vanishes.
    generic: Vars,
}

impl<'a> Theory<'a> {
    /// It knows nothing, except that the `generic` variables avoid every set of measure zero.
    pub fn new(ring: &'a Ring, generic: Vars) -> Self {
        let ranges = vec![(Enclosure::LINE, Signs::ANY); ring.count];
        let (facts, clauses, rules) = Default::default();
        Self { ring, facts, clauses, rules, ranges, generic }
    }

    /// The variables that have finitely many values.
    pub fn constants(&self) -> Vars {
        self.rules.constants
    }

    pub fn is_bounded(&self, variable: usize) -> bool {
        self.ranges[variable].0.is_bounded()
    }

    pub fn signs_of_variable(&self, variable: usize) -> Signs {
        let (range, signs) = self.ranges[variable];
        signs & range.signs()
    }

    /// Adds a simplified atom. False if that shows the theory to be contradictory.
    pub(super) fn assume(&mut self, atom: &Atom) -> bool {
        self.facts.push(atom.clone());
        let Some(p) = atom.sole() else {
            let nonzero = |p: &Poly| Atom { factors: [p.clone()].into(), signs: Signs::NE };
            return atom.signs.has_zero() || atom.factors.iter().all(|p| self.assume(&nonzero(p)));
        };
        if atom.signs == Signs::EQ {
            self.rules.add(self.ring, p);
        }
        if p.terms.len() == 1 {
            let signs = &mut self.ranges[p.variables.trailing_zeros() as usize].1;
            *signs = *signs & atom.signs;
        }
        let mut pending = vec![self.facts.len() - 1];
        for _ in 0..MOST_NARROWINGS {
            let Some(index) = pending.pop() else { break };
            let Some(changed) = self.narrow(&self.facts[index].clone()) else { return false };
            for (i, fact) in self.facts.iter().enumerate() {
                if i != index && fact.variables() & changed != 0 && !pending.contains(&i) {
                    pending.insert(0, i);
                }
            }
        }
        true
    }

    /// The variables whose ranges a fact shrinks by much. `None` if it empties one.
    fn narrow(&mut self, fact: &Atom) -> Option<Vars> {
        let mut changed = 0;
        let Some(p) = fact.sole().filter(|p| fact.signs != Signs::NE && p.terms.len() <= 60) else {
            return Some(changed);
        };
        for variable in members(p.variables) {
            let old = self.ranges[variable].0;
            let new = self.pieces(p, fact.signs, variable).into_iter().reduce(Enclosure::hull)?;
            let ends = |r: Enclosure| [r.low.is_finite(), r.high.is_finite()];
            if ends(new) != ends(old) || 2.0 * (new.high - new.low) < old.high - old.low {
                changed |= bit(variable);
            }
            self.ranges[variable].0 = new;
        }
        Some(changed)
    }

    /// Parts of the variable's range that hold every value at which the irreducible polynomial can
    /// have one of the signs.
    fn pieces(&self, p: &Poly, signs: Signs, variable: usize) -> Vec<Enclosure> {
        let range = self.ranges[variable].0;
        let pieces = if p.variables == bit(variable) && (2..=64).contains(&p.degree()) {
            pieces_with_signs(p.roots(), signs)
        } else if p.degree_in(variable) <= 2 {
            self.by_formula(p, signs, variable).unwrap_or_else(|| vec![range])
        } else {
            vec![range]
        };
        pieces.into_iter().filter_map(|piece| piece.meet(range)).collect()
    }

    fn by_formula(&self, p: &Poly, signs: Signs, variable: usize) -> Option<Vec<Enclosure>> {
        let mut coefficients = [Enclosure::point(0.0); 3];
        effort::spend(20 * p.weight());
        for term in &p.terms {
            let others = term.powers.iter().filter(|power| power.0 != variable);
            let sum = &mut coefficients[term.degree_in(variable)];
            *sum = *sum + others.fold(term.coefficient, |x, &(v, e)| x * self.ranges[v].0.power(e));
        }
        let lead = coefficients[p.degree_in(variable)];
        let reciprocal = lead.reciprocal()?;
        let ([c, b, _], signs) = (coefficients.map(|x| x * reciprocal), signs * lead.signs());
        if p.degree_in(variable) == 1 {
            return Some(pieces_with_signs(&[-c], signs));
        }
        let vertex = b * Enclosure::point(-0.5);
        if signs.meets(Signs::GT) {
            return None;
        }
        let roots = (vertex.power(2) + -c).root().map(|root| [vertex + -root, vertex + root]);
        Some(roots.map_or(Vec::new(), |roots| pieces_with_signs(&roots, signs)))
    }

    /// A constant with values that lie apart, and a rational between them.
    pub fn cut(&self, among: Vars) -> Option<(usize, Rat)> {
        self.facts.iter().filter_map(Atom::equation).find_map(|p| {
            let constants = members(p.variables & among & self.constants());
            constants.filter(|_| p.variables & !self.constants() == 0).find_map(|variable| {
                let [left, right, ..] = self.pieces(p, Signs::EQ, variable)[..] else {
                    return None;
                };
                let (low, high) = (left.high, right.low);
                let third = Some((high - low) / 3.0).filter(|&third| third > 1e-9)?;
                let ends = (Rat::from_f64(low + third)?, Rat::from_f64(high - third)?);
                Some((variable, Rat::simplest_between(&ends.0, &ends.1)))
            })
        })
    }

    /// By the facts about this very product.
    pub(super) fn stated(&self, factors: &[Poly]) -> Signs {
        let facts = self.facts.iter().filter(|fact| *fact.factors == *factors);
        facts.fold(Signs::ANY, |signs, fact| signs & fact.signs)
    }

    /// By the facts about it, and the ranges of its variables.
    fn evident(&self, p: &Poly) -> Signs {
        effort::spend(100 + 20 * p.weight() + 4 * self.facts.len() as u64);
        let (mut sum, mut signs) = (Enclosure::point(0.0), Signs::EQ);
        for term in &p.terms {
            let (mut value, mut sign) = (term.coefficient, term.coefficient.signs());
            for &(variable, exponent) in &term.powers {
                value = value * self.ranges[variable].0.power(exponent);
                sign = sign * self.signs_of_variable(variable).power(exponent as usize);
            }
            (sum, signs) = (sum + value, signs.plus(sign));
        }
        let is_generic = p.variables & !self.generic == 0;
        signs & sum.signs() & self.stated(std::slice::from_ref(p)) & !Signs::EQ.when(is_generic)
    }

    /// The signs that an irreducible polynomial can take, and perhaps more.
    pub fn signs(&self, p: &Poly) -> Signs {
        let mut signs = self.evident(p);
        if signs.is_strict() || signs == Signs::EQ {
            return signs;
        }
        if p.variables.count_ones() == 1 {
            let variable = p.variables.trailing_zeros() as usize;
            for sign in [Signs::LT, Signs::EQ, Signs::GT] {
                signs = signs & !sign.when(self.pieces(p, sign, variable).is_empty());
            }
        }
        if let Some(zeros) = self.ring.zeros(p) {
            signs = signs & if self.excludes(&zeros) { Signs::GT } else { Signs::GE };
        }
        for fact in &self.facts {
            signs = signs & self.by_fact(p, fact);
        }
        if p.variables & !self.constants() == 0 && !signs.is_strict() {
            let (cofactor, product) = self.rules.cofactor(self.ring, p);
            let other = self.evident(&cofactor);
            if other.is_strict() {
                signs = signs & (product * other);
            } else if product.is_strict() {
                signs = signs & Signs::NE;
            }
        }
        signs
    }

    /// What follows from a fact about a polynomial with the same first term, or about a multiple.
    fn by_fact(&self, p: &Poly, fact: &Atom) -> Signs {
        match &fact.factors[..] {
            [q] if q != p && q.terms[0].powers == p.terms[0].powers && fact.signs != Signs::NE => {
                let difference = self.ring.difference(p, q);
                fact.signs.plus(difference.sign * self.evident(&difference.poly))
            }
            [_, _, ..] if fact.factors.contains(p) => {
                let others = fact.factors.iter().filter(|&q| q != p);
                let sign = others.fold(Signs::GT, |sign, q| sign * self.evident(q));
                if sign.is_strict() { fact.signs * sign } else { Signs::ANY }
            }
            _ => Signs::ANY,
        }
    }

    /// Whether a formula is false at a glance.
    fn excludes(&self, node: &Node) -> bool {
        let is_denied = |clause: &Node| {
            clause.denied().is_some_and(|parts| parts.iter().all(|p| node.conjuncts().contains(p)))
        };
        match node {
            Node::Const(truth) => !truth,
            Node::Atom(atom) => {
                let signs = atom.factors.iter().fold(Signs::GT, |s, p| s * self.evident(p));
                !signs.meets(atom.signs)
            }
            Node::All(parts) => {
                parts.iter().any(|part| self.excludes(part)) || self.clauses.iter().any(is_denied)
            }
            _ => node.disjuncts().is_some_and(|parts| parts.iter().all(|p| self.excludes(p))),
        }
    }
}

/// Where a polynomial that ends positive, and changes sign at each of these roots, has the signs.
fn pieces_with_signs(roots: &[Enclosure], signs: Signs) -> Vec<Enclosure> {
    let mut pieces = Vec::new();
    for i in 0..=roots.len() {
        if signs.meets(if (roots.len() - i).is_multiple_of(2) { Signs::GT } else { Signs::LT }) {
            let low = i.checked_sub(1).map_or(f64::NEG_INFINITY, |i| roots[i].low);
            pieces.push(Enclosure { low, high: roots.get(i).map_or(f64::INFINITY, |r| r.high) });
        }
        pieces.extend(roots.get(i).filter(|_| signs.has_zero()));
    }
    pieces
}
