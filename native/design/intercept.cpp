#include <numeric>

#include "design/basis.h"

namespace statboost {
namespace {

class Ones final : public Rows {
 public:
  explicit Ones(Index rows) : Rows(rows, 1, 1) {}

  void read(Range range, int* columns, double* values) const override {
    std::fill_n(columns, range.size(), 0);
    std::fill_n(values, range.size(), 1.0);
  }
  void project(const double* v, Range range, double* out) const override {
    *out += std::accumulate(v + range.begin, v + range.end, 0.0);
  }
  void accumulate(const double* coefficients, Range range, double* f) const override {
    for (Index row = range.begin; row < range.end; ++row) f[row] += *coefficients;
  }
};

class InterceptBasis final : public Basis {
 public:
  InterceptBasis() : Basis(1) {}
  Design bind(const Frame&, Index rows) const override {
    return {std::make_shared<Ones>(rows), nullptr};
  }
  Index rows_in(const Frame&) const override { return kAnyRows; }
};

SharedBasis read_intercept(const Value&) { return std::make_shared<InterceptBasis>(); }

const BasisKind kind("intercept", read_intercept);

}  // namespace
}  // namespace statboost
