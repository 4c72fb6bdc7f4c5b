use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{
    Engine, decide, fraction::Fraction, interval::Interval, lemmas, propagate::narrow,
    reduce::Reduced, relaxation::Relaxation, sentence::Sentence,
};
use crate::{
    Method, Problem, Request,
    effort::{self, MILLISECOND},
    problem::{Command, ExactPoint, Formula, Polynomial, Quantifier, Relation, Var},
    random::Random,
    syntax,
    testing::{cases, random_formula, random_polynomial, small_point, solved},
};

const RELATIONS: [Relation; 6] =
    [Relation::Lt, Relation::Le, Relation::Eq, Relation::Ne, Relation::Ge, Relation::Gt];

/// The engine's verdict, if it has one in time. A point is checked in other arithmetic.
fn verdict(
    engine: Engine,
    variables: &[Var],
    matrix: &Formula,
    milliseconds: u64,
) -> Option<Option<ExactPoint>> {
    let search = || decide(engine, variables, matrix, &mut Random::new(0, "search"));
    let found = effort::alone(|| effort::within(milliseconds * MILLISECOND, search)).ok()??;
    if let Some(point) = &found {
        assert!(matrix.holds_at(variables, point).unwrap(), "{engine:?}: {matrix:?} at {point:?}");
    }
    Some(found)
}

fn verdict_on(engine: Engine, text: &str) -> Option<ExactPoint> {
    let problem = Problem::parse(text).expect(text);
    let Command::Formula(matrix) = &problem.command else { panic!("not a formula") };
    verdict(engine, &problem.free, matrix, 1000).unwrap_or_else(|| panic!("no verdict on {text}"))
}

fn truth_by_cad(variables: &[Var], matrix: &Formula) -> bool {
    let names = Vec::from_iter(variables.iter().map(|i| format!("x{i}")));
    let sentence = Formula::Quantified(Quantifier::Exists, variables.into(), matrix.clone().into());
    solved(&syntax::print(&sentence, &names), Method::Cad).truth.expect("a sentence")
}

fn random_matrix(random: &mut Random, variables: usize, degree: u32, parts: usize) -> Formula {
    let part = |_| {
        let [a, b] = [1, 2].map(|atoms| Box::new(random_formula(random, variables, degree, atoms)));
        match random.below(5) {
            0 => Formula::Iff(a, b),
            1 => Formula::Not(Box::new(Formula::Iff(a, b))),
            2 => Formula::Not(b),
            _ => *b,
        }
    };
    Formula::And((0..parts).map(part).collect())
}

#[test]
fn fractions_agree_with_num_rational() {
    for mut random in cases("fractions", 3000) {
        let [a, b] = [(); 2].map(|()| {
            let [n, d] = [(); 2].map(|()| (BigInt::from(random.word()) << 4) >> random.below(70));
            BigRational::new(n * random.within(-1..=1), d + 1)
        });
        let (x, y) = (Fraction::from(&a), Fraction::from(&b));
        assert_eq!(&x + &y, Fraction::from(&(&a + &b)));
        assert_eq!(&x - &y, Fraction::from(&(&a - &b)));
        assert_eq!(&x * &y, Fraction::from(&(&a * &b)));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(BigRational::from(&x.floor(0)), a.floor());
        if !b.is_zero() {
            assert_eq!(&x / &y, Fraction::from(&(&a / &b)));
        }
    }
}

