#include "lasso/quadratic.h"

#include <cmath>
#include <utility>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/sizes.h"

namespace statboost::lasso {

namespace {
constexpr int kMostSweeps = 1000;
}

double violation(double coefficient, double gradient, double penalty) {
  return coefficient == 0 ? std::max(0.0, std::abs(gradient) - penalty)
                          : std::abs(gradient - std::copysign(penalty, coefficient));
}

void Quadratic::extend(Numbers products) {
  check_memory(20 * product_of(size(), size()), "The active set of the lasso");
  for (Index k = 0; k < size(); ++k) hessian_[k].push_back(products[k]);
  hessian_.push_back(std::move(products));
}

void Quadratic::shift(Index coordinate, double target, Numbers& coefficients,
                      Numbers& gradient) const {
  kernels().add_scaled(hessian_[coordinate].data(), 0, coefficients[coordinate] - target,
                       gradient.data(), size());
  coefficients[coordinate] = target;
}

Numbers Quadratic::products_with_factored(Index coordinate) const {
  Numbers products;
  for (Index other : factored_) products.push_back(hessian_[coordinate][other]);
  return products;
}

// Returns the active coordinates that the factor refuses, because the others span them.
std::vector<Index> Quadratic::match_factor(Span coefficients, Span penalties) {
  std::vector<char> missing(size());
  for (Index k = 0; k < size(); ++k) missing[k] = coefficients[k] != 0 || penalties[k] == 0;
  for (Index position = std::ssize(factored_) - 1; position >= 0; --position) {
    if (std::exchange(missing[factored_[position]], false)) continue;
    factor_.remove(position);
    factored_.erase(factored_.begin() + position);
  }
  std::vector<Index> dependent;
  for (Index k = 0; k < size(); ++k) {
    if (!missing[k]) continue;
    (factor_.append(products_with_factored(k), hessian_[k][k]) ? factored_ : dependent)
        .push_back(k);
  }
  return dependent;
}

// Takes the step, unless a coefficient reaches 0 on the way: then it stops there, and returns
// false.
bool Quadratic::advance(const std::vector<Index>& moving, Span direction, Numbers& coefficients,
                        Numbers& gradient, Span penalties) const {
  double length = 1;
  Index blocking = -1;
  for (size_t position = 0; position < moving.size(); ++position) {
    const Index k = moving[position];
    const double root = -coefficients[k] / direction[position];
    if (penalties[k] == 0 || !(root > 0 && root < length)) continue;
    length = root;
    blocking = k;
  }
  for (size_t position = 0; position < moving.size(); ++position) {
    const Index k = moving[position];
    shift(k, k == blocking ? 0 : coefficients[k] + length * direction[position], coefficients,
          gradient);
  }
  return blocking < 0;
}

// Goes towards the minimum for the present signs. Returns false if a coefficient reached 0 first.
bool Quadratic::solve_active(Numbers& coefficients, Numbers& gradient, Span penalties,
                             double tolerance) {
  const auto pull = [&](Index k) {
    return gradient[k] - std::copysign(penalties[k], coefficients[k]);
  };
  const std::vector<Index> dependent = match_factor(coefficients, penalties);
  Numbers direction;
  for (Index k : factored_) direction.push_back(pull(k));
  factor_.solve(direction);
  if (!advance(factored_, direction, coefficients, gradient, penalties)) return false;

  // Trading a dependent column for those that span it hardly changes the fit, so sweeps would take
  // for ever along that valley. One step goes to its end.
  for (Index k : dependent) {
    if (!(std::abs(pull(k)) > tolerance)) continue;
    const Numbers products = products_with_factored(k);
    Numbers trade = products;
    factor_.solve(trade);
    const double spanned = kernels().dot(products.data(), 0, trade.data(), std::ssize(trade));
    const double length = pull(k) / std::max(hessian_[k][k] - spanned, 1e-14 * hessian_[k][k]);
    for (double& share : trade) share *= -length;
    trade.push_back(length);
    std::vector<Index> moving = factored_;
    moving.push_back(k);
    if (!advance(moving, trade, coefficients, gradient, penalties)) return false;
  }
  return true;
}

void Quadratic::minimise(Numbers& coefficients, Numbers& gradient, Span penalties, double tolerance,
                         const Context& context) {
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    do {
      context.check();
    } while (!solve_active(coefficients, gradient, penalties, tolerance));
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
