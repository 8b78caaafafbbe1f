#pragma once

#include "learner/ridge_system.h"

namespace statboost {

// How strongly a base-learner is penalised.
struct Smoothing {
  double lambda;
  double df;
  double rank;         // the df at lambda = 0
  double unpenalised;  // the df as lambda grows without end; found only when df was asked for
  bool collinear = false;

  Value describe(Index columns) const;
};

// The lambda that gives `df`: 0 from the rank up. Fewer than the unpenalised df are refused.
Smoothing smoothing_for_df(RidgeSystem& system, double df);
Smoothing smoothing_for_lambda(RidgeSystem& system, double lambda);

// Whether the other columns all but explain an unpenalised one. The system's lambda must be set.
bool is_collinear(RidgeSystem& system, const Sparse& gram, const Sparse& penalty,
                  const Smoothing& smoothing);

}  // namespace statboost
