export { type BullmqOptions, bullmqExecutor } from "./executor";
export { type RunningWorker, startWorker, type WorkerOptions } from "./worker";
