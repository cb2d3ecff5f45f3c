//! Who writes each URI, where they disagree, and what that affects.

use std::collections::BTreeMap;
use std::fmt;

use rbkind_diagnostics::{Diagnostic, Location, nearest};
use rbkind_types::{Name, Type};
use rustc_hash::FxHashSet;

use crate::registry::{Entry, meanings};
use crate::{Constructor, Impl, Layer, Provenance, Registry, URI_CLASH};

#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// The URIs that several sources write, or that are broken; sorted.
    pub findings: Vec<Finding>,
    pub impl_clashes: Vec<ImplClash>,
    /// Sorted by URI.
    pub idle_preferences: Vec<IdlePreference>,
}

/// An entry of `[hkt.prefer]` that decides nothing.
#[derive(Clone, Debug)]
pub struct IdlePreference {
    pub uri: String,
    pub writer: String,
    pub reason: String,
}

/// Mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The writers agree, or `[hkt.prefer]` names the winner.
    Ok,
    /// A higher layer wins, and keeps the arity.
    Overridden,
    /// Two writers of one layer disagree.
    Clash,
    /// An override changes the arity, a definition has no registration, or a body applies an
    /// unknown URI.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub uri: Name,
    pub status: Status,
    /// Registrations, then definitions; of each, the winner first.
    pub writers: Vec<Writer>,
    /// Sentences on how the writers differ, or on what is broken.
    pub differences: Vec<String>,
    /// What to edit, if the status is a failure.
    pub cure: Option<String>,
    pub dependents: Vec<Dependent>,
}

#[derive(Clone, Debug)]
pub struct Writer {
    /// `registration` or `definition`.
    pub kind: &'static str,
    /// As a directive would say it: `params=T body=T | nil`.
    pub meaning: String,
    pub wins: bool,
    pub provenance: Provenance,
}

/// A signature, definition or call whose type rests on a URI. The project's own sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependent {
    /// Whether it is a builtin's, a plugin's or a gem's.
    pub is_foreign: bool,
    pub location: Location,
    /// `Shelf#top`, or another URI.
    pub name: String,
}

/// Several impls of one trait for one constructor.
#[derive(Clone, Debug)]
pub struct ImplClash {
    pub trait_name: Name,
    /// The class or URI.
    pub constructor: Name,
    pub status: Status,
    /// The winner first.
    pub impls: Vec<Impl>,
}

impl Status {
    pub fn is_failure(self) -> bool {
        self >= Self::Clash
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Overridden => "overridden",
            Self::Clash => "clash",
            Self::Broken => "broken",
        })
    }
}

impl Audit {
    pub fn has_failure(&self) -> bool {
        self.findings.iter().any(|it| it.status.is_failure())
            || self.impl_clashes.iter().any(|it| it.status.is_failure())
    }

    /// Lists `dependent` under each audited URI that `ty` rests on.
    pub fn add_dependent(&mut self, registry: &Registry, ty: Type, dependent: &Dependent) {
        for uri in registry.uris_behind(ty) {
            if let Ok(index) = self.findings.binary_search_by_key(&uri, |it| it.uri)
                && dependent.name != uri.as_str()
                && let dependents = &mut self.findings[index].dependents
                && let Err(place) = dependents.binary_search(dependent)
            {
                dependents.insert(place, dependent.clone());
            }
        }
    }
}

/// Two writers that disagree about one part of a URI.
struct Disagreement {
    part: &'static str,
    earlier: (Provenance, String),
    later: (Provenance, String),
}

impl Disagreement {
    fn is_within_layer(&self) -> bool {
        self.earlier.0.layer == self.later.0.layer
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { part, earlier: (loser, lost), later: (winner, won) } = self;
        write!(f, "the {part} is `{won}` in {winner}, but `{lost}` in {loser}")
    }
}

/// Compares each writer with the last of its layer, and that one with the last of all.
fn disagreements<E: Entry>(entries: &[E]) -> Vec<Disagreement> {
    let meanings = meanings(entries);
    let mut found = Vec::new();
    for (index, earlier) in meanings.iter().enumerate() {
        let rest = &meanings[index + 1..];
        let peer = rest.iter().rfind(|it| it.provenance().layer == earlier.provenance().layer);
        let Some(later) = peer.or(rest.last()) else { continue };
        found.extend(earlier.differences(later).into_iter().map(|(part, lost, won)| {
            Disagreement {
                part,
                earlier: (earlier.provenance(), lost),
                later: (later.provenance(), won),
            }
        }));
    }
    found
}

