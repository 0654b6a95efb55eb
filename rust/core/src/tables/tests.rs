use std::collections::BTreeMap;

use proptest::prelude::*;

use super::fixed::{FixedKeyTable, State};
use super::*;
use crate::testing::seeded;

/// Checks both ways of filling a table that is far too small, against a plain map.
fn assert_merges<const N: usize>(keys: &[[u64; N]]) {
    let states: Vec<_> = keys.iter().map(|&key| State { key, mass: 1.0 }).collect();
    let (mut want, mut arrivals) = (BTreeMap::new(), Vec::new());
    for &key in keys {
        *want.entry(key).or_insert_with(|| {
            arrivals.push(key);
            0.0
        }) += 1.0;
    }
    let (table, budget) = (&mut FixedKeyTable::<N>::default(), &mut Budget::default());
    let (mut list, mut numbers) = (Vec::new(), Vec::new());
    for is_numbering in [false, true, false] {
        table.prepare(0, budget).unwrap();
        for batch in states.chunks(100) {
            match is_numbering {
                true => table.number(batch, &mut numbers, budget).unwrap(),
                false => table.add(batch, budget).unwrap(),
            }
        }
        assert_eq!(table.drain_into(&mut list, budget), Ok(want.len()));
        assert_eq!(BTreeMap::from_iter(list.iter().map(|state| (state.key, state.mass))), want);
        assert!(!is_numbering || list.iter().map(|state| &state.key).eq(&arrivals));
    }
    assert!(numbers.iter().map(|&number| &arrivals[number as usize]).eq(keys));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn equal_keys_merge_while_the_table_grows(
        small in prop::collection::vec([0..30_u64, 0..30_u64], 0..2000),
        shift in 0..55_u32,
    ) {
        assert_merges(&Vec::from_iter(small.iter().map(|[a, b]| [(32 * a + b) << shift])));
        assert_merges(&Vec::from_iter(small.iter().map(|&[a, b]| [a << shift, 0, b])));
    }
}

#[test]
fn keys_that_hash_alike_stay_apart() {
    // A first word that cancels the constant makes the product zero, whatever the second is.
    let keys = Vec::from_iter((0..300).map(|index| [GOLDEN_RATIO, index % 20]));
    assert!(keys.iter().all(|key| digest(key) == 0));
    assert_merges(&keys);
}
