export {
  type ContributionPlotOptions,
  plotBaselearner,
  plotBaselearnerTraces,
  plotFeatureImportance,
  plotIndividualContribution,
  plotPEUni,
  plotTensor,
} from "./compboost";
export {
  type CurvePlotOptions,
  type DensityPlotOptions,
  plotDensity,
  plotPredint,
  plotRanef,
  plotSurvival,
} from "./distributions";
export {
  type CoefficientPlotOptions,
  type EffectPlotOptions,
  type ImportancePlotOptions,
  plotCoefficients,
  plotEffects,
  plotImportance,
} from "./effects";
export { type PathPlotOptions, plotPaths, plotStability, type StabilityPlotOptions } from "./paths";
export { type ReportOptions, report } from "./report/report";
export { type PerformancePlotOptions, plotCvrisk, plotPerformance, plotRisk } from "./risk";
export type { PlotOptions, PlotSpec } from "./spec";
export { toSvg } from "./svg";
