#include <cerrno>
#include <cstdint>

// Replaces the C library's, which takes a request of 2 GB or more for a negative one and ends the
// instance. Here it fails as any other does, and the allocation throws.
extern "C" void* sbrk(std::intptr_t bytes) {
  constexpr std::uintptr_t kPage = 1 << 16, kFailed = UINTPTR_MAX;
  const std::uintptr_t pages = (static_cast<std::uintptr_t>(bytes) + kPage - 1) / kPage;
  const std::uintptr_t before = bytes < 0 ? kFailed : __builtin_wasm_memory_grow(0, pages);
  if (before == kFailed) errno = ENOMEM;
  return reinterpret_cast<void*>(before == kFailed ? kFailed : before * kPage);
}
