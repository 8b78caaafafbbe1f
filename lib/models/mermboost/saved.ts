import * as v from "valibot";
import { at, isRecord } from "../../arrays";
import { Fit } from "../../boost/fit";
import { bareLearners } from "../../boost/options";
import type { Origin } from "../../boost/origin";
import { dataChecks, restoreBoosted, withData } from "../../boost/saved";
import type { Training } from "../../boost/training";
import { asInput } from "../../data/column";
import { withoutResponse } from "../../data/learning/sides";
import { Table } from "../../data/table";
import { type Variable, writtenAs } from "../../data/variable";
import { InputError } from "../../errors";
import { deparse } from "../../formula/deparse";
import { readFormula, separateOffset } from "../../formula/formula";
import { parseExpression } from "../../formula/parser";
import { isCall } from "../../formula/syntax";
import { readOptions, record, withDefault } from "../../options";
import {
  asSaved,
  count,
  damaged,
  expectSaved,
  finite,
  finites,
  haveLength,
  parseSaved,
} from "../../persist/schema";
import { contrastNames } from "../../terms/contrasts";
import type { Plan } from "../../terms/structure";
import { lossOf, type MixedDesign, plannerOf, withRandomDesign } from "./design";
import { type Distribution, readDistribution } from "./families";
import type { MixedParts } from "./fitting";
import { clusterCodes, countClusters, countEffects, type Grouping } from "./groupings";
import { mostEffects, mostTerms, separateRandom } from "./random-term";
import { stateSize } from "./state";

const contrast = v.union([
  v.picklist(contrastNames),
  v.pipe(v.array(v.array(finite)), v.minLength(1)),
]);

const common = {
  fixed: v.variant("kind", [
    v.strictObject({
      kind: v.literal("mermboost"),
      baselearner: v.picklist(bareLearners),
    }),
    v.strictObject({
      kind: v.literal("glmermboost"),
      center: v.boolean(),
      contrasts: v.optional(v.record(v.string(), contrast)),
    }),
  ]),
  dot: v.array(v.string()),
  read: count,
  covariates: v.array(count),
};
const term = { intercept: v.boolean(), slopes: v.array(count) };

const general = v.strictObject({
  ...common,
  trials: v.boolean(),
  groupings: v.pipe(
    v.array(
      v.strictObject({
        group: v.string(),
        factors: v.pipe(v.array(count), v.minLength(1)),
        cells: v.optional(v.array(finites)),
        crossed: v.boolean(),
        terms: v.pipe(v.array(v.strictObject(term)), v.minLength(1)),
      }),
    ),
    v.minLength(1),
  ),
});

const flat = v.pipe(
  v.strictObject({ ...common, group: v.string(), cluster: count, ...term }),
  v.transform(({ group, cluster, intercept, slopes, ...rest }): MixedDesign => {
    const terms = [{ intercept, slopes }];
    return {
      ...rest,
      trials: false,
      groupings: [{ group, factors: [cluster], crossed: false, terms }],
    };
  }),
);

/** The other fields are those of an mboost model, and are checked as such. */
const schema = v.looseObject({
  design: v.lazy((given) => (isRecord(given) && "groupings" in given ? general : flat)),
  fit: v.looseObject({ family: v.looseObject({ name: v.string() }) }),
});

const checks = { ...dataChecks, objects: withDefault(record, {}) };

function checkGrouping(grouping: Grouping, variables: readonly Variable[]): void {
  const { factors, cells, terms } = grouping;
  const slopes = terms.flatMap((own) => own.slopes);
  expectSaved(
    terms.map(countEffects).every((effects) => effects >= 1 && effects <= mostEffects),
    "a number of random effects within the limit",
  );
  expectSaved(
    [...factors, ...slopes].every((position) => position < variables.length),
    "random effects of variables that exist",
  );
  const levels = factors.map((position) => at(variables, position).levels ?? []);
  const clusters = countClusters(grouping, variables);
  expectSaved(
    clusters > 0 && slopes.every((position) => !at(variables, position).levels),
    "labelled clusters and numeric slopes",
  );
  expectSaved((cells?.length ?? 1) === factors.length, "the clusters' levels of each factor");
  if (!cells) return;
  expectSaved(
    haveLength(clusters, cells) &&
      cells.every((codes, k) => codes.every((code) => at(levels, k)[code] !== undefined)) &&
      clusterCodes(grouping, (position) => at(cells, factors.indexOf(position))).every(
        (code, k) => code === k,
      ),
    "clusters of levels that exist, in order",
  );
}

