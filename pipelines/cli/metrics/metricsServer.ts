// Serves `/metrics` and `/healthz`. A command's figures are read only when somebody asks.

import type { HttpServer } from '../../dashboard/httpServer.js';
import { addressOf, type AddressFlags } from '../addressFlags.js';
import { note, printable } from '../terminal.js';
import { METRICS, type Sample } from './samples.js';

export interface Monitored {
  samples(): Sample[];
  /** What is wrong at present, if anything. */
  trouble(): string | undefined;
}

/** Starts the server if the flags ask for it. */
export async function openMetrics(
  flags: AddressFlags,
  monitored: Monitored,
): Promise<HttpServer | undefined> {
  const address = addressOf('metrics', flags);
  if (!address) return undefined;
  const { serve } = await import('../../dashboard/httpServer.js');
  const { Counter, Gauge, Registry } = (await import('prom-client')).default;

  // A new registry for each request forgets the clusters and partitions that are gone.
  const exposition = (): Promise<string> => {
    const samples: Sample[] = [['healthy', monitored.trouble() ? 0 : 1], ...monitored.samples()];
    const registry = new Registry();
    for (const [name, help] of Object.entries(METRICS)) {
      const own = samples.filter(([metric, value]) => metric === name && Number.isFinite(value));
      if (own.length === 0) continue;
      const labelNames = Object.keys(own[0][2] ?? {});
      const settings = { name: `probi_${name}`, help, labelNames, registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
      for (const [, value, labels = {}] of own) metric.inc(labels, value);
    }
    return registry.metrics();
  };
  const server = await serve(
    'the metrics endpoint',
    address,
    {
      '/metrics': async () => [200, 'text/plain; version=0.0.4', await exposition()],
      '/healthz'() {
        const trouble = monitored.trouble();
        return [trouble ? 503 : 200, 'text/plain', `${printable(trouble ?? 'ok')}\n`];
      },
    },
    note,
  );
  note(`metrics at ${server.url}metrics`);
  return server;
}
