//! The environment's answers that cost a search, remembered by the thread that asked.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use rbkind_classes::{InstanceVariable, Lookup};
use rbkind_types::{Name, Side, Type};
use rustc_hash::FxHashMap;

use crate::analysis::Task;

type Member = (Name, Side, Name);

/// What borrows nothing, and so can pass from one task to the next.
#[derive(Default)]
struct Lasting {
    absent_methods: FxHashMap<Member, Lookup<'static>>,
    variables: FxHashMap<Member, Arc<InstanceVariable>>,
}

/// What finished tasks have left. There is never more than one for each thread.
#[derive(Clone, Default)]
pub(crate) struct Spares(Arc<Mutex<Vec<Lasting>>>);

struct Lease {
    lasting: RefCell<Lasting>,
    spares: Spares,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.spares.0.lock().unwrap_or_else(PoisonError::into_inner).push(self.lasting.take());
    }
}

pub(crate) struct Lookups<'a> {
    methods: RefCell<FxHashMap<Member, Lookup<'a>>>,
    /// By a filter's receiver and a call's.
    filter_matches: RefCell<FxHashMap<(Type, Type), bool>>,
    lease: Lease,
}

impl Lookups<'_> {
    pub(crate) fn new(spares: &Spares) -> Self {
        let spare = spares.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let lease = Lease { lasting: spare.unwrap_or_default().into(), spares: spares.clone() };
        Self { methods: RefCell::default(), filter_matches: RefCell::default(), lease }
    }
}

impl<'a> Task<'a> {
    /// As [`rbkind_classes::Environment::method`].
    pub(crate) fn method(&self, class: Name, side: Side, name: Name) -> Lookup<'a> {
        let key = (class, side, name);
        *self.lookups.methods.borrow_mut().entry(key).or_insert_with(|| {
            let absent_methods = &mut self.lookups.lease.lasting.borrow_mut().absent_methods;
            if let Some(&absent) = absent_methods.get(&key) {
                return absent;
            }
            let absent = match self.analysis.env.method(class, side, name) {
                found @ Lookup::Found(_) => return found,
                Lookup::Missing => Lookup::Missing,
                Lookup::Unproved(doubt) => Lookup::Unproved(doubt),
                Lookup::Open => Lookup::Open,
            };
            absent_methods.insert(key, absent);
            absent
        })
    }

    /// As [`rbkind_classes::Environment::instance_variable`].
    pub(crate) fn variable(&self, class: Name, side: Side, name: Name) -> Arc<InstanceVariable> {
        let find = || Arc::new(self.analysis.env.instance_variable(class, side, name));
        let variables = &mut self.lookups.lease.lasting.borrow_mut().variables;
        variables.entry((class, side, name)).or_insert_with(find).clone()
    }

    /// Whether a filter on the receiver `wanted` matches `arm`, which `decide` says the first time.
    pub(crate) fn matches(&self, wanted: Type, arm: Type, decide: impl FnOnce() -> bool) -> bool {
        let filter_matches = &self.lookups.filter_matches;
        let known = filter_matches.borrow().get(&(wanted, arm)).copied();
        known.unwrap_or_else(|| {
            let is_match = decide();
            filter_matches.borrow_mut().insert((wanted, arm), is_match);
            is_match
        })
    }
}
