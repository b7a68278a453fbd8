/** The fields that are appended to the user's rows, and their names there. */
import type { Assignment } from '../../../lib/cluster/assigner.js';
import { note } from '../terminal.js';

export const LABEL_FIELDS = [
  'cluster',
  'distance',
  'score',
  'pValue',
] as const satisfies (keyof Assignment)[];

/** One number for each field. Undefined for a row that is in no node. */
export type Label = readonly number[] | undefined;

const PREFIX = 'probi_';
const LIKE_OURS = new RegExp(`^(?:${PREFIX})*(?:${LABEL_FIELDS.join('|')})$`, 'i');

/** Keeps the appended names apart from the user's, so that none of those is hidden or replaced. */
export class LabelNames {
  private readonly taken = new Set<string>();

  avoid(names: readonly string[]): void {
    for (const name of names) if (LIKE_OURS.test(name)) this.taken.add(name.toLowerCase());
  }

  choose(): string[] {
    return LABEL_FIELDS.map((field) => {
      let name: string = field;
      while (this.taken.has(name.toLowerCase())) name = PREFIX + name;
      if (name !== field) note(`the input has a field ${field}, so the new one is ${name}`);
      return name;
    });
  }
}
