use std::collections::BTreeSet;

use super::{
    Thesis,
    patch::{Patch, Range, UNIT},
};
use crate::{
    arith::{MPoly, Rat},
    cad::open::{Axis, Sample},
    methods::vqe::{check::Check, conjecture, tests::posed},
    problem::Formula,
    random::Random,
    syntax,
    task::{Context, Work},
    testing::{cases, polynomial, random_polynomial, solved},
};

/// For a claim in `a` and `b`, in that order.
fn doubts(text: &str, walls: &[&str]) -> Option<Vec<Sample>> {
    let ((problem, instance), random) = (posed(text), &mut Random::new(0, text));
    let thesis = Thesis {
        variety: Check::new(&instance).run(random).unwrap(),
        instance,
        axes: vec![Axis::Plain; 2],
        walls: walls.iter().map(|wall| polynomial(wall, &["a", "b"])).collect(),
        assumption: problem.assumption.nnf(),
        scale: 2,
    };
    Context::inline(random, |context| thesis.doubts(context)).unwrap()
}

#[test]
fn a_patch_has_a_sign_only_where_exact_values_have_it() {
    let mut signed = 0;
    for mut random in cases("patches", 300) {
        // A square minus a little has values on both sides of the rounding error.
        let root = random_polynomial(&mut random, 2, 3, 6, 9);
        let little = MPoly::constant(2, random.within(-1..=1));
        let p = root.pow(2).scaled(&(1_i64 << random.below(62)).into()) + &little;
        let range = |_| {
            let low = random.within(-UNIT / 8..=UNIT) >> (random.below(2) * 39) << 1;
            Range { low, high: low + (UNIT >> random.within(1..=38)) }
        };
        let bounds = Vec::from_iter((0..2).map(range));
        let patch = Patch::new(&p, &[8, 7]).on(&bounds);
        signed += usize::from(patch.is_positive() || patch.is_negative());
        for share in 0..9 {
            let at = |range: Range, k: i64| {
                Rat::new((2 * range.low + k * range.width()).into(), (2 * UNIT).into())
            };
            let sign = p.sign_at(&[at(bounds[0], share % 3), at(bounds[1], share / 3)]);
            assert!(!patch.is_positive() || sign.is_gt(), "{p:?} on {bounds:?}");
            assert!(!patch.is_negative() || sign.is_lt(), "{p:?} on {bounds:?}");
        }
    }
    assert!(signed > 150, "{signed}");
}

#[test]
fn a_patch_whose_binomials_overflow_bounds_nothing() {
    let p = MPoly::constant(1, 1) - &MPoly::variable(1, 0).pow(1024).scaled(&2.into());
    assert_eq!(Patch::new(&p, &[1025]).steepest(0), f64::INFINITY);
}

#[test]
fn no_proof_is_begun_for_a_wall_of_a_germ() {
    let (_, instance) = posed("forall t: abs2(1 - I*a*sin(t) - b*(1 - cos(t))) <= 1");
    let prove = |c: &mut Context| {
        Ok((conjecture::proved(c, &instance, &Formula::Const(true))?, c.drain().0))
    };
    let outcome = Context::inline(&mut Random::new(0, "germ"), prove).unwrap();
    assert_eq!(outcome, (None, vec!["conjecture".to_owned()]));
}

#[test]
fn the_true_wall_is_proved_and_one_beside_it_is_not() {
    let claim = "forall t: a*cos(t) + b*sin(t) <= 1";
    assert_eq!(doubts(claim, &["a^2 + b^2 - 1"]), None);
    // Floats cannot tell this one from it.
    assert_eq!(doubts(claim, &["10^30*(a^2 + b^2 - 1) + 1"]), Some(Vec::new()));
    let stuck = doubts(claim, &["a^2 + b^2 - 2"]).unwrap();
    let norm = |y: &Sample| y.iter().map(|x| x.to_f64().powi(2)).sum::<f64>();
    assert!(!stuck.is_empty() && stuck.iter().all(|y| (norm(y) - 1.0).abs() < 0.01), "{stuck:?}");
}

#[test]
fn an_island_of_any_size_leaves_a_doubt() {
    for size in ["1/400", "1/10^6", "1/10^40"] {
        let claim = format!(
            "assume a > 0 and b > 0 and a + b < 2/3; \
             forall t: (a*cos(t) + b*sin(t) - 1)*((a - 1/3)^2 + (b - 1/5)^2 - {size}) <= 0"
        );
        assert!(doubts(&claim, &["a^2 + b^2 - 1"]).is_some(), "{size}");
    }
}

#[test]
fn a_wall_far_away_is_seen() {
    let claim = "assume a > 0 and b > 0; forall t: a*(2 + cos(t)) + b <= 1000";
    assert!(doubts(claim, &[]).is_some());
    assert_eq!(doubts(claim, &["3*a + b - 1000"]), None);
}

#[test]
fn proved_walls_give_the_answer_of_a_decomposition() {
    for (assumption, claim) in [
        // f vanishes at wave number 0, and the wall comes from wave number π.
        ("a > 0 and b > 0", "forall s, t: (1 - a*(1 - cos(s)) - b*(1 - cos(t)))^2 <= 1"),
        ("true", "forall t: a*cos(t) + b*sin(t) + sin(t)*cos(t)/8 < 1"),
        ("true", "exists x, y, z: x^2 + 2*y^2 + z^2 = 1 and a*y + b*z + x/3 > 1"),
    ] {
        let (problem, instance) = posed(&format!("assume {assumption}; {claim}"));
        let prove = |c: &mut Context| conjecture::proved(c, &instance, &problem.assumption.nnf());
        let found = Context::inline(&mut Random::new(0, claim), prove).unwrap().expect(claim);
        let found = syntax::print(&found, &problem.names);
        let outcomes = cases(claim, 24).map(|mut random| {
            let least = if assumption == "true" { -1200 } else { 1 };
            let [a, b] = [(); 2].map(|()| random.within(least..=1200));
            let at = |text: &str| format!("let a = {a}/1009; let b = {b}/1009; {text}");
            let truths = [claim, &found].map(|text| solved(&at(text), crate::Method::Cad).truth);
            assert_eq!(truths[0], truths[1], "{}", at(&found));
            truths[0]
        });
        assert_eq!(BTreeSet::from_iter(outcomes), [Some(false), Some(true)].into(), "{claim}");
    }
}
