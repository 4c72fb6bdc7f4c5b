use super::*;
use crate::{
    Method, Problem, Request,
    cad::full::Effort,
    problem::{Command, Polynomial, Relation},
    testing::{cases, checkpointed, random_formula, small_point, specialised},
};

const ORDERS: [Order; 5] = Order::ALL;

fn inline<T>(body: impl FnOnce(&mut Context) -> Flow<T>) -> T {
    Context::inline(&mut Random::new(0, "covering"), body).unwrap()
}

fn constraint(atom: &Formula) -> (&Polynomial, Relation) {
    let Formula::Atom(polynomial, relation) = atom else { panic!("not an atom") };
    (polynomial, *relation)
}

#[test]
fn a_model_satisfies_all_constraints_and_a_conflict_has_no_solution() {
    let (mut theory, mut counts) = (Theory::default(), [0, 0]);
    for (case, mut random) in cases("theory", 300).enumerate() {
        let variables = Vec::from_iter(0..2 + case % 2);
        let atoms =
            Vec::from_iter((0..5).map(|_| random_formula(&mut random, variables.len(), 2, 1)));
        theory.order = ORDERS[case % 5];
        let result = theory.solve(&Vec::from_iter(atoms.iter().map(constraint)), &variables);
        counts[usize::from(result.is_ok())] += 1;
        match result {
            Ok(model) => assert!(Formula::all(atoms).holds_at(&variables, &model).unwrap()),
            Err(conflict) => {
                let conflict = Formula::all(conflict.iter().map(|&i| atoms[i].clone()));
                assert_eq!(inline(|c| full::satisfy(c, &conflict, &variables)), None, "{case}");
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

fn parsed(text: &str) -> Formula {
    let Command::Formula(formula) = Problem::parse(text).unwrap().command else { panic!("{text}") };
    formula
}

fn quantifier(random: &mut Random) -> Quantifier {
    [Quantifier::Exists, Quantifier::Forall][random.below(2) as usize]
}

fn under(prefix: &[(Quantifier, Var)], matrix: &Formula) -> Formula {
    let bind = |body, &(q, v): &(Quantifier, Var)| Formula::Quantified(q, vec![v], Box::new(body));
    prefix.iter().rev().fold(matrix.clone(), bind)
}

fn by_decomposition(prefix: &[(Quantifier, Var)], matrix: &Formula) -> Option<Formula> {
    let question = full::Question::new(prefix.to_vec(), matrix, true, &[]);
    Some(inline(|context| full::attempt(context, &question, Effort::MODERATE))?.formula)
}

fn solved(formula: &Formula, assumption: &Formula, exact: bool, order: Order) -> Formula {
    let question = Question { formula, assumption, exact, order, shown: &[] };
    inline(|context| solve(context, &question)).formula
}

/// By a decomposition, in the first three variables.
fn agree(a: &Formula, b: &Formula, assumption: &Formula, exact: bool) -> bool {
    let differ = Formula::Iff(Box::new(a.clone()), Box::new(b.clone())).negated();
    let question =
        full::Question::existential(&Formula::all([differ, assumption.clone()]), &[0, 1, 2]);
    let question = if exact { question } else { question.on_open_cells() };
    inline(|context| full::find(context, &question)).is_none()
}

const TRUE: Formula = Formula::Const(true);

/// A pause at every chance, and one before every resultant.
const IMPATIENT: [pause::Limits; 2] = [
    pause::Limits { effort: 0, eliminant: 1e9 },
    pause::Limits { effort: u64::MAX, eliminant: 0.0 },
];

#[test]
fn a_search_that_pauses_goes_on_from_its_checkpoints_to_the_same_truth() {
    let mut most_tasks = 0;
    for (case, mut random) in cases("pauses", 120).enumerate() {
        let matrix = random_formula(&mut random, 4, 2, 3);
        let prefix = Vec::from_iter((1..4).map(|v| (quantifier(&mut random), v)));
        let whole = [&[(Quantifier::Exists, 0)], &prefix[..]].concat();
        let Some(truth) = by_decomposition(&whole, &matrix) else { continue };
        let search = Search::for_witness(&under(&prefix, &matrix), ORDERS[case % 5], &[0]);
        let ((found, _), tasks) =
            checkpointed(|c| search.in_slices(c, (u64::MAX / 4, u64::MAX), IMPATIENT[case % 2]));
        assert_eq!(found.formula, truth, "{case}");
        most_tasks = most_tasks.max(tasks);
    }
    assert!(most_tasks > 20, "{most_tasks}");
}

#[test]
fn sentences_have_the_truth_that_a_decomposition_finds() {
    let mut counts = [0, 0];
    for (case, mut random) in cases("sentences", 400).enumerate() {
        let (count, degree) = [(3, 2), (4, 2), (2, 4), (3, 3)][case % 4];
        let matrix = random_formula(&mut random, count, degree, 2 + case % 3);
        let prefix = Vec::from_iter((0..count).map(|v| (quantifier(&mut random), v)));
        let Some(truth) = by_decomposition(&prefix, &matrix) else { continue };
        counts[usize::from(truth == TRUE)] += 1;
        assert_eq!(
            solved(&under(&prefix, &matrix), &TRUE, true, ORDERS[case % 5]),
            truth,
            "{case}"
        );
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn eliminations_agree_with_a_decomposition_where_the_assumption_holds() {
    let mut longest = 0;
    for (case, mut random) in cases("eliminations", 90).enumerate() {
        let (free, count) = [(2, 3), (2, 4), (1, 3), (3, 4)][case % 4];
        let matrix = random_formula(&mut random, count, 2, 2 + case % 2);
        let prefix = Vec::from_iter((free..count).map(|v| (quantifier(&mut random), v)));
        let assumption = if case % 3 == 0 { random_formula(&mut random, free, 2, 1) } else { TRUE };
        let (Some(truth), exact) = (by_decomposition(&prefix, &matrix), case % 7 > 1) else {
            continue;
        };
        let found = solved(&under(&prefix, &matrix), &assumption, exact, ORDERS[case % 5]);
        assert!(agree(&found, &truth, &assumption, exact), "{case}");
        let question = full::Question::new(prefix, &matrix, exact, &[]);
        let question = question.assuming(&assumption).ordered(ORDERS[case % 5]);
        let assumed = inline(|context| full::attempt(context, &question, Effort::MODERATE));
        assert!(assumed.is_none_or(|a| agree(&a.formula, &truth, &assumption, exact)), "{case}");
        longest = longest.max(found.atoms().len());
    }
    assert!(longest > 3);
}

/// Few terms in many variables vanish on whole lines, and small points lie on those.
#[test]
fn cells_are_right_at_degenerate_points_however_the_base_line_is_sliced() {
    for (case, mut random) in cases("cells", 60).enumerate() {
        let matrices = [0, 1].map(|_| random_formula(&mut random, 4, 2 + case as u32 % 2, 2));
        let prefixes = [0, 1].map(|_| [(quantifier(&mut random), 3)]);
        let join = |parts: [Formula; 2]| Formula::joined(case % 3 > 0, parts);
        let formula = scope::distinct(&join([0, 1].map(|i| under(&prefixes[i], &matrices[i]))));
        let search = Search::for_witness(&formula, ORDERS[case % 5], &[]);
        let search = Search { witness: None, ..search };
        let (slices, limits) =
            ((20_000, u64::MAX), pause::Limits { effort: 5_000_000, eliminant: 1e4 });
        let found = inline(|context| search.in_slices(context, slices, limits)).0.formula;
        for _ in 0..25 {
            let point = small_point(&mut random, 3);
            let truth =
                |i: usize| by_decomposition(&prefixes[i], &specialised(&matrices[i], &point));
            let truth = join([0, 1].map(|i| truth(i).unwrap())) == TRUE;
            assert_eq!(found.holds_at_rationals(&[0, 1, 2], &point).unwrap(), truth, "{case}");
        }
    }
}

/// The discriminant in `w` vanishes on the whole line `x = y = 0`.
#[test]
fn a_polynomial_that_vanishes_on_a_line_keeps_its_limits_apart() {
    let formula = parsed("exists w: w^2 = x*z - y and w*(z - 1) > x + y");
    let Formula::Quantified(_, bound, matrix) = &formula else { panic!("not quantified") };
    let truth = by_decomposition(&[(Quantifier::Exists, bound[0])], matrix).unwrap();
    for order in [Order::Degrees, Order::Written, Order::Reversed] {
        assert!(agree(&solved(&formula, &TRUE, true, order), &truth, &TRUE, true));
    }
}

#[test]
fn root_atoms_are_taken_in_any_order_of_the_variables() {
    for (case, mut random) in cases("roots", 60).enumerate() {
        let Formula::Atom(polynomial, relation) = random_formula(&mut random, 3, 3, 1) else {
            panic!("not an atom")
        };
        let (value, index) = (Polynomial::variable(1 + case % 2), 1 + case % 3 / 2);
        let value = if case % 4 > 1 { -&value } else { value };
        let root = Formula::Root { value, relation, polynomial, variable: 2, index };
        let root = if case % 7 < 3 { root.negated() } else { root };
        let matrix = Formula::all([root, random_formula(&mut random, 3, 2, 1)]);
        let prefix = Vec::from_iter((0..3).map(|v| (quantifier(&mut random), v)));
        let Some(truth) = by_decomposition(&prefix, &matrix) else { continue };
        assert_eq!(
            solved(&under(&prefix, &matrix), &TRUE, true, ORDERS[case % 5]),
            truth,
            "{case}"
        );
        let formula =
            &Formula::Quantified(Quantifier::Exists, vec![0, 1, 2], matrix.clone().into());
        let (order, shown) = (ORDERS[case % 5], &[0, 1, 2]);
        let question = Question { formula, assumption: &TRUE, exact: true, order, shown };
        let model = inline(|context| solve(context, &question)).points.pop();
        let is_empty = agree(&matrix, &Formula::Const(false), &TRUE, true);
        assert_eq!(model.is_none(), is_empty, "{case}");
        assert!(model.is_none_or(|model| matrix.holds_at(&[0, 1, 2], &model).unwrap()));
    }
}

#[test]
fn a_formula_put_together_from_cases_gets_short_again() {
    for mut random in cases("shorten", 15) {
        let (short, split) =
            (random_formula(&mut random, 3, 2, 3), random_formula(&mut random, 3, 1, 2));
        let long =
            Formula::any([split.negated(), split].map(|case| Formula::all([case, short.clone()])));
        let found = shortened(&long, &TRUE, true, SHORTENING).unwrap();
        assert!(agree(&found, &short, &TRUE, true));
    }
}

#[test]
fn the_forced_method_takes_nested_quantifiers_and_an_assumption() {
    let problem = "assume b >= 0; forall x: x > a implies exists y: y^2 = x - b and y < x";
    let request = Request { method: Method::Covering, exact: true, ..Request::new(problem) };
    let answer = crate::solve(request).unwrap();
    assert_eq!(answer.method, Method::Covering);
    assert!(matches!(answer.formula.as_deref(), Some("a >= b" | "b <= a")), "{answer:?}");
}

#[test]
fn the_exact_condition_for_a_disc_to_meet_a_square_is_short() {
    let problem = "exists u, v: (u - a)^2 + (v - b)^2 <= r^2 and -h <= u <= h and -h <= v <= h \
                   and r > 0 and h > 0";
    let answer = crate::solve(Request { exact: true, ..Request::new(problem) }).unwrap();
    let text = answer.formula.unwrap();
    assert!(!text.contains("root") && parsed(&text).atoms().len() <= 20, "{text}");
}
