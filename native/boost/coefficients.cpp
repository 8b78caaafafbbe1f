#include <map>

#include "boost/path.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"

namespace statboost {
namespace {

// Writes a column for each iteration: one base-learner's coefficients, or their change.
void trace(const History& history, Index learner, bool cumulative, Eigen::Ref<Matrix> path) {
  const auto add = [&](const Step& step, Numbers& values) {
    if (step.learner != learner) return;
    for (size_t j = 0; j < values.size(); ++j) values[j] += step.parameters[j];
  };
  Numbers f(path.rows()), h(path.rows());
  for (Index m = 0; m < history.iterations(); ++m) {
    if (cumulative) {
      history.replay(m, f, h, add);
      path.col(m) = as_vector(f);
    } else {
      path.col(m) = as_vector(history.replay_change(m, f, h, add));
    }
  }
}

// For each base-learner asked for, its coefficients in the user's coordinates: their total, or
// iteration after iteration each step ("none") or the running sum ("cumsum").
Value coefficients(const Value& request, const Context&) {
  const Terms terms(request["terms"]);
  const History history = History::read(request, terms);
  const std::string& aggregate = request["aggregate"].text();
  const bool summed = aggregate == "sum", cumulative = aggregate == "cumsum";
  const Index slots = summed ? 1 : history.iterations();
  std::map<Index, std::vector<Numbers>> summands_of;
  if (summed) {
    for (Step& step : history.summands())
      summands_of[step.learner].push_back(std::move(step.parameters));
  }

  Value::List result;
  double numbers = 0;
  for (Index learner : request["learners"].integers(0, terms.learners() - 1)) {
    const auto [term, candidate] = terms.place(learner);
    const Basis* basis = terms[term].basis();
    if (!basis) fail("UNSUPPORTED", terms.name(term), " is a tree, which has no coefficients.");
    const Index size = terms[term].columns(candidate).size();
    check_memory(16 * (numbers += product_of(size, slots)), "The coefficient paths");
    Numbers values(size * slots);
    Eigen::Map<Matrix> path(values.data(), size, slots);
    if (summed) {
      for (const Numbers& summand : summands_of[learner]) path.col(0) += as_vector(summand);
    } else {
      trace(history, learner, cumulative, path);
    }
    if (const SharedSparse reporting = size == basis->size() ? basis->reporting() : nullptr) {
      path = *reporting * Matrix(path);
    }
    result.emplace_back(std::move(values));
  }
  return result;
}

const Operation operation("boost.coefficients", coefficients);

}  // namespace
}  // namespace statboost
