use super::*;
use crate::testing::{cases, polynomial, random_polynomial};

fn ideal(generators: &[&str]) -> Ideal {
    Ideal::new(3, generators.iter().map(|text| polynomial(text, &["x", "y", "z"])))
}

#[test]
fn elimination_gives_the_projection_of_a_curve() {
    let (curve, random) = (ideal(&["y - x^2", "3*z - x^3"]), &mut Random::new(0, "curve"));
    assert_eq!(curve.without(&[0], random).unwrap(), ideal(&["9*z^2 - y^3"]).generators());
    assert_eq!(curve.dimension(random), Ok(Some(1)));
    assert_eq!(
        curve.with([polynomial("x*y - 3*z + 1", &["x", "y", "z"])]).dimension(random),
        Ok(None)
    );
}

#[test]
fn saturation_removes_exactly_the_planted_component() {
    for mut random in cases("saturation", 20) {
        let [f, g, h] = [(); 3].map(|()| random_polynomial(&mut random, 3, 2, 8, 8));
        let kept = Ideal::new(3, [f.clone(), g.clone()]);
        if kept.dimension(&mut random) != Ok(Some(1))
            || kept.with([h.clone()]).dimension(&mut random) != Ok(Some(0))
        {
            continue;
        }
        let both = Ideal::new(3, [&f * &h.pow(2), g * &h]);
        assert_eq!(both.saturated(&h, &mut random), kept.reduced(&mut random));
        assert_eq!(kept.remainders(&[f * &h], &mut random), Ok(Vec::new()));
    }
}

#[test]
fn leading_coefficients_vanish_below_a_component_that_does_not_project_densely() {
    let cross = ideal(&["(z - 2)*(x*z - 1)", "(z - 2)*y"]);
    let leading = cross.leading_coefficients(&[0, 1], &mut Random::new(0, "lead")).unwrap();
    assert_eq!(Ideal::new(3, leading), ideal(&["z*(z - 2)", "z - 2"]));
}
