//! How a matrix changes when a link is decided.

use super::debts::Debts;
use super::shape::{MatrixLink, Place, ROOT, Shape};
use crate::sweep::packed::{Branch, Child, Rule};
use crate::util::Words;

/// A step, as masks for a [`Shape`]. `ROOM` is that of its [`Debts`].
#[derive(Clone, Copy)]
pub struct MatrixRule<const N: usize, const ROOM: usize> {
    shape: Shape<N>,
    /// The first rows of the exits that enter.
    entering: [u64; N],
    new_debts: [Option<u32>; 2],
    /// For each way through the link, the row of its tail and the column of its head.
    arcs: [Option<(Place, u8)>; 2],
    old_entries: u32,
    /// The bits of the exits and the entries that a later link needs.
    staying: [u64; N],
    is_root_ahead: bool,
    role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// It decides a link, on the way to reaching every terminal.
    Link { is_terminal_ahead: bool },
    /// It decides a link, where the one terminal is the node that has been selected, if any has.
    LinkAfterSelection,
    /// If it is up, it selects the node that has this debt, unless another has been selected.
    Selection(u32),
}

impl<const N: usize, const ROOM: usize> MatrixRule<N, ROOM> {
    pub fn new(shape: Shape<N>, link: &MatrixLink, role: Role) -> Self {
        let mut entering = [0; N];
        for (row, bits) in link.new_exits.into_iter().flatten() {
            shape.place_of(row.into()).set(&mut entering, bits.into());
        }
        let old_rows = shape.rows(link.old_exits.into_iter().flatten().map(usize::from));
        let old_columns = shape.in_every_row(u64::from(link.old_entries));
        Self {
            shape,
            entering,
            new_debts: if let Role::Link { .. } = role { link.new_debts } else { [None; 2] },
            arcs: link.arcs.map(|arc| arc.map(|(tail, head)| (shape.place_of(tail.into()), head))),
            old_entries: link.old_entries,
            staying: old_rows.map(|rows| !(rows | old_columns)),
            is_root_ahead: link.is_root_ahead,
            role,
        }
    }

    /// Puts the debts of `key` into `debts` and returns its exits, with the ends that enter.
    #[inline(always)]
    fn enter<W: Words>(&self, mut key: [W; N], debts: &mut Debts<W, ROOM>) -> [W; N] {
        debts.read(&key, &self.shape);
        for &debt in self.new_debts.iter().flatten() {
            debts.add(key[0].splat(debt.into()));
        }
        for (word, bits) in key.iter_mut().enumerate() {
            *bits = *bits & self.shape.exit_bits[word] | self.entering[word];
        }
        key
    }

    /// Lets the link work. Whatever leads to the tail of an arc then leads to all that its head
    /// leads to.
    #[inline(always)]
    fn cross<W: Words>(&self, exits: &mut [W; N], debts: &mut Debts<W, ROOM>, can_work: W) {
        let shape = &self.shape;
        for arc in &self.arcs {
            let Some((tail, head)) = *arc else { continue };
            let sources = shape.row(exits, tail) & can_work;
            let in_every_row = shape.in_every_row(sources);
            for word in &mut *exits {
                *word = *word | in_every_row & shape.filled(shape.rows_with(*word, head.into()));
                let reached = shape.rows_with(*word, ROOT.ilog2());
                *word = *word & !shape.filled(reached) | reached;
            }
            debts.extend(head.into(), sources);
        }
    }

    /// Forgets what no later link needs, and says what is known of the state. `is_complete` holds
    /// the lanes that will get no further debt. Also returns the lanes that overflow.
    #[inline(always)]
    fn conclude<W: Words>(
        &self,
        mut key: [W; N],
        debts: &mut Debts<W, ROOM>,
        is_complete: W,
    ) -> (Child<W, N>, W) {
        let is_lost = debts.forget(self.old_entries.into());
        debts.canonicalise();
        let works = is_complete & debts.are_at_most(0);
        // With one debt left, the network works if any of its entries is reached. So it makes no
        // difference what else those lead to, and forgetting that lets more states merge.
        let winning = self.shape.in_every_row(debts.get(0) & is_complete & debts.are_at_most(1));
        let mut reached = works.splat(0);
        for (bits, &staying) in key.iter_mut().zip(&self.staying) {
            *bits = *bits & !winning & staying;
            reached = reached | *bits;
        }
        debts.write(&mut key, &self.shape);
        // If no later link leaves a reached node, nothing more will ever be reached.
        let is_cut_off =
            self.shape.rows_with(reached, ROOT.ilog2()).is(0) & works.all_if(!self.is_root_ahead);
        let fails = (is_lost | is_cut_off) & !works;
        (Child { key, works, fails }, !(debts.are_at_most(self.shape.debts) | works | fails))
    }
}

impl<const N: usize, const ROOM: usize> Rule<N> for MatrixRule<N, ROOM> {
    #[inline(always)]
    fn apply<W: Words>(&self, key: [W; N], can_work: W) -> Branch<W, N> {
        let (shape, never) = (&self.shape, can_work.splat(0));
        let has_no_debt = shape.row(&key, shape.debt_places[0]).is(0);
        let is_complete = match self.role {
            Role::Link { is_terminal_ahead } => never.all_if(!is_terminal_ahead),
            Role::LinkAfterSelection => !has_no_debt,
            Role::Selection(debt) => {
                let [down, mut up] = [Child { key, works: never, fails: never }; 2];
                let stored = has_no_debt & (u64::from(debt) ^ shape.full_row());
                shape.debt_places[0].set(&mut up.key, stored);
                return Branch::new([down, up]);
            }
        };
        let debts = &mut Debts::none(never.splat(shape.full_row()));
        let exits = self.enter(key, debts);
        let (down, down_overflows) = self.conclude(exits, debts, is_complete);
        let mut exits = self.enter(key, debts);
        self.cross(&mut exits, debts, can_work);
        let (up, up_overflows) = self.conclude(exits, debts, is_complete);
        Branch { overflows: down_overflows | up_overflows, ..Branch::new([down, up]) }
    }
}
