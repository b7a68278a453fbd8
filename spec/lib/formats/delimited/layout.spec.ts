import { describe, expect, it } from 'vitest';
import { bytesOf, FEED, read, run } from '../harness.js';

const POINTS = [
  [1.5, 2],
  [3, -4.25],
];

describe('a table saved in many forms', () => {
  it.each([
    ['commas', 'x,y\n1.5,2\n3,-4.25\n'],
    ['semicolons and decimal commas', 'x;y\n1,5;2\n3;-4,25\n'],
    ['tabs', 'x\ty\n1.5\t2\n3\t-4.25'],
    ['tabs that align', 'x\t\ty\n1.5\t2\n3\t\t-4.25'],
    ['bars', 'x|y\n1.5|2\n3|-4.25'],
    ['runs of spaces', '   x    y\n 1.5    2\n   3 -4.25  \n'],
    ['spaces and decimal commas', 'x y\n1,5 2\n3 -4,25\n'],
    ['a space after each comma', 'x, y\n1.5, 2\n3, -4.25'],
    ['quotes', '"x","y"\n"1.5","2"\n"3","-4.25"'],
    ['quoted decimal commas', 'x,y\n"1,5",2\n3,"-4,25"'],
    ['CRLF and a byte-order mark', '\uFEFFx,y\r\n1.5,2\r\n3,-4.25\r\n'],
    ['CR', 'x,y\r1.5,2\r3,-4.25\r'],
    ['a trailing separator', 'x,y,\n1.5,2,\n3,-4.25\n'],
    ['a semicolon at the end of each line', 'x,y;\n1.5,2;\n3,-4.25;\n'],
    ['empty rows and columns', ',x,,y\n\n,1.5,,2\n,,,\n  \n,3,,-4.25\n,,,\n\x1a'],
    ['a title', 'Export of 3 March\n\nx,y\n1.5,2\n3,-4.25'],
    ['remarks', 'Station,Berlin\nAltitude,34\n\nx,y\n1.5,2\n3,-4.25'],
    ['padded remarks', 'Station,Berlin,\nAltitude,34,\n,,\nid,x,y\na,1.5,2\nb,3,-4.25'],
    ['a small table above', 'lat,lon,m,zone\n52.5,13.4,38,GMT\n\nx,y\n1.5,2\n3,-4.25'],
    ['units', 'x,y\n°C,%\n1.5,2\n3,-4.25'],
    ['units for one column', 'id,x,y\n,m/s,\na,1.5,2\nb,3,-4.25'],
    ['group names', 'Inside,,Outside\nid,x,y\na,1.5,2\nb,3,-4.25'],
    ['comments', '# made today\nx,y\n1.5,2\n# 7,7\n// pause\n3,-4.25'],
    ['a header in a comment', '# made today\n# x y\n1.5 2\n3 -4.25'],
    ['a header and units in comments', '#x y\n#m/s degC\n1.5 2\n3 -4.25'],
    ["Excel's hint", 'sep=;\nx;y\n1.5;2\n3;-4.25'],
    ['Markdown', '```\n| x | y |\n|---|---|\n| 1.5 | 2 |\n| 3 | -4.25 |\n```'],
    ["R's row names", '"x" "y"\n"1" 1.5 2\n"2" 3 -4.25'],
    ['times with a space', 'at x y\n2024-03-01 10:00:00 1.5 2\n2024-03-01 10:00:01 3 -4.25'],
    ['quoted line breaks', 'note,x,y\n"a,\n""b""",1.5,2\nc,3,-4.25'],
    ['labels that start with #', 'id,x,y\n#1,1.5,2\n#2,3,-4.25'],
    ['exponents and a typographic minus', 'x,y\n15e-1,+2.0\n0.3D+01,−4.25'],
  ])('%s', (_, text) => {
    expect(read(text)).toMatchObject({ points: POINTS, columns: ['x', 'y'], skipped: [] });
    expect(read(text, { columns: [' X', 'y '] }).points).toEqual(POINTS);
    expect(run([bytesOf(text)], { columns: ['x', 'y'] }).points).toEqual(POINTS);
  });

  it.each([
    ['1.5,2\n3,-4.25'],
    ['1,5;2\n3;-4,25'],
    ['1,5 2\n3 -4,25'],
    ['Export of 3 March\n\n1.5,2\n3,-4.25'],
    ['% from a script\n1.5 2\n3 -4.25'],
  ])('has numbered columns without a header: %j', (text) => {
    expect(read(text)).toMatchObject({ points: POINTS, columns: ['1', '2'] });
  });

  it('numbers columns by their place in the file', () => {
    expect(read('Room 1,20.5,30\nRoom 2,21,31').columns).toEqual(['2', '3']);
  });

  it('knows a header whose names are numbers, and says so', () => {
    const { points, notes } = read('time,400,410,420\n0,1,2,3\n1,2,3,4');
    expect(points).toHaveLength(2);
    expect(notes.join()).toContain('`header: false`');
    expect(read(',0,1\n0,1.5,2\n1,3,-4.25', { columns: [2, 3] }).points).toEqual(POINTS);
  });

  it('knows a header that starts with a column called #', () => {
    expect(read('Title,,\n#,x,y\n1,1.5,2').columns).toEqual(['#', 'x', 'y']);
  });

  it('takes a column that stays empty for hundreds of rows', () => {
    const { points, skipped } = read(`x,y\n${'1,\n'.repeat(500)}2,3\n`);
    expect(points).toEqual([[2, 3]]);
    expect(skipped).toHaveLength(500);
  });

  it('says which columns it took and which lines it passed over', () => {
    expect(read('Title\nid,x,y,z\na,1,2,\n').notes).toEqual([
      'using columns x, y; not numeric: id; empty in the first rows: z',
      'a.csv: passed over line 1, above the data',
    ]);
  });
});

