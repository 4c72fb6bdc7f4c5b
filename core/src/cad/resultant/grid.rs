//! The resultant modulo sixteen primes at once, from its values on a grid.

use super::Minor;
use crate::{
    arith::{
        MPoly, Prime,
        lanes::{EVERY_LANE, Field, Kernel, LANES, Lanes, Mask, Moduli, Simd},
    },
    random::Random,
};

/// Every coefficient up to the degrees, with the last variable running fastest.
pub(super) struct Dense {
    lengths: Vec<usize>,
    coefficients: Vec<Lanes>,
}

impl Dense {
    pub fn new(p: &MPoly, moduli: &Moduli) -> Self {
        let lengths: Vec<usize> = (0..p.variable_count()).map(|i| p.degree(i) + 1).collect();
        let mut coefficients = vec![Lanes::default(); lengths.iter().product()];
        for (exponents, c) in p.terms() {
            let index = exponents.iter().zip(&lengths).fold(0, |i, (&e, n)| i * n + e as usize);
            coefficients[index] = moduli.encode_int(c);
        }
        Self { lengths, coefficients }
    }

    /// Room for what remains after each number of leading variables is given a value.
    fn partial_values(&self) -> Vec<Vec<Lanes>> {
        let rest = (1..self.lengths.len())
            .map(|i| vec![Lanes::default(); self.lengths[i..].iter().product()]);
        [self.coefficients.clone()].into_iter().chain(rest).collect()
    }
}

/// Along each axis the points are consecutive, from a random start.
pub(super) struct Grid {
    axes: Vec<Vec<Lanes>>,
}

impl Grid {
    pub fn new(sizes: &[usize], moduli: &Moduli, random: &mut Random) -> Self {
        let axis = |&size: &usize| {
            let start = random.below(1 << 30) as u32;
            (start..).take(size).map(|x| moduli.encode([x; LANES])).collect()
        };
        Self { axes: sizes.iter().map(axis).collect() }
    }

    /// The dense minor for the last variable, modulo each prime at which no leading coefficient
    /// happened to vanish.
    pub fn resultant_images(
        &self,
        minor: Minor,
        a: &Dense,
        b: &Dense,
        moduli: &Moduli,
    ) -> Vec<(Prime, Vec<u32>)> {
        let (coefficients, lucky) = moduli.run(Resultant { grid: self, minor, a, b });
        moduli.split(&coefficients, lucky)
    }
}

struct Resultant<'a> {
    grid: &'a Grid,
    minor: Minor,
    a: &'a Dense,
    b: &'a Dense,
}

impl Kernel for Resultant<'_> {
    type Output = (Vec<Lanes>, Mask);

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Self::Output {
        let axes = &self.grid.axes;
        let (depth, count) = (axes.len(), axes.iter().map(Vec::len).product());
        let (mut a, mut b) = (self.a.partial_values(), self.b.partial_values());
        let (mut values, mut denominators) = (Vec::with_capacity(count), Vec::new());
        let (mut position, mut changed, mut lucky) = (vec![0; depth], Some(0), EVERY_LANE);
        while let Some(first) = changed {
            for axis in first..depth {
                substitute(field, &mut a[axis..], axes[axis][position[axis]]);
                substitute(field, &mut b[axis..], axes[axis][position[axis]]);
            }
            let (numerator, denominator) = euclid(field, self.minor, &mut a[depth], &mut b[depth]);
            lucky &= !denominator.zeros();
            values.push(numerator);
            denominators.push(denominator);
            changed = (0..depth).rfind(|&axis| position[axis] + 1 < axes[axis].len());
            if changed != Some(depth - 1) {
                divide_all(field, &mut values, &mut denominators);
            }
            if let Some(axis) = changed {
                position[axis] += 1;
                position[axis + 1..].fill(0);
            }
        }
        let mut stride = count;
        for points in axes {
            stride /= points.len();
            interpolate(field, &mut values, points, stride);
        }
        (values, lucky)
    }
}

/// Gives the first variable of `partial[0]` a value, by Horner's rule, into `partial[1]`.
#[inline(always)]
fn substitute<S: Simd>(field: &Field<S>, partial: &mut [Vec<Lanes>], x: Lanes) {
    let [source, target, ..] = partial else { unreachable!("a variable remains") };
    target.fill(Lanes::default());
    for row in source.chunks_exact(target.len()).rev() {
        for (sum, &c) in target.iter_mut().zip(row) {
            *sum = field.add(field.mul(*sum, x), c);
        }
    }
}

