//! One callback of one plugin over a whole run: its memo, its budget and its failure.
//!
//! What is reported must not depend on the order of the calls. A failed call costs only itself, and
//! of all the failures the first in byte order is the one reported. Each distinct call is charged
//! once, so whether the budget runs out is the same in any order. Which calls were answered before
//! it ran out is not, so the pipeline then starts again with the callback off.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rbkind_diagnostics::Location;
use rbkind_hooks::{Oracle, Revision};
use rustc_hash::FxHashMap;

use crate::callback_request::CallbackRequest;
use crate::failure::Failure;
use crate::request::Limits;
use crate::runtime::Finished;
use crate::transcript::{OracleQuery, Recorder};

/// Each query for a method's result starts the guest again.
pub(crate) const MAX_RESULT_QUERIES: usize = 8;
/// A request keeps this many answers, which differ in what the guest was told.
const MAX_ANSWERS: usize = 8;
/// What a call may cost without touching the budget, so that the budget fits a project of any size.
const FREE_FUEL_PER_CALL: u64 = 1_000_000;
/// What it may cost on top of that for parsing long literals.
const MAX_FREE_PARSING_FUEL: u64 = 10_000_000;
/// The budget covers this many calls that fail at a limit.
const COSTLY_FAILURES: u64 = 4;

pub(crate) struct Callback<Q, A> {
    memo: Mutex<FxHashMap<Q, Answers<A>>>,
    pub fuel_budget: FuelBudget,
}

/// The newest first.
type Answers<A> = Arc<[Arc<Entry<A>>]>;

pub(crate) struct Entry<A> {
    /// The answer holds wherever the oracle answers these alike.
    pub transcript: Vec<OracleQuery>,
    pub finished: Finished<A>,
    /// The program that it was computed in, if the guest only looked things up there.
    revision: Option<Revision>,
    /// The last run that used it, and the first place in that run that did.
    last_use: Mutex<Option<(u64, Option<Location>)>>,
}

impl<A> Entry<A> {
    /// Runs the guest, and again for each result that it has to wait for.
    fn compute(
        mut recorder: Recorder<'_>,
        revision: Option<Revision>,
        mut run: impl FnMut(&mut dyn Oracle) -> Finished<A>,
    ) -> Self {
        let mut finished = run(&mut recorder);
        for _ in 0..MAX_RESULT_QUERIES {
            if !recorder.answer_deferred() {
                break;
            }
            let again = run(&mut recorder);
            finished = Finished { cost: finished.cost + again.cost, ..again };
        }
        let revision = revision.filter(|_| recorder.transcript.iter().all(OracleQuery::is_lookup));
        Self { transcript: recorder.transcript, finished, revision, last_use: Mutex::default() }
    }

    /// Whether this is its first use in the run.
    fn note_use(&self, run: u64, location: Option<Location>) -> bool {
        let mut last_use = lock(&self.last_use);
        let earlier = last_use.filter(|&(of, _)| of == run);
        let first = earlier.and_then(|(_, first)| first).into_iter().chain(location).min();
        *last_use = Some((run, first));
        earlier.is_none()
    }
}

impl<Q: CallbackRequest + Clone, A> Callback<Q, A> {
    pub(crate) fn new(budget: u64) -> Self {
        Self {
            memo: Mutex::default(),
            fuel_budget: FuelBudget { budget, account: Mutex::default() },
        }
    }

    /// `None` if the callback is off. With `is_traced`, the guest runs though its answer is known.
    pub(crate) fn answer(
        &self,
        request: &Q,
        oracle: &mut dyn Oracle,
        is_traced: bool,
        run: impl FnMut(&mut dyn Oracle) -> Finished<A>,
    ) -> Option<Arc<Entry<A>>> {
        let run_number = self.fuel_budget.current_run()?;
        let (location, revision) = (oracle.location(), oracle.revision());
        let mut recorder = Recorder::new(oracle);
        // Most guests ask for a call's path only when they have something to report.
        let from_any_file = request.without_path();
        let mut recall = |key: &Q| {
            let known = lock(&self.memo).get(key).filter(|_| !is_traced).cloned()?;
            let is_current = |it: &Entry<A>| it.revision.is_some() && it.revision == revision;
            known.iter().find(|it| is_current(it) || recorder.replays(&it.transcript)).cloned()
        };
        let valid = from_any_file.as_ref().and_then(&mut recall).or_else(|| recall(request));
        let entry = valid.unwrap_or_else(|| {
            let entry = Entry::compute(recorder, revision, run);
            let shared = from_any_file.as_ref().filter(|_| !entry.finished.has_read_path);
            self.store(shared.unwrap_or(request), entry)
        });
        if entry.note_use(run_number, location) {
            self.fuel_budget.charge(&entry.finished, request);
        }
        Some(entry)
    }

    /// Of two threads that make the same call at once, the first to finish speaks for both.
    fn store(&self, request: &Q, entry: Entry<A>) -> Arc<Entry<A>> {
        let mut memo = lock(&self.memo);
        let known = memo.entry(request.clone()).or_default();
        if let Some(twin) = known.iter().find(|it| it.transcript == entry.transcript) {
            return Arc::clone(twin);
        }
        let entry = Arc::new(entry);
        *known = [&entry].into_iter().chain(known.iter()).take(MAX_ANSWERS).cloned().collect();
        entry
    }

    /// Each distinct call of this run, in no order, with the first place that made it.
    pub(crate) fn each_call(
        &self,
        mut visit: impl FnMut(&Q, &Result<A, Failure>, Option<Location>),
    ) {
        let Some(current) = self.fuel_budget.current_run() else { return };
        for (request, entries) in lock(&self.memo).iter() {
            for entry in entries.iter() {
                if let Some((_, first)) = lock(&entry.last_use).filter(|&(run, _)| run == current) {
                    visit(request, &entry.finished.result, first);
                }
            }
        }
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
    /// Why it is off, as words that follow the callback's name.
    pub(crate) fn fatal_failure(&self) -> Option<String> {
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
    }

    /// `None` if the callback is off.
    fn current_run(&self) -> Option<u64> {
        let account = lock(&self.account);
        account.off_since.is_none().then_some(account.run)
    }

    fn charge<A>(&self, finished: &Finished<A>, request: &impl CallbackRequest) {
        let mut account = lock(&self.account);
        if account.off_since.is_some() {
            return;
        }
        let failure = finished.result.as_ref().err();
        account.spent += match failure {
            Some(failure) if failure.is_costly() => self.budget / COSTLY_FAILURES,
            _ => finished.cost.saturating_sub(free_fuel(request)),
        };
        let overdrawn = (account.spent > self.budget).then_some(&Failure::RunBudget);
        if let Some(fatal) = failure.filter(|it| it.is_fatal()).or(overdrawn) {
            account.failure = Some(format!("was switched off because it {fatal}"));
            account.off_since = Some(account.run);
        }
    }
}

fn free_fuel(request: &impl CallbackRequest) -> u64 {
    let parsing = request.input_bytes() as u64 * Limits::FUEL_PER_INPUT_BYTE;
    FREE_FUEL_PER_CALL + parsing.min(MAX_FREE_PARSING_FUEL)
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
