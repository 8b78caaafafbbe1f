#pragma once

#ifndef __wasm__
#include <mutex>
#endif

namespace statboost {

// A WebAssembly instance has one thread, and its standard library no mutex.
#ifdef __wasm__
struct Mutex {};
struct Lock {
  explicit Lock(Mutex&) {}
};
#else
using Mutex = std::mutex;
using Lock = std::lock_guard<std::mutex>;
#endif

}  // namespace statboost
