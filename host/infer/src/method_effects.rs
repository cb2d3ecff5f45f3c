//! What a method's name says about it, beyond any signature.
//!
//! Every such fact is in [`TABLE`]. Whoever asks decides whether the name is enough, or whether the
//! method must also be Ruby's own.

use std::cell::RefCell;
use std::sync::LazyLock;

use rbkind_types::Name;
use rustc_hash::FxHashMap;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct MethodEffects: u32 {
        // What it does to the collection or string that it is called on. The first that holds
        // counts.
        const ADDS_ARGUMENTS = 1;
        const STORES = 1 << 1;
        const REMOVES_OR_REORDERS = 1 << 2;
        const CHANGES_ANYHOW = 1 << 3;
        const MUTATES = Self::ADDS_ARGUMENTS.bits()
            | Self::STORES.bits()
            | Self::REMOVES_OR_REORDERS.bits()
            | Self::CHANGES_ANYHOW.bits();

        /// With no arguments, it gives something new each time.
        const ADVANCES = 1 << 4;
        /// It gives its receiver methods of its own.
        const ADDS_METHODS = 1 << 5;
        /// It passes its arguments on, keeps them, or fills them.
        const RUNS_OTHER_CODE = 1 << 6;
        /// It runs a string as code, among the caller's locals.
        const EVALUATES = 1 << 7;

        /// On any object, it runs its block there and then, under the caller's `self`.
        const ITERATES = 1 << 8;
        /// It runs its block once for each element, and for nothing else.
        const VISITS_EACH = 1 << 9;
        /// It stores its block instead of running it.
        const KEEPS_BLOCK = 1 << 10;
        /// It runs its block under another `self`.
        const REBINDS_SELF = 1 << 11;
        /// Its block is a method's body.
        const DEFINES_METHOD = 1 << 12;
        /// It returns what its block gave last.
        const FOLDS = 1 << 13;
        /// It adds up its receiver's elements, or its block's results.
        const SUMS = 1 << 14;

        /// It drops elements by its arguments.
        const FILTERS = 1 << 15;
        /// It returns its receiver or a copy of it.
        const ECHOES = 1 << 16;
        /// A condition may narrow by its arguments.
        const TESTS = 1 << 17;
        /// It asks whether the method that its argument names exists, or stands in for it.
        const PROBES_METHOD = 1 << 18;
        const PROBES_CONSTANT = 1 << 19;

        /// Without a receiver it acts like syntax, or is a probe of types.
        const IS_FORM = 1 << 20;
        const RAISES = 1 << 21;
        /// In a test, its block is meant to fail.
        const ASSERTS_FAILURE = 1 << 22;
        /// In a test, its argument is a matcher.
        const TAKES_MATCHER = 1 << 23;
        const MATCHES_FAILURE = 1 << 24;

        /// On anything but a collection, it waits while other threads run.
        const WAITS = 1 << 25;
        /// It gives one of the objects that its receiver holds.
        const PICKS = 1 << 26;
    }
}

