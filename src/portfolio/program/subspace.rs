//! Solves a program with each weight kept in its guessed place, in a few variables however many weights are loose.
//!
//! Loose weights w have no bounds to mind. So at their optimum H·w is a mix of the few vectors that act on them:
//! the joint rows and fences, the linear costs, and the pull of the pinned weights and of each ball's centre, where H is the
//! metric among the loose. clarabel then solves for the mix. The last variable multiplies the pinned weights: it is
//! the scale of a homogeneous program, and else one.

use super::conic::{Conic, Ending, Solved, Triplets};
use super::expression::Expression;
use super::guess::{Guess, Stretch};
use super::statement::{Ball, Distance, Metric, Program, Row};
use crate::error::Result;
use crate::numeric::Matrix;
use crate::numeric::linalg::{self, Cholesky, Eigen};
use crate::portfolio::estimates::ReturnEstimates;
use crate::portfolio::request::Request;

/// A ball is flat along a direction with less than this share of its largest eigenvalue.
const FLAT: f64 = 1e-14;

/// H, as so much of each metric.
#[derive(Clone, Copy, Default)]
pub struct Curvature {
    pub risk: f64,
    pub plain: f64,
}

impl Curvature {
    /// With more of one metric.
    pub fn plus(mut self, amount: f64, metric: Metric) -> Self {
        match metric {
            Metric::Risk => self.risk += amount,
            Metric::Plain => self.plain += amount,
        }
        self
    }

    /// Whether it has both metrics. Their shares then depend on the optimum.
    pub fn is_mixed(self) -> bool {
        self.risk > 0.0 && self.plain > 0.0
    }

    fn root(self, assets: &[usize], estimates: &ReturnEstimates) -> Option<Cholesky> {
        let risk = self.risk / estimates.typical_variance();
        let matrix = Matrix::from_fn(assets.len(), assets.len(), |i, j| {
            risk * estimates.covariance.col_as_slice(assets[j])[assets[i]] + self.plain * f64::from(i == j)
        });
        Cholesky::new(matrix.as_ref())
    }
}

/// The optimum under a guess; or, if the guess allows nothing, the slopes of the proof.
pub struct Outcome {
    pub ending: Ending,
    pub objective: f64,
    /// By variable of the program.
    pub values: Vec<f64>,
    /// By variable: those of the Lagrangian, without the rows of single weights.
    pub slopes: Vec<f64>,
    /// H at this point.
    pub curvature: Curvature,
}

/// What a variable of the program becomes.
#[derive(Clone, Copy)]
enum Role {
    Weight,
    Distance(Distance),
    /// The variable that multiplies the pinned weights.
    Scale,
    /// One of the other helpers, by its place among them.
    Helper(usize),
}

/// An expression with each distance written out on its guessed side.
struct Flattened {
    by_asset: Vec<f64>,
    on_scale: f64,
    /// Over the other helpers, by their places.
    rest: Expression,
}

/// A ball over the directions.
struct Cone {
    entries: Vec<Expression>,
    /// What each entry but the radius rises by with each weight, a column each.
    gradients: Matrix,
}

/// A program, a guess, and the variables that are left to solve for: the helpers, and then the directions.
pub struct Subspace<'a> {
    program: &'a Program,
    guess: &'a Guess,
    estimates: &'a ReturnEstimates<'a>,
    roles: Vec<Role>,
    helpers: usize,
    /// The joint rows, the equalities first.
    rows: Vec<&'a Row>,
    /// A column of weights each. The last holds the pinned weights.
    directions: Matrix,
}

/// The metric's matrix times each column.
fn applied(metric: Metric, columns: &Matrix, estimates: &ReturnEstimates) -> Matrix {
    let mut product = Matrix::zeros(columns.nrows(), columns.ncols());
    for j in 0..columns.ncols() {
        product.col_as_slice_mut(j).copy_from_slice(&metric.apply(columns.col_as_slice(j), estimates));
    }
    product
}

impl<'a> Subspace<'a> {
    /// None if H is singular. `weights` are the best known, which correct a `curvature` that is mixed.
    pub fn new(
        program: &'a Program,
        guess: &'a Guess,
        curvature: Curvature,
        weights: &[f64],
        estimates: &'a ReturnEstimates<'a>,
    ) -> Option<Self> {
        let mut known = vec![None; program.linear.len()];
        known[..program.assets()].fill(Some(Role::Weight));
        for distance in program.distances() {
            known[distance.helper] = Some(Role::Distance(distance));
        }
        if let Some(scale) = program.scale {
            known[scale] = Some(Role::Scale);
        }
        let mut roles = Vec::new();
        let mut helpers = 0;
        for role in known {
            roles.push(role.unwrap_or(Role::Helper(helpers)));
            helpers += usize::from(role.is_none());
        }
        let mut rows: Vec<&Row> = program.rows.iter().filter(|row| row.is_joint).collect();
        rows.sort_by_key(|row| !row.equality);
        let mut subspace =
            Self { program, guess, estimates, roles, helpers, rows, directions: Matrix::new() };
        subspace.directions = subspace.spanning(curvature, weights)?;
        Some(subspace)
    }

