// Stands in the CommonJS build for the globals that Jest's jsdom environment hides.
import { deserialize, serialize } from 'node:v8';

export { TextDecoder, TextEncoder } from 'node:util';

export const structuredClone: unknown =
  globalThis.structuredClone ?? ((value: unknown) => deserialize(serialize(value)));
