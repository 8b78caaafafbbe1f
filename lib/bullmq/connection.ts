import type { Cluster, ClusterOptions, Redis, RedisOptions } from "ioredis";
import { FitError } from "../errors";
import type { QueueSettings, Server } from "./options";

export type Connection = Redis | Cluster;

export function libraries(): {
  bullmq: typeof import("bullmq");
  ioredis: typeof import("ioredis");
} {
  try {
    return { bullmq: require("bullmq"), ioredis: require("ioredis") };
  } catch (cause) {
    throw new FitError(
      "EXECUTOR_FAILED",
      "This needs two more packages: npm install bullmq ioredis.",
      { cause },
    );
  }
}

export function connectSeconds({ timeoutSeconds }: QueueSettings): number {
  return Math.min(timeoutSeconds, 10);
}

export function isCluster({ redis, cluster }: QueueSettings): boolean {
  return cluster || (redis as Connection).isCluster === true;
}

/** ioredis neither retries nor times a command: a Link does both, and makes a new connection. */
function ownRules(settings: QueueSettings) {
  // A silent sentinel or node must leave time to ask the next.
  const perNode = Math.ceil((1000 * connectSeconds(settings)) / 3);
  const node = {
    maxRetriesPerRequest: null,
    commandTimeout: undefined,
    socketTimeout: undefined,
    reconnectOnError: null,
    // The check takes INFO, which restricted users lack.
    enableReadyCheck: false,
    stringNumbers: false,
    replyMapping: "legacy",
    disconnectTimeout: 100,
  } as const;
  const single = {
    ...node,
    lazyConnect: true,
    retryStrategy: null,
    sentinelRetryStrategy: () => null,
    sentinelCommandTimeout: perNode,
    failoverDetector: true,
  } satisfies RedisOptions;
  const cluster = (redisOptions: ClusterOptions["redisOptions"]): ClusterOptions => ({
    lazyConnect: true,
    clusterRetryStrategy: () => null,
    enableReadyCheck: false,
    slotsRefreshTimeout: perNode,
    scaleReads: "master",
    redisOptions: { ...redisOptions, ...node },
  });
  return { single, cluster };
}

function fromUrl(server: Server, settings: QueueSettings): Connection {
  const { Redis, Cluster } = libraries().ioredis;
  const { single, cluster } = ownRules(settings);
  const { sentinel, sentinelUsername, sentinelPassword } = settings;
  const first = { host: server.host, port: server.port ?? (sentinel ? 26379 : 6379) };
  const nodes = [first, ...(settings.nodes ?? [])];
  const given = Object.entries(settings.tls ?? {}).filter(([, value]) => value !== undefined);
  const tls = server.secure ? Object.fromEntries(given) : undefined;
  const password = settings.password ?? server.settings.password;
  const access = { ...server.settings, password, ...(tls && { tls }) };
  if (settings.cluster) {
    // ioredis would put the address in place of the name, which is what a certificate holds.
    const dnsLookup: ClusterOptions["dnsLookup"] = (host, found) => found(null, host);
    return new Cluster(nodes, { ...cluster(access), dnsLookup });
  }
  if (!sentinel) return new Redis({ ...access, ...first, ...single });
  return new Redis({
    ...access,
    ...single,
    name: sentinel,
    sentinels: nodes,
    sentinelUsername,
    sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: server.secure,
  });
}

/** A connection of our own, which is not yet open. */
export function newConnection(settings: QueueSettings): Connection {
  if (!("duplicate" in settings.redis)) return fromUrl(settings.redis, settings);
  const { single, cluster } = ownRules(settings);
  if (!isCluster(settings)) return (settings.redis as Redis).duplicate(single);
  const theirs = settings.redis as Cluster;
  return theirs.duplicate([], cluster(theirs.options.redisOptions));
}
