//! Formulas over factored polynomials, and their simplification under known facts (Dolzmann and
//! Sturm 1997; Brown and Strzeboński 2010).

mod convert;
mod enclosure;
mod node;
mod ring;
mod rules;
mod signs;
mod simplifier;
mod squares;
mod theory;

pub(super) use convert::Numbering;
pub(super) use node::{Atom, Node};
pub(super) use ring::{Poly, Ring, Signed, Term, Vars, bit, members};
pub(super) use signs::Signs;
pub(super) use theory::Theory;
