#include "tree/search.h"

#include "core/sizes.h"

#include <numeric>

namespace statboost {

namespace {

void add(const double* from, double* to, Index width) {
  for (Index k = 0; k < width; ++k) to[k] += from[k];
}

// Entry g is `start` plus the sums of the groups before g.
void accumulate(const Profile& profile, Index width, const double* start, Buffer<double>& running) {
  running.resize(checked_product(profile.size() + 1, width));
  for (Index k = 0; k < width; ++k) running[k] = start ? start[k] : 0;
  // Two at a time in registers; the width is even.
  for (Index k = 0; k < width; k += 2) {
    double first = running[k], second = running[k + 1];
    for (Index at = k; at < profile.size() * width; at += width) {
      running[at + width] = first += profile.sums[at];
      running[at + width + 1] = second += profile.sums[at + 1];
    }
  }
}

RowSpan rows_of_bin(const Bins::Binning& binning, Index bin) {
  return {binning.order.begin() + binning.starts[bin],
          binning.order.begin() + binning.starts[bin + 1]};
}

}  // namespace

// Branch and bound over the cuts between groups.
struct Search::Scan {
  const Criterion& criterion;
  Index width;
  const double* total;
  double best;
  Numbers lower = {};  // of the best cut; empty until one beats the floor
  const double* running = nullptr;
  Index found = 0;  // the group after the best cut, if that is among the current groups
  // Set where the groups are bins whose insides count.
  std::vector<std::pair<double, Index>>* promising = nullptr;

  bool within_reach(double bound) const { return !(bound * (1 + 10 * kGainTie) < best); }

  double bound(Index begin, Index end) const {
    return criterion.bound(running + begin * width, running + end * width, total);
  }

  void try_cut(Index group) {
    const double* sums = running + group * width;
    const double gain = criterion.gain(sums, total);
    const bool earlier = !lower.empty() && sums[kCount] < lower[kCount];
    if (!(earlier ? gain * (1 + kGainTie) >= best : clearly_above(gain, best))) return;
    best = gain;
    lower.assign(sums, sums + width);
    found = group;
  }

