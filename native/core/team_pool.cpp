#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "core/team.h"
#include "core/thread.h"

namespace statboost {

namespace {

using Clock = std::chrono::steady_clock;
using Work = std::function<void(int)>;

thread_local bool inside = false;

// A thread that works for one team at a time, and lives as long as the process.
class Helper {
 public:
  bool start() {
    return thread_.start([this] { serve(); });
  }

  void offer(const Work& work, int member) {
    work_ = &work;
    member_ = member;
    become(State::offered);
  }

  // Takes the offer back, or waits for the work if it has begun.
  void finish() {
    if (!take_offer(State::idle)) await(State::idle);
  }

 private:
  enum class State { idle, offered, working };

  void serve() {
    inside = true;
    for (;;) {
      await(State::offered);
      if (!take_offer(State::working)) continue;
      (*work_)(member_);
      become(State::idle);
    }
  }

  bool take_offer(State next) {
    State expected = State::offered;
    return state_.compare_exchange_strong(expected, next);
  }

  void become(State next) {
    {
      const std::lock_guard lock(mutex_);
      state_ = next;
    }
    changed_.notify_all();
  }

  void await(State wanted) {
    // Loops follow each other within microseconds, which is less than it takes to wake a thread.
    const auto bedtime = Clock::now() + std::chrono::microseconds(200);
    while (Clock::now() < bedtime) {
      if (state_ == wanted) return;
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return state_ == wanted; });
  }

  std::atomic<State> state_{State::idle};
  const Work* work_ = nullptr;
  int member_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  Thread thread_;
};

class Pool {
 public:
  // At most `count` helpers. A team gets back those it had last, in their order, so that each
  // finds its rows in its cache.
  std::vector<Helper*> hire(int count) {
    std::vector<Helper*> team;
    team.reserve(count);
    const std::lock_guard lock(mutex_);
    for (; std::ssize(team) < count && !idle_.empty(); idle_.pop_back()) {
      team.push_back(idle_.back());
    }
    if (std::ssize(team) < count && Clock::now() >= next_growth_) grow(team, count);
    return team;
  }

  void release(const std::vector<Helper*>& team) {
    const std::lock_guard lock(mutex_);
    idle_.insert(idle_.end(), team.rbegin(), team.rend());
  }

 private:
  void grow(std::vector<Helper*>& team, int count) {
    const int missing = count - static_cast<int>(team.size());
    for (int left = threads_to_be_had(missing, Thread::kStackBytes); left > 0; --left) {
      auto helper = std::make_unique<Helper>();
      if (!helper->start()) break;
      team.push_back(helper.release());
    }
    if (std::ssize(team) < count) next_growth_ = Clock::now() + std::chrono::minutes(1);
  }

  std::mutex mutex_;
  std::vector<Helper*> idle_;
  Clock::time_point next_growth_;
};

}  // namespace

bool in_team() { return inside; }

void run_team(int size, const Work& work) {
  // Never destroyed, since its helpers are not.
  static Pool& pool = *new Pool;
  const std::vector<Helper*> team = pool.hire(size - 1);
  int member = 0;
  for (Helper* helper : team) helper->offer(work, ++member);
  inside = true;
  work(0);
  inside = false;
  for (Helper* helper : team) helper->finish();
  pool.release(team);
}

}  // namespace statboost
