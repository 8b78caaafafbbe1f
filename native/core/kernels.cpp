#include "core/kernels.h"

#ifdef STATBOOST_X86_LEVELS
#include <cpuid.h>
#endif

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

#ifdef STATBOOST_X86_LEVELS
struct Usable {
  bool avx2 = false;
  bool avx512 = false;
};

// Asked of the processor itself, since __builtin_cpu_supports needs a runtime that zig lacks.
Usable usable_levels() {
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned a = 0, b = 0, c = 0, d = 0;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return {};
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return {};
  // The registers that the system saves when it switches threads.
  constexpr unsigned kAvxState = 0x06, kAvx512State = 0xe6;
  unsigned saved = 0;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  return {.avx2 = has(saved, kAvxState) && has(b, bit_AVX2),
          .avx512 = has(saved, kAvx512State) &&
                    has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW)};
}
#endif

Level choose_level() {
#ifdef STATBOOST_X86_LEVELS
  const char* variable = std::getenv("STATBOOST_SIMD");
  const std::string_view ceiling = variable ? variable : "";
  const auto [avx2, avx512] = usable_levels();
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
