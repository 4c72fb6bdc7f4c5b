//! A rational point in each bounded component between hypersurfaces.
//!
//! A product of powers of the polynomials vanishes on the edge of such a component, so its size has
//! a maximum within. For generic exponents its critical points off the hypersurfaces are finitely
//! many. Their number is singly exponential in the dimension, and small for singular hypersurfaces.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{Int, MPoly, Rat},
    cad::open::{Arrangement, Axis, Sample, simplest_square_root},
    methods::vqe::{fence::Fence, polynomials::centred},
    problem::{Formula, Var},
    random::Random,
    task::Work,
    zerodim::{self, Parametrisation},
};

#[derive(Serialize, Deserialize)]
pub(super) struct Components {
    pub walls: Arrangement,
    /// A bounded union of components between the walls.
    pub region: Formula,
    pub parameters: Vec<Var>,
    /// Polynomials that must not vanish at a sample.
    pub avoided: Vec<MPoly>,
}

impl Work for Components {
    const KIND: &str = "vqe.components";
    /// Those in the region. `None` if no exponents made the critical points finite.
    type Output = Option<Vec<Sample>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let (axes, d) = (&self.walls.axes, self.walls.axes.len());
        let squares = (0..d).filter(|&i| axes[i].is_squared()).map(|i| MPoly::variable(d, i));
        let walls = self.walls.with(&Vec::from_iter(squares)).polynomials;
        let mut attempts =
            [3, 16, 1 << 12].into_iter().map(|size| critical(&walls, d, size, random));
        let Some(points) = attempts.find_map(Result::transpose).transpose()? else {
            return Ok(None);
        };
        let region = Fence::new(&self.region, &self.parameters, axes);
        let mut samples = Vec::new();
        for mut root in points.real_roots() {
            let (centre, radius) = (1..)
                .map(|step: u64| 3 * step * step)
                .map(|bits| {
                    let radius = Rat::dyadic(&Int::from(1), -(bits as i64));
                    (points.approximate(d, &mut root, bits), radius)
                })
                .find(|(centre, radius)| walls.iter().all(|p| is_clear(p, centre, radius)))
                .expect("no wall vanishes at a critical point");
            if (0..d).all(|i| !axes[i].is_squared() || centre[i].sign().is_gt()) {
                samples.extend(mirrored(self.sample(&centre, &radius, random), axes));
            }
        }
        samples.retain(|sample| region.contains(sample));
        Ok(Some(samples))
    }
}

impl Components {
    /// True coordinates of a point in the box.
    fn sample(&self, centre: &[Rat], radius: &Rat, random: &mut Random) -> Sample {
        let axes = &self.walls.axes;
        for parts in (1..).map(|attempt| 4_i64 * attempt) {
            let coordinate = |(x, axis): (&Rat, &Axis)| {
                let (step, part) = (radius / &Rat::from(parts), random.within(-parts..=parts - 1));
                let [low, high] = [part, part + 1].map(|k| x + &(&step * &Rat::from(k)));
                match axis.is_squared() {
                    true => simplest_square_root(&low, &high),
                    false => Rat::simplest_between(&low, &high),
                }
            };
            let sample = Vec::from_iter(centre.iter().zip(axes).map(coordinate));
            let values = Arrangement::variables_at(axes, &sample);
            if self.avoided.iter().all(|p| p.sign_at(&values).is_ne()) {
                return sample;
            }
        }
        unreachable!("no polynomial vanishes on a whole box")
    }
}

/// Where the sum of `m_i * gradient(p_i)` vanishes, and each `m_i * p_i` is its random exponent.
fn critical(
    walls: &[MPoly],
    d: usize,
    size: i64,
    random: &mut Random,
) -> Result<Option<Parametrisation>, Error> {
    let all = d + walls.len();
    let (mut system, mut sums) = (Vec::new(), vec![MPoly::constant(all, 0); d]);
    for (i, wall) in walls.iter().enumerate() {
        let (wall, multiplier) = (wall.resized(all), MPoly::variable(all, d + i));
        system.push(&wall * &multiplier - &MPoly::constant(all, random.within(1..=size)));
        for (j, sum) in sums.iter_mut().enumerate() {
            *sum = wall.derivative(j) * &multiplier + sum;
        }
    }
    let coordinates = Vec::from_iter((0..d).map(|i| MPoly::variable(all, i)));
    zerodim::parametrise(all, &[system, sums].concat(), &coordinates, random)
}

/// Whether the constant term at the centre outweighs all the others throughout the box.
fn is_clear(p: &MPoly, centre: &[Rat], radius: &Rat) -> bool {
    let margin = centred(p, centre).terms().fold(Rat::default(), |sum, (exponents, c)| {
        let degree: u32 = exponents.iter().sum();
        let size =
            Rat::new(c.abs() * &radius.numerator().pow(degree), radius.denominator().pow(degree));
        if degree == 0 { sum + &size } else { sum - &size }
    });
    margin.sign().is_gt()
}

/// A sample and its images across the even axes.
fn mirrored(sample: Sample, axes: &[Axis]) -> Vec<Sample> {
    (0..axes.len()).filter(|&i| axes[i] == Axis::Even).fold(vec![sample], |samples, i| {
        let mut images = samples.clone();
        images.iter_mut().for_each(|image| image[i] = -&image[i]);
        [samples, images].concat()
    })
}
