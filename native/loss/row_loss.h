#pragma once

#include "loss/loss.h"

namespace statboost {

// The sum of task(block, its rows) over Blocks(rows).
Risks sum_risks(const Context& context, Index rows, const std::function<Risks(Index, Range)>& task);

// A loss that is a sum over rows, as most are.
class RowLoss : public Loss {
 public:
  static constexpr Index kBatch = 512;

  explicit RowLoss(const Response& response) : y(response.column(0)) {}

  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const final;
  // The same for one block of sum_risks().
  Risks evaluate_block(Range block, Span f, const Weights& weights, double* gradient) const;
  // And for at most kBatch rows, with arrays that start at the first of them.
  Risks evaluate_batch(Range rows, const double* f, const Weights& weights, double* gradient) const;
  double curvature(Span f, Span gradient, Span h, Span weights, const Context& context) const final;

 protected:
  // The negative gradient and the loss of at most kBatch rows. The three arrays start at
  // range.begin, so their entry i belongs to y[range.begin + i]. Runs on several threads at once.
  virtual void evaluate_rows(Range range, const double* f, double* gradient,
                             double* loss) const = 0;
  // The loss's second derivative on such rows, which most families can read off the gradient.
  // Without it, false, and steps are found by search.
  virtual bool curvature_rows(Range, const double* /*f*/, const double* /*gradient*/,
                              double* /*out*/) const {
    return false;
  }

  Span y;
};

}  // namespace statboost
