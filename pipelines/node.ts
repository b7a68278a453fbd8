// The entry point `probi/node`.

export { clusterFile } from './clusterFile.js';
export type { ClusterFileOptions } from './settings/options.js';
export { fromFile, type FromFileOptions } from './sources/fromFile.js';
export { fromLines } from './sources/fromLines.js';

export type { LiveSource } from './sources/feed.js';
export { followFile, type FollowFileOptions } from './sources/followFile.js';
export { fromTcp, type FromTcpOptions } from './sources/fromTcp.js';
export { fromWebSocket, type FromWebSocketOptions } from './sources/fromWebSocket.js';
export { pLloydPPInThread } from './live/pLloydPPInThread.js';
export { runFeed, type RunFeedOptions } from './live/runFeed.js';
