#include "learner/smoothing.h"

#include "core/root.h"

namespace statboost {

Value Smoothing::describe(Index columns) const {
  const Value least = std::isnan(unpenalised) ? Value() : Value(unpenalised);
  const Value described = Value::record({{"lambda", lambda},
                                         {"df", df},
                                         {"rank", rank},
                                         {"columns", columns},
                                         {"unpenalised", least}});
  return collinear ? described.with("collinear", true) : described;
}

Smoothing smoothing_for_df(RidgeSystem& system, double df) {
  Smoothing smoothing{0, df, system.df(0), system.df(kInfinity)};
  if (df >= smoothing.rank) return smoothing;
  if (df < smoothing.unpenalised) {
    fail(
        "BAD_OPTION", "df = ", df, " is less than its ", smoothing.unpenalised,
        " unpenalised dimensions. Ask for more df, or remove those dimensions with center = TRUE.");
  }
  const double balance = system.balance();
  if (df == smoothing.unpenalised) {
    smoothing.lambda = 1e15 * std::max(1.0, balance);
    // A column of large units needs more.
    const double least = system.df(1e100 * smoothing.lambda);
    while (system.df(smoothing.lambda) > least + 1e-6) smoothing.lambda *= 1e3;
    return smoothing;
  }
  // On these scales the df are close to a straight line, so few evaluations are needed.
  const auto excess = [&](double logarithm) {
    const double reached = system.df(balance * std::exp(logarithm)) - smoothing.unpenalised;
    const double error = std::log(std::max(reached, 1e-300) / (df - smoothing.unpenalised));
    return std::abs(error) < 1e-12 ? 0 : error;
  };
  smoothing.lambda = balance * std::exp(falling_root(excess, 2, 4, -400, 400));
  return smoothing;
}

Smoothing smoothing_for_lambda(RidgeSystem& system, double lambda) {
  return {lambda, system.df(lambda), system.df(0), kMissing};
}

bool is_collinear(RidgeSystem& system, const Sparse& gram, const Sparse& penalty,
                  const Smoothing& smoothing) {
  constexpr Index kMostTried = 200;
  constexpr double kLeastUnexplained = 1e-5;
  const Index size = gram.cols();
  const Vector roughness = smoothing.lambda * penalty.diagonal();
  // Terms fitted as one repeat their intercept. Any other exact dependence is another matter.
  const bool joined = smoothing.lambda > 0 && roughness.isZero(0) && size <= kMostTried;
  if (smoothing.rank < static_cast<double>(size) && !joined) return false;
  Numbers unit(size);
  for (Index j = 0, tried = 0; j < size && tried < kMostTried; ++j) {
    // Each trial is a solve, so a wide term's dummies, which overlap little, are passed over.
    if (roughness[j] > 0 || (size > kMostTried && 2 * gram.col(j).nonZeros() < size)) continue;
    ++tried;
    unit[j] = 1;
    const double inflation = gram.coeff(j, j) * system.solve(unit)[j];  // 1 / (1 - R^2)
    unit[j] = 0;
    if (inflation * kLeastUnexplained > 1) return true;
  }
  return false;
}

}  // namespace statboost
