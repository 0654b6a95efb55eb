//! The reliability of networks whose links and nodes fail at random.
//!
//! A [`Problem`] is a [`Network`] and a [`Question`]. [`solve`] reduces it, splits it into blocks,
//! finds a narrow order for each block and sweeps it, all within one [`Budget`]. The crate serves
//! the Python package, and its interface may change with any release. `docs/architecture.md` walks
//! through a sweep and defines the terms.
//!
//! ```
//! use netrel_core::{Budget, Link, Method, Network, NodeId, Probability, Problem, Question, solve};
//!
//! let bridge = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]];
//! let links = bridge.map(|ends| Link::new(ends.map(NodeId), Probability::working(0.9)));
//! let problem = Problem {
//!     network: Network::of_links(4, links),
//!     question: Question::connecting(4, [NodeId(0), NodeId(3)]),
//! };
//! let solution = solve(problem, Method::Auto, 0.0, &mut Budget::default())?;
//! assert!((solution.bounds.works - 0.97848).abs() < 1e-15);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those above it, and `tests/layers.rs` checks that.

mod util;

mod budget;

mod algebra;

mod problem;

mod protection;

mod hubs;

mod reduce;

mod tables;

mod diagram;

mod sweep;

mod order;

mod engines;

mod sets;

mod formula;

mod tighten;

mod analysis;

mod sample;

#[cfg(test)]
mod testing;

pub use algebra::{Bounds, Probability, Rated, Rows, Symbol, Term};
pub use analysis::{
    Consumer, Consumers, CutImportance, Importance, Method, Model, Outage, Outages, PerNode,
    Service, Side, Solution, Stopped, Supply, Switching, SwitchingLoss, Tolerance, per_node,
    run_task, solve,
};
pub use budget::{Budget, Executor, Limit};
pub use engines::{Choice, Engine, Extent, Memo, Stats, Strategy};
pub use formula::{Disjointing, Formula, Nested, Products};
pub use problem::{
    Component, Condition, ConditionId, ConditionKind, Criterion, InvalidProblem, Link, LinkId,
    Network, Node, NodeId, Origin, Problem, Question,
};
pub use protection::{Devices, Plant, Zones};
pub use reduce::{Reduction, Rewrite, Rule, explain_reduction};
pub use sample::{Chunk, Sampler, Sampling, Selection, UnsupportedMethod};
pub use sets::{Listing, Sets};
pub use sweep::KernelKind;
pub use util::{SimdLevel, UnknownSimdLevel};
