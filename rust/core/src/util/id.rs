//! Numbers with types of their own, so that a link's number cannot be used as a node's.

/// A vector that only ids of type `I` can index.
pub type IdVec<I, T> = typed_index_collections::TiVec<I, T>;

/// A position in an [`IdVec`]. A plain `usize` is one too, for graphs whose vertices are of mixed
/// kinds.
pub trait Id: Copy + Default + From<usize> + Into<usize> {}

impl<I: Copy + Default + From<usize> + Into<usize>> Id for I {}

/// The first `count` ids.
pub fn ids<I: Id>(count: usize) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone {
    (0..count).map(I::from)
}

/// A vector with `value` for each of the first `count` ids.
pub fn filled<I, T: Clone>(count: usize, value: T) -> IdVec<I, T> {
    vec![value; count].into()
}

/// For each of the first `count` ids, the values that come with it in `pairs`, in their order.
pub fn grouped<I: Id, T: Clone>(
    count: usize,
    pairs: impl IntoIterator<Item = (I, T)>,
) -> IdVec<I, Vec<T>> {
    let mut groups = vec![Vec::new(); count];
    pairs.into_iter().for_each(|(id, value)| groups[id.into()].push(value));
    groups.into()
}

/// Defines an [`Id`].
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(pub usize);

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

pub(crate) use id_type;
