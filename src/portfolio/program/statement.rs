//! A convex program, written row by row.

use std::collections::BTreeMap;

use super::expression::Expression;

/// How the length of a vector of weights is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// By its risk: √(w′Σw), with Σ in units of the typical variance.
    Risk,
    /// As a plain distance: √(w′w).
    Plain,
}

/// An expression that is at most zero, or exactly zero.
#[derive(Clone, Debug)]
pub struct Row {
    pub expression: Expression,
    pub equality: bool,
    /// The row's own helper, if both may be left out until a solution breaks the row.
    pub deferred_with: Option<usize>,
    /// False if it only states a bound on one weight, or one of its distances.
    pub is_joint: bool,
}

/// A helper that is at least |w − centre|, for one asset's weight w.
#[derive(Clone, Copy, Debug)]
pub struct Distance {
    pub asset: usize,
    pub centre: f64,
    pub helper: usize,
}

/// Holds the weights within a distance of a centre. The distance is the variable `radius`.
#[derive(Clone, Debug)]
pub struct Ball {
    pub metric: Metric,
    pub centre: Vec<f64>,
    pub radius: usize,
}

/// Minimise ½‖w‖² + ½ Σ squares² + linear·x within the rows and the balls.
///
/// The first variables are the weights w, one for each asset. The others are helpers.
#[derive(Clone, Debug)]
pub struct Program {
    /// The metric of ‖w‖ in the objective; without one, that term is left out.
    pub quadratic: Option<Metric>,
    /// The helpers whose squares are in the objective.
    pub squares: Vec<usize>,
    /// By variable.
    pub linear: Vec<f64>,
    pub rows: Vec<Row>,
    pub balls: Vec<Ball>,
    /// The bounds that the rows put on each weight.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The variable that multiplies every constant, once the program is homogeneous.
    pub scale: Option<usize>,
    /// The helpers made by `distance`, by asset and by the bits of the centre.
    distances: BTreeMap<(usize, u64), usize>,
}

impl Program {
    /// Weights within bounds, which may be infinite.
    pub fn bounded(lower: Vec<f64>, upper: Vec<f64>) -> Self {
        let mut program = Self {
            quadratic: None,
            squares: Vec::new(),
            linear: vec![0.0; lower.len()],
            rows: Vec::new(),
            balls: Vec::new(),
            lower: lower.clone(),
            upper: upper.clone(),
            scale: None,
            distances: BTreeMap::new(),
        };
        for (asset, (lower, upper)) in lower.into_iter().zip(upper).enumerate() {
            if lower == upper {
                program.require_zero(Expression::of(asset).less(lower));
                continue;
            }
            if lower.is_finite() {
                program.require_at_most_zero(Expression::of(asset).less(lower).times(-1.0));
            }
            if upper.is_finite() {
                program.require_at_most_zero(Expression::of(asset).less(upper));
            }
        }
        program.mark_as_of_one_weight(0);
        program
    }

    /// Marks the rows from `first` on.
    fn mark_as_of_one_weight(&mut self, first: usize) {
        for row in &mut self.rows[first..] {
            row.is_joint = false;
        }
    }

    /// The number of weights.
    pub fn assets(&self) -> usize {
        self.lower.len()
    }

    /// Adds a free helper variable, and returns its place.
    pub fn helper(&mut self) -> usize {
        self.linear.push(0.0);
        self.linear.len() - 1
    }

    /// Adds a helper variable that is not negative.
    pub fn positive_helper(&mut self) -> usize {
        let helper = self.helper();
        self.require_at_most_zero(Expression::of(helper).times(-1.0));
        helper
    }

    /// Adds the row `expression ≤ 0`.
    pub fn require_at_most_zero(&mut self, expression: Expression) {
        self.rows.push(Row { expression, equality: false, deferred_with: None, is_joint: true });
    }

    /// Adds the row `expression = 0`.
    pub fn require_zero(&mut self, expression: Expression) {
        self.rows.push(Row { expression, equality: true, deferred_with: None, is_joint: true });
    }

    /// Adds the row `expression ≤ 0`, to be left out with its own helper for as long as it holds without.
    pub fn defer(&mut self, expression: Expression, helper: usize) {
        self.rows.push(Row { expression, equality: false, deferred_with: Some(helper), is_joint: true });
    }

    /// Adds an expression to the objective.
    pub fn charge(&mut self, expression: &Expression) {
        for term in &expression.terms {
            self.linear[term.variable] += term.coefficient;
        }
    }

    /// An expression that is at least |w − centre| for one asset, and equal to it wherever that pays.
    pub fn distance(&mut self, asset: usize, centre: f64) -> Expression {
        let above = Expression::of(asset).less(centre);
        let below = above.clone().times(-1.0);
        if self.lower[asset] >= centre {
            return above;
        }
        if self.upper[asset] <= centre {
            return below;
        }
        if let Some(&helper) = self.distances.get(&(asset, centre.to_bits())) {
            return Expression::of(helper);
        }
        let helper = self.helper();
        self.require_at_most_zero(above.plus(-1.0, helper));
        self.require_at_most_zero(below.plus(-1.0, helper));
        self.mark_as_of_one_weight(self.rows.len() - 2);
        self.distances.insert((asset, centre.to_bits()), helper);
        Expression::of(helper)
    }

    /// The helpers that [`Self::distance`] has made.
    pub fn distances(&self) -> impl Iterator<Item = Distance> {
        self.distances.iter().map(|(&(asset, bits), &helper)| Distance {
            asset,
            centre: f64::from_bits(bits),
            helper,
        })
    }

    /// An expression that is at least ‖w − centre‖, and equal to it wherever that pays.
    pub fn length(&mut self, metric: Metric, centre: Vec<f64>) -> Expression {
        let radius = self.helper();
        self.balls.push(Ball { metric, centre, radius });
        Expression::of(radius)
    }

    /// Makes this the program of y = κw for any κ ≥ 0, which turns a ratio into a convex problem. Returns κ.
    /// Every distance must have been made before.
    pub fn make_homogeneous(&mut self) -> usize {
        let scale = self.positive_helper();
        for row in &mut self.rows {
            row.expression = std::mem::take(&mut row.expression).homogeneous(scale);
        }
        self.scale = Some(scale);
        scale
    }
}
