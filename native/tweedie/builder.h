#pragma once

#include <array>

#include "tree/search.h"
#include "tweedie/criterion.h"
#include "tweedie/deviance.h"

namespace statboost {

// TreeSettings in lib/models/bt/operations.ts.
struct TweedieControls {
  explicit TweedieControls(const Value& settings);

  Index least_split, least_bucket, depth, competitors, surrogates;
  double complexity;
  Index splits;  // kLargestIndex if the tree is not cut back
  bool adaptive;
};

// A node's values in a tree of a Tweedie model.
enum TweedieValue : Index { kValue, kRisk, kTweedieValues };

// What one tree's splits, their competitors and their surrogates gained on a covariate.
struct Credit {
  double split = 0, competing = 0, surrogate = 0;
};

// Grows regression trees on the ratio of a response to its current mean, in the manner of rpart
// (Therneau and Atkinson), and cuts them back. One builder serves tree after tree.
class TweedieBuilder {
 public:
  TweedieBuilder(const Bins& bins, const Tweedie& tweedie, const TweedieControls& controls,
                 const Context& context);

  Grower grower;
  // To fill before each tree: the moments of the ratio under the working weights.
  RowStatistics statistics;

  // `errors` has each row's weighted deviance. With no variables the tree is a bare root.
  void build(RowSpan rows, std::vector<Index> variables, Span errors);
  // Gives the splits their surrogates: all, or only those that complete rows can need.
  void add_surrogates(bool all);
  // The nodes that were not cut away, parents first.
  const std::vector<Index>& kept() const { return kept_; }
  // For each covariate, once the surrogates are in place.
  std::vector<Credit> credits();

 private:
  using Moments = std::array<double, kMoments>;
  struct Details {
    Moments sums{}, sides[2] = {};
    bool summed = false;
    double error = 0, complexity = 0;
    double floor = 0;                                 // the gain that a cut must beat
    std::vector<std::pair<double, double>> brackets;  // of each variable's best gain
    std::vector<std::pair<Index, double>> agreements;
  };
  // What a finished subtree tells its parent.
  struct Report {
    double complexity, risk;
    Index splits;
  };

  const Moments& sums(Index node);
  Moments sum_rows(Index node) const;
  double sum_errors(Index node) const;
  double value(Index node);
  double risk(Index node);
  TweedieCriterion criterion(Index node);
  std::vector<Cut> leading_cuts(Index node, Index count);
  std::optional<Split> propose(Index node);
  Report grow_whole(Index node, double cap, double least);
  void keep_largest_gains();
  void keep_most_complex();
  void list_kept();
  double search_work(Index node) const;

  const Tweedie tweedie_;
  const TweedieControls controls_;
  const Context& context_;
  std::vector<Search> searches_;  // one for each of a tree's variables
  std::vector<Index> variables_, kept_;
  std::vector<Details> details_;
  Span errors_;
  double largest_gain_ = 0, least_sum_ = 0;
};

}  // namespace statboost
