#pragma once

#include "density/probabilities.h"
#include "tree/search.h"

namespace statboost::lincde {

// Grows one tree after another. A node's values are its coefficients.
class DensityGrower {
 public:
  // `ridge` is the penalty for each row.
  DensityGrower(const Problem& problem, const Probabilities& probabilities, double ridge,
                const Context& context);

  // To be kept current by Probabilities::tilt().
  RowStatistics& statistics() { return statistics_; }

  // A bare root if no split of it is significant. `totals` are those of the rows.
  const Tree& grow(RowSpan rows, const Totals& totals);
  // For each node of that tree, what `step` times its coefficients multiply the bins by.
  Matrix factors(double step) const;
  // The node of every row, whether or not the tree was grown on it.
  void locate(std::vector<Row>& nodes) const;

 private:
  Vector carrier(Index node) const { return totals_[node].masses / totals_[node].masses.sum(); }
  void fit(Index node);
  void sum_children(Index parent);
  std::optional<Split> propose(Index node);

  const Problem& problem_;
  const Probabilities& probabilities_;
  const Context& context_;
  double ridge_;
  double terminal_size_;
  double threshold_;  // of a significant gain
  Grower grower_;
  RowStatistics statistics_;
  Search search_;
  std::vector<Index> variables_;
  std::vector<Totals> totals_;
};

// The factors of one node, scaled so that their mean under its carrier is 1.
Vector tilt_factors(const Lindsey& lindsey, const Vector& carrier, const Vector& beta);

}  // namespace statboost::lincde
