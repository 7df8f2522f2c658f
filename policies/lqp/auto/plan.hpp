// The rule of the default method: which methods to try on a problem, in which order.
#pragma once

#include <array>
#include <lqp/context.hpp>
#include <lqp/detail/structure.hpp>
#include <lqp/linear/choice.hpp>

namespace lqp::detail {

enum class Stage {
  active_set,
  lemke,
  working_set,
  penalty,
  spectral,
  interior,
  wide_interior,
  polish,
  certificate,
  newton,
  unscaled_newton,
  anderson,
  count
};

constexpr std::string_view to_string(Stage stage) {
  constexpr std::string_view names[] = {"active-set",  "lemke",    "working-set", "penalty",
                                        "spectral",    "interior", "interior",    "active-set",
                                        "certificate", "newton",   "newton",      "anderson"};
  return names[static_cast<int>(stage)];
}

/// A stage ends when it stalls, or when a window of iterations fails to halve the least residual of
/// the window before.
struct Attempt {
  Stage stage;
  int window = std::numeric_limits<int>::max();
};

class Plan {
 public:
  /// `warm` says that the start is likely to be near a solution.
  template <class Scalar>
  void choose(const Space<Scalar>& space, const Structure<Scalar>& f, bool warm) {
    // Looking at a matrix takes passes over it, which a sequence of solves need not repeat.
    if (f.affine() && f.revision == revision_ && warm == warm_) return;
    revision_ = f.revision;
    warm_ = warm;
    size_ = 0;
    const Index n = space.total_size();
    if (!f.affine()) {
      if (n > 20 && !add_for_matrix(f, n) && !f.newton_first) add({{Stage::anderson, 30}});
      add({{Stage::newton}, {Stage::polish}, {Stage::interior}, {Stage::unscaled_newton}});
      if (!space.team()) add({{Stage::certificate}});
      add({{Stage::spectral, 1000}, {Stage::anderson, 1000}});
      return;
    }
    const bool small = n <= 64 && f.has_matrix();
    const auto banded = [&] {
      return f.sparse && BandLu<Scalar>::half_width(*f.sparse) <= BandLu<Scalar>::widest;
    };
    // A warm start saves a factorisation's worth of work only where one is cheap or is kept.
    if (small
            ? warm
            : !f.laplacian && (banded() || (warm && !(f.dense && n > 300) && !suits_multigrid(f))))
      add({{Stage::active_set, 4}});
    if (small) {
      add({{Stage::lemke, 1}});
    } else if (!add_for_matrix(f, n) && !f.has_matrix() && !f.newton_first) {
      add({{Stage::spectral, 30}});
    }
    add({{Stage::interior}, {Stage::polish}});
    if (f.has_matrix() || f.shared) add({{Stage::certificate}});
    add({{Stage::wide_interior}, {Stage::polish}});
    if (!small && n <= 500 && f.has_matrix()) add({{Stage::lemke, 10}});
    add({{Stage::newton}, {Stage::polish}});
  }

  std::size_t size() const { return size_; }
  const Attempt& operator[](std::size_t k) const { return attempts_[k]; }

 private:
  /// The fast methods for a matrix with a positive diagonal; a KKT system has none.
  template <class Scalar>
  bool add_for_matrix(const Structure<Scalar>& f, Index n) {
    if (f.laplacian || suits_multigrid(f)) {
      add({{Stage::penalty}});
      return true;
    }
    if (!f.has_matrix()) return false;
    Index positive = 0;
    if (f.sparse)
      f.sparse->for_each([&](Index i, Index j, Scalar value) { positive += i == j && value > 0; });
    for (Index i = 0; f.dense && i < n; ++i) positive += (*f.dense)(i, i) > 0;
    if (positive < n) return false;
    if (f.dense && n >= 100) {
      add({{Stage::working_set}});
    } else {
      add({{Stage::spectral, 30}});
    }
    return true;
  }

  void add(std::initializer_list<Attempt> attempts) {
    for (const Attempt attempt : attempts) attempts_[size_++] = attempt;
  }

  std::array<Attempt, 14> attempts_;
  std::size_t size_ = 0;
  std::uint64_t revision_ = 0;
  bool warm_ = false;
};

}  // namespace lqp::detail
