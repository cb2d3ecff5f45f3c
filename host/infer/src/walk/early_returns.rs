//! What a plugin says that the enclosing method may return from the middle of its body.

use rbkind_syntax::NodeId;
use rbkind_types::{Name, Type};

use super::Walker;
use crate::value::Value;

impl Walker<'_> {
    /// An unverified union offers candidates, which wait until the method's other results are
    /// known.
    pub(crate) fn return_early(&mut self, node: NodeId, ty: Type) {
        let offers_candidates = ty.is_dynamic() && ty.guess().arms().len() > 1;
        if !offers_candidates {
            self.return_value(node, Value::of(ty));
        } else if self.flow.is_reachable {
            self.summary.return_candidates =
                self.lattice.join(self.summary.return_candidates, ty.guess());
        }
    }

    /// The method's result, with the candidates that are of a family that it returns anyway. If
    /// none is, it is unverified.
    pub(super) fn result_with_candidates(&self) -> Value {
        if self.summary.return_candidates.is_bot() {
            return self.summary.returned;
        }
        let results = self.summary.returned.ty.guess();
        let fitting = (self.summary.return_candidates).filter_arms(|candidate| {
            results.arms().iter().any(|&it| self.share_superclass(candidate, it))
        });
        let early =
            if fitting.is_bot() { Type::dynamic(self.summary.return_candidates) } else { fitting };
        self.summary.returned.join(Value::of(early), self.lattice)
    }

    /// Whether both descend from one class below Object.
    fn share_superclass(&self, left: Type, right: Type) -> bool {
        let ancestors = |ty: Type| ty.class().map(|it| self.lattice.hierarchy.ancestors(it));
        let (Some(left), Some(right)) = (ancestors(left), ancestors(right)) else { return false };
        let mut below_object = left.into_iter().take_while(|&class| class != Name::OBJECT);
        below_object.any(|class| right.contains(&class) && !self.env.is_module(class))
    }
}
