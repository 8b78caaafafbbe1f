#pragma once

#include "core/value.h"

// An optional key that is misspelt on one side of the boundary silently takes its default. So that
// tests can find one, the addon appends to the file that STATBOOST_KEY_LOG names a line for each
// key that an operation or evaluator is sent, and another once it has read it:
//   sent <tab> operation <tab> key <tab> the key of the record that holds it
//   read <tab> operation <tab> key

namespace statboost {

// Null unless the variable was set when the addon was loaded.
extern const char* const key_log_file;

Value with_watched_keys(const std::string& operation, const Value& request);
void log_read_keys();

inline Value watch_keys(const std::string& operation, Value request) {
  if (key_log_file) return with_watched_keys(operation, request);
  return request;
}

// Logs what has been read when its scope ends. A test's process may be killed, so that cannot wait
// for the exit.
struct LoggingKeys {
  ~LoggingKeys() {
    if (key_log_file) log_read_keys();
  }
};

}  // namespace statboost
