#include "learner/term.h"

namespace statboost {

Matrix Learner::inverse(Index) const {
  fail("UNSUPPORTED", "its fit is not linear in the response, so it has no hat matrix.");
}

void Term::check(Index candidate, Span parameters) const {
  require(std::ssize(parameters) == columns(candidate).size(), "a coefficient for each column");
  const auto finite = [](double value) { return std::isfinite(value); };
  require(std::ranges::all_of(parameters, finite), "finite coefficients");
}

void Term::scale(Numbers& parameters, double factor) const {
  for (double& coefficient : parameters) coefficient *= factor;
}

void Term::accumulate(const TermData& data, Index candidate, Span parameters, Range range,
                      double* f) const {
  if (candidates() == 1) return data.design.accumulate(parameters, range, f);
  Numbers coefficients(basis()->size());
  std::ranges::copy(parameters, coefficients.begin() + columns(candidate).begin);
  data.design.accumulate(coefficients, range, f);
}

TermData Term::bind(const Frame& frame, Index rows) const {
  return {&frame, rows, basis() ? basis()->bind(frame, rows) : Design()};
}

}  // namespace statboost
