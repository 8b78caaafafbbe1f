#pragma once

#include <algorithm>
#include <functional>

#include "core/context.h"

namespace statboost {

// Results are the same bits on any number of threads because work is cut into tasks by its size
// alone, each task writes only its own output, and partial sums are added in task order.

// Runs task(0) to task(count - 1). `work` is a rough count of the arithmetic in all of them; too
// little to repay the threads runs serially, and so does a call from inside another's task.
// If tasks throw, the earliest one's exception is thrown.
void parallel_for(const Context& context, Index count, double work,
                  const std::function<void(Index)>& task);

// Cuts rows into equal blocks of at least `least_rows`, and at most `most_blocks` of them.
class Blocks {
 public:
  explicit Blocks(Index rows, Index least_rows = 2048, Index most_blocks = 256) : rows_(rows) {
    // A power of two divides evenly among the usual thread counts.
    while (2 * count_ <= most_blocks && rows / (2 * count_) >= least_rows) count_ *= 2;
    size_ = ((rows + count_ - 1) / count_ + 15) / 16 * 16;
  }
  Index count() const { return count_; }
  Range operator[](Index block) const {
    return {std::min(rows_, block * size_), std::min(rows_, (block + 1) * size_)};
  }

 private:
  Index rows_;
  Index count_ = 1;
  Index size_;
};

// Runs `task` on blocks of the rows; `work_per_row` is as `work` above.
void for_blocks(const Context& context, Index rows, double work_per_row,
                const std::function<void(Range)>& task);

// The sum of `task` over blocks of the rows.
double sum_blocks(const Context& context, Index rows, double work_per_row,
                  const std::function<double(Range)>& task);

}  // namespace statboost
