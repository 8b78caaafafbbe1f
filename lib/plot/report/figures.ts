import { nextTurn } from "../../system";
import { type Chart, specOf } from "../spec";
import { toSvg } from "../svg";
import { type Content, html, Markup } from "./html";

export interface Figure {
  chart: Chart;
  /** For those who cannot see it. */
  description: string;
  heading?: string;
  caption?: string;
}

export interface Draw {
  /** Lets the event loop turn, and heeds the signal. */
  pause(): Promise<void>;
  /** Draws them one by one, with a pause before each. */
  figures(...figures: Figure[]): Promise<Content>;
}

export function drawing(signal: AbortSignal | undefined): Draw {
  const pause = async (): Promise<void> => {
    await nextTurn();
    signal?.throwIfAborted();
  };
  const figures = async (...all: Figure[]): Promise<Content> => {
    const drawn: Markup[] = [];
    for (const { chart, description, heading, caption } of all) {
      await pause();
      const svg = new Markup(await toSvg(specOf(chart, undefined)));
      const title = heading !== undefined && html`<h3>${heading}</h3>`;
      const words = caption && html`<figcaption>${caption}</figcaption>`;
      drawn.push(
        html`<figure>${title}<div role="img" aria-label="${description}">${svg}</div>${words}</figure>\n`,
      );
    }
    return drawn;
  };
  return { pause, figures };
}
