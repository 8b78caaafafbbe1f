#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace statboost {

// A failure the user should read. `code` is one of the codes listed in lib/errors.ts.
struct Error : std::runtime_error {
  Error(std::string code, const std::string& message)
      : std::runtime_error(message), code(std::move(code)) {}
  std::string code;
};

// Unwinds a job that was told to stop. Not an Error, so that no fold mistakes it for its own.
struct Cancelled {};

template <class... Parts>
[[noreturn]] void fail(const char* code, const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw Error(code, message.str());
}

// Guards a size or index that came from outside, such as from a saved model.
inline void require(bool holds, const char* expectation) {
  if (!holds) fail("BAD_MODEL", "The model is inconsistent: expected ", expectation, ".");
}

// Runs `work`, and puts `subject` in front of the message of any Error it raises.
template <class Work>
auto naming(const std::string& subject, Work&& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(error.code, subject + ": " + error.what());
  }
}

}  // namespace statboost
