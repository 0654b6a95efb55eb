//! Data structures and graph algorithms that know nothing of reliability.

mod adjacency;
mod bits;
mod dominators;
mod id;
mod marks;
mod pieces;
mod simd;
mod sum;
mod words;

pub use adjacency::{Adjacency, Neighbour};
pub use bits::{Aligned, Bits};
pub use dominators::Dominators;
pub(crate) use id::id_type;
pub use id::{Id, IdVec, filled, grouped, ids};
pub use marks::Marks;
pub use pieces::Pieces;
pub(crate) use simd::with_simd;
pub use simd::{SimdLevel, UnknownSimdLevel};
pub use sum::Sum;
pub use words::{LANES, Vector, Words};
