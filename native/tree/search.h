#pragma once

#include "tree/criterion.h"
#include "tree/sort.h"
#include "tree/statistics.h"

namespace statboost {

// The best cut of a node on one variable.
struct Cut {
  double gain = 0;  // 0 if there is none
  // Sends the lower values, or the levels of lower key, left; its cut is `below`.
  Rule rule = {};
  // The values on either side: the node's own if cuts are exact, else the ends of their bins.
  double below = 0, above = 0;
  Index bin = 0;  // that of `below`
  Numbers lower = {}, total = {};

  // The point halfway, for a rule x <= cut: it is never `above`.
  double midpoint() const {
    const double middle = below / 2 + above / 2;
    return middle >= below && middle < above ? middle : below;
  }
};

// A node's rows in groups that no cut parts, or in whole bins, by rising value. None is empty.
struct Profile {
  std::vector<Index> bins;
  std::vector<Row> rows;  // one of each group, if the groups are single values
  Buffer<double> sums;    // the statistics of each group
  Index size() const { return std::ssize(bins); }
};

// Finds cuts. It holds only buffers, so give each thread its own.
class Search {
 public:
  explicit Search(const Grower& grower) : grower_(grower) {}

  // The cut of largest gain above `floor`, the lowest on a tie.
  Cut best_cut(Index node, Index variable, const Statistics& statistics, const Criterion& criterion,
               double floor = 0);
  // What is known of that cut's gain without reading the rows inside bins: at least and at most.
  std::pair<double, double> bracket(Index node, Index variable, const Statistics& statistics,
                                    const Criterion& criterion, double floor = 0);
  // For a variable with levels, the sums of each level in the node. Valid until the next call.
  const Profile& profile(Index node, Index variable, const Statistics& statistics);

 private:
  struct Scan;
  Scan scan_groups(Index node, Index variable, const Statistics& statistics,
                   const Criterion& criterion, double floor);
  void group_sorted(Index node, Index variable, const Statistics& statistics, bool tied,
                    Profile& profile);
  void line_up(Index width, const Criterion& criterion);
  double end_of_bin(Index node, Index variable, Index bin, bool highest);

  const Grower& grower_;
  RowSorter sorter_;
  std::vector<Row> rows_;
  Buffer<double> gathered_, histogram_, running_, inner_running_;
  Profile profile_, inner_;
  // The groups inside which a better cut may lie, after their bounds.
  std::vector<std::pair<double, Index>> promising_;
};

}  // namespace statboost
