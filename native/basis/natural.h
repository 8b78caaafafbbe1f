#pragma once

#include "basis/spline.h"
#include "core/matrix.h"

namespace statboost {

// Combines the cubic B-splines from `first` on into R's natural splines, which do not bend at the
// boundaries `low` and `high`. It has a row for each of the former and a column for each of the
// latter.
Matrix natural_combinations(const Spline& spline, double low, double high, Index first);

}  // namespace statboost
