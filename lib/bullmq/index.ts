export { type BullmqOptions, bullmqExecutor } from "./executor";
export type { RedisConnection, TlsOptions } from "./options";
export { type RunningWorker, startWorker, type WorkerOptions } from "./worker";
