// The entry point `probi/mqtt`.

export { fromMqtt, type FromMqttOptions } from './feeds/fromMqtt.js';
