#pragma once

#include <string>

#include "loss/loss.h"

namespace statboost::mixed {

// The random part on the rows as they were given. It borrows the response, whose columns are y,
// the cluster, each random slope, and then each covariate of the fixed terms.
struct RandomDesign {
  struct Covariate {
    Span values;
    Index levels;  // 0 for numbers
  };

  RandomDesign(const Value& family, const Response& response);

  Index effects() const { return std::ssize(names); }
  // z'b for one row, from the effects of all clusters, cluster after cluster.
  double random_part(Index row, const double* all_effects) const {
    const double* effect = all_effects + static_cast<Index>(cluster[row]) * effects();
    double sum = random_intercept ? *effect++ : 0;
    for (Span slope : slopes) sum += *effect++ * slope[row];
    return sum;
  }
  // out[row] = random_part(row) for each of `rows`.
  void write_random_part(Range rows, const double* all_effects, double* out) const;

  Index clusters;
  bool fixed_intercept;
  bool random_intercept;
  std::vector<std::string> names;  // of the effects
  Span y;
  Span cluster;
  std::vector<Span> slopes;
  std::vector<Covariate> covariates;
};

// The rows of positive weight, cluster after cluster. A cluster without such rows is left out.
struct Clusters {
  Clusters(const RandomDesign& design, Span all_weights);

  Index count() const { return std::ssize(codes); }
  Index rows() const { return std::ssize(positions); }
  Range operator[](Index cluster) const { return {starts[cluster], starts[cluster + 1]}; }
  // A column of the given rows, in this order.
  Numbers gather(Span values) const;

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

}  // namespace statboost::mixed
