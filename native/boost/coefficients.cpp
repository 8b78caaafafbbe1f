#include <map>

#include "boost/path.h"
#include "core/memory.h"
#include "core/operation.h"

namespace statboost {
namespace {

// For each base-learner asked for, its coefficients in the user's coordinates: their total, or
// iteration after iteration each step ("none") or the running sum ("cumsum").
Value coefficients(const Value& request, const Context&) {
  const Terms terms(request["terms"]);
  const std::vector<Step> steps = read_steps(request, terms);
  const std::string& aggregate = request["aggregate"].text();
  const bool summed = aggregate == "sum", cumulative = aggregate == "cumsum";
  const Index slots = summed ? 1 : std::ssize(steps);
  std::map<Index, std::vector<Index>> iterations_of;
  for (Index m = 0; m < std::ssize(steps); ++m) iterations_of[steps[m].learner].push_back(m);

  Value::List result;
  double numbers = 0;
  for (Index learner : request["learners"].integers(0, terms.learners() - 1)) {
    const auto [term, candidate] = terms.place(learner);
    const Basis* basis = terms[term].basis();
    if (!basis) fail("UNSUPPORTED", terms.name(term), " is a tree, which has no coefficients.");
    const Index size = terms[term].columns(candidate).size();
    check_memory(16 * (numbers += static_cast<double>(size * slots)), "The coefficient paths");
    Numbers values(size * slots);
    Eigen::Map<Matrix> path(values.data(), size, slots);
    for (Index m : iterations_of[learner])
      path.col(summed ? 0 : m) += as_vector(steps[m].parameters);
    for (Index m = 1; cumulative && m < slots; ++m) path.col(m) += path.col(m - 1);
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
