#include <cmath>
#include <numeric>

#include "autoboost/residuals.h"
#include "core/operation.h"
#include "core/parallel.h"

namespace statboost {
namespace {

constexpr Index kMostCells = 1 << 16;
// Only so many of the best sets are scored again after each choice.
constexpr Index kRescored = 64;

// The rows in the cells that a few binned variables make together.
struct Cells {
  Cells(const Residuals& residuals, const Value& members) : of_row(residuals.rows) {
    for (const Index member : members.integers(0, std::ssize(residuals.variables) - 1)) {
      const Binned& variable = residuals.variables[member];
      count *= variable.bins;
      require(count <= kMostCells, "few enough cells");
      const auto bins = static_cast<unsigned>(variable.bins);
      for (size_t row = 0; row < of_row.size(); ++row)
        of_row[row] = static_cast<std::uint16_t>(of_row[row] * bins + variable.of_row[row]);
    }
  }

  std::vector<std::uint16_t> of_row;
  Index count = 1;
};

struct Moments {
  double gradient = 0, curvature = 0, squares = 0, fourths = 0;
};

std::vector<Moments> moments_of(const Cells& cells, std::span<const Sums> rows) {
  std::vector<Moments> moments(cells.count);
  for (size_t row = 0; row < rows.size(); ++row) {
    Moments& cell = moments[cells.of_row[row]];
    const double square = rows[row].gradient * rows[row].gradient;
    cell.gradient += rows[row].gradient;
    cell.curvature += rows[row].curvature;
    cell.squares += square;
    cell.fourths += square * square;
  }
  return moments;
}

// The squared score of a straight line through the bins.
double trend_of(const std::vector<Moments>& moments) {
  double curvature = 0, centre = 0, slope = 0, variance = 0;
  for (size_t bin = 0; bin < moments.size(); ++bin) {
    curvature += moments[bin].curvature;
    centre += moments[bin].curvature * static_cast<double>(bin);
  }
  for (size_t bin = 0; bin < moments.size(); ++bin) {
    const double place = static_cast<double>(bin) - centre / curvature;
    slope += place * moments[bin].gradient;
    variance += place * place * moments[bin].squares;
  }
  return variance > 0 ? slope * slope / variance : 0;
}

// How much the residuals of different rows in one cell agree, in standard deviations of chance. A
// lone number may instead show a trend, which is put on the same scale.
double score_of(const Residuals& residuals, const Value& members) {
  const Cells cells(residuals, members);
  const Span set = members.numbers();
  const bool lone = set.size() == 1 && residuals.variables[static_cast<Index>(set[0])].numeric;
  double agreement = 0, variance = 0, trends = 0;
  for (Index k = 0; k < residuals.predictors; ++k) {
    const std::vector<Moments> moments = moments_of(cells, residuals.of_predictor(k));
    for (const auto& [gradient, curvature, squares, fourths] : moments) {
      const double weight = 1 / (curvature + residuals.prior);
      agreement += (gradient * gradient - squares) * weight;
      variance += 2 * (squares * squares - fourths) * weight * weight;
    }
    if (lone) trends += trend_of(moments) - 1;
  }
  const double score = variance > 0 ? agreement / std::sqrt(variance) : 0;
  return lone ? std::max(score, trends / std::sqrt(2 * static_cast<double>(residuals.predictors)))
              : score;
}

// Takes about half of each cell's mean out of the residuals; less of a small cell's, which is
// mostly noise.
void explain(Residuals& residuals, const Value& members) {
  const Cells cells(residuals, members);
  for (Index k = 0; k < residuals.predictors; ++k) {
    const std::vector<Moments> moments = moments_of(cells, residuals.of_predictor(k));
    for (Index row = 0; row < residuals.rows; ++row) {
      const Moments& cell = moments[cells.of_row[row]];
      Sums& entry = residuals.entries[k * residuals.rows + row];
      entry.gradient -=
          entry.curvature * cell.gradient / (2 * cell.curvature + 10 * residuals.prior);
    }
  }
}

Residuals standardised(const Value& request, const Context& context) {
  Residuals residuals(request, context);
  // Fourth powers would overflow in a response's own unit.
  const double scale = 1 / std::sqrt(residuals.dispersion * residuals.prior);
  for (Sums& entry : residuals.entries)
    entry.gradient = std::isnormal(scale) ? entry.gradient * scale : 0;
  return residuals;
}

void score_sets(const Residuals& residuals, const Value::List& sets,
                const std::vector<Index>& chosen, Numbers& scores, const Context& context) {
  const double work = 8 * static_cast<double>(chosen.size() * residuals.entries.size());
  parallel_for(context, std::ssize(chosen), work, [&](Index k) {
    context.check();
    const double score = score_of(residuals, sets[chosen[k]]);
    scores[chosen[k]] = std::isfinite(score) ? score : 0;
  });
}

// Scores every set, and picks up to `most` in turn, each for what the earlier ones leave.
Value cells(const Value& request, const Context& context) {
  Residuals residuals = standardised(request, context);
  const Value::List& sets = request["sets"].list();
  std::vector<Index> open(sets.size());
  std::iota(open.begin(), open.end(), 0);
  Numbers scores(sets.size()), picked;
  score_sets(residuals, sets, open, scores, context);
  Numbers left = scores;
  while (std::ssize(picked) < request["most"].integer() && !open.empty()) {
    if (!picked.empty()) score_sets(residuals, sets, open, left, context);
    std::ranges::stable_sort(open, std::greater(), [&](Index set) { return left[set]; });
    picked.push_back(static_cast<double>(open[0]));
    explain(residuals, sets[open[0]]);
    open.erase(open.begin());
    open.resize(std::min(kRescored, std::ssize(open)));
  }
  return Value::record({{"scores", scores}, {"picked", picked}});
}

const Operation operation("autoboost.cells", cells);

}  // namespace
}  // namespace statboost
