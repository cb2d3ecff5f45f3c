//! What a guest asks during one call, with the answers.

use rbkind_hooks::{Oracle, Query, Reply};
use rbkind_types::{Type, Verdict};

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum OracleQuery {
    Subtype(Type, Type, Verdict),
    Reduce(Type, Type),
    Program(Query, Reply),
}

impl OracleQuery {
    /// Whether its answer follows from the program alone, and costs the caller nothing.
    pub(crate) fn is_lookup(&self) -> bool {
        matches!(self, Self::Program(query, _) if !matches!(query, Query::Result { .. }))
    }
}

/// Notes what a guest asks. Replaying that on a memo hit notices a changed program, and charges
/// the caller's reduction fuel just as the first call did.
pub(crate) struct Recorder<'a> {
    oracle: &'a mut dyn Oracle,
    pub transcript: Vec<OracleQuery>,
    /// How much of the transcript the guest has asked. After a failed replay it asks the same
    /// questions first, and they must not be paid for twice.
    position: usize,
    /// A query for a result that has stopped the guest.
    deferred: Option<Query>,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(oracle: &'a mut dyn Oracle) -> Self {
        Self { oracle, transcript: Vec::new(), position: 0, deferred: None }
    }

    pub(crate) fn replays(&mut self, transcript: &[OracleQuery]) -> bool {
        let agrees = transcript.iter().all(|recorded| {
            if self.position == self.transcript.len() {
                let answered = self.answered_again(recorded);
                self.transcript.push(answered);
            }
            self.next_recorded() == Some(recorded)
        });
        self.position = 0;
        agrees
    }

    /// Answers the query that stopped the guest, if one did, for its next start. Inference runs
    /// only here, between guests: so no guest waits on it, and none is nested in another by it.
    pub(crate) fn answer_deferred(&mut self) -> bool {
        let Some(query) = self.deferred.take() else { return false };
        let answered = self.answered(query);
        self.transcript.push(answered);
        self.position = 0;
        true
    }

    fn answered_again(&mut self, recorded: &OracleQuery) -> OracleQuery {
        match *recorded {
            OracleQuery::Subtype(sub, sup, _) => {
                OracleQuery::Subtype(sub, sup, self.oracle.subtype(sub, sup))
            }
            OracleQuery::Reduce(ty, _) => OracleQuery::Reduce(ty, self.oracle.reduce(ty)),
            OracleQuery::Program(query, _) => self.answered(query),
        }
    }

    fn answered(&mut self, query: Query) -> OracleQuery {
        let reply = match (query, self.oracle.ask(query)) {
            (Query::Result { .. }, Reply::Unknown) => Reply::Type(Type::UNTYPED),
            (_, reply) => reply,
        };
        OracleQuery::Program(query, reply)
    }

    fn next_recorded(&mut self) -> Option<&OracleQuery> {
        self.position += 1;
        self.transcript.get(self.position - 1)
    }
}

impl Oracle for Recorder<'_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        if let Some(&OracleQuery::Subtype(.., verdict)) = self.next_recorded() {
            return verdict;
        }
        let verdict = self.oracle.subtype(sub, sup);
        self.transcript.push(OracleQuery::Subtype(sub, sup, verdict));
        verdict
    }

    fn reduce(&mut self, ty: Type) -> Type {
        if let Some(&OracleQuery::Reduce(_, reduced)) = self.next_recorded() {
            return reduced;
        }
        let reduced = self.oracle.reduce(ty);
        self.transcript.push(OracleQuery::Reduce(ty, reduced));
        reduced
    }

    /// A new query for a result gets [`Reply::Unknown`], and the guest must be stopped.
    fn ask(&mut self, query: Query) -> Reply {
        if let Some(OracleQuery::Program(_, reply)) = self.next_recorded() {
            return reply.clone();
        }
        if matches!(query, Query::Result { .. }) {
            self.deferred = Some(query);
            return Reply::Unknown;
        }
        let reply = self.oracle.ask(query);
        self.transcript.push(OracleQuery::Program(query, reply.clone()));
        reply
    }
}
