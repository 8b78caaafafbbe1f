#pragma once

#include "design/rows.h"

namespace statboost {

// The row tensor of two linear splines or indicators, held as a cell and a place in it. Null unless
// every row of both has one column, or two neighbours, whose values sum to 1.
SharedRows make_bilinear_rows(const Rows& outer, const Rows& inner);

}  // namespace statboost
