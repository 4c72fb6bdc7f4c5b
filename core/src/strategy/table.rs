//! The strategy: for each kind of goal, who runs when.
//!
//! A weight is a share of the effort, and 1 is 4 ms in the first round. A method that is much the
//! fastest wherever it applies gets 16 or more, so that its rivals add little to its time.

use super::{
    blocks,
    combinators::{Strategy, briefly, first_of, method, named, race, row, when},
    formulas, instances,
    optima::{self, Optimisation, Optimum},
    orders,
    points::{self, OpenSet, Sampled},
    rewritings::{self, is_as_posed, is_nested},
    sentences, witnesses,
};
use crate::{
    Method::{
        self, Auto, Cad, Covering, CriticalValues, Hermite, Polar, Properness, Quadratic, Search,
        Vqe,
    },
    cad::order::Order,
    methods::{
        EliminationGoal, Solution,
        cad::Finish,
        covering,
        hermite::Eliminated,
        sample::{Point, Variety},
    },
    search::Engine::{BoundedCases, Descent, FrequentCases, Learning, Walk},
    zerodim::Locus,
};

/// A whole problem. Only here may an answer be determinantal, since that cannot be combined.
#[rustfmt::skip]
pub(super) fn problem<'a>(forced: Method) -> Strategy<EliminationGoal<'a>, Eliminated> {
    match forced {
        Auto => first_of([
            when(formulas::is_system, briefly(500, method(Cad, "the decomposition is small", formulas::by_small_cad))),
            when(sentences::is_vast, briefly(5000, search())),
            race([
                (8, when(sentences::is_large, search())),
                (16, when(formulas::is_system, method(Hermite, "the problem is one block of equations", formulas::by_hermite))),
                (1, row("the general methods", "", formulas::by_blocks)),
            ]),
        ]),
        Cad => method(Cad, "", formulas::by_cad),
        Covering => method(Covering, "", formulas::by_coverings),
        Vqe => method(Vqe, "", formulas::by_vqe),
        Hermite => method(Hermite, "", formulas::by_hermite),
        Polar => method(Polar, "", |c, goal| formulas::by_points(c, goal, Polar)),
        Properness => method(Properness, "", |c, goal| formulas::by_points(c, goal, Properness)),
        CriticalValues => method(CriticalValues, "", |c, goal| formulas::by_points(c, goal, CriticalValues)),
        Quadratic => row("quadratic", "", |c, goal| formulas::by_points(c, goal, Quadratic)),
        Search => method(Search, "", |c, goal| sentences::only(c, goal, &search())),
    }
}

/// A sentence with one kind of quantifier. Only clause learning is sure to end.
#[rustfmt::skip]
fn search<'a, T: From<Solution>>() -> Strategy<EliminationGoal<'a>, T> {
    race([
        (2, row("numerical search", "the sentence may hold with room to spare", |c, goal| sentences::by(c, goal, Descent))),
        (3, row("clause learning", "the sentence has one kind of quantifier", |c, goal| sentences::by(c, goal, Learning))),
        (2, row("cases of bounded variables", "simple values make the sentence linear", |c, goal| sentences::by(c, goal, BoundedCases))),
        (1, row("cases of frequent variables", "simple values make the sentence linear", |c, goal| sentences::by(c, goal, FrequentCases))),
        (1, row("local search", "the sentence may hold at simple numbers", |c, goal| sentences::by(c, goal, Walk))),
    ])
}

/// One block of quantifiers, `exists X: body`.
#[rustfmt::skip]
pub(super) fn block<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    let variant = || when(blocks::is_curved, method(Vqe, "the quantified variables range over a smooth compact set that no parameter moves", blocks::by_vqe));
    let thorough = || row("substitution", "equations, symmetries or low degrees eliminate the variables", rewritings::thoroughly);
    first_of([
        row("linear equations", "", blocks::without_linear_equations),
        row("a comparison of coefficients", "the claim is an identity", blocks::by_coefficients),
        // It is proved, and its formulas are the shortest.
        briefly(40, method(Cad, "its decomposition is small", blocks::by_slight_cad)),
        row("independent parts", "", blocks::in_parts),
        race([
            (8, when(witnesses::is_bound, row("an optimum", "the sentence bounds a polynomial in many variables", witnesses::decide_bound))),
            (4, when(sentences::is_searchable, search())),
            // Its decomposition of the parameters is sure to be quick only in the plane.
            (48, when(|goal: &EliminationGoal| goal.parameter_count() <= 2, variant())),
            (16, when(|goal: &EliminationGoal| goal.parameter_count() == 3, variant())),
            (6, when(|goal: &EliminationGoal| goal.parameter_count() > 3, variant())),
            (3, method(Cad, "no other method was faster", |c, goal| orders::by_cad(c, goal, Order::Degrees, Finish::Sketch))),
            (3, method(Covering, "no other method was faster", |c, goal| orders::by_covering(c, goal, Order::Degrees))),
            (12, when(witnesses::has_few_strata, row("a search for points", "the sentence has one block of many variables", witnesses::decide))),
            // Where thorough rewriting finishes at all, it mostly does so at once.
            (16, when(is_as_posed, briefly(200, thorough()))),
            (1, when(is_as_posed, thorough())),
            (4, when(is_as_posed, row("simplification", "equations or symmetries leave a smaller problem", rewritings::gently))),
            (2, when(is_as_posed, when(is_nested, row("substitution from the inside", "the inner variables have low degrees", rewritings::inside_out)))),
            (8, when(is_as_posed, when(instances::applies, row("instantiation", "a few instances of the inner `forall` suffice", instances::solve)))),
            (1, when(is_as_posed, row("a search for any solution", "no values of the parameters have one", rewritings::if_never_true))),
            (2, row("elimination from the inside", "the inner quantifiers are easier alone", blocks::inside_out)),
            (2, row("another order of the variables", "", |c, goal| other_orders().run(c, goal))),
        ]),
    ])
}

