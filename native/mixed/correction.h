#pragma once

#include "mixed/clusters.h"

namespace statboost::mixed {

// Keeps the random effects from absorbing covariates that are constant within clusters. Intercepts
// become their residuals on those covariates, and slopes lose their mean. Every cluster counts
// once.
class Correction {
 public:
  Correction(const RandomDesign& design, const RandomTerm& term, const Clusters& clusters,
             const Context& context);

  // `effects` holds those of `clusters`, cluster after cluster.
  void apply(Numbers& effects) const;

 private:
  void add_column(Numbers column, const Context& context);
  void take_residuals(Numbers& values) const;

  Index effects_;
  bool random_intercept_;
  // The constant and the dummies of the largest factor are projected out as group means, so that
  // its levels cost nothing.
  std::vector<Index> groups_;
  Numbers group_sizes_;
  std::vector<Numbers> columns_;  // the other covariates: orthonormal, and without group means
};

}  // namespace statboost::mixed
