//! Root conditions against polynomials with known roots, and matrices and schemes against the growth
//! of their powers in floating point.

use super::values;
use crate::{
    Method, Request, evaluate,
    random::Random,
    testing::{cases, solved},
};

type Gaussian = (i64, i64);
/// Whether a root, in fifths, lies in a region.
type Judge = fn(i64, i64) -> bool;

/// Fifths, so that many lie on the unit circle or on an axis.
const ROOTS: [(i64, i64); 10] =
    [(0, 0), (5, 0), (-5, 0), (3, 4), (-4, 3), (0, 5), (-2, 1), (-1, 0), (-10, 0), (5, 5)];

/// The roots, and the coefficients from the constant up.
fn known_roots(random: &mut Random, is_real: bool) -> (Vec<Gaussian>, Vec<Gaussian>) {
    let mut roots = Vec::new();
    for _ in 0..random.below(4) {
        let (x, y) = ROOTS[random.below(10) as usize];
        roots.push((x, y));
        roots.extend((y != 0 && is_real).then_some((x, -y)));
    }
    let scale = (random.within(-2..=2), if is_real { 0 } else { random.within(0..=1) });
    let p = with_roots(scale, &roots);
    (roots, p)
}

fn with_roots(scale: Gaussian, roots: &[Gaussian]) -> Vec<Gaussian> {
    let mut p = vec![scale];
    for &(x, y) in roots {
        let at = |i: usize| p.get(i).copied().unwrap_or_default();
        let shifted = |i: usize| i.checked_sub(1).map_or((0, 0), at);
        p = (0..=p.len())
            .map(|i| {
                (
                    5 * shifted(i).0 - x * at(i).0 + y * at(i).1,
                    5 * shifted(i).1 - x * at(i).1 - y * at(i).0,
                )
            })
            .collect();
    }
    p
}

