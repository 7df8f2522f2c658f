// Looks for a certificate of infeasibility, by solving another complementarity problem.
#pragma once

#include <lqp/compose/scaled.hpp>
#include <lqp/driver/certificate.hpp>
#include <lqp/newton_methods.hpp>
#include <lqp/problem/domain/conic_set.hpp>
#include <lqp/problem/operators/affine.hpp>

namespace lqp::stepper {

/// The x that minimises the squared violation of the sign conditions on Mx + q, and that violation
/// d, solve the monotone problem (x, d) ⊥ (−Mᵀd, Mx + q + d). It always has a solution, and a
/// nonzero d is a Farkas certificate. On a set, x, M and q are those of its conic form.
template <class Linear>
struct CertificateWith {
  static constexpr auto name = "certificate";

  Linear linear{};

  template <class Other>
  using with = CertificateWith<Other>;

  template <class ContextType>
  class Steps {
    using Scalar = typename ContextType::Scalar;
    using Vector = VectorOf<Scalar>;

   public:
    explicit Steps(const CertificateWith& method) : linear_(method.linear) {}
    void start(const ContextType& /*context*/, const Point<Scalar>& /*point*/) { proved_ = false; }

    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& /*next*/) {
      const Structure<Scalar> m = context.structure();
      if (!detail::is_given_as_matrix(m)) return Step::stalled;
      const AnySet* const set = context.space.set();
      const Index n = context.space.size();
      std::optional<ConicForm> form = set ? set->conic_form(n) : ConicForm(n);
      if (!form) return Step::stalled;
      form_ = std::move(*form);
      // On a set, the interior-point method runs away along a certificate. That one lies deep in
      // its cones, while the search ends on their curved boundaries, where rounding may spoil it.
      Vector d = weighted(current.x);
      const bool has_run_along = set && detail::tidy_into_certificate(m, context.space, d);
      if (!has_run_along && !find(context, m, d)) return Step::stalled;
      proof_ = d;
      proved_ = true;
      return Step::infeasible;
    }

    void report(const ContextType& /*context*/, Report<Scalar>& into) const {
      if (proved_) into.certificate = proof_;
    }

   private:
    Vector weighted(Vector v) const {
      for (Index i = 0; i < v.size(); ++i) v[i] *= Scalar(form_.rows[i]);
      return v;
    }

    bool find(const ContextType& context, const Structure<Scalar>& m, Vector& d) {
      if (m.shared) return search(context, m, ContextType::Function::to(*m.shared), d);
      const Index n = form_.size();
      Vector q = Vector::Zero(2 * n);
      q.segment(n, m.q->size()) = weighted(*m.q);
      for (Index i = 0; i < n; ++i) q[n + i] += Scalar(form_.constant[i]);
      const auto for_each_entry = [&](auto add) {
        const auto add_both = [&](Index i, Index j, Scalar value) {
          add(n + i, j, value);
          add(j, n + i, -value);
        };
        m.for_each_entry(
            [&](Index i, Index j, Scalar value) { add_both(i, j, Scalar(form_.rows[i]) * value); });
        for (const auto& [i, j, value] : form_.entries) add_both(i, j, Scalar(value));
        for (Index i = n; i < 2 * n; ++i) add(i, i, Scalar(1));
      };
      if constexpr (detail::kinds_in<ContextType>.sparse) {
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
      for_each_entry([&](Index i, Index j, Scalar value) { matrix(i, j) += value; });
      const Affine function{matrix, q};
      return search(context, m, ContextType::Function::to(function), d);
    }

    bool search(const ContextType& outer, const Structure<Scalar>& m,
                typename ContextType::Function function, Vector& d) {
      const bool on_set = outer.space.set() != nullptr;
      const Index given = outer.space.size(), n = on_set ? form_.size() : given;
      Space<Scalar> space;
      space.assign(
          2 * n,
          [&](Index i) {
            const Interval<Scalar> box = outer.space.hull(on_set ? 0 : i % n);
            return i < n ? box : detail::recession(box);
          },
          m.shared ? m.shared->prepare() : nullptr);
      if (on_set) space.restrict_to(detail::with_recession_cone(form_));
      detail::Ledger ledger = outer.ledger.aside();
      const ContextType context{space, function, ledger};
      Point<Scalar> current{Vector::Zero(2 * n), Vector(2 * n)}, next = current;
      space.project(current.x);
      context.evaluate(current);
      const auto run = [&](auto&& stepper, int most_steps, Scalar enough) {
        stepper.start(context, current);
        for (int k = 0; k < most_steps && current.residual > enough && !context.halted(); ++k) {
          if (stepper.step(context, current, next) != Step::moved) break;
          current.swap(next);
          d = weighted(current.x.segment(n, given));
          if (detail::tidy_into_certificate(m, outer.space, d)) return true;
        }
        return false;
      };
      const Scaled interior{detail::solving_by<Interior>(linear_)};
      const auto active_set = detail::solving_by<ActiveSet>(linear_);
      using AnyStepper = detail::AnyStepper<ContextType>;
      const bool found = run(AnyStepper(interior), 100, epsilon_of<Scalar>) ||
                         (!on_set && run(AnyStepper(active_set), 6, 0));
      outer.ledger.counts.factorizations += ledger.counts.factorizations;
      outer.ledger.counts.linear_solves += ledger.counts.linear_solves;
      return found;
    }

    Linear linear_;
    ConicForm form_;
    Vector proof_;
    bool proved_ = false;
  };

  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

using Certificate = CertificateWith<linear::Automatic>;

}  // namespace lqp::stepper
