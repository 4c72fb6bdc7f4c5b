use std::{array, collections::BTreeMap};

use super::*;
use crate::{
    arith::lanes::{EVERY_LANE, LANES, Lanes, Moduli},
    effort::{self, Shortage},
    random::Random,
    testing::{cases, polynomial, random_polynomial},
};

/// Keys are the degree and then the negated exponents from the last, so they sort as monomials do.
type Plain = BTreeMap<Vec<i64>, u32>;

fn key(exponents: &[u32]) -> Vec<i64> {
    let degree = exponents.iter().map(|&e| i64::from(e)).sum();
    [degree].into_iter().chain(exponents.iter().rev().map(|&e| -i64::from(e))).collect()
}

fn plain(ModularTerms(terms): &ModularTerms) -> Plain {
    terms.iter().filter(|(_, c)| *c != 0).map(|(e, c)| (key(e), *c)).collect()
}

fn lead(p: &Plain) -> &Vec<i64> {
    p.last_key_value().unwrap().0
}

fn divides(a: &[i64], b: &[i64]) -> bool {
    a[1..].iter().zip(&b[1..]).all(|(x, y)| x >= y)
}

/// Adds the multiple of `g` whose leading term is `c * monomial`.
fn add_multiple(sum: &mut Plain, g: &Plain, monomial: &[i64], c: u32, p: Prime) {
    let factor = p.mul(c, p.inverse(g[lead(g)]));
    for (term, &value) in g {
        let product: Vec<i64> =
            (0..term.len()).map(|i| term[i] + monomial[i] - lead(g)[i]).collect();
        let entry = sum.entry(product).or_insert(0);
        *entry = p.add(*entry, p.mul(factor, value));
    }
    sum.retain(|_, value| *value != 0);
}

fn remainder(mut f: Plain, basis: &[Plain], p: Prime) -> Plain {
    loop {
        let reducible = f
            .iter()
            .rev()
            .find_map(|(m, &c)| Some((m.clone(), c, basis.iter().find(|g| divides(lead(g), m))?)));
        let Some((monomial, c, g)) = reducible else { return f };
        add_multiple(&mut f, g, &monomial, p.neg(c), p);
    }
}

/// The reduced basis, from every pair and no criterion.
fn buchberger(generators: &[ModularTerms], p: Prime) -> Vec<Plain> {
    let mut basis: Vec<Plain> = generators.iter().map(plain).filter(|g| !g.is_empty()).collect();
    let lcm = |a: &Plain, b: &Plain| {
        let exponents: Vec<i64> =
            lead(a)[1..].iter().zip(&lead(b)[1..]).map(|(x, y)| *x.min(y)).collect();
        [vec![-exponents.iter().sum::<i64>()], exponents].concat()
    };
    let pairs_of = |basis: &[Plain], j: usize| {
        (0..j).map(|i| (lcm(&basis[i], &basis[j]), i, j)).collect::<Vec<_>>()
    };
    let mut pairs: std::collections::BTreeSet<_> =
        (0..basis.len()).flat_map(|j| pairs_of(&basis, j)).collect();
    while let Some((monomial, i, j)) = pairs.pop_first() {
        let mut s = Plain::new();
        add_multiple(&mut s, &basis[i], &monomial, 1, p);
        add_multiple(&mut s, &basis[j], &monomial, p.neg(1), p);
        let rest = remainder(s, &basis, p);
        if !rest.is_empty() {
            basis.push(rest);
            pairs.extend(pairs_of(&basis, basis.len() - 1));
        }
    }
    let mut leads: Vec<&Vec<i64>> = basis.iter().map(lead).collect();
    leads.sort();
    leads.dedup();
    let minimal =
        leads.iter().filter(|m| !leads.iter().any(|other| other != *m && divides(other, m)));
    let reduced = |m: &&Vec<i64>| {
        let mut g = remainder(Plain::from([((*m).clone(), p.neg(1))]), &basis, p);
        g.insert((*m).clone(), 1);
        g
    };
    minimal.map(reduced).collect()
}

fn reduced_basis(quotient: &mut Quotient, p: Prime) -> Vec<Plain> {
    let leads: Vec<_> = quotient.basis.iter().map(|g| g.lead).collect();
    let reduced = |lead| {
        let row = quotient.normal_form(lead);
        let tail = quotient
            .terms(row)
            .into_iter()
            .map(|(m, slot)| (m, p.neg(quotient.values(&[slot])[0])));
        tail.chain([(lead, 1)]).map(|(m, c)| (key(quotient.table.exponents(m)), c)).collect()
    };
    let mut basis: Vec<Plain> = leads.into_iter().map(reduced).collect();
    basis.sort_by(|a, b| lead(a).cmp(lead(b)));
    basis
}

