#include <cmath>

#include "autoboost/residuals.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/sizes.h"

namespace statboost {
namespace {

constexpr Index kMostBins = 255;

// As in FAST (Lou and others 2013), every two cuts make four quadrants. Each quadrant gets a Newton
// step, and the score is the largest squared interaction among them over its variance.
double largest_score(const Binned& first, const Binned& second, std::span<const Sums> rows,
                     double prior) {
  const Index stride = second.bins + 1;
  std::vector<Sums> below((first.bins + 1) * stride);
  for (size_t row = 0; row < rows.size(); ++row) {
    Sums& cell = below[(first.of_row[row] + 1) * stride + second.of_row[row] + 1];
    cell = cell + rows[row];
  }
  for (Index i = 1; i <= first.bins; ++i) {
    Sums line;
    for (Index cell = i * stride + 1; cell < (i + 1) * stride; ++cell) {
      line = line + below[cell];
      below[cell] = below[cell - stride] + line;
    }
  }
  const auto block = [&](Range i, Range j) {
    return (below[i.end * stride + j.end] - below[i.begin * stride + j.end]) -
           (below[i.end * stride + j.begin] - below[i.begin * stride + j.begin]);
  };
  double largest = 0;
  for (Index cut = 0; cut < first.cuts(); ++cut) {
    for (Index other = 0; other < second.cuts(); ++other) {
      const Sums both = block(first.inside(cut), second.inside(other));
      const Sums only_first = block(first.inside(cut), {0, second.bins}) - both;
      const Sums only_second = block({0, first.bins}, second.inside(other)) - both;
      const Sums neither = below.back() - both - only_first - only_second;
      double interaction = 0, variance = 0, sign = 1;
      for (const Sums& quadrant : {both, only_first, neither, only_second}) {
        interaction += sign * quadrant.gradient / (quadrant.curvature + prior);
        variance += 1 / (quadrant.curvature + prior);
        sign = -sign;
      }
      largest = std::max(largest, interaction * interaction / variance);
    }
  }
  return largest;
}

// For each pair its largest score, less what chance gives the largest of so many.
Value screen(const Value& request, const Context& context) {
  const Residuals residuals(request, context);
  const std::vector<Binned>& variables = residuals.variables;
  for (const Binned& variable : variables) require(variable.bins <= kMostBins, "few enough bins");
  const std::vector<Index> firsts = request["firsts"].integers(0, std::ssize(variables) - 1);
  const std::vector<Index> seconds = request["seconds"].integers(0, std::ssize(variables) - 1);
  require(firsts.size() == seconds.size(), "two variables for each pair");
  Numbers scores(firsts.size());
  if (!std::isnormal(residuals.dispersion)) return scores;
  const double work =
      4 * static_cast<double>(scores.size()) * static_cast<double>(residuals.entries.size());
  parallel_for(context, std::ssize(scores), work, [&](Index pair) {
    const Binned &first = variables[firsts[pair]], &second = variables[seconds[pair]];
    double largest = 0;
    for (Index k = 0; k < residuals.predictors; ++k) {
      context.check();
      largest = std::max(largest,
                         largest_score(first, second, residuals.of_predictor(k), residuals.prior));
    }
    // Neighbouring cuts agree so much that they count as about the root of their number.
    scores[pair] = largest / residuals.dispersion -
                   std::log(product_of(first.cuts(), second.cuts())) -
                   2 * std::log(static_cast<double>(residuals.predictors));
  });
  return scores;
}

const Operation operation("autoboost.screen", screen);

}  // namespace
}  // namespace statboost
