#pragma once

#include "loss/stirling.h"

// The gamma law by its mean and shape, for every model that has it. Minus its log-density is
// log y + loss_of_shape() + shape * half_deviance().
namespace statboost::gamma_law {

// Of the ratio y / mean.
inline double half_deviance(double ratio, double log_ratio) { return ratio - 1 - log_ratio; }

inline double loss_of_shape(double shape, double log_shape) {
  return kLogRootTwoPi + log_gamma_rest(shape) - log_shape / 2;
}

// The slope of the log-density in the shape.
inline double shape_score(double shape, double half_deviance) {
  return -digamma_rest(shape) - half_deviance;
}

}  // namespace statboost::gamma_law
