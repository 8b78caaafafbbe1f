export {
  plotBaselearner,
  plotBaselearnerTraces,
  plotFeatureImportance,
  plotPEUni,
  plotTensor,
} from "./compboost";
export { type ContributionPlotOptions, plotIndividualContribution } from "./contribution";
export { plotCurves, type ResponseCurvePlotOptions } from "./curves";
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
  plotCoefficients,
  plotEffects,
} from "./effects";
export { type FoldBands, type FoldRefitOptions, foldBands } from "./fold-bands";
export { type ImportancePlotOptions, plotImportance } from "./importance";
export { type PathPlotOptions, plotPaths, plotStability, type StabilityPlotOptions } from "./paths";
export {
  type CalibrationPlotOptions,
  type PredictionPlotOptions,
  plotCalibration,
  plotConfusion,
  plotPredicted,
  plotResiduals,
  plotRoc,
} from "./predictions";
export { type ReportOptions, report } from "./report/report";
export { type PerformancePlotOptions, plotCvrisk, plotPerformance, plotRisk } from "./risk";
export type { PlotOptions, PlotSpec } from "./spec";
export { toSvg } from "./svg";
export { plotWaterfall, type WaterfallPlotOptions } from "./waterfall";
