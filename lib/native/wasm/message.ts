// A value on its way into an instance is one run of doubles, which native/wasm/message.cpp reads in
// place. First comes an outline: its own length, then each value's type and its number, its count of
// items, or the place and length of its text or array. Those contents follow the outline.
import type { Numbers } from "../../../binding";
import { coreError } from "./failure";

/** In the order of the core's Value::Type. */
const types = {
  null: 0,
  boolean: 1,
  number: 2,
  text: 3,
  numbers: 4,
  list: 5,
  record: 6,
  callback: 7,
};
const deepestNesting = 200;

interface Part<Content> {
  /** Counted in doubles, from the end of the outline. */
  at: number;
  content: Content;
}

/** A message that is laid out, but still refers to the arrays that it was made from. */
export interface Message {
  /** In doubles. */
  length: number;
  outline: Numbers;
  texts: Part<Uint8Array>[];
  arrays: Part<Numbers>[];
  /** The arrays under a key `into`, which the core fills. */
  outputs: Part<Float64Array>[];
  functions: ((argument: unknown) => unknown)[];
}

const encoder = new TextEncoder();
const encodedKeys = new Map<string, Uint8Array>();

/** The same few keys come in every request, and encoding them would be most of a small one's cost. */
function encodeKey(key: string): Uint8Array {
  const bytes = encodedKeys.get(key) ?? encoder.encode(key);
  if (encodedKeys.size < 1000) encodedKeys.set(key, bytes);
  return bytes;
}

const expected = (what: string): Error =>
  coreError("BAD_MODEL", `The model is inconsistent: expected ${what}.`);

function holdsNumbers(items: unknown[]): items is number[] {
  for (const item of items) if (typeof item !== "number") return false;
  return items.length > 0;
}

class Packer implements Message {
  readonly outline = [0];
  readonly texts: Message["texts"] = [];
  readonly arrays: Message["arrays"] = [];
  readonly outputs: Message["outputs"] = [];
  readonly functions: Message["functions"] = [];
  private contents = 0;
  /** What comes twice is stored once. */
  private readonly places = new Map<Uint8Array | Numbers, number>();

  constructor(private readonly takesFunctions: boolean) {}

  get length(): number {
    return this.outline.length + this.contents;
  }

  add(value: unknown, depth: number, output: boolean): void {
    if (depth >= deepestNesting) throw expected("less deeply nested data");
    if (value === undefined || value === null) {
      this.outline.push(types.null);
    } else if (typeof value === "boolean" || typeof value === "number") {
      this.outline.push(typeof value === "number" ? types.number : types.boolean, Number(value));
    } else if (typeof value === "string") {
      this.outline.push(types.text);
      this.place(this.texts, encoder.encode(value), 8);
    } else if (typeof value === "function") {
      if (!this.takesFunctions) throw expected("data, not a function");
      this.outline.push(types.callback, this.functions.length);
      this.functions.push((argument) => value(argument));
    } else if (typeof value === "object") {
      this.addObject(value, depth, output);
    } else {
      throw expected("plain data");
    }
  }

  private addObject(value: object, depth: number, output: boolean): void {
    if (ArrayBuffer.isView(value)) {
      // By its tag, since an array of another realm is no instance of our Float64Array.
      const content = value as Float64Array;
      if (content[Symbol.toStringTag] !== "Float64Array") throw expected("a Float64Array");
      this.outline.push(types.numbers);
      const at = this.place(this.arrays, content, 1);
      if (output) this.outputs.push({ at, content });
    } else if (!Array.isArray(value)) {
      const fields = Object.entries(value);
      this.outline.push(types.record, fields.length);
      for (const [key, field] of fields) {
        this.place(this.texts, encodeKey(key), 8);
        this.add(field, depth + 1, key === "into");
      }
    } else if (holdsNumbers(value)) {
      this.outline.push(types.numbers);
      this.place(this.arrays, value, 1);
    } else {
      this.outline.push(types.list, value.length);
      for (const item of value) this.add(item, depth + 1, output);
    }
  }

  private place<Content extends Uint8Array | Numbers>(
    parts: Part<Content>[],
    content: Content,
    itemsInDouble: number,
  ): number {
    let at = this.places.get(content);
    if (at === undefined) {
      at = this.contents;
      this.contents += Math.ceil(content.length / itemsInDouble);
      this.places.set(content, at);
      parts.push({ at, content });
    }
    this.outline.push(at, content.length);
    return at;
  }
}

export function pack(value: unknown, takesFunctions = false): Message {
  const packer = new Packer(takesFunctions);
  packer.add(value, 0, false);
  packer.outline[0] = packer.outline.length;
  return packer;
}

/** A message that was written out in another thread. */
export function received(words: Float64Array): Message {
  return {
    length: words.length,
    outline: words,
    texts: [],
    arrays: [],
    outputs: [],
    functions: [],
  };
}

/** Writes `message` out, and yields the length of each array once that is copied. */
export function* writing(message: Message, target: Float64Array): Generator<number> {
  const start = message.outline.length;
  target.set(message.outline);
  const bytes = new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  for (const { at, content } of message.texts) bytes.set(content, 8 * (start + at));
  for (const { at, content } of message.arrays) {
    target.set(content, start + at);
    yield content.length;
  }
}

export function write(message: Message, target: Float64Array): void {
  for (const _ of writing(message, target));
}

/** Where a message's outputs begin and end, once it is written out. */
export function outputRanges({ outline, outputs }: Message): [number, number][] {
  return outputs.map(({ at, content }) => [
    outline.length + at,
    outline.length + at + content.length,
  ]);
}

export function fillOutputs(message: Message, filled: Float64Array[]): void {
  for (const [k, values] of filled.entries()) message.outputs[k]?.content.set(values);
}
