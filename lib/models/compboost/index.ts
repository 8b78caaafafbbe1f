export type { OptimizerOption, PatienceOptions } from "../../boost/optimizers";
export type { ValidationOptions } from "../../boost/validation";
export type { SteeringOptions } from "../mboost/steering";