#[test]
fn intervals_keep_their_members() {
    for mut random in cases("intervals", 5000) {
        let [(x, xs), (y, ys), (_, noise)] = [(); 3].map(|()| {
            let [x, a, b] = [0, 1, 2].map(|_| Fraction::from(&small_point(&mut random, 1)[0]));
            let sides = [a, b].map(|end| {
                let relation = RELATIONS[random.below(6) as usize];
                let holds = relation.holds(x.cmp(&end));
                Interval::of(if holds { relation } else { relation.negated() }, end)
            });
            (x, sides[0].meet(&sides[1]))
        });
        let (product, exponent) = (&x * &y, random.within(1..=5) as u32);
        assert!(xs.plus(&ys).contains(&(&x + &y)) && xs.times(&ys).contains(&product));
        assert!(xs.pow(exponent).contains(&x.pow(exponent)));
        assert!(xs.contains(&xs.simplest().expect("not empty")));
        let around = |value: &Fraction| {
            if noise.contains(value) { noise.clone() } else { Interval::point(value.clone()) }
        };
        assert!(around(&product).over(&ys).contains(&x), "{x:?} {ys:?} {noise:?}");
        assert!(xs.with_power_in(exponent, &around(&x.pow(exponent))).contains(&x));
        let long = (&x / &Fraction::from(7)).pow(exponent * 60);
        assert!(Interval::of(Relation::Le, long.clone()).shortened().contains(&long));
        assert!(Interval::of(Relation::Ge, long.clone()).shortened().contains(&long));
    }
}

#[test]
fn what_intervals_blame_has_no_solution() {
    let mut refuted = 0;
    for mut random in cases("narrowing", 300) {
        let matrix = Formula::And((0..4).map(|_| random_formula(&mut random, 2, 2, 1)).collect());
        let sentence = Sentence::new(&[0, 1], &matrix);
        let Err(core) = narrow(2, &Vec::from_iter(&sentence.atoms)) else { continue };
        let atom = |i: usize| &sentence.atoms[i];
        let atom = |i| Formula::Atom(atom(i).polynomial.to_problem(), atom(i).relation);
        assert!(!truth_by_cad(&[0, 1], &Formula::all(core.into_iter().map(atom))), "{matrix:?}");
        refuted += 1;
    }
    assert!(refuted > 20);
}

#[test]
fn lemmas_exclude_the_wrong_values_and_no_point() {
    let problem = Problem::parse("x^2 + y^2 + x*y + y*z + x*z + x^2*z != 99/7").unwrap();
    let Command::Formula(matrix) = &problem.command else { panic!("not a formula") };
    let sentence = Sentence::new(&problem.free, matrix);
    for mut random in cases("lemmas", 60) {
        let mut relaxation = Relaxation::new(&sentence, None);
        let products = relaxation.products.clone();
        let mut numbers = || {
            Vec::from_iter(small_point(&mut random, 3 + products.len()).iter().map(Fraction::from))
        };
        let admits = |relaxation: &mut Relaxation, values: &[Fraction]| {
            let pins = values.iter().enumerate().map(|(i, x)| relaxation.bound(i, Relation::Eq, x));
            let pins = Vec::from_iter(pins);
            relaxation.solve(&pins).is_ok()
        };
        lemmas::squares(&mut relaxation);
        for has_right_signs in [false, true, true] {
            let mut wrong = numbers();
            for p in products.iter().filter(|_| has_right_signs) {
                let factor = &wrong[p.value].abs() + &Fraction::power_of_two(-3);
                wrong[p.value] = &(&wrong[p.left] * &wrong[p.right]) * &factor;
            }
            lemmas::refine(&mut relaxation, &products, &wrong);
            let is_right =
                products.iter().all(|p| wrong[p.value] == &wrong[p.left] * &wrong[p.right]);
            assert_eq!(admits(&mut relaxation, &wrong), is_right, "{wrong:?}");
        }
        for _ in 0..10 {
            let mut right = numbers();
            products.iter().for_each(|p| right[p.value] = &right[p.left] * &right[p.right]);
            assert!(admits(&mut relaxation, &right), "{right:?}");
        }
    }
}

