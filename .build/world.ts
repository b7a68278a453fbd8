// Embeds the coastlines and borders that maps are drawn with.
import type { Position } from 'geojson';
import { readFileSync, writeFileSync } from 'node:fs';
import { feature, mesh } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import type { World } from '../pipelines/dashboard/pageData.js';
import { eastOf } from '../pipelines/dashboard/view/longitudes.js';
import { encodeLine } from '../pipelines/dashboard/view/polyline.js';

const ATLAS = 'node_modules/world-atlas';

type Atlas = Topology<{ land: GeometryCollection; countries: GeometryCollection }>;

export function embedWorld(): void {
  const atlas = JSON.parse(readFileSync(`${ATLAS}/countries-50m.json`, 'utf8')) as Atlas;
  const coasts = feature(atlas, atlas.objects.land).features.flatMap(({ geometry }) =>
    geometry.type === 'MultiPolygon' ? geometry.coordinates.flat() : [],
  );
  const borders = mesh(atlas, atlas.objects.countries, (a, b) => a !== b).coordinates;
  const world: World = {
    license: `Natural Earth, through world-atlas.\n\n${readFileSync(`${ATLAS}/LICENSE`, 'utf8')}`,
    // The atlas closes Antarctica with a ring about the pole, which is no coast.
    coasts: coasts
      .filter((ring) => ring.some(([, latitude]) => latitude > -89))
      .map(unbroken)
      .map(encodeLine),
    borders: borders.map(unbroken).map(encodeLine),
  };
  writeFileSync(
    'pipelines/dashboard/world.generated.ts',
    `export const world: import('./pageData.js').World = ${JSON.stringify(world)};\n`,
  );
}

/** A line that crosses the date line runs on past 180°, and so does not jump across the map. */
function unbroken(line: readonly Position[]): Position[] {
  let last = line[0][0];
  return line.map(([longitude, latitude]) => [(last = eastOf(last - 180, longitude)), latitude]);
}
