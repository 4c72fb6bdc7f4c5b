//! Steps that split a block into cases, and eliminate nothing by themselves.

use super::{
    block::{Block, Branch},
    points::{Point, Root},
};
use crate::simplify::factored::{Atom, Node, Poly, Signs, Vars};

impl Block<'_> {
    /// Whether one of its conjuncts is an equation in an open variable.
    fn has_equation(&self, node: &Node) -> bool {
        let node = if let Node::Exists(_, body) = node { body } else { node };
        let equations = node.conjuncts().iter().filter_map(|part| part.as_atom()?.equation());
        equations.into_iter().any(|equation| equation.variables & self.open() != 0)
    }

    /// The clauses in the block's variables, with how many of their disjuncts bring no equation.
    fn clauses(&self) -> impl Iterator<Item = (usize, Vec<Node>, &Node)> {
        let own =
            self.body.conjuncts().iter().filter(|part| part.variables() & self.variables != 0);
        own.filter_map(|clause| {
            let options = clause.disjuncts()?;
            Some((options.iter().filter(|o| !self.has_equation(o)).count(), options, clause))
        })
    }

    /// One case for each disjunct of a clause, of which all must bring an equation, or one, or none.
    pub fn by_clause(&self, needs: Needs) -> Option<Vec<Branch>> {
        let fit = self.clauses().filter(|(idle, options, _)| match needs {
            Needs::AllEquations => *idle == 0,
            Needs::SomeEquation => *idle < options.len(),
            Needs::Nothing => true,
        });
        let (_, mut options, clause) =
            fit.min_by_key(|(idle, o, c)| (*idle, o.len(), c.weight()))?;
        options.sort_by_cached_key(|option| (!self.has_equation(option), option.weight()));
        let rest = Node::all(self.body.conjuncts().iter().filter(|&part| part != clause).cloned());
        // A later case may assume that earlier ones fail, which is worth an equation or a short atom.
        let is_short = |earlier: &&Node| {
            earlier.as_atom().is_some_and(|atom| atom.signs == Signs::NE || earlier.weight() <= 4)
        };
        let case = |i: usize| {
            let failed = options[..i].iter().filter(is_short).map(|earlier| !earlier.clone());
            Branch::plain(Node::all(failed.chain([options[i].clone(), rest.clone()])))
        };
        Some((0..options.len()).map(case).collect())
    }

    /// Two cases by an atom that guards equations both by holding and by failing.
    pub fn by_guard(&self) -> Option<Vec<Branch>> {
        let mut uses: Vec<(&Atom, Signs, [usize; 2])> = Vec::new();
        for (_, _, clause) in self.clauses().filter(|(idle, options, _)| *idle < options.len()) {
            clause.each_atom(true, &mut |atom, signs| {
                let key = signs.min(!signs);
                let known = uses.iter().position(|u| u.0.factors == atom.factors && u.1 == key);
                let index = known.unwrap_or_else(|| {
                    uses.push((atom, key, [0; 2]));
                    uses.len() - 1
                });
                uses[index].2[usize::from(key == signs)] += 1;
            });
        }
        let inner: Vars = self.body.bound();
        uses.retain(|(atom, _, counts)| !counts.contains(&0) && atom.variables() & inner == 0);
        let (guard, signs, _) = uses.into_iter().min_by_key(|(atom, _, [a, b])| {
            (std::cmp::Reverse(a + b), atom.factors.iter().map(Poly::weight).sum::<u64>())
        })?;
        let case = |signs: Signs| {
            let decided = &mut |atom: &Atom| match atom.factors == guard.factors {
                true if signs.is_within(atom.signs) => Node::Const(true),
                true if !signs.meets(atom.signs) => Node::Const(false),
                _ => Node::Atom(atom.clone()),
            };
            Branch::plain(Node::all([guard.with(signs), self.body.replacing(Vars::MAX, decided)]))
        };
        Some(vec![case(!signs), case(signs)])
    }

    /// No case, if a `forall` among the conjuncts is seen to fail at a root of one of its linear
    /// atoms, such as an end of its interval, or at 0.
    pub fn by_instance(&self) -> Option<Vec<Branch>> {
        const MOST_POINTS: usize = 4;
        let fails = |part: &Node| {
            let Node::Not(inner) = part else { return false };
            let Node::Exists(bound, denied) = &**inner else { return false };
            let variable = bound.trailing_zeros() as usize;
            let mut ends = denied.polynomials();
            ends.retain(|p| p.degree() == 1 && p.variables & (bound | denied.bound()) == *bound);
            ends.push(self.ring().intern(&self.ring().unknown(variable)).poly);
            let is_counterexample = |of: Poly| {
                let point = Point::At(Root { of, slope: Signs::NE });
                self.theory.refutes(&!self.line(variable).put(&point, denied))
            };
            bound.count_ones() == 1 && ends.into_iter().take(MOST_POINTS).any(is_counterexample)
        };
        self.body.conjuncts().iter().any(fails).then(Vec::new)
    }

    /// Two cases that part the values of a constant, so that signs can be read off its interval.
    pub fn by_cut(&self) -> Option<Vec<Branch>> {
        let (variable, cut) = self.theory.cut(self.variables)?;
        let ring = self.ring();
        let scaled = ring.unknown(variable).scaled(cut.denominator());
        let offset = ring.intern(&(scaled - &ring.number(1).scaled(cut.numerator())));
        let case = |signs| Node::all([Node::atom([offset.clone()], signs), self.body.clone()]);
        Some(Vec::from([Signs::GE, Signs::LT].map(|signs| Branch::plain(case(signs)))))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Needs {
    AllEquations,
    SomeEquation,
    Nothing,
}
