#include "binding/job.h"

#include <chrono>
#include <cmath>

#include "binding/convert.h"
#include "binding/key_log.h"

namespace statboost {

namespace {
constexpr std::int64_t kMillisecondsBetweenReports = 50;
constexpr size_t kLargeResult = 1 << 20;  // numbers
}  // namespace

void Jobs::stop_all() {
  for (const auto& job : running) job->cancel();
  for (const auto& job : running) job->join();
}

Napi::Promise Job::start(const std::string& operation, Napi::Value request, int threads,
                         Napi::Value on_progress) {
  const Napi::Env env = request.Env();
  const Reader reader{.borrow =
                          [this](Napi::Value array) {
                            borrowed_.push_back(Napi::Reference<Napi::Value>::New(array, 1));
                          },
                      .wrap = [this](Napi::Function function) -> Value::Callback {
                        callbacks_.push_back(Napi::Persistent(function));
                        return [this, callback = callbacks_.size() - 1](const Value& argument) {
                          return call_javascript(callback, argument);
                        };
                      }};
  auto* function = Operation::find(operation);
  request_ = watch_keys(operation, reader.read(request));
  wants_progress_ = on_progress.IsFunction();
  if (wants_progress_) on_progress_ = Napi::Persistent(on_progress.As<Napi::Function>());

  // The finalizer runs when the job releases the channel, and also when its worker is terminated.
  channel_ = Napi::ThreadSafeFunction::New(env, Napi::Function(), "statboost", 0, 1,
                                           [job = shared_from_this()](Napi::Env env) {
                                             job->cancel();
                                             job->join();
                                             job->finish(env);
                                           });
  env.GetInstanceData<Jobs>()->running.insert(shared_from_this());
  try {
    if (!thread_.start([this, function, threads] { run(function, threads); })) {
      fail("TOO_LARGE", "The system has no thread left for this work. Raise its limit on ",
           "processes or on memory, or run fewer fits at once.");
    }
  } catch (...) {
    failure_ = std::current_exception();
    channel_.Release();
  }
  return outcome_.Promise();
}

void Job::cancel() {
  const std::lock_guard lock(mutex_);
  cancelled_ = true;
  answered_.notify_all();
}

void Job::join() { thread_.join(); }

void Job::run(Value (*operation)(const Value&, const Context&), int threads) {
  try {
    const RunningJob running;
    const LoggingKeys logging;
    Context::Listener listener;
    if (wants_progress_) listener = [this](const Progress& progress) { report(progress); };
    const Context context(threads, &cancelled_, listener);
    const WorkingFor working(context);
    result_ = operation(request_, context);
    if (numbers_in(result_) > kLargeResult) hand_over(context);
  } catch (...) {
    failure_ = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  if (channel_) channel_.Release();
}

bool Job::post(std::function<void(Napi::Env)> task) {
  const std::lock_guard lock(mutex_);
  if (!channel_) return false;
  const auto deliver = [task = std::move(task)](Napi::Env env, Napi::Function) {
    if (env) task(env);
  };
  if (channel_.NonBlockingCall(deliver) == napi_ok) return true;
  // A closing channel counts the failed call as our release, and must not be used again.
  channel_ = {};
  cancelled_ = true;
  return false;
}

void Job::guarded(Napi::Env env, const std::function<void()>& call) {
  if (cancelled_) return;
  try {
    call();
  } catch (...) {
    cancel();
    // Boxed, because only objects can be referenced and JavaScript may throw anything.
    Napi::Object box = Napi::Object::New(env);
    box.Set("error", current_error(env));
    thrown_ = Napi::Persistent(box);
  }
}

void Job::report(const Progress& progress) {
  using namespace std::chrono;
  const auto now = duration_cast<milliseconds>(steady_clock::now().time_since_epoch()).count();
  if (now < next_report_ && progress.done < progress.total) return;
  next_report_ = now + kMillisecondsBetweenReports;
  post([this, progress](Napi::Env env) {
    const Value risk = std::isnan(progress.risk) ? Value() : Value(progress.risk);
    const Value event =
        Value::record({{"done", progress.done}, {"total", progress.total}, {"risk", risk}});
    guarded(env, [&] { on_progress_.Call({to_javascript(env, event)}); });
  });
}

void Job::wait_for(std::function<void(Napi::Env)> task) {
  const auto done = std::make_shared<bool>(false);
  // Cancelling happens on the JavaScript thread too, so what `task` refers to is alive when it
  // starts.
  post([this, done, task = std::move(task)](Napi::Env env) {
    guarded(env, [&] {
      task(env);
      const std::lock_guard lock(mutex_);
      *done = true;
      answered_.notify_all();
    });
  });
  std::unique_lock lock(mutex_);
  // The untimed wait would tie the binary to the C++ library of GCC 12.
  while (!*done && !cancelled_) answered_.wait_for(lock, std::chrono::seconds(1));
  if (!*done) throw Cancelled{};
}

Value Job::call_javascript(size_t callback, const Value& argument) {
  const auto answer = std::make_shared<Value>();
  // The user's function may abort the fit, and so end this call before its own.
  wait_for([this, callback, answer, &argument](Napi::Env env) {
    *answer = Reader{}.read(callbacks_[callback].Call({to_javascript(env, argument)}));
  });
  return *answer;
}

// JavaScript only allocates; this thread does the copying, and the freeing.
void Job::hand_over(const Context& context) {
  Copies copies;
  wait_for([&](Napi::Env env) {
    handed_over_ = Napi::Persistent(to_javascript(env, result_, &copies).As<Napi::Object>());
  });
  for (const auto& [target, source] : copies) {
    for_batches({0, std::ssize(source)}, kLargeResult, [&](Range part) {
      context.check();
      std::copy_n(source.data() + part.begin, part.size(), target + part.begin);
    });
  }
  result_ = {};
}

void Job::finish(Napi::Env env) {
  const Napi::HandleScope scope(env);
  try {
    try {
      if (!thrown_.IsEmpty()) {
        outcome_.Reject(thrown_.Get("error"));
      } else {
        if (failure_) std::rethrow_exception(failure_);
        outcome_.Resolve(handed_over_.IsEmpty() ? to_javascript(env, result_)
                                                : handed_over_.Value());
      }
    } catch (...) {
      outcome_.Reject(current_error(env));
    }
  } catch (const Napi::Error&) {
    // The worker is ending, and nobody is left to tell.
  }
  request_ = result_ = {};
  borrowed_.clear();
  callbacks_.clear();
  on_progress_.Reset();
  thrown_.Reset();
  handed_over_.Reset();
  env.GetInstanceData<Jobs>()->running.erase(shared_from_this());
}

}  // namespace statboost
