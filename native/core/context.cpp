#include "core/context.h"

#include <algorithm>

namespace statboost {

namespace {
std::atomic<int> thread_budget{1};
std::atomic<int> running_jobs{0};
thread_local const Context* current = nullptr;
}  // namespace

int Context::threads() const {
  if (threads_ > 0) return threads_;
  return std::max(1, thread_budget.load() / std::max(1, running_jobs.load()));
}

WorkingFor::WorkingFor(const Context& context) : before_(current) { current = &context; }

WorkingFor::~WorkingFor() { current = before_; }

void check_current() {
  if (current) current->check();
}

void set_thread_budget(int threads) { thread_budget = threads; }

RunningJob::RunningJob() { ++running_jobs; }

RunningJob::~RunningJob() { --running_jobs; }

}  // namespace statboost
