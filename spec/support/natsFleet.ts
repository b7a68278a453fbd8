import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** CSV of a simulated fleet. The devices report in turn, each from around one of five places. */
export function simulatedFleet(rows: number, devices: number, seed = 1) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const uniform = () => (generator.next() >>> 0) / 2 ** 32;
  const noise = () => uniform() + uniform() + uniform() - 1.5;
  const homes = Array.from({ length: devices }, (_, device) =>
    [1, 2, 3].map((axis) => 20 * ((device * axis) % 5) + 6 * noise()),
  );
  const lines = ['device,x,y,z'];
  for (let row = 0; row < rows; row++) {
    const point = homes[row % devices].map((value) => (value + 4 * noise()).toFixed(2));
    lines.push(`d${row % devices},${point.join(',')}`);
  }
  return `${lines.join('\n')}\n`;
}
