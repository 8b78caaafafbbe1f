import { InputError } from "../errors";
import { type Check, text, withDefault } from "../options";

/** Where the folds wait for workers. */
export interface QueueOptions {
  /** The server, as `redis://host:port` or `rediss://user:password@host:port/database`. */
  redis: string;
  /** Executors and workers meet on the queue of one name. @default "statboost" */
  queue?: string;
}

// The value is left out of these messages, since it may hold a password.
const redisUrl: Check<string> = (value, name) => {
  if (typeof value === "string" && /^rediss?:\/\/[^/]/.test(value) && URL.canParse(value))
    return value;
  throw new InputError(
    "BAD_OPTION",
    `${name} must be a URL that starts with redis:// or rediss://.`,
  );
};

const queueName: Check<string> = (value, name) => {
  if (/^[\w.-]{1,100}$/.test(text(value, name))) return String(value);
  throw new InputError("BAD_OPTION", `${name} may have only letters, digits, "_", "." and "-".`);
};

export const queueChecks = { redis: redisUrl, queue: withDefault(queueName, "statboost") };
