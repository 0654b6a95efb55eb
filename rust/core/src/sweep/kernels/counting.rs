//! What a key counts, where only some of the terminals are wanted.
//!
//! To reach 9 of 10 terminals is the same as to lose fewer than 2. A key counts either the *gains*,
//! which are the terminals reached, or the losses. It takes whichever is decisive sooner, since
//! states with different counts cannot merge: here losses give two values where gains would give
//! nine. The *cap* is what the count still lacks of being decisive. So many terminals that share
//! one fate settle the question alone, so any larger number of them is stored as the cap.

use crate::sweep::plan::Goal;

#[derive(Clone, Copy)]
pub struct Counting {
    pub is_rooted: bool,
    /// Whether the keys count the terminals that are lost, and not those that are reached.
    pub of_losses: bool,
    /// The network fails at this many losses, or works at this many gains.
    pub decisive: usize,
}

impl Counting {
    pub fn new(Goal { is_rooted, wanted, total }: Goal) -> Self {
        let fatal_losses = total - wanted + 1;
        let of_losses = fatal_losses < wanted;
        Self { is_rooted, of_losses, decisive: if of_losses { fatal_losses } else { wanted } }
    }
}
