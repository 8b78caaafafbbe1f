#pragma once

#include <optional>

#include "design/design.h"

namespace statboost {

// The design of a grid: row i + n1 * j is slow[j] (x) fast[i], so the fast margin's index runs
// fastest in rows and columns alike. It is never formed; products go through the margins.
class GridRows final : public Rows {
 public:
  GridRows(Design fast, Design slow);
  // With a fast margin of its own in each slice: `slices` has one for each row of `slow`.
  GridRows(std::vector<SharedRows> slices, SharedRows slow);

  bool same_in_all_slices() const { return slices_.empty(); }
  const Rows& fast_in(Index slice) const { return slices_.empty() ? *fast : *slices_[slice]; }

  void read(Range range, int* columns, double* values) const override;
  void project(const double* v, Range range, double* out) const override;
  void accumulate(const double* coefficients, Range range, double* f) const override;
  double row_work() const override { return fast->row_work(); }

  const SharedRows fast;
  const SharedRows slow;
  // The margins with their transforms, and the one transform that those make together.
  const Design fast_margin;
  const Design slow_margin;
  const SharedSparse transform;

 private:
  // Calls visit(the slice, its rows of the fast margin, the slow row's columns,
  // values) for each slice of `range` in which the slow margin stays the same.
  template <class Visit>
  void for_slices(Range range, Visit visit) const;

  std::vector<SharedRows> slices_;
};

// The grid that `design` is, if it is the product of two margins and nothing more; otherwise null.
const GridRows* as_grid(const Design& design);

// A grid's weights as the product of one for each row of either margin.
struct MarginWeights {
  Numbers fast;
  Numbers slow;
};
std::optional<MarginWeights> separate_weights(Span weights, Index fast_rows);

}  // namespace statboost
