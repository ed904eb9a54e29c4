//! Linear expressions in a program's variables.

/// One variable with its coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub variable: usize,
    pub coefficient: f64,
}

/// Σ coefficient · variable + constant. A variable may stand in several terms.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    pub terms: Vec<Term>,
    pub constant: f64,
}

impl Expression {
    /// One variable alone.
    pub fn of(variable: usize) -> Self {
        Self::sum([variable])
    }

    /// The sum of these variables.
    pub fn sum(variables: impl IntoIterator<Item = usize>) -> Self {
        let terms = variables.into_iter().map(|variable| Term { variable, coefficient: 1.0 });
        Self { terms: terms.collect(), constant: 0.0 }
    }

    /// The weights, each times its coefficient.
    pub fn weighted(coefficients: impl IntoIterator<Item = f64>) -> Self {
        let terms = coefficients
            .into_iter()
            .enumerate()
            .map(|(variable, coefficient)| Term { variable, coefficient });
        Self { terms: terms.filter(|term| term.coefficient != 0.0).collect(), constant: 0.0 }
    }

    /// With one more term.
    pub fn plus(mut self, coefficient: f64, variable: usize) -> Self {
        self.terms.push(Term { variable, coefficient });
        self
    }

    /// With a number taken off.
    pub fn less(mut self, constant: f64) -> Self {
        self.constant -= constant;
        self
    }

    /// With every term and the constant multiplied.
    pub fn times(mut self, factor: f64) -> Self {
        for term in &mut self.terms {
            term.coefficient *= factor;
        }
        self.constant *= factor;
        self
    }

    /// Adds another expression to this one.
    pub fn add(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }

    /// With the constant multiplied by the variable `scale`, so that the whole grows in step with the variables.
    pub fn homogeneous(mut self, scale: usize) -> Self {
        let constant = std::mem::take(&mut self.constant);
        if constant == 0.0 { self } else { self.plus(constant, scale) }
    }

    /// Its value where the variables have these.
    pub fn at(&self, values: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|term| term.coefficient * values[term.variable]).sum::<f64>()
    }
}
