//! Splitting a problem into independent parts.
//!
//! A block that leads to no terminal is dropped. When all terminals are needed, so is every cut
//! node on the way to one, and each block is a problem of its own whose root is its entry. Blocks
//! that share an event stay in one part. Counting terminals ties all blocks together.

use super::blocks::{self, Blocks};
use super::log::{Log, Rule};
use crate::Problem;
use crate::adjacency::Adjacency;
use crate::budget::{Budget, Limit};
use crate::problem::{Link, Node, NodeId};

pub enum Split {
    /// There was nothing to drop or to separate.
    Whole(Problem),
    /// No node other than a root is in two of them.
    Parts(Vec<Problem>),
}

pub fn split(mut problem: Problem, log: &mut Log, budget: &mut Budget) -> Result<Split, Limit> {
    let mut blocks = blocks::find(&problem, budget)?;
    for block in blocks.list.iter().filter(|block| !block.is_useful) {
        log.note(Rule::UselessBlock, [problem.nodes[block.entry].origin]);
    }
    blocks.list.retain(|block| block.is_useful);
    // The block that holds each node other than as its entry.
    let mut owner = vec![None; problem.nodes.len()];
    let mut link_count = 0;
    for (index, block) in blocks.list.iter().enumerate() {
        link_count += block.links.len();
        let ends = blocks.links[block.links.clone()].iter().flat_map(|&id| problem.links[id].ends);
        ends.filter(|&end| end != block.entry).for_each(|end| owner[end] = Some(index));
    }
    let mut is_used: Vec<bool> = owner.iter().map(Option::is_some).collect();
    let entries = blocks.list.iter().map(|block| block.entry);
    entries.chain(problem.root()).for_each(|node| is_used[node] = true);
    let weights =
        problem.nodes.iter().zip(&is_used).map(|(it, &used)| usize::from(used) * it.weight);
    if weights.sum::<usize>() < problem.wanted() {
        log.give_up();
        return Ok(Split::Parts(Vec::new()));
    }

    let is_trim = link_count == problem.links.len() && !is_used.contains(&false);
    if problem.at_least.is_none() && blocks.list.len() > 1 {
        let groups = Groups::new(&problem, &blocks, &owner);
        if groups.count > 1 {
            return Ok(Split::Parts(groups.separate(problem, &blocks, &owner, log)));
        }
    }
    if is_trim {
        return Ok(Split::Whole(problem));
    }
    let kept = blocks.list.iter().flat_map(|block| &blocks.links[block.links.clone()]);
    problem.links = kept.map(|&id| problem.links[id]).collect();
    problem.retain_nodes(|node, _| is_used[node]);
    Ok(Split::Parts(vec![problem]))
}

/// The sets of blocks that signals tie together.
struct Groups {
    count: usize,
    of_block: Vec<usize>,
    /// `None` for a signal that only dropped links and nodes needed.
    of_signal: Vec<Option<usize>>,
}

impl Groups {
    fn new(problem: &Problem, blocks: &Blocks, owner: &[Option<usize>]) -> Self {
        let block_count = blocks.list.len();
        // A graph on the blocks and, numbered after them, the signals.
        let mut ties = Vec::new();
        for (index, block) in blocks.list.iter().enumerate() {
            let links = &blocks.links[block.links.clone()];
            let needs = links.iter().filter_map(|&id| problem.links[id].needs);
            ties.extend(needs.map(|signal| [index, block_count + signal]));
        }
        let nodes = problem.nodes.iter().zip(owner);
        ties.extend(nodes.filter_map(|(node, owner)| Some([(*owner)?, block_count + node.needs?])));
        for (gate, signal) in problem.signals.iter().enumerate() {
            ties.extend(signal.inputs().iter().map(|&it| [block_count + gate, block_count + it]));
        }
        let graph = Adjacency::new(block_count + problem.signals.len(), ties.into_iter());
        let (mut seen, mut group) =
            (vec![false; graph.node_count()], vec![None; graph.node_count()]);
        let mut count = 0;
        for block in 0..block_count {
            if !seen[block] {
                graph.spread(block, &mut seen).into_iter().for_each(|it| group[it] = Some(count));
                count += 1;
            }
        }
        let of_signal = group.split_off(block_count);
        Self { count, of_block: group.into_iter().flatten().collect(), of_signal }
    }

    fn separate(
        &self,
        mut problem: Problem,
        blocks: &Blocks,
        owner: &[Option<usize>],
        log: &mut Log,
    ) -> Vec<Problem> {
        let mut parts = vec![Problem::default(); self.count];
        // An entry's own failure counts in the block that holds it, so as a root it is perfect.
        for (block, &group) in blocks.list.iter().zip(&self.of_block).rev() {
            let entry = &mut problem.nodes[block.entry];
            entry.weight = 1;
            if parts[group].nodes.is_empty() {
                parts[group].nodes.push(Node { weight: 1, ..Node::new(entry.origin) });
                parts[group].sources.push(0);
                log.note(Rule::Split, [entry.origin]);
            }
        }
        let mut new_signals = Vec::with_capacity(problem.signals.len());
        for (mut signal, group) in problem.signals.into_iter().zip(&self.of_signal) {
            new_signals.push(group.map_or(0, |group| parts[group].signals.len()));
            signal.inputs_mut().iter_mut().for_each(|input| *input = new_signals[*input]);
            if let Some(group) = *group {
                parts[group].signals.push(signal);
            }
        }
        let place = |(node, owner): (&Node, &Option<usize>)| {
            let group = self.of_block[(*owner)?];
            parts[group].nodes.push(Node { needs: node.needs.map(|it| new_signals[it]), ..*node });
            Some((group, parts[group].nodes.len() - 1))
        };
        let places: Vec<Option<(usize, NodeId)>> =
            problem.nodes.iter().zip(owner).map(place).collect();
        for (block, &group) in blocks.list.iter().zip(&self.of_block) {
            // An entry that another part holds is reached by then, so it is as good as the root.
            let new_id = |end: NodeId| places[end].filter(|it| it.0 == group).map_or(0, |it| it.1);
            let links = blocks.links[block.links.clone()].iter().map(|&id| problem.links[id]);
            parts[group].links.extend(links.map(|link| Link {
                ends: link.ends.map(new_id),
                needs: link.needs.map(|it| new_signals[it]),
                ..link
            }));
        }
        parts
    }
}
