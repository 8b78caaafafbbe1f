#pragma once

#include "core/buffer.h"
#include "core/context.h"
#include "tree/tree.h"

namespace statboost {

// The covariates of the training rows, sorted and binned once. Trees, folds and threads share them.
// A level is a bin of its own. The columns are borrowed, and may be longer than `rows`.
class Bins {
 public:
  using Code = std::uint16_t;
  static constexpr Index kMostBins = 65535;

  struct Options {
    // Above 0, numbers are cut only between at most so many bins of about equal counts.
    Index most_bins = 0;
    // Or only at these points, rising, for each variable: bin b has cuts[b - 1] < x <= cuts[b].
    // With neither, every cut is open to the search, and the bins only speed it up.
    std::vector<Numbers> cuts = {};
  };

  struct Binning {
    Numbers lowest, highest;  // the values in each bin; NaN in an empty one
    // Present if cuts inside bins count: the rows by value, and where each bin starts among them.
    std::vector<Row> order, starts;
    std::vector<bool> tied = {};  // with `order`: whether a bin has a value twice
  };

  Bins(std::vector<Variable> variables, std::vector<Span> columns, Index rows,
       const Options& options, const Context& context);

  const std::vector<Variable> variables;
  const std::vector<Span> columns;
  const Index rows;

  Index size() const { return std::ssize(variables); }
  const Binning& operator[](Index variable) const { return binnings_[variable]; }
  Index count(Index variable) const { return first_[variable + 1] - first_[variable]; }
  // A variable's place among the bins of all variables; first(size()) is their number.
  Index first(Index variable) const { return first_[variable]; }
  // A row's bin in each variable.
  const Code* codes(Index row) const { return codes_.data() + row * size(); }
  bool cuts_inside(Index variable) const { return !binnings_[variable].order.empty(); }
  bool any_cuts_inside() const { return any_cuts_inside_; }

 private:
  std::vector<Binning> binnings_;
  std::vector<Index> first_{0};
  Buffer<Code> codes_;
  bool any_cuts_inside_ = false;
};

}  // namespace statboost
