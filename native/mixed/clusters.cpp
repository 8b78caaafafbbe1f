#include "mixed/clusters.h"

#include <cmath>
#include <numeric>

#include "data/weights.h"
#include "mixed/block.h"

namespace statboost::mixed {

RandomDesign::RandomDesign(const Value& family, const Response& response)
    : fixed_intercept(family["fixedIntercept"].boolean()) {
  for (const Value& given : family["terms"].list()) {
    RandomTerm& term = terms.emplace_back();
    term.group = given["group"].text();
    term.clusters = given["clusters"].integer(1);
    term.random_intercept = given["randomIntercept"].boolean();
    term.crossed = given["crossed"].boolean();
    for (const Value& name : given["effects"].list()) term.names.push_back(name.text());
    require(term.effects() >= 1 && term.effects() <= kMostEffects,
            "a number of effects within the limit");
  }
  require(!terms.empty(), "a random term");
  const bool counts = family["trials"].boolean();
  const std::vector<Index> covariate_levels = family["covariateLevels"].integers(0, kLargestIndex);
  if (response.rows() == 0) return;
  size_t next = 0;
  const auto next_column = [&](Index levels) {
    const Span values = response.column(next++);
    const auto known = [&](double code) { return code >= 0 && code < static_cast<double>(levels); };
    require(levels == 0 || std::ranges::all_of(values, known), "levels that exist");
    return values;
  };
  y = next_column(0);
  if (counts) {
    const Span failures = next_column(0);
    for (size_t row = 0; row < y.size(); ++row) {
      require(y[row] >= 0 && failures[row] >= 0, "counts of successes and failures");
      trials.push_back(y[row] + failures[row]);
      shares.push_back(y[row] > 0 ? y[row] / trials[row] : 0);
    }
    y = shares;
  }
  for (RandomTerm& term : terms) {
    term.cluster = next_column(term.clusters);
    for (Index k = term.random_intercept; k < term.effects(); ++k)
      term.slopes.push_back(next_column(0));
  }
  for (Index levels : covariate_levels) {
    covariates.push_back({next_column(levels), levels});
  }
}

Numbers RandomDesign::times_trials(Span values) const {
  Numbers result(values.begin(), values.end());
  for (size_t row = 0; row < trials.size(); ++row) result[row] *= trials[row];
  return result;
}

void RandomTerm::write_random_part(Range rows, const double* all_effects, bool adding,
                                   double* out) const {
  if (adding) {
    for (Index row = rows.begin; row < rows.end; ++row) out[row] += random_part(row, all_effects);
    return;
  }
  const bool lone_intercept = slopes.empty();
  for (Index row = rows.begin; row < rows.end; ++row) {
    out[row] = lone_intercept ? all_effects[static_cast<Index>(cluster[row])]
                              : random_part(row, all_effects);
  }
}

namespace {

// Gram-Schmidt in the weighted inner product; a second round recovers what a large mean lost.
void whiten(const std::vector<std::string>& names, Clusters& clusters) {
  const Index q = clusters.effects;
  const auto rows = static_cast<double>(clusters.rows());
  Numbers& z = clusters.z;
  const auto mean_product = [&](Index a, Index b) {
    double sum = 0;
    for (Index row = 0; row < clusters.rows(); ++row) {
      sum += clusters.weights[row] * z[row * q + a] * z[row * q + b];
    }
    return sum / rows;
  };
  const auto combine = [&](Index column, double own, Index other, double others) {
    for (Numbers* matrix : {&z, &clusters.whitening}) {
      for (auto row = matrix->begin(); row != matrix->end(); row += q) {
        row[column] = own * row[column] + others * row[other];
      }
    }
  };
  clusters.whitening.assign(q * q, 0);
  for (Index j = 0; j < q; ++j) {
    clusters.whitening[j * q + j] = 1;
    const double before = mean_product(j, j);
    for (Index k = 0; k < 2 * j; ++k) combine(j, 1, k % j, -mean_product(j, k % j));
    const double after = mean_product(j, j);
    if (!std::isfinite(before)) {
      fail("BAD_DATA", "The random effect \"", names[j], "\" overflows when squared; rescale it.");
    }
    if (!(after > 1e-26 * before)) {
      fail("BAD_DATA", "The random slope \"", names[j],
           "\" is constant, or a combination of the other random effects. Leave it out.");
    }
    combine(j, 1 / std::sqrt(after), j, 0);
  }
}

}  // namespace

Clusters::Clusters(const RandomTerm& term, Span all_y, Span all_weights)
    : group(term.group), effects(term.effects()) {
  const auto code_of = [&](Index row) { return static_cast<Index>(term.cluster[row]); };
  std::vector<Index> next(term.clusters + 1);
  for (Index row = 0; row < std::ssize(all_weights); ++row) {
    next[code_of(row) + 1] += all_weights[row] > 0;
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (Index code = 0; code < term.clusters; ++code) {
    if (next[code + 1] == next[code]) continue;
    codes.push_back(code);
    starts.push_back(next[code]);
  }
  if (count() < 2) {
    fail("BAD_DATA",
         "A mixed model needs at least two clusters with rows of positive weight, but \"", group,
         "\" has ", count(), ". Make a grouping of so few levels a fixed term.");
  }
  starts.push_back(next.back());
  positions.resize(next.back());
  for (Index row = 0; row < std::ssize(all_weights); ++row) {
    if (all_weights[row] > 0) positions[next[code_of(row)]++] = row;
  }
  y = gather(all_y);
  weights = gather(all_weights);
  z.reserve(rows() * effects);
  for (Index row : positions) {
    if (term.random_intercept) z.push_back(1);
    for (Span slope : term.slopes) z.push_back(slope[row]);
  }
  whiten(term.names, *this);
}

Numbers Clusters::gather(Span values) const {
  Numbers result(positions.size());
  std::ranges::transform(positions, result.begin(), [&](Index row) { return values[row]; });
  return result;
}

Numbers Clusters::scatter(Span values, Index given) const {
  Numbers result(given);
  for (Index row = 0; row < rows(); ++row) result[positions[row]] = values[row];
  return result;
}

// Whitening has divided by the root of the mean weight.
double Clusters::unit_effect() const {
  return std::sqrt(total(weights) / static_cast<double>(rows()));
}

std::vector<Clusters> group_rows(const RandomDesign& design, Span weights, double unit) {
  const Numbers counted = design.times_trials(weights);
  std::vector<Clusters> terms;
  for (const RandomTerm& term : design.terms) {
    for (double& y : terms.emplace_back(term, design.y, counted).y) y /= unit;
  }
  return terms;
}

}  // namespace statboost::mixed
