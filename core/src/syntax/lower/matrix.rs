//! Values, which are scalars or matrices, and the arithmetic of matrices.

use super::expander::Expander;
use super::expansion::{Expansion, Limit};
use super::quotient::Quotient;
use crate::syntax::fault::Read;
use crate::syntax::limits;
use crate::syntax::tree::Id;

/// A matrix, row after row. One with a single entry is a scalar.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub columns: usize,
    pub entries: Vec<Quotient>,
}

impl From<Quotient> for Value {
    fn from(scalar: Quotient) -> Self {
        Self { columns: 1, entries: vec![scalar] }
    }
}

impl From<Expansion> for Value {
    fn from(scalar: Expansion) -> Self {
        Quotient::from(scalar).into()
    }
}

impl Value {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Quotient) -> Self {
        Self {
            columns,
            entries: (0..rows * columns).map(|at| entry(at / columns, at % columns)).collect(),
        }
    }

    pub fn rows(&self) -> usize {
        self.entries.len() / self.columns
    }

    pub fn is_scalar(&self) -> bool {
        self.entries.len() == 1
    }

    pub fn entry(&self, row: usize, column: usize) -> &Quotient {
        &self.entries[row * self.columns + column]
    }

    pub fn as_polynomial(&self) -> Option<&Expansion> {
        self.entries[0].as_polynomial().filter(|_| self.is_scalar())
    }

    pub fn copy_work(&self) -> u64 {
        self.entries.iter().flat_map(Quotient::both).map(Expansion::copy_work).sum()
    }

    /// For messages.
    pub fn shape(&self) -> String {
        match (self.rows(), self.columns) {
            (1, 1) => "a scalar".to_owned(),
            (rows, 1) => format!("a column of {rows}"),
            (rows, columns) => format!("a {rows} by {columns} matrix"),
        }
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.columns, self.rows(), |i, j| self.entry(j, i).clone())
    }
}

