// The benchmarks use this file too, so it imports nothing from vitest.
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const dataPath = (name: string) => resolve(process.env.PROBI_DATA ?? '.', name);

export const findProgram = (name: string) =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
