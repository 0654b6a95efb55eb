//! Boolean functions as the nodes of one shared binary decision diagram.

use rustc_hash::FxHashMap;

use crate::algebra::Probability;
use crate::budget::{Budget, Limit};

/// A Boolean function, as the index of its node in the diagram.
pub type FunctionId = u32;

pub const FALSE: FunctionId = 0;
pub const TRUE: FunctionId = 1;
/// The memory that is claimed for a node or a remembered result, with the slack of its map.
pub const BYTES_PER_ENTRY: usize = 64;
/// The units of work in making a node and remembering it. It only sets how often limits are
/// checked.
const WORK_PER_NODE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    /// The first variable that the function depends on. The constants have one after all others.
    pub variable: u32,
    /// The function with that variable false, and with it true.
    pub sides: [FunctionId; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Or,
    And,
    AndNot,
}

/// A step of [`Functions::apply`], which is a recursion on an explicit stack.
enum Task {
    /// Works out the operation on two functions, and leaves that on the stack of results.
    Apply(FunctionId, FunctionId),
    /// Makes the node for those two functions on this variable, from the last two results.
    Join(FunctionId, FunctionId, u32),
}

pub struct Functions {
    /// Each comes after its sides.
    nodes: Vec<Node>,
    /// The inverse of `nodes`, by which equal functions get equal ids.
    ids: FxHashMap<Node, FunctionId>,
    memo: FxHashMap<(Operation, FunctionId, FunctionId), FunctionId>,
}

impl Functions {
    pub fn new() -> Self {
        let outcome = |id| Node { variable: u32::MAX, sides: [id; 2] };
        Self {
            nodes: vec![outcome(FALSE), outcome(TRUE)],
            ids: FxHashMap::default(),
            memo: FxHashMap::default(),
        }
    }

    pub fn top(&self, function: FunctionId) -> Node {
        self.nodes[function as usize]
    }

    /// The chance that `function` is true, if each variable is true with the `p` that `chance` has.
    pub fn chance_of(&self, function: FunctionId, chance: impl Fn(usize) -> Probability) -> f64 {
        let mut values = vec![0.0, 1.0];
        for node in self.nodes.iter().take(function as usize + 1).skip(values.len()) {
            let Probability { p, q } = chance(node.variable as usize);
            let [if_false, if_true] = node.sides.map(|side| values[side as usize]);
            values.push(p * if_true + q * if_false);
        }
        values[function as usize]
    }

    /// The function "all variables of one of the `sets` are true". The sets are sorted and joined
    /// in pairs, then those unions in pairs, and so on. Neighbours have much in common, so the
    /// unions on the way stay small.
    pub fn any_of(
        &mut self,
        mut sets: Vec<Vec<usize>>,
        budget: &mut Budget,
    ) -> Result<FunctionId, Limit> {
        sets.iter_mut().for_each(|set| set.sort_unstable());
        sets.sort_unstable();
        let mut unions = Vec::with_capacity(sets.len());
        for set in sets {
            let mut with = |rest, &member: &usize| self.node(member as u32, [FALSE, rest], budget);
            unions.push(set.iter().rev().try_fold(TRUE, &mut with)?);
            budget.poll(set.len())?;
        }
        while unions.len() > 1 {
            let pairs = unions
                .chunks(2)
                .map(|pair| self.apply(Operation::Or, pair[0], pair[pair.len() - 1], budget));
            unions = pairs.collect::<Result<_, _>>()?;
        }
        Ok(unions.pop().unwrap_or(FALSE))
    }

    fn node(
        &mut self,
        variable: u32,
        sides: [FunctionId; 2],
        budget: &mut Budget,
    ) -> Result<FunctionId, Limit> {
        if sides[0] == sides[1] {
            return Ok(sides[0]);
        }
        let (node, next) = (Node { variable, sides }, self.nodes.len() as FunctionId);
        let id = *self.ids.entry(node).or_insert(next);
        if id == next {
            budget.claim(BYTES_PER_ENTRY)?;
            self.nodes.push(node);
        }
        Ok(id)
    }

    pub fn apply(
        &mut self,
        operation: Operation,
        first: FunctionId,
        second: FunctionId,
        budget: &mut Budget,
    ) -> Result<FunctionId, Limit> {
        let (mut tasks, mut results) = (vec![Task::Apply(first, second)], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Apply(a, b) => {
                    if let Some(result) = trivial_result(operation, a, b)
                        .or_else(|| self.memo.get(&(operation, a, b)).copied())
                    {
                        results.push(result);
                        continue;
                    }
                    let nodes = [a, b].map(|id| self.nodes[id as usize]);
                    let variable = nodes[0].variable.min(nodes[1].variable);
                    let sides_of = |node: Node, id| {
                        if node.variable == variable { node.sides } else { [id; 2] }
                    };
                    let [a_down, a_up] = sides_of(nodes[0], a);
                    let [b_down, b_up] = sides_of(nodes[1], b);
                    tasks.extend([
                        Task::Join(a, b, variable),
                        Task::Apply(a_up, b_up),
                        Task::Apply(a_down, b_down),
                    ]);
                }
                Task::Join(a, b, variable) => {
                    let sides = [results[results.len() - 2], results[results.len() - 1]];
                    results.truncate(results.len() - 2);
                    results.push(self.node(variable, sides, budget)?);
                    budget.claim(BYTES_PER_ENTRY)?;
                    self.memo.insert((operation, a, b), results[results.len() - 1]);
                    budget.poll(WORK_PER_NODE)?;
                }
            }
        }
        Ok(results[0])
    }
}

/// The result, if it follows from a constant operand or from the two being equal.
fn trivial_result(operation: Operation, a: FunctionId, b: FunctionId) -> Option<FunctionId> {
    match (operation, a, b) {
        (Operation::Or, FALSE, other) | (Operation::And, TRUE, other) => Some(other),
        (Operation::Or | Operation::AndNot, other, FALSE) | (Operation::And, other, TRUE) => {
            Some(other)
        }
        (Operation::Or, TRUE, _) | (Operation::Or, _, TRUE) => Some(TRUE),
        (_, FALSE, _) | (Operation::And, _, FALSE) | (Operation::AndNot, _, TRUE) => Some(FALSE),
        (Operation::AndNot, ..) if a == b => Some(FALSE),
        _ => (a == b).then_some(a),
    }
}
