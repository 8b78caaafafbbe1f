#include "design/dense.h"

#include "core/kernels.h"
#include "design/basis.h"

namespace statboost {

void DenseRows::read(Range range, int* columns, double* values) const {
  for (Index row = range.begin; row < range.end; ++row) {
    for (Index j = 0; j < width(); ++j) {
      *columns++ = static_cast<int>(j);
      *values++ = data[j][row] - centres[j];
    }
  }
}

void DenseRows::project(const double* v, Range range, double* out) const {
  const auto dot = kernels().dot;
  for (Index j = 0; j < width(); ++j) {
    out[j] += dot(data[j] + range.begin, centres[j], v + range.begin, range.size());
  }
}

void DenseRows::accumulate(const double* coefficients, Range range, double* f) const {
  for (Index j = 0; j < width(); ++j) {
    // Most columns of a linear model are never selected. A lone one must still pass on its gaps.
    if (coefficients[j] == 0 && width() > 1) continue;
    kernels().add_scaled(data[j] + range.begin, centres[j], coefficients[j], f + range.begin,
                         range.size());
  }
}

namespace {

class LinearBasis final : public Basis {
 public:
  LinearBasis(std::vector<Index> columns, Numbers centres)
      : Basis(std::ssize(columns)), columns_(std::move(columns)), centres_(std::move(centres)) {}

  Design bind(const Frame& frame, Index rows) const override {
    std::vector<const double*> data;
    for (Index column : columns_) data.push_back(frame.column(column, rows).data());
    return {std::make_shared<DenseRows>(rows, std::move(data), centres_), nullptr};
  }

  Index rows_in(const Frame& frame) const override { return std::ssize(frame.column(columns_[0])); }

  SharedBasis select(const std::vector<Index>& chosen) const override {
    std::vector<Index> columns;
    Numbers centres;
    for (Index j : chosen) {
      columns.push_back(columns_[j]);
      centres.push_back(centres_[j]);
    }
    return std::make_shared<LinearBasis>(std::move(columns), std::move(centres));
  }

 private:
  std::vector<Index> columns_;
  Numbers centres_;
};

SharedBasis read_linear(const Value& description) {
  auto columns = description["columns"].integers(0, kLargestIndex);
  Numbers centres(columns.size());
  if (description["centres"].present()) {
    std::ranges::copy(description["centres"].numbers(std::ssize(columns)), centres.begin());
  }
  return std::make_shared<LinearBasis>(std::move(columns), std::move(centres));
}

const BasisKind kind("linear", read_linear);

}  // namespace

}  // namespace statboost
