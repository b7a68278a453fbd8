/** The Air Quality file, with its decimal commas, sentinels and empty rows, comes back labeled. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { LABEL_FIELDS } from '../../pipelines/cli/labels/fields.js';
import { probiJson, scratchFolder } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';

const file = scratchFolder();
const numberIn = (cell: string) => Number(cell.replace(',', '.'));

describeWithData('cluster --labels', () => {
  it('labels all 9,357 rows of Air Quality by their own values', () => {
    const [path, output] = [dataPath('sensors/air-quality.csv'), file('labeled.csv')];
    const flags = ['--columns', 'CO(GT),T,RH', '--missing', '-200', '--labels', output];
    const { centers, rows, skipped } = probiJson(['cluster', path, '-k', 4, ...flags]);
    const [before, after] = [path, output].map((one) =>
      readFileSync(one, 'latin1').trimEnd().split('\r\n'),
    );
    expect(after.map((line) => line.split(';').slice(0, -LABEL_FIELDS.length).join(';'))).toEqual(
      before,
    );
    const table = after
      .slice(1)
      .map((line) => line.split(';'))
      .filter(([date]) => date !== '');
    expect([table.length, rows + skipped]).toEqual([9357, 9357]);
    const wrong = table.filter((cells) => {
      const point = [2, 12, 13].map((column) => numberIn(cells[column]));
      const label = cells.slice(-LABEL_FIELDS.length);
      if (point.includes(-200)) return label.join('') !== '';
      const distances = centers.map((center) =>
        Math.hypot(...point.map((value, axis) => value - center[axis])),
      );
      const least = Math.min(...distances);
      return (
        label[0] !== String(distances.indexOf(least)) ||
        !(Math.abs(numberIn(label[1]) - least) < 1e-9)
      );
    });
    expect(wrong).toEqual([]);
    expect(skipped).toBeGreaterThan(1000);
  });
});
