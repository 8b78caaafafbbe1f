#pragma once

#include "tree/grower.h"

namespace statboost {

// What a criterion sums over rows: an even `width` of numbers a row, the first 1 to count them.
class Statistics {
 public:
  explicit Statistics(Index width) : width(width) {}
  virtual ~Statistics() = default;

  const Index width;

  // Copies those of some rows of the node, one row after another.
  virtual void gather(Index node, RowSpan rows, double* out) const = 0;
  // Their sums in each bin of a variable, if they are at hand; otherwise null.
  virtual const double* histogram(Index node, Index variable) const = 0;
};

// Statistics that stay fixed while a tree grows, with histograms for its large nodes.
class RowStatistics final : public Statistics {
 public:
  // The width is rounded up to an even number.
  RowStatistics(const Grower& grower, Index width);

  // To fill, for the rows of the root, before each tree. What is not filled stays 0.
  double* operator[](Index row) { return &values_[row * width]; }
  const double* operator[](Index row) const { return &values_[row * width]; }

  // Forgets the last tree. Histograms will cover `variables`.
  void start(std::vector<Index> variables);
  // Makes a node's histograms in one pass over its rows, or over its sibling's if they are fewer,
  // by subtraction from its parent's. Optional: it pays where most variables are searched.
  void prepare(Index node, const Context& context);

  void gather(Index node, RowSpan rows, double* out) const override;
  const double* histogram(Index node, Index variable) const override;

 private:
  bool has(Index node) const { return node < std::ssize(slots_) && slots_[node] >= 0; }
  Buffer<double>& allot(Index node);
  void sum_rows(Index node, const Context& context);

  const Grower& grower_;
  Buffer<double> values_, partial_;
  std::vector<Index> variables_;
  std::vector<Index> slots_;  // each node's place in histograms_, or -1
  std::vector<Buffer<double>> histograms_;
  Index used_ = 0;
};

double sum_over(RowSpan rows, Span values, const Context& context);

// Below this size a node is quicker to read row by row than through the bins.
inline Index least_binned_node(const Bins& bins) { return std::max<Index>(64, bins.rows / 128); }

}  // namespace statboost
