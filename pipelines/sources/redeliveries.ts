// Tells from packet ids whether an MQTT broker resends a message, has dropped some, or has gone back.

import type { PacketIds } from './packetIds.js';

/** Where `Redeliveries` tells what it finds. A reason is printed after the broker's name. */
interface Findings {
  doubt(reason: string): void;
  dropped(count: number): void;
}

/** So many ids in order show that a broker numbers each session's messages one by one. */
const STEADY_IDS = 100;
const WENT_BACK =
  'numbers its messages from an earlier point, as after it restores an older session: ' +
  'some may be missing, or count twice';
const AMBIGUOUS =
  'resent messages that its packet ids do not tell from new, equal ones: ' +
  'some may be missing, or count twice';
const PASSED_OVER =
  'goes on at a later packet id: it may have dropped messages, or sent them to another client';

/** Judges the messages of one connection, in their order. */
export class Redeliveries {
  /** True until the first new message. What a broker sends again comes first, in the old order. */
  private isOpening = true;
  private isFirst = true;
  /** True while every message has had the DUP flag, and an id that is known or lies ahead. */
  private isResuming = true;
  private isReplayProven = false;

  /** Only under MQTT 5 does a skipped id mean a loss: under 3.1.1, mosquitto skips some for copies. */
  constructor(
    private readonly findings: Findings,
    private readonly skipsAreLosses: boolean,
  ) {}

  /** Call it before the message is added to `ids`. */
  isResent(ids: PacketIds, id: number, checksum: number, dup: boolean): boolean {
    const step = ids.stepTo(id);
    const isHeld = ids.holds(id, checksum);
    this.isResuming &&= dup && (isHeld || step !== 'back');
    const isResent = isHeld
      ? this.isSameAgain(ids, checksum, dup)
      : dup && !this.isResuming && step !== 'late' && this.isRenumbered(ids, checksum);
    if (!isResent) this.checkStep(ids, id, step);
    this.isOpening &&= isResent;
    this.isFirst = false;
    return isResent;
  }

  /** The id and the content are those of an earlier message. */
  private isSameAgain(ids: PacketIds, checksum: number, dup: boolean): boolean {
    if (dup && !ids.countsUp) this.findings.doubt(AMBIGUOUS);
    if (dup || !this.isOpening) return dup;
    // A restored queue comes without the flag. But so does a sensor's steady value under a used id.
    this.findings.doubt(ids.countsUp ? WENT_BACK : AMBIGUOUS);
    this.isReplayProven ||= ids.countsUp && ids.occurrences(checksum) === 'one';
    return this.isReplayProven;
  }

  /** Against the standard, some brokers resend under a new id. Then only the content can tell. */
  private isRenumbered(ids: PacketIds, checksum: number): boolean {
    const occurrences = ids.occurrences(checksum);
    if (occurrences !== 'none') this.findings.doubt(AMBIGUOUS);
    return occurrences === 'one';
  }

  private checkStep(ids: PacketIds, id: number, step: number | 'late' | 'back'): void {
    if (step === 'late' || step === 1 || !ids.countsUp) return;
    if (step === 'back') {
      if (this.isOpening) this.findings.doubt(WENT_BACK);
      // Later on, it is a broker that starts again at 1 when idle, or a skip of over half the ids.
      else if (this.skipsAreLosses && ids.inOrder >= STEADY_IDS && id !== 1) {
        this.findings.doubt(PASSED_OVER);
      }
    } else if (this.skipsAreLosses) {
      // The ids before a connection's first may have gone to messages that no journal holds.
      if (!this.isFirst && ids.inOrder >= STEADY_IDS) this.findings.dropped(step - 1);
      else this.findings.doubt(PASSED_OVER);
    }
  }
}
