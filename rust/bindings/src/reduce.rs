//! The reductions on their own, for a reader.

use netrel_core::{Cause, NodeId, Probability, Problem, Reduction, Rule, SignalId, Step};
use pyo3::prelude::*;

use crate::graph::{Graph, Question};
use crate::limits::Limits;

type Pair = (f64, f64);

/// Nodes and signals go by their places here, and each also has its number in the network asked.
#[derive(IntoPyObject)]
pub struct Rest {
    /// The number, the chances, the needs, and whether it is a terminal.
    nodes: Vec<(NodeId, Pair, Option<SignalId>, bool)>,
    /// The ends, the chances, the needs, and whether it is one-way.
    links: Vec<([NodeId; 2], Pair, Option<SignalId>, bool)>,
    /// The number, and an event's chances or a gate's threshold and inputs.
    signals: Vec<(SignalId, Option<Pair>, usize, Vec<SignalId>)>,
    sources: Vec<NodeId>,
    at_least: Option<usize>,
}

/// The rule's name, its type if it has several, and its subjects.
type Entry = (&'static str, u8, Vec<NodeId>);

/// The factor, what is left, and the steps.
#[pyfunction]
pub fn reduce(
    py: Python<'_>,
    graph: &Graph,
    question: Question,
    limits: Limits,
) -> PyResult<(Pair, Option<Rest>, Vec<Entry>)> {
    let problem = graph.ask(question)?;
    let Reduction { factor, rest, steps } = limits
        .complete(py, graph.storage(), |budget| netrel_core::explain_reduction(&problem, budget))?;
    Ok((pair(factor), rest.map(described), steps.into_iter().map(entry).collect()))
}

fn pair(Probability { p, q }: Probability) -> Pair {
    (p, q)
}

fn described(Problem { nodes, links, signals, sources, at_least }: Problem) -> Rest {
    let signals = signals.into_iter().map(|signal| match signal.cause {
        Cause::Event(probability) => (signal.origin, Some(pair(probability)), 0, Vec::new()),
        Cause::Gate { at_least, inputs } => (signal.origin, None, at_least, inputs),
    });
    Rest {
        nodes: nodes
            .iter()
            .map(|it| (it.origin, pair(it.probability), it.needs, it.is_terminal()))
            .collect(),
        links: links
            .iter()
            .map(|it| (it.ends, pair(it.probability), it.needs, it.one_way))
            .collect(),
        signals: signals.collect(),
        sources,
        at_least,
    }
}

fn entry(Step { rule, subjects }: Step) -> Entry {
    let name = match rule {
        Rule::UnsharedEvent => "unshared event",
        Rule::Sources => "sources",
        Rule::RequiredNode => "required node",
        Rule::SureLink => "sure link",
        Rule::DeadLink => "dead link",
        Rule::Parallel => "parallel",
        Rule::Opposite => "opposite links",
        Rule::Pendant => "pendant",
        Rule::MoveSource => "move source",
        Rule::Series => "series",
        Rule::DegreeTwo => "degree 2",
        Rule::Polygon(kind) => return ("polygon to chain", kind, subjects),
        Rule::Unreached => "unreached",
        Rule::DeadEnd => "dead end",
        Rule::IntoSource => "into source",
        Rule::Cycle => "cycle",
        Rule::TwoWay => "two-way",
        Rule::UselessBlock => "useless block",
        Rule::Split => "split",
        Rule::Hopeless => "hopeless",
    };
    (name, 0, subjects)
}
