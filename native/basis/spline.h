#pragma once

#include "core/types.h"

namespace statboost {

// B-splines as a table of polynomial pieces: in each interval between knots, every spline that is
// not 0 is a polynomial in the place t, from 0 to 1, within that interval.
class Spline {
 public:
  enum class Outside { linear, clamp };
  struct Location {
    Index piece;
    double place;
  };
  static constexpr Index kHighestDegree = 10;
  static constexpr Index kMostKnots = 20000;

  // `knots` is the whole sequence, the `degree` knots beyond each boundary included. It may repeat.
  Spline(Span knots, Index degree, Outside outside);

  Index size() const { return intervals_ + degree_; }
  Index degree() const { return degree_; }
  // The intervals, then the straight continuations below and above them.
  Index pieces() const { return intervals_ + 2; }
  // Coefficients in a polynomial. At least 4, so that lower degrees can use the cubic kernels.
  Index order() const { return order_; }

  // A missing x has a missing place.
  Location locate(double x) const;
  // The first of the degree + 1 splines that are not 0 on a piece.
  Index first(Index piece) const {
    return piece < intervals_ ? piece : piece == intervals_ ? 0 : intervals_ - 1;
  }
  // Entry order * j + k is the coefficient of t^k in spline first(piece) + j.
  const double* polynomials(Index piece) const { return &table_[piece * order_ * order_]; }
  // Writes those degree + 1 splines' values.
  void evaluate(Location location, double* values) const;
  // All size() splines, or their `derivative`-th derivatives, at x.
  Numbers row(double x, Index derivative = 0) const;

 private:
  void tabulate_interval(Span knots, Index interval);
  void tabulate_continuations();
  double width(Index interval) const { return breaks_[interval + 1] - breaks_[interval]; }

  Index degree_;
  Index order_;
  Index intervals_;
  Outside outside_;
  Numbers breaks_;
  double intervals_per_unit_;
  Numbers table_;
};

}  // namespace statboost
