#include "loss/row_loss.h"

#include <cmath>

#include "core/kernels.h"
#include "core/parallel.h"

namespace statboost {

namespace {

double weighted_sum(const double* loss, const double* weights, Index size) {
  double sum = kernels().dot(loss, 0, weights, size);
  if (std::isfinite(sum)) return sum;
  // A row without weight does not count, whatever its loss.
  sum = 0;
  for (Index i = 0; i < size; ++i) sum += weights[i] > 0 ? weights[i] * loss[i] : 0;
  return sum;
}

}  // namespace

Risks sum_risks(const Context& context, Index rows,
                const std::function<Risks(Index, Range)>& task) {
  const Blocks blocks(rows);
  std::vector<Risks> sums(blocks.count());
  parallel_for(context, blocks.count(), 8 * static_cast<double>(rows),
               [&](Index block) { sums[block] = task(block, blocks[block]); });
  Risks risks;
  for (const Risks& sum : sums) {
    risks.fitting += sum.fitting;
    risks.held_out += sum.held_out;
  }
  return risks;
}

Risks RowLoss::evaluate(Span f, const Weights& weights, double* gradient,
                        const Context& context) const {
  return sum_risks(context, std::ssize(y),
                   [&](Index, Range block) { return evaluate_block(block, f, weights, gradient); });
}

Risks RowLoss::evaluate_block(Range block, Span f, const Weights& weights, double* gradient) const {
  Risks sum;
  for_batches(block, kBatch, [&](Range rows) {
    const Risks part = evaluate_batch(rows, f.data() + rows.begin, weights, gradient + rows.begin);
    sum.fitting += part.fitting;
    sum.held_out += part.held_out;
  });
  return sum;
}

Risks RowLoss::evaluate_batch(Range rows, const double* f, const Weights& weights,
                              double* gradient) const {
  double loss[kBatch];
  evaluate_rows(rows, f, gradient, loss);
  const auto sum = [&](Span own) {
    return own.empty() ? 0 : weighted_sum(loss, own.data() + rows.begin, rows.size());
  };
  return {sum(weights.fitting), sum(weights.held_out)};
}

double RowLoss::curvature(Span f, Span gradient, Span h, Span weights,
                          const Context& context) const {
  return sum_blocks(context, std::ssize(y), 4, [&](Range block) {
    double sum = 0, bends[kBatch];
    for_batches(block, kBatch, [&](Range rows) {
      const Index first = rows.begin;
      const bool known =
          !std::isnan(sum) && curvature_rows(rows, &f[first], &gradient[first], bends);
      sum += known ? kernels().weighted_quadratic(&h[first], bends, &weights[first], rows.size())
                   : kMissing;
    });
    return sum;
  });
}

}  // namespace statboost