#[test]
fn root_conditions_hold_exactly_for_polynomials_with_known_roots() {
    let regions: [(&str, Judge); 9] = [
        ("abs(w) <= 1", |x, y| x * x + y * y <= 25),
        ("abs(w) < 1", |x, y| x * x + y * y < 25),
        ("re(w) <= 0", |x, _| x <= 0),
        ("re(w) < 0", |x, _| x < 0),
        ("abs2(w + 1) <= 2", |x, y| (x + 5) * (x + 5) + y * y <= 50),
        ("abs(w) >= 1", |x, y| x * x + y * y >= 25),
        ("im(w) < 3/5 and re(w) >= -1", |x, y| y < 3 && x >= -5),
        ("abs(w - 1) <= 0", |x, y| (x, y) == (5, 0)),
        ("false", |_, _| false),
    ];
    let mut outcomes = [0; 2];
    for mut random in cases("roots", 500) {
        let is_real = random.below(2) == 0;
        let (roots, p) = known_roots(&mut random, is_real);
        let polynomial =
            Vec::from_iter(p.iter().enumerate().map(|(i, (a, b))| format!("({a} + {b}*I)*w^{i}")))
                .join(" + ");
        let (is_zero, (claim, judge)) =
            (p.iter().all(|&c| c == (0, 0)), regions[random.below(9) as usize]);
        let holds = !is_zero && roots.iter().all(|&(x, y)| judge(x, y));
        let problem = format!("forall complex w: {polynomial} = 0 implies {claim}");
        assert_eq!(solved(&problem, Method::Auto).truth, Some(holds), "{problem}");
        let is_allowed = |root: &(i64, i64)| match (root.0 * root.0 + root.1 * root.1).cmp(&25) {
            std::cmp::Ordering::Equal => roots.iter().filter(|other| *other == root).count() == 1,
            order => order.is_lt(),
        };
        let simple = format!("root_condition({polynomial}, w)");
        assert_eq!(
            evaluate(&simple, &values(&[])),
            Ok(!is_zero && roots.iter().all(is_allowed)),
            "{simple}"
        );
        outcomes[usize::from(holds)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn conditions_on_symbolic_coefficients_hold_where_leading_ones_vanish() {
    let polynomial = "(a0 + I*b0) + (a1 + I*b1)*w + (a2 + I*b2)*w^2 + (a3 + I*b3)*w^3";
    let closed: [(&str, Judge); 2] =
        [("abs(w) <= 1", |x, y| x * x + y * y <= 25), ("re(w) <= 0", |x, _| x <= 0)];
    for (claim, judge) in closed {
        let problem =
            crate::Problem::parse(&format!("forall complex w: {polynomial} = 0 implies {claim}"))
                .unwrap();
        let crate::problem::Command::Formula(formula) = &problem.command else {
            panic!("not a formula")
        };
        for mut random in cases(claim, 100) {
            let (roots, p) = known_roots(&mut random, false);
            let point =
                (0..4).flat_map(|i| <[i64; 2]>::from(p.get(i).copied().unwrap_or_default()));
            let point =
                Vec::from_iter(point.map(|x| num_rational::BigRational::from_integer(x.into())));
            let holds = p.iter().any(|&c| c != (0, 0)) && roots.iter().all(|&(x, y)| judge(x, y));
            assert_eq!(
                formula.holds_at_rationals(&problem.free, &point),
                Ok(holds),
                "{claim}: {p:?}"
            );
        }
    }
}

#[test]
fn real_polynomials_have_their_roots_in_an_open_disc_exactly_where_jury_says() {
    let polynomial = Vec::from_iter((0..=7).map(|i| format!("a{i}*w^{i}"))).join(" + ");
    for (radius, fifths) in [("1", 5), ("4/5", 4), ("r/5", 4)] {
        let text = format!("forall complex w: {polynomial} = 0 implies abs2(w) < ({radius})^2");
        let problem = crate::Problem::parse(&text).unwrap();
        let crate::problem::Command::Formula(formula) = &problem.command else { panic!() };
        let mut outcomes = [0; 2];
        for mut random in cases(&text, 400) {
            let (degree, mut roots) = (random.below(7) as usize + 1, Vec::new());
            while roots.len() < degree {
                let is_pair = roots.len() + 1 < degree && random.below(2) == 0;
                let x = random.within(if is_pair { -4..=4 } else { -6..=6 });
                let y = if is_pair { random.within(1..=4) } else { 0 };
                roots.extend([(x, y)].into_iter().chain(is_pair.then_some((x, -y))));
            }
            let p = with_roots(([-2, 1][random.below(2) as usize], 0), &roots);
            let coefficients = (0..=7).map(|i| p.get(i).map_or(0, |c| c.0));
            let point = coefficients.chain([-fifths]).take(problem.free.len());
            let point = Vec::from_iter(point.map(|x| num_bigint::BigInt::from(x).into()));
            let holds = roots.iter().all(|&(x, y)| x * x + y * y < fifths * fifths);
            assert_eq!(formula.holds_at_rationals(&problem.free, &point), Ok(holds), "{roots:?}");
            outcomes[usize::from(holds)] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
    }
}

#[test]
fn the_stability_triangle_has_three_straight_sides() {
    let problem = "forall complex z: z^2 + a*z + b = 0 implies abs(z) < 1";
    let formula = solved(problem, Method::Auto).formula.unwrap();
    assert!(formula.matches(" and ").count() == 2 && !formula.contains(['^', '*']), "{formula}");
}

type Matrix = Vec<Vec<f64>>;

/// By Gelfand's formula, from 2^30 steps.
fn spectral_radius(mut matrix: Matrix) -> f64 {
    let (side, mut logarithm) = (matrix.len(), 0.0);
    for round in 0..30 {
        let norm = matrix.iter().flatten().fold(1e-300, |most: f64, x| most.max(x.abs()));
        logarithm += norm.ln() / f64::from(1 << round);
        let entry = |i: usize, j: usize| {
            (0..side).map(|k| matrix[i][k] / norm * (matrix[k][j] / norm)).sum()
        };
        matrix = (0..side).map(|i| (0..side).map(|j| entry(i, j)).collect()).collect();
    }
    logarithm.exp()
}

/// Compares the answer for the parameter `c` with the growth at several values of it.
fn assert_agrees(problem: &str, growth: impl Fn(f64) -> f64, outcomes: &mut [usize; 2]) {
    let answer = solved(problem, Method::Auto);
    for numerator in (-20..=20).step_by(5) {
        let (c, radius) =
            (format!("{}/17", numerator + 1), growth(f64::from(numerator + 1) / 17.0));
        if (radius - 1.0).abs() > 0.02 {
            assert_eq!(
                answer.evaluate(&values(&[("c", &c)])),
                Ok(radius < 1.0),
                "{problem} at {c}"
            );
            outcomes[usize::from(radius < 1.0)] += 1;
        }
    }
}

#[test]
fn spectral_radii_agree_with_the_growth_of_powers() {
    let mut outcomes = [0; 2];
    for mut random in cases("matrices", 30) {
        let side = random.within(2..=3) as usize;
        let entries = Vec::from_iter(
            (0..side * side).map(|_| [random.within(-3..=3), random.within(-2..=2)]),
        );
        let row = |row: &[[i64; 2]]| {
            Vec::from_iter(row.iter().map(|[a, b]| format!("{a}/5 + {b}*c/2"))).join(", ")
        };
        let problem = format!(
            "spectral_radius([[{}]]) <= 1",
            Vec::from_iter(entries.chunks(side).map(row)).join("], [")
        );
        let at = |c: f64| {
            entries
                .chunks(side)
                .map(|row| row.iter().map(|[a, b]| *a as f64 / 5.0 + *b as f64 * c / 2.0).collect())
                .collect()
        };
        assert_agrees(&problem, |c| spectral_radius(at(c)), &mut outcomes);
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn random_schemes_agree_with_the_growth_of_their_modes() {
    let mut outcomes = [0; 2];
    for mut random in cases("schemes", 12) {
        // The weights of `u[n + 1 - level, j + offset]`. The new level is implicit and diagonally dominant.
        let mut weight = |(level, offset): (i64, i64)| {
            (
                level,
                offset,
                random.within(-2..=2),
                if level == 0 { 0 } else { random.within(-2..=2) },
            )
        };
        let terms = [(0, 1), (1, -1), (1, 0), (1, 1), (2, 0)].map(&mut weight);
        let text = terms.map(|(level, offset, a, b)| {
            format!("({a}/8 + {b}*c/4)*u[n + 1 - {level}, j + {offset}]")
        });
        let growth = |c: f64| {
            let at = |wave: f64| {
                let mut symbols = [(0.0, 0.0); 3];
                for (level, offset, a, b) in terms {
                    let (size, angle, own) = (
                        a as f64 / 8.0 + b as f64 * c / 4.0,
                        wave * offset as f64,
                        &mut symbols[level as usize],
                    );
                    *own = (own.0 + size * angle.cos(), own.1 + size * angle.sin());
                }
                let (p, q) = (1.0 - symbols[0].0, -symbols[0].1);
                let [_, (a, b), (x, y)] = symbols.map(|(x, y)| {
                    ((x * p + y * q) / (p * p + q * q), (y * p - x * q) / (p * p + q * q))
                });
                spectral_radius(vec![
                    vec![a, -b, x, -y],
                    vec![b, a, y, x],
                    vec![1.0, 0.0, 0.0, 0.0],
                    vec![0.0, 1.0, 0.0, 0.0],
                ])
            };
            (0..=40).map(|k| at(f64::from(k) * std::f64::consts::PI / 40.0)).fold(0.0, f64::max)
        };
        assert_agrees(&format!("stable u[n+1, j] = {}", text.join(" + ")), growth, &mut outcomes);
    }
    assert!(outcomes.iter().all(|&count| count > 15), "{outcomes:?}");
}

#[test]
fn degenerate_parameters_get_exact_answers() {
    for (problem, expected) in [
        ("stable u[n+1, j] = u[n-1, j] - c*(u[n, j+1] - u[n, j-1])", "-1 <= c <= 1"),
        (
            "stable u[n+1, j] = 2*u[n, j] - u[n-1, j] + c*(u[n, j+1] - 2*u[n, j] + u[n, j-1])",
            "0 <= c <= 1",
        ),
        ("stable c*u[n+1, j] = c*u[n, j]", "c != 0"),
        ("stable u[n+1, j] + c*u[n+1, j+1] = 0", "c != 1 and c != -1"),
        ("stable u[n+1, j] = u[n, j] - |c|*(u[n, j] - u[n, j-1]) + 1", "-1 <= c <= 1"),
        // Every pivot vanishes at c = 1, where the roots are not on the circle.
        ("forall t, complex w: w^2 + 3*cos(t)*w + c = 0 implies abs(w) <= 1", "false"),
        ("forall t, complex w: c*(2 + cos(t))*w + 1 = 0 implies abs(w) <= 1", "c = 0 or c^2 >= 1"),
        ("forall complex s: c*s^2 + s + 1 = 0 implies re(s) < 0", "c >= 0"),
        ("forall complex s: (s - c)*(s + 1)/(s - 2) = 0 implies re(s) < 0", "c < 0 or c = 2"),
        ("forall complex s: (s^2 + 4*s + 5)*s + 2*c*s^2 = 0 implies re(s) <= 0", "c >= -2"),
        ("forall complex s: s^3 + 3*s^2 + 4*s + 2 = 0 implies re(s) <= c", "c >= -1"),
        ("exists complex w: w^2 = -4 and abs(w) > c", "c < 2"),
        ("root_condition(w^2 - 2*c*w + 1, w)", "-1 < c < 1"),
    ] {
        let answer = crate::solve(Request {
            exact: true,
            ..Request::new(format!("{problem}; expect {expected}"))
        })
        .unwrap();
        assert_eq!(answer.verdict, Some(crate::Verdict::Pass), "{problem}: {:?}", answer.formula);
    }
}
