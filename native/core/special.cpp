#include "core/special.h"

#include <cmath>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

#include "core/root.h"

namespace statboost {

double log_gamma(double x) { return Eigen::numext::lgamma(x); }

double digamma(double x) { return Eigen::numext::digamma(x); }

double normal_cdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

double normal_quantile(double probability) { return Eigen::numext::ndtri(probability); }

double log_normal_tail(double x) {
  if (x < 0) return std::log1p(-normal_cdf(x));
  if (x < 30) return std::log(normal_cdf(-x));
  // Laplace's continued fraction for the ratio of the density to the tail.
  double ratio = x;
  for (int k = 12; k >= 1; --k) ratio = x + k / ratio;
  return -x * x / 2 - std::log(ratio * std::sqrt(2 * std::numbers::pi));
}

double gamma_cdf(double shape, double x) { return Eigen::numext::igamma(shape, x); }

double gamma_tail(double shape, double x) { return Eigen::numext::igammac(shape, x); }

double beta_cdf(double a, double b, double x) { return Eigen::numext::betainc(a, b, x); }

double gamma_quantile(double shape, double probability) {
  if (probability <= 0) return 0;
  if (probability >= 1) return HUGE_VAL;
  const auto shortfall = [&](double logarithm) {
    return probability - gamma_cdf(shape, std::exp(logarithm));
  };
  return std::exp(falling_root(shortfall, std::log(shape), 1 / std::sqrt(1 + shape), -745, 709));
}

}  // namespace statboost
