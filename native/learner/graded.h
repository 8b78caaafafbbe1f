#pragma once

#include "core/matrix.h"

namespace statboost {

// Directions w, one to a column, with w'Gw = 1 and w'Kw = roughness that make both matrices
// diagonal.
struct Directions {
  Matrix vectors;
  Vector roughness;
};

// For K = reporting' * penalty * reporting, which is never formed. Each roughness keeps its
// relative accuracy however widely they differ, at several times the cost of an eigendecomposition.
Directions graded_directions(const Matrix& gram, const Matrix& penalty, const Matrix& reporting);

}  // namespace statboost
