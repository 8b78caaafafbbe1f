#pragma once

#include <string>

#include "loss/loss.h"

namespace statboost::mixed {

// One random term on the rows as they were given.
struct RandomTerm {
  Index effects() const { return std::ssize(names); }
  // z'b for one row, from the effects of all clusters, cluster after cluster.
  double random_part(Index row, const double* all_effects) const {
    const double* effect = all_effects + static_cast<Index>(cluster[row]) * effects();
    double sum = random_intercept ? *effect++ : 0;
    for (Span slope : slopes) sum += *effect++ * slope[row];
    return sum;
  }
  // out[row] = random_part(row) for each of `rows`, or with `adding` out[row] +=.
  void write_random_part(Range rows, const double* all_effects, bool adding, double* out) const;

  std::string group;
  Index clusters;
  bool random_intercept;
  bool crossed;  // with the clusters that folds hold out, so that held-out rows share its effects
  std::vector<std::string> names;  // of the effects
  Span cluster;
  std::vector<Span> slopes;
};

// The random part on the rows as they were given. It borrows the response, whose columns are y or
// successes and failures, each term's cluster and slopes, and each covariate of the fixed terms.
struct RandomDesign {
  struct Covariate {
    Span values;
    Index levels;  // 0 for numbers
  };

  RandomDesign(const Value& family, const Response& response);
  RandomDesign(const RandomDesign&) = delete;

  // A row counts once for each of its trials.
  Numbers times_trials(Span values) const;

  bool fixed_intercept;
  std::vector<RandomTerm> terms;
  std::vector<Covariate> covariates;
  Span y;  // the response, or `shares`
  // Empty but for successes out of trials.
  Numbers trials, shares;
};

// The rows of positive weight, cluster after cluster. A cluster without such rows is left out.
struct Clusters {
  Clusters(const RandomTerm& term, Span all_y, Span all_weights);

  Index count() const { return std::ssize(codes); }
  Index rows() const { return std::ssize(positions); }
  Range operator[](Index cluster) const { return {starts[cluster], starts[cluster + 1]}; }
  // A column of the given rows, in this order.
  Numbers gather(Span values) const;
  // The reverse, onto `given` rows, with 0 for those that are left out.
  Numbers scatter(Span values, Index given) const;
  // The whitened effect that is of size 1 on the predictor.
  double unit_effect() const;

  std::string group;
  Index effects;
  std::vector<Index> positions;  // of each row among those given
  std::vector<Index> starts;
  std::vector<Index> codes;  // of each cluster among all
  Numbers y;
  Numbers weights;
  // The random design times `whitening`, row after row. Its columns are orthogonal and of one size.
  // A full covariance matrix makes that the same model, whatever the units and means of the slopes.
  Numbers z;
  Numbers whitening;  // effects x effects, row after row
};

// The clusters of each term, with the response in multiples of `unit`.
std::vector<Clusters> group_rows(const RandomDesign& design, Span weights, double unit = 1);

}  // namespace statboost::mixed
