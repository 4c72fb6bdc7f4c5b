use std::collections::HashSet;

use num_rational::BigRational;

use super::*;
use crate::{
    problem::ExactPoint,
    testing::{cases, random_polynomial},
};

fn random_arrangement(random: &mut Random) -> Arrangement {
    let dimension = random.within(1..=3) as usize;
    let axes = (0..dimension)
        .map(|_| [Axis::Plain, Axis::Plain, Axis::Even, Axis::Symmetric][random.below(4) as usize]);
    let axes = axes.collect();
    let degree = [6, 3, 2][dimension - 1];
    let factors = (0..2).flat_map(|_| random_polynomial(random, dimension, degree, 5, 3).factors());
    Arrangement { axes, polynomials: factors.map(|(factor, _)| factor).collect() }
}

/// Long denominators keep it off every hypersurface.
fn random_point(random: &mut Random, dimension: usize) -> Sample {
    (0..dimension)
        .map(|_| Rat::new(random.within(-3_000_000..=3_000_000).into(), 1_000_003.into()))
        .collect()
}

fn signs(arrangement: &Arrangement, point: &[Rat]) -> Vec<std::cmp::Ordering> {
    let values = Arrangement::variables_at(&arrangement.axes, point);
    arrangement.polynomials.iter().map(|p| p.sign_at(&values)).collect()
}

#[test]
fn samples_avoid_the_polynomials_and_show_every_sign_condition() {
    for mut random in cases("open samples", 60) {
        let arrangement = random_arrangement(&mut random);
        let samples = Context::inline(&mut random, |context| arrangement.samples(context)).unwrap();
        assert!(samples.is_sorted());
        let seen: HashSet<_> = samples.iter().map(|sample| signs(&arrangement, sample)).collect();
        assert!(seen.iter().flatten().all(|sign| sign.is_ne()));
        for _ in 0..200 {
            let point = random_point(&mut random, arrangement.axes.len());
            assert!(seen.contains(&signs(&arrangement, &point)), "{arrangement:?} at {point:?}");
        }
    }
}

#[test]
fn a_description_holds_exactly_on_the_chosen_cells() {
    for mut random in cases("open description", 60) {
        let arrangement = random_arrangement(&mut random);
        let (axes, salt) = (&arrangement.axes, random.word());
        let projection =
            Context::inline(&mut random, |c| Projection::new(c, &arrangement)).unwrap();
        let samples = Context::inline(&mut random, |c| projection.samples(c)).unwrap();
        // The set depends on which roots lie below a point, so plain signs do not always describe it.
        let top = axes.len() - 1;
        let is_inside = |point: &Sample| {
            let values = Arrangement::variables_at(axes, point);
            let below = projection.levels[top].iter().map(|p| {
                let roots = lifting::roots(&p.over(&values[..top]), axes[top]);
                roots.iter().filter(|root| root.cmp_rational(&values[top]).is_lt()).count()
            });
            let side = axes[top] == Axis::Even && point[top].sign().is_gt();
            Random::new(salt, &format!("{:?} {side}", below.collect::<Vec<_>>())).below(2) == 0
        };
        let truth: Vec<bool> = samples.iter().map(is_inside).collect();
        let variables: Vec<usize> = (0..axes.len()).collect();
        let closed = Arrangement { axes: axes.clone(), polynomials: projection.levels.concat() };
        let formula = describe(&closed, &samples, &truth, &variables, &mut random).unwrap();
        for _ in 0..60 {
            let point = random_point(&mut random, axes.len());
            let exact = ExactPoint::Rational(point.iter().map(BigRational::from).collect());
            assert_eq!(
                formula.holds_at(&variables, &exact).unwrap(),
                is_inside(&point),
                "{arrangement:?} at {point:?}"
            );
        }
    }
}

#[test]
fn lifted_factors_of_a_discriminant_have_the_zeros_of_the_whole() {
    for mut random in cases("discriminant", 4) {
        // Each pair of conics meets in nodes.
        let conic = |_| {
            let exponents = (0..3).flat_map(|i| (0..3 - i).map(move |j| vec![i, j]));
            MPoly::new(2, exponents.map(|e| (e, random.within(1..=1 << 40).into())))
        };
        let curve = (0..5).map(conic).reduce(|p, q| p * &q).unwrap();
        let (found, random) = (|c: &mut Context| discriminant::lifted(c, &curve), &mut random);
        let found = Context::inline(random, found).unwrap().expect("the nodes make it worthwhile");
        let product = found.into_iter().reduce(|p, q| p * &q).unwrap();
        let whole = curve.resultant(&curve.derivative(1), 1).square_free_part();
        assert_eq!(product.primitive(), whole.primitive());
        assert_eq!(random.certainty(), crate::Certainty::Probabilistic);
    }
}

#[test]
fn samples_within_a_strip_show_its_sign_conditions_and_no_other_points() {
    for mut random in cases("strip", 40) {
        let (arrangement, reach) = (random_arrangement(&mut random), random.within(-1..=1));
        let (axes, end) = (&arrangement.axes, Rat::dyadic(&1.into(), reach));
        let within =
            |c: &mut Context| Projection::new(c, &arrangement)?.samples_within(c, Some(reach));
        let samples = Context::inline(&mut random, within).unwrap();
        let is_within = |y: &Sample| Arrangement::variables_at(axes, y)[0].abs() < end;
        let signs = |y: &Sample| {
            let values = Arrangement::variables_at(axes, y);
            Vec::from_iter(arrangement.polynomials.iter().map(|p| p.sign_at(&values)))
        };
        assert!(samples.iter().all(is_within));
        let shown: HashSet<_> = samples.iter().map(signs).collect();
        let points = (0..200).map(|_| random_point(&mut random, axes.len()));
        assert!(points.filter(is_within).all(|y| shown.contains(&signs(&y))), "{arrangement:?}");
    }
}
