use super::*;
use crate::{
    Method, syntax,
    testing::{cases, random_formula, solved},
};

fn figure(formula: &str) -> Figure {
    Figure::new(&[formula], None, &["a".into(), "b".into()], &BTreeMap::new()).unwrap()
}

fn window(svg: &str) -> Vec<f64> {
    let text = svg.split("data-window=\"").nth(1).unwrap().split('"').next().unwrap();
    text.split(',').map(|end| end.parse().unwrap()).collect()
}

fn is_inside(path: &sweep::Path, [x, y]: [f64; 2]) -> bool {
    let edges = path.iter().zip(path.iter().cycle().skip(1));
    let is_above = |(a, b): &(&[f64; 2], &[f64; 2])| {
        (a[0] > x) != (b[0] > x) && a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1]) > y
    };
    edges.filter(is_above).count() % 2 == 1
}

#[test]
fn the_shading_of_random_formulas_agrees_with_their_truth() {
    let (names, range) = (["a", "b"].map(String::from), Range::new(-3.0, 3.0).unwrap());
    let mut wrong = 0;
    for mut random in cases("shading", 30) {
        let formula = random_formula(&mut random, 2, 3, 3);
        let figure = figure(&syntax::print(&formula, &names));
        let drawing =
            sweep::plane(&figure, [range; 2], &window::Landmarks::of(&figure).unwrap().columns());
        for _ in 0..100 {
            let point = [(); 2].map(|()| random.within(1..=10_006));
            let values =
                point.map(|i| BigRational::new((6 * i - 3 * 10_007).into(), 10_007.into()));
            let is_shaded = drawing
                .areas
                .iter()
                .any(|(_, path)| is_inside(path, point.map(|i| i as f64 / 10_007.0)));
            wrong += usize::from(Ok(is_shaded) != formula.holds_at_rationals(&[0, 1], &values));
        }
    }
    // Only a point within a fraction of a pixel of a boundary may differ.
    assert!(wrong * 1000 <= cases("shading", 30).count() * 100, "{wrong}");
}

