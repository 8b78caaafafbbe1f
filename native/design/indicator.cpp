#include <cmath>

#include "design/basis.h"

namespace statboost {
namespace {

// A column for each level from `first` on. The others, and unseen levels, have a row of zeros.
class IndicatorRows final : public Rows {
 public:
  IndicatorRows(Span codes, Index levels, Index first)
      : Rows(std::ssize(codes), levels - first, 1), columns_(codes.size()) {
    for (size_t row = 0; row < codes.size(); ++row) {
      const double code = codes[row];
      require(!(code >= static_cast<double>(levels)), "a level that exists");
      columns_[row] = code >= static_cast<double>(first)
                          ? static_cast<int>(code) - static_cast<int>(first)
                      : std::isnan(code) ? kGap
                                         : kZero;
    }
  }

  void read(Range range, int* columns, double* values) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      *columns++ = std::max(0, columns_[row]);
      *values++ = columns_[row] >= 0 ? 1 : without_column(row);
    }
  }

  void project(const double* v, Range range, double* out) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      if (columns_[row] >= 0) out[columns_[row]] += v[row];
    }
  }

  void accumulate(const double* coefficients, Range range, double* f) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      f[row] += columns_[row] >= 0 ? coefficients[columns_[row]] : without_column(row);
    }
  }

  double row_work() const override { return 3; }

 private:
  static constexpr int kZero = -1;
  static constexpr int kGap = -2;
  double without_column(Index row) const { return columns_[row] == kGap ? kMissing : 0; }

  std::vector<int> columns_;
};

class IndicatorBasis final : public Basis {
 public:
  IndicatorBasis(Index column, Index levels, Index first)
      : Basis(levels - first), column_(column), first_(first) {}

  Design bind(const Frame& frame, Index rows) const override {
    return {std::make_shared<IndicatorRows>(frame.column(column_, rows), size() + first_, first_),
            nullptr};
  }
  Index rows_in(const Frame& frame) const override { return std::ssize(frame.column(column_)); }

 private:
  Index column_;
  Index first_;
};

SharedBasis read_indicator(const Value& description) {
  return std::make_shared<IndicatorBasis>(description["column"].integer(),
                                          description["levels"].integer(),
                                          description["first"].integer(0, 1));
}

const BasisKind kind("indicator", read_indicator);

}  // namespace
}  // namespace statboost
