#pragma once

#include <cstddef>

// What JavaScript gives an instance; lib/native/wasm/instance.ts has the other side.

#define STATBOOST_IMPORT(name) __attribute__((import_module("host"), import_name(name)))

namespace statboost::host {

// Values go out through a stack there. A list takes its items off it, and a record its keys and
// fields.
STATBOOST_IMPORT("pushNull") void push_null();
STATBOOST_IMPORT("pushBoolean") void push_boolean(bool value);
STATBOOST_IMPORT("pushNumber") void push_number(double value);
STATBOOST_IMPORT("pushText") void push_text(const char* start, std::size_t size);
STATBOOST_IMPORT("pushNumbers") void push_numbers(const double* start, std::size_t size);
STATBOOST_IMPORT("pushList") void push_list(std::size_t size);
STATBOOST_IMPORT("pushRecord") void push_record(std::size_t size);

// Calls a user's function with the value on the stack. The answer is a message that is ours to
// free, or null if the job must stop.
STATBOOST_IMPORT("callBack") double* call_back(std::size_t function);

// False if the job must stop.
STATBOOST_IMPORT("report") bool report(double done, double total, double risk);

}  // namespace statboost::host