fn writers<E: Entry + fmt::Display>(kind: &'static str, entries: &[E]) -> Vec<Writer> {
    let writer = |(index, entry): (usize, &E)| Writer {
        kind,
        meaning: entry.to_string(),
        wins: index == 0,
        provenance: entry.provenance(),
    };
    entries.iter().rev().enumerate().map(writer).collect()
}

impl Constructor {
    fn disagreements(&self) -> Vec<Disagreement> {
        let mut all = disagreements(&self.definitions);
        all.extend(disagreements(&self.registrations));
        all
    }

    /// Those who define it, then those who register it; of each, the winner first.
    fn provenances(&self) -> impl Iterator<Item = Provenance> {
        let definers = self.definitions.iter().rev().map(|it| it.provenance);
        definers.chain(self.registrations.iter().rev().map(|it| it.provenance))
    }

    fn has_several_writers(&self) -> bool {
        let mut sources = self.provenances().map(|it| it.source());
        let first = sources.next();
        sources.any(|source| Some(source) != first)
    }
}

/// Each source once, quoted as `[hkt.prefer]` takes it.
fn quoted_sources(writers: impl Iterator<Item = Provenance>) -> Vec<String> {
    let mut seen = FxHashSet::default();
    writers
        .map(|it| it.source())
        .filter(|&it| seen.insert(it))
        .map(|it| format!("\"{it}\""))
        .collect()
}

impl Registry {
    /// Its dependents are the other definitions; the caller adds signatures and calls.
    pub fn audit(&self) -> Audit {
        let constructors = self.constructors();
        let findings = constructors.iter().filter_map(|it| self.finding(it)).collect();
        let idle = self.settings().prefer.iter().filter_map(|(uri, writer)| {
            let reason = self.why_idle(uri, writer)?;
            Some(IdlePreference { uri: uri.clone(), writer: writer.clone(), reason })
        });
        let (impl_clashes, idle_preferences) = (self.impl_clashes(), idle.collect());
        let mut audit = Audit { findings, impl_clashes, idle_preferences };
        if !audit.findings.is_empty() {
            for constructor in constructors {
                let Some(definition) = constructor.definition() else { continue };
                let (location, name) =
                    (definition.provenance.location, constructor.uri.to_string());
                let itself = Type::app(constructor.uri, &[]);
                let is_foreign = definition.provenance.layer != Layer::Signatures;
                audit.add_dependent(self, itself, &Dependent { is_foreign, location, name });
            }
        }
        audit
    }

    /// One `hkt.uri-clash` for each URI with a clash that `[hkt.prefer]` does not settle.
    pub(crate) fn clashes(&self) -> Vec<Diagnostic> {
        let clash = |constructor: &Constructor| {
            let uri = constructor.uri;
            let mut clashes = constructor.disagreements();
            clashes.retain(|it| self.is_clash(uri, it));
            let (found, others) = clashes.split_first()?;
            let others =
                others.iter().filter(|it| it.part == found.part && it.later.0 == found.later.0);
            let others: Vec<_> =
                others.map(|it| format!(" and `{}` in {}", it.earlier.1, it.earlier.0)).collect();
            let count = if others.is_empty() { "two" } else { "several" };
            let cure = self.clash_cure(constructor, found);
            let message = format!("{uri} has {count} meanings: {found}{}. {cure}", others.concat());
            Some(Diagnostic::new(&URI_CLASH, found.later.0.location, message))
        };
        self.constructors().into_iter().filter_map(clash).collect()
    }

    fn is_clash(&self, uri: Name, disagreement: &Disagreement) -> bool {
        let preferred = self.settings().prefer.get(uri.as_str());
        disagreement.is_within_layer()
            && !preferred.is_some_and(|name| disagreement.later.0.is_named(name))
    }

    fn clash_cure(&self, constructor: &Constructor, clash: &Disagreement) -> String {
        let (uri, winner) = (constructor.uri, clash.later.0);
        let peers = constructor.provenances().filter(|it| it.layer == winner.layer);
        let rivals = quoted_sources([winner].into_iter().chain(peers));
        let [winner, losers @ ..] = &rivals[..] else { return String::new() };
        if losers.is_empty() {
            return "Rename or remove one of them".to_owned();
        }
        let stale = match self.settings().prefer.get(uri.as_str()) {
            Some(name) => format!(" (it now names \"{name}\", which does not settle this)"),
            None => String::new(),
        };
        format!(
            "Rename one of them, or name the winner in rbkind.toml{stale}: \
             [hkt.prefer] \"{uri}\" = {winner} (or {})",
            losers.join(", or ")
        )
    }