describe('overrides', () => {
  it.each([
    ['x:y\n1.5:2\n3:-4.25', { delimiter: ':' }],
    ["'x','y'\n'1.5','2'\n'3','-4.25'", { quote: "'" }],
    ['"a,1.5,2\nb,3,-4.25', { quote: '' }],
    ['7,8\n1.5,2\n3,-4.25', { header: true }],
    ['2\n7,8\n1.5,2\n3,-4.25', { skipLines: 2 }],
    ['1.5,2\n!7,8\n3,-4.25', { comment: '!' }],
    ['[1,1.5,2\n[2,3,-4.25', { format: 'csv' as const }],
  ])('read %j with %j', (text, options) => {
    expect(read(text, options).points).toEqual(POINTS);
  });

  it('takes text for a bad row when told that there is no header', () => {
    expect(() => read('x,y\n1,2', { header: false })).toThrow('line 1, column 1: "x" is not');
  });
});

describe('what is ambiguous', () => {
  it('is refused with the flag that settles it', () => {
    expect(() => read('x;y\n1,234;5\n')).toThrow(/line 2, column x: "1,234" is ambig.*`decimal:/);
    expect(() => read('x,y\n"1,234",5.5\n')).toThrow(/"1,234" is ambiguous/);
    expect(() => read('x;y\n1.234;5,5\n')).toThrow(/"1.234" is ambiguous/);
    expect(() => read('temp\n21,5\n22,25\n')).toThrow(/`decimal: ','` or `delimiter: ','`/);
  });

  it.each([
    ['x;y', '230,123;14,001', '229,500;0,923', '231,250;30,100'],
    ['x;y', '230,123 V;14,001 A', '229,500 V;0,923 A', '231,250 V;30,100 A'],
    ['{"x":"230,123","y":"14,001"}', '{"x":"229,500","y":"0,923"}', '{"x":"231,250","y":"30,100"}'],
  ])('is settled on a feed by a later row, in any column: %s %s', (...lines) => {
    const { points, skipped } = run(lines, FEED);
    expect(points.slice(-2)).toEqual([
      [229.5, 0.923],
      [231.25, 30.1],
    ]);
    expect(points.length + skipped.length).toBe(3);
  });

  it('is not settled on a feed by an address', () => {
    const row = '230,123;192.168.100.200';
    expect(run(['x;host', row, row, row], FEED).points).toEqual([]);
  });

  it('is refused where a column suggests that the usual mark groups thousands', () => {
    const text = 'x;y\n1.360;1\n955;2\n1.292;3\n939;4\n1.402;5';
    expect(() => read(text)).toThrow(/"1.360" is ambiguous/);
    expect(read(text, { decimal: ',' }).points[0]).toEqual([1360, 1]);
    expect(read(text.replaceAll(';', ',')).points[0]).toEqual([1.36, 1]);
  });

  it('is read with a decimal point, and a note, where nothing speaks against that', () => {
    const { points, notes } = read('x;y\n18.771;43.792');
    expect(points).toEqual([[18.771, 43.792]]);
    expect(notes.join()).toContain("`decimal: ','`");
  });

  it('is settled by that flag', () => {
    expect(read('x;y\n1,234;5\n', { decimal: ',' }).points).toEqual([[1.234, 5]]);
    expect(read('x;y\n1,234;5\n', { decimal: '.' }).points).toEqual([[1234, 5]]);
    expect(read('temp\n21,5\n', { decimal: ',' }).points).toEqual([[21.5]]);
  });

  it('is settled by later rows', () => {
    expect(read('x;y\n1,234;5\n2,5;6\n').points[0]).toEqual([1.234, 5]);
    expect(read('x;y\n1,234;5\n1,002.5;6\n').points[0]).toEqual([1234, 5]);
    expect(read('x;y\n1.234;5\n1.002,5;6\n').points[0]).toEqual([1234, 5]);
  });

  it('stops when a late row shows that points grouped thousands', () => {
    expect(() => read(`x;y\n${'1.234;5\n'.repeat(300)}2,5;6\n`)).toThrow(/line 302.*`decimal:/);
  });
});
