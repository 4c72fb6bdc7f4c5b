//! An exact simplex method whose bounds can be taken back (Dutertre and de Moura, "A fast
//! linear-arithmetic solver for DPLL(T)", 2006).

use std::{
    cmp::{Ordering, Reverse},
    collections::BinaryHeap,
    mem::{replace, take},
};

use super::{fraction::Fraction, sparse::collected};
use crate::effort;

pub(super) type Column = usize;

/// A linear combination, in ascending order of its columns and without zeros.
pub(super) type Form = Vec<(Column, Fraction)>;

/// `real + tiny * ε` for every small enough positive ε. A strict bound is a weak one moved by ε.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Value {
    pub real: Fraction,
    pub tiny: Fraction,
}

impl Value {
    fn add_multiple(&mut self, factor: &Fraction, other: &Self) {
        self.real = &self.real + &(factor * &other.real);
        self.tiny = &self.tiny + &(factor * &other.tiny);
    }

    fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether a bound on this side excludes the value.
    pub fn excludes(self, bound: &Value, value: &Value) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }
}

/// A bound with its reason.
type Bound<R> = Option<(Value, R)>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Its value is within its bounds.
    Independent,
    /// Its row gives it in independent columns.
    Basic,
    /// A defined column without bounds, whose row and value are not kept up. Most atoms of a large
    /// formula are idle at any time, and pivots would spend their time on those rows.
    Dormant,
}

struct State<R> {
    role: Role,
    value: Value,
    bounds: [Bound<R>; 2],
    /// In columns that have no definition. Empty for those.
    definition: Form,
    row: Form,
    /// The basic columns in whose rows this one occurs.
    uses: Vec<Column>,
    is_suspect: bool,
}

impl<R> State<R> {
    fn broken_by(&self, value: &Value) -> Option<Side> {
        [Side::Lower, Side::Upper].into_iter().find(|&side| {
            self.bounds[side as usize].as_ref().is_some_and(|bound| side.excludes(&bound.0, value))
        })
    }
}

/// `R` names the reasons for bounds.
pub(super) struct Simplex<R> {
    columns: Vec<State<R>>,
    /// Holds every basic column that is out of its bounds.
    suspects: BinaryHeap<Reverse<(usize, Column)>>,
    /// Whether Bland's rule is in force.
    is_careful: bool,
    replaced: Vec<(Column, Side, Bound<R>)>,
    /// Of all rows together.
    entries: usize,
}

/// After this many pivots in one check, and one for each column, Bland's rule takes over, which cannot cycle.
const FREE_PIVOTS: usize = 400;

impl<R: Copy> Simplex<R> {
    pub fn new() -> Self {
        Self {
            columns: Vec::new(),
            suspects: BinaryHeap::new(),
            is_careful: false,
            replaced: Vec::new(),
            entries: 0,
        }
    }

    /// A column that equals the form, or a new unknown if that is empty.
    pub fn column(&mut self, definition: Form) -> Column {
        effort::hold(400 + 100 * definition.len() as u64);
        self.columns.push(State {
            role: if definition.is_empty() { Role::Independent } else { Role::Dormant },
            value: Value::default(),
            bounds: [None, None],
            definition,
            row: Vec::new(),
            uses: Vec::new(),
            is_suspect: false,
        });
        self.columns.len() - 1
    }

    pub fn bound(&self, column: Column, side: Side) -> Option<&(Value, R)> {
        self.columns[column].bounds[side as usize].as_ref()
    }

    /// Marks the present bounds for [`Self::restore`].
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn restore(&mut self, mark: usize) {
        for (column, side, bound) in self.replaced.drain(mark..).rev() {
            self.columns[column].bounds[side as usize] = bound;
        }
    }

    /// Whether the bound is news. An error has the reasons of a contradiction.
    pub fn restrict(&mut self, at: Column, side: Side, to: Value, why: R) -> Result<bool, Vec<R>> {
        if self.bound(at, side).is_some_and(|(old, _)| !side.excludes(&to, old)) {
            return Ok(false);
        }
        if let Some((_, other)) =
            self.bound(at, side.opposite()).filter(|b| side.excludes(&to, &b.0))
        {
            return Err(vec![why, *other]);
        }
        if self.columns[at].role == Role::Dormant {
            self.wake(at);
        }
        if side.excludes(&to, &self.columns[at].value) {
            match self.columns[at].role {
                Role::Independent => self.shift(at, &to.minus(&self.columns[at].value)),
                _ => self.suspect(at),
            }
        }
        let old = self.columns[at].bounds[side as usize].replace((to, why));
        self.replaced.push((at, side, old));
        Ok(true)
    }

