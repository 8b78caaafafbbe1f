#pragma once

#include <Eigen/Core>

namespace statboost {

// A function of t as its Taylor series to second order: value + slope t + bend t^2. Arithmetic on
// jets carries exact derivatives through any algorithm.
struct Jet {
  Jet(double value = 0, double slope = 0, double bend = 0)
      : value(value), slope(slope), bend(bend) {}
  double value, slope, bend;

  Jet& operator+=(const Jet& x) {
    return *this = {value + x.value, slope + x.slope, bend + x.bend};
  }
  Jet& operator-=(const Jet& x) {
    return *this = {value - x.value, slope - x.slope, bend - x.bend};
  }
  friend Jet operator+(Jet x, const Jet& y) { return x += y; }
  friend Jet operator*(const Jet& x, const Jet& y) {
    return {x.value * y.value, x.value * y.slope + x.slope * y.value,
            x.value * y.bend + x.slope * y.slope + x.bend * y.value};
  }
  friend Jet operator/(const Jet& x, const Jet& y) {
    const double value = x.value / y.value;
    const double slope = (x.slope - value * y.slope) / y.value;
    return {value, slope, (x.bend - value * y.bend - slope * y.slope) / y.value};
  }
  friend Jet sqrt(const Jet& x) {
    const double value = std::sqrt(x.value);
    const double slope = x.slope / (2 * value);
    return {value, slope, (x.bend - slope * slope) / (2 * value)};
  }
  friend bool operator==(const Jet& x, const Jet& y) { return x.value == y.value; }
  friend bool operator<=(const Jet& x, const Jet& y) { return x.value <= y.value; }
};

}  // namespace statboost

template <>
struct Eigen::NumTraits<statboost::Jet> : Eigen::NumTraits<double> {
  using Real = statboost::Jet;
  using NonInteger = statboost::Jet;
  using Nested = statboost::Jet;
  using Literal = statboost::Jet;
  enum { RequireInitialization = 1 };
};
