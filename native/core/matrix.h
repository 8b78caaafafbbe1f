#pragma once

#include <Eigen/Core>

#include "core/value.h"

namespace statboost {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixView = Eigen::Ref<const Matrix>;

inline Eigen::Map<const Vector> as_vector(Span values) {
  return {values.data(), std::ssize(values)};
}

inline Numbers as_numbers(const Vector& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

// A dense matrix travels as { rows, columns, values }, column after column.
Eigen::Map<const Matrix> view_matrix(const Value& value);
inline Matrix read_matrix(const Value& value) { return view_matrix(value); }
Value write_matrix(const Matrix& matrix);

// Eigen is built for the oldest processors; these two run on the kernels of this one.
// out += left * right.
void add_product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> out);
Matrix product(const MatrixView& left, const MatrixView& right);

}  // namespace statboost
