// The HTTP server of the live page.

import { setTimeout as sleep } from 'node:timers/promises';
import type { FeedEvent } from '../../lib/cluster/events/event.js';
import type { Labeled } from './activityLog.js';
import { pageHtml } from './html.js';
import { serve, type Address, type Answer } from './httpServer.js';
import { LiveRun } from './liveRun.js';
import type { Summary } from '../../lib/model/summary.js';
import type { Result } from '../result.js';
import type { FeedState, RowCounts } from './pageData.js';

/** A live page. Every call but `close` is cheap, and none waits for a browser. */
export interface Dashboard {
  readonly url: string;
  show(summary: Summary, result: Result): void;
  feed(state: FeedState, detail?: string): void;
  /** Takes every node that has a cluster, for the devices' timeline. */
  label(labeled: Labeled): void;
  event(event: FeedEvent): void;
  /** Takes the totals so far. */
  progress(progress: RowCounts): void;
  /** Gives open pages a moment to fetch the last state. Until then the process stays alive. */
  close(): Promise<void>;
}

const RECORD_EVERY_MS = 500;
/** Closing waits at most this long for an open page to fetch the last state. */
const FAREWELL_MS = 4000;
/** Once one page has it, the others have this long. */
const LINGER_MS = 1000;
const GLANCE_MS = 20;

/** Serves the live page. Pages ask for each state, so nothing queues up for one that stalls. */
export async function serveDashboard(
  address: Address,
  title: string,
  note: (text: string) => void,
): Promise<Dashboard> {
  const run = new LiveRun(title);
  const page = pageHtml({ title });
  let lastAsked = -Infinity;
  let endTold = Infinity;

  const state = (query: URLSearchParams): Answer => {
    lastAsked = performance.now();
    if (run.ended) endTold = Math.min(endTold, lastAsked);
    try {
      return [200, 'application/json', run.answer(query.get('seen'))];
    } catch (error) {
      // The feed matters more than its picture.
      note(`cannot draw the clustering: ${(error as Error).message}`);
      return [500, 'text/plain', 'Cannot draw the clustering.\n'];
    }
  };
  const world = async (): Promise<Answer> => [
    200,
    'application/json',
    JSON.stringify((await import('./world.generated.js')).world),
  ];
  const routes = { '/': (): Answer => [200, 'text/html', page], '/state': state, '/world': world };
  const server = await serve('the live page', address, routes, note);

  run.record();
  const recorder = setInterval(() => run.ended || run.record(), RECORD_EVERY_MS).unref();
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    clearInterval(recorder);
    if (!run.ended) run.feed('ended');
    // The first pause lets in the requests that came during a long last clustering.
    do await sleep(GLANCE_MS);
    while (performance.now() < Math.min(lastAsked + FAREWELL_MS, endTold + LINGER_MS));
    await server.close();
  };
  return {
    url: server.url,
    show: (summary, result) => run.show(summary, result),
    feed: (state, detail) => run.feed(state, detail),
    label: (labeled) => run.activity.label(labeled),
    event: (event) => run.activity.event(event),
    progress: (progress) => run.progress(progress),
    close: () => (closing ??= close()),
  };
}
