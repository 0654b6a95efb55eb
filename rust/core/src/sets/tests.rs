use proptest::prelude::*;

use super::*;
use crate::testing::{
    block_diagrams, connecting, grid, plain_problems, problems, seeded, supplied, truth_table,
};

fn all(mut listing: Listing) -> Vec<Vec<usize>> {
    let batches = std::iter::repeat_with(|| listing.next_batch(7, &mut Budget::default()).unwrap());
    let batches: Vec<Sets> = batches.take_while(|batch| !batch.is_empty()).collect();
    batches.iter().flat_map(Sets::iter).map(<[usize]>::to_vec).collect()
}

/// Each set as a bit mask, in ascending order.
fn as_bits(listing: Listing) -> Vec<usize> {
    let mut sets: Vec<usize> =
        all(listing).iter().map(|set| set.iter().map(|member| 1 << member).sum()).collect();
    sets.sort_unstable();
    sets
}

proptest! {
    #![proptest_config(seeded(2400))]

    #[test]
    fn every_minimal_set_comes_once(
        problem in prop_oneof![4 => problems(), 1 => plain_problems(), 5 => block_diagrams()],
        limit in 0..6_usize,
    ) {
        let (structure, inputs) = problem.structure();
        let table = truth_table(&structure);
        let minimal = |holds: &dyn Fn(usize) -> bool, max_size: usize| -> Vec<usize> {
            let is_minimal = |set: usize| {
                (0..inputs.len()).all(|bit| set >> bit & 1 == 0 || !holds(set ^ 1 << bit))
            };
            let small = (0..table.len()).filter(|set| set.count_ones() as usize <= max_size);
            small.filter(|&set| holds(set) && is_minimal(set)).collect()
        };
        for max_size in [usize::MAX, limit] {
            let paths = minimal(&|up| table[up], max_size);
            prop_assert_eq!(as_bits(Listing::paths(structure.clone(), max_size)), paths);
            let cuts = minimal(&|down| !table[table.len() - 1 - down], max_size);
            prop_assert_eq!(as_bits(Listing::cuts(structure.clone(), max_size)), cuts);
        }
    }
}

#[test]
fn the_worked_examples_come_in_the_order_described() {
    let [a, b, c, d, e] = [0, 1, 2, 3, 4];
    let bridge = connecting(&[[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]], [0, 3]);
    let cuts = all(Listing::cuts(bridge, usize::MAX));
    assert_eq!(cuts, [vec![a, b], vec![b, c, d], vec![a, c, e], vec![d, e]]);
    let triangle = supplied(connecting(&[[0, 1], [0, 2], [1, 2]], [1, 2]), [0]);
    assert_eq!(all(Listing::paths(triangle, usize::MAX)), [[a, b], [a, c], [b, c]]);
}

#[test]
fn a_grid_has_its_known_counts() {
    // OEIS A007764, A007341 and A068416.
    assert_eq!(all(Listing::paths(connecting(&grid(5, 5), [0, 24]), usize::MAX)).len(), 8512);
    assert_eq!(all(Listing::paths(connecting(&grid(4, 4), 0..16), usize::MAX)).len(), 100_352);
    assert_eq!(all(Listing::cuts(connecting(&grid(5, 5), 0..25), usize::MAX)).len(), 16_213);
}

#[test]
fn small_sets_of_a_large_grid_come_without_the_large_ones() {
    let mut first = Listing::paths(connecting(&grid(30, 30), [0, 899]), usize::MAX);
    assert_eq!(
        first.next_batch(1, &mut Budget::default()).unwrap().iter().next().unwrap().len(),
        58
    );
    assert_eq!(all(Listing::paths(connecting(&grid(30, 30), [0, 93]), 6)).len(), 20);
    let fed = supplied(connecting(&grid(30, 30), 0..900), (0..900).step_by(7));
    // Each of the nodes but the 129 sources takes a link, so one link fewer allows no path.
    assert!(all(Listing::paths(fed, 900 - 129 - 1)).is_empty());
    // A cut of two links isolates a corner. One of three isolates another node on a side, or a
    // corner with either of its neighbours.
    assert_eq!(all(Listing::cuts(connecting(&grid(12, 12), 0..144), 3)).len(), 4 + 40 + 8);
}
