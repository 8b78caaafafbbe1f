#pragma once

#include <string>

namespace statboost {

// A link between a probability and the predictor: logit, probit, cloglog, cauchit or log.
struct Link {
  struct Value {
    double probability;  // kept within rounding of 0 and 1
    double slope;        // its derivative, kept positive
  };

  static Link named(const std::string& name);

  Value operator()(double f) const;
  // The predictor that gives `probability`.
  double inverse(double probability) const;

  Value (*unclamped)(double f);
};

}  // namespace statboost
