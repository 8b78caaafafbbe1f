// What an instance gives JavaScript. A request is a message of a name and its data.
#include <chrono>
#include <cstdlib>

#include "core/failure.h"
#include "core/memory.h"
#include "core/operation.h"
#include "wasm/host.h"
#include "wasm/message.h"

#define STATBOOST_EXPORT(name) __attribute__((export_name(name)))

namespace statboost::exports {

namespace {

// Sends what `work` returns, or else a code and a message; true in the first case.
template <class Work>
bool answer(Work work) {
  try {
    send(work());
    return true;
  } catch (...) {
    const Error failure = current_failure();
    send(Value::record({{"code", failure.code}, {"message", failure.what()}}));
    return false;
  }
}

Context::Listener reporter(std::atomic<bool>& cancelled) {
  using Clock = std::chrono::steady_clock;
  return [&cancelled, next = Clock::time_point::min()](const Progress& progress) mutable {
    const auto now = Clock::now();
    if (cancelled || (now < next && progress.done < progress.total)) return;
    next = now + std::chrono::milliseconds(50);
    if (!host::report(progress.done, progress.total, progress.risk)) cancelled = true;
  };
}

}  // namespace

// Null if there is no room.
STATBOOST_EXPORT("reserve") void* reserve(size_t bytes) { return std::malloc(bytes); }

STATBOOST_EXPORT("release") void release(void* start) { std::free(start); }

STATBOOST_EXPORT("limitMemory") void limit_memory(double bytes) { set_memory_limit(bytes); }

STATBOOST_EXPORT("run") bool run(const double* message, bool reports) {
  return answer([&] {
    const Value request = read_message(message, Arrays::borrowed);
    std::atomic<bool> cancelled{false};
    const Context context(1, &cancelled, reports ? reporter(cancelled) : nullptr);
    const WorkingFor working(context);
    return Operation::find(request["name"].text())(request["data"], context);
  });
}

// Answers with the evaluator's address.
STATBOOST_EXPORT("compile") bool compile(const double* message) {
  return answer([&] {
    const Value request = read_message(message, Arrays::borrowed);
    auto evaluator = EvaluatorKind::find(request["name"].text())(request["data"]);
    return static_cast<double>(reinterpret_cast<std::uintptr_t>(evaluator.release()));
  });
}

STATBOOST_EXPORT("evaluate") bool evaluate(const double* question, const Evaluator* evaluator) {
  return answer([&] {
    const Context context(1);
    const WorkingFor working(context);
    return evaluator->evaluate(read_message(question, Arrays::borrowed), context);
  });
}

STATBOOST_EXPORT("discard") void discard(const Evaluator* evaluator) { delete evaluator; }

}  // namespace statboost::exports
