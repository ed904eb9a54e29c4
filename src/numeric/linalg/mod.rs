//! Dense products and factorisations. faer's generic code is instantiated here, once, and so the functions
//! that call it are never inlined.

mod arithmetic;
mod factorisations;
mod registers;

#[cfg(test)]
pub use arithmetic::distance;
pub use arithmetic::{
    add_product, apply, blend, centred, column, column_means, cross, dot, gram, inner, kronecker, product,
    scaled, second_moment, side_by_side, weighted_moment,
};
pub use factorisations::{Cholesky, Eigen, leading_vectors, orthonormal, solve_semidefinite};
