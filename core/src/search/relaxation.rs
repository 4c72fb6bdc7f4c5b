//! A sentence as clauses over linear atoms, in which each product is an unknown of its own.
//!
//! Every point of the sentence satisfies the clauses, so if they have no solution it is false.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use rustc_hash::FxHashMap;

use super::{
    fraction::Fraction,
    sentence::{Node, Sentence},
    simplex::{Column, Form},
    sparse::collected,
    theory::{Bounds, Meaning},
};
use crate::{
    effort,
    problem::{Monomial, Relation, Var, total_degree},
};

/// The clauses do not know that `value = left * right`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub value: Column,
    pub left: Column,
    pub right: Column,
}

/// A solution of the clauses.
pub(super) struct Candidate {
    /// By column. The sentence's variables are the first.
    pub values: Vec<Fraction>,
    /// The nodes of the sentence that it relies on are among these.
    pub chosen: Vec<bool>,
}

pub(super) struct Relaxation {
    solver: BasicSolver,
    bounds: Bounds,
    always: Lit,
    monomials: FxHashMap<Monomial, Column>,
    forms: FxHashMap<Form, Column>,
    comparisons: FxHashMap<(Column, Relation, Fraction), Lit>,
    /// Each implies its node of the sentence.
    nodes: Vec<Lit>,
    /// The literal of each atom of the sentence.
    pub atoms: Vec<Lit>,
    /// Factors come before their products.
    pub products: Vec<Product>,
    /// Whether the sentence has been read. The atoms of later clauses are left out where possible.
    is_read: bool,
}

impl Relaxation {
    /// With a cover, the left factor of each product is a variable of it.
    pub fn new(sentence: &Sentence, cover: Option<&[bool]>) -> Self {
        let mut solver = BasicSolver::default();
        let always = Lit::new(solver.new_var_default(), true);
        let mut bounds = Bounds::new(!always);
        bounds.meanings.push(None);
        let (monomials, forms, comparisons, nodes, atoms, products, is_read) = Default::default();
        let mut this = Self {
            solver,
            bounds,
            always,
            monomials,
            forms,
            comparisons,
            nodes,
            atoms,
            products,
            is_read,
        };
        this.add(vec![always]);
        for _ in 0..sentence.variables {
            this.column(Vec::new());
        }
        for atom in &sentence.atoms {
            let (constant, terms) = atom.polynomial.split();
            let form = terms.iter().map(|(m, c)| (this.monomial(m, cover), c.clone())).collect();
            let literal = this.compare(form, atom.relation, -&constant);
            this.atoms.push(literal);
        }
        for node in &sentence.nodes {
            let literal = this.encode(node);
            this.nodes.push(literal);
        }
        this.add(vec![this.nodes[sentence.root()]]);
        this.is_read = true;
        this
    }

    fn encode(&mut self, node: &Node) -> Lit {
        let parts = match node {
            Node::Atom(atom) => return self.atoms[*atom],
            Node::All(parts) | Node::Any(parts) => parts,
        };
        let (own, parts) = (self.fresh(), Vec::from_iter(parts.iter().map(|&p| self.nodes[p])));
        match node {
            Node::All(_) => parts.into_iter().for_each(|part| self.add(vec![!own, part])),
            _ => self.add([vec![!own], parts].concat()),
        }
        own
    }

    fn column(&mut self, definition: Form) -> Column {
        self.bounds.atoms.push(Vec::new());
        self.bounds.simplex.column(definition)
    }

    fn monomial(&mut self, monomial: &[(Var, u32)], cover: Option<&[bool]>) -> Column {
        if total_degree(monomial) == 1 {
            return monomial[0].0;
        }
        if let Some(&known) = self.monomials.get(monomial) {
            return known;
        }
        effort::spend(500 + 20 * monomial.len() as u64);
        effort::hold(32 * monomial.len() as u64);
        // A square is kept as one, since more is known about it.
        let single = match cover {
            Some(cover) => monomial.iter().find(|factor| cover[factor.0]),
            None => monomial.iter().find(|factor| factor.1 % 2 == 1),
        };
        let rest = monomial.iter().map(|&(v, e)| match single {
            Some(factor) => (v, e - u32::from(v == factor.0)),
            None => (v, e / 2),
        });
        let right = self.monomial(&Vec::from_iter(rest.filter(|factor| factor.1 > 0)), cover);
        let value = self.column(Vec::new());
        self.products.push(Product { value, left: single.map_or(right, |f| f.0), right });
        self.monomials.insert(monomial.to_vec(), value);
        value
    }

