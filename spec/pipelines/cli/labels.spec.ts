/** `assign --rows` and `cluster --labels`: each row comes back unchanged, with its node's label. */
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assign } from '../../../operators/assign.js';
import { openNodes } from '../../../pipelines/cli/centersFile.js';
import { InputReport } from '../../../pipelines/cli/inputReport.js';
import { LABEL_FIELDS } from '../../../pipelines/cli/labels/fields.js';
import { labelRows } from '../../../pipelines/cli/labels/labelRows.js';
import { PagedNumbers } from '../../../pipelines/cli/labels/pagedNumbers.js';
import { settingsFrom } from '../../../pipelines/cli/settingFlags.js';
import { probi, probiJson, root, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const NAMES = LABEL_FIELDS.join(',');
const EMPTY = ','.repeat(LABEL_FIELDS.length);
const centers = {
  centers: [
    [0, 0],
    [20, 9],
  ],
  columns: ['x', 'y'],
  weights: [1, 1],
  costs: [1, 1],
};
const quiet = () => Object.assign(new InputReport(), { note() {} });
const baselineOf = (flags) => ({ centers, settings: settingsFrom(flags), hasChosenColumns: true });
const filesOf = (contents) => contents.map((content, at) => file(`input${at}`, content));

async function labeled(contents, flags = {}) {
  let bytes = Buffer.alloc(0);
  await labelRows(filesOf(contents), baselineOf(flags), quiet(), (chunks) => {
    bytes = Buffer.concat([...chunks]);
  });
  return bytes;
}

/** The label of each row by its x, from the coordinates of the assigned nodes alone. */
async function labelsByX(contents, flags = {}) {
  const labels = new Map();
  const nodes = await openNodes(filesOf(contents), baselineOf(flags), quiet());
  await nodes.pipe(assign(centers)).forEach((assignment) => {
    const label = LABEL_FIELDS.map((field) => assignment[field] ?? null);
    Array.from(assignment.node.coordinates).forEach((x, at) => at % 2 || labels.set(x, label));
  });
  return (x) => labels.get(x) ?? LABEL_FIELDS.map(() => null);
}

const rowsArbitrary = fc
  .array(
    fc.record({
      device: fc.constantFrom('a', 'b', 'c'),
      lag: fc.constantFrom(0, 0, 0, 0, 0, 0, 2, 30, -1e8),
      y: fc.option(fc.integer({ min: 0, max: 9 }), { freq: 6 }),
      remark: fc.constantFrom('ok', 'é', '=1+1', 'a;b,c', 'two\nlines', 'say "so"'),
    }),
    { minLength: 6, maxLength: 40 },
  )
  .map((rows) =>
    rows.map(({ device, lag, y, remark }, at) => ({
      device,
      time: 1.7e9 + at - lag,
      x: at + 0.5,
      y: at < 3 ? 1 : y,
      remark: at < 3 ? 'ok' : remark,
    })),
  );
const groupings = fc.constantFrom(
  {},
  { nodeSize: '3' },
  { nodeSize: '4', key: 'device' },
  { nodeSize: '4', key: 'device', remainder: 'keep' },
  { nodeWindow: '5s', time: 'time' },
  { nodeWindow: '5s', time: 'time', key: 'device' },
  { nodeId: 'device' },
);

describe('the label on each row is that of its node', () => {
  it('in delimited text of any dialect, over several files', async () => {
    const dialects = fc.record({
      delimiter: fc.constantFrom(',', ';', '\t'),
      end: fc.constantFrom('\n', '\r\n', '\r'),
      encoding: fc.constantFrom('utf8', 'latin1', 'utf16le'),
      isSplit: fc.boolean(),
    });
    const property = fc.asyncProperty(
      rowsArbitrary,
      groupings,
      dialects,
      async (rows, grouping, dialect) => {
        const { delimiter, end, encoding, isSplit } = dialect;
        const cell = (value) => {
          if (typeof value === 'string')
            return /\W/.test(value) ? `"${value.replaceAll('"', '""').replace('\n', end)}"` : value;
          return String(value ?? '').replace('.', delimiter === ';' ? ',' : '.');
        };
        const bytesOf = (table) =>
          Buffer.from(
            (encoding === 'latin1' ? '' : '\ufeff') +
              table.map((row) => row.map(cell).join(delimiter) + end).join(''),
            encoding,
          );
        const header = Object.keys(rows[0]);
        const parts = isSplit ? [rows.slice(0, -1), rows.slice(-1)] : [rows];
        const contents = parts.map((part) => bytesOf([header, ...part.map(Object.values)]));
        const flags = { ...grouping, columns: 'x,y' };
        const labelOf = await labelsByX(contents, flags);
        const expected = rows.map((row) => [...Object.values(row), ...labelOf(row.x)]);
        expect((await labeled(contents, flags)).toString('latin1')).toBe(
          bytesOf([[...header, ...LABEL_FIELDS], ...expected]).toString('latin1'),
        );
      },
    );
    await fc.assert(property, { numRuns: 80 });
  });

  it('in JSON Lines, and in a JSON array on one line', async () => {
    const property = fc.asyncProperty(rowsArbitrary, groupings, async (rows, grouping) => {
      const flags = { ...grouping, columns: 'x,y' };
      const linesOf = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
      const labelOf = await labelsByX([linesOf(rows)], flags);
      const fieldsOf = (x) =>
        Object.fromEntries(LABEL_FIELDS.map((name, at) => [name, labelOf(x)[at]]));
      expect(String(await labeled([linesOf(rows)], flags))).toBe(
        linesOf(rows.map((row) => ({ ...row, ...fieldsOf(row.x) }))),
      );
      const plain = rows.map((row) => ({ ...row, remark: 'ok' }));
      const table = plain.map((row) => [...Object.values(row), ...labelOf(row.x)].join(','));
      expect(String(await labeled([JSON.stringify(plain)], flags))).toBe(
        `device,time,x,y,remark,${NAMES}\n${table.join('\n')}\n`,
      );
    });
    await fc.assert(property, { numRuns: 40 });
  });

  it('across chunks, while one node stays open', async () => {
    const lines = Array.from({ length: 20_000 }, (_, at) => `${at % 19_999 ? 'b' : 'a'},${at},1`);
    const contents = [`device,x,y\r\n${lines.join('\r\n')}`];
    const flags = { key: 'device', nodeSize: '2', columns: 'x,y' };
    const labelOf = await labelsByX(contents, flags);
    const found = String(await labeled(contents, flags))
      .split('\r\n')
      .slice(1);
    expect(found).toEqual(lines.map((line, at) => `${line},${labelOf(at).join(',')}`));
    expect(labelOf(0)).toEqual(labelOf(19_999));
  });
});

describe('labeled rows', () => {
  const withLabels = async (text, flags = {}) => {
    const labelOf = await labelsByX([text], flags);
    return [String(await labeled([text], flags)), (x) => labelOf(x).join(',')] as const;
  };

  it('keep titles and comments, and line up under their names', async () => {
    const text = '# log\nx,y\n1,2,\n\n3,4\n5,6,7\nx,y\n8,9\n';
    const [found, label] = await withLabels(text, { skipBad: true, columns: 'x,y' });
    expect(found).toBe(
      `# log\nx,y,,${NAMES}\n1,2,,${label(1)}\n\n3,4,,${label(3)}\n5,6,7${EMPTY}\nx,y,,${NAMES}\n8,9,,${label(8)}\n`,
    );
  });

  it("replace no field of the user's", async () => {
    const [line] = String(await labeled(['{"x":1,"y":2.50,"score":"A"}\n{"x":2,"y":2}'])).split(
      '\n',
    );
    expect(line).toMatch(/^\{"x":1,"y":2\.50,"score":"A","cluster":0,.*"probi_score":2/);
  });

  it('of other formats are CSV with all digits, in which text stays text', async () => {
    const records = '[{"x":1,"y":2,"a":{"id":12345678901234567891},"=n":"=1+1"},\n{"x":3,"y":4}]';
    const [found, label] = await withLabels(records, { columns: 'x,y' });
    expect(found).toBe(
      `x,y,a.id,'=n,${NAMES}\n1,2,12345678901234567891,'=1+1,${label(1)}\n3,4,,,${label(3)}\n`,
    );
    const [pairs] = await withLabels('x=1 y=2\nx=3 y=4\nx=3 y=4\n');
    expect(pairs).toBe(`x,y,${NAMES}\n1,2,${label(1)}\n${`3,4,${label(3)}\n`.repeat(2)}`);
  });

  it.each(['parquet', 'feather', 'arrows', 'xlsx'])(
    'of fleet.%s are those of its CSV',
    async (ending) => {
      const [header] = readFileSync(`${root}/fixtures/formats/fleet.csv`, 'utf8').split('\n');
      const flags = { columns: 'temperature,humidity', key: 'device', nodeSize: '7' };
      const tableOf = async (name) => {
        const text = String(
          await labeled([readFileSync(`${root}/fixtures/formats/${name}`)], flags),
        );
        const [names, ...rows] = text
          .trim()
          .split(/\r?\n/)
          .map((line) => line.split(','));
        expect(names).toEqual(expect.arrayContaining(header.trim().split(',')));
        return rows.map((cells) => [
          cells[names.indexOf('device')],
          ...cells.slice(-LABEL_FIELDS.length),
        ]);
      };
      const rows = await tableOf(`fleet.${ending}`);
      expect(rows).toHaveLength(240);
      expect(rows).toEqual(await tableOf('fleet.csv'));
    },
  );

  it.each([
    [['x,y\n1,2\n', 'y,x\n1,2\n'], {}, 'other columns'],
    [['x,y\n1,2\n', 'x;y\n1;2\n'], {}, 'another delimiter'],
    [['x,y\n1,2\n', '{"x":1,"y":2}\n'], {}, 'another format'],
  ])('are refused for %j', async (contents, flags, reason) => {
    await expect(labeled(contents, flags)).rejects.toThrow(reason);
  });

  it('wait in pages that come back from disk', () => {
    const numbers = new PagedNumbers(2);
    const places = Array.from({ length: 300 }, (_, at) => (at * 7919) % 50_000);
    for (const place of places) numbers.set(place, place + 0.5);
    expect(places.map((place) => numbers.get(place) - 0.5)).toEqual(places);
    expect([numbers.get(1), numbers.get(1e6)]).toEqual([0, 0]);
    numbers.close();
  });

  it('are the same from cluster --labels and from assign --rows on packed standard input', () => {
    const text = 'device,x\na,1\nb,50\na,2\nb,NA\nb,52\na,7\n';
    const output = file('labeled.csv');
    const call = [
      'cluster',
      file('data.gz', gzipSync(text)),
      '-k',
      2,
      '--key',
      'device',
      '--node-size',
      2,
    ];
    const result = file('result.json', JSON.stringify(probiJson([...call, '--labels', output])));
    const written = readFileSync(output, 'utf8');
    expect(written.split('\n').map((line) => line.split(',')[3])).toEqual([
      'distance',
      '0.5',
      '1',
      '0.5',
      '',
      '1',
      '',
      undefined,
    ]);
    expect(probi(['assign', '--centers', result, '--rows'], gzipSync(text)).stdout).toBe(written);
    expect(probi([...call, '--labels', output]).status).toBe(0);
    probiJson([...call, '--labels', `${output}.gz`]);
    expect(String(gunzipSync(readFileSync(`${output}.gz`)))).toBe(written);
    expect(probi([...call, '--labels', `${output}.gz`]).status).toBe(0);
    expect(probi(['cluster', '-k', 2, '--labels', output], text)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('only once'),
    });
  });

  it('are refused for a saved summary, before any result is printed', () => {
    const summary = file('saved.probi');
    probi(['summarize', '-k', 1, '-o', summary], '1\n2\n');
    expect(probi(['cluster', summary, '--labels', file('none.csv')])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('a saved summary has no rows'),
    });
  });

  it('are not overwritten by the report', () => {
    const outputs = ['--labels', file('both'), '--report', file('both')];
    expect(probi(['cluster', file('two.csv', '1\n2\n'), '-k', 1, ...outputs])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('must be two files'),
    });
  });
});

