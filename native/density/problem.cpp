#include "density/problem.h"

#include <numeric>

#include "core/parallel.h"
#include "core/sizes.h"
#include "data/quantile.h"
#include "density/covariates.h"
#include "tree/sort.h"

namespace statboost::lincde {

namespace {

Numbers cuts_by_count(Span column, Index count) {
  const Index rows = std::ssize(column), intervals = count - 1;
  std::vector<Row> all(rows), order;
  std::iota(all.begin(), all.end(), 0);
  RowSorter().sort(column, all, order);
  Numbers sorted(rows), cuts;
  for (Index k = 0; k < rows; ++k) sorted[k] = column[order[k]];

  for (Index k = 1; k < rows && std::ssize(cuts) + 1 < intervals; ++k) {
    if (sorted[k] == sorted[k - 1]) continue;
    const double middle = sorted[k - 1] / 2 + sorted[k] / 2;
    cuts.push_back(middle < sorted[k] ? std::max(middle, sorted[k - 1]) : sorted[k - 1]);
  }
  if (std::ssize(cuts) + 1 < intervals) return cuts;

  cuts.clear();
  for (Index k = 1; k <= intervals; ++k) {
    // A quantile that falls on a row must be that row's value, or the row would change sides.
    const std::int64_t position = std::int64_t{rows - 1} * k;
    const double probability = static_cast<double>(k) / static_cast<double>(intervals);
    const double quantile = position % intervals == 0 ? sorted[position / intervals]
                                                      : sorted_quantile(sorted, probability);
    if (cuts.empty() || quantile > cuts.back()) cuts.push_back(quantile);
  }
  // R drops the lowest as if it were the minimum.
  return cuts.size() < 3 ? Numbers() : Numbers(cuts.begin() + 1, cuts.end() - 1);
}

std::vector<Numbers> candidate_cuts(const Problem& problem, const Context& context) {
  const Value::List& given = problem.request["splitPoint"].list();
  require(given.size() == problem.variables.size(), "cuts for each covariate");
  std::vector<Numbers> cuts(given.size());
  const double work = 20.0 * product_of(problem.rows, std::ssize(given));
  parallel_for(context, std::ssize(given), work, [&](Index j) {
    if (problem.variables[j].levels > 0) return;
    if (given[j]["count"].present()) {
      cuts[j] = cuts_by_count(problem.columns[j], given[j]["count"].integer(3, Bins::kMostBins));
    } else {
      const Span points = given[j]["cuts"].numbers();
      cuts[j].assign(points.begin(), points.end());
    }
  });
  return cuts;
}

}  // namespace

Problem::Problem(const Value& request, const Context& context)
    : request(request),
      y(request["y"].numbers()),
      rows(std::ssize(y)),
      cells(request["edges"]),
      lindsey(request, context),
      variables(read_variables(request["variables"])),
      columns(read_columns(request, variables.size(), rows)),
      cuts(candidate_cuts(*this, context)),
      bins(variables, columns, rows, {.cuts = cuts}, context) {
  require(lindsey.bins() == cells.size(), "a row of the basis for each bin");
  cell_of.reserve(rows);
  for (double value : y) cell_of.push_back(cells.locate(value));
}

}  // namespace statboost::lincde
