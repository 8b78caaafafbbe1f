#include "boost/terms.h"

#include <map>
#include <numeric>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/sizes.h"
#include "design/extent.h"

namespace statboost {

namespace {

constexpr Index kMostEntries = 200'000'000;

Value resolve_terms(const Value& descriptions, const Frame& frame, const Context& context) {
  Value::List terms = descriptions.list();
  for (Value& term : terms) {
    context.check();
    if (!term["basis"].present()) continue;
    term = term.with("basis", naming(term["name"].text(),
                                     [&] { return resolve_basis(term["basis"], frame, context); }));
  }
  return terms;
}

}  // namespace

Terms::Terms(const Value& descriptions) {
  if (entries_to_build(descriptions) > kMostEntries) {
    fail("TOO_LARGE", "The penalties and transforms of the terms would have over ", kMostEntries,
         " entries.");
  }
  for (const Value& description : descriptions.list()) {
    names_.push_back(description["name"].text());
    terms_.push_back(naming(
        names_.back(), [&] { return TermKind::find(description["kind"].text())(description); }));
    first_learners_.push_back(learners() + terms_.back()->candidates());
  }
  require(!terms_.empty(), "at least one term");
}

Terms::Place Terms::place(Index learner) const {
  require(learner >= 0 && learner < learners(), "a base-learner that exists");
  const Index term =
      std::ranges::upper_bound(first_learners_, learner) - first_learners_.begin() - 1;
  return {term, learner - first_learners_[term]};
}

void Terms::check(const Step& step) const {
  const auto [term, candidate] = place(step.learner);
  terms_[term]->check(candidate, step.parameters);
}

std::vector<Step> Terms::merged(std::vector<Step> steps) const {
  std::vector<Step> result;
  std::map<Index, size_t> positions;
  for (Step& step : steps) {
    const auto [entry, first] = positions.emplace(step.learner, result.size());
    if (first || !terms_[place(step.learner).term]->basis()) {
      result.push_back(std::move(step));
      continue;
    }
    Numbers& sum = result[entry->second].parameters;
    for (size_t j = 0; j < sum.size(); ++j) sum[j] += step.parameters[j];
  }
  return result;
}

BoundTerms::BoundTerms(const Value& recipes, const Frame& frame, Index rows, const Context& context)
    : descriptions(resolve_terms(recipes, frame, context)),
      terms(descriptions),
      rows(rows),
      every_term(terms.size()),
      data_(terms.size()) {
  std::iota(every_term.begin(), every_term.end(), 0);
  const double cells = static_cast<double>(rows) * static_cast<double>(terms.size());
  check_memory(10 * cells + 64 * static_cast<double>(rows), "The design");
  parallel_for(context, terms.size(), 8 * cells, [&](Index term) {
    data_[term] = naming(terms.name(term), [&] { return terms[term].bind(frame, rows); });
  });
  for (const TermData& data : data_) {
    const Rows* raw = data.design.raw.get();
    first_columns_.push_back(columns() + (raw ? data.design.columns() : 0));
    first_raw_columns_.push_back(first_raw_columns_.back() + (raw ? raw->columns() : 0));
    if (!raw) continue;
    widest_ = std::max(widest_, raw->columns());
    work_ += raw->row_work() * static_cast<double>(rows);
  }
}

bool BoundTerms::all_have_bases() const {
  return std::ranges::all_of(data_, [](const TermData& data) { return !!data.design.raw; });
}

Range BoundTerms::columns_of_learner(Index learner) const {
  const auto [term, candidate] = terms.place(learner);
  const Range local = terms[term].columns(candidate);
  return {first_columns_[term] + local.begin, first_columns_[term] + local.end};
}

// A task is a block of rows, whose part of v stays in cache, and a run of terms.
void BoundTerms::project(Span v, const std::vector<Index>& chosen, Numbers& out, Numbers& scratch,
                         const Context& context) const {
  constexpr Index kTasks = 32;
  const Blocks blocks(rows, std::max<Index>(4096, 4 * widest_), kTasks);
  const Index count = std::ssize(chosen);
  const Index runs = std::min(count, kTasks / blocks.count());
  const Index width = first_raw_columns_.back();
  scratch.resize(checked_product(blocks.count(), width));
  out.resize(columns());
  const double work = work_ * static_cast<double>(count) / static_cast<double>(terms.size());
  parallel_for(context, blocks.count() * runs, work, [&](Index task) {
    const Index block = task / runs, run = task % runs;
    for (Index k = run * count / runs; k < (run + 1) * count / runs; ++k) {
      const Rows* raw = data_[chosen[k]].design.raw.get();
      if (!raw) continue;
      double* sums = &scratch[block * width + first_raw_columns_[chosen[k]]];
      std::fill_n(sums, raw->columns(), 0.0);
      raw->project(v.data(), blocks[block], sums);
    }
  });
  for (Index term : chosen) {
    const Design& design = data_[term].design;
    if (!design.raw) continue;
    Eigen::Map<Vector> sums(&scratch[first_raw_columns_[term]], design.raw->columns());
    for (Index block = 1; block < blocks.count(); ++block) {
      kernels().add_scaled(sums.data() + block * width, 0, 1, sums.data(), sums.size());
    }
    Eigen::Map<Vector> result(&out[first_columns_[term]], design.columns());
    if (design.transform) {
      result.noalias() = design.transform->transpose() * sums;
    } else {
      result = sums;
    }
  }
}

void BoundTerms::accumulate(const Step& step, double* f, const Context& context) const {
  const Terms::Place place = terms.place(step.learner);
  const Blocks blocks(rows, 4096, 16);
  parallel_for(context, blocks.count(), 4 * static_cast<double>(rows),
               [&](Index block) { accumulate(place, step, blocks[block], f); });
}

}  // namespace statboost
