//! The statement of a text to a command, whose formulas are still to be made real.

use super::expander::{Expander, Role};
use super::expansion::Expansion;
use super::formula::Side;
use super::quotient::Quotient;
use crate::problem::{Command, Formula, Polynomial, Relation, Sense};
use crate::syntax::fault::Read;
use crate::syntax::query::Statement;
use crate::syntax::tree::Id;

impl Expander<'_> {
    /// The command, and a node to report its faults at.
    pub fn command(&mut self, statement: &Statement) -> Read<(Command, Id)> {
        Ok(match *statement {
            Statement::Formula(id) => (Command::Formula(self.formula(id)?), id),
            Statement::Stable(id) => (Command::Formula(self.stability(id)?), id),
            Statement::Sample(id) => (Command::Sample(self.formula(id)?), id),
            Statement::Counted(ref prefix, id) => {
                let (variables, matrix) =
                    self.bound(&Vec::from_iter(prefix.iter().map(|own| own.1)), id)?;
                (
                    Command::Counted(
                        prefix.iter().map(|own| own.0).zip(variables).collect(),
                        matrix,
                    ),
                    id,
                )
            }
            Statement::Classify(ref symbols, id) => {
                let (unknowns, system) = self.bound(symbols, id)?;
                (Command::Classify { unknowns, system }, id)
            }
            Statement::Optimize(sense, id, constraint) => {
                let (objective, definition) = self.objective(sense, id)?;
                let constraint =
                    constraint.map_or(Ok(Formula::Const(true)), |id| self.formula(id))?;
                let constraint = if definition == Formula::Const(true) {
                    constraint
                } else {
                    Formula::all([definition, constraint])
                };
                (Command::Optimize { sense, objective, constraint }, id)
            }
            Statement::CriticalValues(id) => (Command::CriticalValues(self.polynomial(id)?), id),
            Statement::RegularPoints(id) => (Command::RegularPoints(self.polynomial(id)?), id),
        })
    }

    fn polynomial(&mut self, id: Id) -> Read<Polynomial> {
        let value = self.real_polynomial(id)?;
        self.at(id, |e| e.ring.polynomial(value))
    }

    /// A polynomial to optimise, and the constraint that ties it to the expression. A quotient gets
    /// a variable for its value. So does anything with a radical, where a bound is shorter than an
    /// equation and has the same optimum.
    fn objective(&mut self, sense: Sense, id: Id) -> Read<(Polynomial, Formula)> {
        self.met.clear();
        let side = self.side_of(id)?;
        let mut relation = if sense == Sense::Minimize { Relation::Le } else { Relation::Ge };
        if let Side::Value(value) = &side {
            let value = self.scalar(value.clone(), id)?;
            self.require_real(&value, id)?;
            match value {
                _ if !self.met.is_empty() => {}
                Quotient { numerator, denominator: None } => {
                    return Ok((
                        self.at(id, |e| e.ring.polynomial(numerator))?,
                        Formula::Const(true),
                    ));
                }
                _ => relation = Relation::Eq,
            }
        }
        let variable = self.helper("objective".to_owned(), Role::Free);
        let bound = Side::Value(Expansion::variable(variable).into());
        Ok((Polynomial::variable(variable), self.compared([(side, id), (bound, id)], relation)?))
    }
}
