#include <map>

#include "boost/problem.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/sizes.h"
#include "design/cross_product.h"

namespace statboost {
namespace {

constexpr Index kMostColumns = 5000;

// The designs of the selected base-learners, side by side as one X, in order of first selection.
class SelectedDesign {
 public:
  struct Part {
    Design design;
    Range columns;
  };
  struct Member {
    Design design;
    Range columns;
    Matrix inverse;
  };

  SelectedDesign(const BoundTerms& bound, const std::vector<Step>& steps, Span weights,
                 const Context& context) {
    std::vector<Index> order;
    std::map<Index, std::vector<Index>> candidates;
    for (const Step& step : steps) {
      const auto [term, candidate] = bound.terms.place(step.learner);
      if (!candidates.contains(term)) order.push_back(term);
      if (std::ranges::count(candidates[term], candidate) == 0)
        candidates[term].push_back(candidate);
    }
    for (Index term : order) {
      naming(bound.terms.name(term), [&] { add(bound, term, candidates[term], weights, context); });
    }
  }

  // X' diag(weights) X_member.
  Matrix cross(const Member& member, Span weights, const Context& context) const {
    Matrix result(columns, member.columns.size());
    const double work = 16 * product_of(weights.size(), parts.size());
    parallel_for(context, std::ssize(parts), work, [&](Index k) {
      result.middleRows(parts[k].columns.begin, parts[k].columns.size()) =
          cross_product(parts[k].design, member.design, weights, context);
    });
    return result;
  }

  // diagonal += the diagonal of diag(weights) X_member mixing X'.
  void add_diagonal(const Member& member, const Matrix& mixing, Span weights, Numbers& diagonal,
                    const Context& context) const {
    const Matrix transposed = mixing.transpose();
    Numbers own(diagonal.size()), mixed(diagonal.size());
    const double work = 4 * static_cast<double>(mixing.size());
    for_blocks(context, std::ssize(diagonal), work, [&](Range rows) {
      Numbers unit(member.columns.size());
      for (Index j = 0; j < member.columns.size(); ++j) {
        for (Index row = rows.begin; row < rows.end; ++row) own[row] = mixed[row] = 0;
        unit[j] = 1;
        member.design.accumulate(unit, rows, own.data());
        unit[j] = 0;
        for (const Part& part : parts) {
          const Span coefficients(&transposed(part.columns.begin, j), part.columns.size());
          part.design.accumulate(coefficients, rows, mixed.data());
        }
        for (Index row = rows.begin; row < rows.end; ++row) {
          diagonal[row] += weights[row] * own[row] * mixed[row];
        }
      }
    });
  }

  std::vector<Part> parts;
  std::map<Index, Member> members;
  Index columns = 0;

 private:
  void add(const BoundTerms& bound, Index position, const std::vector<Index>& candidates,
           Span weights, const Context& context) {
    const Term& term = bound.terms[position];
    const TermData& data = bound.data(position);
    if (!term.basis()) fail("UNSUPPORTED", "a tree has no hat matrix.");
    const bool whole = term.candidates() == 1;
    const Index size = whole ? data.design.columns() : std::ssize(candidates);
    if (columns + size > kMostColumns) {
      fail("TOO_LARGE", "a hat matrix allows ", kMostColumns,
           " selected columns in all; use cvrisk.");
    }
    const auto design_of = [&](const std::vector<Index>& chosen) {
      return whole ? data.design : term.basis()->select(chosen)->bind(*data.frame, data.rows);
    };
    parts.push_back({design_of(candidates), {columns, columns + size}});
    const auto learner = term.prepare(data, weights, context);
    for (Index candidate : candidates) {
      const Range own{columns, columns + term.columns(candidate).size()};
      members[bound.terms.first_learner(position) + candidate] = {design_of({candidate}), own,
                                                                  learner->inverse(candidate)};
      columns = own.end;
    }
  }
};

// B_m = B_{m-1} + nu V_m S_j (I - B_{m-1}) without any n x n matrix. Keep X'WB = T X'W. Then the
// step is V_m X_j C X'W with C = nu A_j (rows j of I - T), and T grows by (X'WV_m X_j) C.
Value hat(const Value& request, const Context& context) {
  const std::string& optimizer = request["optimizer"]["kind"].text();
  if (optimizer != "descent" && optimizer != "annealing") {
    fail("UNSUPPORTED", "The hat matrix is not defined for a fit with ",
         optimizer == "momentum" || optimizer == "hybrid" ? "momentum" : "a line search",
         ". Choose the iteration with cvrisk or validation rows.");
  }
  const Problem problem(request, context);
  const auto loss = make_loss(request["family"], problem.response);
  const std::vector<Step> steps = read_steps(request, problem.bound.terms);
  const Numbers weights = problem.weights_of_entries(problem.weights);
  const SelectedDesign selected(problem.bound, steps, weights, context);
  const bool with_diagonal = request["diagonal"].boolean();
  Numbers f = problem.offset_of_entries(0), traces, diagonal(with_diagonal ? f.size() : 0);
  const Path path = Path::read(request["path"]);
  path.add_start(f);
  const bool varying = !loss->hat_factors(f).empty();
  Numbers lengths = path.step_sizes;
  lengths.resize(steps.size(), 1.0);
  // A scale undoes the family's curvature, which squared error as a stand-in does not have.
  const bool own = request["ownHat"].boolean();
  for (Index m = 0; m < std::ssize(steps); ++m) {
    lengths[m] *= request["nu"].number() * (own ? path.scale(m) : 1);
  }
  Matrix remaining = Matrix::Identity(selected.columns, selected.columns);
  std::map<Index, Matrix> crosses, mixings;
  double trace = 0;
  Index reached = 0;
  for (const Step& step : steps) {
    const auto& member = selected.members.at(step.learner);
    reached = std::max(reached, member.columns.end);
    Matrix mixing = Matrix::Zero(member.columns.size(), selected.columns);
    add_product(lengths[traces.size()] * member.inverse,
                remaining.block(member.columns.begin, 0, mixing.rows(), reached),
                mixing.leftCols(reached));
    Matrix& cross = crosses[varying ? 0 : step.learner];
    if (varying) {
      problem.bound.accumulate(step, f.data(), context);
      Numbers factors = loss->hat_factors(f);
      for (size_t row = 0; row < f.size(); ++row) factors[row] *= weights[row];
      cross = -selected.cross(member, factors, context);
      if (with_diagonal) selected.add_diagonal(member, mixing, factors, diagonal, context);
    } else if (cross.size() == 0) {
      cross = -selected.cross(member, weights, context);
      if (with_diagonal) mixings[step.learner] = mixing;
    } else if (with_diagonal) {
      mixings[step.learner] += mixing;
    }
    add_product(cross, mixing.leftCols(reached), remaining.leftCols(reached));
    traces.push_back(trace -= mixing.cwiseProduct(cross.transpose()).sum());
  }
  for (const auto& [learner, mixing] : mixings) {
    selected.add_diagonal(selected.members.at(learner), mixing, weights, diagonal, context);
  }
  return Value::record({{"trace", std::move(traces)}, {"diagonal", std::move(diagonal)}});
}

const Operation operation("boost.hat", hat);

}  // namespace
}  // namespace statboost