    /// Why preferring `writer` for `uri` changes nothing, if it does not.
    fn why_idle(&self, uri: &str, writer: &str) -> Option<String> {
        let Some(constructor) = self.constructor(Name::new(uri)) else {
            let uris = self.constructors().into_iter().map(|it| it.uri.as_str());
            let hint = nearest(uri, uris).map(|it| format!("; did you mean {it}?"));
            return Some(format!("nothing writes this URI{}", hint.unwrap_or_default()));
        };
        let Some(named) = constructor.provenances().find(|it| it.is_named(writer)) else {
            let writers = quoted_sources(constructor.provenances()).join(", ");
            return Some(format!("it names none of the URI's writers, which are {writers}"));
        };
        let disagreements = constructor.disagreements();
        let overruled =
            disagreements.iter().find(|it| it.earlier.0.is_named(writer) && !it.is_within_layer());
        if let Some(Disagreement { later: (winner, _), .. }) = overruled {
            return Some(format!("{winner} is of a higher layer, and wins all the same"));
        }
        let settles = |it: &Disagreement| it.is_within_layer() && it.later.0.layer == named.layer;
        (!disagreements.iter().any(settles))
            .then(|| "no other writer of its layer disagrees with it".to_owned())
    }

    fn finding(&self, constructor: &Constructor) -> Option<Finding> {
        let uri = constructor.uri;
        let disagreements = constructor.disagreements();
        let breakage = self.describe_break(constructor, &disagreements);
        if breakage.is_none() && disagreements.is_empty() && !constructor.has_several_writers() {
            return None;
        }
        let mut differences: Vec<_> = disagreements.iter().map(ToString::to_string).collect();
        let clash = disagreements.iter().find(|it| self.is_clash(uri, it));
        if clash.is_none() && disagreements.iter().any(Disagreement::is_within_layer) {
            differences.push("[hkt.prefer] names the winner".to_owned());
        }
        let (status, cure) = if let Some((fault, cure)) = breakage {
            differences.insert(0, fault);
            (Status::Broken, Some(cure))
        } else if let Some(clash) = clash {
            (Status::Clash, Some(self.clash_cure(constructor, clash)))
        } else if disagreements.iter().any(|it| !it.is_within_layer()) {
            (Status::Overridden, None)
        } else {
            (Status::Ok, None)
        };
        let mut all = writers("registration", &constructor.registrations);
        all.extend(writers("definition", &constructor.definitions));
        Some(Finding { uri, status, writers: all, differences, cure, dependents: Vec::new() })
    }

    /// What is broken, and its cure.
    fn describe_break(
        &self,
        constructor: &Constructor,
        disagreements: &[Disagreement],
    ) -> Option<(String, String)> {
        let (uri, definition) = (constructor.uri, constructor.definitions.last());
        let Some(registration) = constructor.registration() else {
            let (writer, arity) = definition.map(|it| (it.provenance, it.params.len()))?;
            let cure = format!("Register it in {writer}, with uri={uri} arity={arity}");
            return Some(("it is defined, but nothing registers it".to_owned(), cure));
        };
        let changed = disagreements.iter().find(|it| it.part == "arity" && !it.is_within_layer());
        let stranded = definition.filter(|it| it.params.len() != registration.arity);
        let original = changed
            .map(|it| it.earlier.1.clone())
            .or(stranded.map(|it| it.params.len().to_string()));
        if let Some(original) = original {
            let writer = registration.provenance;
            let fault = format!("{writer} changes the arity that others rely on");
            return Some((fault, format!("Keep arity={original} in {writer}, or use a new URI")));
        }
        let unknown =
            constructor.applies().into_iter().find(|&it| self.registration(it).is_none())?;
        let writer = definition.map_or(registration.provenance, |it| it.provenance);
        let cure = format!("Register {unknown}, or correct its spelling in {writer}");
        Some((format!("it applies {unknown}, which nothing registers"), cure))
    }

    fn impl_clashes(&self) -> Vec<ImplClash> {
        let mut groups = BTreeMap::<_, Vec<Impl>>::new();
        for claim in self.all_impls() {
            groups.entry((claim.trait_name, claim.head())).or_default().insert(0, claim.clone());
        }
        let clash = |((trait_name, constructor), impls): ((Name, Name), Vec<Impl>)| {
            let shares_layer =
                impls.windows(2).any(|pair| pair[0].provenance.layer == pair[1].provenance.layer);
            let status = if shares_layer { Status::Clash } else { Status::Overridden };
            (impls.len() > 1).then_some(ImplClash { trait_name, constructor, status, impls })
        };
        groups.into_iter().filter_map(clash).collect()
    }
}
