//! The pass from the first level of a diagram to the last.

use fearless_simd::Simd;

use super::{Diagram, FIRST_NODE, Position};
use crate::algebra::{LaneProbability, Lanes, Probability};
use crate::budget::{Budget, Limit};
use crate::util::with_simd;

/// A component's chances, by which a node's mass is shared between its children.
pub trait Branching: Copy {
    type Mass: Copy + Default;
    /// The mass of the root.
    const WHOLE: Self::Mass;

    /// Adds the share of `mass` that goes with the component up, or down, to that of a `child`.
    fn add_share<S: Simd>(&self, simd: S, is_up: bool, mass: Self::Mass, child: &mut Self::Mass);
}

impl Branching for Probability {
    type Mass = f64;
    const WHOLE: f64 = 1.0;

    #[inline(always)]
    fn add_share<S: Simd>(&self, _: S, is_up: bool, mass: f64, child: &mut f64) {
        *child += self.split(mass)[usize::from(is_up)];
    }
}

impl<const L: usize> Branching for LaneProbability<L> {
    type Mass = Lanes<L>;
    const WHOLE: Lanes<L> = Lanes([1.0; L]);

    #[inline(always)]
    fn add_share<S: Simd>(&self, simd: S, is_up: bool, mass: Lanes<L>, child: &mut Lanes<L>) {
        *child = child.plus(simd, mass.times(simd, if is_up { self.p } else { self.q }));
    }
}

/// The chance of getting to each position of each level. An outcome's is all the mass that has
/// ended there so far, so each level adds up to 1. It can serve one diagram after another.
#[derive(Default)]
pub struct Masses<Mass> {
    all: Vec<Mass>,
    /// Where each level begins in `all`, and where the last one ends.
    starts: Vec<usize>,
}

impl<Mass: Copy + Default> Masses<Mass> {
    /// Sends the mass down `diagram`. `chance` is given the number of a level.
    pub fn spread<Note, B: Branching<Mass = Mass>>(
        &mut self,
        diagram: &Diagram<Note>,
        chance: impl Fn(usize) -> B,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.starts.clear();
        self.starts.push(0);
        for level in &diagram.levels {
            self.starts
                .push(self.starts[self.starts.len() - 1] + FIRST_NODE + level.children.len());
        }
        budget.enlarge(&mut self.all, self.starts[diagram.levels.len()])?;
        self.all[..self.starts[1]].fill(Mass::default());
        self.all[diagram.root.index()] = B::WHOLE;
        for (number, (level, starts)) in
            diagram.levels.iter().zip(self.starts.windows(3)).enumerate()
        {
            let both = &mut self.all[starts[0]..starts[2]];
            let (masses, next_masses) = both.split_at_mut(starts[1] - starts[0]);
            spread_level(&chance(number), &level.children, masses, next_masses);
            budget.poll(masses.len())?;
        }
        Ok(())
    }

    /// The mass of each position of a level.
    pub fn of_level(&self, number: usize) -> &[Mass] {
        &self.all[self.starts[number]..self.starts[number + 1]]
    }
}

fn spread_level<B: Branching>(
    chance: &B,
    children: &[[Position; 2]],
    masses: &[B::Mass],
    next_masses: &mut [B::Mass],
) {
    with_simd!(|simd| {
        let chance = *chance;
        next_masses[..FIRST_NODE].copy_from_slice(&masses[..FIRST_NODE]);
        next_masses[FIRST_NODE..].fill(B::Mass::default());
        for (&mass, &[down, up]) in masses[FIRST_NODE..].iter().zip(children) {
            chance.add_share(simd, false, mass, &mut next_masses[down.index()]);
            chance.add_share(simd, true, mass, &mut next_masses[up.index()]);
        }
    })
}
