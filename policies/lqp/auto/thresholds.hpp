// The thresholds by which the default method chooses its stages, and the tests that use them.
#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/problem/situation.hpp>
#include <lqp/stepper/lemke_howson.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::methods {

struct Thresholds {
  /// Up to this size, pivoting on a dense tableau costs less than the set-up of any other method.
  int small_size = 64;
  /// Up to these sizes the dual active-set method, whose factors are dense, beats the others on a
  /// problem with constraints: if that is dense and regular and has many rows, and in any case.
  int largest_dual_dense = 1000, largest_dual = 150;
  /// Up to this size, pivoting is tried as a last resort.
  int largest_tableau = 2000;
  /// Up to this size, the Jacobian of a nonlinear F costs less than a few first-order steps.
  int tiny_size = 20;
  /// A smaller dense matrix fits in the cache without packing, and is cheap to factorise.
  int large_dense_size = 100;
  /// On a smaller grid factorisations cost next to nothing.
  int grid_size = 400;
  /// The overlap, a mean over columns j of Σᵢ Mᵢⱼ²/(MᵢᵢMⱼⱼ), estimates a lower bound on the
  /// condition number. Above this value first-order methods are too slow.
  double most_overlap = 5;
  /// Below this residual the start usually identifies the active set.
  double warm_residual = 1e-3;
  /// Above this size, a dense factorisation for an active-set step costs more than a cold start.
  int largest_warm_dense = 300;
  /// The active-set and first-order stages end unless they halve the residual in this many steps.
  int warm_window = 4, first_order_window = 30;
  /// On economic equilibrium models, about one run in four converges from a distant start, and at
  /// worst one in ten.
  int most_restarts = 40;

  bool operator==(const Thresholds&) const = default;

  static constexpr auto parameters() {
    using T = Thresholds;
    const auto of = [](const char* name, auto member, const char* meaning) {
      return Parameter{name, member, Range::from(0), meaning};
    };
    return describe(
        of("small_size", &T::small_size, "the most unknowns for which pivoting comes first"),
        of("largest_dual_dense", &T::largest_dual_dense,
           "the most unknowns for dual steps on dense constraints"),
        of("largest_dual", &T::largest_dual, "the most unknowns for dual steps on any constraints"),
        of("largest_tableau", &T::largest_tableau, "the most unknowns for pivoting at all"),
        of("tiny_size", &T::tiny_size, "the most unknowns for which Newton always comes first"),
        of("large_dense_size", &T::large_dense_size, "unknowns from which a dense matrix is large"),
        of("grid_size", &T::grid_size, "unknowns from which a stiff matrix gets the penalty"),
        of("most_overlap", &T::most_overlap, "the overlap up to which first-order steps are tried"),
        of("warm_residual", &T::warm_residual, "the residual below which a start is warm"),
        of("largest_warm_dense", &T::largest_warm_dense,
           "the largest dense matrix for a warm start"),
        of("warm_window", &T::warm_window, "steps in which a warm start must halve the residual"),
        of("first_order_window", &T::first_order_window, "the same for first-order steps"),
        of("most_restarts", &T::most_restarts, "restarts of the last stage for a nonlinear model"));
  }

  // Each `p` is a `Situation`.

  bool small(auto& p) const { return p.affine() && p.has_matrix() && p.size() <= small_size; }
  bool pivots(auto& p) const { return small(p) || stepper::LemkeHowson::suits(p.structure()); }
  bool fits_tableau(auto& p) const {
    return p.affine() && p.has_matrix() && p.size() <= largest_tableau;
  }
  /// First-order steps need a positive diagonal, which a KKT system lacks.
  bool definite(auto& p) const {
    return (p.affine() ? !small(p) : p.size() > tiny_size) && p.positive_diagonal();
  }
  /// A linear system, such as that of a program whose constraints are all equations.
  bool indefinite_equations(auto& p) const {
    bool holds = p.affine() && p.has_matrix();
    for (Index i = 0; i < p.size() && holds; ++i)
      holds = std::isinf(p.space()[i].lower) && std::isinf(p.space()[i].upper);
    return holds && !p.positive_diagonal();
  }
  bool large_dense(auto& p) const {
    return p.dense() && p.size() >= large_dense_size && definite(p);
  }
  bool overlapping(auto& p) const { return p.affine() && p.overlap() > most_overlap; }
  bool grid(auto& p) const {
    return p.size() >= grid_size && definite(p) && p.stiff() && !p.narrow();
  }
  /// No test indicates ill-conditioning, so a first-order method is worth trying.
  bool maybe_easy(auto& p) const {
    if (!p.has_matrix() && !p.structure().native) return true;
    return definite(p) && !grid(p) && !p.structure().newton_first;
  }
  bool warm(auto& p) const {
    const bool close = p.residual() < warm_residual;
    if (!p.affine() || small(p)) return p.affine() && close && !p.continues();
    return p.narrow() ||
           ((close || p.continues()) && !(p.dense() && p.size() > largest_warm_dense) && !grid(p));
  }
  /// A Newton step costs as much as dozens of first-order steps.
  bool costly_newton(auto& p) const {
    const auto& f = p.structure();
    return (!f.sparse_jacobian || f.by_differences) && !f.pattern && !f.native &&
           p.size() > (p.has_jacobian() ? large_dense_size : tiny_size);
  }
  /// The entries of the Jacobian are given, or can be had by differences.
  bool has_entries(auto& p) const {
    return !p.distributed() && (p.has_jacobian() || p.structure().pattern ||
                                p.size() <= detail::largest_dense_differences);
  }
  /// The interior-point method takes the set, which is not polyhedral.
  bool conic(auto& p) const {
    return p.on_set() && !p.structure().contact && p.space().set()->has_cones(p.size()) &&
           (has_entries(p) || p.sparse_black_box());
  }
  /// If that method has failed, F is unlikely to be monotone, and Newton's is the better resort.
  bool moderate_conic(auto& p) const {
    return p.size() > tiny_size && p.size() <= largest_tableau && conic(p);
  }
  /// Only products with the Jacobian of a nonlinear F can be had, and no pattern is to be found.
  bool matrix_free(auto& p) const {
    return !p.affine() && !has_entries(p) && !p.structure().native && !p.sparse_black_box();
  }
};

}  // namespace lqp::methods
