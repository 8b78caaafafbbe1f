#pragma once

#include <functional>

namespace statboost {

// The threads behind parallel_for. A build has either team_openmp.cpp or team_pool.cpp.

// Calls work(0) on this thread, and offers work(1) to work(size - 1) to others. Those that cannot
// be made or come late are left out, so work(0) must be able to do it all. `work` must not throw.
void run_team(int size, const std::function<void(int)>& work);

// Whether this thread is inside the `work` of a team.
bool in_team();

}  // namespace statboost
