#include "boost/cross_cache.h"

#include "core/parallel.h"
#include "core/sizes.h"
#include "design/cross_product.h"
#include "design/dense.h"

namespace statboost {

namespace {

// Three packs of the widest kernel: the most columns that one pass serves from registers.
constexpr Index kBatch = 24;

const DenseRows* as_dense(const Design& design) {
  return design.transform ? nullptr : dynamic_cast<const DenseRows*>(design.raw.get());
}

}  // namespace

double CrossCache::step_work(const BoundTerms& bound) {
  Index widest = 0;
  for (Index term = 0; term < bound.terms.size(); ++term) {
    widest = std::max(widest, bound.terms[term].columns(0).size());
  }
  return static_cast<double>(widest) * static_cast<double>(bound.columns());
}

const Matrix* CrossCache::find(Index learner) const {
  const auto entry = products_.find(learner);
  return entry == products_.end() ? nullptr : &entry->second;
}

bool CrossCache::has_room_for(Index learner) const {
  return product_of(bound_.columns(), bound_.columns_of_learner(learner).size()) <= kBudget - held_;
}

bool CrossCache::is_dense_column(Index learner) const {
  const Index term = bound_.terms.place(learner).term;
  const DenseRows* dense = as_dense(bound_.data(term).design);
  return dense && dense->columns() == bound_.terms[term].candidates();
}

std::vector<Index> CrossCache::likely_winners(Index learner, Span gains) const {
  std::vector<Index> others;
  for (Index term = 0; term < bound_.terms.size(); ++term) {
    const Index first = bound_.terms.first_learner(term);
    if (!is_dense_column(first)) continue;
    for (Index other = first; other < first + bound_.terms[term].candidates(); ++other) {
      if (other != learner && !find(other)) others.push_back(other);
    }
  }
  const Index room = (kBudget - held_) / bound_.columns();
  const Index count = std::min({kBatch - 1, room - 1, std::ssize(others)});
  std::ranges::partial_sort(others, others.begin() + count, [&](Index a, Index b) {
    return gains[a] != gains[b] ? gains[a] > gains[b] : a < b;
  });
  others.resize(count);
  others.push_back(learner);
  return others;
}

Design CrossCache::design_of(const std::vector<Index>& learners) const {
  std::vector<const double*> data;
  Numbers centres;
  for (Index learner : learners) {
    const auto [term, candidate] = bound_.terms.place(learner);
    const DenseRows& dense = *as_dense(bound_.data(term).design);
    data.push_back(dense.data[candidate]);
    centres.push_back(dense.centres[candidate]);
  }
  return {std::make_shared<DenseRows>(bound_.rows, std::move(data), std::move(centres)), nullptr};
}

const Matrix* CrossCache::add(Index learner, Span gains) {
  if (!has_room_for(learner)) return nullptr;
  const Terms& terms = bound_.terms;
  const auto [own_term, candidate] = terms.place(learner);
  const bool batched = is_dense_column(learner);
  const bool whole_term = !batched && terms[own_term].candidates() == 1;
  std::vector<Index> learners{learner};
  Numbers column;
  Design source = bound_.data(own_term).design;
  if (batched) {
    learners = likely_winners(learner, gains);
    source = design_of(learners);
  } else if (!whole_term) {
    // One dummy of a factor with many levels is cheapest written out.
    column.resize(bound_.rows);
    bound_.accumulate({learner, {1.0}}, column.data(), context_);
    source = {std::make_shared<DenseRows>(bound_.rows, std::vector<const double*>{column.data()},
                                          Numbers{0.0}),
              nullptr};
  }

  Matrix products(bound_.columns(), source.columns());
  const Range own = bound_.columns_of_learner(learner);
  parallel_for(context_, terms.size(), bound_.work() * source.raw->row_work(), [&](Index term) {
    const Range columns = bound_.columns_of_term(term);
    auto block = products.middleRows(columns.begin, columns.size());
    const bool mirrored = !batched && terms[term].candidates() == 1;
    if (const Matrix* known = mirrored ? find(terms.first_learner(term)) : nullptr) {
      block = known->middleRows(own.begin, own.size()).transpose();
    } else {
      block = cross_product(bound_.data(term).design, source, weights_, context_);
    }
  });
  held_ += products.size();
  if (!batched) return &(products_[learner] = std::move(products));
  for (Index k = 0; k < std::ssize(learners); ++k) products_[learners[k]] = products.col(k);
  return find(learner);
}

}  // namespace statboost
