//! One black-box suite for every board. Each scenario gets a new node, and each reply and frame
//! that it receives is validated against the committed contract.

mod cluster;
mod config;
mod entities;
mod generations;
mod harness;
mod identity;
mod limits;
mod lock;
mod node;
mod requests;
mod sealed;
mod services;
mod tools;
mod update;
mod websocket;

/// Makes `on::<file>::<scenario>::desktop` and `::emulated` from each scenario.
macro_rules! scenarios {
    ($($file:ident { $($(#[$needs:meta])? $scenario:ident,)+ })+) => {
        mod on {$(
            mod $file {$(
                mod $scenario {
                    use crate::harness::Board;

                    #[test]
                    $(#[$needs])?
                    fn desktop() {
                        crate::$file::$scenario(Board::Desktop);
                    }

                    #[test]
                    #[ignore = "needs the Xtensa tools and QEMU"]
                    fn emulated() {
                        crate::$file::$scenario(Board::Emulated);
                    }
                }
            )+}
        )+}
    };
}

scenarios! {
    node {
        status_gives_the_classic_figures_and_the_firmware,
        monitoring_gives_what_the_board_can_measure,
        the_routes_are_those_of_the_openapi_document,
        a_restart_is_answered_and_counted,
        the_log_is_read_by_cursor_and_forgets_its_oldest_lines,
        each_task_action_sets_the_documented_flags,
        tasks_run_at_their_interval_until_switched_off,
        a_bad_task_request_names_its_fault,
    }
    requests {
        fields_read_the_same_from_a_query_a_form_and_json,
        a_request_reads_the_same_wherever_tcp_splits_it,
        a_client_may_stop_sending_before_it_reads,
        an_unknown_route_or_method_is_refused,
        a_head_request_gets_the_head_of_a_get_and_no_body,
        a_target_may_be_a_whole_url,
        a_flag_may_be_spelt_as_python_does,
        a_malformed_request_is_refused,
        a_request_that_is_cut_short_does_nothing,
        a_page_from_another_origin_changes_nothing_unless_allowed,
        a_page_from_an_allowed_origin_can_log_in_to_a_locked_node,
    }
    limits {
        unused_headers_are_skipped_up_to_a_limit,
        a_form_may_have_4096_bytes,
        an_event_has_a_short_name_and_a_bounded_payload,
        each_message_of_a_flood_is_answered,
        config_saves_are_rationed_to_spare_the_flash,
        a_slow_request_times_out,
        idle_connections_cannot_lock_an_operator_out,
        abandoned_websockets_make_room_for_new_ones,
        listening_websockets_lose_nothing_when_more_arrive_than_fit,
        a_node_short_of_memory_sheds_load_but_can_be_mended,
    }
    websocket {
        an_event_reaches_every_client_but_its_sender_as_a_string,
        a_bad_message_gets_the_classic_error_and_the_socket_stays,
        fragments_pings_and_splits_are_put_together,
        a_malformed_or_oversized_frame_closes_only_its_socket,
        a_request_that_is_no_handshake_is_refused,
        a_restart_and_an_update_are_announced_with_a_close_frame,
    }
    cluster {
        discovery_is_answered_and_the_asker_is_no_member,
        native_members_know_each_others_details,
        a_classic_node_joins_and_is_polled,
        a_cluster_event_fires_on_the_peers_and_not_on_its_sender,
        events_cross_to_and_from_classic_nodes,
        malformed_datagrams_are_counted_and_do_nothing,
        a_silent_member_is_demoted_and_then_forgotten,
        a_list_of_64_members_is_served_whole,
        a_flood_of_invented_members_pushes_out_no_live_one,
    }
    generations {
        all_three_join_a_node_that_runs,
        a_node_that_boots_joins_all_three,
        the_version_is_a_label_unless_one_is_stored,
    }
    identity {
        every_reply_names_the_node,
        a_request_for_another_node_does_nothing,
        peers_agree_on_a_complete_list,
        a_board_with_the_nodes_chip_id_is_a_member_unless_it_has_its_mac_too,
        two_classic_boards_with_one_chip_id_clash,
        members_whose_details_are_lacking_are_marked_and_counted,
        a_status_has_room_for_the_longest_labels,
    }
    config {
        a_new_node_has_the_documented_defaults,
        a_change_applies_at_once_and_outlives_a_restart,
        a_document_that_was_read_can_be_written_back,
        one_bad_value_refuses_the_whole_request,
        a_reset_keeps_only_the_way_to_reach_the_node,
        the_network_status_agrees_with_the_node,
        a_scan_lists_networks_strongest_first,
        new_credentials_round_trip_and_the_password_is_never_shown,
        credentials_that_no_network_could_have_are_refused,
    }
    services {
        the_relay_switches_and_reports_each_change,
        the_relay_starts_in_its_chosen_state,
        the_relay_saves_its_last_state_before_a_restart_or_an_update,
        the_strip_draws_each_pattern,
        a_stream_of_colours_ends_on_the_last_one,
        each_reader_of_the_sensor_keeps_its_own_cursor,
    }
    entities {
        the_relay_is_a_switch,
        the_strip_is_a_light_that_remembers_its_pattern,
        the_sensor_is_named_for_its_quantity,
    }
    update {
        a_node_goes_from_one_app_to_another_and_back,
        a_broken_upload_resumes_where_the_flash_stands,
        a_corrupt_image_is_never_started,
        an_unsuitable_file_is_refused_before_any_write,
        a_client_that_expects_100_continue_gets_it,
    }
    lock {
        exactly_the_documented_routes_need_a_login,
        a_wrong_login_is_refused_and_logged,
        a_captured_request_cannot_be_replayed,
        guessing_is_slowed_without_locking_the_operator_out,
        only_firmware_signed_with_the_key_is_taken,
        a_websocket_ends_with_the_key_that_let_it_in,
        a_key_is_rotated_retired_and_removed_only_by_its_holder,
    }
    sealed {
        unsigned_datagrams_count_only_while_classic_peers_are_admitted,
        a_forged_or_replayed_datagram_fires_nothing_even_after_restarts,
        a_node_with_another_key_is_not_heard,
        a_half_finished_rotation_does_not_split_the_cluster,
    }
    tools {
        #[ignore = "needs curl"]
        curl_reads_controls_and_updates,
        #[ignore = "needs curl"]
        curl_logs_in_with_digest,
        #[ignore = "needs Python's websockets"]
        a_python_client_fires_and_watches_events,
    }
}
