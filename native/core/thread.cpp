#include "core/thread.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <algorithm>
#include <mutex>
#include <vector>

namespace statboost {

namespace {

bool has_address_space([[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  void* start = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) return false;
  munmap(start, bytes);
#endif
  return true;
}

}  // namespace

bool Thread::start(std::function<void()> body, std::size_t stack_bytes) {
  body_ = std::move(body);
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setstacksize(&attributes, stack_bytes);
  const auto enter = [](void* thread) -> void* {
    static_cast<Thread*>(thread)->body_();
    return nullptr;
  };
  joinable_ = pthread_create(&handle_, &attributes, enter, this) == 0;
  pthread_attr_destroy(&attributes);
  return joinable_;
}

void Thread::join() {
  if (joinable_) pthread_join(handle_, nullptr);
  joinable_ = false;
}

int threads_to_be_had(int wanted, std::size_t stack_bytes) {
  // glibc reserves this much for each thread that allocates.
  constexpr std::size_t kArenaBytes = std::size_t{64} << 20;
  while (wanted > 0 && !has_address_space((stack_bytes + kArenaBytes) * 2 * wanted)) wanted /= 2;
  if (wanted == 0) return 0;

  // For the threads that others make meanwhile, and those of the trial that are still ending.
  constexpr int kSpare = 2;
  std::mutex gate;
  std::vector<Thread> trial(wanted + kSpare);
  const std::lock_guard closed(gate);
  const auto wait = [&gate] { const std::lock_guard passing(gate); };
  for (int made = 0; made < wanted + kSpare; ++made) {
    if (!trial[made].start(wait, stack_bytes)) return std::max(0, made - kSpare) / 2;
  }
  return wanted;
}

}  // namespace statboost
