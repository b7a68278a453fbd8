/** `probi watch`: the flags for clustering a live feed. */
import type { Command } from 'commander';
import { addAddressFlags } from '../addressFlags.js';
import { collected } from '../flags.js';
import { examples } from '../help.js';
import { addSettingFlags } from '../settingFlags.js';
import { stopSignal } from '../stopSignal.js';
import type { WatchFlags } from '../watch/settings.js';

const SOURCES = `
Sources:
  -                         standard input (the default)
  FILE                      followed as it grows, through rotation and truncation
  tcp://HOST:PORT           lines from a server, or with --listen from senders
  ws://HOST, wss://HOST     WebSocket messages; with --topic, MQTT over WebSocket
  mqtt://HOST, mqtts://HOST an MQTT broker; --key topic makes the topic the key
  demo                      a simulated fleet`;

export function addWatch(program: Command): void {
  const command = program
    .command('watch')
    .description(
      'cluster a live feed: a table on a terminal, or else a JSON line for each clustering',
    )
    .argument('[source]', 'a file, a URL, demo, or - for standard input')
    .option('-k <k>', 'how many centers')
    .option('--centers <file>', 'score nodes against these centers instead, and learn nothing')
    .option('--no-remembered', 'do not read the feed with the flags that those centers remember')
    .option(
      '--every <span>',
      'so many nodes (500) or so much time (5s) (default: each second with new nodes)',
    )
    .option('--assign', 'also print a line for each node: its cluster, distance and outlier score')
    .option('--checkpoint <file>', 'save everything here, and go on from it after a restart')
    .option('--checkpoint-every <span>', 'the time between saves (default: 10s)')
    .option('-o, --output <file>', 'save the summary here at the end')
    .option('--json', 'print the JSON lines on a terminal too')
    .optionsGroup('Source:')
    .option('--no-follow', 'stop at the end of the file, or when the connection closes')
    .option('--listen', 'listen at a tcp:// address, for any number of senders')
    .option('--send <text>', 'a message for a WebSocket server, on each connection')
    .option('--topic <filter>', 'an MQTT topic filter; may be repeated (default: #)', collected)
    .option('--publish <topic>', 'send results to TOPIC/clustering and TOPIC/events on that broker')
    .option('--client-id <name>', 'the MQTT session (default: random, kept in the checkpoint)')
    .option('--username <name>', 'or PROBI_USERNAME, or in the URL')
    .option('--password <text>', 'or PROBI_PASSWORD, which other users cannot see, or in the URL')
    .option('--ca <file>', 'certificates to trust, as PEM')
    .option('--cert <file>', 'a client certificate, as PEM')
    .option('--cert-key <file>', 'the key of that certificate')
    .optionsGroup('Options:')
    .addHelpText('after', SOURCES)
    .addHelpText(
      'after',
      examples(
        'probi watch demo -k 4 --every 1s --ui',
        'probi watch feed.csv -k 3 --every 500 --half-life 5000 --checkpoint feed.ckpt',
        "probi watch mqtt://broker --topic 'plant/#' --key topic --node-size 10 -k 5",
        'probi watch mqtt://broker --centers calm.json --events --publish probi --metrics',
      ),
    )
    .action(run);
  addSettingFlags(addAddressFlags(command, 'ui', 'metrics'), [
    'parse',
    'nodes',
    'summary',
    'solver',
    'events',
  ]);
}

async function run(source: string | undefined, flags: WatchFlags): Promise<void> {
  // First of all, so that a signal during the loading is also a clean stop.
  const signal = stopSignal('the last clustering');
  const { watch } = await import('../watch/watch.js');
  await watch(source ?? '-', flags, signal);
}
