//! The service, the outages and the zones of a network with devices.

use netrel_core::{
    Component, ConditionId, Consumer, Consumers, Devices, LinkId, NodeId, Outages, Plant,
    Probability, Rated, Service, Supply, Switching, SwitchingLoss, Zones,
};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::graph::{Graph, mismatch};
use crate::limits::{Limits, answer_or_best, limit_error};
use crate::pieces::PieceOptions;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A network's structure with its devices. Each field is read from the attribute of its name.
#[derive(FromPyObject)]
pub struct PlantArguments<'py> {
    /// A function that makes the [`Graph`] of the structure.
    make_structure: Bound<'py, PyAny>,
    /// A row for each link, which says whether it has a device at each end.
    devices: PyReadonlyArray2<'py, bool>,
    out_links: Vec<usize>,
    out_nodes: Vec<usize>,
    out_events: Vec<usize>,
}

/// Who is to be served. Each field is read from the attribute of its name.
#[derive(FromPyObject)]
pub struct ConsumerArguments<'py> {
    /// The sources of each group, and how many of the consumers it has.
    groups: Vec<(Vec<usize>, usize)>,
    nodes: PyReadonlyArray1<'py, isize>,
    demand: PyReadonlyArray1<'py, f64>,
    customers: PyReadonlyArray1<'py, f64>,
}

/// The fields of [`Service`] and [`SwitchingLoss`], as a dict. The latter are in `switching`.
#[derive(IntoPyObject)]
pub struct Figures<'py> {
    availability: Array<'py, f64>,
    unavailability: Array<'py, f64>,
    undecided: Array<'py, f64>,
    frequency: Array<'py, f64>,
    can_be_served: Array<'py, bool>,
    birnbaum: Array<'py, f64>,
    birnbaum_error: Array<'py, f64>,
    is_exact: bool,
    switching: Option<(Array<'py, f64>, Array<'py, bool>, Array<'py, f64>)>,
}

/// Studies the service. `components` has a row for each: its p, its q and its frequency. With a
/// switching stage, `switching` holds the breakers, in the form of the devices, and the standby
/// flags.
#[pyfunction]
pub fn service<'py>(
    plant: PlantArguments<'py>,
    components: PyReadonlyArray2<'py, f64>,
    consumers: ConsumerArguments<'py>,
    switching: Option<(PyReadonlyArray2<'py, bool>, Vec<bool>)>,
    rtol: f64,
    pieces: Option<PieceOptions>,
    limits: Limits,
) -> PyResult<Figures<'py>> {
    let (py, (plant, storage)) = (components.py(), plant.converted()?);
    let rated = |&[p, q, frequency]: &[f64; 3]| {
        // Adding zero turns a negative zero, which the core refuses, into a plain one.
        Rated { chance: Probability { p: p + 0.0, q: q + 0.0 }, frequency }
    };
    let components: Vec<Rated> = components.as_slice()?.as_chunks().0.iter().map(rated).collect();
    let groups = consumers.converted()?;
    let switching = match switching {
        Some((breakers, standby)) => {
            Some(Switching { breakers: devices_in(&breakers)?, standby: standby.into() })
        }
        None => None,
    };
    let outcome = limits.run_with(py, storage, pieces, |budget| {
        // No bound would be true without the switching stage, so that comes first.
        let stage = |switching| SwitchingLoss::new(&plant, switching, &components, &groups, budget);
        let stage = switching.as_ref().map(stage).transpose()?;
        Ok((stage, Service::new(plant, &components, &groups, rtol, budget)))
    })?;
    let (stage, outcome) = outcome.map_err(|limit| limit_error(limit, py.None()))?;
    answer_or_best(py, outcome, |service| Ok(figures(py, service, stage)))
}

fn figures(py: Python<'_>, service: Service, stage: Option<SwitchingLoss>) -> Figures<'_> {
    let column = |of: fn(&Supply) -> f64| PyArray1::from_iter(py, service.supply.iter().map(of));
    Figures {
        availability: column(|supply| supply.may_be_served()),
        unavailability: column(|supply| supply.lost),
        undecided: column(|supply| supply.undecided),
        frequency: column(|supply| supply.frequency),
        can_be_served: array(py, service.can_be_served),
        birnbaum: array(py, service.birnbaum),
        birnbaum_error: array(py, service.birnbaum_error),
        is_exact: service.is_exact,
        switching: stage.map(|SwitchingLoss { frequency, is_normally_served, interrupted }| {
            (array(py, frequency), array(py, is_normally_served), array(py, interrupted))
        }),
    }
}

/// Lists of numbers, end to end, and where each of them begins and the last one ends.
type Lists<'py> = (Array<'py, usize>, Array<'py, usize>);

/// The fields of [`Outages`], as a dict of arrays.
#[derive(IntoPyObject)]
pub struct OutageArrays<'py> {
    components: Lists<'py>,
    /// For each outage, the position of its nodes in `node_lists`.
    nodes: Array<'py, usize>,
    node_lists: Lists<'py>,
    lost: Array<'py, f64>,
    probability: Array<'py, f64>,
    unreached: Vec<usize>,
}

