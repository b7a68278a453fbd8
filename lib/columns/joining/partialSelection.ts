// The choice of columns for rows that `hold` joins.
import { ColumnFinder, isPosition, type Schema } from '../schema.js';
import { Selection, type Binding } from '../selection.js';

/** Chooses columns where a file or record need have only some of the coordinates. */
export class PartialSelection extends Selection {
  override match(schema: Schema, how?: Parameters<Selection['match']>[1]): Binding | string {
    return super.match(this.padded(schema), how);
  }

  override adopt(schema: Schema, binding: Binding): void {
    super.adopt(this.padded(schema), binding);
  }

  /** The coordinates that a schema lacks come after its last column, where no row has a value. */
  private padded(schema: Schema): Schema {
    const wanted = this.choice?.named ? this.choice.names.coordinates : this.asked.coordinates;
    const finder = new ColumnFinder(schema);
    if (!schema.named || typeof finder.find(wanted) !== 'string') return schema;
    const lacking = wanted.filter((column) => typeof finder.find([column]) === 'string');
    if (lacking.length === wanted.length || lacking.some(isPosition)) return schema;
    return {
      ...schema,
      names: [...schema.names, ...lacking.map(String)],
      kinds: [...schema.kinds, ...lacking.map(() => 'missing' as const)],
      sample: (at) => (at < schema.names.length && schema.sample?.(at)) || [],
    };
  }
}
