// The entry point `probi/node`.

export { clusterFile } from './clusterFile.js';
export { fromFile, type FromFileOptions } from './feeds/fromFile.js';
export { fromLines } from './feeds/fromLines.js';
