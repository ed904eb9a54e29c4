//! Dense products and factorisations. faer's generic code is instantiated here, once, and so the functions
//! that call it are never inlined.

mod arithmetic;
mod blocks;
mod cholesky;
mod eigen;
mod registers;

#[cfg(test)]
pub use arithmetic::distance;
pub use arithmetic::{
    apply, blend, centred, column, column_means, cross, dot, gram, inner, kronecker, product, scaled,
    second_moment, side_by_side, weighted_moment,
};
pub use blocks::add_product;
pub use cholesky::{Cholesky, solve_semidefinite};
pub use eigen::{Eigen, leading_vectors, orthonormal};
