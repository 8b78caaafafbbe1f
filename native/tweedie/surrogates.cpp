#include "tweedie/surrogates.h"

#include <cmath>
#include <map>

namespace statboost {

namespace {

constexpr double kLeastRows = 2;

// The moments of a response that is 1 in the left child and -1 in the right.
class Sides final : public Statistics {
 public:
  Sides(const Grower& grower, const RowStatistics& statistics, Index node, Index variable)
      : Statistics(kMoments),
        statistics_(statistics),
        rule_(grower.tree.nodes[node].split.rule),
        column_(grower.bins.columns[rule_.variable]) {
    const Index child = grower.tree.nodes[node].left;
    const double* left = statistics.histogram(child, variable);
    const double* right = statistics.histogram(child + 1, variable);
    if (!left || !right) return;
    cells_.resize(grower.bins.count(variable) * kMoments);
    for (size_t cell = 0; cell < cells_.size(); cell += kMoments) {
      const double lefts = left[cell + kWeight], rights = right[cell + kWeight];
      cells_[cell + kCount] = left[cell + kCount] + right[cell + kCount];
      cells_[cell + kWeight] = cells_[cell + kMagnitude] = lefts + rights;
      cells_[cell + kSum] = lefts - rights;
    }
  }

  void gather(Index, RowSpan rows, double* out) const override {
    for (const Row row : rows) {
      const double weight = statistics_[row][kWeight];
      set_moments(out, weight, weight * (1 - 2 * static_cast<int>(rule_.place(column_[row]))));
      out += kMoments;
    }
  }

  const double* histogram(Index, Index) const override {
    return cells_.empty() ? nullptr : cells_.data();
  }

 private:
  const RowStatistics& statistics_;
  const Rule& rule_;
  Span column_;
  Numbers cells_;
};

// The weight sent the same way as by the split, beyond that of the heavier child.
class Agreement final : public MeanCriterion {
 public:
  double gain(const double* lower, const double* total) const override {
    const double fewer = std::min(lower[kCount], total[kCount] - lower[kCount]);
    return fewer >= kLeastRows ? fall(0, lower[kSum], total) : 0;
  }

 private:
  double fall(double, double sum, const double* total) const override {
    return std::abs(sum - total[kSum] / 2) - std::abs(total[kSum] / 2);
  }
};

Surrogate by_cut(const Grower& grower, const RowStatistics& statistics, Search& search, Index node,
                 Index variable) {
  Cut cut = search.best_cut(node, variable, Sides(grower, statistics, node, variable), Agreement());
  if (cut.gain == 0) return {};
  const double lighter = (cut.total[kWeight] - std::abs(cut.total[kSum])) / 2;
  const double agreement = cut.gain / lighter;
  if (cut.lower[kSum] < cut.total[kSum] / 2) cut.rule.mirror();
  return {halfway_rule(std::move(cut), grower.bins.variables[variable]), agreement};
}

Surrogate by_levels(const Grower& grower, const RowStatistics& statistics, Search& search,
                    Index node, Index variable) {
  struct Level {
    double rows[2] = {}, weights[2] = {};
  };
  std::map<Index, Level> levels;
  double weights[2] = {};
  for (const Index side : {0, 1}) {
    const Profile& profile =
        search.profile(grower.tree.nodes[node].left + side, variable, statistics);
    for (Index g = 0; g < profile.size(); ++g) {
      Level& level = levels[profile.bins[g]];
      level.rows[side] = profile.sums[g * kMoments + kCount];
      weights[side] += level.weights[side] = profile.sums[g * kMoments + kWeight];
    }
  }
  const auto heavier = [](const double* pair, int otherwise) {
    return clearly_above(pair[0], pair[1]) ? 0 : clearly_above(pair[1], pair[0]) ? 1 : otherwise;
  };
  Rule rule{variable, 0, Side::left, std::vector(grower.bins.count(variable), Side::neither)};
  double agreeing = 0, disagreeing = 0, missed = 0;
  for (const auto& [position, level] : levels) {
    const int side = heavier(level.weights, heavier(weights, 1));
    rule.sides[position] = static_cast<Side>(side);
    agreeing += level.rows[side];
    disagreeing += level.rows[1 - side];
    missed += level.weights[1 - side];
  }
  if (agreeing < kLeastRows || disagreeing < kLeastRows) return {};
  return {std::move(rule), 1 - missed / std::min(weights[0], weights[1])};
}

}  // namespace

Surrogate find_surrogate(const Grower& grower, const RowStatistics& statistics, Search& search,
                         Index node, Index variable) {
  const auto find = grower.bins.variables[variable].categorical() ? by_levels : by_cut;
  Surrogate surrogate = find(grower, statistics, search, node, variable);
  return surrogate.agreement > kGainTie && surrogate.agreement < kInfinity ? surrogate
                                                                           : Surrogate{};
}

Rule halfway_rule(Cut cut, const Variable& variable) {
  if (variable.categorical()) return std::move(cut.rule);
  cut.rule.cut = cut.midpoint();
  if (variable.ordered) {
    cut.rule.list_levels(variable);
  } else {
    cut.rule.cut = std::max(cut.below, std::nextafter(cut.rule.cut, -kInfinity));
  }
  return std::move(cut.rule);
}

}  // namespace statboost
