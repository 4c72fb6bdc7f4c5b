//! Simplifies each part of a formula under the parts around it.

use super::{Atom, Node, Poly, Signed, Signs, Theory, Vars};
use crate::effort;

/// Atoms simplify each other for at most this many rounds. Two or three settle them as a rule.
const MOST_ROUNDS: usize = 6;

impl Theory<'_> {
    /// A formula that is equivalent wherever the theory holds.
    pub fn simplified(&self, node: &Node) -> Node {
        match node {
            Node::Const(_) => node.clone(),
            Node::Atom(atom) => self.atom(atom),
            Node::All(_) => self.entering(node).map_or(Node::Const(false), |(node, _)| node),
            Node::Not(inner) => !self.simplified(inner),
            Node::Exists(variables, body) => narrowed(*variables, &self.simplified(body)),
        }
    }

    /// Whether the formula is seen to be false wherever the theory holds.
    pub fn refutes(&self, node: &Node) -> bool {
        self.simplified(node).is(false)
    }

    /// The simplified formula, and the theory that holds with it. `None` if it is false.
    pub fn entering(&self, node: &Node) -> Option<(Node, Self)> {
        let mut node = node.clone();
        for round in 0.. {
            effort::spend(2_000 + 20 * self.facts.len() as u64);
            let (mut theory, mut parts, mut others) = (self.clone(), Vec::new(), Vec::new());
            let mut atoms = Vec::new();
            for part in node.conjuncts() {
                match part {
                    Node::Atom(atom) => atoms.push(atom.clone()),
                    _ => others.push(part.clone()),
                }
            }
            let mut is_settled = theory.absorb(atoms, &mut parts, &mut others)?;
            if !is_settled && round < MOST_ROUNDS {
                node = Node::all(parts.into_iter().chain(others));
                continue;
            }
            theory.revisit(self)?;
            others.sort_by_cached_key(|part| (part.weight(), part.clone()));
            others.dedup();
            is_settled = true;
            for other in &others {
                for part in theory.simplified(other).conjuncts() {
                    is_settled &= part.as_atom().is_none();
                    if part.is(false) {
                        return None;
                    } else if part.denied().is_some_and(|p| p.iter().all(|p| p.as_atom().is_some()))
                    {
                        theory.clauses.push(part.clone());
                    }
                    parts.push(part.clone());
                }
            }
            node = Node::all(parts);
            if is_settled || round > 2 * MOST_ROUNDS {
                // The theory must not hold a clause that has become part of a larger one.
                let joined = with_common_part_outside(&node);
                return Some(joined.map_or((node, theory), |node| (node, self.clone())));
            }
        }
        unreachable!("the rounds are bounded")
    }

    /// Assumes atoms, simplest first, each simplified by those before. Whether none changed.
    fn absorb(
        &mut self,
        mut atoms: Vec<Atom>,
        kept: &mut Vec<Node>,
        others: &mut Vec<Node>,
    ) -> Option<bool> {
        atoms.sort();
        atoms.dedup_by(|next, first| {
            let is_same = next.factors == first.factors;
            first.signs = if is_same { first.signs & next.signs } else { first.signs };
            is_same
        });
        let rank = |atom: &Atom, constants: Vars| {
            let variables = atom.variables();
            ((variables & !constants).count_ones(), atom.signs != Signs::EQ, variables.count_ones())
        };
        let mut is_settled = true;
        while let Some(i) = (0..atoms.len()).min_by_key(|&i| rank(&atoms[i], self.constants())) {
            effort::spend(500 + 20 * atoms.len() as u64);
            let atom = atoms.remove(i);
            for part in self.atom(&atom).conjuncts() {
                match part {
                    Node::Const(_) => return None,
                    Node::Atom(new) => {
                        is_settled &= *new == atom;
                        self.assume(new).then(|| kept.push(part.clone()))?;
                    }
                    _ => others.push(part.clone()),
                }
            }
        }
        Some(is_settled)
    }

    /// Looks again at what was known before, in the light of what was added since.
    fn revisit(&mut self, before: &Self) -> Option<()> {
        let touched = self.facts[before.facts.len()..].iter().fold(0, |all, f| all | f.variables());
        let ruled = self.rules.ruled & !before.rules.ruled;
        let facts = before.facts.iter().filter(|fact| fact.variables() & ruled != 0);
        let mut news: Vec<Node> = facts.map(|fact| self.by_factors(fact)).collect();
        for clause in before.clauses.iter().filter(|clause| clause.variables() & touched != 0) {
            let rest = clause.replacing(Vars::MAX, &mut |atom| self.atom(atom));
            news.extend(rest.denied().is_none().then_some(rest));
        }
        for new in Node::all(news).conjuncts() {
            match new {
                Node::Const(_) => return None,
                Node::Atom(atom) if self.stated(&atom.factors) != atom.signs => {
                    self.assume(atom).then_some(())?;
                }
                _ => {}
            }
        }
        Some(())
    }

    fn atom(&self, atom: &Atom) -> Node {
        match self.stated(&atom.factors) {
            known if !known.meets(atom.signs) => Node::Const(false),
            known if known.is_within(atom.signs) => Node::Const(true),
            _ => self.by_factors(atom),
        }
    }

    /// Drops the factors of known sign, and sets those apart that matter only by vanishing.
    fn by_factors(&self, atom: &Atom) -> Node {
        let mut product = Product { sign: Signs::GT, factors: Vec::new() };
        for factor in atom.factors.iter() {
            self.gather(factor.signed(), 1, atom.signs.is_symmetric(), &mut product);
        }
        if product.sign == Signs::EQ {
            return Node::Const(atom.signs.has_zero());
        }
        let (mut signs, mut known) = (atom.signs * product.sign, Signs::GT);
        let (mut odd, mut zeros) = (Vec::new(), Vec::new());
        for (factor, power, own) in product.factors {
            let powered = own.power(power);
            if signs.is_symmetric() || powered.is_within(Signs::GE) || powered.is_within(Signs::LE)
            {
                signs = if powered.is_within(Signs::LE) { -signs } else { signs };
                zeros.extend(own.has_zero().then_some((factor, own)));
            } else {
                known = known * own;
                odd.push(factor);
            }
        }
        odd.sort();
        known = known & self.stated(&odd);
        let rest = match known & signs {
            Signs::NONE => Node::Const(false),
            _ if known.is_within(signs) => Node::Const(true),
            Signs::EQ => Node::any(odd.iter().map(|factor| self.vanishes(factor))),
            both => Node::atom(odd.iter().map(Poly::signed), both),
        };
        if signs.has_zero() {
            return Node::any(zeros.iter().map(|(factor, _)| self.vanishes(factor)).chain([rest]));
        }
        let nonzero =
            |(factor, own): &(Poly, Signs)| Node::atom([factor.signed()], *own & Signs::NE);
        Node::all(zeros.iter().map(nonzero).chain([rest]))
    }

    fn vanishes(&self, factor: &Poly) -> Node {
        match self.ring.zeros(factor) {
            Some(zeros) => zeros.replacing(Vars::MAX, &mut |atom| self.plain(atom)),
            None => Node::atom([factor.signed()], Signs::EQ),
        }
    }

    /// Simplified without optional rules, which could lead back to the sum of squares it came from.
    fn plain(&self, atom: &Atom) -> Node {
        Theory::new(self.ring, 0).by_factors(atom)
    }

    /// Multiplies a power into the product. With `unsigned`, its sign may be lost.
    fn gather(&self, p: Signed, power: usize, unsigned: bool, product: &mut Product) {
        let p = self.rules.normal(self.ring, p);
        product.sign = product.sign * p.sign.power(power);
        for (factor, own) in self.ring.factors(&p.poly) {
            let (signs, power) = (self.signs(&factor), power * own);
            if signs.is_strict() || signs.is_within(Signs::EQ) {
                // No sign at all is left only where the theory is contradictory.
                let sign = if signs.is_strict() { signs } else { Signs::EQ };
                product.sign = product.sign * sign.power(power);
            } else if unsigned && !signs.has_zero() {
            } else if let Some(known) = product.factors.iter_mut().find(|known| known.0 == factor) {
                known.1 += power;
            } else if let Some(other) = self.rewritten(&factor, unsigned) {
                self.gather(other, power, unsigned, product);
            } else {
                product.factors.push((factor, power, signs));
            }
        }
    }

    /// A simpler polynomial of the same sign, or with `unsigned` of the same zeros. One with an
    /// irrational leading coefficient is not shortened, since its multiple could be the longer.
    fn rewritten(&self, p: &Poly, unsigned: bool) -> Option<Signed> {
        let Some(lead) = self.rules.irrational_lead(self.ring, p) else {
            let is_monic = |q: &Signed| self.rules.irrational_lead(self.ring, &q.poly).is_none();
            return self.rules.shorter(self.ring, p, unsigned).filter(is_monic);
        };
        let (cofactor, product) = self.rules.cofactor(self.ring, &lead);
        let sign = match self
            .ring
            .factors(&lead)
            .iter()
            .fold(product, |sign, (factor, power)| sign * self.signs(factor).power(*power))
        {
            _ if !product.is_strict() => return None,
            _ if unsigned => Signs::GT,
            sign if sign.is_strict() => sign,
            _ => return None,
        };
        Some(self.rules.product(self.ring, p, &cofactor).times(sign))
    }

    /// Without the atoms that later ones imply. Entering a conjunction drops only those that
    /// earlier ones do.
    pub fn thinned(&self, node: &Node) -> Node {
        match node {
            Node::Const(_) | Node::Atom(_) => node.clone(),
            Node::Not(inner) => !self.thinned(inner),
            Node::Exists(variables, body) => Node::exists(*variables, self.thinned(body)),
            Node::All(parts) => {
                let (mut theory, mut kept) = (self.clone(), Vec::new());
                for atom in parts.iter().rev().filter_map(Node::as_atom) {
                    if !theory.atom(atom).is(true) {
                        theory.assume(atom);
                        kept.push(Node::Atom(atom.clone()));
                    }
                }
                let others = parts.iter().filter(|part| part.as_atom().is_none());
                Node::all(kept.into_iter().rev().chain(others.map(|part| theory.thinned(part))))
            }
        }
    }
}

