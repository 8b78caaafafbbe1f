#pragma once

#include "core/types.h"

namespace statboost {

// Linear interpolation at position (n - 1) * probability of values sorted upwards: R's type 7.
double sorted_quantile(Span sorted, double probability);

}  // namespace statboost
