#pragma once

#include "core/value.h"

namespace statboost {

// The Tweedie deviance d(y, mu) of one power: 0, or at least 1.
class Tweedie {
 public:
  explicit Tweedie(const Value& power);

  const double power;

  double deviance(double y, double mu) const;
  // For rows with the given sums of v and of v r: the sum of v (d(r, 1) - d(r, value)).
  double fall(double weight, double sum, double value) const;
};

}  // namespace statboost
