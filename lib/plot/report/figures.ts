import { setImmediate } from "node:timers/promises";
import { type Chart, specOf } from "../spec";
import { toSvg } from "../svg";
import { type Content, html, Markup } from "./html";

interface Figure {
  chart: Chart;
  /** For those who cannot see it. */
  description: string;
  heading?: string;
  caption?: string;
}

/** Draws figures one by one, and lets the event loop turn between them. */
export type Draw = (...figures: Figure[]) => Promise<Content>;

export function drawing(signal: AbortSignal | undefined): Draw {
  return async (...figures) => {
    const drawn: Markup[] = [];
    for (const { chart, description, heading, caption } of figures) {
      await setImmediate();
      signal?.throwIfAborted();
      const svg = new Markup(await toSvg(specOf(chart, undefined)));
      const title = heading !== undefined && html`<h3>${heading}</h3>`;
      const words = caption && html`<figcaption>${caption}</figcaption>`;
      drawn.push(
        html`<figure>${title}<div role="img" aria-label="${description}">${svg}</div>${words}</figure>\n`,
      );
    }
    return drawn;
  };
}
