use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::*;
use crate::testing::{cases, random_polynomial};

#[test]
fn integers_survive_conversion_and_storage() {
    for mut random in cases("int", 100) {
        let big = BigInt::from(random.within(-9..=9)).pow(random.below(200) as u32) - 1;
        let int = Int::from(&big);
        assert_eq!((BigInt::from(&int), int.to_string()), (big.clone(), big.to_string()));
        assert_eq!(
            serde_json::from_str::<Int>(&serde_json::to_string(&int).unwrap()).unwrap(),
            int
        );
    }
}

#[test]
fn arithmetic_is_right_on_both_sides_of_the_largest_integer_in_a_word() {
    let near = |bits: u32| [-1, 0, 1].map(|step| (BigInt::from(1) << bits) + step);
    let sizes = [0, 1, 31, 61, 62, 63, 64].into_iter().flat_map(near);
    let all = Vec::from_iter(sizes.flat_map(|x| [-&x, x]));
    for a in &all {
        let x = i64::try_from(a).map_or_else(|_| Int::from(a), Int::from);
        assert_eq!((x.bits(), x.sign(), x.clone()), (a.bits(), a.cmp(&0.into()), Int::from(a)));
        for exponent in [-70, -62, -1, 0, 3] {
            let scale = num_rational::BigRational::from(BigInt::from(2)).pow(exponent);
            assert_eq!(Rat::dyadic(&x, exponent.into()), Rat::from(&(scale * a)));
        }
        for b in &all {
            let y = Int::from(b);
            assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(|z| Int::from(&z)));
        }
    }
}

#[test]
fn merged_roots_are_the_planted_ones_in_order() {
    for mut random in cases("roots", 200) {
        // The roots are the square roots of these, of both signs; some are rational or dyadic.
        let mut draw = || -> BTreeSet<Rat> {
            let square = |_| {
                Rat::new(
                    random.within(1..=16).into(),
                    [1, 4, 9, 1 << 40][random.below(4) as usize].into(),
                )
            };
            (0..3).map(square).collect()
        };
        let lists = [draw(), draw(), draw()];
        let vanishing = |square: &Rat| {
            UPoly::new([-square.numerator(), 0.into(), square.denominator().clone()])
        };
        let product = |list: &BTreeSet<Rat>| {
            list.iter().fold(UPoly::new([0.into(), 1.into()]), |p, s| p * &vanishing(s))
        };
        let tagged = lists.iter().enumerate().flat_map(|(i, list)| {
            RealRoot::positive(&product(list)).into_iter().map(move |r| (r, i))
        });
        let mut merged = RealRoot::merge(tagged.collect());
        assert!(merged.windows(2).all(|pair| pair[0].0.high() < pair[1].0.low()));
        let squares: BTreeSet<&Rat> = lists.iter().flatten().collect();
        assert_eq!(merged.len(), squares.len(), "{lists:?}");
        for ((root, tags), &square) in merged.iter_mut().zip(&squares) {
            assert_eq!(tags.len(), lists.iter().filter(|list| list.contains(square)).count());
            for &other in &squares {
                assert_eq!(root.sign_of(&vanishing(other)), square.cmp(other));
            }
            root.refine_to(300);
            assert!(&root.low() * &root.low() <= *square && *square <= &root.high() * &root.high());
            assert!(root.high() - &root.low() <= Rat::dyadic(&1.into(), -300));
        }
        assert_eq!(RealRoot::all(&product(&lists[0])).len(), 2 * lists[0].len() + 1);
    }
}

