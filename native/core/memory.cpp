#include "core/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <atomic>
#include <cmath>
#include <cstdint>

#include "core/error.h"
#include "core/types.h"

namespace statboost {

namespace {
std::atomic<double> memory_limit{kInfinity};
}

void set_memory_limit(double bytes) { memory_limit = bytes; }

void check_memory(double bytes, const std::string& what) {
  if (bytes <= memory_limit) return;
  fail("TOO_LARGE", what, " would need about ", std::ceil(bytes / 1e6), " MB, more than the ",
       std::floor(memory_limit / 1e6), " MB this process may use.");
}

void advise_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  constexpr std::uintptr_t kPage = std::uintptr_t{1} << 21;
  const auto address = reinterpret_cast<std::uintptr_t>(start);
  const std::uintptr_t first = (address + kPage - 1) & ~(kPage - 1);
  const std::uintptr_t last = (address + bytes) & ~(kPage - 1);
  if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
}

}  // namespace statboost
