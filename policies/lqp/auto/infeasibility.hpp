// Looks for a certificate of infeasibility, by solving another complementarity problem.
#pragma once

#include <lqp/auto/affine_model.hpp>
#include <lqp/auto/certificate.hpp>
#include <lqp/operators/affine.hpp>
#include <lqp/stepper/active_set.hpp>
#include <lqp/stepper/interior.hpp>
#include <lqp/stepper/scaled.hpp>

namespace lqp::detail {

/// The x that violates the signs of Mx + q least, and that violation d, solve the monotone problem
/// (x, d) ⊥ (−Mᵀd, Mx + q + d). It always has a solution, and a nonzero d is a certificate.
struct InfeasibilitySearch {
  static constexpr auto name = "certificate";
  static constexpr Index largest_callable = 200;

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;
    using Vector = VectorOf<Scalar>;

   public:
    explicit Stepper(const InfeasibilitySearch& /*method*/) {}
    void start(const ContextType& /*context*/, const Point<Scalar>& /*point*/) {}

    Step step(const ContextType& context, const Point<Scalar>& /*current*/,
              Point<Scalar>& /*next*/) {
      const Index n = context.space.size();
      Structure<Scalar> m = structure_of<Scalar>(context.function);
      MatrixOf<Scalar> fitted;
      Vector fitted_q;
      DenseView<Scalar> view;
      const bool known = (m.has_matrix() || m.shared) && m.affine();
      if (!known) {
        if (n > largest_callable || !fit_affine(context, fitted, fitted_q)) return Step::stalled;
        view = {fitted.data(), n, n, false};
        m = {};
        m.dense = &view;
        m.q = &fitted_q;
      }
      Vector d;
      if (!find(context, m, d)) return Step::stalled;
      context.ledger.certificate.assign(d.begin(), d.end());
      context.ledger.certificate_is_of_a_fit = !known;
      return Step::infeasible;
    }

   private:
    static bool find(const ContextType& context, const Structure<Scalar>& m, Vector& d) {
      if (m.shared) return search(context, m, ContextType::Function::to(*m.shared), d);
      const Index n = context.space.size();
      Vector q = Vector::Zero(2 * n);
      q.tail(n) = *m.q;
      const auto for_each_entry = [&](auto add) {
        m.for_each_entry([&](Index i, Index j, Scalar value) {
          add(n + i, j, value);
          add(j, n + i, -value);
        });
        for (Index i = n; i < 2 * n; ++i) add(i, i, Scalar(1));
      };
      if constexpr (kinds_of<typename ContextType::Function>.sparse) {
        if (m.sparse) {
          std::vector<Eigen::Triplet<Scalar>> entries;
          for_each_entry(
              [&](Index i, Index j, Scalar value) { entries.emplace_back(int(i), int(j), value); });
          Eigen::SparseMatrix<Scalar> matrix(2 * n, 2 * n);
          matrix.setFromTriplets(entries.begin(), entries.end());
          const Affine function{matrix, q};
          return search(context, m, ContextType::Function::to(function), d);
        }
      }
      MatrixOf<Scalar> matrix = MatrixOf<Scalar>::Zero(2 * n, 2 * n);
      for_each_entry([&](Index i, Index j, Scalar value) { matrix(i, j) = value; });
      const Affine function{matrix, q};
      return search(context, m, ContextType::Function::to(function), d);
    }

    static bool search(const ContextType& outer, const Structure<Scalar>& m,
                       typename ContextType::Function function, Vector& d) {
      const Index n = outer.space.size();
      Space<Scalar> space;
      space.assign(
          2 * n, [&](Index i) { return i < n ? outer.space[i] : recession(outer.space[i - n]); },
          m.shared ? m.shared->prepare() : nullptr);
      Ledger ledger = outer.ledger.aside();
      const ContextType context{space, function, ledger};
      Point<Scalar> current{Vector::Zero(2 * n), Vector(2 * n)}, next = current;
      space.project(current.x);
      context.evaluate(current);
      const auto run = [&](auto&& stepper, int most_steps, Scalar enough) {
        stepper.start(context, current);
        for (int k = 0; k < most_steps && current.residual > enough && !context.halted(); ++k) {
          if (stepper.step(context, current, next) != Step::moved) break;
          current.swap(next);
          if (tidy_into_proof(m, outer.space, d = current.x.tail(n))) return true;
        }
        return false;
      };
      using Interior = Scaled<stepper::Interior>;
      const bool found = run(Interior::Stepper<ContextType>(Interior{}), 100, epsilon<Scalar>) ||
                         run(stepper::ActiveSet::Stepper<ContextType>(stepper::ActiveSet{}), 6, 0);
      outer.ledger.factorizations += ledger.factorizations;
      return found;
    }
  };
};

}  // namespace lqp::detail
