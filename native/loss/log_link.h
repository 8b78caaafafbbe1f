#pragma once

#include <cmath>

#include "core/error.h"
#include "core/kernels.h"
#include "data/weights.h"

// What the families that model the logarithm of a mean share.
namespace statboost {

inline double log_of_mean(Span y, Span weights) {
  const double mean = weighted_mean(y, weights);
  if (!(mean > 0)) fail("BAD_RESPONSE", "Every response with a positive weight is 0.");
  return std::log(mean);
}

inline Numbers exponentials(Span f) {
  Numbers result(f.size());
  kernels().exp(f.data(), result.data(), std::ssize(f));
  return result;
}

}  // namespace statboost