/// The minor as a fraction, by pseudo-remainders. Degrees are the highest over the lanes; in a lane
/// where a divisor has a lower one the denominator is zero.
#[inline(always)]
fn euclid<'a, S: Simd>(
    field: &Field<S>,
    Minor { index, power }: Minor,
    mut a: &'a mut [Lanes],
    mut b: &'a mut [Lanes],
) -> (Lanes, Lanes) {
    // A step that multiplies the dividend by c multiplies the minor by c^(degree of divisor - index).
    // `scale` is the product of every c so far, and enters once for each degree that is lost.
    let (mut numerator, mut denominator, mut scale) = (field.one(), field.one(), field.one());
    while b.len() > index + 1 {
        let (m, n, lead) = (a.len() - 1, b.len() - 1, b[b.len() - 1]);
        scale = field.mul(scale, pseudo_divide(field, a, b));
        let degree = a[..n.min(m + 1)].iter().rposition(|&c| c != Lanes::default());
        let degree = degree.unwrap_or(0).max(index);
        numerator = field.mul(numerator, field.pow(lead, (m - degree) as u32));
        denominator = field.mul(denominator, field.pow(scale, (n - degree) as u32));
        if (m - index) * (n - index) % 2 == 1 {
            numerator = field.neg(numerator);
        }
        (a, b) = (b, &mut a[..=degree]);
    }
    let last = field.mul(b[power], field.pow(b[index], (a.len() - index - 2) as u32));
    (field.mul(numerator, last), denominator)
}

/// Leaves the remainder of `c * a` by `b` in the low entries of `a`, and returns the power `c` of
/// the leading coefficient of `b`.
#[inline(always)]
fn pseudo_divide<S: Simd>(field: &Field<S>, a: &mut [Lanes], b: &[Lanes]) -> Lanes {
    let (m, n, lead) = (a.len() - 1, b.len() - 1, b[b.len() - 1]);
    if m == n + 1 {
        // The usual case: both terms of the quotient at once take half the reductions.
        let (square, top) = (field.mul(lead, lead), field.neg(a[m]));
        let (linear, constant) =
            (field.mul(lead, top), field.neg(field.mul_pair(lead, a[n], top, b[n - 1])));
        let mut lower = Lanes::default();
        for (entry, &c) in a[..n].iter_mut().zip(b) {
            let sum =
                field.accumulate(field.product_pair(*entry, square, c, constant), lower, linear);
            (*entry, lower) = (field.reduce(sum), c);
        }
        return square;
    }
    let mut scale = field.one();
    for top in (n..=m).rev() {
        let (factor, shift) = (field.neg(a[top]), top - n);
        for low in &mut a[..shift] {
            *low = field.mul(*low, lead);
        }
        for (high, &c) in a[shift..top].iter_mut().zip(b) {
            *high = field.mul_pair(*high, lead, c, factor);
        }
        scale = field.mul(scale, lead);
    }
    scale
}

/// Divides the last values by the denominators, which it empties, with a single inversion.
#[inline(always)]
fn divide_all<S: Simd>(field: &Field<S>, values: &mut [Lanes], denominators: &mut Vec<Lanes>) {
    let start = values.len() - denominators.len();
    let mut product = field.one();
    for (value, &denominator) in values[start..].iter_mut().zip(denominators.iter()) {
        *value = field.mul(*value, product);
        product = field.mul(product, denominator);
    }
    let mut inverse = field.invert(product);
    for (value, denominator) in values[start..].iter_mut().zip(denominators.drain(..)).rev() {
        *value = field.mul(*value, inverse);
        inverse = field.mul(inverse, denominator);
    }
}

/// Turns values at consecutive points into coefficients, along the axis with this stride.
#[inline(always)]
fn interpolate<S: Simd>(field: &Field<S>, values: &mut [Lanes], points: &[Lanes], stride: usize) {
    let size = points.len();
    let (mut inverse_factorials, mut factorials) =
        (vec![field.one(); size], vec![field.one(); size]);
    for i in 1..size {
        factorials[i] = field.mul(factorials[i - 1], field.sub(points[i], points[0]));
    }
    divide_all(field, &mut inverse_factorials, &mut factorials);
    let mut line = vec![Lanes::default(); size];
    for block in values.chunks_exact_mut(size * stride) {
        for offset in 0..stride {
            for (i, entry) in line.iter_mut().enumerate() {
                *entry = block[i * stride + offset];
            }
            // Newton's form comes from repeated differences, and is then multiplied out.
            for order in 1..size {
                for i in (order..size).rev() {
                    line[i] = field.sub(line[i], line[i - 1]);
                }
                line[order - 1] = field.mul(line[order - 1], inverse_factorials[order - 1]);
            }
            line[size - 1] = field.mul(line[size - 1], inverse_factorials[size - 1]);
            for (first, &x) in points.iter().enumerate().rev() {
                for i in first..size - 1 {
                    line[i] = field.sub(line[i], field.mul(x, line[i + 1]));
                }
            }
            for (i, &entry) in line.iter().enumerate() {
                block[i * stride + offset] = entry;
            }
        }
    }
}
