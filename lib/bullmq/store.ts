// The bytes of a run in Redis. They move in pieces, so that no command is large or slow, and every
// write sets the time of its key in the same step, so that no key is ever without one.
import type { Connection } from "./connection";
import type { RunKeys } from "./keys";

export type Ask = <Value>(work: (redis: Connection) => Promise<Value>) => Promise<Value>;

const pieceBytes = 2 ** 20;
const piecesInCommand = 500;

/** Only the first write may make the key: a later one would hide that Redis has lost the rest. */
const inputScript = `
  if ARGV[2] == "later" and redis.call("EXISTS", KEYS[1]) == 0 then return 0 end
  redis.call("HSET", KEYS[1], unpack(ARGV, 3))
  return redis.call("PEXPIRE", KEYS[1], ARGV[1])`;

/** Writes an answer only while its run lasts, so that a late one leaves nothing behind. */
const answerScript = `
  local left = redis.call("PTTL", KEYS[1])
  if left > 0 then
    redis.call("HSET", KEYS[2], ARGV[1], ARGV[2])
    redis.call("PEXPIRE", KEYS[2], left)
  end`;

const fieldOf = (name: string, piece: number): string => (piece > 0 ? `${name}:${piece}` : name);

function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

/** The fields and values of each command. */
function* commandsFor(blocks: Iterable<[string, Uint8Array]>): Generator<(string | Buffer)[]> {
  let [pairs, size]: [(string | Buffer)[], number] = [[], 0];
  for (const [name, bytes] of blocks) {
    if (bytes.length > pieceBytes) pairs.push(`${name}:size`, String(bytes.length));
    for (let start = 0; start < bytes.length; start += pieceBytes) {
      const piece = asBuffer(bytes.subarray(start, start + pieceBytes));
      pairs.push(fieldOf(name, start / pieceBytes), piece);
      size += piece.length;
      if (size < pieceBytes && pairs.length < 2 * piecesInCommand) continue;
      yield pairs;
      [pairs, size] = [[], 0];
    }
  }
  if (pairs.length > 0) yield pairs;
}

/** False if Redis lost the key on the way. */
export async function writeInput(
  ask: Ask,
  { input }: RunKeys,
  blocks: Iterable<[string, Uint8Array]>,
  milliseconds: number,
): Promise<boolean> {
  // A script is not undone, so a user who may write but not set times must fail before it.
  await ask((redis) => redis.pexpire(input, milliseconds));
  let turn = "first";
  for (const pairs of commandsFor(blocks)) {
    if (!(await ask((redis) => redis.eval(inputScript, 1, input, milliseconds, turn, ...pairs))))
      return false;
    turn = "later";
  }
  return true;
}

/** Nothing if the run has ended. */
export async function readInput(
  ask: Ask,
  { input }: RunKeys,
  name: string,
): Promise<Uint8Array | undefined> {
  const [first, size] = await ask((redis) => redis.hmgetBuffer(input, name, `${name}:size`));
  if (!first || !size) return first ?? undefined;
  const bytes = new Uint8Array(Number(size.toString()));
  bytes.set(first);
  for (let start = first.length, k = 1; start < bytes.length; k++) {
    const piece = await ask((redis) => redis.hgetBuffer(input, fieldOf(name, k)));
    if (!piece) return undefined;
    bytes.set(piece, start);
    start += piece.length;
  }
  return bytes;
}

export async function writeAnswer(
  ask: Ask,
  { input, answers }: RunKeys,
  fold: number,
  answer: Uint8Array,
): Promise<void> {
  await ask((redis) => redis.eval(answerScript, 2, input, answers, fold, asBuffer(answer)));
}
