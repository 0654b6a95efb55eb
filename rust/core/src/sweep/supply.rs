//! The chance that each node is connected with the root, in one pass down and one pass up.
//!
//! The pass down records how the frontier is grouped. The pass up carries, for each state and each
//! slot, the chances that the slot's node ends up supplied and that it does not.

use super::driver::Policy;
use super::kernel::{Fate, Transitions};
use super::plan::{End, Plan};
use super::recorder::{FAILS, FIRST_STATE, Recording, Supply, UNDECIDED, record};
use crate::Bounds;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;

/// A slot's label is one of these, or else the slot of its group's member that leaves last.
const SUPPLIED: u8 = u8::MAX;
const FREE: u8 = u8::MAX - 1;

/// A key is the words of the switches, and then a byte for each slot.
struct Groups<'a> {
    plan: &'a Plan,
    root: NodeId,
    switch_words: usize,
    /// The step for which `last_links` holds.
    step: Option<usize>,
    /// When the node in each slot leaves.
    last_links: Vec<usize>,
    labels: [Vec<u8>; 2],
    /// For each state, side and end, the label that the end has as it leaves: a slot that stays,
    /// `SUPPLIED`, or `FREE` if its group is cut off.
    heirs: Vec<[[u8; 2]; 2]>,
}

impl Groups<'_> {
    /// Joins the groups of the ends in the labels of the side that is up.
    fn join(&mut self, ends: &[End; 2]) {
        let [a, b] = ends.map(|end| self.labels[1][end.slot]);
        let rank =
            |label: u8| (self.last_links.get(usize::from(label)).unwrap_or(&usize::MAX), label);
        let (old, new) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        self.labels[1]
            .iter_mut()
            .for_each(|label| *label = if *label == old { new } else { *label });
    }
}

impl Transitions for Groups<'_> {
    fn root(&self) -> Vec<u64> {
        [
            vec![0; self.switch_words],
            vec![u64::from_le_bytes([FREE; 8]); self.plan.width.div_ceil(8)],
        ]
        .concat()
    }

    fn children(&mut self, step: usize, key: &[u64], keys: &mut [Vec<u64>; 2]) -> [Fate; 2] {
        let (switches, words) = key.split_at(self.switch_words);
        let switching = self.plan.switching.get(step);
        for (side, child) in keys.iter_mut().enumerate().filter(|_| switching.is_some()) {
            let start = child.len();
            child.extend_from_slice(switches);
            switching.inspect(|it| it.apply(&mut child[start..], side == 1));
        }
        let Some(link) = &self.plan.steps[step].link else {
            keys.iter_mut().for_each(|child| child.extend_from_slice(words));
            self.pass_over();
            return [Fate::Open; 2];
        };
        if self.step.replace(step) != Some(step) {
            link.ends.iter().for_each(|end| self.last_links[end.slot] = end.last_link);
        }
        for labels in &mut self.labels {
            labels
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(words)
                .for_each(|(bytes, word)| *bytes = word.to_le_bytes());
            for end in link.ends.iter().filter(|end| end.enters) {
                labels[end.slot] = if end.node == self.root { SUPPLIED } else { end.slot as u8 };
            }
        }
        if switching.is_none_or(|it| it.is_enabled(switches)) {
            self.join(&link.ends);
        }
        let is_leaving =
            |label: u8| link.ends.iter().any(|it| it.leaves && it.slot == usize::from(label));
        let mut heirs = [[FREE; 2]; 2];
        let fates = [0, 1].map(|side| {
            let labels = &mut self.labels[side];
            for (end, heir) in link.ends.iter().zip(&mut heirs[side]).filter(|(end, _)| end.leaves)
            {
                let label = std::mem::replace(&mut labels[end.slot], FREE);
                *heir = if is_leaving(label) { FREE } else { label };
            }
            keys[side].extend(labels.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
            let is_cut_off = heirs[side].contains(&SUPPLIED) && !labels.contains(&SUPPLIED);
            if is_cut_off { Fate::Fails } else { Fate::Open }
        });
        self.heirs.push(heirs);
        fates
    }

    fn make_room(&mut self, states: usize, budget: &mut Budget) -> Result<(), Limit> {
        budget.reserve(&mut self.heirs, states)
    }

    fn pass_over(&mut self) {
        self.heirs.push([[FREE; 2]; 2]);
    }
}

