//! Sixteen residues at once, each modulo its own prime, in Montgomery form.
//!
//! A computation implements [`Kernel`] once, against [`Field`]. [`Moduli::run`] compiles it for
//! each instruction set and picks the best that the processor has.

mod dense;
mod portable;
mod taylor;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::array;

pub(crate) use dense::{DenseMatrix, Pattern};

use super::{Int, Prime};

pub(crate) const LANES: usize = 16;

/// Lane `i` holds `x * 2^32 mod p_i`, in `0..p_i`.
#[repr(C, align(64))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lanes([u32; LANES]);

/// A sum of products before reduction: the eight even lanes, then the eight odd ones.
#[repr(C, align(64))]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wide([u64; LANES]);

/// One bit for each lane.
pub(crate) type Mask = u16;

pub(crate) const EVERY_LANE: Mask = Mask::MAX;

impl Lanes {
    /// These residues over 2^32, which serves where only ratios matter.
    pub fn proportional_to(residues: [u32; LANES]) -> Self {
        Self(residues)
    }

    /// The lanes that hold zero.
    #[inline(always)]
    pub fn zeros(self) -> Mask {
        let mut mask = 0;
        for lane in 0..LANES {
            mask |= Mask::from(self.0[lane] == 0) << lane;
        }
        mask
    }
}

/// The operations that an instruction set supplies. A value proves that the processor has it.
pub(crate) trait Simd: Copy {
    /// The wrapping sum of each 32-bit lane.
    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    fn min(self, a: Lanes, b: Lanes) -> Lanes;
    fn product(self, a: Lanes, b: Lanes) -> Wide;
    /// The signed product of each lane with one number.
    fn scaled(self, a: Lanes, factor: i32) -> Wide;
    /// It wraps.
    fn add_wide(self, a: Wide, b: Wide) -> Wide;
    /// The upper 32 bits of each lane.
    fn high(self, a: Wide) -> Wide;
    /// `a - b * 2^32`, wrapping.
    fn sub_shifted(self, a: Wide, b: Wide) -> Wide;
    /// Subtracts `p * 2^32` from the lanes that reach it.
    fn fold(self, a: Wide, p: Lanes) -> Wide;
    /// `(a - m * p) / 2^32`, wrapping, where `m = a * inverse mod 2^32`.
    fn montgomery(self, a: Wide, p: Lanes, inverse: Lanes) -> Lanes;
}

/// A computation on lanes. Mark `run`, and all that it calls, `#[inline(always)]`, and use no
/// closures around field operations: only inlined code is compiled for the instruction set.
pub(crate) trait Kernel {
    type Output;

    fn run<S: Simd>(self, field: &Field<S>) -> Self::Output;
}

/// The same for a computation on plain words, with no primes.
trait WordKernel {
    fn run<S: Simd>(self, simd: S);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl InstructionSet {
    /// From the slowest to the fastest.
    fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = [x86::Avx2::detect().map(Self::Avx2), x86::Avx512::detect().map(Self::Avx512)];
        #[cfg(not(target_arch = "x86_64"))]
        let vector: [Option<Self>; 0] = [];
        [Self::Portable].into_iter().chain(vector.into_iter().flatten())
    }

    fn best() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    fn run(self, kernel: impl WordKernel) {
        match self {
            Self::Portable => kernel.run(portable::Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.run_on_words(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.run_on_words(kernel),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "AVX-512",
        }
    }
}

/// The one that kernels run on.
pub(super) fn instruction_set() -> &'static str {
    InstructionSet::best().name()
}

/// A prime for each lane.
#[derive(Clone, Debug)]
pub(crate) struct Moduli {
    primes: [Prime; LANES],
    p: Lanes,
    /// Of `p`, modulo 2^32.
    inverse: Lanes,
    one: Lanes,
    /// 2^64 modulo `p`.
    square: Lanes,
    instructions: InstructionSet,
}

impl Moduli {
    pub fn new(primes: [Prime; LANES]) -> Self {
        // Each Newton step doubles the correct low bits, and p is its own inverse modulo 8.
        let invert =
            |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        let one = primes.map(|prime| prime.reduce(1 << 32));
        Self {
            primes,
            p: Lanes(primes.map(Prime::get)),
            inverse: Lanes(primes.map(|prime| invert(prime.get()))),
            one: Lanes(one),
            square: Lanes(array::from_fn(|i| primes[i].mul(one[i], one[i]))),
            instructions: InstructionSet::best(),
        }
    }

