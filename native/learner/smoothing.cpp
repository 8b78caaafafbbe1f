#include "learner/smoothing.h"

#include "core/root.h"

namespace statboost {

Value Smoothing::describe(Index columns) const {
  const Value least = std::isnan(unpenalised) ? Value() : Value(unpenalised);
  return Value::record({{"lambda", lambda},
                        {"df", df},
                        {"rank", rank},
                        {"columns", columns},
                        {"unpenalised", least}});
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
    return smoothing;
  }
  // On these scales the df are close to a straight line, so few evaluations are needed.
  const auto excess = [&](double logarithm) {
    const double reached = system.df(balance * std::exp(logarithm)) - smoothing.unpenalised;
    const double error = std::log(std::max(reached, 1e-300) / (df - smoothing.unpenalised));
    return std::abs(error) < 1e-12 ? 0 : error;
  };
  smoothing.lambda = balance * std::exp(falling_root(excess, 2, 4, -100, 100));
  return smoothing;
}

Smoothing smoothing_for_lambda(RidgeSystem& system, double lambda) {
  return {lambda, system.df(lambda), system.df(0), kMissing};
}

}  // namespace statboost
