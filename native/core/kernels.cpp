#include "core/kernels.h"

#include <cstdlib>
#include <string_view>

namespace statboost {

extern const Kernels baseline_kernels;
#ifdef STATBOOST_X86_LEVELS
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
#endif

namespace {

struct Level {
  const char* name;
  const Kernels* table;
};

Level choose_level() {
#ifdef STATBOOST_X86_LEVELS
  const char* variable = std::getenv("STATBOOST_SIMD");
  const std::string_view ceiling = variable ? variable : "";
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  if (avx2 && ceiling != "baseline") {
    if (avx512 && ceiling != "avx2") return {"avx512", &avx512_kernels};
    return {"avx2", &avx2_kernels};
  }
#endif
  return {"baseline", &baseline_kernels};
}

const Level& level() {
  static const Level chosen = choose_level();
  return chosen;
}

}  // namespace

const Kernels& kernels() { return *level().table; }

const char* kernel_level() { return level().name; }

}  // namespace statboost
