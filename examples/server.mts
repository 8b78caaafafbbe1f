// A small HTTP service that fits and predicts. It has no authentication, so it listens on loopback.
//   POST /models                 { formula, data, family?, mstop? }  ->  { id, summary }
//   POST /models/<id>/predict    { data }                            ->  { predictions }
//   GET  /models/<id>                                                ->  the saved model
import { randomUUID } from "node:crypto";
import { createServer, type IncomingMessage } from "node:http";
import {
  type Data,
  type FamilyOption,
  type GamboostModel,
  gamboost,
  loadModel,
  StatboostError,
} from "statboost";

const mostBytes = 50_000_000;
const mostModels = 100;
const mostMilliseconds = 30_000;
const models = new Map<string, GamboostModel>();

/** statboost checks all of these itself. */
interface Body {
  formula: string;
  data: Data;
  family?: FamilyOption;
  mstop?: number;
}

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function readBody(request: IncomingMessage): Promise<Body> {
  let text = "";
  for await (const chunk of request.setEncoding("utf8")) {
    text += chunk;
    if (text.length > mostBytes) throw new Refusal(413, "The request is too large.");
  }
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Refusal(400, "The request is not JSON.");
  }
}

async function fitModel(
  { formula, data, family, mstop }: Body,
  signal: AbortSignal,
): Promise<object> {
  const model = await gamboost(formula, data, { family, mstop, signal });
  const best = model.at((await model.cvrisk({ signal })).mstop);
  const id = randomUUID();
  // The saved form has no training rows, so keeping it lets their memory go.
  models.set(id, loadModel(best.toJSON(), { kind: "gamboost" }));
  for (const oldest of [...models.keys()].slice(0, -mostModels)) models.delete(oldest);
  return { id, summary: best.summary() };
}

async function answer(request: IncomingMessage, signal: AbortSignal): Promise<object> {
  const route = `${request.method} ${request.url}`;
  if (route === "POST /models") return fitModel(await readBody(request), signal);
  const id = request.url?.split("/")[2] ?? "";
  const model = models.get(id);
  if (model && route === `GET /models/${id}`) return model;
  if (!model || route !== `POST /models/${id}/predict`)
    throw new Refusal(404, "There is no such model or route.");
  const { data = [] } = await readBody(request);
  return { predictions: [...model.predict(data, { type: "response" })] };
}

function refusalFor(error: unknown, signal: AbortSignal): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof StatboostError) return new Refusal(422, error.message);
  if (signal.aborted) return new Refusal(503, "The fit took too long.");
  console.error(error);
  return new Refusal(500, "Something went wrong.");
}

const server = createServer(async (request, response) => {
  // A client that hangs up, or a fit that takes too long, frees the threads at once.
  const controller = new AbortController();
  const deadline = setTimeout(() => controller.abort(), mostMilliseconds);
  response.on("close", () => controller.abort());
  response.setHeader("content-type", "application/json");
  try {
    response.end(JSON.stringify(await answer(request, controller.signal)));
  } catch (error) {
    const { status, message } = refusalFor(error, controller.signal);
    response.writeHead(status).end(JSON.stringify({ error: message }));
  } finally {
    clearTimeout(deadline);
  }
});

server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1", () =>
  console.log(JSON.stringify(server.address())),
);