/// Names, apart by spaces. `…` at either end stands for any text, or none.
const TABLE: &[(MethodEffects, &str)] = &[
    (MethodEffects::ADDS_ARGUMENTS, "<< add add? append prepend push unshift"),
    (MethodEffects::STORES, "[]= store"),
    (
        MethodEffects::REMOVES_OR_REORDERS,
        "clear compact! delete delete? delete_at delete_if filter! keep_if pop reject! reverse! \
         rotate! select! shift shuffle! slice! sort! sort_by! subtract uniq!",
    ),
    (
        MethodEffects::CHANGES_ANYHOW,
        "…! __send__ append_as_bytes bytesplice concat default= default_proc= fill force_encoding \
         insert method public_send replace send setbyte update",
    ),
    (
        MethodEffects::ADVANCES,
        "…! next… read… advance call consume deq dequeue getbyte getc gets new poll pop receive \
         recv resume sample shift take",
    ),
    (
        MethodEffects::ADDS_METHODS,
        "define_singleton_method extend instance_eval instance_exec singleton_class",
    ),
    (
        MethodEffects::RUNS_OTHER_CODE,
        "read… …variable_set const_set …_eval …_exec __send__ bind_call call eval new pack pread public_send resume \
         send sysread throw yield",
    ),
    (MethodEffects::EVALUATES, "class_eval instance_eval module_eval"),
    (
        MethodEffects::ITERATES,
        "each… …_by …_each …map …? collect collect! count delete_if detect downto drop_while \
         fetch filter filter! find grep gsub gsub! index inject keep_if map! partition reduce \
         reject reject! scan select select! sort sort! sub sub! sum synchronize take_while tap \
         then times to_h transform_keys transform_keys! transform_values transform_values! uniq \
         uniq! upto with_index with_object zip",
    ),
    (MethodEffects::VISITS_EACH, "each…"),
    (
        MethodEffects::KEEPS_BLOCK,
        "at_exit define_finalizer enum_for fork new produce start to_enum trap",
    ),
    (MethodEffects::REBINDS_SELF, "…_eval …_exec define_method define_singleton_method refine"),
    (MethodEffects::DEFINES_METHOD, "define_method define_singleton_method"),
    (MethodEffects::FOLDS, "inject reduce"),
    (MethodEffects::SUMS, "sum"),
    (MethodEffects::FILTERS, "- difference grep grep_v"),
    (MethodEffects::ECHOES, "clone dup freeze itself"),
    (MethodEffects::TESTS, "…? …="),
    (MethodEffects::PROBES_METHOD, "…method_defined? respond_to? stub"),
    (MethodEffects::PROBES_CONSTANT, "const_defined?"),
    (
        MethodEffects::IS_FORM,
        "abort assert_type binding catch dump_type eval exit exit! fail lambda loop proc raise \
         throw",
    ),
    (MethodEffects::RAISES, "fail raise"),
    (MethodEffects::ASSERTS_FAILURE, "assert_raise assert_raises must_raise"),
    (MethodEffects::TAKES_MATCHER, "should to"),
    (MethodEffects::MATCHES_FAILURE, "raise_error raise_exception"),
    (MethodEffects::WAITS, "deq join pop shift sleep value wait"),
    (MethodEffects::PICKS, "[] at dig fetch first last"),
];

/// [`TABLE`], by the kind of match.
#[derive(Default)]
struct Index {
    whole: FxHashMap<&'static str, MethodEffects>,
    prefixes: Vec<(&'static str, MethodEffects)>,
    suffixes: Vec<(&'static str, MethodEffects)>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    for &(effects, words) in TABLE {
        for word in words.split(' ') {
            match (word.strip_suffix('…'), word.strip_prefix('…')) {
                (Some(prefix), _) => index.prefixes.push((prefix, effects)),
                (_, Some(suffix)) => index.suffixes.push((suffix, effects)),
                (None, None) => *index.whole.entry(word).or_default() |= effects,
            }
        }
    }
    index
});

thread_local! {
    /// Each call asks, so a name's text is compared only the first time.
    static SEEN: RefCell<FxHashMap<Name, MethodEffects>> = RefCell::default();
}

impl MethodEffects {
    pub fn of(name: Name) -> Self {
        SEEN.with_borrow_mut(|seen| {
            *seen.entry(name).or_insert_with(|| Self::of_text(name.as_str()))
        })
    }

    fn of_text(name: &str) -> Self {
        let by_prefix = INDEX.prefixes.iter().filter(|(prefix, _)| name.starts_with(prefix));
        let by_suffix = INDEX.suffixes.iter().filter(|(suffix, _)| name.ends_with(suffix));
        by_prefix
            .chain(by_suffix)
            .map(|(_, effects)| effects)
            .chain(INDEX.whole.get(name))
            .copied()
            .collect()
    }

    pub fn has(self, any: Self) -> bool {
        self.intersects(any)
    }
}

/// The `name` of the writer `name=`. A comparison is no writer.
pub fn reader_of(writer: Name) -> Option<Name> {
    let stem = writer.as_str().strip_suffix('=')?;
    (!stem.ends_with(['=', '<', '>', '!']) && !stem.is_empty()).then(|| Name::new(stem))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_has_the_effects_of_every_row_that_it_matches() {
        assert_eq!(
            MethodEffects::of_text("each_pair"),
            MethodEffects::ITERATES | MethodEffects::VISITS_EACH
        );
        assert_eq!(
            MethodEffects::of_text("add?"),
            MethodEffects::ADDS_ARGUMENTS | MethodEffects::ITERATES | MethodEffects::TESTS
        );
        assert_eq!(MethodEffects::of_text("upcase"), MethodEffects::empty());
    }
}
