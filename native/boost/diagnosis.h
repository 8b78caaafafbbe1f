#pragma once

#include "boost/competition.h"
#include "boost/line.h"
#include "boost/path.h"

namespace statboost {

// One predictor at the end of a run of fixed steps.
struct Outcome {
  Competition& competition;
  const Loss& loss;
  Span offset, f;
  // What the gradient is divided by before it is fitted, over what multiplies the step afterwards.
  double divisor;
  double nu;
  Index steps;
  double fall;  // of the risk so far
  // The best constants on top of `offset`, or with `at_end` of f. Asked for only if they may
  // matter.
  std::function<Numbers(bool at_end)> best_constants;
};

// Doubt in binding.d.ts: why the predictor is far from its data, if that is more than an early
// stop. Otherwise null.
Value diagnose(const Outcome& outcome, const Context& context);

}  // namespace statboost
