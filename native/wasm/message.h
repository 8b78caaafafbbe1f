#pragma once

#include "core/value.h"

namespace statboost {

// Whether a Value's arrays lie in the message, which must then outlive it.
enum class Arrays { borrowed, copied };

// Reads what lib/native/wasm/message.ts has packed, and describes.
Value read_message(const double* message, Arrays arrays);

// Puts `value` on JavaScript's stack.
void send(const Value& value);

}  // namespace statboost
