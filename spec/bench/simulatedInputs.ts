// The simulated inputs of the benchmarks, as lines. Each is the same on every run.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { createRandom } from '../../lib/model/random.js';
import { gaussian, range } from '../support/streams.js';

const CLUSTERS = 10;
const LINES_PER_WRITE = 5000;

export function writeLines(path: string, lines: Iterable<string>) {
  const file = openSync(path, 'w');
  let block: string[] = [];
  for (const line of lines) {
    if (block.push(`${line}\n`) < LINES_PER_WRITE) continue;
    writeFileSync(file, block.join(''));
    block = [];
  }
  writeFileSync(file, block.join(''));
  closeSync(file);
}

/** Rows around ten centers, which take turns of ten rows. */
export function* decimalRows(rows: number, dimension: number) {
  const noise = gaussian(1);
  const centers = range(CLUSTERS).map(() => range(dimension).map(() => 50 + 10 * noise()));
  for (let row = 0; row < rows; row++) {
    const center = centers[Math.floor(row / 10) % CLUSTERS];
    yield center.map((value) => (value + 3 * noise()).toFixed(3)).join();
  }
}

const FLEET_ROWS = 2_000_000;
const DEVICES = 500;
const METRICS = ['temperature', 'humidity', 'pressure', 'vibration'];

/** Each device stays near one of ten states, and reports once a second, up to 0.2 s late. */
function* fleetReadings() {
  const noise = gaussian(1);
  const random = createRandom(2);
  const states = range(CLUSTERS).map(() => METRICS.map(() => 50 + 10 * noise()));
  const devices = range(DEVICES).map((index) => ({
    device: `device-${String(index).padStart(3, '0')}`,
    state: states[index % CLUSTERS],
    phase: 800 * random(),
  }));
  for (let second = 0; second < FLEET_ROWS / DEVICES; second++) {
    const start = Date.UTC(2026, 0, 1) + 1000 * second;
    yield* devices
      .map(({ device, state, phase }) => ({
        time: new Date(start + phase + 200 * random()).toISOString(),
        device,
        values: state.map((value) => (value + 3 * noise()).toFixed(3)),
      }))
      .sort((a, b) => (a.time < b.time ? -1 : Number(a.time > b.time)));
  }
}

export function* fleetCsv() {
  yield ['time', 'device', ...METRICS].join();
  for (const { time, device, values } of fleetReadings()) yield [time, device, ...values].join();
}

export function* fleetJsonLines() {
  for (const { time, device, values } of fleetReadings()) {
    const metrics = Object.fromEntries(METRICS.map((name, at) => [name, Number(values[at])]));
    yield JSON.stringify({ time, device, ...metrics });
  }
}

const SIDE = 28;

/** Gray images of 28 × 28 pixels, mostly 0: one of ten strokes, shifted, slanted and smudged. */
export function* pixelRows(rows: number) {
  const noise = gaussian(1);
  const random = createRandom(2);
  const strokes = range(CLUSTERS).map(() =>
    range(5).map(() => range(2).map(() => 6 + 16 * random())),
  );
  for (let row = 0; row < rows; row++) {
    const pixels = new Uint8ClampedArray(SIDE * SIDE);
    const [shiftX, shiftY, slant] = [noise(), noise(), 0.15 * noise()];
    const corners = strokes[row % CLUSTERS].map(([x, y]) => [
      x + shiftX + slant * (y - SIDE / 2) + 0.7 * noise(),
      y + shiftY + 0.7 * noise(),
    ]);
    corners.slice(1).forEach((end, at) => drawLine(pixels, corners[at], end));
    yield pixels.join();
  }
}

function drawLine(pixels: Uint8ClampedArray, [fromX, fromY]: number[], [toX, toY]: number[]) {
  const steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY));
  for (let step = 0; step <= steps; step++) {
    const penX = fromX + ((toX - fromX) * step) / steps;
    const penY = fromY + ((toY - fromY) * step) / steps;
    for (let y = Math.max(0, Math.ceil(penY - 2)); y < Math.min(SIDE, penY + 2); y++) {
      for (let x = Math.max(0, Math.ceil(penX - 2)); x < Math.min(SIDE, penX + 2); x++) {
        const ink = 250 * (2 - Math.sqrt((x - penX) ** 2 + (y - penY) ** 2));
        pixels[y * SIDE + x] = Math.max(pixels[y * SIDE + x], ink);
      }
    }
  }
}
