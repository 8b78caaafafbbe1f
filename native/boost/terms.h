#pragma once

#include "learner/term.h"

namespace statboost {

// One iteration's update: the base-learner chosen, and its fit times the step length.
struct Step {
  Index learner;
  Numbers parameters;
};

// The terms of one additive predictor. Its base-learners are their candidates, numbered in order.
class Terms {
 public:
  struct Place {
    Index term;
    Index candidate;
  };

  explicit Terms(const Value& descriptions);

  Index size() const { return std::ssize(terms_); }
  const Term& operator[](Index term) const { return *terms_[term]; }
  const std::string& name(Index term) const { return names_[term]; }
  Index learners() const { return first_learners_.back(); }
  Index first_learner(Index term) const { return first_learners_[term]; }
  Place place(Index learner) const;
  // Throws unless the step, which may come from a file, belongs to these terms.
  void check(const Step& step) const;
  // Steps with the same sum: one for each base-learner that has coefficients, and every tree.
  std::vector<Step> merged(std::vector<Step> steps) const;
  // Multiplies the step's fitted values by `factor`.
  void scale(Step& step, double factor) const {
    terms_[place(step.learner).term]->scale(step.parameters, factor);
  }

 private:
  std::vector<SharedTerm> terms_;
  std::vector<std::string> names_;
  std::vector<Index> first_learners_{0};
};

// Terms with their designs on the training rows. It knows no weights, so all folds share it.
class BoundTerms {
 public:
  BoundTerms(const Value& descriptions, const Frame& frame, Index rows, const Context& context);

  // The descriptions with their recipes worked out: what a model saves.
  const Value descriptions;
  const Terms terms;
  const Index rows;
  std::vector<Index> every_term;

  const TermData& data(Index term) const { return data_[term]; }
  bool all_have_bases() const;
  // The designs lie side by side in one long X. These are columns of it.
  Index columns() const { return first_columns_.back(); }
  Range columns_of_term(Index term) const {
    return {first_columns_[term], first_columns_[term + 1]};
  }
  Range columns_of_learner(Index learner) const;
  // The rough arithmetic of project().
  double work() const { return work_; }

  // out = X'v. `scratch` is kept by the caller so that no iteration allocates.
  void project(Span v, Numbers& out, Numbers& scratch, const Context& context) const {
    project(v, every_term, out, scratch, context);
  }
  // The same for some terms alone, with the same bits; the rest of `out` stays.
  void project(Span v, const std::vector<Index>& chosen, Numbers& out, Numbers& scratch,
               const Context& context) const;
  // f += the step's fitted values.
  void accumulate(const Step& step, double* f, const Context& context) const;
  // The same on some rows, for a step at `place`.
  void accumulate(Terms::Place place, const Step& step, Range range, double* f) const {
    terms[place.term].accumulate(data_[place.term], place.candidate, step.parameters, range, f);
  }

 private:
  std::vector<TermData> data_;
  std::vector<Index> first_columns_{0};
  std::vector<Index> first_raw_columns_{0};
  Index widest_ = 0;
  double work_ = 0;
};

}  // namespace statboost
