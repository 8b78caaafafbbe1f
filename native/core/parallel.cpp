#include "core/parallel.h"

#include <exception>
#include <numeric>

#include "core/mutex.h"
#include "core/team.h"

namespace statboost {

namespace {

void run_serially(const Context& context, Index count, const std::function<void(Index)>& task) {
  for (Index index = 0; index < count; ++index) {
    context.check();
    task(index);
  }
}

}  // namespace

#ifdef __wasm__

void parallel_for(const Context& context, Index count, double,
                  const std::function<void(Index)>& task) {
  run_serially(context, count, task);
}

#else

void parallel_for(const Context& context, Index count, double work,
                  const std::function<void(Index)>& task) {
  constexpr double kLeastParallelWork = 1e5;
  const bool serial = count < 2 || work < kLeastParallelWork || in_team();
  const int threads = serial ? 1 : context.threads();
  if (threads == 1) return run_serially(context, count, task);
  Mutex failing;
  std::exception_ptr failure;
  std::atomic<Index> failed_task{count};
  const auto attempt = [&](Index index) {
    if (index > failed_task.load(std::memory_order_relaxed)) return;
    try {
      const WorkingFor working(context);
      context.check();
      task(index);
    } catch (...) {
      const Lock lock(failing);
      if (index < failed_task) {
        failed_task = index;
        failure = std::current_exception();
      }
    }
  };
  // Each thread begins with the same stretch of tasks in every loop, so its rows are still in its
  // own cache, and then helps the others with theirs.
  struct alignas(64) Cursor {
    std::atomic<Index> taken{0};
  };
  std::vector<Cursor> cursors(threads);
  run_team(threads, [&](int member) {
    for (int turn = 0; turn < threads; ++turn) {
      const int owner = (member + turn) % threads;
      const Index begin = count * owner / threads, end = count * (owner + 1) / threads;
      for (Index index; (index = begin + cursors[owner].taken++) < end;) attempt(index);
    }
  });
  if (failure) std::rethrow_exception(failure);
}

#endif

void for_blocks(const Context& context, Index rows, double work_per_row,
                const std::function<void(Range)>& task) {
  const Blocks blocks(rows);
  parallel_for(context, blocks.count(), work_per_row * static_cast<double>(rows),
               [&](Index block) { task(blocks[block]); });
}

double sum_blocks(const Context& context, Index rows, double work_per_row,
                  const std::function<double(Range)>& task) {
  const Blocks blocks(rows);
  Numbers sums(blocks.count());
  parallel_for(context, blocks.count(), work_per_row * static_cast<double>(rows),
               [&](Index block) { sums[block] = task(blocks[block]); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace statboost
