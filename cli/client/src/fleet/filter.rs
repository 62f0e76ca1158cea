//! Which nodes a command is about.

use std::fmt;
use std::time::Duration;

use spore_protocol::api::Member;
use wildmatch::WildMatch;

use crate::address::Address;

/// The default lets every node pass.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// All must match.
    labels: Vec<(String, String)>,
    /// Any may match.
    hosts: Vec<HostPattern>,
}

#[derive(Clone, Debug)]
struct HostPattern {
    given: String,
    /// The pattern, and other ways to write what it stands for.
    globs: Vec<WildMatch>,
}

impl Filter {
    /// A host is a glob for hostnames and addresses, or anything that `--node` takes.
    pub fn new(labels: &[(String, String)], hosts: &[String]) -> Self {
        Self {
            labels: labels.to_vec(),
            hosts: hosts.iter().map(|host| HostPattern::new(host)).collect(),
        }
    }

    pub fn narrows(&self) -> bool {
        !self.labels.is_empty() || !self.hosts.is_empty()
    }

    pub fn matches(&self, member: &Member) -> bool {
        self.matches_labels(member) && self.matches_host(member)
    }

    /// Also takes a namesake's own name, such as `plug@10.0.0.7`.
    pub(super) fn matches_named(&self, member: &Member, name: &str) -> bool {
        self.matches(member)
            || (self.matches_labels(member) && self.hosts.iter().any(|it| it.given == name))
    }

    /// A `.local` name that several of these have. Unlike a hostname or a glob, it stands for one node.
    pub(super) fn ambiguous_name<'a>(
        &self,
        members: impl Iterator<Item = &'a Member> + Clone,
    ) -> Option<&str> {
        let mut names =
            self.hosts.iter().filter(|host| host.names_local() && !host.given.contains(['*', '?']));
        names
            .find(|host| members.clone().filter(|it| host.matches(it)).count() > 1)
            .map(|host| host.given.as_str())
    }

    /// For each `--host` that has no wildcard and fits only one of `members`, that member's place.
    pub(super) fn singled_out(&self, members: &[(&Member, &str)]) -> Vec<usize> {
        let only = |host: &HostPattern| {
            let fits = |(member, name): (&Member, &str)| host.matches(member) || host.given == name;
            let mut places = (0..members.len()).filter(|place| fits(members[*place]));
            places.next().filter(|_| places.next().is_none())
        };
        self.hosts.iter().filter(|host| !host.given.contains(['*', '?'])).filter_map(only).collect()
    }

    fn matches_labels(&self, member: &Member) -> bool {
        self.labels.iter().all(|(key, value)| member.labels.get(key) == Some(value))
    }

    pub(super) fn matches_host(&self, member: &Member) -> bool {
        self.hosts.is_empty() || self.hosts.iter().any(|host| host.matches(member))
    }

    pub(super) fn needs_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Lets the system resolve each domain name that no member has, as `--node` would.
    pub(super) async fn resolve_names(&mut self, members: &[&Member], limit: Duration) {
        for host in &mut self.hosts {
            let Ok(address) = host.given.parse::<Address>() else { continue };
            if members.iter().any(|member| host.matches(member)) || !address.is_domain_name() {
                continue;
            }
            if let Some(found) = address.look_up(limit).await {
                host.globs.push(WildMatch::new(&found.to_string()));
            }
        }
    }
}

impl HostPattern {
    fn new(given: &str) -> Self {
        // A pasted URL has a scheme and a path.
        let address = given.parse::<Address>().ok().filter(|_| given.contains('/'));
        let bare = address.map_or(given.to_owned(), |it| format!("{}:{}", it.host, it.port));
        let globs =
            vec![WildMatch::new_case_insensitive(bare.replace(".:", ":").trim_end_matches('.'))];
        Self { given: given.to_owned(), globs }
    }

    fn matches(&self, member: &Member) -> bool {
        let (hostname, port) = (&member.hostname, member.port.unwrap_or(80));
        let is_match = |name: &str| self.globs.iter().any(|glob| glob.matches(name));
        // Only a pattern that spells it out is tried on `.local`, or `*l` would match every node.
        let local = self.names_local().then(|| format!("{hostname}.local"));
        let address = format!("{}:{port}", member.ip);
        let mut names = [hostname].into_iter().chain(&local);
        is_match(&member.ip)
            || is_match(&address)
            || names.any(|name| {
                is_match(name) || (self.names_a_port() && is_match(&format!("{name}:{port}")))
            })
    }

    fn names_local(&self) -> bool {
        self.given.to_ascii_lowercase().contains(".local")
    }

    fn names_a_port(&self) -> bool {
        self.given.contains([':', '/'])
    }
}

/// As flags, each after a space.
impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.labels.iter().try_for_each(|(key, value)| write!(f, " --label {key}={value}"))?;
        self.hosts.iter().try_for_each(|host| write!(f, " --host {}", host.given))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chooses_the_lamp(pattern: &str) -> bool {
        let json = serde_json::json!({ "hostname": "lamp", "ip": "10.0.0.7" });
        Filter::new(&[], &[pattern.to_owned()]).matches(&serde_json::from_value(json).unwrap())
    }

    #[test]
    fn a_host_may_be_written_in_any_way_that_names_a_node() {
        for pattern in [
            "LAMP",
            "la*",
            "lamp.local",
            "Lamp.Local.",
            "l*.local",
            "lamp:80",
            "lamp.local:80",
            "http://lamp.local/api/config",
            "10.0.0.7",
            "10.0.0.*:80",
            "http://10.0.0.7",
        ] {
            assert!(chooses_the_lamp(pattern), "{pattern}");
        }
    }

    #[test]
    fn a_suffix_matches_only_where_it_was_given() {
        for pattern in ["*l", "lamp?*", "lam.local", "lamp:81", "http://10.0.0.7:81/", "10.0.0.70"]
        {
            assert!(!chooses_the_lamp(pattern), "{pattern}");
        }
    }
}
