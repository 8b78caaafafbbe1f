#pragma once

#include <new>

#include "core/error.h"

namespace statboost {

// The exception being handled, as JavaScript is told of it.
inline Error current_failure() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const Cancelled&) {
    return {"ABORTED", "The job was cancelled."};
  } catch (const std::bad_alloc&) {
    return {"TOO_LARGE", "The process ran out of memory."};
  } catch (const std::length_error&) {
    return {"TOO_LARGE", "The result would not fit in memory."};
  } catch (const std::exception& error) {
    return {"INTERNAL", error.what()};
  }
}

}  // namespace statboost
