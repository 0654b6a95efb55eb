//! The reliability as a formula in the probabilities of the components.
//!
//! A network works when one of its minimal paths does, but the paths' probabilities cannot simply
//! be added, since several may work at once. A *sum of disjoint products* rewrites "some path
//! works" as cases that exclude one another, each a product over independent components. A *nested*
//! formula instead records what factoring does.
//!
//! | file | job |
//! |---|---|
//! | [`sums`] | lists the paths, and has them made disjoint on all threads |
//! | [`disjoint`], [`scheinman`] | the three ways to make paths disjoint |
//! | [`functions`] | Boolean functions in a decision diagram |
//! | [`products`], [`nested`] | the two kinds of formula |
//! | [`evaluate`] | evaluates either kind on many rows |

mod disjoint;
mod evaluate;
mod functions;
mod nested;
mod products;
mod scheinman;
mod sums;

pub use evaluate::Formula;
pub use functions::Functions;
pub use nested::Nested;
pub use products::Products;
pub use sums::{Disjointing, all_paths, value};

#[cfg(test)]
mod tests;
