#pragma once

#include <memory>

#include "core/types.h"

namespace statboost {

// A matrix held in whatever compact form suits it, with the same number of entries in every row.
// Vectors over the rows (v, f) are always passed whole, and only `range` of them is touched.
class Rows {
 public:
  Rows(Index rows, Index columns, Index width) : rows_(rows), columns_(columns), width_(width) {}
  virtual ~Rows() = default;

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index width() const { return width_; }

  // Writes the width() columns and values of each row in `range`, row after row.
  virtual void read(Range range, int* columns, double* values) const = 0;
  // out += X'v.
  virtual void project(const double* v, Range range, double* out) const;
  // f += X coefficients.
  virtual void accumulate(const double* coefficients, Range range, double* f) const;
  // The rough arithmetic of a row in those two.
  virtual double row_work() const { return static_cast<double>(width_); }

 private:
  Index rows_;
  Index columns_;
  Index width_;
};

using SharedRows = std::shared_ptr<const Rows>;

// A few rows read out in full, for code that must work on any Rows.
class RowBuffer {
 public:
  // How many rows of this width to read at a time, so that they stay in cache.
  static Index batch(Index width) { return std::max<Index>(1, 2048 / std::max<Index>(1, width)); }

  void read(const Rows& source, Range range) {
    width = source.width();
    first_ = range.begin;
    columns_.resize(range.size() * width);
    values_.resize(range.size() * width);
    source.read(range, columns_.data(), values_.data());
  }
  const int* columns(Index row) const { return columns_.data() + (row - first_) * width; }
  const double* values(Index row) const { return values_.data() + (row - first_) * width; }

  Index width = 0;

 private:
  Index first_ = 0;
  std::vector<int> columns_;
  Numbers values_;
};

// Calls visit(row, columns, values) for each row in `range`.
template <class Visit>
void for_rows(const Rows& source, Range range, Visit visit) {
  RowBuffer buffer;
  for_batches(range, RowBuffer::batch(source.width()), [&](Range batch) {
    buffer.read(source, batch);
    for (Index row = batch.begin; row < batch.end; ++row) {
      visit(row, buffer.columns(row), buffer.values(row));
    }
  });
}

}  // namespace statboost
