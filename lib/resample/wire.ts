// The bytes that go to and from an executor. Numbers are little-endian, as on every host of ours.
//
//   4 bytes  "SBTK"
//   4 bytes  the version of this layout
//   4 bytes  the length of the outline
//   4 bytes  a checksum of all that follows
//   outline  JSON, padded with spaces to a multiple of 8 bytes
//   arrays   the doubles of each array that the outline names, in order
import { at, isRecord } from "../arrays";
import { FitError, InputError, StatboostError } from "../errors";
import type { Steps } from "../native/steps";

const magic = 0x4b544253;
const version = 1;
const headerBytes = 16;
/** The first byte of what the releases before this layout sent. */
const v8Tag = 0xff;
const bytesInTurn = 2 ** 20;

const release = (): string => require("../../package.json").version;

/** A value as JSON can hold it. An array of doubles is its position among the arrays. */
type Sketch =
  | null
  | boolean
  | number
  | string
  | Sketch[]
  | { number: string }
  | { array: number }
  | { fields: Record<string, Sketch> };

interface Outline {
  release: string;
  lengths: number[];
  value: Sketch;
}

/** Unlike `instanceof`, this holds for the arrays of another realm too. */
function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function sketch(value: unknown, arrays: Map<Float64Array, number>): Sketch {
  if (value === undefined || value === null) return null;
  if (typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "number") {
    if (Object.is(value, -0)) return { number: "-0" };
    return Number.isFinite(value) ? value : { number: String(value) };
  }
  if (typeof value === "function") {
    throw new InputError(
      "UNSUPPORTED",
      "A model with functions of your own cannot be sent to an executor.",
    );
  }
  if (Array.isArray(value)) return Array.from(value, (item) => sketch(item, arrays));
  if (kindOf(value) === "Float64Array") {
    // An array that is used twice is sent once.
    const array = arrays.get(value as Float64Array) ?? arrays.size;
    arrays.set(value as Float64Array, array);
    return { array };
  }
  if (!isRecord(value)) throw new StatboostError("INTERNAL", `A task holds a ${kindOf(value)}.`);
  const present = Object.entries(value).filter(([, field]) => field !== undefined);
  return {
    fields: Object.fromEntries(present.map(([key, field]) => [key, sketch(field, arrays)])),
  };
}

function restore(value: Sketch, arrays: readonly Float64Array[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => restore(item, arrays));
  if ("number" in value) return Number(value.number);
  if ("array" in value) return at(arrays, value.array);
  const fields = Object.entries(value.fields);
  return Object.fromEntries(fields.map(([key, field]) => [key, restore(field, arrays)]));
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Each step can be undone, so a change within one word always changes the sum. */
function mix(sum: number, words: Int32Array): number {
  let mixed = sum;
  for (let k = 0; k < words.length; k++) {
    mixed = Math.imul(mixed ^ (words[k] as number), 0x9e3779b1);
    mixed ^= mixed >>> 15;
  }
  return mixed;
}

/** Fills `to`, which is aligned, and takes it into the checksum. */
function* copy(from: Uint8Array, to: Uint8Array, sum: number): Steps<number> {
  let mixed = sum;
  for (let start = 0; start < to.length; start += bytesInTurn) {
    const length = Math.min(bytesInTurn, to.length - start);
    to.set(from.subarray(start, start + length), start);
    mixed = mix(mixed, new Int32Array(to.buffer, to.byteOffset + start, length / 4));
    yield;
  }
  return mixed;
}

function allocate(length: number): Uint8Array {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    const size = `${Math.ceil(length / 2 ** 20)} MB`;
    const message = `The data are ${size}, more than this process can hand to an executor.`;
    throw new InputError("TOO_LARGE", message, { cause });
  }
}

/** Takes what the core takes: plain data and arrays of doubles. */
export function* toBytes(given: unknown): Steps<Uint8Array> {
  const positions = new Map<Float64Array, number>();
  const value = sketch(given, positions);
  const arrays = [...positions.keys()];
  const outline: Outline = { release: release(), lengths: arrays.map((a) => a.length), value };
  const json = new TextEncoder().encode(JSON.stringify(outline));
  const text = new Uint8Array(8 * Math.ceil(json.length / 8)).fill(0x20);
  text.set(json);

  const parts = [text, ...arrays.map(bytesOf)];
  const bytes = allocate(parts.reduce((size, { length }) => size + length, headerBytes));
  let [start, sum] = [headerBytes, magic];
  for (const part of parts) {
    sum = yield* copy(part, bytes.subarray(start, start + part.length), sum);
    start += part.length;
  }
  new Int32Array(bytes.buffer, 0, 4).set([magic, version, text.length, sum]);
  return bytes;
}

/** What a transport may have made of the bytes: a buffer, a list, or the JSON of a Buffer. */
function delivered(given: unknown): Uint8Array {
  if (ArrayBuffer.isView(given)) return bytesOf(given);
  if (kindOf(given).endsWith("ArrayBuffer")) return new Uint8Array(given as ArrayBuffer);
  const list = isRecord(given) ? given.data : given;
  return Uint8Array.from(Array.isArray(list) ? list : []);
}

function readOutline(text: Uint8Array): Outline | undefined {
  try {
    const outline: Outline = JSON.parse(new TextDecoder().decode(text));
    return outline.lengths.every((n) => Number.isSafeInteger(n) && n >= 0) ? outline : undefined;
  } catch {
    return undefined;
  }
}

/** The arrays that come out are copies, so a job may read them. */
export function* fromBytes<Value>(given: unknown, what: "task" | "answer"): Steps<Value> {
  const damaged = (how: string): FitError =>
    new FitError("EXECUTOR_FAILED", `The executor delivered bytes of the ${what} that ${how}.`);
  const foreign = (sender: string): FitError => {
    const [reader, advice] = [`statboost ${release()}`, "Run the same release everywhere."];
    const message =
      what === "task"
        ? `A worker has ${reader}, but the task is from ${sender}.`
        : `A worker has ${sender}, but the task is from ${reader}.`;
    return new FitError("EXECUTOR_FAILED", `${message} ${advice}`);
  };

  const bytes = delivered(given);
  if (bytes[0] === v8Tag) throw foreign("an earlier release");
  const header = new Uint8Array(headerBytes);
  header.set(bytes.subarray(0, headerBytes));
  const [mark, layout, textBytes = 0, checksum] = new Uint32Array(header.buffer);
  if (mark !== magic || bytes.length < headerBytes) throw damaged("statboost did not write");
  if (layout !== version) throw foreign(`a release with format ${layout} in place of ${version}`);
  let start = headerBytes + textBytes;
  if (start > bytes.length) throw damaged("are cut short");
  if (textBytes % 8 !== 0) throw damaged("are damaged");

  const text = new Uint8Array(textBytes);
  let sum = yield* copy(bytes.subarray(headerBytes), text, magic);
  const outline = readOutline(text);
  if (!outline) throw damaged("are damaged");
  const size = outline.lengths.reduce((all, length) => all + 8 * length, start);
  if (size !== bytes.length) throw damaged(size > bytes.length ? "are cut short" : "are damaged");
  const arrays = outline.lengths.map((length) => new Float64Array(length));
  for (const array of arrays) {
    sum = yield* copy(bytes.subarray(start), bytesOf(array), sum);
    start += array.byteLength;
  }
  if (sum >>> 0 !== checksum) throw damaged("are damaged");
  if (outline.release !== release()) throw foreign(`statboost ${outline.release}`);
  return restore(outline.value, arrays) as Value;
}
