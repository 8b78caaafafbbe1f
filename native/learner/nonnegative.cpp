#include "learner/nonnegative.h"

#include "core/active_cholesky.h"

namespace statboost {

namespace {

// The free variables, and the factor of Q on them.
class FreeSet {
 public:
  explicit FreeSet(const Matrix& q) : q_(q) {}

  Index size() const { return std::ssize(members); }

  // False if the variable's column depends on the members'.
  bool add(Index variable) {
    if (!factor_.append(as_numbers(q_.col(variable)(members)), q_(variable, variable)))
      return false;
    members.push_back(variable);
    return true;
  }

  void remove(Index position) {
    members.erase(members.begin() + position);
    factor_.remove(position);
  }

  // The unconstrained minimum over the members.
  Numbers minimum(const Vector& slack) const {
    Numbers x = as_numbers(-slack(members));
    factor_.solve(x);
    return x;
  }

  std::vector<Index> members;

 private:
  const Matrix& q_;
  ActiveCholesky factor_{1e-13};
};

// Moves x towards the minimum over the free variables, and frees no more those that reach 0.
void descend(FreeSet& free, const Vector& slack, Vector& x) {
  for (Index blocking = 0; blocking >= 0;) {
    const Numbers target = free.minimum(slack);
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