#[test]
fn f4_finds_the_same_reduced_basis_as_buchberger() {
    for mut random in cases("f4", 200) {
        let (prime, variables) = (Prime::random(&mut random), random.within(1..=4) as usize);
        let count = random.within(1..=variables as i64 + 1);
        let draw = |_| {
            let (degree, terms) = (
                random.within(2..=if variables < 4 { 3 } else { 2 }) as u32,
                random.within(2..=5) as usize,
            );
            ModularTerms::new(&random_polynomial(&mut random, variables, degree, terms, 2), prime)
        };
        let generators: Vec<ModularTerms> = (0..count).map(draw).collect();
        let mut quotient = Quotient::new(prime, variables, &generators);
        assert_eq!(
            reduced_basis(&mut quotient, prime),
            buchberger(&generators, prime),
            "{generators:?}"
        );
    }
}

/// The minimal polynomial of the last polynomial modulo the others.
fn record(polynomials: &[ModularTerms], prime: Prime, unknowns: usize) -> (Vec<u32>, Trace) {
    let (last, generators) = polynomials.split_last().unwrap();
    let mut quotient = Quotient::new(prime, unknowns, generators);
    let (mut element, one) = (quotient.element(last), quotient.one());
    let powers = quotient.powers(&mut element, one);
    (quotient.values(powers.minimal_polynomial()), quotient.trace(powers.minimal_polynomial()))
}

#[test]
fn a_replay_equals_a_fresh_computation_in_every_lane_and_instruction_set() {
    for mut random in cases("replay", 12) {
        let power =
            |i: usize| MPoly::variable(5, i) * &MPoly::variable(5, i) * &MPoly::variable(5, i);
        let polynomials: Vec<MPoly> =
            (0..4).map(|i| power(i % 3) + &random_polynomial(&mut random, 5, 2, 6, 40)).collect();
        let family = Family::new(&polynomials, 3);
        let primes: [Prime; LANES] = array::from_fn(|_| Prime::random(&mut random));
        let points = [(); 2].map(|()| primes.map(|p| p.random_unit(&mut random)));
        let fresh: [(Vec<u32>, Trace); LANES] = array::from_fn(|lane| {
            let moduli = Moduli::all(primes[lane]);
            record(&family.modulo(&moduli).at(&points.map(|y| y[lane])), primes[lane], 3)
        });
        for moduli in Moduli::new(primes).on_each_instruction_set() {
            let inputs = family.modulo(&moduli).inputs(&points.map(|y| moduli.encode(y)));
            let (outputs, lucky) = Replayer::new(&fresh[0].1).run(&moduli, &inputs);
            assert_eq!(lucky, EVERY_LANE);
            for (lane, (expected, _)) in fresh.iter().enumerate() {
                assert_eq!(
                    &outputs.iter().map(|&c| moduli.decode(c)[lane]).collect::<Vec<_>>(),
                    expected
                );
            }
        }
    }
}

#[test]
fn a_vanishing_pivot_spoils_only_its_own_lane_and_run() {
    let names = ["x", "a"];
    let family =
        Family::new(&[polynomial("(a - 5)*x^2 + x - 1", &names), polynomial("x + 1", &names)], 1);
    let prime = Prime::random(&mut Random::new(0, "pivot"));
    let moduli = Moduli::all(prime);
    let specialiser = family.modulo(&moduli);
    let (expected, trace) = record(&specialiser.at(&[77]), prime, 1);
    let mut replayer = Replayer::new(&trace);
    let mut run = |point: [u32; LANES]| -> (Vec<Lanes>, _) {
        replayer.run(&moduli, &specialiser.inputs(&[moduli.encode(point)]))
    };
    assert_eq!(run(array::from_fn(|lane| if lane == 3 { 5 } else { 77 })).1, EVERY_LANE ^ 1 << 3);
    let (outputs, lucky) = run([77; LANES]);
    assert_eq!(lucky, EVERY_LANE);
    assert_eq!(outputs.iter().map(|&c| moduli.decode(c)[3]).collect::<Vec<_>>(), expected);
}

#[test]
fn counting_a_trillion_solutions_runs_out_of_effort() {
    let prime = Prime::random(&mut Random::new(0, "count"));
    let power = |i: usize| ModularTerms::new(&MPoly::variable(4, i).pow(1000), prime);
    let count = || Quotient::new(prime, 4, &[0, 1, 2, 3].map(power)).dimension();
    assert_eq!(effort::alone(|| effort::within(effort::MILLISECOND, count)), Err(Shortage::Effort));
}
