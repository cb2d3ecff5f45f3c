//! What comes with Ruby itself.

use std::path::{Path, PathBuf};

use rbkind_files::paths::names_in;

use crate::version::version_key;

/// Loaded by Ruby's start-up, by autoload, or by nearly any gem, so code uses them unrequired.
pub(crate) const NEARLY_ALWAYS_LOADED: [&str; 13] = [
    "date",
    "fileutils",
    "forwardable",
    "json",
    "monitor",
    "pathname",
    "pp",
    "rubygems",
    "set",
    "singleton",
    "stringio",
    "time",
    "timeout",
];

/// Those that add methods to core classes, and that a gem which cannot be read may well load.
pub(crate) const OFTEN_LOADED_BY_GEMS: [&str; 4] = ["io-console", "shellwords", "tmpdir", "yaml"];

/// The standard libraries of Ruby 3.0 and later, spelled as gems are.
const STANDARD: &str = "English abbrev base64 benchmark bigdecimal bundler cgi complex \
    continuation coverage csv date dbm delegate did_you_mean digest drb enc enumerator erb \
    error_highlight etc expect fcntl fiber fiddle fileutils find forwardable gdbm getoptlong \
    io-console io-nonblock io-wait ipaddr irb json kconv logger mkmf monitor mutex_m net-http \
    net-https net-protocol nkf objspace observer open-uri open3 openssl optionparser optparse \
    ostruct pathname pp prettyprint pstore psych pty racc random-formatter rational rbconfig rdoc \
    readline reline resolv resolv-replace rinda ripper ruby2_keywords rubygems securerandom set \
    shellwords singleton socket stringio strscan syntax_suggest syslog tempfile thread time timeout \
    tmpdir tracer tsort un unicode_normalize uri weakref win32-registry win32-resolv win32ole yaml zlib";

/// Libraries whose signatures go by another name, or that load others which no manifest lists.
const ALSO_LOADED: [(&str, &str); 8] = [
    ("kconv", "nkf"),
    ("net-https", "net-http"),
    ("net-https", "openssl"),
    ("observer", "observable"),
    ("optionparser", "optparse"),
    ("psych", "yaml"),
    ("tempfile", "tmpdir"),
    ("yaml", "psych"),
];

pub(crate) fn is_standard(name: &str) -> bool {
    STANDARD.split(' ').any(|standard| standard.eq_ignore_ascii_case(name))
}

pub(crate) fn also_loaded(name: &str) -> impl Iterator<Item = String> {
    ALSO_LOADED.iter().filter(move |it| it.0 == name).map(|it| it.1.to_owned())
}

/// The folder of a standard library's newest signatures.
pub(crate) fn signatures(rbs_root: &Path, name: &str) -> Option<PathBuf> {
    let folder = rbs_root.join("stdlib").join(name);
    let newest = names_in(&folder).into_iter().max_by_key(|version| version_key(version))?;
    Some(folder.join(newest))
}
