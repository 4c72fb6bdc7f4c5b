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
fn dense_products_agree_with_scalar_arithmetic_at_the_largest_residues() {
    let mut random = Random::new(0, "dense");
    let prime = Prime::random(&mut random);
    // Centred residues are largest on either side of a half.
    let (half, top) = (prime.get() / 2, prime.get() - 1);
    for (height, width) in [(1, 1), (3, 7), (16, 8), (17, 33), (40, 500)] {
        for (a, b) in [(half, half), (half, half + 9), (half + 9, half + 9), (top, top)] {
            let mut near = |x: u32| x - random.below(9) as u32;
            let vector = Vec::from_iter((0..width).map(|_| near(b)));
            let entry = |i: usize| if (i % width / 8) % 3 == 1 { 0 } else { near(a) };
            let entries = Vec::from_iter((0..height * width).map(entry));
            let (pattern, packed) = Pattern::new(&entries, width, 0);
            for moduli in Moduli::all(prime).on_each_instruction_set() {
                let packed = Vec::from_iter(packed.iter().map(|&x| Lanes([x; LANES])));
                let [matrix] = DenseMatrix::of_lanes(&pattern, packed.iter(), &moduli, [5]);
                let mut centred = Vec::from_iter(vector.iter().map(|&x| prime.centred(x)));
                centred.resize(pattern.width(), 0);
                let mut product = vec![0; pattern.height()];
                matrix.times(&centred, &mut product);
                for (row, found) in entries.chunks(width).zip(product) {
                    let expected = moduli.decode(Lanes([prime.dot(row, &vector); LANES]))[0];
                    assert_eq!(found, prime.centred(expected));
                }
            }
        }
    }
}

#[test]
fn a_combination_of_rows_agrees_with_scalar_arithmetic() {
    let mut random = Random::new(0, "combination");
    let prime = Prime::random(&mut random);
    let values = Vec::from_iter((0..99).map(|_| prime.get() - 1 - random.below(99) as u32));
    for (count, length) in [(1, 16), (2, 17), (5, 32), (40, 59)] {
        let terms = Vec::from_iter((0..count).map(|i| (values[i], i + 1)));
        let column = |i: usize| prime.dot(&values[i + 1..], &values[..count]);
        for moduli in Moduli::all(prime).on_each_instruction_set() {
            let mut sums = vec![0; length];
            moduli.combine(&values, &terms, &mut sums);
            assert_eq!(sums, Vec::from_iter((0..length).map(column)));
        }
    }
}
