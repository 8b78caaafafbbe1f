import { isRecord } from "../arrays";
import { InputError } from "../errors";
import {
  arrayOf,
  boolean,
  type Check,
  type Checked,
  type Checks,
  nested,
  number,
  optional,
  readOptions,
  text,
  withDefault,
} from "../options";

/** A `Redis` or a `Cluster` of ioredis. Only its settings are used: it is never written to or closed. */
export interface RedisConnection {
  /** Its settings. */
  readonly options: object;
  /** Makes a connection with the same settings. */
  duplicate(): unknown;
}

/** Certificates and keys in PEM, as `tls.connect` takes them. */
export interface TlsOptions {
  /** The authorities to trust. @default those of Node */
  ca?: string | Uint8Array;
  /** The client's certificate, for a server that asks for one. */
  cert?: string | Uint8Array;
  /** The key of that certificate. */
  key?: string | Uint8Array;
  /** Unlocks `key`. */
  passphrase?: string;
  /** The name on the server's certificate, where that is not its host. */
  servername?: string;
}

/** Where the folds wait for workers. */
export interface QueueOptions {
  /** `redis://host:port`, `rediss://user:password@host:port/database`, or a connection of your own. */
  redis: string | RedisConnection;
  /** Executors and workers meet on the queue of one name. @default "statboost" */
  queue?: string;
  /** Every key then starts with this and a colon. @default "bull" for jobs, "statboost" for data */
  prefix?: string;
  /** In place of one in the URL. */
  password?: string;
  /** Whether the URL is that of a node of a Redis Cluster. @default false */
  cluster?: boolean;
  /** The name of a master. The URL's host is then a sentinel, and the rest is for that master. */
  sentinel?: string;
  /** For sentinels that ask for a user. */
  sentinelUsername?: string;
  /** For sentinels that ask for a password. */
  sentinelPassword?: string;
  /** Further nodes of the cluster, or further sentinels, as `host:port`. */
  nodes?: readonly string[];
  /** For a `rediss://` URL. */
  tls?: TlsOptions;
  /** How long Redis may be silent or away before a command fails. @default 60 */
  timeoutSeconds?: number;
}

export interface Address {
  host: string;
  port?: number;
}

/** What a URL says. Its query holds further options of ioredis. */
export interface Server extends Address {
  secure: boolean;
  settings: Record<string, unknown> & { db: number; password?: string };
}

function bad(message: string): never {
  throw new InputError("BAD_OPTION", message);
}

const usePrefix = "keyPrefix does not work with BullMQ. Use the option prefix.";
const encodeIt = "Write %, /, ? and # in a password as %25, %2F, %3F and %23.";

function addressOf({ hostname, port }: URL): Address {
  return { host: hostname.replace(/^\[|\]$/g, ""), port: port ? Number(port) : undefined };
}

function decoded(part: string, name: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return bad(`${name} has a bare % in its user or password. ${encodeIt}`);
  }
}

function readUrl(value: string, name: string): Server {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  // A password with one of these characters spills over into the later parts of a URL.
  if (!url || [url.pathname, url.hash, ...url.searchParams.keys()].join().includes("@"))
    return bad(`${name} is not a valid URL. ${encodeIt}`);
  const { db: asked, family, ...query } = Object.fromEntries(url.searchParams);
  if ("keyPrefix" in query) bad(`${name}: ${usePrefix}`);
  const db = url.pathname.slice(1) || (asked ?? "0");
  if (!/^\d{1,9}\/?$/.test(db))
    bad(`${name} must name its database by number, as in redis://host:6379/2.`);
  const user = (url.username || url.password) && {
    username: decoded(url.username, name),
    password: decoded(url.password, name),
  };
  const settings = { ...query, ...user, ...(family && { family: Number(family) || 0 }) };
  return {
    ...addressOf(url),
    secure: url.protocol === "rediss:",
    settings: { ...settings, db: Number.parseInt(db, 10) },
  };
}

const redis: Check<Server | RedisConnection> = (value, name) => {
  if (typeof value === "string" && /^rediss?:\/\/[^/]/.test(value)) return readUrl(value, name);
  if (!isRecord(value) || typeof value.defineCommand !== "function" || !isRecord(value.options))
    bad(`${name} must be a URL that starts with redis:// or rediss://, or an ioredis connection.`);
  if (value.options.keyPrefix) bad(`${name}: ${usePrefix}`);
  return value as unknown as RedisConnection;
};

const address: Check<Address> = (value, name) =>
  /^[^@/]+:\d+$/.test(text(value, name)) && URL.canParse(`redis://${value}`)
    ? addressOf(new URL(`redis://${value}`))
    : bad(`${name} must be host:port.`);

const pem: Check<string | Uint8Array> = (value, name) =>
  ArrayBuffer.isView(value) || (typeof value === "string" && value.includes("-----BEGIN"))
    ? (value as string | Uint8Array)
    : bad(`${name} must be the content of a PEM file, not its name.`);

function nameOf(pattern: RegExp, signs: string): Check<string> {
  return (value, name) =>
    pattern.test(text(value, name))
      ? String(value)
      : bad(`${name} may have only letters, digits, ${signs}.`);
}

const queueChecks = {
  redis,
  queue: withDefault(nameOf(/^[\w.-]{1,100}$/, '"_", "." and "-"'), "statboost"),
  prefix: optional(nameOf(/^[\w.:-]{1,100}$/, '"_", ".", ":" and "-"')),
  password: optional(text),
  cluster: optional(boolean),
  sentinel: optional(nameOf(/^[\w.-]+$/, '"_", "." and "-"')),
  sentinelUsername: optional(text),
  sentinelPassword: optional(text),
  nodes: optional(arrayOf(address)),
  tls: optional(
    nested({
      ca: optional(pem),
      cert: optional(pem),
      key: optional(pem),
      passphrase: optional(text),
      servername: optional(text),
    }),
  ),
  timeoutSeconds: withDefault(number({ atLeast: 0.5, atMost: 3600 }), 60),
};

export type QueueSettings = Checked<typeof queueChecks>;

function refuseConflicts(settings: QueueSettings): void {
  const { redis, cluster, sentinel, nodes, tls } = settings;
  const given = (...names: (keyof QueueSettings)[]) => names.find((name) => settings[name]);
  const ofSentinels = given("sentinelUsername", "sentinelPassword");
  if ("duplicate" in redis) {
    const stray = given("password", "cluster", "sentinel", "nodes", "tls") ?? ofSentinels;
    if (stray) bad(`${stray} applies only to a URL. Set it on your own connection.`);
    return;
  }
  if (cluster && sentinel) bad("cluster and sentinel cannot be combined.");
  if (cluster && redis.settings.db !== 0) bad("A cluster has only the database 0.");
  if (ofSentinels && !sentinel) bad(`${ofSentinels} applies only with sentinel.`);
  if (nodes && !cluster && !sentinel) bad("nodes applies only with cluster or sentinel.");
  if (tls && !redis.secure) bad("tls applies only to a URL that starts with rediss://.");
}

/** Reads the queue's options and the caller's `own`. */
export function readQueueOptions<Own extends Checks>(
  subject: string,
  given: unknown,
  own: Own,
): QueueSettings & Checked<Own> {
  try {
    const settings = readOptions(subject, given, { ...queueChecks, ...own });
    refuseConflicts(settings as QueueSettings);
    return settings as QueueSettings & Checked<Own>;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The value is left out, since a URL or a password may have been put in the wrong place.
    return bad(error.message.replace(/, got .*/s, "."));
  }
}
