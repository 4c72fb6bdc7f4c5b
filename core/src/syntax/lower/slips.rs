//! Text that is valid, but likely to mean something else than its author did.
//!
//! A `check_` refuses what nobody means, and a `watch_` warns of what somebody may.

use num_traits::Signed;

use super::expander::{Expander, Role, remark};
use super::expansion::{IMAGINARY, Limit};
use super::matrix::Value;
use super::quotient::Quotient;
use crate::problem::{Relation, Var};
use crate::syntax::fault::{Read, quoted};
use crate::syntax::tree::{Function, Id, Node, Symbol, Tree};

/// Signs that a real variable was meant to be complex.
#[derive(Default)]
pub(super) struct Suspicion {
    under_modulus: Option<Id>,
    in_complex_equation: bool,
    in_curved_equation: bool,
}

/// Whoever writes a function such as `abs` or `det` is unlikely to mean a current by `I`.
pub(super) fn has_calls(tree: &Tree) -> bool {
    let is_call = |id| matches!(tree.node(id), Node::Call(own, _) if *own != Function::Sqrt);
    tree.imaginary.is_some() && (0..tree.len()).any(is_call)
}

impl Expander<'_> {
    fn warn(&mut self, warning: impl Into<String>) {
        remark(&mut self.warnings, warning.into());
    }

    /// A variable's name alone, after `complex`, and after `real`.
    fn declarations(&self, variable: Var) -> [String; 3] {
        let name = &self.variables[variable].name;
        ["", "complex ", "real "].map(|word| quoted(&format!("{word}{name}")))
    }

    /// Keeps a forgotten `complex` from changing the question.
    pub fn check_meant_real(&mut self, function: Function, argument: Id) -> Read<()> {
        use Function::{Abs, Abs2, Conj, Im, Re};
        let Some(variable) = self.bare(argument) else { return Ok(()) };
        match (self.variables[variable].role, function) {
            (Role::Unmarked, Re | Im | Conj) => return self.refuse_as_real(variable, argument),
            (Role::Unmarked, Abs | Abs2) => {
                self.suspicions.entry(variable).or_default().under_modulus.get_or_insert(argument);
            }
            (Role::Free, Re | Im | Conj) => {
                let name = quoted(&self.variables[variable].name);
                self.warn(format!(
                    "{name} is real, like every free variable: write a complex one as `x + I*y`"
                ));
            }
            _ => {}
        }
        Ok(())
    }

    fn refuse_as_real<T>(&self, variable: Var, id: Id) -> Read<T> {
        let [name, complex, real] = self.declarations(variable);
        let message = format!(
            "{name} is used like a complex number, but a quantified name is real: \
             write {complex} in the quantifier, or {real} if that is meant"
        );
        self.refuse(id, message)
    }

    /// Notes what an equation suggests about its variables.
    pub fn watch_equation(&mut self, difference: &Quotient) -> Result<(), Limit> {
        let (is_real, value) = (self.is_real(difference)?, &difference.numerator);
        for &(variable, exponent) in value.terms.iter().flat_map(|term| &term.0) {
            if self.variables[variable].role == Role::Unmarked && (exponent > 1 || !is_real) {
                let suspicion = self.suspicions.entry(variable).or_default();
                suspicion.in_complex_equation |= !is_real;
                suspicion.in_curved_equation |= is_real;
            }
        }
        let is_deliberate =
            self.has_calls || self.grid.is_some() || !self.ring.conjugates.is_empty();
        if !is_real && !is_deliberate {
            self.warn(
                "`I` is the imaginary unit, so an equation with it counts as two real ones: \
                 give a variable `I` another name",
            );
        }
        Ok(())
    }

    /// Judges a bound variable, at the end of its quantifier.
    #[inline(never)]
    pub fn clear_suspicion(&mut self, variable: Var) -> Read<()> {
        let suspicion = self.suspicions.remove(&variable).unwrap_or_default();
        let Some(place) = suspicion.under_modulus else { return Ok(()) };
        if suspicion.in_complex_equation {
            return self.refuse_as_real(variable, place);
        }
        if suspicion.in_curved_equation {
            let [name, complex, real] = self.declarations(variable);
            self.warn(format!(
                "{name} is real, so the complex roots of its equation do not count: \
                 write {complex} in the quantifier if they should, or {real} to silence this"
            ));
        }
        Ok(())
    }

    /// Refuses `diff(p, x)` and its like where `p` is a parameter. The `x` within its argument is
    /// another variable, so `p` would count as a constant.
    pub fn check_reached(&mut self, variables: &[Symbol], id: Id) -> Read<()> {
        let (tree, mut parameter) = (self.tree, None);
        let mut pending = Vec::from_iter((!self.passed.is_empty()).then_some(id));
        while let Some(id) = pending.pop() {
            self.spend(id, 20 + variables.len() as u64)?;
            match tree.node(id) {
                Node::Name(symbol) if variables.contains(symbol) => return Ok(()),
                Node::Name(symbol) if self.is_parameter(*symbol) => parameter = Some(*symbol),
                // A definition may well be constant in a variable, as one entry of a field is.
                Node::Defined(_) | Node::Apply(..) => return Ok(()),
                node => pending.extend(node.children()),
            }
        }
        let Some(parameter) = parameter else { return Ok(()) };
        let [parameter, variable] = [parameter, variables[0]].map(|own| quoted(&tree.names[own]));
        let message = format!(
            "the parameter {parameter} does not depend on {variable} here, whatever its argument \
             holds: write the expression in its place, or name it by a `let` of its own"
        );
        self.refuse(id, message)
    }

    /// For a name that a quantifier binds.
    pub fn watch_binder(&mut self, symbol: Symbol) {
        if self.passed.iter().any(|passed| passed.contains(&symbol)) {
            let name = quoted(&self.tree.names[symbol]);
            self.warn(format!(
                "the {name} in an argument stays free: the quantifier within the definition binds another {name}"
            ));
        }
    }

    /// For the two sides of a comparison, which holds in every entry.
    pub fn check_matrices(&mut self, sides: [&Value; 2], relation: Relation, id: Id) -> Read<()> {
        let is_square = |side: &&Value| side.columns > 1 && side.rows() == side.columns;
        let Some(matrix) = sides.into_iter().find(is_square) else { return Ok(()) };
        let mut scalars = sides.into_iter().filter_map(Value::as_polynomial);
        if scalars.any(|own| matches!(&own.terms[..], [only] if only.0.contains(&(IMAGINARY, 1)))) {
            let side = matrix.columns;
            let message =
                format!("`I` is the imaginary unit: the identity matrix is `eye({side})`");
            return self.refuse(id, message);
        }
        if matches!(relation, Relation::Eq | Relation::Ne) {
            return Ok(());
        }
        for (i, j) in (0..matrix.columns).flat_map(|i| (0..i).map(move |j| (i, j))) {
            if !self
                .at(id, |e| e.minus(matrix.entry(i, j), matrix.entry(j, i)))?
                .numerator
                .is_zero()
            {
                return Ok(());
            }
        }
        self.warn(
            "a symmetric matrix is compared entry by entry: for definiteness, compare its leading \
             minors, or `transpose(v)*M*v` for all `v`",
        );
        Ok(())
    }

    pub fn watch_radicand(&mut self, radicand: &Quotient) {
        if radicand.as_fraction().is_some_and(|(above, _)| above.is_negative()) {
            self.warn(
                "a negative number has no root here, so its comparison is false: the imaginary unit is `I`",
            );
        }
    }

    pub fn watch_angle(&mut self, angle: Var) {
        let own = &self.variables[angle];
        if own.role == Role::Free && (own.name.eq_ignore_ascii_case("pi") || own.name == "π") {
            let name = quoted(&own.name);
            self.warn(format!(
                "{name} is a variable, and stands for any angle: write the sine and cosine of a fixed angle as numbers"
            ));
        }
    }

    /// For the indices of a scheme, which many books write with time last.
    pub fn watch_indices(&mut self, axes: &[Var]) {
        let is_time = |&axis: &Var| matches!(&*self.variables[axis].name, "n" | "t");
        if let Some(later) = axes.iter().copied().find(is_time).filter(|&axis| axis != axes[0]) {
            let [first, later] = [axes[0], later].map(|axis| quoted(&self.variables[axis].name));
            self.warn(format!(
                "{first} is time, since it is the first index, and {later} is space"
            ));
        }
    }
}
