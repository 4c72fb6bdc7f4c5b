//! What a decomposition is asked.

use serde::{Deserialize, Serialize};

use crate::{
    cad::{assumption, order::Order},
    problem::{Count, Formula, Polynomial, Quantifier, Var},
};

/// Variables that may be projected in any order among themselves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Block {
    /// `None` for parameters.
    pub quantifier: Option<Quantifier>,
    pub variables: Vec<Var>,
}

/// A prenex formula, and how to decompose for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Question {
    /// Outermost first, so parameters come first. None is empty.
    pub(super) blocks: Vec<Block>,
    /// Quantifier-free, in negation normal form.
    pub(super) matrix: Formula,
    /// About the parameters, in the same form. Where it fails, the answer may be anything.
    pub(super) assumption: Formula,
    /// Makes the question one about the set of values of this variable, which is in no block.
    pub(super) counted: Option<(Var, Count)>,
    /// The order within blocks, base first. If empty, it is chosen as the projection goes.
    pub(super) levels: Vec<Var>,
    /// Whether to lift over the sections of the parameter space too.
    pub(super) exact: bool,
    /// Whether to lift over sections along quantified variables.
    pub(super) sections: bool,
    /// The variables that points are reported in.
    pub(super) shown: Vec<Var>,
    /// More polynomials in the parameters, whose signs may describe the answer.
    pub(super) helpers: Vec<Polynomial>,
    /// The variables along which an equation may not shrink the projection.
    pub(super) unreduced: Vec<Var>,
    /// Whether to leave a cylinder of the parameter space whole once its truth is known.
    pub(super) partial: bool,
    /// Without a projection the samples are mere guesses, unless equations pin them down.
    pub(super) projected: bool,
    /// Whether to leave `root` atoms in the answer that another decomposition might replace.
    pub(super) is_sketch: bool,
}

impl Question {
    /// The matrix under these quantifiers, outermost first. A witness has the variables `shown`,
    /// which must be in the outermost quantifiers or not occur.
    pub fn new(
        prefix: impl IntoIterator<Item = (Quantifier, Var)>,
        matrix: &Formula,
        exact: bool,
        shown: &[Var],
    ) -> Self {
        let matrix = matrix.nnf();
        let mut free = matrix.free_variables();
        let bound: Vec<(Option<Quantifier>, Var)> =
            prefix.into_iter().filter(|(_, v)| free.remove(v)).map(|(q, v)| (Some(q), v)).collect();
        let all: Vec<_> = free.into_iter().map(|v| (None, v)).chain(bound).collect();
        let block = |run: &[(Option<Quantifier>, Var)]| Block {
            quantifier: run[0].0,
            variables: run.iter().map(|&(_, variable)| variable).collect(),
        };
        Self {
            blocks: all.chunk_by(|a, b| a.0 == b.0).map(block).collect(),
            matrix,
            assumption: Formula::Const(true),
            counted: None,
            levels: Vec::new(),
            exact,
            sections: true,
            shown: shown.to_vec(),
            helpers: Vec::new(),
            unreduced: Vec::new(),
            partial: true,
            projected: true,
            is_sketch: false,
        }
    }

    /// Whether the matrix holds somewhere in the space of `variables`, which must list its own.
    pub fn existential(matrix: &Formula, variables: &[Var]) -> Self {
        Self::new(variables.iter().map(|&v| (Quantifier::Exists, v)), matrix, true, variables)
    }

    /// Whether the matrix holds somewhere, given that it allows one value for each variable of
    /// `order` but the last, as a root of an equation in that variable and earlier ones.
    pub fn pinned(matrix: &Formula, order: &[Var], shown: &[Var]) -> Self {
        let block = |&v: &Var| Block { quantifier: Some(Quantifier::Exists), variables: vec![v] };
        let blocks = order.iter().map(block).collect();
        Self { blocks, projected: false, ..Self::new([], matrix, true, shown) }
    }

    /// Where the values of `variable` at which the matrix holds are as `count` says. It is exact.
    pub fn counting(matrix: &Formula, variable: Var, count: Count) -> Self {
        let mut variables =
            Vec::from_iter(matrix.free_variables().into_iter().filter(|&v| v != variable));
        // A sentence is the same over any line.
        variables.extend(variables.is_empty().then_some(Var::MAX - 1));
        let blocks = vec![Block { quantifier: None, variables }];
        Self { blocks, counted: Some((variable, count)), ..Self::new([], matrix, true, &[]) }
    }

    /// Asks only about the parameters at which a quantifier-free formula holds.
    pub fn assuming(mut self, assumption: &Formula) -> Self {
        if let Some(block) = self.blocks.first_mut().filter(|block| block.quantifier.is_none()) {
            self.assumption = assumption::bearing_on(assumption, &mut block.variables);
            self.exact |= assumption::may_be_thin(&self.assumption);
        }
        self
    }

    /// The default order is chosen as the projection goes, from its real degrees.
    pub fn ordered(self, order: Order) -> Self {
        if order == Order::default() {
            return self;
        }
        let blocks = Vec::from_iter(self.blocks.iter().map(|block| block.variables.clone()));
        let innermost = self.blocks.last().and_then(|block| block.quantifier);
        let levels =
            order.for_blocks(&self.matrix, &blocks, innermost.unwrap_or(Quantifier::Exists));
        Self { levels, ..self }
    }

    pub fn sketched(self, is_sketch: bool) -> Self {
        Self { is_sketch, ..self }
    }

    /// Searches the cells of full dimension only.
    pub fn on_open_cells(self) -> Self {
        Self { sections: false, ..self }
    }

    /// The quantifier of all variables, if any point of the matrix's set would settle the question.
    pub(super) fn sole_quantifier(&self) -> Option<Quantifier> {
        let [block] = &self.blocks[..] else { return None };
        block.quantifier.filter(|_| self.sections && self.projected)
    }

    pub fn has_parameters(&self) -> bool {
        self.blocks.first().is_some_and(|block| block.quantifier.is_none())
    }

    /// Fixes the parameters and their order.
    pub(super) fn with_order(mut self, parameters: &[Var]) -> Self {
        let fixed = parameters.iter().map(|&v| Block { quantifier: None, variables: vec![v] });
        self.blocks.retain(|block| block.quantifier.is_some());
        self.blocks.splice(0..0, fixed);
        self
    }
}
