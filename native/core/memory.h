#pragma once

#include <cstddef>
#include <string>

namespace statboost {

void set_memory_limit(double bytes);

// Refuses `what` before it is allocated if its `bytes` are past the limit. Electron can abort on
// one huge allocation instead of throwing.
void check_memory(double bytes, const std::string& what);

// Asks for large pages on memory not yet touched; filling it then costs far fewer page faults.
void advise_large_pages(void* start, std::size_t bytes);

}  // namespace statboost
