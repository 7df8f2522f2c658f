// The rule of the default method: which methods to try on a problem, in which order.
#pragma once

#include <array>
#include <lqp/context.hpp>
#include <lqp/detail/structure.hpp>
#include <lqp/linear/band_lu.hpp>

namespace lqp::detail {

enum class Stage {
  active_set,
  lemke,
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
  constexpr std::string_view names[] = {"active-set", "lemke",      "spectral",    "interior",
                                        "interior",   "active-set", "certificate", "newton",
                                        "newton",     "anderson"};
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
    size_ = 0;
    const Index n = space.total_size();
    if (!f.affine()) {
      if (n > 20) add({{f.has_matrix() ? Stage::spectral : Stage::anderson, 30}});
      add({{Stage::newton}, {Stage::polish}, {Stage::interior}, {Stage::unscaled_newton}});
      if (!space.team()) add({{Stage::certificate}});
      add({{Stage::spectral, 1000}, {Stage::anderson, 1000}});
      return;
    }
    const bool small = n <= 64 && f.has_matrix();
    const auto banded = [&] {
      return f.sparse && BandLu<Scalar>::half_width(*f.sparse) <= BandLu<Scalar>::widest;
    };
    if (warm || (!small && banded())) add({{Stage::active_set, 4}});
    add({small ? Attempt{Stage::lemke, 1} : Attempt{Stage::spectral, 30}});
    add({{Stage::interior}, {Stage::polish}});
    if (f.has_matrix()) add({{Stage::certificate}});
    add({{Stage::wide_interior}, {Stage::polish}});
    if (!small && n <= 500 && f.has_matrix()) add({{Stage::lemke, 10}});
    add({{Stage::newton}, {Stage::polish}});
  }

  std::size_t size() const { return size_; }
  const Attempt& operator[](std::size_t k) const { return attempts_[k]; }

 private:
  void add(std::initializer_list<Attempt> attempts) {
    for (const Attempt attempt : attempts) attempts_[size_++] = attempt;
  }

  std::array<Attempt, 14> attempts_;
  std::size_t size_ = 0;
};

}  // namespace lqp::detail
