//! Exact reliability of networks whose links fail at random.
//!
//! [`solve`] reduces a [`Problem`], splits it into blocks, finds a narrow order for each block and
//! sweeps it, all within one [`Budget`].
//!
//! ```
//! use netrel_core::{Budget, Link, Probability, Problem, solve};
//!
//! let probability = Probability::working(0.9);
//! let bridge = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]].map(|ends| Link { ends, probability });
//! let problem = Problem::new(4, bridge.to_vec(), [0, 3])?;
//! let solution = solve(&problem, &mut Budget::default())?;
//! assert!((solution.value.p - 0.97848).abs() < 1e-15);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adjacency;
mod budget;
mod order;
mod probability;
mod problem;
mod reduce;
mod solve;
mod sweep;
#[cfg(test)]
mod testing;

pub use budget::{Budget, Limit};
pub use probability::Probability;
pub use problem::{InvalidProblem, Link, NodeId, Problem};
pub use solve::{Solution, Stats, Stopped, solve};
