#include "tree/inference.h"

#include <bit>
#include <cmath>

#include "core/parallel.h"
#include "core/sizes.h"
#include "core/special.h"

namespace statboost {

namespace {

constexpr Index kCandidates = 2;
constexpr Index kMostEnumeratedLevels = 20;

double log_chi_squared_cdf(double freedom, double statistic) {
  return statistic < freedom ? std::log(gamma_cdf(freedom / 2, statistic / 2))
                             : std::log1p(-gamma_tail(freedom / 2, statistic / 2));
}

// Tries every way to part the levels, moving one level at a time in Gray's order.
Cut best_partition(const Profile& profile, Cut cut, const VarianceCriterion& criterion) {
  double lower[kMoments] = {};
  unsigned best = 0;
  cut.gain = 0;
  for (unsigned step = 1; step < 1u << (profile.size() - 1); ++step) {
    const unsigned members = step ^ (step >> 1), moved = std::countr_zero(step);
    const double sign = members >> moved & 1 ? 1 : -1;
    for (Index k = 0; k < kMoments; ++k) lower[k] += sign * profile.sums[moved * kMoments + k];
    const double gain = criterion.gain(lower, cut.total.data());
    if (!clearly_above(gain, cut.gain)) continue;
    cut.gain = gain;
    cut.lower.assign(lower, lower + kMoments);
    best = members;
  }
  for (Index g = 0; g < profile.size(); ++g) {
    cut.rule.sides[profile.bins[g]] = best >> g & 1 ? Side::left : Side::right;
  }
  return cut;
}

}  // namespace

InferenceControls::InferenceControls(const Value& controls)
    : test(controls["testtype"].text() == "Teststatistic" ? Test::statistic
           : controls["testtype"].text() == "Univariate"  ? Test::univariate
                                                          : Test::bonferroni),
      least_criterion(controls["mincriterion"].number()),
      least_split(controls["minsplit"].number()),
      least_bucket(controls["minbucket"].number()),
      depth(controls["maxdepth"].integer()) {}

InferenceTree::InferenceTree(const Bins& bins, std::vector<Row> rows, Span weights,
                             InferenceControls controls)
    : bins_(bins),
      rows_(std::move(rows)),
      weights_(weights),
      controls_(controls),
      grower_(bins),
      statistics_(grower_, kMoments),
      searches_(bins.size(), Search(grower_)) {}

double InferenceTree::fit(Span u, const Context& context) {
  grower_.start(rows_);
  grower_.grow(kLargestIndex, [&](Index node) { return propose(node, u, context); }, context);
  double fall = 0;
  for (Node& node : grower_.tree.nodes) {
    if (node.leaf()) fall += node.values[1] * node.values[0] * node.values[0];
    node.values.resize(1);
  }
  return fall;
}

// Also leaves the node's mean and weight as its values.
std::optional<Split> InferenceTree::propose(Index node, Span u, const Context& context) {
  const RowSpan rows = grower_.rows(node);
  double weight = 0, sum = 0, lowest = kInfinity, highest = -kInfinity;
  for (const Row row : rows) {
    weight += weights_[row];
    sum += weights_[row] * u[row];
    lowest = std::min(lowest, u[row]);
    highest = std::max(highest, u[row]);
  }
  const double mean = rows.empty() ? 0 : sum / weight, spread = highest - lowest;
  grower_.tree.nodes[node].values = {mean, weight};
  const bool varies = spread > 1e-13 * std::abs(mean) && std::isfinite(spread);
  if (grower_.depth(node) >= controls_.depth || weight < controls_.least_split || !varies)
    return {};

  double squares = 0;
  const double scale = 1 / spread;
  for (const Row row : rows) {
    const double deviation = (u[row] - mean) * scale;
    set_moments(statistics_[row], weights_[row], weights_[row] * deviation);
    squares += weights_[row] * deviation * deviation;
  }
  std::vector<Test> tests(bins_.size());
  parallel_for(context, bins_.size(), 4.0 * product_of(bins_.size(), std::ssize(rows)),
               [&](Index variable) {
                 tests[variable] = test(node, variable, weight);
                 tests[variable].statistic *= (weight - 1) / squares;
               });
  const double least_weight = std::max(controls_.least_bucket, std::ceil(0.01 * weight));
  for (const Test& candidate : candidates(std::move(tests))) {
    Cut cut = best_cut(node, candidate.variable, least_weight);
    if (cut.gain == 0) continue;
    cut.rule.list_levels(bins_.variables[candidate.variable]);
    const double left = cut.lower[kWeight];
    const Side heavier = clearly_above(weight - left, left) ? Side::right : Side::left;
    return Split{std::move(cut.rule), cut.gain * spread * spread, {}, heavier};
  }
  return {};
}

// The squared error that a line in the variable, or a mean for each of its levels, explains.
InferenceTree::Test InferenceTree::test(Index node, Index variable, double weight) {
  if (bins_.variables[variable].categorical()) {
    const Profile& profile = searches_[variable].profile(node, variable, statistics_);
    if (profile.size() < 2) return {variable};
    double explained = 0;
    for (Index g = 0; g < profile.size(); ++g) {
      const double* level = &profile.sums[g * kMoments];
      explained += level[kSum] * level[kSum] / level[kWeight];
    }
    return {variable, explained, static_cast<double>(profile.size() - 1)};
  }
  // Measured from a value of the node's own, a huge mean costs no digits and a constant is 0.
  const RowSpan rows = grower_.rows(node);
  const Span x = bins_.columns[variable];
  const double origin = x[rows[0]];
  const double scale = 1 / (bins_[variable].highest.back() - bins_[variable].lowest.front());
  double sum = 0, squares = 0, products = 0;
  for (const Row row : rows) {
    const double distance = (x[row] - origin) * scale;
    const double* moments = statistics_[row];
    sum += moments[kWeight] * distance;
    squares += moments[kWeight] * distance * distance;
    products += moments[kSum] * distance;
  }
  squares -= sum * sum / weight;
  return {variable, squares > 0 ? products * products / squares : kMissing};
}

std::vector<InferenceTree::Test> InferenceTree::candidates(std::vector<Test> tests) const {
  using Kind = InferenceControls::Test;
  std::erase_if(tests, [](const Test& test) { return !(test.statistic >= 0); });
  const double power = controls_.test == Kind::bonferroni ? static_cast<double>(tests.size()) : 1;
  for (Test& test : tests) {
    test.criterion = controls_.test == Kind::statistic
                         ? std::log(test.statistic)
                         : power * log_chi_squared_cdf(test.freedom, test.statistic);
  }
  const double least = std::log(controls_.least_criterion);
  std::erase_if(tests, [&](const Test& test) { return !(test.criterion > least); });
  // Variables that part a node alike differ by rounding alone; the later one then comes first.
  const auto displaces = [](const Test& later, const Test& earlier) {
    if (later.freedom == earlier.freedom || later.criterion == earlier.criterion) {
      return !clearly_above(earlier.statistic, later.statistic);
    }
    return later.criterion > earlier.criterion;
  };
  std::vector<Test> chosen;
  while (!tests.empty() && std::ssize(chosen) < kCandidates) {
    auto best = tests.begin();
    for (auto test = best + 1; test != tests.end(); ++test) {
      if (displaces(*test, *best)) best = test;
    }
    chosen.push_back(*best);
    tests.erase(best);
  }
  return chosen;
}

// Lining levels up by their means finds the best partition, unless a side of that one is too light.
Cut InferenceTree::best_cut(Index node, Index variable, double least_weight) {
  Search& search = searches_[variable];
  const VarianceCriterion criterion(least_weight);
  if (bins_.variables[variable].categorical()) {
    Cut free = search.best_cut(node, variable, statistics_, VarianceCriterion());
    if (free.gain == 0 || criterion.gain(free.lower.data(), free.total.data()) > 0) return free;
    const Profile& profile = search.profile(node, variable, statistics_);
    if (profile.size() <= kMostEnumeratedLevels) {
      return best_partition(profile, std::move(free), criterion);
    }
  }
  return search.best_cut(node, variable, statistics_, criterion);
}

}  // namespace statboost
