#pragma once

#include <napi.h>

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <set>

#include "core/operation.h"
#include "core/thread.h"

namespace statboost {

class Job;

// The jobs of one JavaScript thread. They must end before it does, as they read its memory.
struct Jobs {
  void stop_all();
  std::set<std::shared_ptr<Job>> running;
};

// One operation on a thread of its own. libuv's pool stays free for files and DNS, and the thread
// can be stopped and joined when its worker or process ends.
class Job : public std::enable_shared_from_this<Job> {
 public:
  explicit Job(Napi::Env env) : outcome_(env) {}

  Napi::Promise start(const std::string& operation, Napi::Value request, int threads,
                      Napi::Value on_progress);
  void cancel();
  void join();

 private:
  void run(Value (*operation)(const Value&, const Context&), int threads);
  void report(const Progress& progress);
  Value call_javascript(size_t callback, const Value& argument);
  void hand_over(const Context& context);
  // Runs `task` on the JavaScript thread, and throws Cancelled unless it returns.
  void wait_for(std::function<void(Napi::Env)> task);
  void finish(Napi::Env env);
  // Queues `task` for the JavaScript thread; false if that thread is gone.
  bool post(std::function<void(Napi::Env)> task);
  // Runs a call into JavaScript. What it throws cancels the job and becomes the rejection.
  void guarded(Napi::Env env, const std::function<void()>& call);

  // Touched on the JavaScript thread alone.
  Napi::Promise::Deferred outcome_;
  std::vector<Napi::Reference<Napi::Value>> borrowed_;
  std::vector<Napi::FunctionReference> callbacks_;
  Napi::FunctionReference on_progress_;
  Napi::ObjectReference thrown_;
  Napi::ObjectReference handed_over_;

  Napi::ThreadSafeFunction channel_;
  Thread thread_;
  Value request_;
  Value result_;
  std::exception_ptr failure_;
  bool wants_progress_ = false;
  std::atomic<bool> cancelled_{false};
  std::atomic<std::int64_t> next_report_{0};
  std::mutex mutex_;
  std::condition_variable answered_;
};

}  // namespace statboost
