#include <cmath>

#include "core/root.h"
#include "data/weights.h"
#include "loss/loss.h"

namespace statboost {

Numbers Loss::start_scaled(Span given, Span weights, const Context& context) {
  const double guess = offset(weights, context) - weighted_mean(given, weights);
  return {best_constant(given, weights, guess, !state().empty(), context)};
}

double Loss::best_constant(Span given, Span weights, double guess, bool profiled,
                           const Context& context) {
  Numbers f(given.size()), gradient(given.size());
  double size = 0;  // of the last gradient
  const auto pull = [&](double constant) {
    context.check();
    for (size_t row = 0; row < f.size(); ++row) f[row] = given[row] + constant;
    // Twice, since Huber's gradient goes by the threshold before the last.
    for (int round = 0; profiled && round < 2; ++round) update(f, weights, context);
    evaluate(f, {weights, {}}, gradient.data(), context);
    double sum = size = 0;
    for (size_t row = 0; row < f.size(); ++row) {
      if (weights[row] == 0) continue;
      sum += weights[row] * gradient[row];
      size += weights[row] * std::abs(gradient[row]);
    }
    // An overflow means that the search has gone far past the root.
    if (!std::isfinite(size)) return constant > guess ? -1.0 : 1.0;
    return std::abs(sum) > 1e-11 * size ? sum / size : 0;
  };
  if (pull(guess) == 0) return guess;
  const double first_size = size;
  const double step = std::isnormal(size) ? std::min(0.25, size / total(weights)) : 0.25;
  const double root = falling_root(pull, guess, step, -kInfinity, kInfinity);
  pull(root);
  // Where the risk falls for ever, as for rows of one class, the gradient only fades away.
  if (std::isfinite(size) && size > 1e-14 * first_size) return root;
  pull(guess);
  return guess;
}

}  // namespace statboost
