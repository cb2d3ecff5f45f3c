//! The arms of a subject that a `case/in` leaves unmatched.

use rbkind_syntax::NodeId;
use rbkind_types::Type;

use super::Walker;
use crate::facts::{FactKind, MissedArms};
use crate::value::{Evidence, Value, without_exceptions};

impl Walker<'_> {
    /// `left` is what no pattern is sure to take, and `matched` what each may take.
    pub(super) fn record_missed_arms(
        &mut self,
        case: NodeId,
        subject: NodeId,
        left: Value,
        matched: &[Type],
    ) {
        if !self.is_checking() {
            return;
        }
        if left.ty.is_dynamic() {
            return self.record_missed_alternatives(case, subject, left.ty.guess());
        }
        let is_missed = |&arm: &Type| {
            if arm == Type::NIL {
                return left.has(Evidence::NIL_PROVED);
            }
            // A pattern that takes some Integers leaves it open which ones can occur.
            let is_range = !arm.is_literal() && !arm.int_ranges().is_empty();
            let whole = if is_range { arm.nominal() } else { arm };
            without_exceptions(arm) != Type::TOP
                && matched.iter().all(|&it| self.lattice.disjoint(whole, it))
        };
        let ty = self.lattice.join_all(self.split_variants(left.ty).into_iter().filter(is_missed));
        if !ty.is_bot() {
            let matches_some = matched.iter().any(|it| !it.is_bot());
            let missed = Value { ty, ..left };
            self.record(FactKind::MissedArms(MissedArms { case, subject, missed, matches_some }));
        }
    }
}