#[test]
fn every_engine_agrees_with_cad() {
    let mut counts = [0; 2];
    for mut random in cases("search", 150) {
        let (count, degree, parts) =
            [(2, 3, 3), (2, 2, 4), (3, 2, 2), (3, 1, 5)][random.below(4) as usize];
        let (variables, matrix) =
            (Vec::from_iter(0..count), random_matrix(&mut random, count, degree, parts));
        let truth = truth_by_cad(&variables, &matrix);
        counts[usize::from(truth)] += 1;
        let learnt = verdict(Engine::Learning, &variables, &matrix, 20_000);
        assert_eq!(learnt.map(|point| point.is_some()), Some(truth), "{matrix:?}");
        for engine in [Engine::BoundedCases, Engine::FrequentCases, Engine::Walk, Engine::Descent] {
            let found = verdict(engine, &variables, &matrix, 2);
            assert!(found.is_none_or(|point| point.is_some() == truth), "{engine:?}: {matrix:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn a_planted_solution_is_never_denied() {
    for mut random in cases("planted", 30) {
        let (variables, degree) = (Vec::from_iter(0..8), random.within(1..=3) as u32);
        let planted = small_point(&mut random, 8);
        let clause = |_| {
            let polynomial = random_polynomial(&mut random, 8, degree, 3, 2).to_problem(&variables);
            let value = polynomial.evaluate(&variables, &planted).expect("a number");
            let relation = [Relation::Le, Relation::Eq, Relation::Ge][random.below(3) as usize];
            let tight = Formula::Atom(&polynomial - &Polynomial::constant(value), relation);
            let others = (0..random.below(3)).map(|_| random_formula(&mut random, 8, degree, 2));
            Formula::any(others.chain([tight]))
        };
        let matrix = Formula::all((0..16).map(clause));
        for engine in [Engine::Learning, Engine::FrequentCases] {
            let found = verdict(engine, &variables, &matrix, 20);
            assert!(found.map_or(degree > 1, |point| point.is_some()), "{engine:?}: {matrix:?}");
        }
    }
}

/// Shortest paths decide each choice of atoms `x_i - x_j <= c`. Strictness is a small step less.
#[test]
fn clauses_of_differences_agree_with_brute_force() {
    const N: usize = 5;
    let mut counts = [0; 2];
    for mut random in cases("differences", 200) {
        let mut edge = || {
            let [i, j] = [(); 2].map(|()| random.below(N as u64) as usize);
            (i, j, random.within(-2..=1), random.below(2) == 0)
        };
        let clauses = [(); 9].map(|()| [edge(), edge()]);
        let truth = (0..1 << clauses.len()).any(|choice: usize| {
            let edges = clauses.iter().enumerate().map(|(k, pair)| pair[choice >> k & 1]);
            let mut x = [0; N];
            (0..=N).any(|_| {
                let before = x;
                for (i, j, c, strict) in edges.clone() {
                    x[i] = x[i].min(x[j] + c * 2 * N as i64 - i64::from(strict));
                }
                x == before
            })
        });
        let atom = |(i, j, c, strict)| {
            let difference = &Polynomial::variable(i) - &Polynomial::variable(j);
            let relation = if strict { Relation::Lt } else { Relation::Le };
            Formula::Atom(&difference - &Polynomial::integer(c), relation)
        };
        let matrix = Formula::all(clauses.map(|pair| Formula::any(pair.map(atom))));
        let found = verdict(Engine::Learning, &Vec::from_iter(0..N), &matrix, 1000);
        assert_eq!(found.map(|point| point.is_some()), Some(truth), "{matrix:?}");
        counts[usize::from(truth)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}

#[test]
fn intervals_refute_a_large_product_in_the_unit_ball() {
    let (ball, product) =
        (joined(40, "+", |i| format!("x{i}^2")), joined(40, "*", |i| format!("x{i}")));
    assert_eq!(verdict_on(Engine::Learning, &format!("{ball} < 1 and {product} > 1")), None);
}

fn points_apart(dimension: usize, count: usize) -> String {
    let on_sphere = |i| joined(dimension, "+", |k| format!("x{i}_{k}^2")) + " = 1";
    let apart = |i, j| joined(dimension, "+", |k| format!("(x{i}_{k} - x{j}_{k})^2")) + " >= 1";
    let point = |i| joined(i + 1, " and ", |j| if j < i { apart(i, j) } else { on_sphere(i) });
    joined(count, " and ", point)
}

#[test]
fn descent_finds_rational_points_on_spheres_where_there_is_room() {
    assert!(matches!(
        verdict_on(Engine::Descent, &points_apart(3, 10)),
        Some(ExactPoint::Rational(_))
    ));
}

#[test]
fn descent_reaches_a_shifted_quadric_in_hundreds_of_variables() {
    let quadric = joined(300, "+", |i| format!("(x{i} - {})^2", i % 3));
    let found = verdict_on(Engine::Descent, &format!("{quadric} = 9/4 and x0*x1 > 1/3 and x2 < 1"));
    assert!(matches!(found, Some(ExactPoint::Rational(_))));
}

#[test]
fn descent_finds_the_hexagon_which_has_no_room() {
    let found = verdict_on(Engine::Descent, &points_apart(2, 6));
    assert!(matches!(found, Some(ExactPoint::Algebraic { .. })));
}

#[test]
fn defined_variables_follow_irrational_ones() {
    let text = "x^2 = 2 and 3*y = x^3 + w and z = x*y + 1/2 and w^2 = 3 and u = 5 and z > 0";
    assert!(matches!(verdict_on(Engine::Learning, text), Some(ExactPoint::Algebraic { .. })));
}

#[test]
fn a_chain_of_squares_keeps_its_degrees_low() {
    let problem = Problem::parse(&joined(40, " and ", |i| format!("x{} = x{i}^2", i + 1))).unwrap();
    let Command::Formula(matrix) = &problem.command else { panic!("not a formula") };
    let positive = Formula::Atom(Polynomial::variable(problem.free[40]), Relation::Gt);
    let sentence = Sentence::new(&problem.free, &Formula::all([matrix.clone(), positive]));
    let reduced = Reduced::new(41, &Vec::from_iter(&sentence.atoms)).expect("it has solutions");
    assert!(!reduced.definitions.is_empty());
    assert!(reduced.constraints.iter().all(|c| (1..=64).contains(&c.polynomial.degree())));
}

#[test]
fn cases_and_walks_solve_chains_of_products() {
    let link = |i| format!("m{i} >= 0 and m{i}*a{i} + 1 <= a{} and m{i}*a{i} >= a{i}", i + 1);
    for (engine, length) in
        [(Engine::BoundedCases, 30), (Engine::FrequentCases, 4), (Engine::Walk, 4)]
    {
        let text = format!("a0 = 1 and {}", joined(length, " and ", link));
        assert!(verdict_on(engine, &text).is_some());
    }
}

#[test]
fn the_method_takes_any_sentence_with_one_kind_of_quantifier() {
    let answer =
        solved("forall x: x > 1 implies not exists y: x*y = 1 and y > 1/3", Method::Search);
    assert_eq!((answer.truth, answer.method), (Some(false), Method::Search));
    assert!(answer.witness.is_some_and(|point| point.len() == 1));
    assert_eq!(solved("forall x, y: x^2 + y^2 >= 2*x*y", Method::Search).truth, Some(true));
    for other in [
        "exists x: x > a",
        "forall x: exists y: y > x",
        "(exists x: x > 0) iff 1 > 0 and exists y: y > 0",
    ] {
        let error = crate::solve(Request { method: Method::Search, ..Request::new(other) });
        assert!(error.unwrap_err().to_string().contains("the method search needs"), "{other}");
    }
}

#[test]
fn hundreds_of_variables_go_to_the_search_and_get_a_witness() {
    let link = |i| format!("(x{i} + 1 < x{} or x{i}^2 < 0)", i + 1);
    let names = joined(301, ", ", |i| format!("x{i}"));
    let answer = solved(&format!("exists {names}: {}", joined(300, " and ", link)), Method::Auto);
    assert_eq!((answer.truth, answer.method), (Some(true), Method::Search));
    assert!(answer.witness.is_some_and(|point| point.len() == 301));
}