#[test]
fn the_boundary_of_the_astroid_reaches_its_four_cusps() {
    let figure = figure("(a^2 + b^2 - 1)^3 + 27*a^2*b^2 < 0");
    let drawing = sweep::plane(&figure, [Range::new(-1.3, 1.2).unwrap(); 2], &[]);
    for cusp in
        [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(|cusp| cusp.map(|x| (x + 1.3) / 2.5))
    {
        let is_near = |point: &[f64; 2]| (point[0] - cusp[0]).hypot(point[1] - cusp[1]) < 1e-3;
        assert!(drawing.curves.iter().any(|(_, path)| path.iter().any(is_near)), "{cusp:?}");
    }
}

#[test]
fn the_window_fits_a_small_region_far_from_the_origin() {
    let answer = solved("(a - 100)^2 + (b + 50)^2 < c^2/100", Method::Auto);
    let plot = Plot { values: [("c".into(), "2".into())].into(), ..Plot::default() };
    let svg = answer.plot(&plot).unwrap();
    for (found, expected) in window(&svg).into_iter().zip([99.74, 100.26, -50.26, -49.74]) {
        assert!((found - expected).abs() < 1e-6, "{found}");
    }
    assert!(svg.contains("where c = 2"));
}

#[test]
fn a_line_shows_which_ends_belong_to_an_exact_answer() {
    let svg = solved("0 <= a < 1 or a = 2", Method::Auto).plot(&Plot::default()).unwrap();
    assert_eq!((svg.matches("included").count(), svg.matches("excluded").count()), (2, 1));
}

#[test]
fn root_atoms_are_shaded_on_the_right_side_along_either_axis() {
    for formula in ["b > root(b^3 - 3*b - a, b, 3)", "a > root(a^3 - 3*a - b, a, 3)"] {
        let drawing = sweep::plane(&figure(formula), [Range::new(-4.0, 4.0).unwrap(); 2], &[]);
        for (along, across, truth) in [(0.1, 3.0, true), (0.1, -1.0, false), (3.0, 3.0, false)] {
            let point = if formula.starts_with('b') { [along, across] } else { [across, along] };
            let is_shaded = drawing
                .areas
                .iter()
                .any(|(_, path)| is_inside(path, point.map(|x| (x + 4.01) / 8.0)));
            assert_eq!(is_shaded, truth, "{formula} at {point:?}");
        }
    }
}

#[test]
fn options_that_make_no_picture_are_refused() {
    let answer = solved("a*b > c", Method::Auto);
    let strings = |list: &[&str]| Vec::from_iter(list.iter().map(|name| name.to_string()));
    for (plot, cause) in [
        (Plot { axes: strings(&["a", "z"]), ..Plot::default() }, "\"z\" is not among"),
        (Plot { axes: strings(&["a", "a"]), ..Plot::default() }, "different"),
        (Plot { window: vec![0.0, 1.0, 2.0, f64::NAN], ..Plot::default() }, "window"),
        (Plot { window: vec![0.0, 1.0], ..Plot::default() }, "window"),
        (
            Plot { values: [("c".into(), "1; true".into())].into(), ..Plot::default() },
            "not a number",
        ),
    ] {
        assert!(answer.plot(&plot).unwrap_err().to_string().contains(cause), "{plot:?}");
    }
    assert!(solved("exists x: x > 0", Method::Auto).plot(&Plot::default()).is_err());
}

#[test]
fn determinants_drawn_from_points_agree_with_their_expansion() {
    let formula = "let p = a^2 - 1/3; let q = a*b + 1/2; let r = b - 2*a; let m = det([[p]]); \
        let n = det([[p, q], [q, r]]); let o = det([[p, q, 1], [a, r, b], [2, b, p]]); \
        m*n < 0 or not o > 0 and a < 1";
    let (axes, range) = (["a", "b"].map(String::from), Range::new(-3.0, 3.0).unwrap());
    let drawing = Raster::new(&[formula], None, &axes, &BTreeMap::new()).unwrap().plane([range; 2]);
    let is_wrong = |mut random: crate::random::Random| {
        let point = [(); 2].map(|()| random.within(1..=10_006));
        let values =
            axes.iter().cloned().zip(point.map(|i| format!("{}/10007", 6 * i - 3 * 10_007)));
        let shares = point.map(|i| i as f64 / 10_007.0);
        let is_shaded = drawing.areas.iter().any(|(_, path)| is_inside(path, shares));
        Ok(is_shaded) != crate::evaluate(formula, &values.collect())
    };
    assert!(
        cases("raster", 300).map(is_wrong).filter(|&wrong| wrong).count() * 50
            <= cases("", 300).count()
    );
}

#[test]
fn a_determinant_too_large_to_expand_is_drawn_all_the_same() {
    // A matrix of rank one, plus the identity: the determinant is 1 + 40*e.
    let entry = |i: usize, j: usize| if i == j { "d" } else { "e" };
    let row = |i: usize| Vec::from_iter((0..40).map(|j| entry(i, j))).join(", ");
    let rows = Vec::from_iter((0..40).map(row)).join("], [");
    let formula = format!(
        "let e = (a^2 + b^2 - 2)*(1 + a^30*b^30/10^9)/40; let d = e + 1; det([[{rows}]]) < 0"
    );
    let answer = Answer { formula: Some(formula), ..solved("a < b", Method::Auto) };
    let picture = answer.plot(&Plot::default()).unwrap();
    assert!(picture.contains("Drawn from points"));
    assert!(
        window(&picture).iter().all(|end| (0.7..3.0).contains(&end.abs())),
        "{:?}",
        window(&picture)
    );
}

#[test]
fn what_the_assumption_leaves_out_is_grey() {
    let answer = solved("assume a > 0; exists x: x^2 + a = b", Method::Auto);
    assert!(answer.plot(&Plot::default()).unwrap().contains("not assumed"));
    let axes = ["a", "b"].map(String::from);
    let figure = Figure::new(&["a <= b"], Some("a > 0"), &axes, &BTreeMap::new()).unwrap();
    let between = |a: i64| figure.labels(&figure.column(a.into())).between;
    assert_eq!(between(1), [None, Some(0)]);
    assert_eq!(between(-1), [Some(figure::UNASSUMED); 2]);
}

#[test]
fn an_empty_slice_gives_way_to_one_that_shows_the_region() {
    let slice = |problem: &str| {
        let plot = Plot { axes: vec!["a".into(), "b".into()], ..Plot::default() };
        let svg = solved(problem, Method::Auto).plot(&plot).unwrap();
        assert!(!svg.contains("holds on no area"), "{problem}");
        let caption = svg.split(">where ").nth(1).unwrap().split('<').next().unwrap();
        let value = |part: &str| part.split(" = ").nth(1).unwrap().parse::<BigRational>().unwrap();
        Vec::from_iter(caption.split(", ").map(|part| value(part).to_f64().unwrap()))
    };
    assert_eq!(slice("a^2 + b^2 < c"), [0.5]);
    assert!(matches!(slice("a^2 + b^2 + (c - 70)^2 < 1/100")[..], [69.9..70.1]));
    assert!(matches!(slice("assume c > 3; a^2 + b^2 < c")[..], [c] if c > 3.0));
    assert!(
        matches!(slice("a^2 + b^2 < c - d - 5 and d > 2")[..], [c, d] if c > d + 5.0 && d > 2.0)
    );
}

#[test]
fn a_set_too_thin_to_draw_is_not_called_false() {
    let picture = solved("a^2 = 2 and b^2 = 3", Method::Auto).plot(&Plot::default()).unwrap();
    assert!(picture.contains("holds on no area") && !picture.contains("false"), "{picture}");
}

#[test]
fn the_cosine_of_a_half_angle_is_an_axis_with_its_own_range() {
    let answer = solved("a > cos(t/2)", Method::Auto);
    let answer = Answer { formula: Some("cos(t/2)^2 <= a".into()), ..answer };
    let subject = Subject::new(&answer.free_variables, vec!["cos(t/2)^2 <= a"], None);
    let Slice { axes, values } = Slice::of(&Plot::default(), &subject, &BTreeMap::new()).unwrap();
    assert_eq!(axes, ["a", "cos(t/2)"]);
    let figure =
        Figure::new(&subject.formulas, subject.assumption.as_deref(), &axes, &values).unwrap();
    let grey = Some(figure::UNASSUMED);
    let column = figure.column(crate::arith::Rat::new(1.into(), 4.into()));
    assert_eq!(figure.labels(&column).between, [grey, None, Some(0), None, grey]);
    assert!(!answer.plot(&Plot::default()).unwrap().contains("sin(t/2)"));
}