    fn objective(&self) -> Expression {
        Expression::weighted(self.program.linear.iter().copied())
    }

    fn flattened(&self, expression: &Expression) -> Flattened {
        let mut by_asset = vec![0.0; self.program.assets()];
        let mut on_scale = 0.0;
        let mut rest = Expression::default().less(-expression.constant);
        for term in &expression.terms {
            match self.roles[term.variable] {
                Role::Weight => by_asset[term.variable] += term.coefficient,
                Role::Distance(distance) => {
                    let slope = term.coefficient * self.guess.places[distance.asset].side_of(distance.centre);
                    by_asset[distance.asset] += slope;
                    on_scale -= slope * distance.centre;
                }
                Role::Scale => on_scale += term.coefficient,
                Role::Helper(place) => rest = rest.plus(term.coefficient, place),
            }
        }
        Flattened { by_asset, on_scale, rest }
    }

    /// The vectors that act on the weights.
    fn forces(&self, pinned: &[f64], curvature: Curvature, weights: &[f64]) -> Vec<Vec<f64>> {
        let mut forces: Vec<Vec<f64>> =
            self.rows.iter().map(|row| self.flattened(&row.expression).by_asset).collect();
        forces.push(self.flattened(&self.objective()).by_asset);
        forces.push(Metric::Risk.apply(pinned, self.estimates));
        forces.extend(self.program.balls.iter().map(|ball| ball.metric.apply(&ball.centre, self.estimates)));
        for (fenced, _) in self.guess.fences() {
            forces.push((0..pinned.len()).map(|asset| f64::from(asset == fenced)).collect());
        }
        if curvature.is_mixed() {
            // This is how the optimum moves with the metrics' shares, to first order.
            forces.push(weights.to_vec());
        }
        forces
    }

    fn spanning(&self, curvature: Curvature, weights: &[f64]) -> Option<Matrix> {
        let loose = self.guess.unpinned();
        let pinned = self.guess.pinned_weights();
        let mut forces = self.forces(&pinned, curvature, weights);
        forces.retain(|force| loose.iter().any(|&asset| force[asset] != 0.0));
        let basis = if forces.len() >= loose.len() || forces.is_empty() {
            Matrix::identity(loose.len(), loose.len())
        } else {
            let forces = Matrix::from_fn(loose.len(), forces.len(), |i, j| forces[j][loose[i]]);
            let mut responses = curvature.root(&loose, self.estimates)?.solve(forces.as_ref());
            if curvature.is_mixed() {
                // With the responses under the plain metric alone, its ball is in reach whatever the shares.
                responses = linalg::side_by_side(&responses, &forces);
            }
            linalg::orthonormal(responses.as_ref())
        };
        let mut directions = Matrix::zeros(pinned.len(), basis.ncols() + 1);
        for j in 0..basis.ncols() {
            for (&asset, &entry) in loose.iter().zip(basis.col_as_slice(j)) {
                directions[(asset, j)] = entry;
            }
        }
        directions.col_as_slice_mut(basis.ncols()).copy_from_slice(&pinned);
        Some(directions)
    }

    fn scale(&self) -> usize {
        self.helpers + self.directions.ncols() - 1
    }

    /// `expression`, plus each direction's variable times its coefficient.
    fn with_directions(&self, mut expression: Expression, coefficients: &[f64]) -> Expression {
        for (direction, &coefficient) in coefficients.iter().enumerate() {
            expression = expression.plus(coefficient, self.helpers + direction);
        }
        expression
    }

    fn translated(&self, expression: &Expression) -> Expression {
        let Flattened { by_asset, on_scale, rest } = self.flattened(expression);
        let coefficients = linalg::apply(self.directions.transpose(), &by_asset);
        self.with_directions(rest.plus(on_scale, self.scale()), &coefficients)
    }

    fn cone(&self, ball: &Ball) -> Result<Cone> {
        let mut offsets = self.directions.clone();
        let last = offsets.ncols() - 1;
        for (pinned, centre) in offsets.col_as_slice_mut(last).iter_mut().zip(&ball.centre) {
            *pinned -= centre;
        }
        let pulls = applied(ball.metric, &offsets, self.estimates);
        let mut axes = Eigen::new(linalg::cross(offsets.as_ref(), pulls.as_ref()).as_ref())?;
        axes = axes.leading(axes.values.partition_point(|&value| value > FLAT * axes.values[0]));

        let mut entries = vec![self.translated(&Expression::of(ball.radius))];
        for (j, value) in axes.values.iter().enumerate() {
            let axis = axes.vectors.col_as_slice_mut(j);
            entries.push(self.with_directions(Expression::default(), axis).times(value.sqrt()));
            for entry in axis {
                *entry /= value.sqrt();
            }
        }
        Ok(Cone { entries, gradients: linalg::product(pulls.as_ref(), axes.vectors.as_ref()) })
    }

