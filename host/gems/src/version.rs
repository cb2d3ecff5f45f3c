//! Versions of gems and of Ruby, and requirements on them.

/// A release of Ruby, as its major and minor number.
pub type RubyVersion = (u32, u32);

/// Orders `3.10.0` after `3.9.1`, and a release after its previews.
pub(crate) fn version_key(version: &str) -> (Vec<u64>, bool) {
    let parts = version.split(['.', '-']);
    let mut numbers: Vec<u64> = parts.clone().map_while(|part| part.parse().ok()).collect();
    let is_release = numbers.len() == parts.count();
    while numbers.last() == Some(&0) {
        numbers.pop();
    }
    (numbers, is_release)
}

/// From `3.3.1`, `ruby-3.3` or `3.4.0-preview1`. Other engines number their releases differently.
pub(crate) fn ruby_version(text: &str) -> Option<RubyVersion> {
    let mut parts = text.trim_start_matches("ruby-").split(|c: char| !c.is_ascii_digit());
    Some((parts.next()?.parse().ok()?, parts.next()?.parse().ok()?))
}

/// Stands for a requirement that only running the code would tell. No release is known to meet it.
pub(crate) const COMPUTED_REQUIREMENT: &str = "(computed)";

/// Whether `version` meets a requirement such as `~> 1.2`. One that is malformed is met.
pub(crate) fn satisfies(version: &str, requirement: &str) -> bool {
    if requirement == COMPUTED_REQUIREMENT {
        return false;
    }
    let Some(start) = requirement.find(|c: char| c.is_ascii_digit()) else { return true };
    let (operator, bound) = (requirement[..start].trim(), requirement[start..].trim());
    let order = version_key(version).cmp(&version_key(bound));
    match operator {
        "" | "=" => order.is_eq(),
        "!=" => order.is_ne(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        "~>" => {
            let numbers: Vec<u64> = bound.split('.').map_while(|it| it.parse().ok()).collect();
            let fixed = numbers.iter().copied().take(numbers.len().max(2) - 1);
            let own = version_key(version).0.into_iter().chain(std::iter::repeat(0));
            order.is_ge() && fixed.zip(own).all(|(fixed, own)| fixed == own)
        }
        _ => true,
    }
}

/// Splits `1.16.0-x86_64-linux` into a version and a platform, which may be empty.
pub(crate) fn split_platform(full: &str) -> (&str, &str) {
    full.split_once('-').unwrap_or((full, ""))
}

/// Whether a gem that was built for `platform` runs on this computer's Ruby.
pub(crate) fn is_local_platform(platform: &str) -> bool {
    let system = match std::env::consts::OS {
        "macos" => "darwin",
        "windows" => "mingw",
        other => other,
    };
    let processors: &[&str] = match std::env::consts::ARCH {
        "x86_64" => &["x86_64", "x64", "amd64", "universal"],
        "aarch64" => &["aarch64", "arm64", "universal"],
        other => &[other],
    };
    let (processor, rest) = split_platform(platform);
    platform.is_empty() || processors.contains(&processor) && rest.starts_with(system)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requirements_are_met_as_in_rubygems() {
        let versions = ["1.0", "1.2.0", "1.2.9", "1.10.0", "2.0.0.rc1", "2.0.0"];
        let meeting = |requirement| {
            Vec::from_iter(versions.into_iter().filter(|it| satisfies(it, requirement))).join(" ")
        };
        assert_eq!(meeting("~> 1.2"), "1.2.0 1.2.9 1.10.0");
        assert_eq!(meeting("~> 1.2.0"), "1.2.0 1.2.9");
        assert_eq!(meeting("~> 1"), "1.0 1.2.0 1.2.9 1.10.0");
        assert_eq!(meeting("1.0.0"), "1.0");
        assert_eq!(meeting(">= 2"), "2.0.0");
        assert_eq!(meeting("> 1.10"), "2.0.0.rc1 2.0.0");
    }

    #[test]
    fn only_the_reference_implementation_has_a_ruby_version() {
        assert_eq!(ruby_version("ruby-3.4.0-preview1"), Some((3, 4)));
        assert_eq!(ruby_version("3.1.2p20"), Some((3, 1)));
        for other in ["jruby-9.4.5.0", "system", "3", "latest"] {
            assert_eq!(ruby_version(other), None);
        }
    }
}
