#include "distributional/quantiles.h"

#include <cmath>

#include "core/root.h"
#include "core/special.h"
#include "core/types.h"

namespace statboost::lss {

namespace {

// Past this shape the series in core/special.h do not converge, and the cube root of a gamma
// variable is normal to seven digits (Wilson and Hilferty 1931).
constexpr double kLargeShape = 4e4;

double gamma_share(double shape, double x) {
  if (shape < kLargeShape) return gamma_cdf(shape, x);
  return normal_cdf((std::cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * std::sqrt(shape));
}

// The beta law's distribution function at x, given as the odds x / (1 - x) to keep both ends exact.
double beta_share(double a, double b, double odds) {
  if (std::min(a, b) >= kLargeShape) {
    const double root = std::cbrt(odds * b / a);
    return normal_cdf(3 * (root * (1 - 1 / (9 * b)) - 1 + 1 / (9 * a)) /
                      std::sqrt(root * root / b + 1 / a));
  }
  // With one shape far the larger, -log x or -log(1 - x) follows a gamma law.
  if (a > 1e8) return 1 - gamma_share(b, (a + (b - 1) / 2) * std::log1p(1 / odds));
  if (b > 1e8) return gamma_share(a, (b + (a - 1) / 2) * std::log1p(odds));
  return odds < 1e3 ? beta_cdf(a, b, odds / (1 + odds)) : 1 - beta_cdf(b, a, 1 / (1 + odds));
}

double beta_odds_quantile(double a, double b, double probability) {
  const auto shortfall = [&](double logit) {
    return probability - beta_share(a, b, std::exp(logit));
  };
  const double spread = std::min(10.0, std::sqrt(1 / a + 1 / b));
  const double guess = std::log(a / b) + spread * normal_quantile(probability);
  return std::exp(falling_root(shortfall, guess, spread / 4, -700, 700));
}

template <class Cdf>
double least_count(const Cdf& cdf, double mean, double variance, double probability) {
  if (!(mean > 0)) return 0;
  const auto reaches = [&](double count) {
    return count >= 0 && !(cdf(count) < probability * (1 - 64 * kEpsilon));
  };
  const double guess = mean + std::sqrt(variance) * normal_quantile(probability);
  double high = std::floor(std::max(0.0, std::min(guess, 1e300))), low = high - 1;
  for (double step = 1; std::isfinite(high) && !reaches(high); step *= 2) {
    low = high;
    high += step;
  }
  for (double step = 1; std::isfinite(low) && reaches(low); step *= 2) {
    high = low;
    low -= step;
  }
  for (;;) {
    const double middle = std::floor(low + (high - low) / 2);
    if (!(middle > low && middle < high)) return high;
    (reaches(middle) ? high : low) = middle;
  }
}

}  // namespace

// df / t^2 is the odds of a beta variable.
double student_quantile(double df, double probability) {
  if (probability == 0.5) return 0;
  const double tail = std::min(probability, 1 - probability);
  if (df > 1e6) {
    const double z = normal_quantile(probability), s = z * z;
    return z * (1 + (s + 1) / (4 * df) + ((5 * s + 16) * s + 3) / (96 * df * df));
  }
  return std::copysign(std::sqrt(df / beta_odds_quantile(df / 2, 0.5, 2 * tail)),
                       probability - 0.5);
}

double beta_quantile(double a, double b, double probability) {
  if (!(a > 0 && b > 0)) return a > 0 ? 1 : 0;
  const double odds = beta_odds_quantile(a, b, probability);
  return odds / (1 + odds);
}

double unit_gamma_quantile(double shape, double probability) {
  if (!(shape > 0)) return 0;
  if (shape < kLargeShape) return gamma_quantile(shape, probability) / shape;
  return std::pow(1 - 1 / (9 * shape) + normal_quantile(probability) / (3 * std::sqrt(shape)), 3);
}

double poisson_quantile(double mean, double probability) {
  return least_count([&](double count) { return 1 - gamma_share(count + 1, mean); }, mean, mean,
                     probability);
}

double negative_binomial_quantile(double mean, double size, double probability) {
  if (!(size > 0)) return 0;
  return least_count([&](double count) { return beta_share(size, count + 1, size / mean); }, mean,
                     mean + mean * mean / size, probability);
}

}  // namespace statboost::lss
