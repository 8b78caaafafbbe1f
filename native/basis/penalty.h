#pragma once

#include "core/sparse.h"

namespace statboost {

// The (size - order) x size matrix of differences; circulant and square if `cyclic`.
Sparse difference_matrix(Index size, Index order, bool cyclic);

// Builds a penalty or constraint matrix from its description, MatrixDescription in binding.d.ts.
Sparse build_matrix(const Value& description);

}  // namespace statboost
