//! The default model.
//!
//! [`choice`] picks its members by the kind of data. On returns the member is a [`cascade`]: each variance is a
//! mix of [`terms`], which a [`filter`] keeps up to date and whose weights come from [`learning`]. The past of an
//! asset listed late is stood in for by a [`backfill`].

mod backfill;
mod cascade;
mod choice;
mod filter;
mod layer;
mod learning;
mod report;
mod terms;
#[cfg(test)]
mod tests;

pub use backfill::History;
#[cfg(test)]
pub use cascade::FittedCascade;
pub use choice::AUTO;
