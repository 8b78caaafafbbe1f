#include "basis/matern.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/operation.h"
#include "core/root.h"
#include "core/special.h"

namespace statboost {

Matern::Matern(double smoothness) {
  require(smoothness >= kRoughest && smoothness <= kSmoothest, "a usable smoothness");
  const double degree = smoothness - 0.5;
  if (degree == std::floor(degree)) {
    polynomial_ = {1};
    for (double k = 0; k < degree; ++k) {
      polynomial_.push_back(polynomial_.back() * 2 * (degree - k) / ((2 * degree - k) * (k + 1)));
    }
    return;
  }
  // It is the mean of exp(-r^2 / 4u) over a gamma law of shape s (DLMF 10.32.10). In log u the
  // trapezoidal rule converges geometrically, and this spacing leaves an error near 1e-14.
  const double spacing = 2 * std::numbers::pi / (24 + 1.2 * smoothness);
  const double normaliser = log_gamma(smoothness);
  double remaining = 1;
  for (double t = std::log(36 + 3 * smoothness); remaining > 1e-13 && t > -80; t -= spacing) {
    weights_.push_back(spacing * std::exp(smoothness * t - std::exp(t) - normaliser));
    rates_.push_back(std::exp(-t) / 4);
    remaining -= weights_.back();
  }
  weights_.back() += remaining;
}

double Matern::operator()(double square) const {
  if (std::isnan(square)) return square;
  double value = 0;
  if (polynomial_.empty()) {
    for (size_t j = 0; j < rates_.size() && rates_[j] * square < 40; ++j) {
      value += weights_[j] * std::exp(-rates_[j] * square);
    }
    return value;
  }
  // Further out the polynomial could overflow, and exp(-r) is 0 already.
  const double distance = std::min(std::sqrt(square), 1e3);
  for (size_t k = polynomial_.size(); k-- > 0;) value = value * distance + polynomial_[k];
  return value * std::exp(-distance);
}

double Matern::distance_at(double correlation) const {
  const auto excess = [&](double distance) { return (*this)(distance * distance) - correlation; };
  return falling_root(excess, 8, 4, 0, 1e3);
}

Value Matern::describe() const {
  if (polynomial_.empty()) return Value::record({{"weights", weights_}, {"rates", rates_}});
  return Value::record({{"polynomial", polynomial_}});
}

namespace {

Value profile(const Value& request, const Context&) {
  return Matern(request["smoothness"].number()).describe();
}

const Operation operation("basis.matern", profile);

}  // namespace

}  // namespace statboost
