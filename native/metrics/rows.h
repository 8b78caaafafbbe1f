#pragma once

#include "core/value.h"

namespace statboost {

// The rows of a request that a metric counts: those of positive weight.
class JudgedRows {
 public:
  // `given` is the number of rows in each column. Without `weights` in the request, each has 1.
  JudgedRows(const Value& request, Index given);

  Index size() const { return std::ssize(weights); }
  // A column of the request on these rows. A missing value is an error, because leaving its row
  // out would have two models judged on different rows.
  Numbers read(const Value& column) const;

  // The weighted mean of value(row); NaN without rows.
  template <class Function>
  double mean(Function value) const {
    double sum = 0;
    for (Index row = 0; row < size(); ++row) sum += weights[row] * value(row);
    return size() > 0 ? sum / weight : kMissing;
  }

  Numbers weights;
  double weight = 0;  // their sum

 private:
  Index given_;
  std::vector<Index> kept_;
};

// Rows with one value of a score, and their sums.
struct Tie {
  double score = 0;
  double rows = 0;
  double weight = 0;
  double outcome = 0;  // weighted
};

// By rising score.
std::vector<Tie> ties_of(Span scores, Span outcomes, Span weights);

// Also true of no values.
bool is_constant(Span values);

}  // namespace statboost
