//! A formula with determinants, as steps that can be run at many points.

use std::collections::{BTreeMap, HashMap};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{
    read_formula,
    tree::{Id, Node, Tree},
};
use crate::problem::{Polynomial, Relation};

/// Products of terms that the entries may cost in all: some seconds.
const MOST_WORK: usize = 20_000_000;
const MOST_EXPONENT: u32 = 1000;

/// A step, whose operands are earlier ones. The first three have a sign, and the others a truth.
pub(crate) enum Gate {
    Sign(usize),
    /// Of the first rows and columns of a matrix.
    Minor {
        matrix: usize,
        size: usize,
    },
    Product(Vec<usize>),
    /// With 0.
    Compare(usize, Relation),
    Not(usize),
    Joined {
        conjunction: bool,
        parts: Vec<usize>,
    },
}

#[derive(Default)]
pub(crate) struct Circuit {
    pub polynomials: Vec<Polynomial>,
    /// Rows of polynomials, by their numbers.
    pub matrices: Vec<Vec<Vec<usize>>>,
    pub gates: Vec<Gate>,
    /// The gate of each formula.
    pub outputs: Vec<usize>,
}

impl Circuit {
    /// Adds a formula, with `images` for its names. `None` unless it only compares products of
    /// determinants and polynomials with 0, as the answers of Hermite's method do.
    pub fn add(&mut self, text: &str, images: &BTreeMap<String, Polynomial>) -> Option<()> {
        let (mut tree, root) = read_formula(text).ok()?;
        tree.name_angle_parts(|_| false);
        let (numbers, gates) = Default::default();
        let mut compiler = Compiler { tree: &tree, images, circuit: self, numbers, gates, work: 0 };
        let output = compiler.gate(root)?;
        self.outputs.push(output);
        Some(())
    }
}

struct Compiler<'a> {
    tree: &'a Tree,
    images: &'a BTreeMap<String, Polynomial>,
    circuit: &'a mut Circuit,
    /// The polynomial and the gate of each node that has been given one.
    numbers: HashMap<Id, usize>,
    gates: HashMap<Id, usize>,
    work: usize,
}

impl Compiler<'_> {
    fn body(&self, id: Id) -> Id {
        match self.tree.node(id) {
            Node::Defined(definition) => self.tree.definitions[*definition].1,
            _ => id,
        }
    }

    fn gate(&mut self, id: Id) -> Option<usize> {
        let (id, tree) = (self.body(id), self.tree);
        if let Some(&known) = self.gates.get(&id) {
            return Some(known);
        }
        let mut all = |ids: &[Id]| ids.iter().map(|&id| self.gate(id)).collect::<Option<Vec<_>>>();
        let gate = match tree.node(id) {
            Node::Truth(truth) => Gate::Joined { conjunction: *truth, parts: Vec::new() },
            Node::And(parts) => Gate::Joined { conjunction: true, parts: all(parts)? },
            Node::Or(parts) => Gate::Joined { conjunction: false, parts: all(parts)? },
            Node::Not(inner) => Gate::Not(self.gate(*inner)?),
            Node::Product(factors)
                if factors.iter().any(|&f| matches!(tree.resolved(f), Node::Det(_))) =>
            {
                Gate::Product(all(factors)?)
            }
            Node::Det(entries) => self.minor(entries)?,
            Node::Compare(first, links) => {
                let mut parts = Vec::new();
                for (left, relation, right) in super::tree::links(*first, links) {
                    let right = self.polynomial(right)?;
                    let sign = match right.is_zero() {
                        true => self.gate(left)?,
                        false => {
                            let difference = &self.polynomial(left)? - &right;
                            self.circuit.polynomials.push(difference);
                            self.push(Gate::Sign(self.circuit.polynomials.len() - 1))
                        }
                    };
                    parts.push(self.push(Gate::Compare(sign, relation)));
                }
                Gate::Joined { conjunction: true, parts }
            }
            _ => Gate::Sign(self.number(id)?),
        };
        let gate = self.push(gate);
        self.gates.insert(id, gate);
        Some(gate)
    }

    fn push(&mut self, gate: Gate) -> usize {
        self.circuit.gates.push(gate);
        self.circuit.gates.len() - 1
    }

    /// Leading minors of one matrix share it, and so one elimination.
    fn minor(&mut self, entries: &[Id]) -> Option<Gate> {
        let size = entries.len().isqrt();
        let numbers = entries.iter().map(|&id| self.number(id)).collect::<Option<Vec<usize>>>()?;
        let rows = Vec::from_iter(numbers.chunks(size).map(<[usize]>::to_vec));
        let matrices = &mut self.circuit.matrices;
        let agrees = |known: &Vec<Vec<usize>>| {
            known.iter().zip(&rows).all(|(a, b)| a.iter().zip(b).all(|(a, b)| a == b))
        };
        let matrix = matrices.iter().position(agrees).unwrap_or_else(|| {
            matrices.push(Vec::new());
            matrices.len() - 1
        });
        if matrices[matrix].len() < size {
            matrices[matrix] = rows;
        }
        Some(Gate::Minor { matrix, size })
    }

    fn number(&mut self, id: Id) -> Option<usize> {
        let id = self.body(id);
        if !self.numbers.contains_key(&id) {
            let polynomial = self.polynomial(id)?;
            self.numbers.insert(id, self.circuit.polynomials.len());
            self.circuit.polynomials.push(polynomial);
        }
        Some(self.numbers[&id])
    }

    fn polynomial(&mut self, id: Id) -> Option<Polynomial> {
        let tree = self.tree;
        Some(match tree.node(id) {
            Node::Number { digits, places } => Polynomial::constant(BigRational::new(
                digits.clone(),
                BigInt::from(10).pow(*places),
            )),
            Node::Name(symbol) => self.images.get(&tree.names[*symbol])?.clone(),
            Node::Defined(_) => {
                let number = self.number(id)?;
                self.circuit.polynomials[number].clone()
            }
            Node::Neg(inner) => -&self.polynomial(*inner)?,
            Node::Divisor(inner) => {
                let value = self.polynomial(*inner)?.as_constant().filter(|x| !x.is_zero())?;
                Polynomial::constant(value.recip())
            }
            Node::Sum(terms) => {
                let terms =
                    terms.iter().map(|&id| self.polynomial(id)).collect::<Option<Vec<_>>>()?;
                let terms = terms.iter().flat_map(Polynomial::terms);
                Polynomial::from_terms(terms.map(|(monomial, c)| (monomial.clone(), c.clone())))
            }
            Node::Product(factors) => {
                let first = self.polynomial(*factors.first()?)?;
                factors[1..].iter().try_fold(first, |product, &id| {
                    let factor = self.polynomial(id)?;
                    self.times(&product, &factor)
                })?
            }
            Node::Power(base, exponent) => {
                let exponent =
                    self.polynomial(*exponent)?.as_constant().filter(|e| e.is_integer())?;
                let exponent = exponent.to_u32().filter(|&e| e <= MOST_EXPONENT)?;
                match self.polynomial(*base)? {
                    base if base.terms().len() <= 1 => base.pow(exponent),
                    base => (0..exponent)
                        .try_fold(Polynomial::integer(1), |p, _| self.times(&p, &base))?,
                }
            }
            _ => return None,
        })
    }

    fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.work += a.terms().len() * b.terms().len();
        (self.work <= MOST_WORK).then(|| a * b)
    }
}
