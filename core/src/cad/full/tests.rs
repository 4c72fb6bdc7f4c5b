use std::collections::BTreeSet;

use super::*;
use crate::{
    Problem,
    problem::{Command, Count, Polynomial},
    testing::{cases, checkpointed, random_formula, small_point},
};

fn inline<T>(body: impl FnOnce(&mut Context) -> Flow<T>) -> T {
    Context::inline(&mut Random::new(0, "full"), body).unwrap()
}

fn points_of(text: &str) -> Vec<ExactPoint> {
    let problem = Problem::parse(text).unwrap();
    let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
    let found = inline(|context| points(context, formula, &problem.free));
    assert!(found.iter().all(|point| formula.holds_at(&problem.free, point).unwrap()));
    found
}

#[test]
fn finite_sets_give_each_point_once() {
    assert_eq!(points_of("x^2 = 2 and y^2 = x + 2 and z^2 = 3").len(), 8);
    assert_eq!(points_of("(x^2 - 2)^2 + (y^3 - x)^2 <= 0").len(), 2);
    assert_eq!(points_of("x^2 + y^2 < 0").len(), 0);
}

#[test]
fn every_truth_assignment_seen_at_a_random_point_has_a_sample() {
    for mut random in cases("points", 40) {
        let formula = random_formula(&mut random, 3, 2, 3);
        let found = inline(|context| points(context, &formula, &[0, 1, 2]));
        assert!(found.iter().all(|point| formula.holds_at(&[0, 1, 2], point).unwrap()));
        for _ in 0..10 {
            let point = small_point(&mut random, 3);
            let as_there =
                |atom: &Formula| match atom.holds_at_rationals(&[0, 1, 2], &point).unwrap() {
                    true => atom.clone(),
                    false => atom.negated(),
                };
            let condition = Formula::all(formula.atoms().into_iter().map(as_there));
            let witness = inline(|context| satisfy(context, &condition, &[0, 1, 2])).unwrap();
            assert!(condition.holds_at(&[0, 1, 2], &witness).unwrap());
            assert!(!found.is_empty() || !formula.holds_at_rationals(&[0, 1, 2], &point).unwrap());
        }
    }
}

#[test]
fn tasks_and_a_plain_projection_give_the_same_set_as_one_constrained_piece() {
    let mut sizes = BTreeSet::new();
    for mut random in cases("runs", 60) {
        let matrix = random_formula(&mut random, 4, 2, 2);
        let prefix =
            [2, 3].map(|v| ([Quantifier::Exists, Quantifier::Forall][random.below(2) as usize], v));
        let question = Question::new(prefix, &matrix, true, &[]);
        let plain = Question { unreduced: vec![2, 3], partial: false, ..question.clone() };
        let Some(first) = inline(|context| attempt(context, &question, Effort::MODERATE)) else {
            continue;
        };
        let in_tasks = Run::InTasks { staged: false, slice: SLICE };
        let second = inline(|context| answer(context, &plain, purpose(&plain), in_tasks)).unwrap();
        sizes.insert(first.formula.atoms().len());
        let same = Formula::Iff(Box::new(first.formula), Box::new(second.formula));
        assert_eq!(
            inline(|context| satisfy(context, &same.negated(), &[0, 1])),
            None,
            "{matrix:?}"
        );
    }
    assert!(sizes.len() > 2);
}

#[test]
fn lifting_that_pauses_at_every_cell_finds_the_same() {
    let mut pauses = 0;
    for (case, mut random) in cases("pauses", 45).enumerate() {
        let matrix = random_formula(&mut random, 3, 2, 2);
        let prefix = [0, 1, 2]
            .map(|v| ([Quantifier::Exists, Quantifier::Forall][random.below(2) as usize], v));
        let (question, purpose) = match case % 3 {
            0 => (Question::existential(&matrix, &[0, 1, 2]), Purpose::Points),
            free => {
                let question = Question::new(prefix[2 * free - 2..].to_vec(), &matrix, true, &[]);
                let purpose = purpose(&question);
                (question, purpose)
            }
        };
        let [(whole, few), (paused, many)] = [SLICE, 0].map(|slice| {
            checkpointed(|c| answer(c, &question, purpose, Run::InTasks { staged: false, slice }))
        });
        let [whole, paused] = [whole, paused].map(|found| found.map(|f| (f.formula, f.points)));
        assert_eq!(whole, paused, "{case}");
        pauses += many - few;
    }
    assert!(pauses > 200, "{pauses}");
}

