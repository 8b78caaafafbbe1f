// The utility process of an Electron app: it fits what the main process asks for. docs/electron.md
// shows the other side. It runs in a worker thread too, which is how it is tested.
import { parentPort } from "node:worker_threads";
import { type Data, type Formula, type GamboostOptions, gamboost } from "statboost";

type Request =
  { fit: { formula: Formula; data: Data; options?: GamboostOptions } } | { abort: true };

interface Port {
  on(event: "message", listener: (message: unknown) => void): unknown;
  postMessage(message: unknown): void;
}

const electronPort: Port | undefined = Reflect.get(process, "parentPort");
const port = electronPort ?? parentPort;
let running: AbortController | undefined;

port?.on("message", async (message: unknown) => {
  // Electron wraps each message in an event.
  const request = (electronPort ? (message as { data: unknown }).data : message) as Request;
  running?.abort();
  if ("abort" in request) return;
  running = new AbortController();
  const { formula, data, options } = request.fit;
  try {
    const model = await gamboost(formula, data, {
      ...options,
      signal: running.signal,
      onProgress: (progress) => port.postMessage({ progress }),
    });
    port.postMessage({ model: model.toJSON(), summary: model.summary(), fitted: model.fitted() });
  } catch (error) {
    // Cloning an error would lose its code.
    const { name, code, message } = error as Error & { code?: string };
    port.postMessage({ error: { name, code, message } });
  }
});
