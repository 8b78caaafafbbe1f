#include "loss/link.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/error.h"
#include "core/root.h"
#include "core/types.h"

namespace statboost {

namespace {

using std::numbers::pi;

Link::Value logit(double f) {
  const double small = std::exp(-std::abs(f));
  return {(f > 0 ? 1 : small) / (1 + small), small / ((1 + small) * (1 + small))};
}

Link::Value probit(double f) {
  return {std::erfc(-f / std::numbers::sqrt2) / 2, std::exp(-f * f / 2) / std::sqrt(2 * pi)};
}

Link::Value complementary_log_log(double f) {
  const double hazard = std::exp(std::min(f, 700.0));
  return {-std::expm1(-hazard), hazard * std::exp(-hazard)};
}

Link::Value cauchit(double f) { return {std::atan2(1, -f) / pi, 1 / (pi * (1 + f * f))}; }

Link::Value logarithm(double f) { return {std::exp(f), std::exp(f)}; }

}  // namespace

Link Link::named(const std::string& name) {
  if (name == "logit") return {logit};
  if (name == "probit") return {probit};
  if (name == "cloglog") return {complementary_log_log};
  if (name == "cauchit") return {cauchit};
  require(name == "log", "a known link");
  return {logarithm};
}

Link::Value Link::operator()(double f) const {
  const auto [probability, slope] = unclamped(f);
  return {std::clamp(probability, kEpsilon, 1 - kEpsilon), std::max(slope, kEpsilon)};
}

double Link::inverse(double probability) const {
  return falling_root([&](double f) { return probability - unclamped(f).probability; }, 0, 1,
                      -kInfinity, kInfinity);
}

}  // namespace statboost
