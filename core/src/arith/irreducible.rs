//! A quick proof of irreducibility, from the degrees of the factors modulo small primes.
//!
//! The degree of a true factor is a sum of some of those degrees, for every prime. FLINT looks at
//! three primes, and then lifts factors to the full length of the coefficients, mostly in vain.

use flint3_sys as flint;

use super::UPoly;

/// A generic polynomial needs about 6 primes, and 1 in 50 more than this.
const MOST_PRIMES: usize = 12;

/// Primes that divide the discriminant are of no use, and small ones often do.
const PRIMES_BELOW: u64 = 400;

impl UPoly {
    /// Whether it is seen to have no factor of a lower positive degree.
    pub(super) fn is_plainly_irreducible(&self) -> bool {
        let degree = self.degree();
        let primes = (3..PRIMES_BELOW).filter(|&p| (2..p).all(|divisor| p % divisor != 0));
        let mut is_possible = vec![true; degree + 1];
        primes.filter_map(|p| self.factor_degrees(p)).take(MOST_PRIMES).any(|degrees| {
            let mut is_sum = Vec::from_iter((0..=degree).map(|sum| sum == 0));
            for own in degrees {
                (own..=degree).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - own]);
            }
            is_possible.iter_mut().zip(is_sum).for_each(|(possible, sum)| *possible &= sum);
            !is_possible[1..degree].contains(&true)
        })
    }

    /// Of the irreducible factors modulo a prime, if it keeps the degree and no factor repeats.
    fn factor_degrees(&self, prime: u64) -> Option<Vec<usize>> {
        assert!(self.degree() > 0);
        let mut image = flint::nmod_poly_struct::default();
        let mut products = flint::nmod_poly_factor_struct::default();
        let mut degrees = vec![0; self.degree() + 1];
        // SAFETY: both values are initialised before use and cleared after. The image that is split
        // is monic, square-free and of positive degree. That gives `num` products, each with the
        // degree of its factors in the list, which has room for more than there can be.
        unsafe {
            flint::nmod_poly_init(&mut image, prime);
            flint::nmod_poly_factor_init(&mut products);
            flint::fmpz_poly_get_nmod_poly(&mut image, &self.raw);
            let is_lucky =
                image.length == self.raw.length && flint::nmod_poly_is_squarefree(&image) != 0;
            if is_lucky {
                flint::nmod_poly_make_monic(&raw mut image, &raw const image);
                flint::nmod_poly_factor_distinct_deg(&mut products, &image, &degrees.as_mut_ptr());
            }
            let each =
                degrees.iter().take(products.num as usize).enumerate().flat_map(|(i, &own)| {
                    let count = ((*products.p.add(i)).length - 1) / own;
                    std::iter::repeat_n(own as usize, count as usize)
                });
            let found = is_lucky.then(|| each.collect());
            flint::nmod_poly_factor_clear(&mut products);
            flint::nmod_poly_clear(&mut image);
            found
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{arith::Int, testing::cases};

    #[test]
    fn most_random_polynomials_are_seen_to_be_irreducible_and_no_product_is() {
        let (mut seen, mut all) = (0, 0);
        for mut random in cases("irreducible", 200) {
            let [a, b] = [(); 2].map(|()| {
                let degree = random.within(1..=30);
                UPoly::new((0..=degree).map(|_| Int::from(random.within(1..=1 << 30))))
            });
            assert!(!(&a * &b).is_plainly_irreducible(), "{a:?} {b:?}");
            (seen, all) = (seen + usize::from(a.is_plainly_irreducible()), all + 1);
        }
        assert!(10 * seen > 9 * all, "{seen} of {all}");
    }
}