    /// The column of a monomial of the sentence.
    pub fn column_of(&self, monomial: &[(Var, u32)]) -> Option<Column> {
        match monomial {
            [(variable, 1)] => Some(*variable),
            _ => self.monomials.get(monomial).copied(),
        }
    }

    /// A literal without a meaning.
    pub fn fresh(&mut self) -> Lit {
        effort::hold(200);
        self.bounds.meanings.push(None);
        let phase = if self.is_read { lbool::FALSE } else { lbool::UNDEF };
        Lit::new(self.solver.new_var(phase, true), true)
    }

    /// The literal for `terms REL value`, for use in a clause as it is.
    pub fn compare(&mut self, terms: Form, relation: Relation, value: Fraction) -> Lit {
        effort::spend(400 + 100 * terms.len() as u64);
        let mut form = collected(terms);
        let Some((last, scale)) = form.last().map(|(column, c)| (*column, c.reciprocal())) else {
            return if relation.holds(value.sign().reverse()) { self.always } else { !self.always };
        };
        form.iter_mut().for_each(|term| term.1 = &term.1 * &scale);
        let column = match self.forms.get(&form) {
            _ if form.len() == 1 => last,
            Some(&known) => known,
            None => {
                let column = self.column(form.clone());
                self.forms.insert(form, column);
                column
            }
        };
        let relation = if scale.sign().is_lt() { relation.mirrored() } else { relation };
        self.bound(column, relation, &(&value * &scale))
    }

    /// The literal for `column REL value`, for use in a clause as it is.
    pub fn bound(&mut self, column: Column, relation: Relation, value: &Fraction) -> Lit {
        let literal = self.literal(column, relation, value);
        let meaning = self.bounds.meanings[literal.var().idx() as usize].as_mut();
        let matters = &mut meaning.expect("it compares").matters[usize::from(literal.sign())];
        if !std::mem::replace(matters, true) && relation == Relation::Ne {
            let [below, above] = [Relation::Lt, Relation::Gt].map(|r| self.bound(column, r, value));
            self.add(vec![!literal, below, above]);
        }
        literal
    }

    fn literal(&mut self, column: Column, relation: Relation, value: &Fraction) -> Lit {
        if relation == Relation::Ne {
            return !self.literal(column, Relation::Eq, value);
        }
        if let Some(&known) = self.comparisons.get(&(column, relation, value.clone())) {
            return known;
        }
        let literal = self.fresh();
        self.bounds.meanings[literal.var().idx() as usize] =
            Some(Meaning { column, relation, value: value.clone(), matters: [false; 2] });
        self.bounds.atoms[column].push(literal);
        self.comparisons.insert((column, relation, value.clone()), literal);
        self.comparisons.insert((column, relation.negated(), value.clone()), !literal);
        literal
    }

    pub fn add(&mut self, mut clause: Vec<Lit>) {
        effort::spend(200);
        effort::hold(40 + 4 * clause.len() as u64);
        self.solver.add_clause_reuse(&mut clause);
    }

    /// A solution in which the assumptions hold, or else some of them that exclude all solutions.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Candidate, Vec<Lit>> {
        // What was proved before may matter only now.
        self.bounds.read = 0;
        let found = self.solver.solve_limited_preserving_trail_th(&mut self.bounds, assumptions);
        let outcome = if found == lbool::TRUE {
            let chosen = self.nodes.iter().map(|&node| self.solver.value_lit(node) == lbool::TRUE);
            Ok(Candidate { values: self.bounds.simplex.point(), chosen: chosen.collect() })
        } else {
            assert!(found == lbool::FALSE, "the solver has no budget of its own");
            Err(self.solver.unsat_core().iter().map(|&literal| !literal).collect())
        };
        self.solver.pop_model(&mut self.bounds);
        outcome
    }
}

/// A point of the sentence with these values, which make it linear.
pub(super) fn extend(sentence: &Sentence, fixed: &[Option<Fraction>]) -> Option<Vec<Fraction>> {
    let found = Relaxation::new(&sentence.specialised(fixed), None).solve(&[]).ok()?;
    Some(fixed.iter().zip(found.values).map(|(own, other)| own.clone().unwrap_or(other)).collect())
}
