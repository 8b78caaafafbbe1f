#include "learner/nonnegative.h"

#include "core/length.h"

namespace statboost {

namespace {

// Cholesky's factor R'R of Q on the free variables, updated as they come and go.
class FreeSet {
 public:
  explicit FreeSet(const Matrix& q) : q_(q), upper_(q.rows(), q.rows()) {}

  Index size() const { return std::ssize(members); }

  // False if the variable's column depends on the members'.
  bool add(Index variable) {
    Vector column(size());
    for (Index k = 0; k < size(); ++k) column[k] = q_(members[k], variable);
    forward(column);
    const double remainder = q_(variable, variable) - column.squaredNorm();
    if (!(remainder > 1e-13)) return false;
    upper_.col(size()).head(size()) = column;
    upper_(size(), size()) = std::sqrt(remainder);
    members.push_back(variable);
    return true;
  }

  void remove(Index position) {
    members.erase(members.begin() + position);
    for (Index j = position; j < size(); ++j)
      upper_.col(j).head(j + 2) = upper_.col(j + 1).head(j + 2);
    // Givens rotations clear the entries that the shift left below the diagonal.
    for (Index j = position; j < size(); ++j) {
      const double radius = length_of(upper_(j, j), upper_(j + 1, j));
      const double cosine = upper_(j, j) / radius, sine = upper_(j + 1, j) / radius;
      for (Index k = j; k < size(); ++k) {
        const double top = upper_(j, k), bottom = upper_(j + 1, k);
        upper_(j, k) = cosine * top + sine * bottom;
        upper_(j + 1, k) = cosine * bottom - sine * top;
      }
    }
  }

  // The unconstrained minimum over the members.
  Vector minimum(const Vector& slack) const {
    Vector x(size());
    for (Index k = 0; k < size(); ++k) x[k] = -slack[members[k]];
    forward(x);
    for (Index k = size() - 1; k >= 0; --k) {
      x[k] /= upper_(k, k);
      x.head(k) -= x[k] * upper_.col(k).head(k);
    }
    return x;
  }

  std::vector<Index> members;

 private:
  void forward(Vector& x) const {
    for (Index k = 0; k < size(); ++k) {
      x[k] = (x[k] - upper_.col(k).head(k).dot(x.head(k))) / upper_(k, k);
    }
  }

  const Matrix& q_;
  Matrix upper_;
};

// Moves x towards the minimum over the free variables, and frees no more those that reach 0.
void descend(FreeSet& free, const Vector& slack, Vector& x) {
  for (Index blocking = 0; blocking >= 0;) {
    const Vector target = free.minimum(slack);
    double share = 1;
    blocking = -1;
    for (Index k = 0; k < free.size(); ++k) {
      const double now = x[free.members[k]];
      if (target[k] < 0 && now / (now - target[k]) < share) {
        share = now / (now - target[k]);
        blocking = k;
      }
    }
    for (Index k = 0; k < free.size(); ++k) {
      double& now = x[free.members[k]];
      now = std::max(0.0, now + share * (target[k] - now));
    }
    if (blocking < 0) return;
    x[free.members[blocking]] = 0;
    free.remove(blocking);
  }
}

}  // namespace

Vector nonnegative_minimum(const Matrix& q, const Vector& slack, const Context& context) {
  const Index size = slack.size();
  Vector x = Vector::Zero(size);
  if (size == 0) return x;
  const double tolerance = 1e-12 * slack.cwiseAbs().maxCoeff();
  FreeSet free(q);
  std::vector<char> useless(size);
  for (Index round = 0; round < 100 * size; ++round) {
    context.check();
    Vector gradient = slack;
    for (Index member : free.members) gradient += x[member] * q.col(member);
    for (Index member : free.members) gradient[member] = 0;
    Index entering = -1;
    for (Index j = 0; j < size; ++j) {
      if (!useless[j] && gradient[j] < (entering < 0 ? -tolerance : gradient[entering]))
        entering = j;
    }
    if (entering < 0) return x;
    if (free.add(entering)) descend(free, slack, x);
    // A variable that rounding keeps from moving waits until another has.
    if (x[entering] > 0) {
      std::ranges::fill(useless, 0);
    } else {
      useless[entering] = 1;
    }
  }
  fail("DIVERGED", "the constrained fit did not converge; use fewer knots or fewer df.");
}

}  // namespace statboost
