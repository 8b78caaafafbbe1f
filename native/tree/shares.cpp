// What each variable does in trees that come in their flat form.

#include <cmath>

#include "core/matrix.h"
#include "core/operation.h"
#include "tree/shapley.h"

namespace statboost {
namespace {

// Calls visit(tree) on each of the request's trees, and holds only one at a time.
template <class Visit>
void for_trees(const Value& request, Index values_per_node, Visit visit) {
  const std::vector<Variable> variables = read_variables(request["variables"]);
  for (const Value& flat : request["trees"].list()) {
    Span numbers = flat.numbers();
    visit(Tree::read(numbers, variables, values_per_node));
    require(numbers.empty(), "nothing after a tree");
  }
}

Span row_of(const Value& request) {
  return request["row"].numbers(std::ssize(request["variables"].list()));
}

Value shapley_of_sum(const Value& request, const Context&) {
  Shapley shapley(row_of(request));
  const double factor = request["factor"].number();
  for_trees(request, 1, [&](const Tree& tree) {
    Numbers values;
    for (const Node& node : tree.nodes) values.push_back(node.values[0]);
    shapley.add(tree, values, factor);
  });
  return Value::record({{"base", shapley.base}, {"contributions", shapley.contributions}});
}

// For trees whose sum, times `factor` and `z`, adds to the log probabilities of some `points`. The
// row's own `probabilities` stand for all else that went into them.
Value shapley_of_tilted_mean(const Value& request, const Context& context) {
  const Matrix z = request["factor"].number() * read_matrix(request["z"]);
  const Span points = request["points"].numbers(z.rows());
  const Span probabilities = request["probabilities"].numbers(z.rows());
  require(z.size() > 0, "points and coefficients");
  std::vector<Tree> trees;
  for_trees(request, z.cols(), [&](Tree tree) { trees.push_back(std::move(tree)); });
  Numbers own, logs(points.size());
  for (const double probability : probabilities) own.push_back(std::log(probability));
  const auto mean = [&](Span change) {
    logs = own;
    for (Index k = 0; k < z.cols(); ++k) {
      for (Index point = 0; point < z.rows(); ++point) logs[point] += z(point, k) * change[k];
    }
    const double largest = std::ranges::max(logs);
    double mass = 0, moment = 0;
    for (Index point = 0; point < z.rows(); ++point) {
      const double weight = std::exp(logs[point] - largest);
      mass += weight;
      moment += weight * (points[point] - points[0]);
    }
    return moment / mass;
  };
  return shapley_through(mean, trees, row_of(request), context);
}

// Shares out each tree's amount among the variables by the gains of their splits in it.
Value share_by_gain(const Value& request, const Context&) {
  const Span amounts = request["amounts"].numbers(std::ssize(request["trees"].list()));
  Numbers shares(request["variables"].list().size());
  auto amount = amounts.begin();
  for_trees(request, 1, [&](const Tree& tree) {
    double gain = 0;
    for (const Node& node : tree.nodes) gain += node.split.gain;
    for (const Node& node : tree.nodes) {
      if (gain > 0) shares[node.split.rule.variable] += *amount * (node.split.gain / gain);
    }
    ++amount;
  });
  return shares;
}

const Operation sum_operation("tree.shapley", shapley_of_sum);
const Operation mean_operation("tree.shapleyOfTiltedMean", shapley_of_tilted_mean);
const Operation gain_operation("tree.shareByGain", share_by_gain);

}  // namespace
}  // namespace statboost
