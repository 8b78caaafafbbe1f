#include "mixed/joint_effects.h"

#include <cmath>

#include "core/memory.h"
#include "mixed/block.h"

namespace statboost::mixed {

namespace {

// A block whose size is known only at run time. It borrows its entries.
struct View {
  const double* entries;
  Index rows, columns;
  Index row_step = columns, column_step = 1;

  double operator()(Index i, Index j) const { return entries[i * row_step + j * column_step]; }
  View transposed() const { return {entries, columns, rows, column_step, row_step}; }
};

// Calls take(i, j, entry) for each entry of the product of three blocks.
template <class Take>
void multiply(View left, View middle, View right, Take take) {
  for (Index i = 0; i < left.rows; ++i) {
    double row[kMostEffects];
    for (Index k = 0; k < middle.columns; ++k) {
      row[k] = 0;
      for (Index l = 0; l < middle.rows; ++l) row[k] += left(i, l) * middle(l, k);
    }
    for (Index j = 0; j < right.columns; ++j) {
      double sum = 0;
      for (Index k = 0; k < middle.columns; ++k) sum += row[k] * right(k, j);
      take(i, j, sum);
    }
  }
}

View square(const Numbers& entries, Index size) { return {entries.data(), size, size}; }

}  // namespace

JointEffects::JointEffects(const std::vector<Clusters>& terms, const Context& context)
    : rows_(terms[0].rows()) {
  const auto pairs = static_cast<double>(triangle_size(std::ssize(terms)));
  check_memory(4 * pairs * static_cast<double>(rows_), "The random terms");
  std::vector<Index> row_at(std::ranges::max(terms[0].positions) + 1);
  for (Index row = 0; row < rows_; ++row) row_at[terms[0].positions[row]] = row;
  for (const Clusters& clusters : terms) {
    const Index q = clusters.effects;
    Term term{q,
              clusters.count(),
              size_,
              parameters_,
              std::vector<int>(rows_),
              Numbers(rows_ * q),
              Numbers(q * q)};
    for (int i = 0; i < clusters.count(); ++i) {
      for (Index own = clusters[i].begin; own < clusters[i].end; ++own) {
        const Index row = row_at[clusters.positions[own]];
        term.cluster[row] = i;
        std::copy_n(&clusters.z[own * q], q, &term.z[row * q]);
      }
    }
    size_ += q * clusters.count();
    parameters_ += triangle_size(q);
    terms_.push_back(std::move(term));
  }

  std::vector<SparseCholesky::Entry> entries;
  const auto add_block = [&](const Term& left, Index i, const Term& right, Index j) {
    for (Index a = 0; a < left.q; ++a) {
      for (Index b = 0; b < right.q; ++b) {
        entries.push_back({static_cast<int>(left.first_effect + i * left.q + a),
                           static_cast<int>(right.first_effect + j * right.q + b)});
      }
    }
  };
  for (size_t k = 0; k < terms.size(); ++k) {
    for (size_t l = 0; l <= k; ++l) {
      Pair pair{&terms_[k], &terms_[l], std::ssize(entries), 0, std::vector<int>(rows_)};
      std::vector<int> last_block(terms_[l].clusters, -1);
      for (Index i = 0; i < terms[k].count(); ++i) {
        context.check();
        const Index first_block = pair.blocks;
        for (Index own = terms[k][i].begin; own < terms[k][i].end; ++own) {
          const Index row = row_at[terms[k].positions[own]], j = terms_[l].cluster[row];
          if (last_block[j] < first_block) {
            last_block[j] = static_cast<int>(pair.blocks++);
            add_block(terms_[k], i, terms_[l], j);
          }
          pair.block[row] = last_block[j];
        }
        if (entries.size() > 1e6) check_memory(64.0 * entries.size(), "The random terms");
      }
      pairs_.push_back(std::move(pair));
    }
  }
  information_.resize(entries.size());
  penalised_.resize(entries.size());

  // With the terms of most clusters first, nested ones fill in nothing.
  std::vector<const Term*> by_size;
  for (const Term& term : terms_) by_size.push_back(&term);
  std::ranges::stable_sort(by_size, std::greater(), &Term::clusters);
  std::vector<int> places(size_);
  int next = 0;
  for (const Term* term : by_size) {
    for (Index k = 0; k < term->q * term->clusters; ++k) places[term->first_effect + k] = next++;
  }
  cholesky_.emplace(std::move(places), entries, context);
}

// Calls visit(i, j, value, parameter) for each entry of L, and the parameter that it repeats.
template <class Visit>
void JointEffects::for_triangles(Visit visit) const {
  for (const Term& term : terms_) {
    for (Index i = 0, parameter = term.first_parameter; i < term.q; ++i) {
      for (Index j = 0; j <= i; ++j, ++parameter) {
        const double value = term.lower[i * term.q + j];
        for (Index cluster = 0; cluster < term.clusters; ++cluster) {
          const Index first = term.first_effect + cluster * term.q;
          visit(first + i, first + j, value, parameter);
        }
      }
    }
  }
}

// Calls visit(row, entry, value) for each row's share of each entry of Z'Z.
template <class Visit>
void JointEffects::for_row_products(Visit visit) const {
  for (const Pair& pair : pairs_) {
    const Term &left = *pair.left, &right = *pair.right;
    for (Index a = 0; a < left.q; ++a) {
      for (Index b = 0; b < right.q; ++b) {
        for (Index row = 0; row < rows_; ++row) {
          visit(row, pair.entry(pair.block[row]) + a * right.q + b,
                left.z[row * left.q + a] * right.z[row * right.q + b]);
        }
      }
    }
  }
}

Numbers JointEffects::scaled_identity(double size) const {
  Numbers parameters(parameters_);
  for (const Term& term : terms_) {
    for (Index j = 1; j <= term.q; ++j)
      parameters[term.first_parameter + triangle_size(j) - 1] = size;
  }
  return parameters;
}

void JointEffects::set_lower(Span parameters) {
  for (Term& term : terms_) {
    for (Index i = 0; i < term.q; ++i) {
      std::copy_n(&parameters[term.first_parameter + triangle_size(i)], i + 1,
                  &term.lower[i * term.q]);
    }
  }
}

void JointEffects::set_weights(Span weights) {
  std::ranges::fill(information_, 0);
  for_row_products(
      [&](Index row, Index entry, double value) { information_[entry] += weights[row] * value; });
}

Numbers JointEffects::times_lower(Span modes) const {
  Numbers result(size_);
  for_triangles([&](Index i, Index j, double value, Index) { result[i] += value * modes[j]; });
  return result;
}

Numbers JointEffects::times_upper(Span pulls) const {
  Numbers result(size_);
  for_triangles([&](Index i, Index j, double value, Index) { result[j] += value * pulls[i]; });
  return result;
}

Numbers JointEffects::sharpened(Numbers pulls, Span modes) const {
  for (const Term& term : terms_) {
    const View lower = square(term.lower, term.q);
    for (Index j = term.q - 1; j >= 0; --j) {
      for (Index cluster = 0; std::abs(lower(j, j)) > 1 && cluster < term.clusters; ++cluster) {
        const Index first = term.first_effect + cluster * term.q;
        double rest = modes[first + j];
        for (Index i = j + 1; i < term.q; ++i) rest -= lower(i, j) * pulls[first + i];
        pulls[first + j] = rest / lower(j, j);
      }
    }
  }
  return pulls;
}

void JointEffects::add_slope(double factor, Span left, Span right, Numbers& gradient) const {
  for_triangles([&](Index i, Index j, double, Index parameter) {
    gradient[parameter] += factor * left[i] * right[j];
  });
}

Numbers JointEffects::on_rows(Span effects) const {
  Numbers result(rows_);
  for (const Term& term : terms_) {
    for (Index k = 0; k < term.q; ++k) {
      const double* own = &effects[term.first_effect + k];
      for (Index row = 0; row < rows_; ++row)
        result[row] += term.z[row * term.q + k] * own[term.cluster[row] * term.q];
    }
  }
  return result;
}

Numbers JointEffects::summed(Span row_values) const {
  Numbers result(size_);
  for (const Term& term : terms_) {
    for (Index k = 0; k < term.q; ++k) {
      double* own = &result[term.first_effect + k];
      for (Index row = 0; row < rows_; ++row)
        own[term.cluster[row] * term.q] += term.z[row * term.q + k] * row_values[row];
    }
  }
  return result;
}

double JointEffects::factor(const Context& context) {
  for (const Pair& pair : pairs_) {
    context.check();
    const Term &left = *pair.left, &right = *pair.right;
    const bool own = &left == &right;
    for (Index block = 0; block < pair.blocks; ++block) {
      const Index first = pair.entry(block);
      multiply(square(left.lower, left.q).transposed(), {&information_[first], left.q, right.q},
               square(right.lower, right.q), [&](Index i, Index j, double value) {
                 penalised_[first + i * right.q + j] = value + (own && i == j);
               });
    }
  }
  return cholesky_->factor(penalised_, context);
}

// It is twice Z'WZ L times the inverse of M, where L has entries.
Numbers JointEffects::determinant_slope(const Context& context) {
  cholesky_->invert(inverse_, context);
  Numbers slope(parameters_);
  const auto add = [&](const Term& own, const Term& other, View information, View inverse) {
    multiply(information, square(other.lower, other.q), inverse.transposed(),
             [&](Index i, Index j, double value) {
               if (j <= i) slope[own.first_parameter + triangle_size(i) + j] += 2 * value;
             });
  };
  for (const Pair& pair : pairs_) {
    context.check();
    const Term &left = *pair.left, &right = *pair.right;
    for (Index block = 0; block < pair.blocks; ++block) {
      const View information{&information_[pair.entry(block)], left.q, right.q};
      const View inverse{&inverse_[pair.entry(block)], left.q, right.q};
      add(left, right, information, inverse);
      if (&left != &right) add(right, left, information.transposed(), inverse.transposed());
    }
  }
  return slope;
}

Numbers JointEffects::leverages() const {
  // The effects' covariance, with the blocks between two terms counted for their mirror too.
  Numbers spread(inverse_.size());
  for (const Pair& pair : pairs_) {
    const Term &left = *pair.left, &right = *pair.right;
    const double copies = &left == &right ? 1 : 2;
    for (Index block = 0; block < pair.blocks; ++block) {
      const Index first = pair.entry(block);
      multiply(square(left.lower, left.q), {&inverse_[first], left.q, right.q},
               square(right.lower, right.q).transposed(), [&](Index i, Index j, double value) {
                 spread[first + i * right.q + j] = copies * value;
               });
    }
  }
  Numbers result(rows_);
  for_row_products(
      [&](Index row, Index entry, double value) { result[row] += spread[entry] * value; });
  return result;
}

}  // namespace statboost::mixed