    pub fn all(prime: Prime) -> Self {
        Self::new([prime; LANES])
    }

    /// The same primes on each instruction set of this processor, the portable one first.
    #[cfg(any(test, feature = "benchmark"))]
    pub fn on_each_instruction_set(&self) -> impl Iterator<Item = Self> {
        InstructionSet::available().map(|instructions| Self { instructions, ..self.clone() })
    }

    #[cfg(feature = "benchmark")]
    pub fn instruction_set(&self) -> &'static str {
        self.instructions.name()
    }

    pub fn primes(&self) -> &[Prime; LANES] {
        &self.primes
    }

    /// Takes any 31-bit numbers.
    pub fn encode(&self, residues: [u32; LANES]) -> Lanes {
        self.field(portable::Portable).mul(Lanes(residues), self.square)
    }

    pub fn encode_int(&self, value: &Int) -> Lanes {
        self.encode(self.primes.map(|prime| value.residue(prime)))
    }

    pub fn decode(&self, lanes: Lanes) -> [u32; LANES] {
        self.field(portable::Portable).mul(lanes, Lanes([1; LANES])).0
    }

    /// The prime and the residues of each of the chosen lanes.
    pub fn split(&self, values: &[Lanes], chosen: Mask) -> Vec<(Prime, Vec<u32>)> {
        let decoded = self.run(Decode(values));
        let image = |lane: usize| (self.primes[lane], decoded.iter().map(|c| c.0[lane]).collect());
        (0..LANES).filter(|lane| chosen >> lane & 1 == 1).map(image).collect()
    }

    pub fn run<K: Kernel>(&self, kernel: K) -> K::Output {
        match self.instructions {
            InstructionSet::Portable => kernel.run(&self.field(portable::Portable)),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(simd) => simd.run(self, kernel),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(simd) => simd.run(self, kernel),
        }
    }

    #[inline(always)]
    fn field<S: Simd>(&self, simd: S) -> Field<S> {
        Field { simd, p: self.p, inverse: self.inverse, one: self.one, square: self.square }
    }
}

struct Decode<'a>(&'a [Lanes]);

impl Kernel for Decode<'_> {
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Vec<Lanes> {
        let mut plain = self.0.to_vec();
        for value in &mut plain {
            *value = field.mul(*value, Lanes([1; LANES]));
        }
        plain
    }
}

/// Arithmetic on lanes, on one instruction set.
pub(crate) struct Field<S> {
    simd: S,
    p: Lanes,
    inverse: Lanes,
    one: Lanes,
    square: Lanes,
}

impl<S: Simd> Field<S> {
    #[inline(always)]
    pub fn one(&self) -> Lanes {
        self.one
    }

