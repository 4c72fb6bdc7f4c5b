//! Expressions of a tree to values.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::expander::Expander;
use super::expansion::{Expansion, Limit};
use super::matrix::Value;
use super::quotient::Quotient;
use crate::syntax::fault::Read;
use crate::syntax::limits;
use crate::syntax::tree::{Function, Gather, Id, Node};

impl Expander<'_> {
    pub fn expand(&mut self, id: Id) -> Read<Value> {
        self.spend(id, 80)?;
        self.nested(id, |e| match e.tree.node(id) {
            Node::Neg(inner) => e.expand(*inner).and_then(|value| e.negated(value, id)),
            Node::Sum(terms) => e.expand_all(terms).and_then(|values| e.sum(values, terms, id)),
            Node::Product(factors) => e.multiplied(factors),
            Node::Power(base, exponent) => {
                e.expand_all(&[*base, *exponent]).and_then(|both| e.power(both, *exponent, id))
            }
            Node::Call(function, inner) => {
                e.expand(*inner).and_then(|value| e.call(*function, value, *inner, id))
            }
            Node::Det(items) | Node::Gather(_, items) | Node::Grid(_, items) => {
                e.expand_all(items).and_then(|values| e.gathered(values, items, id))
            }
            Node::Apply(definition, arguments) => e.applied(*definition, arguments, Self::expand),
            Node::Defined(definition) => e.defined(*definition, id),
            Node::Derivative(..) | Node::Jacobian(..) => e.differentiated(id),
            _ => e.leaf(id),
        })
    }

    fn expand_all(&mut self, ids: &[Id]) -> Read<Vec<Value>> {
        self.spend(ids.first().copied().unwrap_or(0), 60 * ids.len() as u64)?;
        let mut values = Vec::with_capacity(ids.len());
        for &id in ids {
            values.push(self.expand(id)?);
        }
        Ok(values)
    }

    pub fn scalar(&self, mut value: Value, id: Id) -> Read<Quotient> {
        match value.is_scalar() {
            true => Ok(value.entries.remove(0)),
            false => self.refuse(id, format!("expected a scalar, found {}", value.shape())),
        }
    }

    /// A scalar with no denominator and no radical.
    pub fn expansion(&mut self, id: Id) -> Read<Expansion> {
        let partial = self.partial(id)?;
        match self.scalar(partial.value, id)? {
            Quotient { numerator, denominator: None } if partial.radicals.is_empty() => {
                Ok(numerator)
            }
            _ => self.refuse(
                id,
                "expected a polynomial here, without a quotient, a root, `abs`, `min` or `max`",
            ),
        }
    }

    pub fn real_polynomial(&mut self, id: Id) -> Read<Expansion> {
        let value = Quotient::from(self.expansion(id)?);
        self.require_real(&value, id).map(|()| value.numerator)
    }

    pub fn require_real(&mut self, value: &Quotient, id: Id) -> Read<()> {
        if self.at(id, |e| e.is_real(value))? {
            return Ok(());
        }
        let advice = "take `abs`, `re` or `im` of it";
        let may_be_current =
            value.both().any(Expansion::has_imaginary_unit) && self.ring.conjugates.is_empty();
        let message = match may_be_current {
            true => format!(
                "this value is complex, since `I` is the imaginary unit: {advice}, \
                             or give a variable `I` another name"
            ),
            false => format!("this value is complex, where a real one is needed: {advice}"),
        };
        self.refuse(id, message)
    }

    #[inline(never)]
    fn leaf(&mut self, id: Id) -> Read<Value> {
        match *self.tree.node(id) {
            Node::Number { ref digits, places } => {
                self.spend(
                    id,
                    digits.bits() / 2 + u64::from(places) * (4 + u64::from(places) / 300),
                )?;
                Ok(Expansion::fraction(digits.clone(), BigInt::from(10).pow(places)).into())
            }
            Node::Name(symbol) => self.name(symbol, id),
            _ => self.refuse(
                id,
                "`root` stands alone on one side of a comparison, as in `y < root(p, y, 1)`",
            ),
        }
    }

    #[inline(never)]
    fn negated(&mut self, value: Value, id: Id) -> Read<Value> {
        self.spend(
            id,
            value.entries.iter().map(|entry| 10 * entry.numerator.terms.len() as u64).sum(),
        )?;
        Ok(Value { entries: value.entries.into_iter().map(Quotient::negated).collect(), ..value })
    }

    fn multiplied(&mut self, factors: &[Id]) -> Read<Value> {
        let mut product = self.expand(factors[0])?;
        for &id in &factors[1..] {
            product = match *self.tree.node(id) {
                Node::Divisor(inner) => {
                    self.expand(inner).and_then(|divisor| self.divided(&product, &divisor, id))?
                }
                _ => self.expand(id).and_then(|factor| self.product(&product, &factor, id))?,
            };
        }
        Ok(product)
    }

    #[inline(never)]
    fn divided(&mut self, value: &Value, divisor: &Value, id: Id) -> Read<Value> {
        if !divisor.is_scalar() {
            return self.refuse(
                id,
                format!(
                    "cannot divide by {}: multiply by `inv` of a square matrix",
                    divisor.shape()
                ),
            );
        }
        let divisor = &divisor.entries[0];
        self.entrywise(value, id, |e, entry| {
            let quotient = e.over(entry, divisor)?;
            e.note_lost_poles(divisor, &quotient).map(|()| quotient)
        })
    }

    #[inline(never)]
    fn power(&mut self, mut both: Vec<Value>, place: Id, id: Id) -> Read<Value> {
        let (base, exponent) = (both.remove(0), self.scalar(both.remove(0), place)?);
        let Some((above, below)) = exponent.as_fraction() else {
            return self.refuse(place, "an exponent is a rational number; for a point of the unit circle, write `exp(I*t)`");
        };
        let (count, index) = self.small_fraction(above, below, limits::ROOT_INDEX, place)?;
        if !base.is_scalar() && index == 1 {
            return self.matrix_power(base, count, id);
        }
        let mut base = self.scalar(base, id)?;
        if index > 1 {
            self.require_real(&base, id)?;
            base = self.at(id, |e| e.root(base, index))?;
        }
        self.at(id, |e| {
            let power = e.raised(&base, count)?;
            if count <= 0 {
                e.note_lost_poles(&base, &power)?;
            }
            Ok(power.into())
        })
    }

    /// In lowest terms, with a denominator of at most `most`.
    pub fn small_fraction(
        &mut self,
        above: &BigInt,
        below: &BigInt,
        most: u32,
        id: Id,
    ) -> Read<(i32, u32)> {
        if above.abs() > below * limits::DEGREE {
            return self.within(id, Err(Limit::Degree));
        }
        self.spend(id, below.bits() * below.bits() / 64)?;
        let fraction = BigRational::new(above.clone(), below.clone());
        match (fraction.numer().to_i32(), fraction.denom().to_u32().filter(|&index| index <= most))
        {
            (Some(count), Some(index)) => Ok((count, index)),
            _ => self.refuse(
                id,
                format!("the denominator of this fraction is above the limit of {most}"),
            ),
        }
    }

    #[inline(never)]
    fn gathered(&mut self, values: Vec<Value>, ids: &[Id], id: Id) -> Read<Value> {
        let node = self.tree.node(id);
        if matches!(node, Node::Gather(Gather::List, _)) {
            return self.stacked(values, ids, id);
        }
        // `min`, `max` and `diag` take the entries of a column as arguments.
        let is_spread =
            matches!((node, &values[..]), (Node::Gather(..), [only]) if only.columns == 1);
        let scalars: Vec<Quotient> = match is_spread {
            true => values.into_iter().flat_map(|value| value.entries).collect(),
            false => values
                .into_iter()
                .zip(ids)
                .map(|(value, &at)| self.scalar(value, at))
                .collect::<Read<_>>()?,
        };
        match node {
            Node::Gather(Gather::Diag, _) => self.diagonal(&scalars, id),
            Node::Gather(gather, _) => {
                for (i, scalar) in scalars.iter().enumerate() {
                    self.require_real(scalar, ids[i.min(ids.len() - 1)])?;
                }
                let signed =
                    |value: Quotient| if *gather == Gather::Min { value.negated() } else { value };
                self.at(id, |e| e.maximum(scalars.into_iter().map(signed).collect()))
                    .map(signed)
                    .map(Value::from)
            }
            Node::Grid(name, _) => self.grid_value(*name, &scalars, ids, id),
            _ => {
                let matrix = Value { columns: scalars.len().isqrt(), entries: scalars };
                self.at(id, |e| e.determinant(&matrix)).map(Value::from)
            }
        }
    }

    #[inline(never)]
    fn call(&mut self, function: Function, value: Value, argument: Id, id: Id) -> Read<Value> {
        self.check_meant_real(function, argument)?;
        if matches!(function, Function::Re | Function::Im | Function::Conj) {
            self.check_holomorphic(&value, id)?;
        }
        let scalar = match function {
            Function::Re | Function::Im => {
                return self.entrywise(&value, id, |e, x| e.part(x, function == Function::Re));
            }
            Function::Conj => return self.entrywise(&value, id, Self::conjugate),
            Function::Inv => return self.inverse(&value, id),
            Function::Transpose => return Ok(value.transposed()),
            Function::Det => {
                self.square_side(&value, id).and_then(|_| self.at(id, |e| e.determinant(&value)))?
            }
            Function::Trace => {
                let diagonal =
                    (0..self.square_side(&value, id)?).map(|i| value.entry(i, i).clone()).collect();
                self.at(id, |e| e.total(diagonal))?
            }
            Function::Eye => {
                let whole =
                    value.entries[0].as_fraction().map(|(above, below)| above.div_rem(below));
                let side = whole.filter(|(side, rest)| {
                    side.is_positive() && rest.is_zero() && value.is_scalar()
                });
                let Some((side, _)) = side else {
                    return self
                        .refuse(argument, "`eye` takes the number of rows, a positive integer");
                };
                let side = side.to_usize().unwrap_or(usize::MAX);
                self.check_side(side, id)?;
                return self.diagonal(&vec![Quotient::integer(1); side], id);
            }
            Function::SpectralRadius => {
                return self.refuse(id, "`spectral_radius` stands alone on one side of a comparison, or as an objective");
            }
            _ => self
                .scalar(value, argument)
                .and_then(|scalar| self.of_scalar(function, scalar, id))?,
        };
        Ok(scalar.into())
    }

    fn of_scalar(&mut self, function: Function, value: Quotient, id: Id) -> Read<Quotient> {
        match function {
            Function::Abs2 => self.at(id, |e| e.norm(&value)),
            Function::Abs => self.at(id, |e| e.modulus(value)),
            Function::Sqrt => self.require_real(&value, id).and_then(|()| self.at(id, |e| e.root(value, 2))),
            Function::Exp => match value.numerator.parts() {
                (real, angle) if real.is_zero() => self.rotation(&Quotient { numerator: angle, ..value }, id),
                _ => self.refuse(id, "`exp` takes `I` times an angle, as in `exp(I*t)`: a real exponential is not polynomial"),
            },
            _ => {
                let rotation = self.rotation(&value, id)?;
                self.at(id, |e| match function {
                    Function::Tan => {
                        let (sine, cosine) = (e.part(&rotation, false)?, e.part(&rotation, true)?);
                        e.over(&sine, &cosine)
                    }
                    _ => e.part(&rotation, function == Function::Cos),
                })
            }
        }
    }
}
