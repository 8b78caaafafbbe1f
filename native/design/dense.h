#pragma once

#include "design/rows.h"

namespace statboost {

// Columns of numbers read where they lie, each less its centre.
class DenseRows final : public Rows {
 public:
  DenseRows(Index rows, std::vector<const double*> data, Numbers centres)
      : Rows(rows, std::ssize(data), std::ssize(data)),
        data(std::move(data)),
        centres(std::move(centres)) {}

  void read(Range range, int* columns, double* values) const override;
  void project(const double* v, Range range, double* out) const override;
  void accumulate(const double* coefficients, Range range, double* f) const override;
  double row_work() const override { return static_cast<double>(width()) / 2; }

  const std::vector<const double*> data;
  const Numbers centres;
};

}  // namespace statboost
