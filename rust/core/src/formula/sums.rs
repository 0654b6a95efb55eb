//! From a problem to its sum of disjoint products, on all threads.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::disjoint::{Emit, Splitter};
use super::products::Products;
use super::scheinman::Expansion;
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::engines::Extent;
use crate::problem::Problem;
use crate::sets::{Listing, Sets};
use crate::util::{Bits, Sum};

/// A thread takes this many paths at a time. Smaller tasks would share the work more evenly, but
/// each keeps a result of its own.
const PATHS_PER_TASK: usize = 64;
/// A thread is started only for this many tasks, since fewer would hardly repay its start.
const LEAST_TASKS_PER_THREAD: usize = 4;
/// Paths are listed this many at a time. Their memory is claimed and their number is checked only
/// between batches, so larger ones would overshoot a limit further.
const PATHS_PER_BATCH: usize = 1 << 10;
/// The most words that a set of components may take, and the components that those hold.
const MOST_WORDS: usize = 256;
const MOST_COMPONENTS: usize = 64 * MOST_WORDS;

/// How paths are made disjoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disjointing {
    /// Abraham's method, the shortest paths first.
    Abraham,
    /// The same, but "these components are not all up" is one factor, which makes fewer products.
    MultiVariable,
    /// Scheinman's expansion, in the order of the components.
    Scheinman,
}

/// Calls a function that is generic in the number of words that a set of `$count` components takes.
/// More sizes would waste fewer words, and each is one more copy of the code.
macro_rules! with_word_count {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        match $count {
            0..=64 => $function::<1>($($argument),*),
            65..=128 => $function::<2>($($argument),*),
            129..=512 => $function::<8>($($argument),*),
            513..=MOST_COMPONENTS => $function::<MOST_WORDS>($($argument),*),
            _ => Err(Limit::Variables(MOST_COMPONENTS)),
        }
    };
}

impl Products {
    /// A sum for each of the `structures`. Their components are numbered as for [`Listing`], and
    /// must be the same in all, since Scheinman's expansion shares its work between them.
    pub fn of_each(
        structures: impl ExactSizeIterator<Item = Problem>,
        method: Disjointing,
        extent: &mut Extent,
        budget: &mut Budget,
    ) -> Result<Vec<Self>, Limit> {
        let (mut expansion, count) = (Expansion::new(), structures.len());
        let sums = structures.enumerate().map(|(done, structure)| {
            let components = structure.component_count();
            let paths = all_paths(structure, u64::MAX, extent, budget)?;
            budget.begin_phase(1.0 / (count - done) as f64);
            match method {
                Disjointing::Scheinman => expansion.products(&paths, extent, budget),
                _ => with_word_count!(components, products_of(&paths, method, extent, budget)),
            }
        });
        sums.collect()
    }
}

/// The value of `problem` from sums of disjoint products, which are added up and not kept.
pub fn value(
    problem: &Problem,
    extent: &mut Extent,
    budget: &mut Budget,
) -> Result<Probability, Limit> {
    let (structure, chances) = problem.structure();
    budget.scope(|budget| {
        let paths = all_paths(structure, u64::MAX, extent, budget)?;
        with_word_count!(chances.len(), value_of(&paths, &chances, extent, budget))
    })
}

/// The minimal paths of `structure`, in batches. It stops early once `extent` counts over `most`.
pub fn all_paths(
    structure: Problem,
    most: u64,
    extent: &mut Extent,
    budget: &mut Budget,
) -> Result<Vec<Sets>, Limit> {
    let (mut listing, mut batches) = (Listing::paths(structure, usize::MAX), Vec::new());
    loop {
        let batch = listing.next_batch_to_keep(PATHS_PER_BATCH, budget)?;
        if batch.is_empty() || extent.paths > most {
            return Ok(batches);
        }
        extent.paths += batch.len() as u64;
        batches.push(batch);
    }
}

/// The paths as sets of bits. Short ones come first, which tends to make fewer products, and those
/// of one length are in the order of their components.
fn shortest_first<const N: usize>(
    paths: &[Sets],
    budget: &mut Budget,
) -> Result<Vec<Bits<N>>, Limit> {
    let mut bits = Vec::new();
    budget.reserve(&mut bits, paths.iter().map(Sets::len).sum())?;
    bits.extend(paths.iter().flat_map(Sets::iter).map(|path| Bits::of(path.iter().copied())));
    bits.sort_unstable_by(|a: &Bits<N>, b| {
        a.len().cmp(&b.len()).then_with(|| a.members().cmp(b.members()))
    });
    Ok(bits)
}

