#pragma once

#include "boost/competition.h"
#include "boost/loop.h"
#include "boost/step_rule.h"

namespace statboost {

// What an optimizer of one predictor works with. All of it outlives the optimizer.
struct Fit {
  Competition& competition;
  Loss& loss;
  Weights weights;
  Span offset;  // where each entry of the predictor starts
  double nu;
  StepRule rule;
  const Context& context;

  const BoundTerms& bound() const { return competition.bound; }
};

// OptimizerDescription in binding.d.ts lists the kinds.
using OptimizerKind =
    Registry<std::unique_ptr<Optimizer>(const Value& description, const Fit& fit)>;

// Plain descent for squared error without reading the rows; null where that is not the faster way.
std::unique_ptr<Optimizer> make_squared_error_descent(const Fit& fit);
// Plain descent in one pass a step; null unless the terms are screened and the loss is row by row.
std::unique_ptr<Optimizer> make_screened_descent(const Fit& fit);

}  // namespace statboost
