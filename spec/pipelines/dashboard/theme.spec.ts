import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COLOR_COUNT } from '../../../pipelines/dashboard/view/styles.js';

const css = readFileSync('pipelines/dashboard/page/theme.css', 'utf8');
const [light, dark] = css.split('prefers-color-scheme: dark');

/** On linear RGB. The three deficiencies are Machado, Oliveira and Fernandes's, at full severity. */
const VISIONS = {
  usual: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  protanopia: [0.152, 1.053, -0.205, 0.115, 0.786, 0.099, -0.004, -0.048, 1.052],
  deuteranopia: [0.367, 0.861, -0.228, 0.28, 0.673, 0.047, -0.012, 0.043, 0.969],
  tritanopia: [1.256, -0.077, -0.179, -0.078, 0.931, 0.148, 0.005, 0.691, 0.304],
};
/** To XYZ, over the white point. */
const TO_XYZ = [0.434, 0.376, 0.19, 0.213, 0.715, 0.072, 0.018, 0.109, 0.873];

const times = (matrix: number[], color: number[]) =>
  [0, 3, 6].map((row) =>
    Math.max(
      0,
      color.reduce((sum, part, at) => sum + part * matrix[row + at], 0),
    ),
  );

function linear(theme: string, name: string) {
  const parts = new RegExp(`--${name}: #(..)(..)(..);`).exec(theme)!.slice(1);
  return parts.map((hex) => ((parseInt(hex, 16) / 255 + 0.055) / 1.055) ** 2.4);
}

function lab(color: number[]) {
  const [x, y, z] = times(TO_XYZ, color).map(Math.cbrt);
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

describe.each(Object.entries({ light, dark }))('the %s theme', (_, theme) => {
  it.each(Object.entries(VISIONS))('keeps its colors apart in %s vision', (_, vision) => {
    const names = ['surface', ...Array.from({ length: COLOR_COUNT }, (_, at) => `cluster-${at}`)];
    const seen = names.map((name) => lab(times(vision, linear(theme, name))));
    seen.forEach((color, a) =>
      seen.slice(0, a).forEach((other, b) => {
        const difference = Math.hypot(...color.map((part, at) => part - other[at]));
        expect(difference, `${names[a]} and ${names[b]}`).toBeGreaterThan(15);
      }),
    );
  });

  it.each(['page', 'surface', 'wash'])('has readable small text on the %s', (ground) => {
    const [a, b] = ['muted', ground].map((name) => times(TO_XYZ, linear(theme, name))[1] + 0.05);
    expect(Math.max(a / b, b / a)).toBeGreaterThan(4.5);
  });
});
