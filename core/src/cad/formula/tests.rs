use num_rational::BigRational;

use super::*;
use crate::{problem::ExactPoint, testing::cases};

/// The cells are the sign conditions on the coordinates of a space.
fn orthants(dimension: usize, signs: &[i64]) -> (Vec<Vec<i64>>, Vec<Feature>) {
    let extend = |points: Vec<Vec<i64>>, _| {
        points.iter().flat_map(|p| signs.iter().map(move |&s| [&p[..], &[s]].concat())).collect()
    };
    let points: Vec<Vec<i64>> = (0..dimension).fold(vec![Vec::new()], extend);
    let variables: Vec<Var> = (0..dimension).collect();
    let feature = |i: usize| {
        let outcomes = points.iter().map(|p| Some(p[i].cmp(&0))).collect();
        Feature::sign(&MPoly::variable(dimension, i), &variables, outcomes)
    };
    let features = (0..dimension).map(feature).collect();
    (points, features)
}

#[test]
fn any_union_of_cells_gets_a_formula_that_holds_exactly_on_it() {
    for mut random in cases("minimise", 100) {
        let (points, features) = orthants(3, &[-1, 0, 1]);
        let truth: Vec<bool> = points.iter().map(|_| random.below(3) == 0).collect();
        let formula = minimise(&truth, &features).unwrap().formula;
        for (point, &expected) in points.iter().zip(&truth) {
            let point = ExactPoint::Rational(
                point.iter().map(|&x| BigRational::from_integer(x.into())).collect(),
            );
            assert_eq!(formula.holds_at(&[0, 1, 2], &point).unwrap(), expected);
        }
    }
}

#[test]
fn a_formula_that_reads_each_feature_once_is_found_again() {
    let (points, features) = orthants(6, &[-1, 1]);
    let shapes: [fn(&[i64]) -> bool; 3] = [
        |p| p[0] > 0 && (p[1] < 0 || p[2] > 0 && (p[3] > 0 || p[4] < 0 && p[5] > 0)),
        |p| p[0] > 0 && p[1] > 0 || p[2] < 0 && p[3] > 0 || p[4] < 0 && p[5] < 0,
        |p| (p[0] > 0 || p[1] > 0) && (p[2] < 0 || p[3] > 0) && (p[4] < 0 || p[5] < 0),
    ];
    for shape in shapes {
        let truth: Vec<bool> = points.iter().map(|p| shape(p)).collect();
        assert_eq!(minimise(&truth, &features).unwrap().atoms, 6);
    }
}

#[test]
fn cells_that_no_feature_separates_get_no_formula() {
    let (points, features) = orthants(2, &[-1, 1]);
    let truth: Vec<bool> = points.iter().map(|p| p[1] > 0).collect();
    assert!(minimise(&truth, &features[..1]).is_none());
}
