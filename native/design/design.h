#pragma once

#include "core/context.h"
#include "core/sparse.h"
#include "design/rows.h"

namespace statboost {

using SharedSparse = std::shared_ptr<const Sparse>;

// A design matrix X = raw * transform. Constraints, contrasts and centring would fill the rows in,
// so they stay in the transform and are applied to short vectors instead.
struct Design {
  SharedRows raw;
  SharedSparse transform;  // null for the identity

  Index rows() const { return raw->rows(); }
  Index columns() const { return transform ? transform->cols() : raw->columns(); }
  Sparse transform_or_identity() const;
  Design times(SharedSparse matrix) const;

  // f += X coefficients, on `range`.
  void accumulate(Span coefficients, Range range, double* f) const;
  // X'v over all rows.
  Vector project(Span v) const;
  Matrix dense() const;
};

}  // namespace statboost
