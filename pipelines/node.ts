// The entry point `probi/node`.

export { clusterFile } from './clusterFile.js';
export { fromFile, type FromFileOptions } from './feeds/fromFile.js';
export { fromLines } from './feeds/fromLines.js';

export { followFile, type FollowFileOptions } from './feeds/followFile.js';
export { fromTcp, type FromTcpOptions } from './feeds/fromTcp.js';
export { fromWebSocket, type FromWebSocketOptions } from './feeds/fromWebSocket.js';
export { pLloydPPInThread } from './feeds/pLloydPPInThread.js';
export { runFeed, type RunFeedOptions } from './feeds/runFeed.js';
