// The entry point `probi/nats`.

export { createJob, type CreateJobOptions } from './nats/createJob.js';
export { deleteJob } from './nats/deleteJob.js';
export { gather, type Gathered, type GatherOptions } from './nats/gather.js';
export { jobStatus, type JobStatus, type PartitionStatus } from './nats/jobStatus.js';
export { publish, type Published, type PublishOptions } from './nats/publish.js';
export { runWorker, type WorkerOptions } from './nats/runWorker.js';
export type { ServerOptions } from './nats/server.js';
export type { JobSettings } from './nats/settings.js';
