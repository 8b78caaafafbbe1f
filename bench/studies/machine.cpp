// Prints, as JSON, what all the cores together can do in a second: arithmetic on doubles, and reads
// from working sets of three sizes.
#include <omp.h>

#include <algorithm>
#include <cstdio>
#include <vector>

namespace {

using Pack = double __attribute__((vector_size(64)));
volatile double sink = 0.5;

// The best of several runs; `work` returns what one thread got done.
template <class Prepare>
double rate(Prepare prepare) {
  double best = 0, amount = 0, start = 0;
#pragma omp parallel
  {
    auto work = prepare();
    for (int run = 0; run < 9; ++run) {
#pragma omp barrier
#pragma omp single
      amount = 0, start = omp_get_wtime();
      const double done = work();
#pragma omp atomic
      amount += done;
#pragma omp barrier
#pragma omp single
      best = std::max(best, amount / (omp_get_wtime() - start));
    }
  }
  return best;
}

double multiply_and_add() {
  constexpr int kChains = 12, kRounds = 4'000'000;
  const double factor = sink;
  Pack chains[kChains];
  for (int k = 0; k < kChains; ++k) chains[k] = Pack{} + factor * k;
  for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Pack& chain : chains) chain = chain * factor + factor;
  }
  for (const Pack& chain : chains) sink = chain[0] / 2;
  return 16.0 * kChains * kRounds;
}

double bandwidth(double bytes) {
  return rate([bytes] {
    const auto count = static_cast<size_t>(bytes / omp_get_num_threads() / sizeof(Pack)) / 4 * 4;
    return [packs = std::vector<Pack>(count, Pack{} + sink), rounds = 1 + int(5e8 / bytes)] {
      Pack sums[4] = {};
      for (int round = 0; round < rounds; ++round) {
        for (size_t k = 0; k < packs.size(); k += 4) {
#pragma GCC unroll 4
          for (int j = 0; j < 4; ++j) sums[j] += packs[k + j];
        }
      }
      if ((sums[0] + sums[1] + sums[2] + sums[3])[0] < 0) sink = 0;
      return static_cast<double>(rounds * packs.size() * sizeof(Pack));
    };
  });
}

}  // namespace

int main() {
  const double operations = rate([] { return multiply_and_add; });
  std::printf("{\"operations\": %g, \"small\": %g, \"medium\": %g, \"large\": %g}\n", operations,
              bandwidth(1e6), bandwidth(16e6), bandwidth(320e6));
}
