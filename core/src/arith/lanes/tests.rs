use super::*;
use crate::random::Random;

struct EveryOperation(Lanes, Lanes);

impl Kernel for EveryOperation {
    type Output = [Lanes; 8];

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> [Lanes; 8] {
        let Self(a, b) = self;
        let mut sum = Wide::default();
        for _ in 0..9 {
            sum = field.accumulate(sum, a, b);
        }
        [
            field.add(a, b),
            field.sub(a, b),
            field.mul(a, b),
            field.mul_pair(a, a, b, b),
            field.reduce(sum),
            field.pow(a, 11),
            field.invert(a),
            field.sqrt(a),
        ]
    }
}

#[test]
fn every_instruction_set_agrees_with_scalar_arithmetic() {
    let mut random = Random::new(1, "lanes");
    for _ in 0..200 {
        let primes: [Prime; LANES] = array::from_fn(|_| Prime::random(&mut random));
        // The extremes are chosen in Montgomery form, where they stress the carries.
        let mut draw =
            || {
                Lanes(primes.map(|p| {
                    [0, 1, p.get() - 1, p.random_unit(&mut random)][random.below(4) as usize]
                }))
            };
        let (x, y) = (draw(), draw());
        for moduli in Moduli::new(primes).on_each_instruction_set() {
            let results = moduli.run(EveryOperation(x, y)).map(|lanes| moduli.decode(lanes));
            assert_eq!(moduli.encode(moduli.decode(x)), x);
            for (lane, p) in primes.into_iter().enumerate() {
                let (a, b) = (moduli.decode(x)[lane], moduli.decode(y)[lane]);
                let expected = [
                    p.add(a, b),
                    p.sub(a, b),
                    p.mul(a, b),
                    p.add(p.mul(a, a), p.mul(b, b)),
                    p.mul(9, p.mul(a, b)),
                    p.pow(a, 11),
                    if a == 0 { 0 } else { p.inverse(a) },
                    p.pow(a, (p.get() + 1) / 4),
                ];
                assert_eq!(
                    results.map(|result| result[lane]),
                    expected,
                    "{:?}",
                    moduli.instructions
                );
            }
        }
    }
}

#[test]
fn a_dense_product_agrees_with_scalar_arithmetic_at_the_largest_residues() {
    let mut random = Random::new(0, "dense");
    let prime = Prime::random(&mut random);
    for width in [1, 31, 32, 33, 500] {
        let mut list = |count: usize| {
            Vec::from_iter((0..count).map(|_| prime.get() - 1 - random.below(1000) as u32))
        };
        let (entries, vector) = (list(3 * width), list(width));
        let expected = Vec::from_iter(entries.chunks(width).map(|row| prime.dot(row, &vector)));
        for moduli in Moduli::all(prime).on_each_instruction_set() {
            let rows = Vec::from_iter(entries.iter().map(|&x| moduli.encode([x; LANES])));
            assert_eq!(DenseMatrix::from_lane(&rows, width, 5, moduli).times(&vector), expected);
        }
    }
}
