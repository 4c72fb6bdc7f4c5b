//! Points of sentences that become linear when some variables take one of a few simple values
//! (Borralleras, Lucas, Oliveras, Rodríguez-Carbonell and Rubio, "SAT modulo linear arithmetic for
//! solving polynomial constraints", 2012). The multipliers of Farkas's lemma are often 0 or 1.

use batsat::Lit;
use rustc_hash::FxHashSet;

use super::{
    Verdict,
    fraction::Fraction,
    interval::Interval,
    relaxation::{Product, Relaxation},
    sentence::Sentence,
};
use crate::{
    problem::{Relation, Var},
    random::Random,
};

/// The values that a variable may take so far.
struct Domain {
    variable: Var,
    products: Vec<Product>,
    /// The values that are still to come, last first.
    waiting: Vec<Fraction>,
    cases: Vec<Lit>,
    /// Implies one of the cases.
    assumption: Lit,
}

/// Splits on variables with bounds, or else on those in many products. The domains that a
/// refutation relies on grow, until they have no simple values left.
pub(super) fn decide(sentence: &Sentence, bounded: bool, random: &mut Random) -> Option<Verdict> {
    let (ranges, counts) = (sentence.ranges(), sentence.products_of_each());
    let mut named = vec![Vec::new(); sentence.variables];
    for atom in sentence.atoms.iter().filter(|atom| atom.relation == Relation::Eq) {
        atom.as_bound().into_iter().for_each(|(variable, value)| named[variable].push(value));
    }
    let cover = sentence.cover(|&v| {
        let ends = if bounded { ranges[v].ends().count() } else { 0 };
        (ranges[v].as_point().is_some(), ends, counts[v], random.word())
    });
    let mut relaxation = Relaxation::new(sentence, Some(&cover));
    let mut products = vec![Vec::new(); sentence.variables];
    relaxation.products.iter().for_each(|product| products[product.left].push(*product));
    let mut domains = Vec::new();
    for (variable, products) in products.into_iter().enumerate().filter(|(_, p)| !p.is_empty()) {
        let waiting = values(&ranges[variable], &named[variable]);
        let assumption = relaxation.fresh();
        let mut domain = Domain { variable, products, waiting, cases: Vec::new(), assumption };
        domain.grow(&mut relaxation, if ranges[variable].ends().count() == 0 { 3 } else { 2 });
        domains.push(domain);
    }
    loop {
        match relaxation.solve(&Vec::from_iter(domains.iter().map(|domain| domain.assumption))) {
            Ok(found) => return Some(Verdict::Rational(found.values[..sentence.variables].into())),
            Err(blamed) if blamed.is_empty() => return Some(Verdict::False),
            Err(blamed) => {
                let (blamed, mut has_grown) = (FxHashSet::from_iter(blamed), false);
                for domain in &mut domains {
                    if blamed.contains(&domain.assumption) && !domain.waiting.is_empty() {
                        domain.grow(&mut relaxation, 1);
                        has_grown = true;
                    }
                }
                if !has_grown {
                    return None;
                }
            }
        }
    }
}

/// Simple values in a range, the most promising last.
fn values(range: &Interval, named: &[Fraction]) -> Vec<Fraction> {
    let sizes = [(1, 1), (2, 1), (1, 2), (3, 1), (4, 1), (1, 4), (3, 2), (5, 1), (1, 3), (8, 1)];
    let sizes = sizes.into_iter().chain([(10, 1), (1, 10), (16, 1), (100, 1), (1, 100)]);
    let steps = sizes.flat_map(|(n, d)| [n, -n].map(|n| &Fraction::from(n) / &Fraction::from(d)));
    let centre = range.simplest().unwrap_or_default();
    let around = steps.map(|step| &centre + &step);
    let all = named.iter().cloned().chain([centre.clone()]).chain(range.ends().cloned());
    let mut seen = FxHashSet::default();
    let mut values: Vec<Fraction> =
        all.chain(around).filter(|x| range.contains(x) && seen.insert(x.clone())).collect();
    values.reverse();
    values
}

impl Domain {
    fn grow(&mut self, relaxation: &mut Relaxation, count: usize) {
        for value in self.waiting.split_off(self.waiting.len().saturating_sub(count)) {
            let case = relaxation.bound(self.variable, Relation::Eq, &value);
            for product in &self.products {
                let terms = vec![(product.value, Fraction::ONE), (product.right, -&value)];
                let linear = relaxation.compare(terms, Relation::Eq, Fraction::ZERO);
                relaxation.add(vec![!case, linear]);
            }
            self.cases.push(case);
        }
        relaxation.add(vec![!self.assumption]);
        self.assumption = relaxation.fresh();
        relaxation.add([&[!self.assumption], &self.cases[..]].concat());
    }
}
