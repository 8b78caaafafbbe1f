#pragma once

#include <Eigen/SparseCore>

#include "core/matrix.h"

namespace statboost {

using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double>>;

// Repeated positions are summed.
Sparse sparse_from(Index rows, Index columns, const Entries& entries);
Sparse sparse_from(const Matrix& dense);
// Reads { rows, columns, values }: dense, or with `rowIndex` and `columnIndex` beside the values.
Sparse read_sparse(const Value& value);
Value write_sparse(const Sparse& matrix);

Sparse sparse_identity(Index size);
// The columns `chosen` of the identity.
Sparse selection(Index size, const std::vector<Index>& chosen);
Sparse block_diagonal(const std::vector<Sparse>& blocks);
Sparse kronecker(const Sparse& left, const Sparse& right);
Sparse sparse_product(const Sparse& left, const Sparse& right);
// transform' * matrix * transform.
Sparse congruence(const Sparse& matrix, const Sparse& transform);

template <class Visit>
void for_entries(const Sparse& matrix, Visit visit) {
  for (Index column = 0; column < matrix.outerSize(); ++column) {
    for (Sparse::InnerIterator entry(matrix, column); entry; ++entry) {
      visit(entry.row(), column, entry.value());
    }
  }
}

}  // namespace statboost