#[test]
fn every_way_of_substituting_gives_the_same_sign() {
    for mut random in cases("substitute", 200) {
        let p = random_polynomial(&mut random, 3, 5, 8, 4);
        let mut point = || -> Vec<Rat> {
            (0..3)
                .map(|_| Rat::new(random.within(-9..=9).into(), random.within(1..=5).into()))
                .collect()
        };
        let (from, to, t) = (point(), point(), point().remove(0));
        let x: Vec<Rat> = from.iter().zip(&to).map(|(a, b)| (b - a) * &t + a).collect();
        let term = |(e, c): (Vec<u32>, &Int)| {
            (0..3).fold(Rat::from(c.clone()), |v, i| (0..e[i]).fold(v, |v, _| v * &x[i]))
        };
        let value = p.terms().map(term).fold(Rat::default(), |sum, v| sum + &v);
        assert_eq!(p.value_at(&x), value);
        assert_eq!(p.sign_at(&x), value.sign());
        assert_eq!(p.specialised(1, &x[1..]).sign_at(&x[..1]), value.sign());
        assert_eq!(p.on_segment(&from, &to).sign_at(&t), value.sign());
    }
}

#[test]
fn planted_roots_of_high_degree_are_isolated() {
    for mut random in cases("high degree", 3) {
        // Clusters, dyadic roots, roots of very different sizes, and complex ones near the axis.
        let root = |_| {
            let near = Rat::dyadic(
                &random.within(-8..=8).into(),
                [-70, -2, 0, 40][random.below(4) as usize],
            );
            let offset = Rat::new(
                random.within(-2..=2).into(),
                Int::from(3).pow([1, 5, 150][random.below(3) as usize]),
            );
            near + &offset
        };
        let roots: BTreeSet<Rat> = (0..110).map(root).collect();
        let square = |x: &Rat| UPoly::with_root(x) * &UPoly::with_root(x);
        let complex = roots
            .iter()
            .step_by(4)
            .map(|x| square(x).scaled(&Int::from(1 << 50)) + &UPoly::new([1.into()]));
        let product =
            roots.iter().map(UPoly::with_root).chain(complex).reduce(|p, q| p * &q).unwrap();
        assert!(product.degree() > 100);
        let shares = crate::share::Share::of(random.within(1..=5) as f64, 1.0);
        let found = RealRoot::at_places(
            &product,
            shares.flat_map(|share| Place::of_real_roots(&product, share, None)).collect(),
        );
        assert_eq!(found.len(), roots.len());
        assert!(found.iter().zip(&roots).all(|(root, x)| root.cmp_rational(x).is_eq()));
    }
}

/// The number of distinct real roots, by Sturm's theorem.
fn sturm_count(polynomial: &UPoly) -> usize {
    let mut chain = vec![polynomial.clone(), polynomial.derivative()];
    while let [.., a, b] = &chain[..]
        && b.degree() > 0
    {
        let rest = QPoly::from(a).modulo(&QPoly::from(b)).fraction().0;
        chain.push(rest.scaled(&Int::from(-1)));
    }
    let changes = |mirrored: bool| {
        let ends = chain.iter().map(|p| if mirrored { p.mirrored() } else { p.clone() });
        UPoly::new(ends.filter_map(|p| p.coefficients().last().cloned())).sign_changes()
    };
    changes(true) - changes(false)
}

#[test]
fn isolation_finds_as_many_roots_as_sturm_counts() {
    let assert_isolates = |polynomial: UPoly| {
        let roots = RealRoot::all(&polynomial);
        assert_eq!(roots.len(), sturm_count(&polynomial), "{polynomial:?}");
        assert!(roots.windows(2).all(|pair| pair[0].high() <= pair[1].low()));
        for root in roots {
            let [low, high] = [root.low(), root.high()].map(|x| root.polynomial().sign_at(&x));
            assert!(low == high.reverse() && low.is_eq() == (root.low() == root.high()));
        }
    };
    assert_isolates(UPoly::new([-3, -1, -1, -1, 1].map(Int::from)));
    for (case, mut random) in cases("sturm", 30_000).enumerate() {
        let degree = if case % 1500 == 0 { random.within(101..=130) } else { random.within(1..=9) };
        let (size, stretch) = (1 << random.below(6), random.within(-2..=2) * random.within(0..=1));
        let drawn = (0..degree).map(|_| random.within(-size..=size)).collect::<Vec<i64>>();
        let polynomial = UPoly::new(drawn.into_iter().chain([random.within(1..=2)]).map(Int::from));
        assert_isolates(polynomial.stretched(stretch).square_free_part());
    }
}
