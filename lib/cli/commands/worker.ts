import fs from "node:fs";
import { Command, Option } from "commander";
import { startWorker, type TlsOptions, type WorkerOptions } from "../../bullmq";
import { InputError, messageOf, StatboostError } from "../../errors";
import { say } from "../messages";

const examples = `
Secrets have no flags, since other users of a machine can read those:
  STATBOOST_REDIS_PASSWORD, STATBOOST_SENTINEL_PASSWORD, STATBOOST_TLS_PASSPHRASE

Examples:
  statboost worker --redis redis://127.0.0.1:6379
  statboost worker --redis "$REDIS_URL" --queue nightly --concurrency 4
  statboost worker --redis rediss://app@node1:6379 --cluster --tls-ca ca.pem
  statboost worker --redis redis://watch1:26379 --nodes watch2:26379 --sentinel main

SIGTERM lets it finish the folds it has begun. If it dies, they go to other workers.`;

interface Flags extends WorkerOptions {
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsServername?: string;
}

function contentOf(file: string | undefined, flag: string): Buffer | undefined {
  try {
    return file === undefined ? undefined : fs.readFileSync(file);
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
    throw new InputError("BAD_FILE", `The file of ${flag} cannot be read (${reason}).`);
  }
}

function optionsOf({ tlsCa, tlsCert, tlsKey, tlsServername, ...flags }: Flags): WorkerOptions {
  const secret = (name: string, wantedBy: string | undefined): string | undefined =>
    (wantedBy && process.env[name]) || undefined;
  const tls: TlsOptions = {
    ca: contentOf(tlsCa, "--tls-ca"),
    cert: contentOf(tlsCert, "--tls-cert"),
    key: contentOf(tlsKey, "--tls-key"),
    passphrase: secret("STATBOOST_TLS_PASSPHRASE", tlsKey),
    servername: tlsServername,
  };
  return {
    ...flags,
    password: process.env.STATBOOST_REDIS_PASSWORD || undefined,
    sentinelPassword: secret("STATBOOST_SENTINEL_PASSWORD", flags.sentinel),
    tls: Object.values(tls).some(Boolean) ? tls : undefined,
  };
}

function inWorkerFlags(message: string): string {
  return message
    .replace(/the option (cluster|prefix)\b/, "--$1")
    .replace("as tls.ca", "as --tls-ca");
}

export const worker = new Command("worker")
  .description("run the folds that bullmqExecutor() puts on a Redis queue")
  .addOption(
    new Option("--redis <url>", "the Redis server")
      .env("STATBOOST_REDIS_URL")
      .makeOptionMandatory(),
  )
  .option("--queue <name>", "the queue to serve (default: statboost)")
  .option("--prefix <text>", "what every key starts with")
  .option("--concurrency <folds>", "folds to run at once (default: the number of cores)", Number)
  .option("--threads <count>", "threads for each fold (default: an equal share)", Number)
  .option(
    "--lock-seconds <seconds>",
    "how soon a dead worker's fold is handed on (default: 15)",
    Number,
  )
  .option("--timeout-seconds <seconds>", "how long Redis may be silent (default: 60)", Number)
  .option("--cluster", "the server is a node of a Redis Cluster")
  .option("--sentinel <master>", "the server is a sentinel that knows this master")
  .option("--sentinel-username <user>", "the user for the sentinels")
  .option("--nodes <host:port...>", "further nodes of the cluster, or further sentinels")
  .option("--tls-ca <file>", "the authorities to trust, for rediss://")
  .option("--tls-cert <file>", "the client's certificate")
  .option("--tls-key <file>", "the key of that certificate")
  .option("--tls-servername <name>", "the name on the server's certificate")
  .addHelpText("after", examples)
  .action(async (flags: Flags) => {
    const running = await startWorker({
      ...optionsOf(flags),
      onFold: ({ run, fold }) => say(`Fold ${fold} of run ${run}`),
      onError: ({ message }) => say(`warning: ${inWorkerFlags(message)}`),
    }).catch((error) => {
      if (error instanceof StatboostError) error.message = inWorkerFlags(error.message);
      throw error;
    });
    process.once("SIGTERM", () => running.close());
    say("Waiting for folds.");
  });
