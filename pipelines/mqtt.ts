// The entry point `probi/mqtt`.

export type { LiveSource } from './sources/feed.js';
export { fromMqtt, type FromMqttOptions } from './sources/fromMqtt.js';
