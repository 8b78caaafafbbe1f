#pragma once

#include "core/types.h"

namespace statboost {

// The positions of `values`, none of them missing, from the least to the greatest. Ties keep their
// order.
std::vector<Index> rising_order(Span values);

// The broken line through (places, values) at x, level beyond its ends. `places` rise.
double interpolate(Span places, Span values, double x);

}  // namespace statboost
