#include "mixed/correction.h"

#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/operation.h"

namespace statboost::mixed {

namespace {

double dot(const Numbers& left, const Numbers& right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

// A covariate as the clusters see it.
struct Summary {
  Numbers first;  // each cluster's first value
  // For numbers, whether they are constant within clusters; for a factor, whether each dummy is.
  std::vector<char> constant;

  Index constants() const { return std::ranges::count(constant, 1); }
};

Summary summarise(const RandomDesign::Covariate& covariate, const Clusters& clusters) {
  Summary summary{{}, std::vector<char>(std::max<Index>(covariate.levels, 1), 1)};
  for (Index cluster = 0; cluster < clusters.count(); ++cluster) {
    const Range rows = clusters[cluster];
    const double first = covariate.values[clusters.positions[rows.begin]];
    summary.first.push_back(first);
    for (Index row = rows.begin; row < rows.end; ++row) {
      const double value = covariate.values[clusters.positions[row]];
      if (value == first) continue;
      if (covariate.levels == 0) return {};
      summary.constant[static_cast<size_t>(first)] = 0;
      summary.constant[static_cast<size_t>(value)] = 0;
    }
  }
  return summary;
}

}  // namespace

Correction::Correction(const RandomDesign& design, const RandomTerm& term, const Clusters& clusters,
                       const Context& context)
    : effects_(term.effects()),
      random_intercept_(term.random_intercept),
      groups_(clusters.count()) {
  if (!random_intercept_) return;
  std::vector<Summary> factors, numbers;
  for (const RandomDesign::Covariate& covariate : design.covariates) {
    context.check();
    Summary summary = summarise(covariate, clusters);
    if (summary.constants() > 0)
      (covariate.levels ? factors : numbers).push_back(std::move(summary));
  }
  if (!factors.empty()) {
    const auto largest = std::ranges::max_element(factors, {}, &Summary::constants);
    std::ranges::transform(largest->first, groups_.begin(), [&](double code) {
      const auto level = static_cast<Index>(code);
      return largest->constant[level] ? level + 1 : 0;
    });
    factors.erase(largest);
  }
  group_sizes_.resize(std::ranges::max(groups_) + 1);
  for (Index group : groups_) ++group_sizes_[group];
  for (Summary& summary : numbers) add_column(std::move(summary.first), context);
  for (const Summary& summary : factors) {
    for (size_t level = 0; level < summary.constant.size(); ++level) {
      if (!summary.constant[level]) continue;
      Numbers dummy = summary.first;
      for (double& code : dummy) code = code == static_cast<double>(level);
      add_column(std::move(dummy), context);
    }
  }
}

void Correction::add_column(Numbers column, const Context& context) {
  context.check();
  check_memory(8 * static_cast<double>(column.size()) * static_cast<double>(columns_.size() + 1),
               "The cluster-constant covariates");
  // On the unit interval, neither the units nor the mean can decide what counts as dependent.
  const auto [low, high] = std::ranges::minmax(column);
  if (low == high) return;
  for (double& value : column) value = (value - low) / (high - low);
  const double before = dot(column, column);
  for (int round = 0; round < 2; ++round) take_residuals(column);
  const double after = dot(column, column);
  if (!(after > 1e-14 * before)) return;
  for (double& value : column) value /= std::sqrt(after);
  columns_.push_back(std::move(column));
}

void Correction::take_residuals(Numbers& values) const {
  Numbers sums(group_sizes_.size());
  for (size_t i = 0; i < values.size(); ++i) sums[groups_[i]] += values[i];
  for (size_t i = 0; i < values.size(); ++i)
    values[i] -= sums[groups_[i]] / group_sizes_[groups_[i]];
  for (const Numbers& column : columns_) {
    const double overlap = dot(column, values);
    for (size_t i = 0; i < values.size(); ++i) values[i] -= overlap * column[i];
  }
}

void Correction::apply(Numbers& effects) const {
  Numbers values(groups_.size());
  const Index count = std::ssize(values);
  for (Index j = 0; j < effects_; ++j) {
    for (Index i = 0; i < count; ++i) values[i] = effects[i * effects_ + j];
    if (j == 0 && random_intercept_) {
      take_residuals(values);
    } else {
      const double sum = std::accumulate(values.begin(), values.end(), 0.0);
      for (double& value : values) value -= sum / static_cast<double>(count);
    }
    for (Index i = 0; i < count; ++i) effects[i * effects_ + j] = values[i];
  }
}

namespace {

// Whether no cluster has two values. Missing values and missing clusters are passed over.
Value constant_within(const Value& request, const Context&) {
  const Span cluster = request["cluster"].numbers();
  const Span values = request["values"].numbers(std::ssize(cluster));
  Numbers first(request["clusters"].integer(), kMissing);
  for (size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(cluster[row]) || std::isnan(values[row])) continue;
    require(cluster[row] >= 0 && cluster[row] < static_cast<double>(first.size()),
            "clusters that exist");
    double& seen = first[static_cast<size_t>(cluster[row])];
    if (!std::isnan(seen) && seen != values[row]) return false;
    seen = values[row];
  }
  return true;
}

const Operation operation("mixed.constantWithin", constant_within);

}  // namespace

}  // namespace statboost::mixed
