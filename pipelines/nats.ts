// The entry point `probi/nats`.

export { createJob, type CreateJobOptions } from './nats/job/createJob.js';
export { deleteJob } from './nats/job/deleteJob.js';
export { gather, type Gathered, type GatherOptions } from './nats/gather/gather.js';
export {
  jobStatus,
  type JobStatus,
  type PartitionCounts,
  type PartitionStatus,
} from './nats/job/jobStatus.js';
export { publish, type Published, type PublishOptions } from './nats/publish/publish.js';
export { runWorker, type WorkerOptions } from './nats/worker/runWorker.js';
export type { ServerOptions } from './nats/job/server.js';
export type { JobSettings } from './nats/job/settings.js';
