#pragma once

#include "tree/tree.h"

namespace statboost {

// Sorts rows by a column without missing values, equal values by row. Keeps its buffers.
class RowSorter {
 public:
  void sort(Span column, RowSpan rows, std::vector<Row>& sorted);

 private:
  std::vector<std::uint64_t> keys_, spare_;
};

}  // namespace statboost
