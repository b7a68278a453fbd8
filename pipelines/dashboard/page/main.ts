import type { LiveState } from '../model.js';

setInterval(async () => {
  const { title, feed, rows } = (await (await fetch('state')).json()) as LiveState;
  document.body.textContent = `${title}: ${feed}, ${rows} rows`;
}, 1000);
