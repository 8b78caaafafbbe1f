#pragma once

#include <algorithm>
#include <cmath>

#include "loss/stirling.h"

// The laws of z = (log time - location) / scale, for every model of accelerated failure times.
namespace statboost::survival_law {

// Minus the log of the density of z for an event, or of its tail for a censored time, with the
// first two derivatives of that in z.
struct Term {
  double loss;
  double slope;
  double bend;
};

// Of Weibull times.
struct ExtremeValue {
  static Term at(double z, double event) {
    const double hazard = std::exp(z);
    return {hazard - event * z, hazard - event, hazard};
  }
  static double quantile(double probability) { return std::log(-std::log1p(-probability)); }
};

struct Logistic {
  static Term at(double z, double event) {
    const double small = std::exp(-std::abs(z));
    const double softplus = std::max(z, 0.0) + std::log1p(small);
    return {(1 + event) * softplus - event * z,
            (1 + event) * (z > 0 ? 1 : small) / (1 + small) - event,
            (1 + event) * small / ((1 + small) * (1 + small))};
  }
  static double quantile(double probability) { return std::log(probability / (1 - probability)); }
};

struct Normal {
  static Term at(double z, double event) {
    const double surprise = z * z / 2 + kLogRootTwoPi;
    if (event != 0) return {surprise, z, 1};
    const double log_tail = log_normal_tail(z), hazard = std::exp(-surprise - log_tail);
    return {-log_tail, hazard, hazard * (hazard - z)};
  }
  static double quantile(double probability) { return normal_quantile(probability); }
};

// The loss of a log time, and its negative slope in the logarithm of the scale.
inline double loss(const Term& term, double event, double log_scale) {
  return term.loss + event * log_scale;
}
inline double scale_score(const Term& term, double z, double event) {
  return z * term.slope - event;
}

}  // namespace statboost::survival_law
