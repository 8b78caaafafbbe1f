#include "basis/natural.h"

#include "core/decomposition.h"

namespace statboost {

Matrix natural_combinations(const Spline& spline, double low, double high, Index first) {
  const Index size = spline.size();
  Matrix curvature = Matrix::Zero(size, 2);
  // Only three splines bend at a boundary. Rounding in a fourth would decide a reflection's sign.
  curvature.col(0).head(3) = as_vector(spline.row(low, 2)).head(3);
  curvature.col(1).tail(3) = as_vector(spline.row(high, 2)).tail(3);
  return orthogonal_complement(curvature.bottomRows(size - first));
}

}  // namespace statboost
