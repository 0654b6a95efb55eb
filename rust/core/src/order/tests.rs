use super::*;
use crate::sweep::Plan;
use crate::testing::{connecting, grid, supplied};

/// The width of the order found, once the numbering gives no hint of a good one.
fn width(mut ends: Vec<[usize; 2]>) -> usize {
    let node_count = ends.iter().flatten().max().unwrap() + 1;
    let mut labels = Vec::from_iter(0..node_count);
    labels.sort_by_key(|&node| scramble(node as u64));
    ends.iter_mut().for_each(|link| *link = link.map(|node| labels[node]));
    ends.sort_unstable();
    let problem = connecting(&ends, 0..node_count);
    let mut search = Search::new(&problem, KernelKind::Partition, &mut Budget::default()).unwrap();
    search.improve(f64::INFINITY, &mut Budget::default()).unwrap();
    let order = search.nodes();
    let mut sorted = order.clone();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(problem.network.nodes.keys()));
    Plan::new(&problem, &order).width
}

#[test]
fn a_grid_is_swept_along_its_length() {
    assert_eq!(width(grid(8, 8)), 9);
    assert_eq!(width(grid(6, 300)), 7);
}

#[test]
fn hubs_are_placed_early() {
    let spokes = (0..2000).flat_map(|node| [[node, 2000], [node, 2001], [node, 2002]]);
    assert!(width(grid(1, 2000).into_iter().chain(spokes).collect()) <= 6);
}

#[test]
fn a_tree_is_swept_a_branch_at_a_time() {
    let tree = (1..511).map(|node| [(node - 1) / 2, node]);
    let leaves_in_a_row = (256..511).map(|leaf| [leaf - 1, leaf]);
    assert!(width(tree.chain(leaves_in_a_row).collect()) <= 10);
}

#[test]
fn an_acyclic_grid_is_swept_in_a_topological_order() {
    for terminals in [279..280, 1..280] {
        let mut problem = supplied(connecting(&grid(20, 14), terminals.clone()), [0]);
        problem.network.links.iter_mut().for_each(|link| link.one_way = true);
        let budget = &mut Budget::default();
        let mut search = Search::new(&problem, KernelKind::Matrix, budget).unwrap();
        search.improve(1e7, budget).unwrap();
        let plan = Plan::new(&problem, &search.nodes());
        // Links lead from older nodes to the newest one. For one terminal, the reverse will do too.
        let [tails, heads] =
            [0, 1].map(|end| plan.crossings().filter(|link| link.ends[end].enters).count());
        let against = if terminals.len() == 1 { tails.min(heads) } else { tails };
        assert!(plan.width <= 16 && against < 10, "{tails} and {heads}");
    }
}
