#include "binding/convert.h"
#include "binding/job.h"
#include "binding/key_log.h"
#include "core/kernels.h"
#include "core/memory.h"

namespace statboost {

namespace {

using Arguments = Napi::CallbackInfo;

template <class Body>
Napi::Function exposed(Napi::Env env, Body body) {
  return Napi::Function::New(env, [body](const Arguments& arguments) -> Napi::Value {
    try {
      return body(arguments);
    } catch (...) {
      napi_throw(arguments.Env(), current_error(arguments.Env()));
      return {};
    }
  });
}

// For calls that finish before JavaScript runs again, so their arrays need no keeping alive.
Value read_now(Napi::Value value) {
  return Reader{.borrow = [](Napi::Value) {}, .wrap = nullptr}.read(value);
}

Napi::Value configure(const Arguments& arguments) {
  const Value limits = read_now(arguments[0]);
  set_thread_budget(static_cast<int>(limits["threads"].integer(1)));
  set_memory_limit(limits["memory"].number());
  return Napi::String::New(arguments.Env(), kernel_level());
}

Napi::Value call(const Arguments& arguments) {
  const Value name = read_now(arguments[0]);
  auto* operation = Operation::find(name.text());
  const LoggingKeys logging;
  return to_javascript(arguments.Env(),
                       operation(watch_keys(name.text(), read_now(arguments[1])), Context()));
}

Napi::Value compile(const Arguments& arguments) {
  const std::string name = read_now(arguments[0]).text();
  const LoggingKeys logging;
  const std::shared_ptr<const Evaluator> evaluator =
      EvaluatorKind::find(name)(watch_keys(name, read_now(arguments[1])));
  return exposed(arguments.Env(), [evaluator, name](const Arguments& asked) {
    const LoggingKeys logging;
    return to_javascript(asked.Env(),
                         evaluator->evaluate(watch_keys(name, read_now(asked[0])), Context()));
  });
}

Napi::Value start(const Arguments& arguments) {
  const Napi::Env env = arguments.Env();
  const auto job = std::make_shared<Job>(env);
  const int threads = static_cast<int>(read_now(arguments[2]).integer());
  Napi::Object handle = Napi::Object::New(env);
  handle.Set("result",
             job->start(read_now(arguments[0]).text(), arguments[1], threads, arguments[3]));
  handle.Set("cancel", Napi::Function::New(env, [weak = std::weak_ptr(job)](const Arguments&) {
               if (const auto running = weak.lock()) running->cancel();
             }));
  return handle;
}

Napi::Value stop_all(const Arguments& arguments) {
  arguments.Env().GetInstanceData<Jobs>()->stop_all();
  return arguments.Env().Undefined();
}

Napi::Value allocate(const Arguments& arguments) {
  const Index count = read_now(arguments[0]).integer();
  const Index length = read_now(arguments[1]).integer(0, Index{1} << 53);
  check_memory(8 * static_cast<double>(count) * static_cast<double>(length),
               read_now(arguments[2]).text());
  auto columns = Napi::Array::New(arguments.Env(), count);
  for (uint32_t k = 0; k < count; ++k) columns.Set(k, new_numbers(arguments.Env(), length));
  return columns;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  if (const std::string& name = name_registered_twice(); !name.empty()) {
    throw Napi::Error::New(env, "Two parts of the addon are named \"" + name + "\".");
  }
  env.SetInstanceData(new Jobs);
  exports.Set("configure", exposed(env, configure));
  exports.Set("allocate", exposed(env, allocate));
  exports.Set("call", exposed(env, call));
  exports.Set("compile", exposed(env, compile));
  exports.Set("start", exposed(env, start));
  exports.Set("stopAll", exposed(env, stop_all));
  return exports;
}

}  // namespace

NODE_API_MODULE(statboost, initialize)

}  // namespace statboost
