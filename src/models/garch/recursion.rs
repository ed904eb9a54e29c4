//! The GARCH recursion and the sums of its Gaussian deviance, over the stretches of a series.
//!
//! Two constants pick a version of each loop at compile time. `PLAIN` is for a form with neither μ nor γ, whose
//! steps hold the squares of the returns. `PRODUCTS` says which outer products are summed beside the gradient.

use pulp::Simd;

use super::process::{GAMMA, Garch, MU, PARAMETERS};
use super::stretches::Stretches;
use crate::numeric::lanes::{Lanes, LogSum};
use crate::numeric::register::Register;

/// As `PRODUCTS`, sums none.
pub const NO_PRODUCTS: u8 = 0;
/// As `PRODUCTS`, sums the Fisher information.
pub const INFORMATION: u8 = 1;
/// As `PRODUCTS`, sums those of the periods' gradients.
pub const SCORE_PRODUCTS: u8 = 2;

/// The product of so many variances in a row stays inside the range of a float.
const STEPS_PER_PRODUCT: usize = 40;

/// Where the stretches stand, and their sums so far: in [`Lanes`], or during a run in a [`Register`].
pub struct Sums<T> {
    pub variance: T,
    /// The variance's derivatives by the parameters.
    pub slopes: [T; PARAMETERS],
    /// Of ε²/h.
    pub squared_shocks: T,
    /// Of the deviance's derivatives by h.
    pub by_variances: T,
    pub gradient: [T; PARAMETERS],
    /// The lower triangle.
    pub products: [[T; PARAMETERS]; PARAMETERS],
}

impl<T: Copy> Sums<T> {
    #[inline(always)]
    pub fn starting_at(variance: T, zero: T) -> Self {
        let zeros = [zero; PARAMETERS];
        Self {
            variance,
            slopes: zeros,
            squared_shocks: zero,
            by_variances: zero,
            gradient: zeros,
            products: [zeros; PARAMETERS],
        }
    }
}

/// A period's residual.
struct News<S: Simd> {
    residual: Register<S>,
    square: Register<S>,
    /// The residual if it is negative, and otherwise zero.
    fall: Register<S>,
}

/// The parameters, in every lane.
pub struct Recursion<S: Simd, const PLAIN: bool> {
    simd: S,
    mu: Register<S>,
    omega: Register<S>,
    alpha: Register<S>,
    gamma: Register<S>,
    beta: Register<S>,
}

impl<S: Simd, const PLAIN: bool> Recursion<S, PLAIN> {
    #[inline(always)]
    pub fn new(simd: S, garch: Garch) -> Self {
        Self {
            simd,
            mu: Register::splat(simd, garch.mu),
            omega: Register::splat(simd, garch.omega),
            alpha: Register::splat(simd, garch.alpha),
            gamma: Register::splat(simd, garch.gamma),
            beta: Register::splat(simd, garch.beta),
        }
    }

    /// Whether the sums of a parameter are kept.
    #[inline(always)]
    pub fn uses(&self, parameter: usize) -> bool {
        !PLAIN || (parameter != MU && parameter != GAMMA)
    }

    #[inline(always)]
    fn all(&self, value: f64) -> Register<S> {
        Register::splat(self.simd, value)
    }

    #[inline(always)]
    fn news(&self, step: &Lanes, part: usize) -> News<S> {
        let stored = Register::load(self.simd, step, part);
        if PLAIN {
            return News { residual: self.all(0.0), square: stored, fall: self.all(0.0) };
        }
        let residual = stored - self.mu;
        News { residual, square: residual * residual, fall: residual.negative_part() }
    }

    /// What is left of a variance after `fade`, with what the news add to it.
    #[inline(always)]
    fn next(&self, variance: Register<S>, fade: Register<S>, news: &News<S>) -> Register<S> {
        let symmetric = self.alpha.times_plus(news.square, self.omega);
        let added = if PLAIN { symmetric } else { self.gamma.times_plus(news.fall * news.fall, symmetric) };
        fade.times_plus(variance, added)
    }

    /// The variance that each stretch would end with if it began with none.
    #[inline(always)]
    pub fn ends_from_zero(&self, steps: &[Lanes]) -> Lanes {
        let (first_few, fours) = steps.as_rchunks::<4>();
        let fade = (self.beta * self.beta) * (self.beta * self.beta);
        let mut ends = Lanes::ZERO;
        for part in 0..Register::<S>::PARTS {
            // Every fourth step goes to the same sum, so that no step waits for the one before it.
            let mut sums = [self.all(0.0); 4];
            for step in first_few {
                sums[3] = self.next(sums[3], self.beta, &self.news(step, part));
            }
            for four in fours {
                for (sum, step) in sums.iter_mut().zip(four) {
                    *sum = self.next(*sum, fade, &self.news(step, part));
                }
            }
            let mut end = self.all(0.0);
            for sum in sums {
                end = self.beta.times_plus(end, sum);
            }
            end.store(&mut ends, part);
        }
        ends
    }

