// The entry point `probi/mqtt`.

export { fromMqtt, type FromMqttOptions } from './sources/fromMqtt.js';
