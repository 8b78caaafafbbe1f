#include <omp.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <cstdlib>
#include <mutex>

#include "core/team.h"
#include "core/thread.h"

// libgomp ends the process when it cannot make a thread. So a team grows only by as many as a
// trial has just made.

namespace statboost {

namespace {

using Clock = std::chrono::steady_clock;

// libgomp keeps the last team of each thread that starts one, and ends those it has no use for.
thread_local int kept = 1;
thread_local Clock::time_point next_trial;

// Held from a trial until its threads are there, so that two jobs do not count on the same room.
std::mutex growing;

std::size_t openmp_stack_bytes() {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* text = std::getenv(name);
    char* unit = nullptr;
    const std::size_t size = text ? std::strtoull(text, &unit, 10) : 0;
    if (size == 0) continue;
    while (*unit == ' ') ++unit;
    const int letter = std::tolower(static_cast<unsigned char>(*unit));
    return size << (letter == 'b' ? 0 : letter == 'm' ? 20 : letter == 'g' ? 30 : 10);
  }
  std::size_t size = 0;
  pthread_attr_t defaults;
  if (pthread_attr_init(&defaults) == 0) {
    pthread_attr_getstacksize(&defaults, &size);
    pthread_attr_destroy(&defaults);
  }
  return size > 0 ? size : Thread::kStackBytes;
}

}  // namespace

bool in_team() { return omp_in_parallel(); }

void run_team(int size, const std::function<void(int)>& work) {
  std::unique_lock lock(growing, std::defer_lock);
  int possible = std::min(size, kept);
  if (size > kept && Clock::now() >= next_trial) {
    lock.lock();
    possible += threads_to_be_had(size - kept, openmp_stack_bytes());
  }
#pragma omp parallel num_threads(possible)
  {
    const int member = omp_get_thread_num();
    if (member == 0) {
      kept = omp_get_num_threads();
      if (lock) {
        // A team that fell short stays as it is, or it would take the room that it has just left.
        if (kept < size) next_trial = Clock::now() + std::chrono::minutes(1);
        lock.unlock();
      }
    }
    work(member);
  }
}

}  // namespace statboost
