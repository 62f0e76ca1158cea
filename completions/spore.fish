# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_spore_global_optspecs
    string join \n node= json timeout= proxy= h/help V/version
end

function __fish_spore_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_spore_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_spore_using_subcommand
    set -l cmd (__fish_spore_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c spore -n "__fish_spore_needs_command" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_needs_command" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_needs_command" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_needs_command" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_needs_command" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_needs_command" -s V -l version -d 'Print version'
complete -c spore -n "__fish_spore_needs_command" -f -a "demo" -d 'Start five nodes on this machine, run the everyday commands on them, and clean up'
complete -c spore -n "__fish_spore_needs_command" -f -a "cluster" -d 'List, find and watch the cluster\'s nodes'
complete -c spore -n "__fish_spore_needs_command" -f -a "node" -d 'Inspect, call and restart a node'
complete -c spore -n "__fish_spore_needs_command" -f -a "entities" -d 'List and set what a node\'s app offers: sensors, switches, lights and the like'
complete -c spore -n "__fish_spore_needs_command" -f -a "tasks" -d 'List and control the tasks that run on a node'
complete -c spore -n "__fish_spore_needs_command" -f -a "events" -d 'Watch and fire events'
complete -c spore -n "__fish_spore_needs_command" -f -a "ota" -d 'Update nodes over the network'
complete -c spore -n "__fish_spore_needs_command" -f -a "config" -d 'Read and change a node\'s stored settings'
complete -c spore -n "__fish_spore_needs_command" -f -a "wifi" -d 'Show, scan and change a node\'s Wi-Fi'
complete -c spore -n "__fish_spore_needs_command" -f -a "sensor" -d 'Read what the nodes\' sensors have recorded'
complete -c spore -n "__fish_spore_needs_command" -f -a "key" -d 'Lock a cluster, so that only you can change it'
complete -c spore -n "__fish_spore_needs_command" -f -a "doctor" -d 'Ask every member for its view, and report what is wrong and what to do about it'
complete -c spore -n "__fish_spore_needs_command" -f -a "bridge" -d 'Connect the cluster to an MQTT broker, Home Assistant or Prometheus'
complete -c spore -n "__fish_spore_needs_command" -f -a "new" -d 'Start a firmware app'
complete -c spore -n "__fish_spore_needs_command" -f -a "build" -d 'Build an app into a bundle; in a PlatformIO project, run `pio run`'
complete -c spore -n "__fish_spore_needs_command" -f -a "flash" -d 'Write firmware, Wi-Fi credentials and your key to a board over serial'
complete -c spore -n "__fish_spore_needs_command" -f -a "mkfs" -d 'Pack a PlatformIO project\'s data folder into a file system for a classic node'
complete -c spore -n "__fish_spore_needs_command" -f -a "flashfs" -d 'Replace a classic node\'s files with a PlatformIO project\'s data folder, over serial'
complete -c spore -n "__fish_spore_needs_command" -f -a "monitor" -d 'Show a board\'s serial log, until Ctrl-C'
complete -c spore -n "__fish_spore_needs_command" -f -a "image" -d 'Inspect firmware files'
complete -c spore -n "__fish_spore_needs_command" -f -a "sim" -d 'Run a cluster on this machine, without a board'
complete -c spore -n "__fish_spore_needs_command" -f -a "completions" -d 'Print the tab completions for a shell'
complete -c spore -n "__fish_spore_needs_command" -f -a "man" -d 'Write a man page for each command'
complete -c spore -n "__fish_spore_needs_command" -f -a "schema" -d 'Print the OpenAPI document, or a JSON Schema of a reply or of this command\'s output'
complete -c spore -n "__fish_spore_using_subcommand demo" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand demo" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand demo" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand demo" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand demo" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -f -a "members" -d 'List the cluster\'s members, and the nodes that are missing from it'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -f -a "discover" -d 'List the nodes that answer on the LAN, whichever cluster they are in'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -f -a "top" -d 'Watch members, their health and their events on a live dashboard'
complete -c spore -n "__fish_spore_using_subcommand cluster; and not __fish_seen_subcommand_from members discover top forget" -f -a "forget" -d 'Stop reporting and waiting for a node that is gone for good'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l status -d 'Only members with this status' -r -f -a "active\t''
inactive\t''
dead\t''
missing\t''"
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from members" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l wait -d 'How long to listen. Without this flag, up to 6s while a node is still expected' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l count -d 'End as soon as this many have answered' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from discover" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l interval -d 'How often each node is asked for its figures' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from top" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from forget" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from forget" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from forget" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from forget" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand cluster; and __fish_seen_subcommand_from forget" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -f -a "status" -d 'Show a node\'s firmware, health and lock'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -f -a "endpoints" -d 'List a node\'s HTTP endpoints and their parameters'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -f -a "restart" -d 'Restart a node'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -f -a "logs" -d 'Print a node\'s recent log; times are seconds since its boot'
complete -c spore -n "__fish_spore_using_subcommand node; and not __fish_seen_subcommand_from status endpoints restart logs call" -f -a "call" -d 'Call any endpoint, such as one that a service adds'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from endpoints" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l wait -d 'Wait up to 30 s for it to come back'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from restart" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -s f -l follow -d 'Keep printing new lines, across restarts'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from logs" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand node; and __fish_seen_subcommand_from call" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -f -a "list" -d 'List the entities, with their values and what each takes'
complete -c spore -n "__fish_spore_using_subcommand entities; and not __fish_seen_subcommand_from list set" -f -a "set" -d 'Give an entity a value, and show what it holds afterwards'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from list" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand entities; and __fish_seen_subcommand_from set" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "list" -d 'List the tasks, with how often and how long they run'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "status" -d 'Show one task'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "enable" -d 'Enable a task and start it'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "disable" -d 'Disable a task and stop it, until the node restarts'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "start" -d 'Start a task'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "stop" -d 'Stop a task, and leave it enabled'
complete -c spore -n "__fish_spore_using_subcommand tasks; and not __fish_seen_subcommand_from list status enable disable start stop interval" -f -a "interval" -d 'Change how often a task runs, until the node restarts'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from list" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from enable" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from disable" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from start" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from stop" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand tasks; and __fish_seen_subcommand_from interval" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -f -a "watch" -d 'Print events as they fire, following nodes that restart, move or join'
complete -c spore -n "__fish_spore_using_subcommand events; and not __fish_seen_subcommand_from watch send" -f -a "send" -d 'Fire an event'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l count -d 'End after this many events' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from watch" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l file -d 'Read the payload from a file, or from stdin with -' -r -F
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l to -d 'Have the entry node send it to a hostname, a MAC, a chip id or a label (KEY=VALUE), as a service would' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l cluster -d 'Fire it on every node, with one broadcast from the entry node'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand events; and __fish_seen_subcommand_from send" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "all" -d 'Update every node: a canary first, then the rest together'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "update" -d 'Update one node'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "convert" -d 'Move classic nodes to native firmware, with no cable'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "status" -d 'Show what each slot holds, and whether the running image is on trial'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "confirm" -d 'End the trial of a new image, so that a crash no longer rolls it back'
complete -c spore -n "__fish_spore_using_subcommand ota; and not __fish_seen_subcommand_from all update convert status confirm rollback" -f -a "rollback" -d 'Return to the previous image'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l image -d 'A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]' -r -F
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l canary -d 'How many nodes try each image before the others get it; 0 for none' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l parallel -d 'How many uploads run at once' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l batch -d 'How many nodes reboot together after the canaries [default: all]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l max-failures -d 'How many nodes may fail before the rollout halts' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l soak -d 'How long canaries, and each batch but the last, must stay up' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l boot-timeout -d 'How long a node may take to come back, after a reboot or a broken upload' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l dry-run -d 'Show what would be done, and send nothing'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l force -d 'Also update nodes that are current, or that run another app'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from all" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l image -d 'A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]' -r -F
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l canary -d 'How many nodes try each image before the others get it; 0 for none' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l parallel -d 'How many uploads run at once' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l batch -d 'How many nodes reboot together after the canaries [default: all]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l max-failures -d 'How many nodes may fail before the rollout halts' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l soak -d 'How long canaries, and each batch but the last, must stay up' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l boot-timeout -d 'How long a node may take to come back, after a reboot or a broken upload' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l dry-run -d 'Show what would be done, and send nothing'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l force -d 'Also update nodes that are current, or that run another app'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from update" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l image -d 'A bundle; repeat it for boards of both flash sizes [default: the last build]' -r -F
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l sdk -d 'The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]' -r -f -a "(__fish_complete_directories)"
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l canary -d 'How many nodes try each image before the others get it; 0 for none' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l parallel -d 'How many uploads run at once' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l batch -d 'How many nodes reboot together after the canaries [default: all]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l max-failures -d 'How many nodes may fail before the rollout halts' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l soak -d 'How long canaries, and each batch but the last, must stay up' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l ssid -d 'The Wi-Fi network [default: WIFI_SSID, also read from .env]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l set -d 'Any other setting, such as labels.room=attic; repeat it for several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l boot-timeout -d 'How long a node may take to come back, after a reboot or a broken upload' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -s y -l yes -d 'Do not ask first'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l dry-run -d 'Show what would be done, and send nothing'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l password-stdin -d 'Read its password from standard input [default: WIFI_PASSWORD, also read from .env]'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l force -d 'Also convert nodes of several apps, on an unknown network, or that may have no room'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from convert" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from confirm" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l boot-timeout -d 'How long a node may take to come back' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand ota; and __fish_seen_subcommand_from rollback" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -f -a "get" -d 'Show every setting, a section or one value; never a password'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -f -a "set" -d 'Change settings: all of those given, or none'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -f -a "export" -d 'Print a node\'s settings as a file for `config import`'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -f -a "import" -d 'Apply an exported file, or a classic config.json; other settings stay'
complete -c spore -n "__fish_spore_using_subcommand config; and not __fish_seen_subcommand_from get set export import reset" -f -a "reset" -d 'Restore the defaults, apart from the Wi-Fi credentials and the lock'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from get" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l stdin -d 'Also set this key from stdin, which keeps a password out of the process list' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l force -d 'With --all, go ahead though some nodes are away and would be cut off'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from set" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from export" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l dry-run -d 'Show what would change, and change nothing'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l force -d 'With --all, go ahead though some nodes are away and would be cut off'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from import" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l force -d 'With --all, go ahead though some nodes are away and would be cut off'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand config; and __fish_seen_subcommand_from reset" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -f -a "status" -d 'Show the network that a node is on, and its signal'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -f -a "scan" -d 'List the networks that a node can hear'
complete -c spore -n "__fish_spore_using_subcommand wifi; and not __fish_seen_subcommand_from status scan set" -f -a "set" -d 'Move a node to another network'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from scan" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l password-stdin -d 'Read the password from stdin'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l open -d 'The network has no password'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l force -d 'With --all, go ahead though some nodes are away; they stay on the old network'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand wifi; and __fish_seen_subcommand_from set" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand sensor; and not __fish_seen_subcommand_from history" -f -a "history" -d 'Draw a node\'s latest samples, or write them as CSV or JSON'
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l since -d 'Only samples from this sequence number on: the `next` of an earlier --json' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l csv -d 'Write CSV, with times in UTC'
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sensor; and __fish_seen_subcommand_from history" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "new" -d 'Make your key; no node changes yet'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "install" -d 'Lock nodes with your key. Its secret crosses the network in the clear, this once'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "rotate" -d 'Move every member to a new key, or finish a rotation that was begun'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "remove" -d 'Open nodes again; the key file stays'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "status" -d 'Show which key each node holds'
complete -c spore -n "__fish_spore_using_subcommand key; and not __fish_seen_subcommand_from new install rotate remove status password" -f -a "password" -d 'Print the password with which other programs log in, as user `spore`'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from new" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l admit-classic -d 'Let locked nodes go on hearing classic ones, which cannot be locked'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l force -d 'With --all, go ahead though some nodes are away; they return outside the cluster'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from install" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l force -d 'Retire the old key though some nodes are still away; they return outside the cluster'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from rotate" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l force -d 'With --all, go ahead though some nodes are away; they return outside the cluster'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from remove" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l id -d 'That of an earlier key' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l curl -d 'Print it as a config file for curl, which keeps it out of the process list'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand key; and __fish_seen_subcommand_from password" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand doctor" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand doctor" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand doctor" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand doctor" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand doctor" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand doctor" -l strict -d 'Exit with 1 on a warning too, unless it is about a missing node'
complete -c spore -n "__fish_spore_using_subcommand doctor" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand doctor" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand doctor" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -f -a "mqtt" -d 'Relay statuses, events and commands through an MQTT broker, until Ctrl-C'
complete -c spore -n "__fish_spore_using_subcommand bridge; and not __fish_seen_subcommand_from mqtt prometheus" -f -a "prometheus" -d 'Serve every node\'s figures at /metrics, until Ctrl-C'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l broker -d 'mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l username -d 'The user, unless the URL names one. The password is MQTT_PASSWORD, also read from .env' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l ca-file -d 'Trust these certificates (PEM) in place of the system\'s: the broker\'s CA, or its own' -r -F
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l client-cert -d 'Show the broker this client certificate (PEM)' -r -F
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l client-key -d 'The client certificate\'s private key (PEM), unless it is in the same file' -r -F
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l prefix -d 'The start of every topic; give each cluster its own' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l discovery-prefix -d 'Where Home Assistant looks for announcements' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l interval -d 'How often the member list is read' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l home-assistant -d 'Announce the nodes\' entities to Home Assistant'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from mqtt" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l listen -d 'Where to serve: IP:PORT, or :PORT for every interface' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l interval -d 'How often each node is asked, however often /metrics is scraped' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l label -d 'Members with this label; repeat it to require several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l host -d 'Members whose name or address matches, such as \'lamp-*\' or lamp.local; repeat it to allow several' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l all -d 'Every member, in place of the entry node'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand bridge; and __fish_seen_subcommand_from prometheus" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand new" -l path -d 'Depend on this checkout of SPORE [default: where this `spore` was built from]' -r -F
complete -c spore -n "__fish_spore_using_subcommand new" -l git -d 'Depend on SPORE in this git repository' -r
complete -c spore -n "__fish_spore_using_subcommand new" -l rev -d 'The commit or tag of that repository' -r
complete -c spore -n "__fish_spore_using_subcommand new" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand new" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand new" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand new" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand new" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand build" -l app -d 'The app\'s folder' -r -F
complete -c spore -n "__fish_spore_using_subcommand build" -l sdk -d 'The folder of ESP8266_NONOS_SDK v3.0.6 [default: ESP8266_SDK]' -r -F
complete -c spore -n "__fish_spore_using_subcommand build" -s o -l output -d 'Where to write the bundle [default: target/spore/TARGET.spore in the app\'s folder]' -r -F
complete -c spore -n "__fish_spore_using_subcommand build" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand build" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand build" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand build" -l emulator -d 'Build for `spore sim up --emulate`, which needs no SDK'
complete -c spore -n "__fish_spore_using_subcommand build" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand build" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand flash" -l image -d 'A bundle or an Arduino image [default: the last build]' -r -F
complete -c spore -n "__fish_spore_using_subcommand flash" -l sdk -d 'The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]' -r -f -a "(__fish_complete_directories)"
complete -c spore -n "__fish_spore_using_subcommand flash" -l port -d 'The serial port [default: the only USB serial adapter]' -r -F
complete -c spore -n "__fish_spore_using_subcommand flash" -l baud -d 'The speed of the line' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l wait -d 'How long to wait for the chip\'s loader' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l ssid -d 'The Wi-Fi network [default: WIFI_SSID, also read from .env]' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l set -d 'Any other setting, such as labels.room=attic; repeat it for several' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand flash" -l no-reset -d 'Leave DTR and RTS alone: you put the chip into its loader'
complete -c spore -n "__fish_spore_using_subcommand flash" -l erase -d 'Erase the whole flash first, and the node\'s config with it'
complete -c spore -n "__fish_spore_using_subcommand flash" -l password-stdin -d 'Read its password from standard input [default: WIFI_PASSWORD, also read from .env]'
complete -c spore -n "__fish_spore_using_subcommand flash" -l unlock -d 'Leave the node open: remove its key, and do not install yours'
complete -c spore -n "__fish_spore_using_subcommand flash" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand flash" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand mkfs" -l app -d 'The project\'s folder' -r -f -a "(__fish_complete_directories)"
complete -c spore -n "__fish_spore_using_subcommand mkfs" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand mkfs" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand mkfs" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand mkfs" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand mkfs" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l app -d 'The project\'s folder' -r -f -a "(__fish_complete_directories)"
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l port -d 'The serial port [default: the project\'s upload_port, or the only USB serial adapter]' -r -F
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand flashfs" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand flashfs" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand monitor" -l port -d 'The serial port [default: the only USB serial adapter]' -r -F
complete -c spore -n "__fish_spore_using_subcommand monitor" -l baud -d 'The speed of the line' -r
complete -c spore -n "__fish_spore_using_subcommand monitor" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand monitor" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand monitor" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand monitor" -l reset -d 'Restart the board first. Its ROM then prints why it started, at 74880 baud'
complete -c spore -n "__fish_spore_using_subcommand monitor" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand monitor" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand image; and not __fish_seen_subcommand_from info" -f -a "info" -d 'Say what an image or bundle is, and whether it is intact'
complete -c spore -n "__fish_spore_using_subcommand image; and __fish_seen_subcommand_from info" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand image; and __fish_seen_subcommand_from info" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand image; and __fish_seen_subcommand_from info" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand image; and __fish_seen_subcommand_from info" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand image; and __fish_seen_subcommand_from info" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -f -a "up" -d 'Run nodes on this machine until Ctrl-C'
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -f -a "image" -d 'Write a bundle for desktop nodes, which take on its identity but run no code from it'
complete -c spore -n "__fish_spore_using_subcommand sim; and not __fish_seen_subcommand_from up image measure" -f -a "measure" -d 'Count the instructions, stack and heap that an emulator build needs'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l nodes -d 'How many desktop nodes [default: 5; with --interface, one for each of its addresses]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l emulate -d 'Add a node that runs this bundle from `spore build --emulator` in QEMU; repeatable' -r -F
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l dir -d 'Keep each node\'s flash in this folder: its name, port, config and images' -r -F
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l port -d 'The first node\'s port; the others count up from it [default: free ones]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l peer -d 'Also form a cluster with this node on 127.0.0.1; repeatable' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l interface -d 'Join the real network on this interface, on ports 4210 and 80, instead of loopback' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l set -d 'Give new nodes this setting, such as labels.room=attic; repeatable' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l flash-speed -d 'Write updates at this many bytes a second [default: unlimited]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l reboot-time -d 'How long a restart takes [default: 100ms]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l free-heap -d 'The free heap that nodes report, and shed load by [default: 24000]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l log -d 'Print the nodes\' serial logs to stderr'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from up" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l version -d 'The version that nodes report once they run it' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l size -d 'The size of the image, to the nearest that the format allows' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -s o -l output -d 'Where to write the bundle' -r -F
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l broken -d 'Make it crash its trial boot, so that nodes roll back'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from image" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from measure" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from measure" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from measure" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from measure" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand sim; and __fish_seen_subcommand_from measure" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spore -n "__fish_spore_using_subcommand completions" -l dir -d 'Write files here: for SHELL, or else for bash, zsh, fish and PowerShell' -r -f -a "(__fish_complete_directories)"
complete -c spore -n "__fish_spore_using_subcommand completions" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand completions" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand completions" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand completions" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand completions" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand man" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand man" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand man" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand man" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand man" -s h -l help -d 'Print help'
complete -c spore -n "__fish_spore_using_subcommand schema" -l node -d 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]' -r
complete -c spore -n "__fish_spore_using_subcommand schema" -l timeout -d 'How long a node may take to answer' -r
complete -c spore -n "__fish_spore_using_subcommand schema" -l proxy -d 'Reach nodes through this web proxy; `http_proxy` is ignored' -r
complete -c spore -n "__fish_spore_using_subcommand schema" -l json -d 'Print JSON: one document, or one line for each item of a stream'
complete -c spore -n "__fish_spore_using_subcommand schema" -s h -l help -d 'Print help'
