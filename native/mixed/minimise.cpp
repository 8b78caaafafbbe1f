#include <cmath>

#include "mixed/block.h"
#include "mixed/criterion.h"

namespace statboost::mixed {

namespace {

constexpr const char* kFailure =
    "The mixed model did not converge. Use a smaller step length (nu), or fewer random slopes.";

bool singular(Span parameters, Index effects) {
  for (Index j = 1; j <= effects; ++j) {
    if (parameters[triangle_size(j) - 1] == 0) return true;
  }
  return false;
}

}  // namespace

Minimum minimise(Criterion& criterion, Index effects, Span guess, const Context& context) {
  const Deviance deviance = [&](Span parameters, Numbers& gradient) {
    return criterion.evaluate(parameters, gradient, context);
  };
  const auto value_at = [&](Span parameters) {
    Numbers gradient(parameters.size());
    return deviance(parameters, gradient);
  };
  // A search only ever nears the boundary, so what is left of L there is rounded to 0.
  const auto settle = [&](Span start) {
    const Minimum found = minimise_deviance(deviance, start, kFailure, context);
    if (!std::isfinite(found.value)) return found;
    Numbers rounded = found.parameters;
    for (Index k = 0; k < triangle_size(effects); ++k) {
      if (std::abs(rounded[k]) < 1e-5) rounded[k] = 0;
    }
    if (!singular(rounded, effects)) return found;
    const double value = value_at(rounded);
    return value <= found.value + 10 * rounding_of_deviance(found.value) ? Minimum{rounded, value}
                                                                         : found;
  };
  Minimum best;
  // The boundary is stationary, so it is no start, and no end unless a fresh search agrees.
  if (!guess.empty() && !singular(guess, effects)) best = settle(guess);
  if (!std::isfinite(best.value) || singular(best.parameters, effects)) {
    const Minimum fresh = settle(criterion.start());
    if (fresh.value < best.value - 1e-8) best = fresh;
  }
  if (std::isfinite(best.value)) best.value = value_at(best.parameters);
  return best;
}

}  // namespace statboost::mixed
