#include "tree/bins.h"

#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/parallel.h"
#include "tree/sort.h"

namespace statboost {

namespace {

using Code = Bins::Code;

// The bound inside a bin exceeds a cut's gain by about sqrt(rows) / bins, in units of its noise.
Index search_bins(Index rows) {
  const auto bins = static_cast<Index>(2.5 * std::sqrt(static_cast<double>(rows)));
  return std::clamp<Index>(bins, 16, 4096);
}

Bins::Binning bin_levels(Span column, Index levels, Code* codes) {
  for (size_t row = 0; row < column.size(); ++row) {
    require(column[row] >= 0 && column[row] < static_cast<double>(levels), "known levels");
    codes[row] = static_cast<Code>(column[row]);
  }
  Numbers positions(levels);
  std::iota(positions.begin(), positions.end(), 0.0);
  return {positions, positions, {}, {}};
}

Bins::Binning bin_at_cuts(Span column, const Numbers& cuts, Code* codes) {
  require(std::ssize(cuts) < Bins::kMostBins && std::ranges::is_sorted(cuts), "rising cuts");
  Numbers lowest(cuts.size() + 1, kMissing), highest = lowest;
  for (size_t row = 0; row < column.size(); ++row) {
    const double x = column[row];
    Index bin = 0;
    for (Index span = std::ssize(cuts) + 1; span > 1; span -= span / 2) {
      bin += cuts[bin + span / 2 - 1] < x ? span / 2 : 0;
    }
    codes[row] = static_cast<Code>(bin);
    if (!(lowest[bin] <= x)) lowest[bin] = x;
    if (!(highest[bin] >= x)) highest[bin] = x;
  }
  return {lowest, highest, {}, {}};
}

// Each bin takes its share of the rows still left, and a value that fills a share stands alone.
Bins::Binning bin_by_counts(Span column, Index most_bins, bool exact, Code* codes) {
  const Index rows = std::ssize(column);
  std::vector<Row> runs(rows), order;
  std::iota(runs.begin(), runs.end(), 0);
  RowSorter().sort(column, runs, order);
  runs.clear();
  for (Row k = 0; k < rows; ++k) {
    if (k == 0 || column[order[k]] != column[order[k - 1]]) runs.push_back(k);
  }
  const Index distinct = std::ssize(runs);
  runs.push_back(static_cast<Row>(rows));

  Bins::Binning binning;
  for (Index run = 0, bin = 0; run < distinct; ++bin) {
    const Index first_run = run++;
    const Row begin = runs[first_run];
    const Index bins_left = most_bins - bin, share = (rows - begin + bins_left - 1) / bins_left;
    while (distinct - run >= bins_left &&
           (bins_left == 1 || (runs[run] - begin < share && runs[run + 1] - runs[run] < share))) {
      ++run;
    }
    for (Row k = begin; k < runs[run]; ++k) codes[order[k]] = static_cast<Code>(bin);
    binning.starts.push_back(begin);
    binning.tied.push_back(run - first_run < runs[run] - begin);
    binning.lowest.push_back(column[order[begin]]);
    binning.highest.push_back(column[order[runs[run] - 1]]);
  }
  binning.starts.push_back(static_cast<Row>(rows));
  if (exact && distinct > most_bins) binning.order = std::move(order);
  return binning;
}

}  // namespace

Bins::Bins(std::vector<Variable> all_variables, std::vector<Span> all_columns, Index rows,
           const Options& options, const Context& context)
    : variables(std::move(all_variables)),
      columns(std::move(all_columns)),
      rows(rows),
      binnings_(variables.size()) {
  require(rows > 0 && rows < kLargestIndex && columns.size() == variables.size() &&
              options.most_bins <= kMostBins &&
              (options.cuts.empty() || options.cuts.size() == variables.size()),
          "rows and a column for each covariate");
  const double cells = static_cast<double>(rows) * static_cast<double>(size());
  check_memory(8 * cells + 96 * static_cast<double>(rows), "Sorting the covariates");
  const bool exact = options.most_bins == 0;
  const Index most_bins = exact ? search_bins(rows) : options.most_bins;
  Buffer<Code> by_column(rows * size());
  parallel_for(context, size(), 30 * cells, [&](Index variable) {
    require(std::ssize(columns[variable]) >= rows, "columns of one length");
    const Span column = columns[variable].first(rows);
    require(std::ranges::all_of(column, [](double x) { return std::isfinite(x); }),
            "finite covariates");
    Code* codes = &by_column[variable * rows];
    if (variables[variable].levels > 0) {
      binnings_[variable] = bin_levels(column, variables[variable].levels, codes);
    } else if (!options.cuts.empty()) {
      binnings_[variable] = bin_at_cuts(column, options.cuts[variable], codes);
    } else {
      binnings_[variable] = bin_by_counts(column, most_bins, exact, codes);
    }
  });
  for (const Binning& binning : binnings_) {
    first_.push_back(first_.back() + std::ssize(binning.lowest));
    any_cuts_inside_ |= !binning.order.empty();
  }
  codes_.resize(by_column.size());
  const Index width = size();
  for_blocks(context, rows, static_cast<double>(width), [&](Range block) {
    for (Index row = block.begin; row < block.end; ++row) {
      for (Index j = 0; j < width; ++j) codes_[row * width + j] = by_column[j * rows + row];
    }
  });
}

}  // namespace statboost
