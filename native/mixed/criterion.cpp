#include "mixed/criterion.h"

#include <cmath>

#include "mixed/block.h"

namespace statboost::mixed {

namespace {

constexpr const char* kFailure =
    "The mixed model did not converge. Use a smaller step length (nu), or fewer random slopes.";

// The parameters of each term whose covariance matrix is singular.
std::vector<Range> singular_terms(Span parameters, const std::vector<Clusters>& terms) {
  std::vector<Range> found;
  Index first = 0;
  for (const Clusters& term : terms) {
    bool singular = false;
    for (Index j = 1; j <= term.effects; ++j)
      singular |= parameters[first + triangle_size(j) - 1] == 0;
    if (singular) found.push_back({first, first + triangle_size(term.effects)});
    first += triangle_size(term.effects);
  }
  return found;
}

// A fresh start for the singular terms. The others stay where they are, if there are any.
Numbers off_the_boundary(const Criterion& criterion, const std::vector<Clusters>& terms,
                         Span parameters) {
  const Numbers fresh = criterion.start();
  const std::vector<Range> singular = singular_terms(parameters, terms);
  if (singular.size() == terms.size()) return fresh;
  Numbers start(parameters.begin(), parameters.end());
  for (Range own : singular) std::copy_n(&fresh[own.begin], own.size(), &start[own.begin]);
  return start;
}

}  // namespace

std::unique_ptr<Criterion> make_criterion(const std::vector<Clusters>& terms, bool intercept,
                                          const Distribution& distribution,
                                          const Context& context) {
  if (distribution.kind == Distribution::Kind::gaussian) {
    return terms.size() == 1 ? make_gaussian_criterion(terms[0], intercept)
                             : make_joint_gaussian_criterion(terms, intercept, context);
  }
  return terms.size() == 1 ? make_laplace_criterion(terms[0], intercept, distribution)
                           : make_joint_laplace_criterion(terms, intercept, distribution, context);
}

Minimum minimise(Criterion& criterion, const std::vector<Clusters>& terms, Span guess,
                 const Context& context) {
  Index triangles = 0;
  for (const Clusters& term : terms) triangles += triangle_size(term.effects);
  const auto singular = [&](Span parameters) { return !singular_terms(parameters, terms).empty(); };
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
    for (Index k = 0; k < triangles; ++k) {
      if (std::abs(rounded[k]) < 1e-5) rounded[k] = 0;
    }
    if (!singular(rounded)) return found;
    const double value = value_at(rounded);
    return value <= found.value + 10 * rounding_of_deviance(found.value) ? Minimum{rounded, value}
                                                                         : found;
  };
  Minimum best;
  // The boundary is stationary, so it is no start, and no end unless a fresh search agrees.
  const auto try_from = [&](Span start) {
    const Minimum found = settle(start);
    if (found.value < best.value - 1e-8) best = found;
  };
  if (!guess.empty() && !singular(guess)) {
    try_from(guess);
    if (std::isfinite(best.value) && singular(best.parameters))
      try_from(off_the_boundary(criterion, terms, best.parameters));
  } else if (!guess.empty()) {
    try_from(off_the_boundary(criterion, terms, guess));
  }
  if (!std::isfinite(best.value)) try_from(criterion.start());
  if (std::isfinite(best.value)) best.value = value_at(best.parameters);
  return best;
}

}  // namespace statboost::mixed