    #[inline(always)]
    pub fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        let sum = self.simd.add(a, b);
        self.simd.min(sum, self.simd.sub(sum, self.p))
    }

    #[inline(always)]
    pub fn sub(&self, a: Lanes, b: Lanes) -> Lanes {
        self.lift_negatives(self.simd.sub(a, b))
    }

    #[inline(always)]
    pub fn neg(&self, a: Lanes) -> Lanes {
        self.sub(Lanes::default(), a)
    }

    #[inline(always)]
    pub fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        self.reduce(self.simd.product(a, b))
    }

    /// `a * b + c * d`, which is below `p * 2^32`.
    #[inline(always)]
    pub fn product_pair(&self, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Wide {
        self.simd.add_wide(self.simd.product(a, b), self.simd.product(c, d))
    }

    #[inline(always)]
    pub fn mul_pair(&self, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes {
        self.reduce(self.product_pair(a, b, c, d))
    }

    /// `sum + a * b`, kept below `p * 2^32`.
    #[inline(always)]
    pub fn accumulate(&self, sum: Wide, a: Lanes, b: Lanes) -> Wide {
        self.simd.fold(self.simd.add_wide(sum, self.simd.product(a, b)), self.p)
    }

    /// `sum + a * b + c * d`, likewise.
    #[inline(always)]
    pub fn accumulate_pair(&self, sum: Wide, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Wide {
        self.simd.fold(self.simd.add_wide(sum, self.product_pair(a, b, c, d)), self.p)
    }

    /// `sum` and the products of the factors with entry `i` of their rows, likewise.
    #[inline(always)]
    pub fn accumulate_rows<const N: usize>(
        &self,
        mut sum: Wide,
        factors: &[Lanes; N],
        rows: &[&[Lanes]; N],
        i: usize,
    ) -> Wide {
        for pair in 0..N / 2 {
            let (a, b) = (2 * pair, 2 * pair + 1);
            sum = self.accumulate_pair(sum, factors[a], rows[a][i], factors[b], rows[b][i]);
        }
        if N % 2 == 1 { self.accumulate(sum, factors[N - 1], rows[N - 1][i]) } else { sum }
    }

    /// The sum of the products of `a`, from its start, with `b`, from its end.
    #[inline(always)]
    pub fn convolution(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let length = a.len().min(b.len());
        let ((pairs, odd), (other, reversed)) =
            (a[..length].as_chunks::<2>(), b[b.len() - length..].as_rchunks::<2>());
        let mut sum = Wide::default();
        for (x, y) in pairs.iter().zip(reversed.iter().rev()) {
            sum = self.accumulate_pair(sum, x[0], y[1], x[1], y[0]);
        }
        for (&x, &y) in odd.iter().zip(other) {
            sum = self.accumulate(sum, x, y);
        }
        self.reduce(sum)
    }

    #[inline(always)]
    pub fn reduce(&self, sum: Wide) -> Lanes {
        self.lift_negatives(self.simd.montgomery(sum, self.p, self.inverse))
    }

    #[inline(always)]
    pub fn pow(&self, base: Lanes, exponent: u32) -> Lanes {
        let Some(highest) = exponent.checked_ilog2() else { return self.one };
        let mut power = base;
        for bit in (0..highest).rev() {
            power = self.mul(power, power);
            if exponent >> bit & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }

    /// By Fermat's theorem. Zero goes to zero.
    #[inline(always)]
    pub fn invert(&self, a: Lanes) -> Lanes {
        self.pow_each(a, self.simd.sub(self.p, Lanes([2; LANES])))
    }

    /// A square root of `a` or of `-a`, whichever is a square.
    #[inline(always)]
    pub fn sqrt(&self, a: Lanes) -> Lanes {
        self.pow_each(a, Lanes(self.p.0.map(|p| p / 4 + 1)))
    }

    /// With a plain 31-bit exponent for each lane.
    #[inline(always)]
    fn pow_each(&self, mut base: Lanes, exponents: Lanes) -> Lanes {
        let mut power = self.one;
        for bit in 0..31 {
            let mut factor = self.one;
            for lane in 0..LANES {
                let chosen = (exponents.0[lane] >> bit & 1).wrapping_neg();
                factor.0[lane] = base.0[lane] & chosen | factor.0[lane] & !chosen;
            }
            power = self.mul(power, factor);
            base = self.mul(base, base);
        }
        power
    }

    /// From `-p..p`, wrapped, to `0..p`.
    #[inline(always)]
    fn lift_negatives(&self, a: Lanes) -> Lanes {
        self.simd.min(a, self.simd.add(a, self.p))
    }
}
