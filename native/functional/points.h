#pragma once

#include "core/types.h"

namespace statboost {

// The broken line through (places, values) at x, level beyond its ends. `places` rise.
double interpolate(Span places, Span values, double x);

}  // namespace statboost
