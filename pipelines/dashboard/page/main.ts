// The page's entry point: shows a report's data, or follows a live run.

import type { Activity, LiveState, PageData, ShownResult, World } from '../pageData.js';
import { Board } from './board.js';
import { element, setText } from './dom.js';
import { EventsCard } from './events.js';
import { ask, follow } from './follow.js';
import { Tiles } from './tiles.js';
import { TimeCharts } from './timeCharts.js';
import { TimelineCard } from './timeline.js';

const STATE_NAMES = {
  connecting: 'Connecting',
  live: 'Live',
  reconnecting: 'Reconnecting',
  ended: 'Ended',
  offline: 'Offline',
};

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData;
const heading = element('h1');
const masthead = element('header', { class: 'masthead' }, element('b', {}, 'probi'), heading);
const tiles = new Tiles();
const board = new Board();
const timeline = new TimelineCard();
const events = new EventsCard();
const activity = element('div', { class: 'activity', hidden: '' }, timeline.root, events.root);
let shownActivity = '';
document.body.append(element('main', {}, masthead, tiles.root, board.top, activity, board.bottom));
showTitle(data.title);

if (data.view) {
  masthead.append(element('p', { class: 'aside' }, `Seed ${data.view.result.seed}`));
  tiles.show(data.view.result);
  if (data.world) board.scatter.showWorld(data.world);
  board.show(data.view);
  if (data.activity) showActivity(data.activity);
} else {
  goLive();
}

function showTitle(title: string): void {
  setText(heading, title);
  document.title = `${title} · probi`;
}

function showActivity(next: Activity): void {
  const json = JSON.stringify(next);
  if (json === shownActivity) return;
  shownActivity = json;
  activity.hidden = next.lanes.length + next.events.length === 0;
  timeline.show(next);
  events.showEvents(next);
}

function goLive(): void {
  const status = element('p', { id: 'state', role: 'status' });
  const detail = element('p', { id: 'detail', class: 'aside' });
  const waiting = element('p', { class: 'card waiting' }, 'No clustering yet');
  const charts = new TimeCharts();
  masthead.append(detail, status);
  board.top.after(waiting);
  activity.after(charts.root);
  let result: ShownResult | undefined;
  let last: LiveState | undefined;
  let hasWorld = false;
  const fetchWorld = async (): Promise<void> => {
    hasWorld = true;
    const world = await ask<World>('world');
    if (world) board.scatter.showWorld(world);
    else hasWorld = false;
  };

  void follow((state) => {
    const name = state?.feed ?? (last?.feed === 'ended' ? 'ended' : 'offline');
    status.dataset.state = name;
    setText(status, STATE_NAMES[name]);
    setText(
      detail,
      name === 'offline' ? 'probi does not answer; trying again' : ((state ?? last)?.detail ?? ''),
    );
    if (!state) return;
    last = state;
    if (state.view) board.show(state.view);
    if (state.view !== undefined) result = state.view?.result;
    if (result?.geo && !hasWorld) void fetchWorld();
    board.top.hidden = board.bottom.hidden = !result;
    waiting.hidden = Boolean(result);
    showTitle(state.title);
    tiles.show(result, state);
    charts.show(state.timeline);
    showActivity(state.activity);
  });
}
