// Starts the live page for a command.

import type { Dashboard } from '../dashboard/server.js';
import { addressOf, type AddressFlags } from './addressFlags.js';
import { note } from './terminal.js';

/** Starts the live page if the flags ask for it. All who open the page can read `title`. */
export async function openDashboard(
  flags: AddressFlags,
  title: string,
): Promise<Dashboard | undefined> {
  const address = addressOf('ui', flags);
  if (!address) return undefined;
  const { serveDashboard } = await import('../dashboard/server.js');
  const dashboard = await serveDashboard(address, title, note);
  note(`live page at ${dashboard.url}`);
  return dashboard;
}
