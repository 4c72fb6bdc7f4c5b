use super::*;
use crate::{
    problem::{Formula, Relation},
    random::Random,
    testing::{cases, polynomial, random_polynomial},
};

const WIDTH: usize = 4;

/// A point of three coordinates, each a root of a polynomial over the earlier ones.
fn random_tower(random: &mut Random) -> (Point, Vec<MPoly>) {
    let (mut point, mut defining) = (Point::default(), Vec::new());
    while point.dimension() < 3 {
        let next = point.dimension();
        let p = random_polynomial(random, next + 1, 2, 4, 2).resized(WIDTH);
        let p = if random.below(3) == 0 { &p * &p } else { p };
        let fibre = point.trimmed(point.specialised(&p), next);
        let mut roots = point.roots(&fibre, true);
        if !roots.is_empty() {
            point.push(roots.swap_remove(random.below(roots.len() as u64) as usize), Vec::new());
            defining.push(p);
        }
    }
    (point, defining)
}

#[test]
fn signs_at_a_tower_agree_with_the_check_of_its_exported_form() {
    let mut zeros = 0;
    for mut random in cases("tower", 60) {
        let (mut point, defining) = random_tower(&mut random);
        let exported = point.export(&[0, 1, 2], WIDTH);
        for p in &defining {
            let mut draw = || random_polynomial(&mut random, 3, 2, 3, 3).resized(WIDTH);
            for q in [p * &draw() + &(draw() * &defining[0]), draw(), draw()] {
                let relation = match point.sign(&q) {
                    Ordering::Less => Relation::Lt,
                    Ordering::Equal => Relation::Eq,
                    Ordering::Greater => Relation::Gt,
                };
                zeros += usize::from(relation == Relation::Eq);
                let atom = Formula::Atom(q.to_problem(&[0, 1, 2]), relation);
                assert!(atom.holds_at(&[0, 1, 2], &exported).unwrap(), "{q:?} at {exported:?}");
            }
        }
    }
    assert!(zeros >= 180);
}

#[test]
fn a_zero_that_holds_for_only_one_conjugate_is_found() {
    let p = |text| polynomial(text, &["x", "y", "z"]);
    let mut signs = Vec::new();
    for choice in 0..2 {
        let mut point = Point::default();
        let x = point.roots(&p("x^2 - 2"), true).remove(1);
        point.push(x, Vec::new());
        let y = point.roots(&p("y^2 - 3 - 2*x"), true).remove(choice);
        point.push(y, Vec::new());
        signs.push(point.sign(&p("y - x - 1")));
    }
    assert_eq!(signs, [Ordering::Less, Ordering::Equal]);
}

#[test]
fn roots_closer_than_the_first_precision_stay_apart() {
    let p = |text| polynomial(text, &["x", "y", "z"]);
    let mut point = Point::default();
    let x = point.roots(&p("x^3 - 2"), true).remove(0);
    point.push(x, Vec::new());
    let mut close = point.roots(&p("(y - x)^2 - 1/10^100"), true);
    let mut double = point.roots(&p("(y - x)^2*(y^2 + x)"), true);
    assert_eq!((close.len(), double.len()), (2, 1));
    let sides: Vec<Ordering> = close.iter_mut().map(|r| point.compare(r, &mut double[0])).collect();
    assert_eq!(sides, [Ordering::Less, Ordering::Greater]);
}

#[test]
fn zeros_at_a_double_root_over_a_number_of_high_degree_are_told_from_near_misses() {
    let p = |text: &str| polynomial(text, &["x", "y", "z"]);
    let (zero, mut point) = (p("(y - x)^2*(y^2 + x*y + 3) + (x^7 - 2)*y"), Point::default());
    let x = point.roots(&p("x^7 - 2"), true).remove(0);
    point.push(x, Vec::new());
    let y = point.roots(&zero, true).remove(0);
    point.push(y, vec![Arc::new(zero)]);
    for (text, sign) in [
        ("(y - x)*(y^6 + x*y + 5) + (x^7 - 2)*(y^8 + x)", Ordering::Equal),
        ("(y - x)^2*(y^5 + 1) + (x^7 - 2)*y^3", Ordering::Equal),
        ("(x^7 - 2)*(y^9 + x)", Ordering::Equal),
        ("(y - x)*(y^6 + x*y + 5) - 1/10^200", Ordering::Less),
        ("(y^2 + x*y + 3)*(y - x + 1/10^200)*(y^4 + 1)", Ordering::Greater),
    ] {
        assert_eq!(point.clone().sign(&p(text)), sign, "{text}");
    }
}

#[test]
fn a_coordinate_may_turn_out_rational_while_a_sign_is_sought() {
    let p = |text: &str| polynomial(text, &["x", "y", "z"]);
    let (zero, mut point) = (p("(1048576*y - 1000001)*(y^2 - 3)"), Point::default());
    let x = point.roots(&p("x^7 - 2"), true).remove(0);
    point.push(x, Vec::new());
    let y = point.roots(&zero, false).remove(1);
    assert!(y.as_rational().is_none());
    point.push(y, vec![Arc::new(zero)]);
    for degree in 1..=6 {
        let vanishing = format!("(1048576*y - 1000001)*(y^{degree} + x) + (x^7 - 2)*y");
        assert_eq!(point.clone().sign(&p(&vanishing)), Ordering::Equal);
        assert_eq!(point.clone().sign(&p(&format!("{vanishing} + 1/10^200"))), Ordering::Greater);
    }
}

#[test]
fn remembered_chains_are_the_ones_asked_for() {
    for mut random in cases("chains", 10) {
        let [a, b, c] = [4, 3, 3].map(|degree| random_polynomial(&mut random, 3, degree, 99, 4));
        for (other, variable) in [(&b, 1), (&b, 2), (&c, 2), (&b, 1)] {
            assert_eq!(
                *chains::subresultants(&a, other, variable),
                a.subresultants(other, variable)
            );
        }
    }
}

#[test]
fn the_last_subresultant_is_the_resultant() {
    for mut random in cases("subresultants", 100) {
        let double = |mut e: Vec<u32>| (e[1] *= 2, e).1;
        let count = random.within(2..=3) as usize;
        let [mut a, b] = [5, 4].map(|degree| random_polynomial(&mut random, count, degree, 4, 4));
        if random.below(2) == 0 {
            a = a.map_exponents(count, double);
        }
        let resultant = a.resultant(&b, 1);
        if a.degree(1) > 0 && b.degree(1) > 0 && !resultant.is_zero() {
            let last = a.subresultants(&b, 1).pop().unwrap();
            assert!(last == resultant || last == -&resultant, "{a:?} {b:?}");
        }
    }
}

#[test]
fn a_gcd_from_minors_has_the_common_roots_over_the_point() {
    let p = |text: &str| polynomial(text, &["x", "y"]);
    let mut point = Point::default();
    let x = point.roots(&p("x^7 - 2"), true).remove(0);
    point.push(x, Vec::new());
    for common in ["x", "y - x", "(y - x)*(y^2 - x^3)"] {
        let a = p(&format!("({common})*(y^3 + x*y + 3) + (x^7 - 2)*y"));
        let b = p(&format!("({common})*(y^2 + 5*x) + (x^7 - 2)*(y + x)"));
        let (found, common) = (point.gcd_by_minors(&a, &b, 1), p(common));
        assert_eq!(found.degree(1), common.degree(1));
        let difference =
            common.leading_coefficient(1) * &found - &(found.leading_coefficient(1) * &common);
        assert!(point.trimmed(difference, 1).is_zero());
    }
}
