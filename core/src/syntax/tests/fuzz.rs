use super::{other_formats::SAMPLES, values};
use crate::{Format, Problem, decode, evaluate, testing::cases};

const NATIVE: &[&str] = &[
    "let g = 1 - a*(1 - exp(-I*t)); forall t: abs2(g) <= 1; expect 0 <= a <= 1",
    "let p = x^3 - 2x; let r = root(p, x, 2); x < r or not det([[x, 1], [0.5, p]]) ≠ 1e-3",
    "let q = x² + y²; minimize q subject to q/2 = 1 iff true",
    "classify x: x^2 = a",
    "assume x > 0; let f(y) = |y - 1|/(y^2 + x); min(f(2), sqrt(x)) >= x^(-1/3) + diff(f(x), x)",
    "forall t, complex w: (w^2 - I*x*sin(t/2))/(w - 1) = 0 implies abs(w) <= 1 or root_condition(v^2 - x, v)",
    "let A = [[1, x], [0, 2]]; spectral_radius(inv(A)*transpose(A)^2) < trace(eye(2)) and A*[1, x] != det(A)",
    "stable u[n+1, j] = v[n, j-1/2] + x*u[n-1, j] and v[n, j+1/2] = max(x, 0)*u[n, j]",
    "maximize tan(t) + det(jacobian([x*y, y], [x, y]) - diag(1, x)) subject to re(exp(I*t)) > 1/x",
];

#[test]
fn mutated_input_is_answered_or_refused_and_never_crashes() {
    let seeds: Vec<&str> =
        SAMPLES.iter().map(|sample| sample.0).chain(NATIVE.iter().copied()).collect();
    let point = values(&[("x", "1/3")]);
    for mut random in cases("fuzz", 20_000) {
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        let mut bytes = seeds[below(seeds.len())].as_bytes().to_vec();
        for _ in 0..=below(3) {
            let donor = seeds[below(seeds.len())].as_bytes();
            let (from, at) = (below(donor.len()), below(bytes.len() + 1));
            let piece = &donor[from..donor.len().min(from + below(3) * below(6))];
            bytes.splice(at..bytes.len().min(at + below(3) * below(4)), piece.iter().copied());
        }
        let Ok(text) = decode(&bytes) else { continue };
        let errors = std::panic::catch_unwind(|| {
            let rendered = Format::ALL.iter().map(|format| format.render(&text).err());
            rendered
                .chain([Problem::parse(&text).err(), evaluate(&text, &point).err()])
                .flatten()
                .collect::<Vec<_>>()
        });
        assert!(
            errors.is_ok_and(|errors| errors.iter().all(|error| error.is_refusal())),
            "{text:?}"
        );
    }
}
