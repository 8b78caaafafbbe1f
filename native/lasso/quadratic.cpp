#include "lasso/quadratic.h"

#include <cmath>
#include <utility>

#include "core/kernels.h"
#include "core/memory.h"

namespace statboost::lasso {

namespace {
constexpr int kMostSweeps = 1000;
}

double violation(double coefficient, double gradient, double penalty) {
  return coefficient == 0 ? std::max(0.0, std::abs(gradient) - penalty)
                          : std::abs(gradient - std::copysign(penalty, coefficient));
}

void Quadratic::extend(Numbers products) {
  check_memory(20 * static_cast<double>(size() * size()), "The active set of the lasso");
  for (Index k = 0; k < size(); ++k) hessian_[k].push_back(products[k]);
  hessian_.push_back(std::move(products));
}

void Quadratic::shift(Index coordinate, double target, Numbers& coefficients,
                      Numbers& gradient) const {
  kernels().add_scaled(hessian_[coordinate].data(), 0, coefficients[coordinate] - target,
                       gradient.data(), size());
  coefficients[coordinate] = target;
}

void Quadratic::match_factor(Span coefficients, Span penalties) {
  std::vector<char> missing(size());
  for (Index k = 0; k < size(); ++k) missing[k] = coefficients[k] != 0 || penalties[k] == 0;
  for (Index position = std::ssize(factored_) - 1; position >= 0; --position) {
    if (std::exchange(missing[factored_[position]], false)) continue;
    factor_.remove(position);
    factored_.erase(factored_.begin() + position);
  }
  for (Index k = 0; k < size(); ++k) {
    if (!missing[k]) continue;
    Numbers products;
    for (Index other : factored_) products.push_back(hessian_[k][other]);
    if (factor_.append(std::move(products), hessian_[k][k])) factored_.push_back(k);
  }
}

// Goes towards the minimum for the present signs. Returns false if a coefficient reached 0 first.
bool Quadratic::solve_active(Numbers& coefficients, Numbers& gradient, Span penalties) {
  match_factor(coefficients, penalties);
  Numbers direction;
  for (Index k : factored_)
    direction.push_back(gradient[k] - std::copysign(penalties[k], coefficients[k]));
  factor_.solve(direction);
  double length = 1;
  Index blocking = -1;
  for (size_t position = 0; position < factored_.size(); ++position) {
    const Index k = factored_[position];
    const double root = -coefficients[k] / direction[position];
    if (penalties[k] == 0 || !(root > 0 && root < length)) continue;
    length = root;
    blocking = k;
  }
  for (size_t position = 0; position < factored_.size(); ++position) {
    const Index k = factored_[position];
    shift(k, k == blocking ? 0 : coefficients[k] + length * direction[position], coefficients,
          gradient);
  }
  return blocking < 0;
}

void Quadratic::minimise(Numbers& coefficients, Numbers& gradient, Span penalties, double tolerance,
                         const Context& context) {
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    do {
      context.check();
    } while (!solve_active(coefficients, gradient, penalties));
    bool moved = false;
    for (Index k = 0; k < size(); ++k) {
      const double curvature = hessian_[k][k];
      if (!(violation(coefficients[k], gradient[k], penalties[k]) > tolerance)) continue;
      const double free = gradient[k] + curvature * coefficients[k];
      const double shrunk = std::copysign(std::max(0.0, std::abs(free) - penalties[k]), free);
      shift(k, shrunk / curvature, coefficients, gradient);
      moved = true;
    }
    if (!moved) return;
  }
}

}  // namespace statboost::lasso
