#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace statboost::mixed {

// The factor L D L' of sparse positive definite matrices of one pattern, and their inverses on that
// pattern. Eigen's factor gives no such inverse, and cannot be cancelled. The last columns, which
// crossed terms fill in, are held as a dense matrix.
class SparseCholesky {
 public:
  struct Entry {
    int row, column;
  };

  // `entries` has the diagonal, and of each other pair one or both. `places` is an order of
  // elimination, which is kept if it fills in little. Refuses a factor that would take too long, or
  // too much memory.
  SparseCholesky(std::vector<int> places, const std::vector<Entry>& entries,
                 const Context& context);

  // `values` go with the entries. Returns the log determinant; NaN unless positive definite.
  double factor(Span values, const Context& context);
  // These two are of the matrix factored last.
  Numbers solve(Span right) const;
  void invert(Numbers& at_entries, const Context& context);

 private:
  struct Elimination;

  void lay_out(const Elimination& elimination);
  Index position(Index row, Index column) const;
  Eigen::Map<Matrix> tail_of(Numbers& storage) const;
  template <class Visit>
  void for_pairs(Index column, Visit visit) const;

  Index size_;
  Index sparse_ = 0;         // the number of columns before the dense ones
  std::vector<int> places_;  // of each given row, in the order of elimination
  // The sparse columns, each with its rows in order and so its diagonal first.
  std::vector<Index> starts_;
  std::vector<int> rows_;
  std::vector<Index> positions_;  // of each entry in the storage
  // The sparse columns and then the dense ones. The factor has D on its diagonal.
  Numbers factor_, inverse_;
};

}  // namespace statboost::mixed
