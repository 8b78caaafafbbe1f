import { at } from "../../arrays";
import { additiveTerms } from "../../boost/additive-terms";
import type { Additive } from "../../boost/grid-effects";
import { coefficientPaths } from "../../boost/presentation";
import { type Presentation, type Setting, stepsSetting } from "../../contract/presentation";
import { rowsKept } from "../../data/frame";
import type { LssOrigin } from "./fitting";
import type { FittedParameter, JointFit } from "./joint-fit";
import { scaleOf } from "./links";
import { importanceOf, ownRisk } from "./summary";

function additiveOf(fit: JointFit, parameter: FittedParameter): Additive {
  return {
    predictor: parameter.predictor,
    copies: 1,
    columns: fit.parts.training?.columns,
    importance: importanceOf(fit, parameter),
    risk: ownRisk(fit, parameter),
    scale: `Effect on ${scaleOf(parameter)}`,
    parameter: parameter.name,
  };
}

export function present<Model>(
  kind: string,
  fit: JointFit,
  origin: Pick<LssOrigin, "formulas">,
  frozen: () => Model,
): Presentation<Model> {
  const { family, path, nu, selection } = fit.parts;
  const settingsOf = ({ name, position, predictor }: FittedParameter): Setting[] => [
    [`Formula of ${name}`, at(origin.formulas, position)],
    stepsSetting(predictor.iteration, at(nu, position), `Steps of ${name}`),
  ];
  const paths = () =>
    fit.parameters.map(({ name, predictor }) => ({
      parameter: name,
      curves: coefficientPaths(predictor),
    }));
  return {
    frozen,
    terms: (aggregate) =>
      fit.parameters.flatMap((parameter) => additiveTerms(additiveOf(fit, parameter), aggregate)),
    effectChoices: { center: true, aggregated: kind === "glmboostLSS" },
    risk: () => [{ name: path.oobRisk ? "validation" : "training", values: fit.risk }],
    words: () => ({
      method:
        "A model of the whole distribution: its centre and its spread or shape each depend on the columns.",
      rows: rowsKept(selection),
      unit: "row",
      settings: [["Family", String(family)], ...fit.parameters.flatMap(settingsOf)],
      reading: [
        "Each chart shows how one parameter of the distribution moves with one column, or a pair, while the others stay the same.",
        `Here ${family.definition.meaning}. On a log scale, a rise of 0.7 doubles the parameter.`,
      ],
    }),
    paths: kind === "blackboostLSS" ? undefined : paths,
  };
}