struct Product {
    sign: Signs,
    /// Each with its multiplicity, and the signs that it can take.
    factors: Vec<(Poly, usize, Signs)>,
}

/// `exists`, moved into the disjuncts and past the conjuncts that lack its variables.
fn narrowed(variables: Vars, body: &Node) -> Node {
    if let Some(parts) = body.disjuncts() {
        return Node::any(parts.iter().map(|part| narrowed(variables, part)));
    }
    let (inner, outer): (Vec<Node>, Vec<Node>) =
        body.conjuncts().iter().cloned().partition(|part| part.variables() & variables != 0);
    let inner = match Node::all(inner) {
        clause if clause.denied().is_some() => narrowed(variables, &clause),
        inner => Node::exists(variables, inner),
    };
    Node::all(outer.into_iter().chain([inner]))
}

/// `(a or b) and (a or c)` as `a or (b and c)`. Under a negation that frees a common conjunct.
fn with_common_part_outside(node: &Node) -> Option<Node> {
    let Node::All(parts) = node else { return None };
    let clauses: Vec<&[Node]> = parts.iter().map(Node::denied).collect::<Option<_>>()?;
    let is_common = |part: &&Node| clauses.iter().all(|clause| clause.contains(part));
    let common: Vec<Node> = clauses[0].iter().filter(is_common).cloned().collect();
    if common.is_empty() {
        return None;
    }
    let rest = |clause: &&[Node]| Node::all(clause.iter().filter(|p| !common.contains(p)).cloned());
    let rests = Node::any(clauses.iter().map(rest));
    Some(!Node::all(common.into_iter().chain([rests])))
}