    /// Moves the values within all bounds, or gives the reasons why that is impossible.
    pub fn check(&mut self) -> Result<(), Vec<R>> {
        let mut patience = FREE_PIVOTS + self.columns.len();
        self.is_careful = false;
        while let Some((basic, side)) = self.violation() {
            let row = &self.columns[basic].row;
            effort::spend(200 + 25 * row.len() as u64);
            // The bound of each column that would stop it from helping.
            let stop = |(column, c): &(Column, Fraction)| {
                self.bound(*column, if c.sign().is_gt() { side.opposite() } else { side })
            };
            let movable = row
                .iter()
                .filter(|term| stop(term).is_none_or(|b| b.0 != self.columns[term.0].value));
            let mut movable = Vec::from_iter(movable.map(|term| term.0));
            if movable.is_empty() {
                let bounds = row.iter().filter_map(stop).chain(self.bound(basic, side));
                let reasons = bounds.map(|bound| bound.1).collect();
                self.suspect(basic);
                return Err(reasons);
            }
            if !self.is_careful {
                movable.sort_by_key(|&column| {
                    let State { bounds, uses, .. } = &self.columns[column];
                    (bounds.iter().any(Option::is_some), uses.len())
                });
                // A move that breaks nothing needs no pivot, and so keeps the rows short.
                let mut moves = movable.iter().take(3).map(|&c| (c, self.step(basic, side, c)));
                if let Some((column, step)) = moves.find(|(c, step)| self.is_harmless(*c, step)) {
                    self.shift(column, &step);
                    continue;
                }
            }
            self.pivot(basic, side, movable[0]);
            patience = patience.saturating_sub(1);
            if patience == 0 && !replace(&mut self.is_careful, true) {
                self.suspects = self.suspects.iter().map(|entry| Reverse((0, entry.0.1))).collect();
            }
        }
        Ok(())
    }

    /// After a successful check: the values of the columns without a definition, for some ε.
    pub fn point(&self) -> Vec<Fraction> {
        effort::spend(40 * self.columns.len() as u64);
        let mut epsilon = Fraction::ONE;
        for state in &self.columns {
            for (bound, _) in state.bounds.iter().flatten() {
                let gap = state.value.minus(bound);
                if !gap.tiny.is_zero() && gap.real.sign() == gap.tiny.sign().reverse() {
                    let most = (&gap.real / &gap.tiny).abs();
                    if most < epsilon {
                        epsilon = Fraction::power_of_two(most.magnitude() - 1);
                    }
                }
            }
        }
        self.columns.iter().map(|s| &s.value.real + &(&epsilon * &s.value.tiny)).collect()
    }

    fn suspect(&mut self, column: Column) {
        if !replace(&mut self.columns[column].is_suspect, true) {
            self.suspects.push(Reverse((self.urgency(column), column)));
        }
    }

    /// Short rows go first, since they fill in little. Bland's rule goes by the column alone.
    fn urgency(&self, column: Column) -> usize {
        if self.is_careful { 0 } else { self.columns[column].row.len() }
    }

    /// The most urgent column beyond a bound.
    fn violation(&mut self) -> Option<(Column, Side)> {
        loop {
            let Reverse((listed, column)) = self.suspects.pop()?;
            effort::spend(60);
            let state = &mut self.columns[column];
            state.is_suspect = false;
            match state.broken_by(&state.value) {
                Some(side) if self.urgency(column) <= listed => return Some((column, side)),
                Some(_) => self.suspect(column),
                None => {}
            }
        }
    }

    /// The change in `entering` that brings `basic` to a bound.
    fn step(&self, basic: Column, side: Side, entering: Column) -> Value {
        let State { row, value, .. } = &self.columns[basic];
        let (target, _) = self.bound(basic, side).expect("the bound is broken");
        let mut step = Value::default();
        step.add_multiple(&row[place(row, entering)].1.reciprocal(), &target.minus(value));
        step
    }

