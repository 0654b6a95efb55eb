use super::*;
use crate::algebra::Probability;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::testing::{connecting, grid, supplied, uniform};

fn grown(problem: &Problem, overall: f64, effort: Effort) -> Option<Hubs> {
    let chances = chances_of_elements(&problem.network);
    let (allowance, budget) = (Allowance { overall, nearby: 1.0 }, &mut Budget::default());
    Hubs::grow(
        (&problem.network, &problem.question),
        |it| chances[it],
        Purpose::EachNode,
        allowance,
        effort,
        budget,
    )
    .unwrap()
}

fn town(side: usize, further_links: &[[usize; 2]], source: usize) -> Problem {
    let ends = [&grid(side, side), further_links].concat();
    supplied(uniform(connecting(&ends, []), 1e-3), [source])
}

fn largest(pieces: &[Piece]) -> usize {
    pieces.iter().map(|piece| piece.links.len()).max().unwrap_or(0)
}

#[test]
fn three_long_chains_are_one_case() {
    // Node 1 is joined to the source by three chains of ten links each.
    let chain = |first: usize| {
        let nodes = Vec::from_iter([0].into_iter().chain(first..first + 9).chain([1]));
        Vec::from_iter(nodes.windows(2).map(|pair| [pair[0], pair[1]]))
    };
    let problem = supplied(uniform(connecting(&[2, 11, 20].map(chain).concat(), []), 0.01), [0]);
    let hubs = grown(&problem, 0.0, Effort::UTMOST).unwrap();
    let [case] = Vec::from_iter(hubs.cases.iter())[..] else { panic!("there is not one case") };
    assert_eq!((case.cut_off, hubs.undecided), (&[NodeId(1)][..], 0.0));
    assert!((case.weight / (1.0 - 0.99_f64.powi(10)).powi(3) - 1.0).abs() < 1e-12);
}

#[test]
fn a_weakly_attached_source_leaves_a_small_spine() {
    let problem = town(80, &[[6400, 81], [6400, 82]], 6400);
    let hubs = grown(&problem, 1e-10, Effort::USUAL).unwrap();
    let Pieces { hanging, spine } = Pieces::new(&problem.network, &hubs);
    assert_eq!((hubs.seeds.len(), spine.len()), (2, 1));
    assert!(largest(&hanging) < 20 && largest(&spine) < 50 && hubs.undecided <= 1e-10);
}

#[test]
fn no_hub_grows_where_links_often_fail() {
    let mut problem = town(20, &[], 0);
    problem.network.links.iter_mut().for_each(|link| link.chance = Probability::failing(0.2));
    assert!(grown(&problem, 1e-6, Effort::USUAL).is_none());
}
