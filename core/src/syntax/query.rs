//! The questions of a text, over the nodes of its tree.

use super::tree::{Id, Symbol, Tree};
use crate::problem::{Count, Sense};

/// What a text asks for.
#[derive(Clone, Debug)]
pub(super) enum Statement {
    Formula(Id),
    Sample(Id),
    Classify(Vec<Symbol>, Id),
    Optimize(Sense, Id, Option<Id>),
    CriticalValues(Id),
    RegularPoints(Id),
    Stable(Id),
    /// A prenex formula with quantifiers that count, outermost first.
    Counted(Vec<(Count, Symbol)>, Id),
}

/// One question of a text.
#[derive(Debug)]
pub(super) struct Query {
    pub statement: Statement,
    pub expect: Option<Id>,
    pub assumptions: Vec<Id>,
    /// Names that the format declares free, whether or not they occur.
    pub declared: Vec<Symbol>,
    /// As in [`crate::Problem::weakened`].
    pub weakened: Option<Id>,
}

impl Query {
    pub fn new(statement: Statement, declared: Vec<Symbol>) -> Self {
        Self { statement, declared, expect: None, assumptions: Vec::new(), weakened: None }
    }
}

/// A whole text.
#[derive(Debug)]
pub(super) struct Source {
    pub tree: Tree,
    /// The questions before the last, which only SMT-LIB has.
    pub earlier: Vec<Query>,
    pub query: Query,
    /// Whether the format means an exact answer.
    pub exact: bool,
}

impl Source {
    pub fn new(tree: Tree, query: Query) -> Self {
        Self { tree, earlier: Vec::new(), query, exact: false }
    }
}
