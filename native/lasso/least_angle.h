#pragma once

#include "lasso/sample.h"

namespace statboost::lasso {

struct LeastAnglePath {
  struct Action {
    Index column;
    bool enters;  // otherwise it leaves, or is excluded as dependent
  };

  std::vector<Point> points;                 // the start, and one after each step
  Numbers lambda;                            // for each step
  std::vector<std::vector<Action>> actions;  // for each step
  std::vector<Index> moving;                 // the active set during the last step
};

// The lasso's knots (Efron, Hastie, Johnstone and Tibshirani 2004) or, with `stepwise`, least
// squares on the columns that are in turn most correlated with the residual.
LeastAnglePath least_angle_path(const Sample& sample, bool stepwise, Index most_steps,
                                const Context& context);

}  // namespace statboost::lasso
