//! One callback of one plugin over a whole run: its memo, its budget and its failure.
//!
//! What is reported must not depend on the order of the calls. A failed call costs only itself, and
//! of all the failures the first in byte order is the one reported. Each distinct call is charged
//! once, so whether the budget runs out is the same in any order. Which calls were answered before
//! it ran out is not, so the pipeline then starts again with the callback off.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rbkind_hooks::Oracle;
use rbkind_types::{Type, Verdict};
use rustc_hash::FxHashMap;

use crate::callback_request::CallbackRequest;
use crate::failure::Failure;
use crate::request::Limits;
use crate::runtime::Finished;

/// What a call may cost without touching the budget, so that the budget fits a project of any size.
const FREE_FUEL_PER_CALL: u64 = 1_000_000;
/// What it may cost on top of that for parsing long literals.
const MAX_FREE_PARSING_FUEL: u64 = 10_000_000;
/// The budget covers this many calls that fail at a limit.
const COSTLY_FAILURES: u64 = 4;

pub(crate) struct Callback<Q, A> {
    memo: Mutex<FxHashMap<Q, Arc<Entry<A>>>>,
    pub fuel_budget: FuelBudget,
}

struct Entry<A> {
    /// The answer holds wherever the oracle answers these alike.
    transcript: Vec<OracleQuery>,
    finished: Finished<A>,
    charged_in_run: AtomicU64,
}

impl<Q: CallbackRequest + Clone, A: Clone> Callback<Q, A> {
    pub(crate) fn new(budget: u64) -> Self {
        Self {
            memo: Mutex::default(),
            fuel_budget: FuelBudget { budget, account: Mutex::default() },
        }
    }

    pub(crate) fn answer(
        &self,
        question: &Q,
        oracle: &mut dyn Oracle,
        run: impl FnOnce(&mut dyn Oracle) -> Finished<A>,
    ) -> Option<A> {
        let run_number = self.fuel_budget.current_run()?;
        let mut recorder = Recorder { oracle, transcript: Vec::new(), position: 0 };
        let known = lock(&self.memo).get(question).cloned();
        let entry = known.filter(|it| recorder.replays(&it.transcript)).unwrap_or_else(|| {
            let finished = run(&mut recorder);
            let charged_in_run = AtomicU64::new(u64::MAX);
            self.store(
                question,
                Entry { transcript: recorder.transcript, finished, charged_in_run },
            )
        });
        if entry.charged_in_run.swap(run_number, Ordering::Relaxed) != run_number {
            self.fuel_budget.charge(&entry.finished, question);
        }
        entry.finished.result.as_ref().ok().cloned()
    }

    /// Of two threads that make the same call at once, the first to finish speaks for both.
    fn store(&self, question: &Q, entry: Entry<A>) -> Arc<Entry<A>> {
        let mut memo = lock(&self.memo);
        if let Some(twin) = memo.get(question).filter(|it| it.transcript == entry.transcript) {
            return Arc::clone(twin);
        }
        let entry = Arc::new(entry);
        memo.insert(question.clone(), Arc::clone(&entry));
        entry
    }
}

pub(crate) struct FuelBudget {
    budget: u64,
    account: Mutex<BudgetState>,
}

#[derive(Default)]
struct BudgetState {
    run: u64,
    spent: u64,
    failure: Option<String>,
    /// The run in which the callback was switched off. It stays off until the plugin is reloaded.
    off_since: Option<u64>,
}

impl FuelBudget {
    /// What went wrong in this run, as words that follow the callback's name.
    pub(crate) fn failure(&self) -> Option<String> {
        lock(&self.account).failure.clone()
    }

    pub(crate) fn was_switched_off_in_this_run(&self) -> bool {
        let account = lock(&self.account);
        account.off_since == Some(account.run)
    }

    pub(crate) fn is_off(&self) -> bool {
        self.current_run().is_none()
    }

    pub(crate) fn start_run(&self) {
        let mut account = lock(&self.account);
        account.run += 1;
        account.spent = 0;
        if account.off_since.is_none() {
            account.failure = None;
        }
    }

    /// `None` if the callback is off.
    fn current_run(&self) -> Option<u64> {
        let account = lock(&self.account);
        account.off_since.is_none().then_some(account.run)
    }

    fn charge<A>(&self, finished: &Finished<A>, question: &impl CallbackRequest) {
        let mut account = lock(&self.account);
        if account.off_since.is_some() {
            return;
        }
        let failure = finished.result.as_ref().err();
        account.spent += match failure {
            Some(failure) if failure.is_costly() => self.budget / COSTLY_FAILURES,
            _ => finished.cost.saturating_sub(free_fuel(question)),
        };
        let overdrawn = (account.spent > self.budget).then_some(&Failure::RunBudget);
        if let Some(fatal) = failure.filter(|it| it.is_fatal()).or(overdrawn) {
            account.failure = Some(format!("was switched off because it {fatal}"));
            account.off_since = Some(account.run);
        } else if let Some(failure) = failure {
            let report = format!("for `{}` {failure}", question.subject());
            account.failure = account.failure.take().into_iter().chain([report]).min();
        }
    }
}

fn free_fuel(question: &impl CallbackRequest) -> u64 {
    let parsing = question.literal_bytes() as u64 * Limits::FUEL_PER_INPUT_BYTE;
    FREE_FUEL_PER_CALL + parsing.min(MAX_FREE_PARSING_FUEL)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OracleQuery {
    Subtype(Type, Type, Verdict),
    Reduce(Type, Type),
}

/// Notes what a guest asks. Replaying that on a memo hit notices a changed hierarchy, and charges
/// the caller's reduction fuel just as the first call did.
struct Recorder<'a> {
    oracle: &'a mut dyn Oracle,
    transcript: Vec<OracleQuery>,
    /// How much of the transcript the guest has asked. After a failed replay it asks the same
    /// questions first, and they must not be paid for twice.
    position: usize,
}

impl Recorder<'_> {
    fn replays(&mut self, transcript: &[OracleQuery]) -> bool {
        let agrees = transcript.iter().all(|&exchange| match exchange {
            OracleQuery::Subtype(sub, sup, verdict) => self.subtype(sub, sup) == verdict,
            OracleQuery::Reduce(ty, reduced) => self.reduce(ty) == reduced,
        });
        self.position = 0;
        agrees
    }

    fn next_recorded(&mut self) -> Option<OracleQuery> {
        self.position += 1;
        self.transcript.get(self.position - 1).copied()
    }
}

impl Oracle for Recorder<'_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        if let Some(OracleQuery::Subtype(.., verdict)) = self.next_recorded() {
            return verdict;
        }
        let verdict = self.oracle.subtype(sub, sup);
        self.transcript.push(OracleQuery::Subtype(sub, sup, verdict));
        verdict
    }

    fn reduce(&mut self, ty: Type) -> Type {
        if let Some(OracleQuery::Reduce(_, reduced)) = self.next_recorded() {
            return reduced;
        }
        let reduced = self.oracle.reduce(ty);
        self.transcript.push(OracleQuery::Reduce(ty, reduced));
        reduced
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
