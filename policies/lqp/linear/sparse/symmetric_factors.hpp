#pragma once

#include <lqp/linear/sparse/ldlt.hpp>
#include <lqp/linear/sparse/planned.hpp>

namespace lqp::detail {

/// LDLᵀ of matrices with one pattern.
template <class Scalar>
class SymmetricFactors {
 public:
  /// False if the solve was halted. `stake` is as in `Planned::invest`.
  bool analyse(const Assembly<Scalar>& a, double stake, const Ledger& ledger) {
    if (!planned_) {
      graph_ = SparseLdlt<Scalar>::graph_of(a);
      if (auto plan = plan_elimination(graph_, ledger))
        planned_.emplace(std::move(*plan), a.values.size());
    }
    if (planned_) planned_->invest(stake, graph_, ledger);
    return planned_.has_value();
  }

  FactorCost cost() const { return planned_->cost(); }

  bool factor(const Assembly<Scalar>& a, Ledger& ledger) {
    const auto prepare = [&] {
      return planned_->factors.prepare(a, graph_, planned_->plan, ledger);
    };
    return planned_->get_ready(graph_, ledger, prepare) &&
           planned_->factors.factor(a.matrix.valuePtr(), ledger);
  }

  Index positive_pivots() const { return planned_->factors.positive_pivots(); }

  void solve_in_place(VectorOf<Scalar>& b) { planned_->factors.solve_in_place(b); }

 private:
  Graph graph_;
  std::optional<Planned<SparseLdlt<Scalar>>> planned_;
};

}  // namespace lqp::detail