    /// Runs through the stretches from the variance and the slopes in `sums`, and fills in the rest. Returns the sum
    /// of ln h.
    #[inline(always)]
    pub fn run<const PRODUCTS: u8>(&self, stretches: &Stretches, sums: &mut Sums<Lanes>) -> f64 {
        let (whole, last) = stretches.whole_and_last();
        let one = self.all(1.0);
        let mut of_precisions = LogSum::default();
        for part in 0..Register::<S>::PARTS {
            let mut running =
                Sums::starting_at(Register::load(self.simd, &sums.variance, part), self.all(0.0));
            for (slope, lanes) in running.slopes.iter_mut().zip(&sums.slopes) {
                *slope = Register::load(self.simd, lanes, part);
            }
            let mut factors = Lanes::ONE;
            for steps in whole.chunks(STEPS_PER_PRODUCT) {
                let mut product = one;
                for step in steps {
                    product = product * self.advance::<PRODUCTS>(&mut running, &self.news(step, part), one);
                }
                product.store(&mut factors, part);
                of_precisions.add(factors);
            }
            for (step, live) in last.iter().zip(&stretches.last_live) {
                let live = Register::load(self.simd, live, part);
                let precision = self.advance::<PRODUCTS>(&mut running, &self.news(step, part), live);
                (precision + (one - live)).store(&mut factors, part);
                of_precisions.add(factors);
            }
            self.store::<PRODUCTS>(&running, sums, part);
        }
        -of_precisions.total()
    }

    #[inline(always)]
    fn store<const PRODUCTS: u8>(&self, running: &Sums<Register<S>>, sums: &mut Sums<Lanes>, part: usize) {
        running.squared_shocks.store(&mut sums.squared_shocks, part);
        running.by_variances.store(&mut sums.by_variances, part);
        for i in 0..PARAMETERS {
            if self.uses(i) {
                running.slopes[i].store(&mut sums.slopes[i], part);
                running.gradient[i].store(&mut sums.gradient[i], part);
            }
            for j in 0..PARAMETERS {
                if PRODUCTS != NO_PRODUCTS && j <= i {
                    running.products[i][j].store(&mut sums.products[i][j], part);
                }
            }
        }
    }

    /// Adds one step's terms to the sums, and moves the variance and its slopes on. Returns 1/h, or zero where the
    /// step is not `live`.
    #[inline(always)]
    fn advance<const PRODUCTS: u8>(
        &self,
        sums: &mut Sums<Register<S>>,
        news: &News<S>,
        live: Register<S>,
    ) -> Register<S> {
        let precision = live / sums.variance;
        let squared_shock = news.square * precision;
        sums.squared_shocks += squared_shock;

        let by_variance = precision * (self.all(1.0) - squared_shock);
        sums.by_variances += by_variance;
        // Only μ acts on the deviance other than through the variance.
        let square_by_mu = self.all(0.0) - (news.residual + news.residual);
        if !PLAIN {
            sums.gradient[MU] += square_by_mu * precision;
        }
        if PRODUCTS == INFORMATION {
            self.add_products(sums, precision, self.all(0.0));
            sums.products[MU][MU] += precision + precision;
        } else if PRODUCTS == SCORE_PRODUCTS {
            self.add_products(sums, by_variance, square_by_mu * precision);
        }

        // The next variance's slopes if this variance were fixed.
        let by_mu = (self.all(-2.0) * self.gamma).times_plus(news.fall, self.alpha * square_by_mu);
        let direct = [by_mu, self.all(1.0), news.square, news.fall * news.fall, sums.variance];
        for (i, direct) in direct.into_iter().enumerate() {
            if self.uses(i) {
                sums.gradient[i] = by_variance.times_plus(sums.slopes[i], sums.gradient[i]);
                sums.slopes[i] = self.beta.times_plus(sums.slopes[i], direct);
            }
        }
        sums.variance = self.next(sums.variance, self.beta, news);
        precision
    }

    /// Adds the outer product of the slopes times `scale`, with `for_mu` added to that of μ.
    #[inline(always)]
    fn add_products(&self, sums: &mut Sums<Register<S>>, scale: Register<S>, for_mu: Register<S>) {
        let mut vector = sums.slopes;
        for entry in &mut vector {
            *entry = *entry * scale;
        }
        vector[MU] += for_mu;
        for i in 0..PARAMETERS {
            // A loop of fixed length is unrolled, where one up to `i` is not.
            for j in 0..PARAMETERS {
                if j <= i && self.uses(i) && self.uses(j) {
                    sums.products[i][j] = vector[i].times_plus(vector[j], sums.products[i][j]);
                }
            }
        }
    }
}
