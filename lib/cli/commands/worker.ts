import { Command } from "commander";
import { startWorker, type WorkerOptions } from "../../bullmq";
import { say } from "../messages";

const examples = `
Examples:
  statboost worker --redis redis://127.0.0.1:6379
  statboost worker --redis "$REDIS_URL" --queue nightly --concurrency 4

SIGTERM lets it finish the folds it has begun. If it dies, they go to other workers.`;

export const worker = new Command("worker")
  .description("run the folds that bullmqExecutor() puts on a Redis queue")
  .requiredOption("--redis <url>", "the Redis server")
  .option("--queue <name>", "the queue to serve (default: statboost)")
  .option("--concurrency <folds>", "folds to run at once (default: the number of cores)", Number)
  .option("--threads <count>", "threads for each fold (default: an equal share)", Number)
  .option(
    "--lock-seconds <seconds>",
    "how soon a dead worker's fold is handed on (default: 15)",
    Number,
  )
  .addHelpText("after", examples)
  .action(async (flags: WorkerOptions) => {
    const running = await startWorker({
      ...flags,
      onFold: ({ run, fold }) => say(`Fold ${fold} of run ${run}`),
      onError: ({ message }) => say(`warning: ${message}`),
    });
    process.once("SIGTERM", () => running.close());
    say("Waiting for folds.");
  });