/// The bounds for each of `node_count` nodes, on two-way links.
pub fn supply(
    plan: &Plan,
    root: NodeId,
    node_count: usize,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<Supply, Limit> {
    if plan.width > usize::from(FREE) {
        return Err(Limit::Width(usize::from(FREE)));
    }
    let labels = vec![FREE; plan.width.next_multiple_of(8)];
    let mut groups = Groups {
        plan,
        root,
        switch_words: plan.switches.div_ceil(64),
        step: None,
        last_links: vec![0; plan.width],
        labels: [labels.clone(), labels],
        heirs: Vec::new(),
    };
    budget.scope(|budget| {
        let recording = record(&mut groups, plan, policy, budget)?;
        budget.claim(size_of_val(&groups.heirs[..]))?;
        let masses = recording.masses(plan.steps.iter().map(|step| step.probability), budget)?;
        let bounds = match recording.has_dropped {
            true => pass_up::<3>(&recording, plan, &groups.heirs, &masses, node_count, budget)?,
            false => pass_up::<2>(&recording, plan, &groups.heirs, &masses, node_count, budget)?,
        };
        Ok(Supply { bounds, states: recording.len(), was_forced: recording.was_forced })
    })
}

/// A slot has `C` chances, by the place of the outcome: cut off, supplied, and perhaps undecided.
fn pass_up<const C: usize>(
    recording: &Recording,
    plan: &Plan,
    mut heirs: &[[[u8; 2]; 2]],
    masses: &[Vec<f64>],
    node_count: usize,
    budget: &mut Budget,
) -> Result<Vec<Bounds>, Limit> {
    let width = plan.width;
    let sure = |outcome: usize| std::array::from_fn::<f64, C, _>(|it| f64::from(it == outcome));
    let outcomes: Vec<[f64; C]> = (0..FIRST_STATE * width).map(|it| sure(it / width)).collect();
    let (mut later, mut now) = (outcomes.clone(), outcomes);
    let mut bounds = vec![Bounds::UNKNOWN; node_count];
    for ((level, step), masses) in recording.levels.iter().zip(&plan.steps).zip(masses).rev() {
        let level_heirs = heirs.split_off(heirs.len() - level.len()..).unwrap_or_default();
        let ends = step.link.as_ref().map_or(&[][..], |link| &link.ends);
        let len = (FIRST_STATE + level.len()) * width;
        let more = len.saturating_sub(now.len());
        budget.reserve(&mut now, more)?;
        now.resize(len.max(now.len()), [0.0; C]);
        let (p, q) = (step.probability.p, step.probability.q);
        let mix =
            |down: [f64; C], up: [f64; C]| std::array::from_fn(|it| q * down[it] + p * up[it]);
        let rows = now[FIRST_STATE * width..len].chunks_exact_mut(width);
        for ((row, places), heirs) in rows.zip(level).zip(level_heirs) {
            let [down, up] = places.map(|place| &later[place as usize * width..][..width]);
            row.iter_mut()
                .zip(down.iter().zip(up))
                .for_each(|(it, (&down, &up))| *it = mix(down, up));
            for (index, end) in
                ends.iter().enumerate().filter(|(_, it)| it.leaves && places[0] != UNDECIDED)
            {
                let chances = |child: &[[f64; C]], heir: u8| match child.get(usize::from(heir)) {
                    Some(&chances) => chances,
                    None => sure(usize::from(heir == SUPPLIED)),
                };
                row[end.slot] = mix(chances(down, heirs[0][index]), chances(up, heirs[1][index]));
            }
        }
        for end in ends.iter().filter(|end| end.enters) {
            let mut sums = [0.0; FIRST_STATE];
            for (row, mass) in now[..len].chunks_exact(width).zip(masses).rev() {
                (0..C).for_each(|outcome| sums[outcome] += mass * row[end.slot][outcome]);
            }
            bounds[end.node] =
                Bounds::from_sums(sums[1], sums[FAILS as usize], sums[UNDECIDED as usize]);
        }
        std::mem::swap(&mut later, &mut now);
        budget.poll(len)?;
    }
    Ok(bounds)
}
