import type { Progress } from "../../binding";

let shown = "";

export function clearProgress(): void {
  if (shown) process.stderr.write("\r\x1B[K");
  shown = "";
}

/** Draws a bar on stderr if that is a terminal. */
export function progressBar(label: string): ((progress: Progress) => void) | undefined {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === "dumb") return undefined;
  return ({ done, total }) => {
    const room = (stderr.columns || 80) - 1;
    const count = `${done}/${total}`;
    const width = Math.max(0, Math.min(30, room - label.length - 2 * String(total).length - 5));
    const full = Math.round(width * Math.min(1, done / Math.max(1, total)));
    const line = `${label} [${"#".repeat(full).padEnd(width, "-")}] ${count}`;
    if (line !== shown) stderr.write(`\r${line.slice(0, room)}\x1B[K`);
    shown = line;
  };
}