/// The judge is the evaluation of formulas at points, which knows no stacks.
#[test]
fn root_atoms_along_parameters_keep_their_meaning_from_either_end() {
    let mut truths = [0, 0];
    for (case, mut random) in cases("ends", 60).enumerate() {
        let root = |random: &mut Random| {
            let Formula::Atom(polynomial, relation) = random_formula(random, 2, 4, 1) else {
                panic!("not an atom")
            };
            let (variable, index) = (random.below(2) as usize, 1 + random.below(2) as usize);
            let value = Polynomial::variable(variable);
            let value = if random.below(2) == 0 { -&value } else { value };
            Formula::Root { value, relation, polynomial, variable, index }
        };
        let formula = Formula::joined(case % 3 == 0, [root(&mut random), root(&mut random)]);
        let found = inline(|c| solve(c, &Question::new([], &formula, true, &[]).sketched(true)));
        let learnt =
            crate::cad::covering::shortened(&formula, &Formula::Const(true), true, 1 << 24);
        for _ in 0..30 {
            let point = small_point(&mut random, 2);
            let holds = |formula: &Formula| formula.holds_at_rationals(&[0, 1], &point).unwrap();
            let truth = holds(&formula);
            assert!(learnt.iter().chain([&found.formula]).all(|f| holds(f) == truth), "{case}");
            truths[usize::from(truth)] += 1;
        }
    }
    assert!(truths.iter().all(|&count| count > 200), "{truths:?}");
}

#[test]
fn a_bound_by_the_greatest_root_is_one_atom() {
    let matrix = parsed("p + q + r + x^4 + p*x^2 + q*x > p + q");
    let question = Question::new([(Quantifier::Forall, 3)], &matrix, false, &[]).sketched(true);
    let found = inline(|context| solve(context, &question)).formula;
    assert!(matches!(found, Formula::Root { index: 1, .. }), "{found:?}");
}

fn parsed(text: &str) -> Formula {
    let Command::Formula(formula) = Problem::parse(text).unwrap().command else { panic!("{text}") };
    formula
}

fn is_same(a: Formula, b: Formula) -> bool {
    let differ = Formula::Iff(Box::new(a), Box::new(b)).negated();
    inline(|context| satisfy(context, &differ, &[0, 1, 2])).is_none()
}

#[test]
fn an_assumption_is_left_out_of_the_answer() {
    let matrix = parsed("r > t or c^2 > 1 or (1 - 2*r*(1 - t)*(1 - c))^2 <= (1 + 2*r*t*(1 - c))^2");
    let matrix = Formula::any(matrix.parts()[1..].iter().map(|&part| part.clone()));
    let question = Question::new([(Quantifier::Forall, 2)], &matrix, true, &[]);
    for (assumption, answer) in
        [("r > 0 and 0 <= t <= 1", "2*r*(1 - 2*t) <= 1"), ("r > 0 and t = 1", "0 < 1")]
    {
        let question = question.clone().assuming(&parsed(assumption));
        let found = inline(|context| solve(context, &question)).formula;
        assert!(found.atoms().len() <= 1 && is_same(found, parsed(answer)), "{assumption}");
    }
}

#[test]
fn counting_quantifiers_tell_points_from_intervals() {
    for (matrix, count, answer) in [
        ("a*x^2 + 1 = 0", Count::Exactly(2), "a < 0"),
        ("a*(x^2 - a) = 0", Count::Exactly(0), "a < 0"),
        ("a*(x^2 - a) = 0", Count::Infinite, "a = 0"),
        ("a >= x^2", Count::Exactly(1), "a = 0"),
        ("a < x^2", Count::Cofinite, "a <= 0"),
        ("a < x^2", Count::Connected, "a < 0"),
        ("a > x^2", Count::Connected, "0 < 1"),
        ("a - a + x^3 = x", Count::Exactly(3), "0 < 1"),
    ] {
        let question = Question::counting(&parsed(matrix), 1, count);
        let found = inline(|context| solve(context, &question)).formula;
        assert!(is_same(found, parsed(answer)), "{matrix}: {count:?}");
    }
}
