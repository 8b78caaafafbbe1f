#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>

namespace statboost {

// A thread whose stack has a known size. Eigen puts blocks of up to 128 KB there, and by default
// musl gives a thread 128 KB in all, and macOS 512 KB.
class Thread {
 public:
  static constexpr std::size_t kStackBytes = std::size_t{8} << 20;

  Thread() = default;
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  ~Thread() { join(); }

  // False if the system refuses. `body` must not throw.
  [[nodiscard]] bool start(std::function<void()> body, std::size_t stack_bytes = kStackBytes);
  void join();

 private:
  std::function<void()> body_;
  pthread_t handle_{};
  bool joinable_ = false;
};

// How many of `wanted` more threads to make, found by trial. Under a limit on threads or on address
// space, half of what is free is left to the fit and to JavaScript.
int threads_to_be_had(int wanted, std::size_t stack_bytes);

}  // namespace statboost
