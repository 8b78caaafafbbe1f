#include "boost/competition.h"

#include <cmath>

#include "boost/screen.h"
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
  const auto bounded = [](const auto& learner) { return learner->gains_are_bounded(); };
  if (Screen::suits(bound) && std::ranges::all_of(learners_, bounded)) {
    screen_ = std::make_unique<Screen>(bound, weights, context_);
  }
}

Competition::~Competition() = default;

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
  const bool screened = screen_ && screen_->follow(gradient, gains_, projection_);
  const std::vector<Index> chosen = screened ? contenders() : bound.every_term;
  bound.project(weighted, chosen, projection_, scratch_, context_);
  score(chosen, gradient, projection_);
  Step step = best_step(gradient, projection_, length);
  if (screen_) screen_->record(chosen, step);
  return step;
}

Step Competition::select_from_projection(Span projection, double length) {
  score(bound.every_term, {}, projection);
  return best_step({}, projection, length);
}

// The terms whose best possible gain reaches one that some term is sure to have.
std::vector<Index> Competition::contenders() {
  const Terms& terms = bound.terms;
  score(bound.every_term, {}, projection_);
  Numbers roots(terms.size());
  double sure = 0;
  for (Index term : bound.every_term) {
    const Span own = gains().subspan(terms.first_learner(term), terms[term].candidates());
    roots[term] = std::sqrt(std::max(0.0, std::ranges::max(own)));
    sure = std::max(sure, roots[term] - screen_->radius(term));
  }
  std::vector<Index> chosen;
  for (Index term : bound.every_term) {
    if (!(roots[term] + screen_->radius(term) < sure * (1 - 1e-6))) chosen.push_back(term);
  }
  return chosen;
}

Evidence Competition::evidence(Index term, Span gradient, Span projection) const {
  const Range columns = bound.columns_of_term(term);
  return {gradient, projection.subspan(columns.begin, columns.size())};
}

void Competition::score(const std::vector<Index>& chosen, Span gradient, Span projection) {
  const Terms& terms = bound.terms;
  const double share = static_cast<double>(chosen.size()) / static_cast<double>(terms.size());
  parallel_for(context_, std::ssize(chosen), share * scoring_work_, [&](Index k) {
    const Index term = chosen[k];
    naming(terms.name(term), [&] {
      learners_[term]->score(evidence(term, gradient, projection),
                             &gains_[terms.first_learner(term)], context_);
    });
  });
}

Step Competition::best_step(Span gradient, Span projection, double length) {
  Index best = 0;
  for (Index learner = 0; learner < bound.terms.learners(); ++learner) {
    if (!std::isfinite(gains_[learner])) throw Diverged{};
    if (gains_[learner] > gains_[best] + kTie * std::abs(gains_[best])) best = learner;
  }
  const auto [term, candidate] = bound.terms.place(best);
  return {best, learners_[term]->step(candidate, evidence(term, gradient, projection), length)};
}

Value Competition::describe() const {
  Value::List descriptions;
  for (const auto& learner : learners_) descriptions.push_back(learner->describe());
  return descriptions;
}

}  // namespace statboost
