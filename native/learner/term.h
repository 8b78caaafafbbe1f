#pragma once

#include "design/basis.h"

namespace statboost {

// A term's view of one set of rows. Folds share it.
struct TermData {
  const Frame* frame = nullptr;
  Index rows = 0;
  Design design;  // empty for a term without a basis
};

// What a learner sees of the negative gradient u.
struct Evidence {
  Span gradient;    // u; empty where every term has a basis and the rows are not being read
  Span projection;  // X'Wu for this term's design
};

// A term made ready for one vector of weights. One thread uses it at a time.
class Learner {
 public:
  virtual ~Learner() = default;

  // Fits each candidate to u and writes its gain: the fall in weighted squared error.
  virtual void score(const Evidence& evidence, double* gains, const Context& context) = 0;
  // `length` times the fit of a candidate. Called after score(), with the same evidence.
  virtual Numbers step(Index candidate, const Evidence& evidence, double length) = 0;
  // Whether the root of each gain is a seminorm of u that never exceeds its W-norm, as it is for
  // penalised least squares. Such a learner can be ruled out without a pass over the rows.
  virtual bool gains_are_bounded() const { return false; }
  // (X'WX + lambda K)^-1 of a candidate whose fit is linear in u.
  virtual Matrix inverse(Index candidate) const;
  // What preparing found out, such as lambda and df: Smoothing in binding.d.ts.
  virtual Value describe() const { return {}; }
};

class Term;
using SharedTerm = std::shared_ptr<const Term>;

// One or more candidate base-learners on the same columns. A step of a candidate is a vector of
// parameters: coefficients if the term has a basis, and otherwise whatever the term makes of them.
class Term : public std::enable_shared_from_this<Term> {
 public:
  virtual ~Term() = default;

  virtual const Basis* basis() const { return nullptr; }
  virtual Index candidates() const { return 1; }
  // The columns of the basis that a candidate's coefficients belong to.
  virtual Range columns(Index /*candidate*/) const { return {0, basis()->size()}; }
  // A term of this candidate alone, which needs no other's columns of data.
  virtual SharedTerm alone(Index /*candidate*/) const { return shared_from_this(); }

  // Throws unless `parameters`, which may come from a file, are safe to accumulate.
  virtual void check(Index candidate, Span parameters) const;
  // Multiplies the step's fitted values by `factor`.
  virtual void scale(Numbers& parameters, double factor) const;
  // f += the step's fitted values, on `range`.
  virtual void accumulate(const TermData& data, Index candidate, Span parameters, Range range,
                          double* f) const;
  // The learner borrows `data` and `weights`.
  virtual std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                           const Context& context) const = 0;

  TermData bind(const Frame& frame, Index rows) const;
};

// TermDescription in binding.d.ts lists the kinds.
using TermKind = Registry<SharedTerm(const Value& description)>;

// The factory for a TermKind entry, for a term whose constructor takes the description.
template <class Kind>
SharedTerm construct_term(const Value& description) {
  return std::make_shared<Kind>(description);
}

}  // namespace statboost
