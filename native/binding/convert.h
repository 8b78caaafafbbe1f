#pragma once

#include <napi.h>

#include "core/value.h"

namespace statboost {

// Turns JavaScript data into a Value. A Float64Array is borrowed, not copied.
struct Reader {
  // Told of each borrowed array, to keep it alive. Without it arrays are copied.
  std::function<void(Napi::Value)> borrow;
  // Makes a function callable from the core. Without it functions are refused.
  std::function<Value::Callback(Napi::Function)> wrap;

  Value read(Napi::Value value, int depth = 0) const;
};

// Zeros, in memory that JavaScript allocated, as Electron demands.
Napi::Float64Array new_numbers(Napi::Env env, size_t length);

// Arrays that JavaScript has allocated, and what belongs in each.
using Copies = std::vector<std::pair<double*, Span>>;

// With `later`, filling the arrays is left to the caller.
Napi::Value to_javascript(Napi::Env env, const Value& value, Copies* later = nullptr);

// How many numbers its arrays hold.
size_t numbers_in(const Value& value);

// The exception being handled, as a JavaScript error with a `code`.
Napi::Value current_error(Napi::Env env);

}  // namespace statboost
