//! A large determinantal answer, from the problem to the picture.

use crate::support::*;

/// Four dense quadrics in four unknowns, with these texts for the two parameters.
fn quadrics([a, b]: [&str; 2]) -> String {
    let (factors, mut state) = (["1", "w", "x", "y", "z", a, b], 1_i64);
    let mut equation = || {
        let pairs = (0..7).flat_map(|i| (i..7).map(move |j| (factors[i], factors[j])));
        let term = |(first, second)| {
            state = state * 48_271 % 2_147_483_647;
            format!("({})*{first}*{second}", state % 19 - 9)
        };
        Vec::from_iter(pairs.map(term)).join(" + ") + " = 0"
    };
    format!("exists w, x, y, z: {}", [(); 4].map(|()| equation()).join(" and "))
}

/// Of the first element of this class.
fn attribute<'a>(picture: &'a str, class: &str, name: &str) -> &'a str {
    let element = picture.split_once(&format!("class=\"{class}\"")).unwrap().1;
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

/// Whether a ray from the point crosses the path's polygons an odd number of times.
fn is_inside(path: &str, [x, y]: [f64; 2]) -> bool {
    let crossings = |polygon: &str| {
        let numbers = polygon.trim_end_matches('Z').split_whitespace().map(|n| n.parse().unwrap());
        let numbers: Vec<f64> = numbers.collect();
        let corners = numbers.as_chunks::<2>().0;
        let crosses = |([x0, y0], [x1, y1]): &(&[f64; 2], &[f64; 2])| {
            (*y0 > y) != (*y1 > y) && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
        };
        corners.iter().zip(corners.iter().cycle().skip(1)).filter(crosses).count()
    };
    path.split('M').map(crossings).sum::<usize>() % 2 == 1
}

#[test]
fn a_large_determinantal_answer_is_shaded_where_its_system_has_a_solution() {
    let answer = run(&["solve", "-", "--json", "--method", "hermite"], quadrics(["a", "b"])).stdout;
    assert!(answer.len() > 100_000 && answer.contains("det("));
    let plotted = run(&["plot", "-", "--axes", "a,b", "--window", "-3,3,-3,3"], answer);
    let picture = plotted.stdout;
    assert!(picture.contains("Drawn from points"), "{}", plotted.stderr);

    let [left, top, side] =
        ["x", "y", "width"].map(|name| attribute(&picture, "frame", name).parse::<f64>().unwrap());
    let (region, mut truths) = (attribute(&picture, "region", "d"), Vec::new());
    for (i, j) in (0..8).flat_map(|i| (0..8).map(move |j| (2 * i + 1, 2 * j + 1))) {
        let is_shaded = |[right, down]: [f64; 2]| {
            let (x, y) = (f64::from(i) / 16.0 + right, 1.0 - f64::from(j) / 16.0 + down);
            is_inside(region, [left + side * x, top + side * y])
        };
        // The picture promises nothing close to its boundary.
        let around = [[-0.02, -0.02], [-0.02, 0.02], [0.02, -0.02], [0.02, 0.02]].map(is_shaded);
        if around == [around[0]; 4] {
            let [a, b] = [i, j].map(|k| format!("(6*{k}/16 - 3)"));
            let decided = run(&["solve", "-", "--quiet"], quadrics([&a, &b])).stdout;
            assert_eq!(decided.lines().next(), Some(&*around[0].to_string()), "at {a}, {b}");
            truths.push(around[0]);
        }
    }
    assert!(truths.len() > 32 && truths.contains(&true) && truths.contains(&false), "{truths:?}");
}
