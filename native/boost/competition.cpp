#include "boost/competition.h"

#include <cmath>

#include "core/parallel.h"

namespace statboost {

namespace {
// Gains closer than this differ by rounding alone, as those of a column and its mirror image do.
constexpr double kTie = 1e-11;
}  // namespace

Competition::Competition(const BoundTerms& bound, Span weights, const Context& context)
    : bound(bound),
      weights(weights),
      context_(context),
      unit_weights_(std::ranges::all_of(weights, [](double weight) { return weight == 1; })),
      learners_(bound.terms.size()),
      gains_(bound.terms.learners()) {
  const Terms& terms = bound.terms;
  for (Index term = 0; term < terms.size(); ++term) {
    const auto columns = static_cast<double>(bound.columns_of_term(term).size());
    const auto each = columns / static_cast<double>(terms[term].candidates());
    scoring_work_ += terms[term].basis() ? columns * std::min(each, 256.0) / 2
                                         : 8 * static_cast<double>(bound.rows);
  }
  parallel_for(context, terms.size(), 4 * bound.work() + 100 * scoring_work_, [&](Index term) {
    learners_[term] = naming(
        terms.name(term), [&] { return terms[term].prepare(bound.data(term), weights, context); });
  });
}

Step Competition::select(Span gradient, double length) {
  Span weighted = gradient;
  if (!unit_weights_ && bound.columns() > 0) {
    weighted_.resize(gradient.size());
    for_blocks(context_, bound.rows, 2, [&](Range rows) {
      for (Index row = rows.begin; row < rows.end; ++row)
        weighted_[row] = weights[row] * gradient[row];
    });
    weighted = weighted_;
  }
  bound.project(weighted, projection_, scratch_, context_);
  return choose(gradient, projection_, length);
}

Step Competition::select_from_projection(Span projection, double length) {
  return choose({}, projection, length);
}

Step Competition::choose(Span gradient, Span projection, double length) {
  const Terms& terms = bound.terms;
  const auto evidence = [&](Index term) {
    const Range columns = bound.columns_of_term(term);
    return Evidence{gradient, projection.subspan(columns.begin, columns.size())};
  };
  parallel_for(context_, terms.size(), scoring_work_, [&](Index term) {
    naming(terms.name(term), [&] {
      learners_[term]->score(evidence(term), &gains_[terms.first_learner(term)], context_);
    });
  });
  Index best = 0;
  for (Index learner = 0; learner < terms.learners(); ++learner) {
    if (!std::isfinite(gains_[learner])) throw Diverged{};
    if (gains_[learner] > gains_[best] + kTie * std::abs(gains_[best])) best = learner;
  }
  const auto [term, candidate] = terms.place(best);
  return {best, learners_[term]->step(candidate, evidence(term), length)};
}

Value Competition::describe() const {
  Value::List descriptions;
  for (const auto& learner : learners_) descriptions.push_back(learner->describe());
  return descriptions;
}

}  // namespace statboost
