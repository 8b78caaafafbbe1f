#include "tweedie/deviance.h"

#include <cmath>

#include "core/operation.h"

namespace statboost {

namespace {

// (x^exponent - 1) / exponent from log x, which is smooth through the exponent 0.
double box_cox(double logarithm, double exponent) {
  return exponent == 0 ? logarithm : std::expm1(exponent * logarithm) / exponent;
}

Value deviances(const Value& request, const Context&) {
  const Tweedie tweedie(request["power"]);
  const Span y = request["y"].numbers();
  const Span mu = request["mu"].numbers(std::ssize(y));
  const Span weights = request["weights"].numbers(std::ssize(y));
  Numbers values(y.size());
  for (size_t row = 0; row < y.size(); ++row) {
    values[row] = weights[row] * tweedie.deviance(y[row], mu[row]);
  }
  return values;
}

const Operation operation("bt.deviance", deviances);

}  // namespace

Tweedie::Tweedie(const Value& given) : power(given.number()) {
  require(power == 0 || (power >= 1 && std::isfinite(power)), "a Tweedie power");
}

double Tweedie::deviance(double y, double mu) const {
  if (power == 0) return (y - mu) * (y - mu);
  if (y == 0) return 2 * std::pow(mu, 2 - power) / (2 - power);
  return std::max(std::pow(mu, 2 - power) * fall(1, y / mu, y / mu), 0.0);
}

double Tweedie::fall(double weight, double sum, double value) const {
  const double logarithm = std::log(value);
  return 2 * (sum * box_cox(logarithm, 1 - power) - weight * box_cox(logarithm, 2 - power));
}

}  // namespace statboost
