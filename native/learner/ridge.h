#pragma once

#include "learner/smoothing.h"
#include "learner/term.h"

namespace statboost {

// Penalised least squares on a basis.
class RidgeTerm : public Term {
 public:
  explicit RidgeTerm(const Value& description);

  const Basis* basis() const override { return basis_.get(); }
  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override;

 protected:
  struct Equations {
    Sparse gram;
    std::unique_ptr<RidgeSystem> system;
    Smoothing smoothing;
  };
  Equations equations(const TermData& data, Span weights, const Context& context) const;
  const Sparse& penalty() const { return penalty_.working(); }

 private:
  SharedBasis basis_;
  Penalty penalty_;
  Strength strength_;
};

}  // namespace statboost
