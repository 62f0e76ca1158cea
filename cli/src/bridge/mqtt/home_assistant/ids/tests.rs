use super::*;

const VERSION_1: &str = r#"{"version": 1, "devices": [{
    "id": "spore__lamp", "name": "desk", "hostname": "desk", "address": "10.0.0.1:80",
    "app": "relay", "chipId": 7, "mac": "5C:CF:7F:00:00:07"}]}"#;

fn node(name: &str, host: u8, chip_id: Option<u32>) -> Owner {
    Owner {
        name: name.into(),
        hostname: name.split('@').next().unwrap().into(),
        address: format!("10.0.0.{host}:80"),
        app: None,
        board: chip_id.map(|chip_id| NodeId { chip_id, mac: None }),
    }
}

fn assign(ids: &mut DeviceIds, nodes: &[(&str, u8, u32)]) -> Vec<String> {
    let assigned = ids.assign(nodes.iter().map(|it| node(it.0, it.1, Some(it.2))).collect());
    nodes.iter().map(|it| assigned[it.0].id.replace("spore__", "")).collect()
}

#[test]
fn ids_stay_with_boards_that_trade_names_and_a_newcomer_takes_none_of_them() {
    let ids = &mut DeviceIds::new("spore");
    assert_eq!(assign(ids, &[("a", 1, 1), ("b", 2, 2)]), ["a", "b"]);
    assert_eq!(assign(ids, &[("b", 2, 1), ("a", 1, 2)]), ["a", "b"]);
    assert_eq!(assign(ids, &[("c", 2, 1), ("a", 3, 3)]), ["a", "a__2"]);
}

#[test]
fn a_board_that_replaces_a_forgotten_one_has_its_id_and_keeps_it() {
    let ids = &mut DeviceIds::new("spore");
    assign(ids, &[("plug", 1, 1)]);
    assert_eq!(assign(ids, &[("plug", 2, 2)]), ["plug"]);
    assert_eq!(assign(ids, &[("old", 1, 1), ("plug", 2, 2)]), ["old", "plug"]);
}

#[test]
fn an_older_bridges_ids_are_found_by_name_and_address() {
    let ids = &mut DeviceIds::new("spore");
    for (name, host) in [("plug", 1), ("plug@x", 2), ("moved", 3), ("renamed", 4)] {
        ids.learn(None, node(name, host, None));
    }
    let nodes = [("plug@y", 1, 1), ("plug", 2, 2), ("moved", 9, 3), ("desk", 4, 4), ("new", 3, 5)];
    assert_eq!(assign(ids, &nodes), ["plug", "plug_40x", "moved", "renamed", "new"]);
}

#[test]
fn an_id_from_the_broker_cannot_leave_the_prefix_or_its_topic() {
    let mut ids = DeviceIds::new("spore");
    for id in ["other__lamp", "spore__a/#"] {
        assert_eq!(ids.learn(Some(id), node("lamp", 1, None)), "spore__lamp");
    }
}

#[test]
fn version_1_opens_and_a_file_that_does_not_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (home, mut ids) = (Home::at(folder.path()), DeviceIds::new("spore"));
    ids.open(&home).unwrap();
    let file = ids.file.clone().unwrap();
    std::fs::write(&file, VERSION_1).unwrap();
    ids.open(&home).unwrap();
    assert_eq!(assign(&mut ids, &[("shelf", 5, 7)]), ["lamp"]);

    for (text, cause) in [(r#"{"version": 2}"#, "newer"), (&VERSION_1[..40], "damaged")] {
        std::fs::write(&file, text).unwrap();
        let mut ids = DeviceIds::new("spore");
        assert!(ids.open(&home).unwrap_err().to_string().contains(cause));
        assign(&mut ids, &[("shelf", 5, 7)]);
        ids.save().unwrap();
        assert_eq!(std::fs::read_to_string(&file).unwrap(), text);
    }
}