    /// Whether a change in an independent column leaves every bound that holds intact.
    fn is_harmless(&self, column: Column, step: &Value) -> bool {
        let survives = |state: &State<R>, factor: &Fraction| {
            effort::spend(60);
            let mut moved = state.value.clone();
            moved.add_multiple(factor, step);
            state.broken_by(&moved).is_none() || state.broken_by(&state.value).is_some()
        };
        let mut users = self.columns[column].uses.iter().map(|&user| &self.columns[user]);
        survives(&self.columns[column], &Fraction::ONE)
            && users.all(|state| survives(state, &state.row[place(&state.row, column)].1))
    }

    fn wake(&mut self, column: Column) {
        let (mut terms, mut value) = (Vec::new(), Value::default());
        for (part, c) in &self.columns[column].definition {
            let state = &self.columns[*part];
            value.add_multiple(c, &state.value);
            match state.role {
                Role::Basic => terms.extend(state.row.iter().map(|(v, d)| (*v, c * d))),
                _ => terms.push((*part, c.clone())),
            }
        }
        effort::spend(100 + 60 * terms.len() as u64);
        self.columns[column].value = value;
        self.install(column, collected(terms));
    }

    fn install(&mut self, column: Column, row: Form) {
        self.entries += row.len();
        effort::borrow(100 * self.entries as u64);
        row.iter().for_each(|term| self.columns[term.0].uses.push(column));
        self.columns[column].row = row;
        self.columns[column].role = Role::Basic;
    }

    fn remove_row(&mut self, column: Column, role: Role) -> Form {
        let row = take(&mut self.columns[column].row);
        self.entries -= row.len();
        row.iter().for_each(|term| self.forget_use(term.0, column));
        self.columns[column].role = role;
        row
    }

    fn forget_use(&mut self, column: Column, user: Column) {
        let uses = &mut self.columns[column].uses;
        if let Some(place) = uses.iter().rposition(|&known| known == user) {
            uses.swap_remove(place);
        }
    }

    /// Adds to the value of an independent column. Idle rows that it meets fall dormant.
    fn shift(&mut self, column: Column, step: &Value) {
        self.columns[column].value.add_multiple(&Fraction::ONE, step);
        let mut uses = take(&mut self.columns[column].uses);
        effort::spend(60 * uses.len() as u64);
        uses.retain(|&user| {
            let State { bounds, definition, row, value, .. } = &mut self.columns[user];
            if bounds.iter().all(Option::is_none) && !definition.is_empty() {
                effort::spend(15 * row.len() as u64);
                self.remove_row(user, Role::Dormant);
                return false;
            }
            value.add_multiple(&row[place(row, column)].1, step);
            if bounds.iter().any(Option::is_some) {
                self.suspect(user);
            }
            true
        });
        self.columns[column].uses = uses;
    }

    /// Brings `leaving` to its bound by moving `entering`, and exchanges their roles.
    fn pivot(&mut self, leaving: Column, side: Side, entering: Column) {
        self.shift(entering, &self.step(leaving, side, entering));
        let mut row = self.remove_row(leaving, Role::Independent);
        let inverse = row.remove(place(&row, entering)).1.reciprocal();
        let factor = -&inverse;
        row.iter_mut().for_each(|term| term.1 = &term.1 * &factor);
        row.insert(place(&row, leaving), (leaving, inverse));
        for user in take(&mut self.columns[entering].uses) {
            self.substitute(user, entering, &row);
        }
        self.install(entering, row);
        self.suspect(entering);
    }

    /// Replaces a column by a form in the row of `user`.
    fn substitute(&mut self, user: Column, column: Column, form: &Form) {
        let mut old = take(&mut self.columns[user].row);
        self.entries -= old.len();
        let (_, factor) = old.remove(place(&old, column));
        effort::spend(60 + 8 * old.len() as u64 + 40 * form.len() as u64);
        let mut row = Vec::with_capacity(old.len() + form.len());
        let mut old = old.into_iter().peekable();
        for (next, c) in form {
            row.extend(std::iter::from_fn(|| old.next_if(|term| term.0 < *next)));
            let mut sum = &factor * c;
            match old.next_if(|term| term.0 == *next) {
                Some((_, own)) => sum = &sum + &own,
                None => self.columns[*next].uses.push(user),
            }
            match sum.sign() {
                Ordering::Equal => self.forget_use(*next, user),
                _ => row.push((*next, sum)),
            }
        }
        row.extend(old);
        self.entries += row.len();
        self.columns[user].row = row;
    }
}

fn place(row: &Form, column: Column) -> usize {
    row.partition_point(|term| term.0 < column)
}
