
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'spore' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $command = @(
        'spore'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'spore' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('demo', 'demo', [CompletionResultType]::ParameterValue, 'Start five nodes on this machine, run the everyday commands on them, and clean up')
            [CompletionResult]::new('cluster', 'cluster', [CompletionResultType]::ParameterValue, 'List, find and watch the cluster''s nodes')
            [CompletionResult]::new('node', 'node', [CompletionResultType]::ParameterValue, 'Inspect, call and restart a node')
            [CompletionResult]::new('entities', 'entities', [CompletionResultType]::ParameterValue, 'List and set what a node''s app offers: sensors, switches, lights and the like')
            [CompletionResult]::new('tasks', 'tasks', [CompletionResultType]::ParameterValue, 'List and control the tasks that run on a node')
            [CompletionResult]::new('events', 'events', [CompletionResultType]::ParameterValue, 'Watch and fire events')
            [CompletionResult]::new('ota', 'ota', [CompletionResultType]::ParameterValue, 'Update nodes over the network')
            [CompletionResult]::new('config', 'config', [CompletionResultType]::ParameterValue, 'Read and change a node''s stored settings')
            [CompletionResult]::new('wifi', 'wifi', [CompletionResultType]::ParameterValue, 'Show, scan and change a node''s Wi-Fi')
            [CompletionResult]::new('sensor', 'sensor', [CompletionResultType]::ParameterValue, 'Read what the nodes'' sensors have recorded')
            [CompletionResult]::new('key', 'key', [CompletionResultType]::ParameterValue, 'Lock a cluster, so that only you can change it')
            [CompletionResult]::new('doctor', 'doctor', [CompletionResultType]::ParameterValue, 'Ask every member for its view, and report what is wrong and what to do about it')
            [CompletionResult]::new('bridge', 'bridge', [CompletionResultType]::ParameterValue, 'Connect the cluster to an MQTT broker, Home Assistant or Prometheus')
            [CompletionResult]::new('new', 'new', [CompletionResultType]::ParameterValue, 'Start a firmware app')
            [CompletionResult]::new('build', 'build', [CompletionResultType]::ParameterValue, 'Build an app into a bundle; in a PlatformIO project, run `pio run`')
            [CompletionResult]::new('flash', 'flash', [CompletionResultType]::ParameterValue, 'Write firmware, Wi-Fi credentials and your key to a board over serial')
            [CompletionResult]::new('mkfs', 'mkfs', [CompletionResultType]::ParameterValue, 'Pack a PlatformIO project''s data folder into a file system for a classic node')
            [CompletionResult]::new('flashfs', 'flashfs', [CompletionResultType]::ParameterValue, 'Replace a classic node''s files with a PlatformIO project''s data folder, over serial')
            [CompletionResult]::new('monitor', 'monitor', [CompletionResultType]::ParameterValue, 'Show a board''s serial log, until Ctrl-C')
            [CompletionResult]::new('image', 'image', [CompletionResultType]::ParameterValue, 'Inspect firmware files')
            [CompletionResult]::new('sim', 'sim', [CompletionResultType]::ParameterValue, 'Run a cluster on this machine, without a board')
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the tab completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command')
            [CompletionResult]::new('schema', 'schema', [CompletionResultType]::ParameterValue, 'Print the OpenAPI document, or a JSON Schema of a reply or of this command''s output')
            break
        }
        'spore;demo' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;cluster' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('members', 'members', [CompletionResultType]::ParameterValue, 'List the cluster''s members, and the nodes that are missing from it')
            [CompletionResult]::new('discover', 'discover', [CompletionResultType]::ParameterValue, 'List the nodes that answer on the LAN, whichever cluster they are in')
            [CompletionResult]::new('top', 'top', [CompletionResultType]::ParameterValue, 'Watch members, their health and their events on a live dashboard')
            [CompletionResult]::new('forget', 'forget', [CompletionResultType]::ParameterValue, 'Stop reporting and waiting for a node that is gone for good')
            break
        }
        'spore;cluster;members' {
            [CompletionResult]::new('--status', '--status', [CompletionResultType]::ParameterName, 'Only members with this status')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;cluster;discover' {
            [CompletionResult]::new('--wait', '--wait', [CompletionResultType]::ParameterName, 'How long to listen. Without this flag, up to 6s while a node is still expected')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'End as soon as this many have answered')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;cluster;top' {
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'How often each node is asked for its figures')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;cluster;forget' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spore;node' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('status', 'status', [CompletionResultType]::ParameterValue, 'Show a node''s firmware, health and lock')
            [CompletionResult]::new('endpoints', 'endpoints', [CompletionResultType]::ParameterValue, 'List a node''s HTTP endpoints and their parameters')
            [CompletionResult]::new('restart', 'restart', [CompletionResultType]::ParameterValue, 'Restart a node')
            [CompletionResult]::new('logs', 'logs', [CompletionResultType]::ParameterValue, 'Print a node''s recent log; times are seconds since its boot')
            [CompletionResult]::new('call', 'call', [CompletionResultType]::ParameterValue, 'Call any endpoint, such as one that a service adds')
            break
        }
        'spore;node;status' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;node;endpoints' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;node;restart' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--wait', '--wait', [CompletionResultType]::ParameterName, 'Wait up to 30 s for it to come back')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;node;logs' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'Keep printing new lines, across restarts')
            [CompletionResult]::new('--follow', '--follow', [CompletionResultType]::ParameterName, 'Keep printing new lines, across restarts')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;node;call' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;entities' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('list', 'list', [CompletionResultType]::ParameterValue, 'List the entities, with their values and what each takes')
            [CompletionResult]::new('set', 'set', [CompletionResultType]::ParameterValue, 'Give an entity a value, and show what it holds afterwards')
            break
        }
        'spore;entities;list' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;entities;set' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('list', 'list', [CompletionResultType]::ParameterValue, 'List the tasks, with how often and how long they run')
            [CompletionResult]::new('status', 'status', [CompletionResultType]::ParameterValue, 'Show one task')
            [CompletionResult]::new('enable', 'enable', [CompletionResultType]::ParameterValue, 'Enable a task and start it')
            [CompletionResult]::new('disable', 'disable', [CompletionResultType]::ParameterValue, 'Disable a task and stop it, until the node restarts')
            [CompletionResult]::new('start', 'start', [CompletionResultType]::ParameterValue, 'Start a task')
            [CompletionResult]::new('stop', 'stop', [CompletionResultType]::ParameterValue, 'Stop a task, and leave it enabled')
            [CompletionResult]::new('interval', 'interval', [CompletionResultType]::ParameterValue, 'Change how often a task runs, until the node restarts')
            break
        }
        'spore;tasks;list' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;status' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;enable' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;disable' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;start' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;stop' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;tasks;interval' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;events' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('watch', 'watch', [CompletionResultType]::ParameterValue, 'Print events as they fire, following nodes that restart, move or join')
            [CompletionResult]::new('send', 'send', [CompletionResultType]::ParameterValue, 'Fire an event')
            break
        }
        'spore;events;watch' {
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'End after this many events')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;events;send' {
            [CompletionResult]::new('--file', '--file', [CompletionResultType]::ParameterName, 'Read the payload from a file, or from stdin with -')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'Have the entry node send it to a hostname, a MAC, a chip id or a label (KEY=VALUE), as a service would')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--cluster', '--cluster', [CompletionResultType]::ParameterName, 'Fire it on every node, with one broadcast from the entry node')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('all', 'all', [CompletionResultType]::ParameterValue, 'Update every node: a canary first, then the rest together')
            [CompletionResult]::new('update', 'update', [CompletionResultType]::ParameterValue, 'Update one node')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Move classic nodes to native firmware, with no cable')
            [CompletionResult]::new('status', 'status', [CompletionResultType]::ParameterValue, 'Show what each slot holds, and whether the running image is on trial')
            [CompletionResult]::new('confirm', 'confirm', [CompletionResultType]::ParameterValue, 'End the trial of a new image, so that a crash no longer rolls it back')
            [CompletionResult]::new('rollback', 'rollback', [CompletionResultType]::ParameterValue, 'Return to the previous image')
            break
        }
        'spore;ota;all' {
            [CompletionResult]::new('--image', '--image', [CompletionResultType]::ParameterName, 'A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]')
            [CompletionResult]::new('--canary', '--canary', [CompletionResultType]::ParameterName, 'How many nodes try each image before the others get it; 0 for none')
            [CompletionResult]::new('--parallel', '--parallel', [CompletionResultType]::ParameterName, 'How many uploads run at once')
            [CompletionResult]::new('--batch', '--batch', [CompletionResultType]::ParameterName, 'How many nodes reboot together after the canaries [default: all]')
            [CompletionResult]::new('--max-failures', '--max-failures', [CompletionResultType]::ParameterName, 'How many nodes may fail before the rollout halts')
            [CompletionResult]::new('--soak', '--soak', [CompletionResultType]::ParameterName, 'How long canaries, and each batch but the last, must stay up')
            [CompletionResult]::new('--boot-timeout', '--boot-timeout', [CompletionResultType]::ParameterName, 'How long a node may take to come back, after a reboot or a broken upload')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Show what would be done, and send nothing')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Also update nodes that are current, or that run another app')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota;update' {
            [CompletionResult]::new('--image', '--image', [CompletionResultType]::ParameterName, 'A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]')
            [CompletionResult]::new('--canary', '--canary', [CompletionResultType]::ParameterName, 'How many nodes try each image before the others get it; 0 for none')
            [CompletionResult]::new('--parallel', '--parallel', [CompletionResultType]::ParameterName, 'How many uploads run at once')
            [CompletionResult]::new('--batch', '--batch', [CompletionResultType]::ParameterName, 'How many nodes reboot together after the canaries [default: all]')
            [CompletionResult]::new('--max-failures', '--max-failures', [CompletionResultType]::ParameterName, 'How many nodes may fail before the rollout halts')
            [CompletionResult]::new('--soak', '--soak', [CompletionResultType]::ParameterName, 'How long canaries, and each batch but the last, must stay up')
            [CompletionResult]::new('--boot-timeout', '--boot-timeout', [CompletionResultType]::ParameterName, 'How long a node may take to come back, after a reboot or a broken upload')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Show what would be done, and send nothing')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Also update nodes that are current, or that run another app')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota;convert' {
            [CompletionResult]::new('--image', '--image', [CompletionResultType]::ParameterName, 'A bundle; repeat it for boards of both flash sizes [default: the last build]')
            [CompletionResult]::new('--sdk', '--sdk', [CompletionResultType]::ParameterName, 'The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]')
            [CompletionResult]::new('--canary', '--canary', [CompletionResultType]::ParameterName, 'How many nodes try each image before the others get it; 0 for none')
            [CompletionResult]::new('--parallel', '--parallel', [CompletionResultType]::ParameterName, 'How many uploads run at once')
            [CompletionResult]::new('--batch', '--batch', [CompletionResultType]::ParameterName, 'How many nodes reboot together after the canaries [default: all]')
            [CompletionResult]::new('--max-failures', '--max-failures', [CompletionResultType]::ParameterName, 'How many nodes may fail before the rollout halts')
            [CompletionResult]::new('--soak', '--soak', [CompletionResultType]::ParameterName, 'How long canaries, and each batch but the last, must stay up')
            [CompletionResult]::new('--ssid', '--ssid', [CompletionResultType]::ParameterName, 'The Wi-Fi network [default: WIFI_SSID, also read from .env]')
            [CompletionResult]::new('--set', '--set', [CompletionResultType]::ParameterName, 'Any other setting, such as labels.room=attic; repeat it for several')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--boot-timeout', '--boot-timeout', [CompletionResultType]::ParameterName, 'How long a node may take to come back, after a reboot or a broken upload')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('-y', '-y', [CompletionResultType]::ParameterName, 'Do not ask first')
            [CompletionResult]::new('--yes', '--yes', [CompletionResultType]::ParameterName, 'Do not ask first')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Show what would be done, and send nothing')
            [CompletionResult]::new('--password-stdin', '--password-stdin', [CompletionResultType]::ParameterName, 'Read its password from standard input [default: WIFI_PASSWORD, also read from .env]')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Also convert nodes of several apps, on an unknown network, or that may have no room')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota;status' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota;confirm' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;ota;rollback' {
            [CompletionResult]::new('--boot-timeout', '--boot-timeout', [CompletionResultType]::ParameterName, 'How long a node may take to come back')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;config' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('get', 'get', [CompletionResultType]::ParameterValue, 'Show every setting, a section or one value; never a password')
            [CompletionResult]::new('set', 'set', [CompletionResultType]::ParameterValue, 'Change settings: all of those given, or none')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print a node''s settings as a file for `config import`')
            [CompletionResult]::new('import', 'import', [CompletionResultType]::ParameterValue, 'Apply an exported file, or a classic config.json; other settings stay')
            [CompletionResult]::new('reset', 'reset', [CompletionResultType]::ParameterValue, 'Restore the defaults, apart from the Wi-Fi credentials and the lock')
            break
        }
        'spore;config;get' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;config;set' {
            [CompletionResult]::new('--stdin', '--stdin', [CompletionResultType]::ParameterName, 'Also set this key from stdin, which keeps a password out of the process list')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away and would be cut off')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;config;export' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;config;import' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Show what would change, and change nothing')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away and would be cut off')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spore;config;reset' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away and would be cut off')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;wifi' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('status', 'status', [CompletionResultType]::ParameterValue, 'Show the network that a node is on, and its signal')
            [CompletionResult]::new('scan', 'scan', [CompletionResultType]::ParameterValue, 'List the networks that a node can hear')
            [CompletionResult]::new('set', 'set', [CompletionResultType]::ParameterValue, 'Move a node to another network')
            break
        }
        'spore;wifi;status' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;wifi;scan' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;wifi;set' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--password-stdin', '--password-stdin', [CompletionResultType]::ParameterName, 'Read the password from stdin')
            [CompletionResult]::new('--open', '--open', [CompletionResultType]::ParameterName, 'The network has no password')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away; they stay on the old network')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spore;sensor' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('history', 'history', [CompletionResultType]::ParameterValue, 'Draw a node''s latest samples, or write them as CSV or JSON')
            break
        }
        'spore;sensor;history' {
            [CompletionResult]::new('--since', '--since', [CompletionResultType]::ParameterName, 'Only samples from this sequence number on: the `next` of an earlier --json')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV, with times in UTC')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('new', 'new', [CompletionResultType]::ParameterValue, 'Make your key; no node changes yet')
            [CompletionResult]::new('install', 'install', [CompletionResultType]::ParameterValue, 'Lock nodes with your key. Its secret crosses the network in the clear, this once')
            [CompletionResult]::new('rotate', 'rotate', [CompletionResultType]::ParameterValue, 'Move every member to a new key, or finish a rotation that was begun')
            [CompletionResult]::new('remove', 'remove', [CompletionResultType]::ParameterValue, 'Open nodes again; the key file stays')
            [CompletionResult]::new('status', 'status', [CompletionResultType]::ParameterValue, 'Show which key each node holds')
            [CompletionResult]::new('password', 'password', [CompletionResultType]::ParameterValue, 'Print the password with which other programs log in, as user `spore`')
            break
        }
        'spore;key;new' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key;install' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--admit-classic', '--admit-classic', [CompletionResultType]::ParameterName, 'Let locked nodes go on hearing classic ones, which cannot be locked')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away; they return outside the cluster')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key;rotate' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Retire the old key though some nodes are still away; they return outside the cluster')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key;remove' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'With --all, go ahead though some nodes are away; they return outside the cluster')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key;status' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;key;password' {
            [CompletionResult]::new('--id', '--id', [CompletionResultType]::ParameterName, 'That of an earlier key')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--curl', '--curl', [CompletionResultType]::ParameterName, 'Print it as a config file for curl, which keeps it out of the process list')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;doctor' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Exit with 1 on a warning too, unless it is about a missing node')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;bridge' {
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('mqtt', 'mqtt', [CompletionResultType]::ParameterValue, 'Relay statuses, events and commands through an MQTT broker, until Ctrl-C')
            [CompletionResult]::new('prometheus', 'prometheus', [CompletionResultType]::ParameterValue, 'Serve every node''s figures at /metrics, until Ctrl-C')
            break
        }
        'spore;bridge;mqtt' {
            [CompletionResult]::new('--broker', '--broker', [CompletionResultType]::ParameterName, 'mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS')
            [CompletionResult]::new('--username', '--username', [CompletionResultType]::ParameterName, 'The user, unless the URL names one. The password is MQTT_PASSWORD, also read from .env')
            [CompletionResult]::new('--ca-file', '--ca-file', [CompletionResultType]::ParameterName, 'Trust these certificates (PEM) in place of the system''s: the broker''s CA, or its own')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'Show the broker this client certificate (PEM)')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The client certificate''s private key (PEM), unless it is in the same file')
            [CompletionResult]::new('--prefix', '--prefix', [CompletionResultType]::ParameterName, 'The start of every topic; give each cluster its own')
            [CompletionResult]::new('--discovery-prefix', '--discovery-prefix', [CompletionResultType]::ParameterName, 'Where Home Assistant looks for announcements')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'How often the member list is read')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--home-assistant', '--home-assistant', [CompletionResultType]::ParameterName, 'Announce the nodes'' entities to Home Assistant')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;bridge;prometheus' {
            [CompletionResult]::new('--listen', '--listen', [CompletionResultType]::ParameterName, 'Where to serve: IP:PORT, or :PORT for every interface')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'How often each node is asked, however often /metrics is scraped')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Members with this label; repeat it to require several')
            [CompletionResult]::new('--host', '--host', [CompletionResultType]::ParameterName, 'Members whose name or address matches, such as ''lamp-*'' or lamp.local; repeat it to allow several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Every member, in place of the entry node')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;new' {
            [CompletionResult]::new('--path', '--path', [CompletionResultType]::ParameterName, 'Depend on this checkout of SPORE [default: where this `spore` was built from]')
            [CompletionResult]::new('--git', '--git', [CompletionResultType]::ParameterName, 'Depend on SPORE in this git repository')
            [CompletionResult]::new('--rev', '--rev', [CompletionResultType]::ParameterName, 'The commit or tag of that repository')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;build' {
            [CompletionResult]::new('--app', '--app', [CompletionResultType]::ParameterName, 'The app''s folder')
            [CompletionResult]::new('--sdk', '--sdk', [CompletionResultType]::ParameterName, 'The folder of ESP8266_NONOS_SDK v3.0.6 [default: ESP8266_SDK]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Where to write the bundle [default: target/spore/TARGET.spore in the app''s folder]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Where to write the bundle [default: target/spore/TARGET.spore in the app''s folder]')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--emulator', '--emulator', [CompletionResultType]::ParameterName, 'Build for `spore sim up --emulate`, which needs no SDK')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;flash' {
            [CompletionResult]::new('--image', '--image', [CompletionResultType]::ParameterName, 'A bundle or an Arduino image [default: the last build]')
            [CompletionResult]::new('--sdk', '--sdk', [CompletionResultType]::ParameterName, 'The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: the only USB serial adapter]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'The speed of the line')
            [CompletionResult]::new('--wait', '--wait', [CompletionResultType]::ParameterName, 'How long to wait for the chip''s loader')
            [CompletionResult]::new('--ssid', '--ssid', [CompletionResultType]::ParameterName, 'The Wi-Fi network [default: WIFI_SSID, also read from .env]')
            [CompletionResult]::new('--set', '--set', [CompletionResultType]::ParameterName, 'Any other setting, such as labels.room=attic; repeat it for several')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--no-reset', '--no-reset', [CompletionResultType]::ParameterName, 'Leave DTR and RTS alone: you put the chip into its loader')
            [CompletionResult]::new('--erase', '--erase', [CompletionResultType]::ParameterName, 'Erase the whole flash first, and the node''s config with it')
            [CompletionResult]::new('--password-stdin', '--password-stdin', [CompletionResultType]::ParameterName, 'Read its password from standard input [default: WIFI_PASSWORD, also read from .env]')
            [CompletionResult]::new('--unlock', '--unlock', [CompletionResultType]::ParameterName, 'Leave the node open: remove its key, and do not install yours')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;mkfs' {
            [CompletionResult]::new('--app', '--app', [CompletionResultType]::ParameterName, 'The project''s folder')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;flashfs' {
            [CompletionResult]::new('--app', '--app', [CompletionResultType]::ParameterName, 'The project''s folder')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: the project''s upload_port, or the only USB serial adapter]')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;monitor' {
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: the only USB serial adapter]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'The speed of the line')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--reset', '--reset', [CompletionResultType]::ParameterName, 'Restart the board first. Its ROM then prints why it started, at 74880 baud')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;image' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'Say what an image or bundle is, and whether it is intact')
            break
        }
        'spore;image;info' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;sim' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('up', 'up', [CompletionResultType]::ParameterValue, 'Run nodes on this machine until Ctrl-C')
            [CompletionResult]::new('image', 'image', [CompletionResultType]::ParameterValue, 'Write a bundle for desktop nodes, which take on its identity but run no code from it')
            [CompletionResult]::new('measure', 'measure', [CompletionResultType]::ParameterValue, 'Count the instructions, stack and heap that an emulator build needs')
            break
        }
        'spore;sim;up' {
            [CompletionResult]::new('--nodes', '--nodes', [CompletionResultType]::ParameterName, 'How many desktop nodes [default: 5; with --interface, one for each of its addresses]')
            [CompletionResult]::new('--emulate', '--emulate', [CompletionResultType]::ParameterName, 'Add a node that runs this bundle from `spore build --emulator` in QEMU; repeatable')
            [CompletionResult]::new('--dir', '--dir', [CompletionResultType]::ParameterName, 'Keep each node''s flash in this folder: its name, port, config and images')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The first node''s port; the others count up from it [default: free ones]')
            [CompletionResult]::new('--peer', '--peer', [CompletionResultType]::ParameterName, 'Also form a cluster with this node on 127.0.0.1; repeatable')
            [CompletionResult]::new('--interface', '--interface', [CompletionResultType]::ParameterName, 'Join the real network on this interface, on ports 4210 and 80, instead of loopback')
            [CompletionResult]::new('--set', '--set', [CompletionResultType]::ParameterName, 'Give new nodes this setting, such as labels.room=attic; repeatable')
            [CompletionResult]::new('--flash-speed', '--flash-speed', [CompletionResultType]::ParameterName, 'Write updates at this many bytes a second [default: unlimited]')
            [CompletionResult]::new('--reboot-time', '--reboot-time', [CompletionResultType]::ParameterName, 'How long a restart takes [default: 100ms]')
            [CompletionResult]::new('--free-heap', '--free-heap', [CompletionResultType]::ParameterName, 'The free heap that nodes report, and shed load by [default: 24000]')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--log', '--log', [CompletionResultType]::ParameterName, 'Print the nodes'' serial logs to stderr')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spore;sim;image' {
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'The version that nodes report once they run it')
            [CompletionResult]::new('--size', '--size', [CompletionResultType]::ParameterName, 'The size of the image, to the nearest that the format allows')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Where to write the bundle')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Where to write the bundle')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--broken', '--broken', [CompletionResultType]::ParameterName, 'Make it crash its trial boot, so that nodes roll back')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;sim;measure' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spore;completions' {
            [CompletionResult]::new('--dir', '--dir', [CompletionResultType]::ParameterName, 'Write files here: for SHELL, or else for bash, zsh, fish and PowerShell')
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;man' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spore;schema' {
            [CompletionResult]::new('--node', '--node', [CompletionResultType]::ParameterName, 'The entry node [default: API_NODE, then .env, a running `sim up`, discovery]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long a node may take to answer')
            [CompletionResult]::new('--proxy', '--proxy', [CompletionResultType]::ParameterName, 'Reach nodes through this web proxy; `http_proxy` is ignored')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print JSON: one document, or one line for each item of a stream')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
