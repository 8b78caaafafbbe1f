#pragma once

#include <cmath>

#include "core/special.h"

// What is left of log-gamma and digamma without their leading terms. Densities written with these
// stay accurate as a shape grows without bound, where differences of the whole functions do not.
namespace statboost::lss {

inline constexpr double kLogRootTwoPi = 0.91893853320467274178;

// log gamma(x) - ((x - 1/2) log x - x + log sqrt(2 pi)).
inline double log_gamma_rest(double x) {
  if (x < 15) return log_gamma(x) - ((x - 0.5) * std::log(x) - x + kLogRootTwoPi);
  const double s = 1 / (x * x);
  return (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / x;
}

// digamma(x) - log x.
inline double digamma_rest(double x) {
  if (x < 15) return digamma(x) - std::log(x);
  const double s = 1 / (x * x);
  return -0.5 / x - s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132))));
}

}  // namespace statboost::lss
