//! The rows for the two general methods, in each order of the variables.

use crate::{
    cad::order::Order,
    methods::{
        EliminationGoal, Solution,
        cad::{self, Finish},
        covering,
    },
    task::{Context, Flow},
};

type Found = Flow<Option<Solution>>;

/// Whether no order before it in the list sorts the variables alike.
fn is_new(context: &mut Context, goal: &EliminationGoal, order: Order, list: &[Order]) -> bool {
    order == list[0]
        || *context.remember("order", || {
            let formula = goal.formula.nnf();
            let own = order.of(&formula);
            list.iter().take_while(|&&other| other != order).all(|other| other.of(&formula) != own)
        })
}

pub(super) fn by_cad(
    context: &mut Context,
    goal: &EliminationGoal,
    order: Order,
    finish: Finish,
) -> Found {
    if !is_new(context, goal, order, &[Order::Degrees, Order::Brown]) {
        return Ok(None);
    }
    goal.as_posed(goal.formula, |formula| {
        cad::answer(context, &EliminationGoal { formula, ..*goal }, order, finish).map(Some)
    })
}

pub(super) fn by_covering(context: &mut Context, goal: &EliminationGoal, order: Order) -> Found {
    if !is_new(context, goal, order, &Order::ALL) {
        return Ok(None);
    }
    goal.as_posed(goal.formula, |formula| {
        covering::solve(context, &EliminationGoal { formula, ..*goal }, order).map(Some)
    })
}