/// The `top` outages of up to `max_size` components. `demand` is that of each node, and `q` that of
/// each component.
#[pyfunction]
pub fn outages<'py>(
    plant: PlantArguments<'py>,
    sources: Vec<usize>,
    demand: PyReadonlyArray1<'py, f64>,
    q: PyReadonlyArray1<'py, f64>,
    max_size: usize,
    top: usize,
    limits: Limits,
) -> PyResult<OutageArrays<'py>> {
    let (py, (plant, storage)) = (q.py(), plant.converted()?);
    let sources: Vec<NodeId> = sources.into_iter().map(NodeId).collect();
    let (demand, q) = (demand.to_vec()?.into(), q.to_vec()?);
    let Outages { ranked, nodes, unreached } = limits.run_to_end(py, storage, |budget| {
        Outages::new(&plant, &sources, &demand, &q, max_size, top, budget)
    })?;
    Ok(OutageArrays {
        components: lists(py, ranked.iter().map(|outage| &outage.components[..])),
        nodes: PyArray1::from_iter(py, ranked.iter().map(|outage| outage.nodes)),
        node_lists: lists(py, nodes.iter().map(Vec::as_slice)),
        lost: PyArray1::from_iter(py, ranked.iter().map(|outage| outage.lost)),
        probability: PyArray1::from_iter(py, ranked.iter().map(|outage| outage.probability)),
        unreached: unreached.into_iter().map(usize::from).collect(),
    })
}

/// The zone of each link, and that of each node.
#[pyfunction]
pub fn zones(plant: PlantArguments<'_>) -> PyResult<(Vec<usize>, Vec<usize>)> {
    let (Plant { structure, devices, .. }, _) = plant.converted()?;
    let zones = Zones::new(&structure, &devices);
    let of_links = structure.links.keys().map(|link| zones.of_link(link)).collect();
    Ok((of_links, structure.nodes.keys().map(|node| zones.of_node(node)).collect()))
}

impl PlantArguments<'_> {
    /// Also returns the graph's [storage](Graph::storage).
    fn converted(&self) -> PyResult<(Plant, usize)> {
        let graph: PyRef<Graph> = self.make_structure.call0()?.extract()?;
        let (structure, devices) = (graph.network()?, devices_in(&self.devices)?);
        let out = (self.out_links.iter().map(|&link| Component::Link(LinkId(link))))
            .chain(self.out_nodes.iter().map(|&node| Component::Node(NodeId(node))))
            .chain(self.out_events.iter().map(|&event| Component::Event(ConditionId(event))));
        let fits = devices.len() == structure.links.len();
        fits.then(|| (Plant { structure, devices, out: out.collect() }, graph.storage()))
            .ok_or_else(mismatch)
    }
}

impl ConsumerArguments<'_> {
    fn converted(&self) -> PyResult<Vec<Consumers>> {
        let amounts = self.demand.as_slice()?.iter().zip(self.customers.as_slice()?);
        let mut all =
            self.nodes.as_slice()?.iter().zip(amounts).map(|(&node, (&demand, &customers))| {
                Consumer { node: NodeId(node as usize), demand, customers }
            });
        let group = |(sources, count): &(Vec<usize>, usize)| Consumers {
            sources: sources.iter().copied().map(NodeId).collect(),
            consumers: all.by_ref().take(*count).collect(),
        };
        Ok(self.groups.iter().map(group).collect())
    }
}

fn devices_in(rows: &PyReadonlyArray2<'_, bool>) -> PyResult<Devices> {
    Ok(rows.as_slice()?.as_chunks().0.to_vec().into())
}

fn array<T: Element>(py: Python<'_>, values: Vec<T>) -> Array<'_, T> {
    PyArray1::from_vec(py, values)
}

fn lists<'a, 'py, T: Copy + Into<usize> + 'a>(
    py: Python<'py>,
    all: impl Iterator<Item = &'a [T]>,
) -> Lists<'py> {
    let (mut members, mut starts) = (Vec::new(), vec![0]);
    for list in all {
        members.extend(list.iter().map(|&member| member.into()));
        starts.push(members.len());
    }
    (array(py, members), array(py, starts))
}
