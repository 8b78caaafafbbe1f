#pragma once

#include "core/error.h"
#include "core/value.h"

namespace statboost {

// The columns of a request. Categories are their level's position, -1 for a level the model has
// not seen; a missing value is NaN. Columns differ in length when some are margins of a grid.
class Frame {
 public:
  // Reads a list of arrays, in which null marks a column nobody needs; or, to spare a small
  // request an array for each column, { rows, values } with the columns one after another.
  explicit Frame(const Value& columns);

  Index size() const { return std::ssize(columns_); }

  Span column(Index position) const {
    require(position >= 0 && position < size(), "a column that exists");
    return columns_[position];
  }

  Span column(Index position, Index rows) const {
    const Span values = column(position);
    require(std::ssize(values) == rows, "columns of one length");
    return values;
  }

  // The first `count` columns.
  std::vector<Span> columns(Index count, Index rows) const;

 private:
  std::vector<Span> columns_;
};

}  // namespace statboost
