use spore_protocol::api::{Member, MemberStatus};

use super::*;

/// A hostname, a chip id, and the last byte of an address.
type Listed = (&'static str, u32, u8);

const A: Listed = ("a", 1, 1);
const B: Listed = ("b", 2, 2);
const C: Listed = ("c", 3, 3);

fn at(seconds: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000 + seconds)
}

fn see_at(clusters: &mut Clusters, list: &[Listed], port: u16, seconds: u64) -> Remembered {
    let member = |(hostname, ..): &Listed| {
        let mut member = Member::default();
        member.hostname = (*hostname).to_owned();
        member.status = MemberStatus::Active;
        member
    };
    let members: Vec<_> = list.iter().map(member).collect();
    let seen = list.iter().zip(&members).map(|(&(_, chip_id, host), member)| Seen {
        id: NodeId { chip_id, mac: None },
        address: ([10, 0, 0, host], 80).into(),
        member,
        last_seen: at(seconds),
    });
    clusters.update(&seen.collect::<Vec<_>>(), Some(port), Duration::from_secs(5))
}

fn see(clusters: &mut Clusters, list: &[Listed]) -> Remembered {
    see_at(clusters, list, 4210, 0)
}

fn names(nodes: &[KnownNode]) -> Vec<&str> {
    nodes.iter().map(|node| node.name.as_str()).collect()
}

#[test]
fn a_node_is_missing_until_it_returns_at_any_address_under_any_name() {
    let clusters = &mut Clusters::default();
    see(clusters, &[A, B, C]);
    assert_eq!(names(&see(clusters, &[A]).missing), ["b", "c"]);
    assert_eq!(names(&see(clusters, &[A, ("new", 2, 3)]).missing), ["c"]);
}

#[test]
fn one_clusters_nodes_are_not_missing_from_another() {
    let clusters = &mut Clusters::default();
    see(clusters, &[A, B, C]);
    // The same names and addresses, on other boards.
    let others = [("a", 11, 1), ("b", 12, 2)];
    assert!(see(clusters, &others).missing.is_empty());
    assert!(see(clusters, &[others[0], others[1], C]).missing.is_empty(), "c has changed sides");
    assert!(see(clusters, &[A, B]).missing.is_empty());
    assert!(see_at(clusters, &[B], 4300, 0).missing.is_empty(), "b is on a port of its own");
}

#[test]
fn newcomers_hide_no_missing_node_but_a_node_that_left_for_strangers_brings_none() {
    let newcomers = [("x", 8, 8), ("y", 9, 9)];
    for (address, missing) in [(1, &["b", "c"][..]), (7, &[])] {
        let clusters = &mut Clusters::default();
        see(clusters, &[A, B, C]);
        assert_eq!(
            names(&see(clusters, &[("a", 1, address), newcomers[0], newcomers[1]]).missing),
            missing
        );
    }
}

#[test]
fn a_cluster_that_changes_its_port_still_misses_its_nodes() {
    let clusters = &mut Clusters::default();
    see(clusters, &[A, B, C]);
    assert_eq!(names(&see_at(clusters, &[A, B], 4300, 0).missing), ["c"]);
}

#[test]
fn a_name_stays_with_its_node_until_that_is_forgotten() {
    let clusters = &mut Clusters::default();
    let (first, second) = (("plug", 8, 8), ("plug", 9, 2));
    see(clusters, &[A, first]);
    assert_eq!(names(&see(clusters, &[A, second, first]).listed), ["a", "plug@10.0.0.2", "plug"]);

    let later = see(clusters, &[A, ("plug", 9, 8), ("plug", 10, 2)]);
    assert_eq!(names(&later.listed), ["a", "plug@10.0.0.2", "plug@10.0.0.2-2"]);
    clusters.forget(&later.missing[0], at(1));
    assert_eq!(names(&see(clusters, &[A, second]).listed), ["a", "plug"]);
}

#[test]
fn a_forgotten_node_counts_again_only_once_it_is_heard_again() {
    let clusters = &mut Clusters::default();
    let gone = see(clusters, &[A, B]).listed.remove(1);
    clusters.forget(&gone, at(3));
    see(clusters, &[A, B]);
    assert!(see(clusters, &[A]).missing.is_empty());
    see_at(clusters, &[A, B], 4210, 4);
    assert_eq!(names(&see(clusters, &[A]).missing), ["b"]);
}

#[test]
fn the_same_list_changes_nothing_until_its_times_are_off() {
    let clusters = &mut Clusters::default();
    see(clusters, &[A, B]);
    see(clusters, &[("x", 20, 20)]);
    let before = clusters.clone();
    see_at(clusters, &[B, A], 4210, 4);
    assert_eq!(*clusters, before);
    assert_eq!(see_at(clusters, &[A, B], 4210, 6).listed[1].last_seen(), at(6));
}

#[test]
fn boards_with_one_id_are_remembered_apart() {
    let clusters = &mut Clusters::default();
    see(clusters, &[A, ("one", 5, 5), ("two", 5, 6)]);
    assert_eq!(names(&see(clusters, &[A, ("two", 5, 6)]).missing), ["one"]);
}