describe('rows that are joined into readings', () => {
  const clustersIn = async (contents, flags) =>
    String(await labeled(contents, { key: 'd', time: 't', timeUnit: 's', ...flags }))
      .trimEnd()
      .split('\n')
      .map((line) => (line[0] === '{' ? JSON.parse(line).cluster : line.split(',')[4]));
  const metrics = { metric: 'm', value: 'v', columns: 'x,y' };

  it('each get the label of their reading, in any order of time', async () => {
    const rows = ['2,a,x,20', '1,b,x,19', '1,a,x,0', '1,a,z,5', '1,a,y,1', '1,b,y,9', '2,a,y,8'];
    const text = ['t,d,m,v', ...rows, '3,a,x,0'].join('\n');
    expect(await clustersIn([text], metrics)).toEqual([
      'cluster',
      '1',
      '1',
      '0',
      '',
      '0',
      '1',
      '1',
      '',
    ]);
  });

  it('get that of their node, also from several files of JSON lines', async () => {
    const lines = (m: string, values: number[]) =>
      values.map((v, t) => `${JSON.stringify({ t: t + 1, d: 'a', m, v })}\n`).join('');
    const files = [lines('x', [0, 11, 20, 21, 5, 6, 7]), lines('y', [0, 9, 9, 9, 5])];
    expect(await clustersIn(files, { ...metrics, nodeSize: '2' })).toEqual([
      0,
      0,
      1,
      1,
      null,
      null,
      null,
      0,
      0,
      1,
      1,
      null,
    ]);
  });

  it('get that of the first reading that holds their value', async () => {
    const text = 't,d,x,y\n1,a,,5\n2,a,0,\n3,a,20,\n99,a,20,\n';
    const flags = { columns: 'x,y', hold: '10s' };
    expect(await clustersIn([text], flags)).toEqual(['cluster', '0', '0', '1', '']);
  });
});

describe('records that a JSON document names by their place', () => {
  const fieldsOf = async (document, flags = {}) =>
    String(await labeled([JSON.stringify(document)], flags))
      .trim()
      .split('\n')
      .map((row) => row.split(',').slice(0, -LABEL_FIELDS.length).join());
  const [near, far] = centers.centers.map(([x, y]) => ({ x, y }));

  it('keep their ids', async () => {
    expect(await fieldsOf({ log: { 7: near, 8: far } })).toEqual(['_key,x,y', '7,0,0', '8,20,9']);
  });

  it('keep the key of their list', async () => {
    const rows = await fieldsOf({ shed: [near], barn: [far] }, { records: '*' });
    expect(rows).toEqual(['_path,x,y', 'shed,0,0', 'barn,20,9']);
  });
});
