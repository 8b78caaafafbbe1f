#include "design/design.h"

#include "core/memory.h"

namespace statboost {

Sparse Design::transform_or_identity() const {
  return transform ? *transform : sparse_identity(raw->columns());
}

Design Design::times(SharedSparse matrix) const {
  if (!transform) return {raw, std::move(matrix)};
  return {raw, std::make_shared<Sparse>(sparse_product(*transform, *matrix))};
}

void Design::accumulate(Span coefficients, Range range, double* f) const {
  if (!transform) return raw->accumulate(coefficients.data(), range, f);
  const Vector expanded = *transform * as_vector(coefficients);
  raw->accumulate(expanded.data(), range, f);
}

Vector Design::project(Span v) const {
  Vector sums = Vector::Zero(raw->columns());
  raw->project(v.data(), {0, rows()}, sums.data());
  if (!transform) return sums;
  return transform->transpose() * sums;
}

Matrix Design::dense() const {
  check_memory(24 * static_cast<double>(rows()) * static_cast<double>(columns()), "The design");
  Matrix matrix = Matrix::Zero(rows(), columns());
  Numbers unit(columns());
  for (Index column = 0; column < columns(); ++column) {
    unit[column] = 1;
    accumulate(unit, {0, rows()}, matrix.col(column).data());
    unit[column] = 0;
  }
  return matrix;
}

}  // namespace statboost
