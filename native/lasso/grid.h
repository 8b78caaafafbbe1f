#pragma once

#include "lasso/sketch.h"

namespace statboost::lasso {

struct GridPath {
  std::vector<Point> points;
  Numbers lambda;
  double null_deviance;
};

// The lasso at each of a falling sequence of penalties (Friedman, Hastie and Tibshirani 2010).
// `settings` is GridSettings in lib/stability/operations.ts.
GridPath grid_path(const Sketch& sketch, const Sample& sample, const Value& settings,
                   const Context& context);

}  // namespace statboost::lasso
