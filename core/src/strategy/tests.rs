use super::{instances, rewritings, witnesses};
use crate::{
    Method, Problem, Request, Verdict,
    methods::{EliminationGoal, cad, vqe, witness::Outermost},
    problem::{Command, Formula, Quantifier, Var},
    random::Random,
    respond, simplify, syntax,
    task::{Context, Flow},
    testing::{cases, random_formula, small_point, solved},
};

fn inline<T>(body: impl FnOnce(&mut Context) -> Flow<T>) -> T {
    Context::inline(&mut Random::new(0, "auto"), body).unwrap()
}

fn exists(variables: &[Var], body: &Formula) -> Formula {
    Formula::Quantified(Quantifier::Exists, variables.to_vec(), Box::new(body.clone()))
}

#[test]
fn rewriting_decides_sentences_as_decompositions_do_and_gives_witnesses() {
    let (names, variables, mut outcomes) = (["x", "y", "z"].map(String::from), [0, 1, 2], [0; 2]);
    for mut random in cases("rewriting", 150) {
        let body = random_formula(&mut random, 3, 2, 4);
        let formula = exists(&variables, &body);
        let row = [rewritings::gently, rewritings::thoroughly][random.below(2) as usize];
        let Some(solution) = inline(|c| row(c, &EliminationGoal::new(&names, &formula, true)))
        else {
            continue;
        };
        assert_eq!(solution.formula, inline(|c| cad::solve(c, &formula, true)).formula, "{body:?}");
        let truth = solution.formula == Formula::Const(true);
        let witness = solution.witness.map(|witness| witness.restricted(&variables).point);
        assert_eq!(witness.is_some_and(|point| body.holds_at(&variables, &point).unwrap()), truth);
        outcomes[usize::from(truth)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 5), "{outcomes:?}");
}

#[test]
fn instances_give_the_answers_of_decompositions() {
    let (names, mut answered) = (["a", "x", "s"].map(String::from), 0);
    for mut random in cases("instances", 25) {
        let inner = exists(&[2], &random_formula(&mut random, 3, 2, 2)).negated();
        let formula = exists(&[1], &Formula::all([random_formula(&mut random, 2, 1, 1), inner]));
        let goal = EliminationGoal::new(&names, &formula, true);
        let attempt = |c: &mut Context| instances::solve(c, &goal);
        let Some(found) = inline(|c| c.attempt("", Some(20_000_000), &attempt)) else { continue };
        let expected = inline(|c| cad::solve(c, &formula, true)).formula;
        for point in (0..12).map(|_| small_point(&mut random, 1)) {
            let holds = |formula: &Formula| formula.holds_at_rationals(&[0], &point).unwrap();
            assert_eq!(holds(&found.formula), holds(&expected), "{formula:?}");
        }
        answered += 1;
    }
    assert!(answered > 5, "{answered}");
}

#[test]
fn pruning_keeps_the_truth_at_every_point() {
    let mut dropped = 0;
    for mut random in cases("pruned", 200) {
        let formula = random_formula(&mut random, 1, 1, 6);
        let pruned = simplify::pruned(&formula);
        dropped += formula.atoms().len() - pruned.atoms().len();
        for point in (0..20).map(|_| small_point(&mut random, 1)) {
            assert_eq!(
                pruned.holds_at_rationals(&[0], &point),
                formula.holds_at_rationals(&[0], &point)
            );
        }
    }
    assert!(dropped > 400);
}

#[test]
fn intervals_boxes_and_balls_take_the_shape_of_variant_qe() {
    let problems = [
        "forall x: 0 <= x <= 1 implies x^3 + a*x + b >= 0",
        "not (exists x, y: -1 < x < 2 and 0 <= 3*y <= 1 and a*x*y + b > x^2)",
        "forall x, y: x^2 + y^2 > 1 or (a*x + y <= 2 and b*x*y < 1)",
        "exists x, y: x^2 + y^2 = 1 and x >= 0 and a*x + b*y > 1",
    ];
    for text in problems {
        let problem = Problem::parse(text).unwrap();
        let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
        let outermost = Outermost::of(formula).unwrap();
        let formula = exists(&outermost.variables, &outermost.goal.nnf());
        let goal = EliminationGoal::new(&problem.names, &formula, false);
        let found = inline(|context| vqe::shape::solve(context, &goal)).expect(text).formula;
        let expected = inline(|context| cad::solve(context, &formula, false)).formula;
        let differ = inline(|c| respond::expect::difference(c, &problem, &found, &expected, false));
        assert!(differ.is_none(), "{text}");
    }
}

#[test]
fn a_failed_hypothesis_is_reported_and_another_method_answers() {
    let problem = "forall x, z: z^2 = x^3 - x^4 implies (a*x + z)^2 + b*x^3*z <= 1";
    let answer = crate::solve(Request::new(problem)).unwrap();
    assert_eq!(answer.method, Method::Cad);
    assert!(answer.notes.iter().any(|note| note.contains("not smooth")), "{:?}", answer.notes);
}

#[test]
fn many_variables_of_low_degree_need_no_decomposition() {
    let names: Vec<String> = (0..140).map(|i| format!("x{i}")).collect();
    let chain: Vec<String> =
        names.windows(2).map(|w| format!("{} + 1 <= {}", w[0], w[1])).collect();
    let problem = format!(
        "exists {}: a <= x0 and {} and x139 <= b; expect a + 139 <= b",
        names.join(", "),
        chain.join(" and ")
    );
    let answer = crate::solve(Request { exact: true, ..Request::new(problem) }).unwrap();
    assert_eq!(answer.verdict, Some(Verdict::Pass));
}

#[test]
fn optima_decide_bounded_conjunctions_as_a_decomposition_does() {
    let (names, mut decided) = (["x", "y"].map(String::from), [0, 0]);
    for mut random in cases("extremes", 150) {
        let formula = syntax::print(&random_formula(&mut random, 2, 2, 3), &names);
        let sentence =
            format!("exists x, y, z, w: -1 <= x < 1 and y^2 + z^2 + w^2 <= 1 and ({formula})");
        let problem = Problem::parse(&sentence).unwrap();
        let Command::Formula(formula) = &problem.command else { panic!("{sentence}") };
        let attempt = |c: &mut Context| {
            witnesses::decide_bound(c, &EliminationGoal::new(&problem.names, formula, true))
        };
        if let Some(solution) = Context::inline(&mut random, attempt).unwrap() {
            let truth = solved(&sentence, Method::Cad).truth.unwrap();
            assert_eq!(solution.formula, Formula::Const(truth), "{sentence}");
            decided[usize::from(truth)] += 1;
        }
    }
    assert!(decided.iter().all(|&count| count > 5), "{decided:?}");
}

#[test]
fn an_identity_is_answered_by_its_coefficients() {
    let problem = "forall x, y: a > 0 and (a*x + b*y)^2 + (c*x + d*y)^2 = x^2 + y^2";
    let answer = crate::solve(Request { exact: true, ..Request::new(problem) }).unwrap();
    let text = answer.formula.unwrap();
    assert_eq!(
        (answer.guarantee, text.matches('=').count()),
        (crate::Guarantee::Exact, 3),
        "{text}"
    );
    for (values, truth) in
        [(["3/5", "4/5", "4/5", "-3/5"], true), (["3/5", "4/5", "4/5", "3/5"], false)]
    {
        let point =
            ["a", "b", "c", "d"].iter().zip(values).map(|(v, x)| (v.to_string(), x.to_owned()));
        assert_eq!(crate::evaluate(&text, &point.collect()), Ok(truth));
    }
}