function checkDesign(
  { parts }: Fit,
  origin: Origin,
  design: MixedDesign,
  distribution: Distribution,
): void {
  const { structure, path, training, levels } = parts;
  const { variables } = structure;
  const { read, trials, groupings, covariates } = design;
  expectSaved(
    read <= variables.length && covariates.every((position) => position < read),
    "random effects of variables that exist",
  );
  expectSaved(
    groupings.flatMap(({ terms }) => terms).length <= mostTerms && !at(groupings, 0).crossed,
    "random terms that can be fitted",
  );
  for (const grouping of groupings) checkGrouping(grouping, variables.slice(0, read));
  expectSaved(
    path.states.length === path.risk.length * stateSize(design, variables),
    "a mixed model for every iteration",
  );
  const binomial = distribution.name === "binomial";
  expectSaved(
    trials ===
      (binomial &&
        isCall(
          asSaved(() => parseExpression(origin.response)),
          "cbind",
        )) &&
      (!training || training.response.columns.length === (trials ? 2 : 1)),
    "the response of its family",
  );
  expectSaved(!structure.grid && variables.every(({ margin }) => !margin), "no grid");
  expectSaved(
    (distribution.name === "nBinomial") === (distribution.theta !== undefined),
    "a theta",
  );
  expectSaved(
    levels?.length === (binomial && !trials ? 2 : undefined),
    "the classes of its family",
  );
  expectSaved(
    !training ||
      (training.columns.length === variables.length &&
        haveLength(training.weights.length, training.columns)),
    "a value of each variable for each row",
  );
}

/** Reads the formula again, since each fold builds its own terms from it. */
function replan(
  fit: Fit,
  origin: Origin,
  design: MixedDesign,
  objects: Record<string, unknown>,
  training: Training,
): Plan {
  const { variables } = fit.parts.structure;
  const columns = variables
    .slice(0, design.read)
    .flatMap(({ name, computed, levels, ordered, logical }, j) => {
      const values = at(training.columns, j);
      if (computed) return [];
      return [[name, logical ? Array.from(values, Boolean) : asInput({ values, levels, ordered })]];
    });
  try {
    const { fixed } = separateRandom(
      separateOffset(withoutResponse(readFormula(origin.formula))).rest.summands,
    );
    const table = new Table(Object.fromEntries(columns), { objects });
    const plan = plannerOf(design.fixed, objects)(fixed, table, () => design.dot);
    const known = new Set(variables.slice(0, design.read).map(writtenAs));
    expectSaved(
      plan.variables.every((variable) => known.has(deparse(variable))),
      "the variables of its formula",
    );
    return plan;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const advice = "Give any values that the formula names: loadModel(json, { data, objects }).";
    throw new InputError(
      "NEEDS_DATA",
      `cvrisk() reads the formula again. ${error.message} ${advice}`,
    );
  }
}

export function restore(json: Record<string, unknown>, given: unknown): [Fit, MixedParts] {
  const { design, ...saved } = parseSaved(schema, json);
  expectSaved(design.fixed.kind === json.kind, "a design of its kind");
  const options = readOptions("loadModel", given, checks);
  const { data, objects, ...perRowOptions } = options;
  const distribution = asSaved(() =>
    readDistribution(saved.fit.family, (_, message) => damaged(message)),
  );
  const standIn = { name: distribution.name === "binomial" ? "binomial" : "gaussian" };
  const { fit: fixed, origin } = restoreBoosted(
    { ...saved, fit: { ...saved.fit, family: standIn } },
    data === undefined ? perRowOptions : {},
    design.fixed.kind === "glmermboost",
  );
  checkDesign(fixed, origin, design, distribution);
  const { structure, training } = fixed.parts;
  const fit = new Fit({
    ...fixed.parts,
    family: lossOf(distribution, design, structure.variables),
    training: training && withRandomDesign(training, design),
  });
  const plan = (rows: Training): Plan => replan(fit, origin, design, objects, rows);
  return [
    data === undefined
      ? fit
      : withData(fit, origin, options, (rows) => withRandomDesign(rows, design)),
    { origin, design, distribution, plan },
  ];
}
