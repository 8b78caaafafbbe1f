#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace statboost {

// Least squares on `count` values, reduced to what choosing a penalty needs.
struct LeastSquares {
  Matrix gram;
  Vector solution;  // one without a penalty
  double squares;   // its residual sum of squares
  Index count;
};

// The coefficients under the sum of `penalties`, each weighted so that the generalised
// cross-validation score is least. The search starts from fixed points, so it repeats.
Vector fit_by_gcv(const LeastSquares& problem, std::vector<Matrix> penalties,
                  const Context& context);

}  // namespace statboost
