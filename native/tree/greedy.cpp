#include "tree/greedy.h"

#include "core/random.h"
#include "tree/search.h"

namespace statboost {

namespace {

// The order of u seeds the draw. Each step thus has its own sample, whatever the response's unit,
// and a resumed fit draws the same.
std::vector<Row> sample_of(RowSpan rows, Span u, double share) {
  std::uint64_t seed = 0;
  for (size_t k = 1; k < rows.size(); ++k) seed += k * k * (u[rows[k]] > u[rows[k - 1]]);
  Random random(seed, 0);
  std::vector<Row> sample(rows.size());
  size_t count = 0;
  for (const Row row : rows) {
    sample[count] = row;
    count += random.uniform() < share;
  }
  sample.resize(count);
  return sample;
}

}  // namespace

GreedyControls::GreedyControls(const Value& controls)
    : leaves(controls["leaves"].integer(2, 4096)),
      share(controls["share"].number()),
      shrinkage(controls["shrinkage"].number()) {
  require(share > 0 && shrinkage > 0, "a positive share and shrinkage");
}

GreedyTree::GreedyTree(const Bins& bins, RowSpan rows, Span weights, Span u,
                       const GreedyControls& controls, double least_weight,
                       const Context& context) {
  const std::vector<Row> sample = sample_of(rows, u, controls.share);
  Grower grower(bins);
  RowStatistics statistics(grower, kMoments);
  // Each node's weight and sum.
  std::vector<std::pair<double, double>> sums(1);
  for (const Row row : sample) {
    set_moments(statistics[row], weights[row], weights[row] * u[row]);
    sums[0].first += weights[row];
    sums[0].second += weights[row] * u[row];
  }
  std::vector<Index> variables;
  for (Index variable = 0; variable < bins.size(); ++variable) variables.push_back(variable);
  grower.start(sample);
  statistics.start(variables);
  Search search(grower);
  const VarianceCriterion criterion(least_weight);
  std::vector<Numbers> lowers(2 * controls.leaves);
  const auto sum_up = [&] {
    for (auto node = std::ssize(sums); node < std::ssize(grower.tree.nodes); node += 2) {
      const Numbers& lower = lowers[grower.parent(node)];
      const auto [weight, sum] = sums[grower.parent(node)];
      sums.emplace_back(lower[kWeight], lower[kSum]);
      sums.emplace_back(weight - lower[kWeight], sum - lower[kSum]);
    }
  };
  const auto propose = [&](Index node) -> std::optional<Split> {
    sum_up();
    if (sums[node].first < 2 * least_weight) return {};
    statistics.prepare(node, context);
    Cut best;
    for (const Index variable : variables) {
      Cut cut = search.best_cut(node, variable, statistics, criterion, best.gain);
      if (cut.gain > 0) best = std::move(cut);
    }
    if (best.gain == 0) return {};
    if (best.rule.sides.empty()) best.rule.cut = best.midpoint();
    best.rule.list_levels(bins.variables[best.rule.variable]);
    const Side heavier = 2 * best.lower[kWeight] < sums[node].first ? Side::right : Side::left;
    lowers[node] = std::move(best.lower);
    return Split{std::move(best.rule), best.gain, {}, heavier};
  };
  grower.grow(controls.leaves - 1, propose, context);
  sum_up();
  tree = std::move(grower.tree);
  for (size_t node = 0; node < sums.size(); ++node) {
    const auto [weight, sum] = sums[node];
    tree.nodes[node].values = {sum / (weight + controls.shrinkage)};
    if (tree.nodes[node].leaf()) gain += sum * tree.nodes[node].values[0];
  }
}

}  // namespace statboost
