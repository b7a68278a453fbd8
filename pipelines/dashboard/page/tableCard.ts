// A card that shows columns of cells as a table.

import { card, element, setText, userText } from './dom.js';

/** A table of more cells than this would make the page slow, so its last columns are left out. */
const MAX_CELLS = 12_000;

export interface Column {
  readonly name: string;
  readonly cells: readonly (Node | string)[];
  readonly kind?: 'text' | 'text wraps';
  /** For each cell, from 0 to 1. */
  readonly shades?: readonly number[];
}

interface RowActions {
  pick?(row: number): void;
  point?(row: number | undefined): void;
}

/** A card with a table that keeps its place and its focus when its rows are replaced. */
export class TableCard {
  readonly root: HTMLElement;
  private readonly note = element('p', { class: 'aside' });
  private readonly table = element('table');

  constructor(id: string, heading: string, actions: RowActions) {
    this.root = card(id, heading, this.note, element('div', { class: 'scroll' }, this.table));
    const rowOf = ({ target }: Event): number | undefined =>
      (target as Element).closest<HTMLTableRowElement>('tbody tr')?.sectionRowIndex;
    // A live table may be replaced between press and release, and then no click is sent.
    this.table.addEventListener('pointerup', (event) => {
      const row = rowOf(event);
      const selection = getSelection();
      const selecting = selection?.type === 'Range' && this.table.contains(selection.anchorNode);
      if (row !== undefined && event.button === 0 && !selecting) actions.pick?.(row);
    });
    this.table.addEventListener('click', (event) => {
      const row = rowOf(event);
      const byKeyboard = event.detail === 0;
      if (row !== undefined && byKeyboard) actions.pick?.(row);
    });
    this.table.addEventListener('pointerover', (event) => actions.point?.(rowOf(event)));
    this.table.addEventListener('pointerleave', () => actions.point?.(undefined));
  }

  show(all: readonly Column[], note: string): void {
    const rows = all[0].cells.length;
    const columns = all.slice(0, Math.floor(MAX_CELLS / rows));
    const focused = this.buttons().indexOf(document.activeElement as HTMLButtonElement);
    const heads = columns.map(({ name, kind = 'number' }) =>
      element('th', { scope: 'col', class: kind }, userText(name)),
    );
    const body = Array.from({ length: rows }, (_, row) =>
      element('tr', {}, ...columns.map((column) => cell(column, row))),
    );
    this.table.replaceChildren(
      element('thead', {}, element('tr', {}, ...heads)),
      element('tbody', {}, ...body),
    );
    this.buttons()[focused]?.focus({ preventScroll: true });
    const missing = all.length - columns.length;
    setText(this.note, missing > 0 ? `${missing} more columns are in the output of --json` : note);
    this.root.hidden = rows === 0;
  }

  markPicked(row: number | undefined): void {
    this.buttons().forEach((button, at) => button.setAttribute('aria-pressed', String(at === row)));
  }

  private buttons(): HTMLButtonElement[] {
    return [...this.table.querySelectorAll('button')];
  }
}

function cell({ name, cells, kind, shades }: Column, row: number): HTMLElement {
  const made = element('td', { class: kind ?? 'number', 'data-name': name }, cells[row]);
  if (shades?.[row]) made.style.setProperty('--shade', `${(22 * shades[row]).toFixed(1)}%`);
  return made;
}
