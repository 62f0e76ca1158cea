#!/bin/sh
# Counts the active members that run each firmware.
set -eu

members=$(spore cluster members --status active --json)
printf '%s\n' "$members" | jq -r '
    [.members[] | [.firmware.app // "classic", .firmware.version // .labels.version // empty] | join(" ")]
    | group_by(.)[] | [length, .[0]] | @tsv'
