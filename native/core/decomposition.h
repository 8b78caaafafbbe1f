#pragma once

#include "core/matrix.h"

// Eigen's own decompositions cannot be cancelled, and take seconds at the sizes that are allowed.
namespace statboost {

struct SymmetricEigen {
  Vector values;  // ascending
  Matrix vectors;
};

SymmetricEigen symmetric_eigen(const Matrix& matrix);

// Cholesky's factor of the independent columns of a positive semi-definite matrix. Independence is
// judged with the diagonal scaled to 1, so the units of a column do not matter.
struct PivotedCholesky {
  explicit PivotedCholesky(const Matrix& matrix, double tolerance = 1e-11);

  Index rank() const { return std::ssize(kept); }
  // R (size x rank) with R' matrix R = I; its rows for dependent columns are 0.
  Matrix inverse_root() const;
  // A solution of matrix * x = right, with 0 for the dependent columns.
  Matrix solve(const Matrix& right) const;

  Index size;
  std::vector<Index> kept;
  Matrix lower;  // lower * lower' = matrix(kept, kept)
};

// An orthonormal basis of the vectors orthogonal to the columns of `matrix`: the trailing columns
// of its Householder Q. The columns must be independent.
Matrix orthogonal_complement(const Matrix& matrix);

}  // namespace statboost
