#pragma once

#include <cmath>

#include "core/context.h"

namespace statboost {

struct Minimum {
  Numbers parameters;
  double value = kInfinity;
};

// Minus twice a log-likelihood of a few parameters. It writes its gradient, and is not finite where
// it cannot be computed.
using Deviance = std::function<double(Span parameters, Numbers& gradient)>;

// The minimum downhill from `start`, whose value is not finite if the start's is not. `failure` is
// the message if the search does not end.
Minimum minimise_deviance(const Deviance& deviance, Span start, const char* failure,
                          const Context& context);

inline double rounding_of_deviance(double value) { return 1e-12 * (1 + std::abs(value)); }

}  // namespace statboost
