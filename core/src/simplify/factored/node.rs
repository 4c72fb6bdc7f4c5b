//! Formulas of conjunctions, negations and `exists` alone, so that each rule is written once.

use std::{ops::Not, rc::Rc};

use super::{Poly, Signed, Signs, Vars};

/// The product of the factors has one of the signs.
///
/// Once simplified the factors are distinct, irreducible and ascending, and an equation or a
/// disequation has just one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::simplify) struct Atom {
    pub factors: Rc<[Poly]>,
    pub signs: Signs,
}

/// No variable is bound within its own scope.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::simplify) enum Node {
    Const(bool),
    Atom(Atom),
    /// Of two parts or more, none of them a constant or a conjunction.
    All(Rc<[Node]>),
    /// Of a conjunction, which makes a clause, or of an `exists`, which makes a `forall`.
    Not(Rc<Node>),
    Exists(Vars, Rc<Node>),
}

impl Atom {
    pub fn variables(&self) -> Vars {
        self.factors.iter().fold(0, |all, factor| all | factor.variables)
    }

    /// The polynomial, if this is an equation with one factor.
    pub fn equation(&self) -> Option<&Poly> {
        self.sole().filter(|_| self.signs == Signs::EQ)
    }

    pub fn sole(&self) -> Option<&Poly> {
        if let [factor] = &self.factors[..] { Some(factor) } else { None }
    }

    pub fn with(&self, signs: Signs) -> Node {
        match signs {
            Signs::NONE | Signs::ANY => Node::Const(signs == Signs::ANY),
            _ => Node::Atom(Self { factors: self.factors.clone(), signs }),
        }
    }
}

impl Node {
    /// The product has one of the signs.
    pub fn atom(product: impl IntoIterator<Item = Signed>, mut signs: Signs) -> Self {
        let mut factors = Vec::new();
        for factor in product {
            if factor.sign == Signs::EQ {
                return Self::Const(signs.has_zero());
            }
            signs = signs * factor.sign;
            factors.extend((!factor.is_constant()).then_some(factor.poly));
        }
        if factors.is_empty() {
            return Self::Const(signs.meets(Signs::GT));
        }
        factors.sort();
        Atom { factors: factors.into(), signs }.with(signs)
    }

    /// Stops at the first part that is false.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            if part.is(false) {
                return part;
            }
            flat.extend_from_slice(part.conjuncts());
        }
        match flat.len() {
            0 => Self::Const(true),
            1 => flat.remove(0),
            _ => Self::All(flat.into()),
        }
    }

    /// Stops at the first part that is true.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(Not::not))
    }

    pub fn exists(variables: Vars, body: Self) -> Self {
        match (variables & body.variables(), body) {
            (0, body) => body,
            (used, Self::Exists(inner, body)) => Self::Exists(used | inner, body),
            (used, body) => Self::Exists(used, Rc::new(body)),
        }
    }

    pub fn is(&self, truth: bool) -> bool {
        *self == Self::Const(truth)
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::Const(true) => &[],
            Self::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The negations of the disjuncts, if this is a clause.
    pub fn denied(&self) -> Option<&[Self]> {
        let Self::Not(inner) = self else { return None };
        if let Self::All(parts) = &**inner { Some(parts) } else { None }
    }

    /// The disjuncts, if this is a clause.
    pub fn disjuncts(&self) -> Option<Vec<Self>> {
        self.denied().map(|parts| parts.iter().map(|part| !part.clone()).collect())
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Const(_) | Self::Atom(_) => &[],
            Self::All(parts) => parts,
            Self::Not(inner) | Self::Exists(_, inner) => std::slice::from_ref(inner),
        }
    }

    /// The free variables.
    pub fn variables(&self) -> Vars {
        match self {
            Self::Atom(atom) => atom.variables(),
            Self::Exists(bound, body) => body.variables() & !bound,
            _ => self.children().iter().fold(0, |all, part| all | part.variables()),
        }
    }

    /// The variables that some quantifier binds.
    pub fn bound(&self) -> Vars {
        let own = if let Self::Exists(bound, _) = self { *bound } else { 0 };
        self.children().iter().fold(own, |all, part| all | part.bound())
    }

    /// Visits each atom, with the signs that make for the truth of the whole.
    pub fn each_atom<'a>(&'a self, positive: bool, visit: &mut impl FnMut(&'a Atom, Signs)) {
        match self {
            Self::Atom(atom) => visit(atom, if positive { atom.signs } else { !atom.signs }),
            Self::Not(inner) => inner.each_atom(!positive, visit),
            _ => self.children().iter().for_each(|part| part.each_atom(positive, visit)),
        }
    }

    /// The distinct factors, simplest first.
    pub fn polynomials(&self) -> Vec<Poly> {
        let mut all = Vec::new();
        self.each_atom(true, &mut |atom, _| all.extend_from_slice(&atom.factors));
        all.sort();
        all.dedup();
        all
    }

    /// How much it burdens later steps.
    pub fn weight(&self) -> u64 {
        let mut atoms = 0;
        self.each_atom(true, &mut |_, _| atoms += 1);
        atoms + self.polynomials().iter().map(Poly::weight).sum::<u64>()
    }

    /// Replaces the atoms that have one of these variables.
    pub fn replacing(&self, variables: Vars, change: &mut impl FnMut(&Atom) -> Self) -> Self {
        match self {
            Self::Atom(atom) if atom.variables() & variables != 0 => change(atom),
            Self::Const(_) | Self::Atom(_) => self.clone(),
            Self::All(parts) => Self::all(parts.iter().map(|p| p.replacing(variables, change))),
            Self::Not(inner) => !inner.replacing(variables, change),
            Self::Exists(bound, body) => Self::exists(*bound, body.replacing(variables, change)),
        }
    }
}

impl Not for Node {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Const(truth) => Self::Const(!truth),
            Self::Atom(atom) => atom.with(!atom.signs),
            Self::Not(inner) => Rc::unwrap_or_clone(inner),
            _ => Self::Not(Rc::new(self)),
        }
    }
}