    /// The rows that keep a weight in a stretch.
    fn fence(&self, asset: usize, Stretch { from, to }: Stretch) -> impl Iterator<Item = Expression> {
        let coefficients: Vec<f64> = self.directions.row(asset).iter().copied().collect();
        let ends = [(from, -1.0), (to, 1.0)].into_iter().filter(|(end, _)| end.is_finite());
        ends.map(move |(end, sign)| {
            self.with_directions(Expression::default().plus(-end, self.scale()), &coefficients).times(sign)
        })
    }

    /// Its rows are the one that fixes the scale, if any does, then the joint ones, and then those of the fences.
    fn conic(&self, cones: &[Cone]) -> Conic {
        let mut quadratic = Triplets::default();
        if let Some(metric) = self.program.quadratic {
            let pulls = applied(metric, &self.directions, self.estimates);
            let products = linalg::cross(self.directions.as_ref(), pulls.as_ref());
            for j in 0..products.ncols() {
                for i in 0..=j {
                    quadratic.push(self.helpers + i, self.helpers + j, products[(i, j)]);
                }
            }
        }
        let mut linear = vec![0.0; self.scale() + 1];
        for term in self.translated(&self.objective()).terms {
            linear[term.variable] += term.coefficient;
        }
        let mut rows = Vec::new();
        if self.program.scale.is_none() {
            rows.push(Expression::of(self.scale()).less(1.0));
        }
        let equalities = rows.len() + self.rows.iter().filter(|row| row.equality).count();
        rows.extend(self.rows.iter().map(|row| self.translated(&row.expression)));
        rows.extend(self.guess.fences().flat_map(|(asset, stretch)| self.fence(asset, stretch)));
        Conic {
            quadratic,
            linear,
            rows,
            equalities,
            cones: cones.iter().map(|cone| cone.entries.clone()).collect(),
        }
    }

    fn values(&self, solved: &Solved) -> Vec<f64> {
        let weights = linalg::apply(self.directions.as_ref(), &solved.values[self.helpers..]);
        let scale = solved.values[self.scale()];
        let value = |(variable, role): (usize, &Role)| match *role {
            Role::Weight => weights[variable],
            Role::Distance(distance) => (weights[distance.asset] - scale * distance.centre).abs(),
            Role::Scale => scale,
            Role::Helper(place) => solved.values[place],
        };
        self.roles.iter().enumerate().map(value).collect()
    }

    fn slopes(&self, values: &[f64], cones: &[Cone], solved: &Solved) -> Vec<f64> {
        let mut slopes = vec![0.0; values.len()];
        let mut add = |added: &[f64], times: f64| {
            for (slope, added) in slopes.iter_mut().zip(added) {
                *slope += times * added;
            }
        };
        if solved.ending != Ending::Infeasible {
            add(&self.program.linear, 1.0);
            if let Some(metric) = self.program.quadratic {
                add(&metric.apply(&values[..self.program.assets()], self.estimates), 1.0);
            }
        }
        for (cone, duals) in cones.iter().zip(&solved.cone_duals) {
            add(&linalg::apply(cone.gradients.as_ref(), &duals[1..]), -1.0);
        }
        let duals = &solved.row_duals[usize::from(self.program.scale.is_none())..];
        for (row, dual) in self.rows.iter().zip(duals) {
            for term in &row.expression.terms {
                slopes[term.variable] += dual * term.coefficient;
            }
        }
        slopes
    }

    /// Has clarabel solve for the mix of the directions.
    pub fn solve(&self, request: &Request) -> Result<Outcome> {
        let balls = &self.program.balls;
        let cones = balls.iter().map(|ball| self.cone(ball)).collect::<Result<Vec<Cone>>>()?;
        let solved = self.conic(&cones).solve(request.progress)?;
        let values = self.values(&solved);
        let mut curvature = Curvature::default();
        if let Some(metric) = self.program.quadratic {
            curvature = curvature.plus(1.0, metric);
        }
        for (ball, duals) in balls.iter().zip(&solved.cone_duals) {
            curvature = curvature.plus(duals[0] / values[ball.radius], ball.metric);
        }
        Ok(Outcome {
            ending: solved.ending,
            objective: solved.objective,
            slopes: self.slopes(&values, &cones, &solved),
            values,
            curvature,
        })
    }
}
