#pragma once

#include <cmath>

#include "core/special.h"

// What is left of log-gamma and digamma without their leading terms. Densities written with these
// stay accurate as a shape grows without bound, where differences of the whole functions do not.
namespace statboost {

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

// x^2 trigamma(x) - x, which falls from 1 to 1/2. Good to six digits, as step lengths need.
inline double trigamma_rest(double x) {
  double shifted = x, sum = 0;
  for (; shifted < 5; ++shifted) sum += 1 / (shifted * shifted);
  const double inverse = 1 / shifted, square = inverse * inverse;
  const double rest = 0.5 + inverse * (1.0 / 6 - square * (1.0 / 30 - square / 42));
  return shifted == x ? rest : x * x * (sum + inverse + square * rest) - x;
}

}  // namespace statboost
