import { isRecord } from "../arrays";
import { InputError, messageOf } from "../errors";
import { refuse } from "../options";
import { compilesCode } from "../system";
import { Turns } from "../turns";
import type { PlotSpec } from "./spec";

interface TextItem {
  fontSize?: number;
  fontWeight?: unknown;
}

const titleMarker = "tooltip:";

const widths: [RegExp, number][] = [
  [/[ijlI.,:;'|! ]/, 0.3],
  [/[ftr()[\]"/-]/, 0.4],
  [/[mwMW@%…]/, 0.97],
  [/[A-Z=+<>×−~#^&]/, 0.76],
  [/[\u1100-\u{10FFFF}]/u, 1.1],
];

/** Without a canvas Vega takes every letter for a wide one. These suit the widest common fonts. */
function textWidth({ fontSize = 11, fontWeight }: TextItem, text: unknown): number {
  let ems = 0;
  for (const letter of String(text ?? ""))
    ems += widths.find(([letters]) => letters.test(letter))?.[1] ?? 0.63;
  return Math.ceil(ems * fontSize * (fontWeight === "bold" ? 1.13 : 1));
}

/** Ten hexadecimal digits: a polynomial hash whose products a double holds exactly. */
function fingerprint(text: string): string {
  const prime = 2 ** 40 - 87;
  let hash = 0;
  for (let k = 0; k < text.length; k++) hash = (hash * 8179 + text.charCodeAt(k)) % prime;
  return hash.toString(16).padStart(10, "0");
}

/** Vega numbers its gradients and clips by a counter. Ids from the content are the same in every run. */
function withOwnIds(svg: string, spec: PlotSpec): string {
  const prefix = fingerprint(JSON.stringify(spec));
  const ids = new Map<string, string>();
  return svg.replace(/<[^>]*>/g, (tag) =>
    tag.replace(/(?<= id="|="url\(#)(?:gradient_|clip)\d+/g, (id) => {
      const own = ids.get(id) ?? `plot-${prefix}-${ids.size}`;
      ids.set(id, own);
      return own;
    }),
  );
}

/** A mark of Vega's scene, or one of its items. */
interface SceneNode {
  items?: SceneNode[];
  tooltip?: unknown;
  description?: string;
  aria?: boolean;
}

/** Vega draws no tooltip in SVG, but it does write an item's description. */
function describeByTooltips(node: SceneNode): void {
  for (const item of node.items ?? []) describeByTooltips(item);
  if (typeof node.tooltip !== "string") return;
  node.description = `${titleMarker}${node.tooltip}`;
  node.aria = true;
}

/** Makes each such description a <title>, which a browser shows on hover without a script. */
function withTitles(svg: string): string {
  const described = new RegExp(
    `<(\\w+) aria-label="${titleMarker}([^"]*)" role="[^"]*" aria-roledescription="[^"]*"([^>]*)/>`,
    "g",
  );
  return svg.replace(described, "<$1$3><title>$2</title></$1>");
}

/** Digits beyond a thousandth of a pixel would be half of the text. */
function withShortCoordinates(svg: string): string {
  return svg.replace(/<path [^>]*>/g, (tag) =>
    tag.replace(/ (?:d|transform)="[^"]*"/g, (path) => path.replace(/(\.\d{3})\d+/g, "$1")),
  );
}

/** Evaluates Vega's expressions without compiling them. */
async function interpreter(): Promise<object> {
  const [{ expressionFunction }, { expressionInterpreter }] = await Promise.all([
    import("vega"),
    import("vega-interpreter"),
  ]);
  // Its own takes a lone number for a year, where compiled code takes it for milliseconds.
  expressionFunction("datetime", (...parts: unknown[]) => Reflect.construct(Date, parts));
  return expressionInterpreter;
}

async function draw(spec: PlotSpec): Promise<string> {
  const [vega, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  const expr = compilesCode ? undefined : await interpreter();
  const problems: unknown[] = [];
  const logger = vega.logger(vega.Error, undefined, (_method, _level, [problem]) => {
    problems.push(problem);
  });
  const offline = (): Promise<never> => {
    problems.push(new Error("Its data and images must be inline."));
    return Promise.reject(problems.at(-1));
  };
  const loader = { load: offline, sanitize: offline, http: offline, file: offline };
  const { textMetrics } = vega as unknown as { textMetrics: { width: typeof textWidth } };
  const { width } = textMetrics;
  textMetrics.width = textWidth;
  try {
    const compiled = compile(spec as unknown as Parameters<typeof compile>[0], { logger }).spec;
    const runtime = vega.parse(compiled, undefined, { ast: !compilesCode });
    const view = new vega.View(runtime, { renderer: "none", logger, loader, expr });
    const render = async (): Promise<string> => {
      await view.runAsync();
      describeByTooltips((view.scenegraph() as unknown as { root: SceneNode }).root);
      return withShortCoordinates(withTitles(await view.toSVG()));
    };
    const svg = await render().finally(() => view.finalize());
    if (problems.length === 0) return withOwnIds(svg, spec);
  } catch (problem) {
    problems.push(problem);
  } finally {
    textMetrics.width = width;
  }
  const [cause] = problems;
  const reason = messageOf(cause);
  throw new InputError("BAD_OPTION", `The specification cannot be drawn. ${reason.slice(0, 300)}`, {
    cause,
  });
}

const turns = new Turns();

/** Draws a Vega-Lite specification as SVG text. It loads Vega on first use, and reads no file or URL. */
export async function toSvg(spec: PlotSpec): Promise<string> {
  if (!isRecord(spec)) refuse("The argument of toSvg", "a Vega-Lite specification", spec);
  const copy: PlotSpec = JSON.parse(JSON.stringify(spec));
  // One at a time, so that Vega always gets its own measure of text back.
  return turns.take(() => draw(copy));
}
