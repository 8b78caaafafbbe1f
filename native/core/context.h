#pragma once

#include <atomic>
#include <functional>

#include "core/error.h"
#include "core/types.h"

namespace statboost {

struct Progress {
  Index done;
  Index total;
  double risk = kMissing;
};

// What a running job is allowed and told: its threads, whether to stop, where progress goes.
class Context {
 public:
  using Listener = std::function<void(const Progress&)>;

  // With `threads` 0 the job takes an equal share of the process's budget, which changes as other
  // jobs come and go. Results never depend on the count, so that is safe at any moment.
  explicit Context(int threads = 0, const std::atomic<bool>* cancelled = nullptr,
                   Listener listener = {})
      : threads_(threads), cancelled_(cancelled), listener_(std::move(listener)) {}

  int threads() const;

  // Call at least every few milliseconds.
  void check() const {
    if (cancelled_ && cancelled_->load(std::memory_order_relaxed)) throw Cancelled{};
  }

  // Cheap enough for every iteration, and safe from any thread.
  void report(const Progress& progress) const {
    if (listener_) listener_(progress);
  }

  // For a fold or a preparatory stage, whose iterations are not the job's progress.
  Context quiet() const { return Context(threads_, cancelled_); }

 private:
  int threads_;
  const std::atomic<bool>* cancelled_;
  Listener listener_;
};

// While it lives, check_current() on this thread asks `context`.
class WorkingFor {
 public:
  explicit WorkingFor(const Context& context);
  ~WorkingFor();
  WorkingFor(const WorkingFor&) = delete;
  WorkingFor& operator=(const WorkingFor&) = delete;

 private:
  const Context* before_;
};

// Context::check() for the linear algebra, which is handed no context.
void check_current();

// Process-wide, so that worker threads share it too.
void set_thread_budget(int threads);

// Counts as one running job against the budget while it lives.
struct RunningJob {
  RunningJob();
  ~RunningJob();
  RunningJob(const RunningJob&) = delete;
  RunningJob& operator=(const RunningJob&) = delete;
};

}  // namespace statboost
