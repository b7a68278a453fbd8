// Notices that another client keeps taking an MQTT session, on brokers that do not say so.

import { randomBytes } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import { disconnect, openClient, type Broker, type Version } from './mqttClient.js';

/** Longer than a rival's longest wait before it connects again. */
const SHORT_LIFE_MS = 30_000;
const SUSPICIOUS_DROPS = 2;
const TELLING_DROPS = 3;
const PING_WAIT_MS = 2000;

/** Every broker takes an id of up to 23 letters and digits. */
export function randomClientId(): string {
  return `probi${randomBytes(9).toString('hex')}`;
}

/**
 * A takeover looks like a bad network, which must not end a run. So after a few short connections,
 * an idle one under another id is held beside them: a bad network drops that one too.
 */
export class TakeoverCheck {
  private drops = 0;
  private control: MqttClient | undefined;
  private dropsBesideControl = 0;

  constructor(private readonly broker: Broker) {}

  /** Call it when a connection has closed without a reason. True if a rival must have caused it. */
  async isTakenOver(version: Version, lifeMs: number): Promise<boolean> {
    if (lifeMs > SHORT_LIFE_MS) {
      await this.close();
      this.drops = 0;
    }
    if (++this.drops < SUSPICIOUS_DROPS) return false;
    if (await this.isControlAlive()) return ++this.dropsBesideControl >= TELLING_DROPS;
    await this.close();
    const login = { clientId: randomClientId(), version, expirySeconds: 0 };
    this.control = await openClient(this.broker, login, () => undefined);
    return false;
  }

  async close(): Promise<void> {
    if (this.control) await disconnect(this.control);
    [this.control, this.dropsBesideControl] = [undefined, 0];
  }

  private async isControlAlive(): Promise<boolean> {
    const { control } = this;
    if (!control?.connected) return false;
    return new Promise((resolve) => {
      const answer = (isAlive: boolean): void => (clearTimeout(timer), resolve(isAlive));
      const timer = setTimeout(answer, PING_WAIT_MS, false);
      control.once('packetreceive', ({ cmd }) => answer(cmd === 'pingresp'));
      control.once('close', () => answer(false));
      control.sendPing();
    });
  }
}
