//! A walk that notes what each call in a body is given.

use std::sync::Arc;

use rbkind_classes::{Body, FileIndex};
use rbkind_syntax::{DefId, NodeId};
use rbkind_types::{Name, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arguments::{PassedList, bind};
use super::sites::CallSite;
use crate::analysis::Task;
use crate::call::{Addressing, Arguments, Message};
use crate::value::Value;
use crate::walk::{Purpose, Usage, Walker, with_stack};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SurveyKey {
    file: FileIndex,
    /// `None` for the code outside any method.
    def: Option<DefId>,
    /// `None` for what is verified of calls of private methods. Otherwise all calls are noted, with guesses
    /// from this many calls back.
    guess_depth: Option<u8>,
}

#[derive(Default)]
pub(super) struct Survey {
    notes_every_call: bool,
    /// A call in a loop is there once for each round.
    pub calls: FxHashMap<NodeId, SmallVec<[SeenCall; 1]>>,
    /// Every assignment to an instance variable.
    pub writes: Vec<(Name, Type)>,
    /// What each expression gives to a local of a template.
    pub given: FxHashMap<NodeId, Value>,
}

pub(super) struct SeenCall {
    pub receiver: Type,
    pub arguments: Arguments,
}

impl<'a> Task<'a> {
    /// The survey of the code around `site`. `None` if the asker is in one cycle with it.
    pub(super) fn survey_at(
        &'a self,
        site: CallSite,
        guess_depth: Option<u8>,
    ) -> Option<Arc<Survey>> {
        let def = site.body(self.analysis.env).map(|it| it.def);
        self.survey(SurveyKey { file: site.file, def, guess_depth })
    }

    pub(super) fn survey_of(&'a self, body: Body, guess_depth: u8) -> Option<Arc<Survey>> {
        self.survey(SurveyKey {
            file: body.file,
            def: Some(body.def),
            guess_depth: Some(guess_depth),
        })
    }

    fn survey(&'a self, key: SurveyKey) -> Option<Arc<Survey>> {
        self.passing.surveys.answer(key, || {
            let mut walker = Walker::new(self, key.file, Purpose::Survey);
            walker.passing.guess_depth = key.guess_depth.unwrap_or(0);
            walker.passing.survey.notes_every_call = key.guess_depth.is_some();
            with_stack(|| match (key.def, walker.tree.root()) {
                (Some(def), _) => drop(walker.walk_method(Body { file: key.file, def }, None)),
                (None, Some(root)) => {
                    walker.values.start_at(root);
                    walker.enter_template();
                    walker.eval_for(root, Usage::Effect);
                }
                (None, None) => {}
            });
            Arc::new(walker.passing.survey)
        })
    }

    /// What the parameters of `body` get from a call that was seen.
    pub(super) fn bind_seen(&self, body: Body, call: &SeenCall) -> PassedList {
        let tree = &self.analysis.env.file(body.file).tree;
        bind(&tree[body.def].params, tree.local_names(), &call.arguments, |it| it.value)
    }
}

impl Walker<'_> {
    /// Whether a survey wants the types that go into this call.
    pub(crate) fn surveys(&self, name: Name, addressing: Addressing) -> bool {
        self.purpose == Purpose::Survey
            && (self.surveys_every_call()
                || addressing == Addressing::OnSelf
                    && self.task.analysis.passing.sites(self.env).may_show_all_callers(name))
    }

    pub(crate) fn surveys_every_call(&self) -> bool {
        self.passing.survey.notes_every_call
    }

    /// Shows a call that is about to be made to whatever this walk is gathering.
    pub(crate) fn note_call(&mut self, message: &Message) {
        if self.follows_block() {
            self.note_block_call(message);
        }
        if self.surveys_rendering(message.node) {
            self.note_rendering(message.node);
        }
        if !self.surveys(message.name, message.addressing) {
            return;
        }
        let arguments = message.arguments.mapped(|argument| match argument.value.ty {
            ty if ty.is_dynamic() => Value::of(ty),
            _ => self.portable_argument(argument, message.may_have_block()),
        });
        let call = SeenCall { receiver: message.receiver.ty, arguments };
        self.passing.survey.calls.entry(message.node).or_default().push(call);
    }

    pub(crate) fn note_write(&mut self, name: Name, value: Value) {
        if self.surveys_every_call() {
            self.passing.survey.writes.push((name, value.ty));
        }
    }
}
