//! The reliability of networks whose links and nodes fail at random: exact values, and bounds.
//!
//! [`solve`] reduces a [`Problem`], splits it into parts, finds a narrow order for each part and
//! sweeps it, all within one [`Budget`]. The crate serves the Python package, and its interface may
//! change with any release.
//!
//! ```
//! use netrel_core::{Budget, Link, Method, Probability, Problem, solve};
//!
//! let bridge = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]];
//! let links = bridge.map(|ends| Link::new(ends, Probability::working(0.9)));
//! let problem = Problem::connecting(4, links.to_vec(), [0, 3]);
//! let solution = solve(problem, Method::Auto, 0.0, &mut Budget::default())?;
//! assert!((solution.bounds.works - 0.97848).abs() < 1e-15);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adjacency;
mod bits;
mod bounds;
mod budget;
mod dominators;
mod enumerate;
mod factoring;
mod formula;
mod model;
mod order;
mod per_node;
mod probability;
mod problem;
mod reduce;
mod sample;
mod sets;
mod solve;
mod stats;
mod structure;
mod subsets;
mod sum;
mod sweep;
mod tape;
#[cfg(test)]
mod testing;

pub use bounds::Bounds;
pub use budget::{Budget, Limit};
pub use factoring::{Memo, Strategy};
pub use formula::{Disjointing, Formula, Nested, Products};
pub use model::{Importance, Model, Side};
pub use per_node::per_node;
pub use probability::{Probability, Rows};
pub use problem::{Cause, InvalidProblem, Link, Node, NodeId, Problem, Signal, SignalId};
pub use reduce::{Reduction, Rule, Step, explain_reduction};
pub use sample::{Chunk, Sampler, Sampling, Selection, Unfit};
pub use sets::{Listing, Sets};
pub use solve::{Method, Solution, Stopped, solve};
pub use stats::{Extent, Stats};
pub use tape::Term;
