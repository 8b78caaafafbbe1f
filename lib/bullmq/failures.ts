// What Redis and its client report, as errors of ours that hold no password.
import type { ClusterOptions, RedisOptions } from "ioredis";
import { isRecord } from "../arrays";
import { FitError } from "../errors";
import { isCluster } from "./connection";
import type { QueueSettings } from "./options";

export const evictionAdvice = "Its maxmemory-policy must be noeviction.";

const advice: readonly (readonly [RegExp, string])[] = [
  [/\bOOM\b/, "It is full: raise its maxmemory."],
  [
    /NOPERM|executing the script can't|ACL failure/,
    "Its user lacks a command or a key: ACL LOG names it, and docs/clusters.md lists those needed.",
  ],
  [/^(MOVED|CROSSSLOT)|hash to the same slot/, "It is a cluster: use the option cluster."],
  [/DB index/, "It has no database of the number in the URL."],
  [/self.signed|unable to verify/, "Give the authority that signed its certificate as tls.ca."],
];

/** A cluster hides the telling error behind a general one. */
function innermost(error: unknown): Record<string, unknown> {
  if (!isRecord(error)) return { message: String(error) };
  return isRecord(error.lastNodeError) ? error.lastNodeError : error;
}

/** Whether Redis itself said no, as opposed to being out of reach. */
export function isReply(error: unknown): boolean {
  return innermost(error).name === "ReplyError";
}

/** Whether it is what a restart or a failover looks like while it lasts. */
export function isPassing(error: unknown): boolean {
  const ofServer = /^(READONLY|LOADING|BUSY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|UNBLOCKED)\b/;
  const ofClient = /Connection is closed|connection close|Cluster redirections|slots cache|ECONN/;
  return (isReply(error) ? ofServer : ofClient).test(String(innermost(error).message));
}

function optionsOf({ redis }: QueueSettings): RedisOptions {
  if (!("duplicate" in redis)) return { ...redis.settings, host: redis.host, port: redis.port };
  return (redis.options as ClusterOptions).redisOptions ?? redis.options;
}

export function serverName(settings: QueueSettings): string {
  const { host, port, path, name, sentinels } = optionsOf(settings);
  if ("duplicate" in settings.redis && isCluster(settings)) return "The Redis cluster";
  if (sentinels) return `The Redis master "${name}"`;
  const place = path ?? `${host?.includes(":") ? `[${host}]` : host}${port ? `:${port}` : ""}`;
  const role = settings.sentinel ? "Sentinel " : settings.cluster ? "Cluster " : "";
  return `Redis ${role}at ${place}`;
}

function withoutSecrets(message: string, settings: QueueSettings): string {
  const { password, sentinelPassword } = optionsOf(settings);
  const secrets = [password, sentinelPassword, settings.password, settings.sentinelPassword];
  // Redis repeats the first arguments of a command that it does not know, AUTH among them.
  const bare = message.replace(/,? (with args beginning with|script: \w{40}).*/s, "");
  return secrets.reduce<string>((rest, one) => (one ? rest.replaceAll(one, "***") : rest), bare);
}

/** The cause is a copy: an error of ioredis carries its command, with the data or a password. */
export function redisFailure(settings: QueueSettings, error: unknown): FitError {
  const { name, message, code } = innermost(error);
  const reason = withoutSecrets(String(message || code), settings).replace(/\.$/, "");
  const cause = Object.assign(new Error(reason), name ? { name } : {}, code ? { code } : {});
  const hint = advice.find(([sign]) => sign.test(reason))?.[1] ?? "";
  const said = `${serverName(settings)} cannot be used: ${reason}. ${hint}`;
  return new FitError("EXECUTOR_FAILED", said.trimEnd(), { cause });
}
