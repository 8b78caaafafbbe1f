import { at } from "../../arrays";
import { readTraining, type TrainingRequest, type TrainingResult } from "../../boost/training";
import type { Table } from "../../data/table";
import type { Expression } from "../../formula/syntax";
import type { Warn } from "../../warnings";
import type { JointTraining } from "./joint-fit";
import type { Law } from "./law";
import { isByRow, readRowOffset, type Start } from "./offsets";
import { kindOf, readLawResponse } from "./response";

interface Request
  extends Pick<TrainingRequest, "response" | "weights" | "oobWeights" | "outOfBag"> {
  family: Law;
  starts: readonly (Start | undefined)[];
}

/** readTraining() with a law's response, and with each parameter's offsets by row. */
export function readJointTraining(
  table: Table,
  variables: Expression[],
  { family, starts, ...request }: Request,
  warn: Warn,
): Pick<TrainingResult, "frame" | "selection"> & { training: JointTraining } {
  const responses = readLawResponse(family, request.response, table, warn);
  const given = starts.map((start, k) =>
    isByRow(start) ? readRowOffset(at(family.parameters, k), start, table) : null,
  );
  const further = given.filter((own) => own !== null);
  const responseKind = kindOf(family, request.response);
  const { frame, training, selection } = readTraining(
    table,
    { variables },
    {
      ...request,
      responses,
      further,
      family: { name: String(family), responseKind, predictors: () => 1 },
    },
    warn,
  );
  if (further.length === 0) return { frame, training, selection };
  const kept = frame.companions.slice(-further.length);
  const offsets = given.map((own) => own && at(kept, further.indexOf(own)).values);
  return { frame, training: { ...training, offsets }, selection };
}
