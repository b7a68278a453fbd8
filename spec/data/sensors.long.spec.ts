import { expect, it } from 'vitest';
import { probi, probiJson } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';

const clustered = (name: string, flags: string) =>
  probiJson(['cluster', dataPath(`sensors/${name}`), '-k', 1, ...flags.split(' ')]);

describeWithData('sensor files as their owners saved them', () => {
  // The counts and costs are from a separate reader and solver.
  it.each([
    ['air-quality.csv', '--columns T,RH --missing -200', 8991, 366, 153125.9],
    ['beijing-dingling.csv.gz', '--columns PM2.5,NO2,O3', 32919, 2145, 2458486],
    ['hobo-semicolon.txt', '--columns 3,4', 48, 3, 216.4884],
    ['hobo-title.csv', '--columns 3', 49, 0, 197.647],
    ['toa5.txt', '--columns Temperature_Avg,WindSpeed', 1151, 0, 3752.317],
    ['sds011.csv', '--columns P1,P2', 571, 0, 2692.777],
    ['wisdm-1600.txt.gz', '--columns 4,5,6', 65462, 0, 619456.5],
    ['body-tags.csv.gz', '--columns x_coordinate,y_coordinate,z_coordinate', 16486, 0, 17060.61],
    [
      'lorawan-trackers.ndjson.gz',
      '--columns decoded.payload.temperature,decoded.payload.batteryVoltage',
      16953,
      1,
      2380018,
    ],
  ])('%s with %s', (name, flags, rows, skipped, cost) => {
    const result = clustered(name, flags);
    expect(result).toMatchObject({ rows, skipped });
    expect(Math.abs(result.cost / cost - 1)).toBeLessThan(0.005);
  });

  it('gathers the interleaved body tags by key', () => {
    expect(
      clustered('body-tags.csv.gz', '--columns 5-7 --key tag_indicator --node-size 10').nodes,
    ).toBe(1647);
  });

  it('finds the GPS fixes of the trackers', () => {
    const flags = '--geo decoded.payload.latitude,decoded.payload.longitude';
    expect(clustered('lorawan-trackers.ndjson.gz', flags).rows).toBe(9550);
  });

  it.each([
    ['air-quality.csv', '--columns T --time Date,Time --node-window 1d', 391],
    ['beijing-dingling.csv.gz', '--columns No --time year,month,day,hour --node-window 1d', 1461],
    ['sds011.csv', '--columns P1 --time timestamp --node-window 1h', 24],
    ['hobo-semicolon.txt', '--columns 3 --time 2 --date-order ymd --node-window 1h', 12],
  ])('makes time windows of %s', (name, flags, nodes) => {
    expect(clustered(name, flags).nodes).toBe(nodes);
  });
});

describeWithData('a first command, with no flag but -k', () => {
  const first = (name: string, ...flags: string[]) => {
    const { stdout, stderr } = probi([
      'cluster',
      dataPath(`sensors/${name}`),
      '-k',
      3,
      '--json',
      ...flags,
    ]);
    return { ...JSON.parse(stdout), stderr };
  };
  const AIR = 'PM2.5 PM10 SO2 NO2 CO O3 TEMP PRES DEWP RAIN WSPM'.split(' ');

  it.each([
    ['beijing-dingling.csv.gz', AIR],
    ['beijing-dongsi.csv.gz', AIR],
    ['body-tags.csv.gz', ['x_coordinate', 'y_coordinate', 'z_coordinate']],
    ['hobo-semicolon.txt', [expect.stringMatching(/^Temp/), expect.stringMatching(/^RH/)]],
    ['hobo-title.csv', [expect.stringMatching(/^Temp/)]],
    ['sds011.csv', ['lat', 'lon', 'P1', 'P2']],
  ])('clusters the measurements of %s', (name, columns) => {
    const result = first(name);
    expect(result.columns).toEqual(columns);
    expect(result.stderr).not.toContain('warning');
  });

  it.each([
    ['air-quality.csv', -200],
    ['toa5.txt', -999],
  ])('names the sentinel of %s', (name, sentinel) => {
    const { stderr, columns } = first(name);
    expect(stderr).toContain(`--missing ${sentinel} `);
    expect(columns.join()).not.toMatch(/RECORD|MinutesInYear/);
    expect(first(name, '--missing', String(sentinel)).stderr).not.toContain('warning');
  });

  it.each([1600, 1601, 1602, 1603])(
    'names the axes of wisdm-%d, which has no header',
    (subject) => {
      expect(first(`wisdm-${subject}.txt.gz`).stderr).toContain('--columns 4,5,6\n');
    },
  );

  it("leaves out the trackers' times, and says how to drop their other counters", () => {
    const { stderr, columns } = first('lorawan-trackers.ndjson.gz');
    expect(columns.join()).not.toMatch(/fcnt|reported_at|timestamp/);
    const suggested = /choose with --columns (\S+)/.exec(stderr)?.[1];
    expect(suggested).toContain('decoded.payload.temperature');
    expect(suggested).not.toContain('Counter');
  });

  it('points to the tags when nodes would mix them', () => {
    expect(first('body-tags.csv.gz', '--node-size', '10').stderr).toContain('--key tag_indicator');
  });
});
