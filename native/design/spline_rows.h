#pragma once

#include "basis/spline.h"
#include "core/kernels.h"
#include "core/matrix.h"
#include "design/rows.h"

namespace statboost {

// A spline design in ten bytes a row: the polynomial piece and the place in it. Products are summed
// as moments of the place, piece by piece, and turned into B-splines afterwards.
class SplineRows final : public Rows {
 public:
  SplineRows(std::shared_ptr<const Spline> spline, Span x);

  void read(Range range, int* columns, double* values) const override;
  void project(const double* v, Range range, double* out) const override;
  void accumulate(const double* coefficients, Range range, double* f) const override;

  // Whether cross() applies: both at most cubic, with few enough pairs of pieces.
  bool crosses_by_moments(const SplineRows& other) const;
  // out += X' diag(weights) X_other on `range`.
  void cross(const SplineRows& other, const double* weights, Range range, Matrix& out) const;

 private:
  bool cubic() const { return spline_->order() == 4; }

  std::shared_ptr<const Spline> spline_;
  std::vector<Kernels::Piece> pieces_;
  Numbers places_;
};

}  // namespace statboost