  void search(Index begin, Index end) {
    const Index size = end - begin;
    if (size == 1 && promising && running[end * width] - running[begin * width] > 1) {
      const double most = bound(begin, end);
      if (within_reach(most)) promising->emplace_back(most, begin);
    }
    if (size < 2 || (size > 4 && !within_reach(bound(begin, end)))) return;
    const Index middle = begin + size / 2;
    try_cut(middle);
    search(begin, middle);
    search(middle, end);
  }
};

void Search::group_sorted(Index node, Index variable, const Statistics& statistics, bool tied,
                          Profile& profile) {
  const Bins& bins = grower_.bins;
  const Index width = statistics.width, size = std::ssize(rows_);
  const bool by_value = bins.cuts_inside(variable);
  const Span column = bins.columns[variable];
  profile.sums.resize(checked_product(size, width));
  statistics.gather(node, rows_, profile.sums.data());
  profile.rows = rows_;
  Index groups = tied ? 0 : size;
  double last = kMissing;
  for (Index k = groups; k < size; ++k) {
    const double value = by_value ? column[rows_[k]] : bins.codes(rows_[k])[variable];
    const double* own = &profile.sums[k * width];
    if (value == last) {
      add(own, &profile.sums[(groups - 1) * width], width);
      continue;
    }
    if (groups < k) std::copy_n(own, width, &profile.sums[groups * width]);
    profile.rows[groups++] = rows_[k];
    last = value;
  }
  profile.bins.resize(groups);
  profile.rows.resize(groups);
  if (by_value) return;
  for (Index g = 0; g < groups; ++g) profile.bins[g] = bins.codes(profile.rows[g])[variable];
  profile.rows.clear();
}

const Profile& Search::profile(Index node, Index variable, const Statistics& statistics) {
  const Bins& bins = grower_.bins;
  const RowSpan rows = grower_.rows(node);
  const Index width = statistics.width, count = bins.count(variable), size = std::ssize(rows);
  const double* cells = statistics.histogram(node, variable);
  if (bins.cuts_inside(variable) ? size < least_binned_node(bins) : !cells && 8 * size < count) {
    sorter_.sort(bins.columns[variable], rows, rows_);
    group_sorted(node, variable, statistics, true, profile_);
    return profile_;
  }
  if (!cells) {
    constexpr Index kBatch = 256;
    histogram_.assign(checked_product(count, width), 0.0);
    gathered_.resize(kBatch * width);
    for_batches({0, size}, kBatch, [&](Range batch) {
      statistics.gather(node, rows.subspan(batch.begin, batch.size()), gathered_.data());
      for (Index k = 0; k < batch.size(); ++k) {
        const Index bin = bins.codes(rows[batch.begin + k])[variable];
        add(&gathered_[k * width], &histogram_[bin * width], width);
      }
    });
    cells = histogram_.data();
  }
  profile_.bins.clear();
  profile_.rows.clear();
  profile_.sums.resize(count * width);
  double* out = profile_.sums.data();
  for (Index bin = 0; bin < count; ++bin, cells += width) {
    if (cells[kCount] == 0) continue;
    profile_.bins.push_back(bin);
    for (Index k = 0; k < width; ++k) *out++ = cells[k];
  }
  return profile_;
}

void Search::line_up(Index width, const Criterion& criterion) {
  accumulate(profile_, width, nullptr, running_);
  std::vector<std::pair<double, Index>> keys;
  for (Index g = 0; g < profile_.size(); ++g) {
    const double key = criterion.key(&profile_.sums[g * width], &running_[profile_.size() * width]);
    keys.emplace_back(key == key ? key : 0, g);
  }
  std::ranges::sort(keys);
  inner_ = profile_;
  for (Index g = 0; g < profile_.size(); ++g) {
    profile_.bins[g] = inner_.bins[keys[g].second];
    std::copy_n(&inner_.sums[keys[g].second * width], width, &profile_.sums[g * width]);
  }
}

double Search::end_of_bin(Index node, Index variable, Index bin, bool highest) {
  const Bins::Binning& binning = grower_.bins[variable];
  if (!grower_.bins.cuts_inside(variable) || binning.lowest[bin] == binning.highest[bin]) {
    return highest ? binning.highest[bin] : binning.lowest[bin];
  }
  rows_.clear();
  grower_.select(node, rows_of_bin(binning, bin), rows_);
  return grower_.bins.columns[variable][highest ? rows_.back() : rows_.front()];
}

Search::Scan Search::scan_groups(Index node, Index variable, const Statistics& statistics,
                                 const Criterion& criterion, double floor) {
  const Index width = statistics.width, groups = profile(node, variable, statistics).size();
  if (grower_.bins.variables[variable].categorical()) line_up(width, criterion);
  accumulate(profile_, width, nullptr, running_);
  Scan scan{criterion, width, &running_[groups * width], floor};
  promising_.clear();
  if (grower_.bins.cuts_inside(variable) && profile_.rows.empty()) scan.promising = &promising_;
  scan.running = running_.data();
  scan.search(0, groups);
  scan.promising = nullptr;
  return scan;
}

std::pair<double, double> Search::bracket(Index node, Index variable, const Statistics& statistics,
                                          const Criterion& criterion, double floor) {
  const Scan scan = scan_groups(node, variable, statistics, criterion, floor);
  const double least = scan.found ? scan.best : 0;
  return {least, promising_.empty() ? least : std::max(least, std::ranges::max(promising_).first)};
}

Cut Search::best_cut(Index node, Index variable, const Statistics& statistics,
                     const Criterion& criterion, double floor) {
  const Bins& bins = grower_.bins;
  const Bins::Binning& binning = bins[variable];
  Scan scan = scan_groups(node, variable, statistics, criterion, floor);
  const Index width = statistics.width, groups = profile_.size();

  Cut cut;
  const auto between_values = [&](const Profile& profile) {
    cut.below = bins.columns[variable][profile.rows[scan.found - 1]];
    cut.above = bins.columns[variable][profile.rows[scan.found]];
    cut.bin = bins.codes(profile.rows[scan.found - 1])[variable];
  };
  Index between_bins = profile_.rows.empty() ? scan.found : 0;
  if (scan.found && !between_bins) between_values(profile_);

  std::ranges::sort(promising_, std::greater());
  for (const auto& [bound, group] : promising_) {
    if (!scan.within_reach(bound)) break;
    const Index bin = profile_.bins[group];
    if (binning.lowest[bin] == binning.highest[bin]) continue;
    rows_.clear();
    grower_.select(node, rows_of_bin(binning, bin), rows_);
    group_sorted(node, variable, statistics, binning.tied[bin], inner_);
    accumulate(inner_, width, &running_[group * width], inner_running_);
    scan.running = inner_running_.data();
    scan.found = 0;
    scan.search(0, inner_.size());
    if (!scan.found) continue;
    between_bins = 0;
    between_values(inner_);
  }
  if (scan.lower.empty()) return cut;

  if (bins.variables[variable].categorical()) {
    cut.rule.sides.assign(bins.count(variable), Side::neither);
    for (Index g = 0; g < groups; ++g) {
      cut.rule.sides[profile_.bins[g]] = g < between_bins ? Side::left : Side::right;
    }
  } else if (between_bins) {
    cut.bin = profile_.bins[between_bins - 1];
    cut.below = end_of_bin(node, variable, cut.bin, true);
    cut.above = end_of_bin(node, variable, profile_.bins[between_bins], false);
  }
  cut.gain = scan.best;
  cut.rule.variable = variable;
  cut.rule.cut = cut.below;
  cut.lower = std::move(scan.lower);
  cut.total.assign(scan.total, scan.total + width);
  return cut;
}

}  // namespace statboost
