#include "core/sparse.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/sizes.h"

namespace statboost {

namespace {

void check_entries(double count) {
  if (count > kLargestIndex) fail("TOO_LARGE", "a matrix would have over two billion entries.");
  check_memory(40 * count, "a matrix");
}

bool mostly_filled(const Sparse& matrix) {
  return matrix.nonZeros() > product_of(matrix.rows(), matrix.cols()) / 4;
}

}  // namespace

Sparse sparse_from(Index rows, Index columns, const Entries& entries) {
  check_entries(static_cast<double>(std::max(rows, columns)));
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse sparse_from(const Matrix& dense) { return dense.sparseView(); }

Sparse read_sparse(const Value& value) {
  if (!value["rowIndex"].present()) return sparse_from(read_matrix(value));
  const Index rows = value["rows"].integer();
  const Index columns = value["columns"].integer();
  const auto row = value["rowIndex"].integers(0, rows - 1);
  const auto column = value["columnIndex"].integers(0, columns - 1);
  const Span values = value["values"].numbers(std::ssize(row));
  require(row.size() == column.size(), "a column for each entry of a matrix");
  Entries entries;
  for (size_t k = 0; k < row.size(); ++k) entries.emplace_back(row[k], column[k], values[k]);
  return sparse_from(rows, columns, entries);
}

Value write_sparse(const Sparse& matrix) {
  if (mostly_filled(matrix)) return write_matrix(Matrix(matrix));
  Numbers rows, columns, values;
  for_entries(matrix, [&](Index row, Index column, double value) {
    rows.push_back(static_cast<double>(row));
    columns.push_back(static_cast<double>(column));
    values.push_back(value);
  });
  return Value::record({{"rows", matrix.rows()},
                        {"columns", matrix.cols()},
                        {"values", std::move(values)},
                        {"rowIndex", std::move(rows)},
                        {"columnIndex", std::move(columns)}});
}

Sparse sparse_identity(Index size) {
  check_entries(static_cast<double>(size));
  Sparse matrix(size, size);
  matrix.setIdentity();
  return matrix;
}

Sparse selection(Index size, const std::vector<Index>& chosen) {
  Entries entries;
  for (size_t k = 0; k < chosen.size(); ++k) entries.emplace_back(chosen[k], k, 1.0);
  return sparse_from(size, std::ssize(chosen), entries);
}

Sparse block_diagonal(const std::vector<Sparse>& blocks) {
  Entries entries;
  Index rows = 0, columns = 0;
  for (const Sparse& block : blocks) {
    for_entries(block, [&](Index row, Index column, double value) {
      entries.emplace_back(rows + row, columns + column, value);
    });
    rows += block.rows();
    columns += block.cols();
  }
  return sparse_from(rows, columns, entries);
}

Sparse kronecker(const Sparse& left, const Sparse& right) {
  check_entries(product_of(left.nonZeros(), right.nonZeros()));
  const Index rows = checked_product(left.rows(), right.rows());
  const Index columns = checked_product(left.cols(), right.cols());
  Entries entries;
  for_entries(left, [&](Index i, Index j, double factor) {
    for_entries(right, [&](Index k, Index l, double value) {
      entries.emplace_back(i * right.rows() + k, j * right.cols() + l, factor * value);
    });
  });
  return sparse_from(rows, columns, entries);
}

Sparse sparse_product(const Sparse& left, const Sparse& right) {
  require(left.cols() == right.rows(), "matrices of matching sizes");
  if (mostly_filled(left) && mostly_filled(right)) {
    return sparse_from(product(Matrix(left), Matrix(right)));
  }
  return left * right;
}

Sparse congruence(const Sparse& matrix, const Sparse& transform) {
  return sparse_product(transform.transpose(), sparse_product(matrix, transform));
}

}  // namespace statboost