#[rustfmt::skip]
fn other_orders<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    race([
        (1, named(Covering, "covering in Brown's order", |c, goal| orders::by_covering(c, goal, Order::Brown))),
        (1, named(Cad, "cad in Brown's order", |c, goal| orders::by_cad(c, goal, Order::Brown, Finish::Sketch))),
        (1, named(Covering, "covering by occurrences", |c, goal| orders::by_covering(c, goal, Order::Occurrences))),
        (1, named(Covering, "covering in the written order", |c, goal| orders::by_covering(c, goal, Order::Written))),
    ])
}

/// Any formula, by coverings alone.
#[rustfmt::skip]
pub(super) fn coverings<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    race([
        (8, row("covering by degrees", "", |c, goal| orders::by_covering(c, goal, Order::Degrees))),
        (2, row("covering in Brown's order", "", |c, goal| orders::by_covering(c, goal, Order::Brown))),
        (2, row("covering by occurrences", "", |c, goal| orders::by_covering(c, goal, Order::Occurrences))),
        (1, row("covering in the written order", "", |c, goal| orders::by_covering(c, goal, Order::Written))),
        (1, row("covering in the reverse order", "", |c, goal| orders::by_covering(c, goal, Order::Reversed))),
    ])
}

/// The answer for one block, with fewer `root` atoms or none. The goal is that answer.
pub(super) fn without_roots<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    briefly(1000, row("cad", "", blocks::by_moderate_cad))
}

/// A shorter form of an answer that was put together from pieces. The goal is that answer.
#[rustfmt::skip]
pub(super) fn shortening<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    first_of([
        briefly(400, row("cad", "", blocks::by_moderate_cad)),
        when(formulas::is_long, row("counterexamples", "", covering::shorten)),
    ])
}

/// The last try at a problem whose answer is still too long to read.
#[rustfmt::skip]
pub(super) fn second_decomposition<'a>() -> Strategy<EliminationGoal<'a>, Solution> {
    when(rewritings::has_few_variables, briefly(1000, method(Cad, "it gives a shorter formula", |c, goal| orders::by_cad(c, goal, Order::Degrees, Finish::Short))))
}

/// A point in each connected component of a set.
#[rustfmt::skip]
pub(super) fn set<'a>(forced: Method) -> Strategy<Sampled<'a>, Vec<Locus>> {
    match forced {
        Auto => first_of([
            race([
                (16, row("critical points", "", points::by_strata)),
                (1, when(points::is_small, method(Cad, "no other method was faster", points::by_cad))),
            ]),
            method(Cad, "no other method reaches this formula", points::by_cad),
        ]),
        Cad => method(Cad, "", points::by_cad),
        _ => row("critical points", "", points::by_forced_strata),
    }
}

/// The same for the real zeros of an ideal.
#[rustfmt::skip]
pub(super) fn variety(forced: Method) -> Strategy<Variety, Vec<Locus>> {
    match forced {
        Polar => method(Polar, "", points::by_polar),
        Properness => method(Properness, "", points::by_properness),
        _ => first_of([
            method(Properness, "the equations have finitely many solutions", points::if_finite),
            row("simplified equations", "", points::simplified),
        ]),
    }
}

/// An infinite variety, without linear equations.
#[rustfmt::skip]
pub(super) fn infinite_variety() -> Strategy<Variety, Vec<Locus>> {
    race([
        (16, method(Polar, "the equations are smooth almost everywhere", points::by_polar_and_singular)),
        (1, method(Properness, "the equations are many, redundant, multiple or of mixed dimension", points::by_properness)),
    ])
}

/// The same for the set where no polynomial of a list vanishes.
#[rustfmt::skip]
pub(super) fn open_set<'a>() -> Strategy<OpenSet<'a>, Vec<Point>> {
    first_of([
        when(points::is_worth_projecting, method(Cad, "the set is open, and its projection is small", points::by_projection)),
        method(CriticalValues, "the set is open, and has too many variables to decompose", points::by_level_sets),
        when(|goal| goal.forced == Auto, method(Cad, "the set is open", points::by_projection)),
    ])
}

/// An infimum.
#[rustfmt::skip]
pub(super) fn optimum<'a>(forced: Method) -> Strategy<Optimisation<'a>, Optimum> {
    let general = || race([
        (12, method(CriticalValues, "the constraints are smooth almost everywhere, or bound the search", optima::by_critical_values)),
        (2, row("elimination", "the optimum is an end of the objective's range", |c, goal| optima::by_range(c, goal, Auto))),
        (16, when(optima::has_quantifiers, row("elimination at once", "the constraint's quantifiers are easier with the objective", optima::by_whole_range))),
    ]);
    match forced {
        Auto => first_of([
            when(optima::has_few_quadrics, method(Quadratic, "there are few quadrics and many variables", optima::by_quadratic)),
            general(),
        ]),
        Quadratic => first_of([method(Quadratic, "", optima::by_quadratic), general()]),
        CriticalValues => method(CriticalValues, "", optima::by_forced_critical_values),
        Cad => method(Cad, "", |c, goal| optima::by_range(c, goal, Cad)),
        Covering => method(Covering, "", |c, goal| optima::by_range(c, goal, Covering)),
        _ => first_of([]),
    }
}
