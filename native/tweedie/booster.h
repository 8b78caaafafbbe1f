#pragma once

#include "core/random.h"
#include "tweedie/builder.h"

namespace statboost {

// TreeProblem in lib/models/bt/operations.ts: what a fit and its folds share.
struct TweedieProblem {
  TweedieProblem(const Value& request, const Context& context);

  const Value request;
  const Tweedie tweedie;
  const TweedieControls controls;
  const Span y, weights;
  // Of the training rows, which come first.
  const Bins bins;
  // The part of each row's deviance that takes a logarithm or a power of y.
  Numbers transformed;
};

// Boosting on the response (Denuit, Hainaut and Trufin 2022). Under a log link, a tree with the
// score F as offset is a tree without offset on y / e^F, with the weights w e^((2 - p) F).
class TweedieBooster {
 public:
  // `stream` is 0 for the model itself, and tells folds' random draws apart.
  TweedieBooster(const TweedieProblem& problem, std::vector<Row> training,
                 std::vector<Row> validation, Index stream, const Context& context);

  // Boosted in lib/models/bt/operations.ts. Goes on from the request's `start`, if it has one.
  Value run();

 private:
  void begin();
  void draw(Index iteration, Index given);
  void step(Index iteration, Index given);
  void add_tree();
  void refresh();
  double error(const std::vector<Row>& rows) const;

  const TweedieProblem& problem_;
  const Value& request_;
  const Context& context_;
  const std::vector<Row> training_, validation_;
  const Index stream_;
  TweedieBuilder builder_;
  std::vector<Row> bag_, out_of_bag_;
  std::vector<Index> variables_;
  double mean_ = 0;
  Numbers scores_, errors_;
  bool stalled_ = false;
  Numbers trees_, ends_, credits_, training_errors_, validation_errors_, improvements_;
};

}  // namespace statboost
