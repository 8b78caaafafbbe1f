#pragma once

#include "core/value.h"

namespace statboost {

// The Matern correlation 2^(1 - s) r^s K_s(r) / Gamma(s) of smoothness s, in a form that needs only
// exp(), so that an exported model can hold the same one.
class Matern {
 public:
  static constexpr double kRoughest = 0.1;
  static constexpr double kSmoothest = 30;

  explicit Matern(double smoothness);

  // At the distance whose square is given.
  double operator()(double square) const;
  // The distance at which it has fallen to `correlation`.
  double distance_at(double correlation) const;
  // RadialProfile in binding.d.ts.
  Value describe() const;

 private:
  // Where s - 1/2 is whole, it is exp(-r) times this polynomial in r.
  Numbers polynomial_;
  // Otherwise it is the sum of weight exp(-rate r^2), by rising rate.
  Numbers weights_, rates_;
};

}  // namespace statboost
