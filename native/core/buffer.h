#pragma once

#include <new>
#include <vector>

#include "core/memory.h"

namespace statboost {

// Starts on a cache line, so that no row's statistics straddle two, and leaves new items unset.
template <class Item>
struct LineAllocator {
  using value_type = Item;
  static constexpr std::align_val_t kLine{64};

  LineAllocator() = default;
  template <class Other>
  LineAllocator(const LineAllocator<Other>&) {}

  Item* allocate(std::size_t count) {
    void* start = ::operator new(count * sizeof(Item), kLine);
    advise_large_pages(start, count * sizeof(Item));
    return static_cast<Item*>(start);
  }
  void deallocate(Item* start, std::size_t) { ::operator delete(start, kLine); }
  void construct(Item*) {}
  bool operator==(const LineAllocator&) const = default;
};

// A vector whose resize() does not clear.
template <class Item>
using Buffer = std::vector<Item, LineAllocator<Item>>;

}  // namespace statboost
