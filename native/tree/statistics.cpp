#include "tree/statistics.h"

#include <cstring>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/sizes.h"

namespace statboost {

namespace {

using Pair = double __attribute__((vector_size(16)));

constexpr Index kRun = 5;  // variables whose histograms stay in the first cache together
constexpr Index kBatch = 4096;
constexpr Index kAhead = 32;  // rows, far enough to hide a trip to memory
constexpr double kMostKeptBytes = 256e6;

// Some rows on their way into the histograms of a run of variables.
struct Addition {
  const Bins& bins;
  const Index* variables;
  const double* values;
  Index width;
  RowSpan rows;
  double* histograms;
};

// A row is `Packs` packs wide; with 0, as many as the width says at run time. Rows and cells are
// aligned, since they lie whole packs from the start of a Buffer.
template <class Pack, Index Packs, Index Count>
[[gnu::always_inline]] inline void add_rows(const Addition& addition) {
  const auto [bins, variables, values, width, rows, histograms] = addition;
  const Index packs = Packs ? Packs : width * Index{sizeof(double)} / Index{sizeof(Pack)};
  const Index stride = bins.size(), size = std::ssize(rows);
  Pack* cells[Count];
  const Bins::Code* codes[Count];
  for (Index j = 0; j < Count; ++j) {
    cells[j] = reinterpret_cast<Pack*>(histograms) + bins.first(variables[j]) * packs;
    codes[j] = bins.codes(0) + variables[j];
  }
  const Pack* all = reinterpret_cast<const Pack*>(values);
  for (Index at = 0; at < size; ++at) {
    const Index row = rows[at], later = rows[std::min(at + kAhead, size - 1)];
    __builtin_prefetch(all + later * packs);
    __builtin_prefetch(codes[0] + later * stride);
    const Pack* own = all + row * packs;
    [[maybe_unused]] Pack held[Packs ? Packs : 1];
#pragma GCC unroll 8
    for (Index k = 0; k < Packs; ++k) held[k] = own[k];
#pragma GCC unroll 8
    for (Index j = 0; j < Count; ++j) {
      Pack* cell = cells[j] + codes[j][row * stride] * packs;
      if constexpr (Packs > 0) {
#pragma GCC unroll 8
        for (Index k = 0; k < Packs; ++k) cell[k] += held[k];
      } else {
        for (Index k = 0; k < packs; ++k) cell[k] += own[k];
      }
    }
  }
}

template <class Pack, Index Packs>
[[gnu::always_inline]] inline void add_run(const Addition& addition, Index count) {
  static_assert(kRun == 5);
  if (count == 1) add_rows<Pack, Packs, 1>(addition);
  if (count == 2) add_rows<Pack, Packs, 2>(addition);
  if (count == 3) add_rows<Pack, Packs, 3>(addition);
  if (count == 4) add_rows<Pack, Packs, 4>(addition);
  if (count == 5) add_rows<Pack, Packs, 5>(addition);
}

// The widths 4 and 12 are those of a mean's moments and of the default density basis.
void add_pairs(const Addition& addition, Index count) {
  if (addition.width == 4) return add_run<Pair, 2>(addition, count);
  if (addition.width == 12) return add_run<Pair, 6>(addition, count);
  add_run<Pair, 0>(addition, count);
}

#ifdef STATBOOST_X86_LEVELS
// The same sums, and so the same bits, in half as many stores.
[[gnu::target("avx2")]] void add_quads(const Addition& addition, Index count) {
  using Quad = double __attribute__((vector_size(32)));
  if (addition.width == 4) return add_run<Quad, 1>(addition, count);
  if (addition.width == 12) return add_run<Quad, 3>(addition, count);
  add_pairs(addition, count);
}
#endif

auto fastest_addition() {
#ifdef STATBOOST_X86_LEVELS
  if (std::strcmp(kernel_level(), "baseline") != 0) return add_quads;
#endif
  return add_pairs;
}

}  // namespace

double sum_over(RowSpan rows, Span values, const Context& context) {
  return sum_blocks(context, std::ssize(rows), 2, [&](Range block) {
    double even = 0, odd = block.size() % 2 ? values[rows[block.end - 1]] : 0;
    for (Index k = block.begin; k + 1 < block.end; k += 2) {
      even += values[rows[k]];
      odd += values[rows[k + 1]];
    }
    return even + odd;
  });
}

RowStatistics::RowStatistics(const Grower& grower, Index least_width)
    : Statistics((least_width + 1) / 2 * 2), grower_(grower) {
  const Bins& bins = grower.bins;
  check_memory(8.0 * product_of(width, bins.rows + 4 * bins.first(bins.size())), "Growing a tree");
  values_.assign(bins.rows * width, 0.0);
}

void RowStatistics::start(std::vector<Index> variables) {
  variables_ = std::move(variables);
  slots_.clear();
  used_ = 0;
}

Buffer<double>& RowStatistics::allot(Index node) {
  slots_.resize(grower_.tree.nodes.size(), -1);
  slots_[node] = used_++;
  if (used_ > std::ssize(histograms_)) {
    histograms_.emplace_back(grower_.bins.first(grower_.bins.size()) * width, 0.0);
  }
  return histograms_[slots_[node]];
}

void RowStatistics::prepare(Index node, const Context& context) {
  const auto& nodes = grower_.tree.nodes;
  if (has(node) || nodes[node].size < least_binned_node(grower_.bins)) return;
  if (used_ > 2 && 8.0 * product_of(used_, histograms_[0].size()) > kMostKeptBytes) return;
  const Index parent = grower_.parent(node), sibling = node % 2 ? node + 1 : node - 1;
  if (node == 0 || !has(parent)) return sum_rows(node, context);
  if (!has(sibling)) {
    if (nodes[node].size <= nodes[sibling].size) return sum_rows(node, context);
    sum_rows(sibling, context);
  }
  Buffer<double>& own = allot(node);
  own = histograms_[slots_[parent]];
  kernels().add_scaled(histograms_[slots_[sibling]].data(), 0, -1, own.data(), std::ssize(own));
}

// A task is a block of rows and a band of variables.
void RowStatistics::sum_rows(Index node, const Context& context) {
  constexpr Index kBand = 4 * kRun;
  const Bins& bins = grower_.bins;
  const RowSpan rows = grower_.rows(node);
  Buffer<double>& sums = allot(node);
  const Index size = std::ssize(sums), count = std::ssize(variables_);
  const Index bands = (count + kBand - 1) / kBand;
  const Blocks blocks(std::ssize(rows),
                      std::max<Index>(4096, 16 * bins.first(bins.size()) / bins.size()),
                      std::max<Index>(1, 8 / std::max<Index>(1, bands)));
  partial_.resize(std::max(std::ssize(partial_), (blocks.count() - 1) * size), 0.0);
  const auto add = fastest_addition();
  const auto work = product_of(std::ssize(rows), count, width) / 2;
  parallel_for(context, blocks.count() * bands, work, [&](Index task) {
    const Index block = task / bands, first = task % bands * kBand;
    const Range band{first, std::min(count, first + kBand)};
    double* out = block == 0 ? sums.data() : &partial_[(block - 1) * size];
    for (Index j = band.begin; j < band.end; ++j) {
      std::fill_n(out + bins.first(variables_[j]) * width, bins.count(variables_[j]) * width, 0.0);
    }
    for_batches(blocks[block], kBatch, [&](Range batch) {
      for_batches(band, kRun, [&](Range run) {
        add({bins, &variables_[run.begin], values_.data(), width,
             rows.subspan(batch.begin, batch.size()), out},
            run.size());
      });
    });
  });
  for (Index block = 1; block < blocks.count(); ++block) {
    kernels().add_scaled(&partial_[(block - 1) * size], 0, 1, sums.data(), size);
  }
}

void RowStatistics::gather(Index, RowSpan rows, double* out) const {
  for (const Row row : rows) {
    // A constant size is copied without a call.
    if (width == 4) {
      std::memcpy(out, (*this)[row], 4 * sizeof(double));
    } else {
      std::copy_n((*this)[row], width, out);
    }
    out += width;
  }
}

const double* RowStatistics::histogram(Index node, Index variable) const {
  return has(node) ? &histograms_[slots_[node]][grower_.bins.first(variable) * width] : nullptr;
}

}  // namespace statboost