impl Expander<'_> {
    pub fn mismatch<T>(&self, id: Id, verb: &str, a: &Value, b: &Value) -> Read<T> {
        let advice = if a.is_scalar() || b.is_scalar() {
            ": for a multiple of the identity, write `c*eye(n)`"
        } else {
            ""
        };
        self.refuse(
            id,
            format!(
                "the sizes do not match: cannot {verb} {} and {}{advice}",
                a.shape(),
                b.shape()
            ),
        )
    }

    pub fn check_side(&mut self, side: usize, id: Id) -> Read<()> {
        if side > limits::MATRIX_SIDE {
            return self.refuse(
                id,
                format!(
                    "the matrix is above the limit of {} rows and columns",
                    limits::MATRIX_SIDE
                ),
            );
        }
        self.spend(id, 200 * (side * side) as u64)
    }

    /// The side of a matrix, which must be square.
    pub fn square_side(&self, matrix: &Value, id: Id) -> Read<usize> {
        match matrix.rows() == matrix.columns {
            true => Ok(matrix.columns),
            false => {
                self.refuse(id, format!("this needs a square matrix, and has {}", matrix.shape()))
            }
        }
    }

    pub fn entrywise(
        &mut self,
        value: &Value,
        id: Id,
        mut change: impl FnMut(&mut Self, &Quotient) -> Result<Quotient, Limit>,
    ) -> Read<Value> {
        let entries =
            self.at(id, |e| value.entries.iter().map(|entry| change(e, entry)).collect())?;
        Ok(Value { columns: value.columns, entries })
    }

    /// A column of scalars, or a matrix with these rows.
    pub fn stacked(&mut self, items: Vec<Value>, ids: &[Id], id: Id) -> Read<Value> {
        let length = items[0].entries.len();
        self.check_side(items.len(), id)?;
        for (item, &at) in items.iter().zip(ids) {
            if item.columns > 1 {
                return self.refuse(
                    at,
                    format!("a list holds scalars or rows, and this is {}", item.shape()),
                );
            }
            if item.rows() != length {
                let found = item.rows();
                return self.refuse(at, format!("the sizes do not match: the first row has {length} entries, and this one has {found}"));
            }
        }
        Ok(Value {
            columns: length,
            entries: items.into_iter().flat_map(|item| item.entries).collect(),
        })
    }

    pub fn diagonal(&mut self, entries: &[Quotient], id: Id) -> Read<Value> {
        let side = entries.len();
        self.check_side(side, id)?;
        Ok(Value::new(
            side,
            side,
            |i, j| if i == j { entries[i].clone() } else { Quotient::integer(0) },
        ))
    }

    #[inline(never)]
    pub fn sum(&mut self, terms: Vec<Value>, ids: &[Id], id: Id) -> Read<Value> {
        let (columns, size) = (terms[0].columns, terms[0].entries.len());
        if let Some(at) =
            terms.iter().position(|term| (term.columns, term.entries.len()) != (columns, size))
        {
            return self.mismatch(ids[at], "add", &terms[0], &terms[at]);
        }
        let mut sums = vec![Vec::new(); size];
        for term in terms {
            sums.iter_mut().zip(term.entries).for_each(|(sum, entry)| sum.push(entry));
        }
        let entries = self.at(id, |e| sums.into_iter().map(|sum| e.total(sum)).collect())?;
        Ok(Value { columns, entries })
    }

    #[inline(never)]
    pub fn product(&mut self, a: &Value, b: &Value, id: Id) -> Read<Value> {
        if a.is_scalar() || b.is_scalar() {
            let (scalar, other) = if a.is_scalar() { (a, b) } else { (b, a) };
            return self.entrywise(other, id, |e, entry| e.times(&scalar.entries[0], entry));
        }
        if a.columns != b.rows() {
            return self.mismatch(id, "multiply", a, b);
        }
        let entry = |e: &mut Self, at: usize| {
            let terms = (0..a.columns)
                .map(|k| e.times(a.entry(at / b.columns, k), b.entry(k, at % b.columns)));
            let terms = terms.collect::<Result<_, _>>()?;
            e.total(terms)
        };
        let entries =
            self.at(id, |e| (0..a.rows() * b.columns).map(|at| entry(e, at)).collect())?;
        Ok(Value { columns: b.columns, entries })
    }

    pub fn matrix_power(&mut self, base: Value, exponent: i32, id: Id) -> Read<Value> {
        let side = self.square_side(&base, id)?;
        let base = if exponent < 0 { self.inverse(&base, id)? } else { base };
        let one = self.diagonal(&vec![Quotient::integer(1); side], id)?;
        (0..exponent.unsigned_abs()).try_fold(one, |power, _| self.product(&power, &base, id))
    }

    /// The entries with each row cleared of its denominators, and the factor of each row.
    fn cleared(&mut self, matrix: &Value) -> Result<(Vec<Expansion>, Vec<Expansion>), Limit> {
        let (mut entries, mut factors) = (Vec::new(), Vec::new());
        for row in matrix.entries.chunks(matrix.columns) {
            let mut common = Quotient::integer(1);
            for entry in row.iter().filter(|entry| entry.denominator.is_some()) {
                let missing =
                    self.quietly(|e| e.fraction(common.numerator.clone(), entry.below()))?.below();
                common = self.ring.product(&common.numerator, &missing)?.into();
            }
            for entry in row {
                let scale = match &entry.denominator {
                    Some(below) => self.ring.exact_quotient(&common.numerator, below)?,
                    None => Some(common.numerator.clone()),
                };
                entries.push(
                    self.ring
                        .product(&entry.numerator, &scale.expect("it is a common multiple"))?,
                );
            }
            factors.push(common.numerator);
        }
        Ok((entries, factors))
    }

    pub fn determinant(&mut self, matrix: &Value) -> Result<Quotient, Limit> {
        let whole = matrix.entries.iter().map(|entry| entry.as_polynomial().cloned());
        if let Some(entries) = whole.collect::<Option<Vec<_>>>() {
            let determinant = self.ring.determinant(&entries)?;
            return self.whole(determinant);
        }
        let (entries, factors) = self.cleared(matrix)?;
        let below = factors
            .iter()
            .try_fold(Expansion::integer(1), |product, next| self.ring.product(&product, next))?;
        let above = self.ring.determinant(&entries)?;
        self.fraction(above, below)
    }

    /// By Cramer's rule.
    pub fn inverse(&mut self, matrix: &Value, id: Id) -> Read<Value> {
        let side = self.square_side(matrix, id)?;
        let (entries, factors) = self.at(id, |e| e.cleared(matrix))?;
        let determinant =
            self.at(id, |e| e.ring.determinant(&entries).and_then(|value| e.whole(value)))?;
        if determinant.numerator.is_zero() {
            return self.refuse(id, "the matrix is singular for all values, and has no inverse");
        }
        let entry = |e: &mut Self, at: usize| {
            let (column, row) = (at / side, at % side);
            let rest =
                entries.iter().enumerate().filter(|(k, _)| k / side != row && k % side != column);
            let rest = rest.map(|(_, entry)| e.ring.copy(entry)).collect::<Result<Vec<_>, _>>()?;
            let minor = e.ring.determinant(&rest)?;
            let cofactor = e.ring.product(&minor, &factors[row])?;
            let signed = if (row + column) % 2 == 1 { cofactor.negated() } else { cofactor };
            e.quietly(|e| e.over(&signed.into(), &determinant))
        };
        let entries = self.at(id, |e| (0..side * side).map(|at| entry(e, at)).collect())?;
        Ok(Value { columns: side, entries })
    }
}
