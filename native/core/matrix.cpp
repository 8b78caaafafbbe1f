#include "core/matrix.h"

#include <array>

#include "core/context.h"
#include "core/kernels.h"
#include "core/sizes.h"

namespace statboost {

Eigen::Map<const Matrix> view_matrix(const Value& value) {
  const Index rows = value["rows"].integer();
  const Index columns = value["columns"].integer();
  return {value["values"].numbers(checked_product(rows, columns)).data(), rows, columns};
}

Value write_matrix(const Matrix& matrix) {
  return Value::record({{"rows", matrix.rows()},
                        {"columns", matrix.cols()},
                        {"values", Numbers(matrix.data(), matrix.data() + matrix.size())}});
}

void add_product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> out) {
  // Panels small enough that the left factor is reused from cache.
  constexpr Index kColumns = 64;
  constexpr Index kDepth = 256;
  constexpr Index kRows = 4096;
  const bool long_running = product_of(left.size(), right.cols()) > 1'000'000;
  static constexpr std::array<double, kColumns> kNoCentres{};
  std::array<const double*, kColumns> columns;
  for (Index k = 0; k < left.cols(); k += kDepth) {
    for (Index first = 0; first < right.cols(); first += kColumns) {
      const Index count = std::min(kColumns, right.cols() - first);
      for (Index j = 0; j < count; ++j) columns[j] = right.col(first + j).data() + k;
      for (Index row = 0; row < left.rows(); row += kRows) {
        if (long_running) check_current();
        kernels().multiply(left.col(k).data() + row, left.outerStride(), columns.data(),
                           kNoCentres.data(), out.col(first).data() + row, out.outerStride(),
                           std::min(kRows, left.rows() - row), std::min(kDepth, left.cols() - k),
                           count);
      }
    }
  }
}

Matrix product(const MatrixView& left, const MatrixView& right) {
  Matrix result = Matrix::Zero(left.rows(), right.cols());
  add_product(left, right, result);
  return result;
}

}  // namespace statboost