fn append_product<const N: usize>(
    products: &mut Products,
    [up, down]: [Bits<N>; 2],
    groups: &[Bits<N>],
    budget: &mut Budget,
) -> Result<(), Limit> {
    let members = up.len() + down.len() + groups.iter().map(|group| group.len()).sum::<usize>();
    // At worst, each member is a list of its own.
    products.reserve(2 * members + 1, 1, budget)?;
    products.begin_product(up.members());
    down.members().for_each(|component| products.add_group([component]));
    groups.iter().for_each(|group| products.add_group(group.members()));
    Ok(())
}

/// Makes each of `paths` disjoint from the earlier ones, and hands the products to `take`.
///
/// A task is a run of paths, and has a result of its own that `take` adds to. The results come back
/// in the order of the paths, so they do not depend on the number of threads.
fn for_each_product<const N: usize, T: Default + Send>(
    paths: &[Bits<N>],
    method: Disjointing,
    take: impl Fn(&mut T, [Bits<N>; 2], &[Bits<N>], &mut Budget) -> Result<(), Limit> + Sync,
    extent: &mut Extent,
    budget: &mut Budget,
) -> Result<Vec<T>, Limit> {
    let mut results: Vec<T> = paths.chunks(PATHS_PER_TASK).map(|_| T::default()).collect();
    let threads = budget.threads().min(results.len() / LEAST_TASKS_PER_THREAD).max(1);
    let mut splitters: Vec<Splitter<N>> = (0..threads).map(|_| Splitter::new()).collect();
    let terms = AtomicU64::new(0);
    let outcome = budget.share_out(
        &mut splitters,
        results.iter_mut().enumerate(),
        |splitter, (task, result), budget| {
            for index in task * PATHS_PER_TASK..paths.len().min((task + 1) * PATHS_PER_TASK) {
                let mut count = 0;
                let emit: &mut Emit<N> = &mut |up, down, groups, budget| {
                    count += 1;
                    take(result, [up, down], groups, budget)
                };
                let outcome = match method {
                    Disjointing::Abraham => {
                        splitter.by_components(paths[index], &paths[..index], emit, budget)
                    }
                    _ => splitter.by_groups(paths[index], &paths[..index], emit, budget),
                };
                terms.fetch_add(count, Relaxed);
                outcome?;
                // Each path is compared with all earlier ones, so the work grows as the square.
                budget.report((index as f64 / paths.len() as f64).powi(2));
            }
            Ok(())
        },
    );
    extent.terms += terms.into_inner();
    outcome.map(|()| results)
}

fn products_of<const N: usize>(
    paths: &[Sets],
    method: Disjointing,
    extent: &mut Extent,
    budget: &mut Budget,
) -> Result<Products, Limit> {
    let pieces = for_each_product(
        &shortest_first::<N>(paths, budget)?,
        method,
        append_product,
        extent,
        budget,
    )?;
    let mut whole = Products::default();
    let items = pieces.iter().map(Products::item_count).sum();
    whole.reserve(items, pieces.iter().map(Products::len).sum(), budget)?;
    pieces.into_iter().for_each(|piece| whole.append(&piece));
    Ok(whole)
}

fn value_of<const N: usize>(
    paths: &[Sets],
    chances: &[Probability],
    extent: &mut Extent,
    budget: &mut Budget,
) -> Result<Probability, Limit> {
    let paths = shortest_first::<N>(paths, budget)?;
    let add =
        |(sum, product): &mut (Sum, Products), sides, groups: &[Bits<N>], budget: &mut Budget| {
            product.clear();
            append_product(product, sides, groups, budget)?;
            sum.add(product.value_of_product(0, chances));
            Ok(())
        };
    // The other half of the progress is kept for the unreliability.
    budget.begin_phase(0.5);
    let sums = for_each_product(&paths, Disjointing::MultiVariable, add, extent, budget)?;
    let works: f64 = sums.iter().map(|(sum, _)| sum.total()).sum();
    if works <= 0.5 || paths[0].is_empty() {
        return Ok(Probability::working(works));
    }
    // The digits of a small unreliability are lost in 1 − `works`, so it needs products of its own.
    // No path works just when the empty path works and none of the "earlier" ones does.
    let mut fails = (Sum::default(), Products::default());
    let emit: &mut Emit<N> = &mut |up, down, groups, budget| {
        extent.terms += 1;
        add(&mut fails, [up, down], groups, budget)
    };
    Splitter::new().by_groups(Bits::EMPTY, &paths, emit, budget)?;
    Ok(Probability::failing(fails.0.total()))
}
