// Units for the unknowns of a conic form. Interior-point steps do not depend on them, but the
// start, the proximal term and the pivots do.
#pragma once

#include <lqp/problem/domain/conic_form.hpp>
#include <lqp/transform/scaling/scales.hpp>

namespace lqp::detail {

template <class Real>
struct ConicUnits {
  using Vector = VectorOf<Real>;

  /// Powers of two, which keep a symmetric matrix exactly so; and the unit of each cone's values.
  Vector of_unknowns, of_cones;

  /// Improves `of_unknowns` by Ruiz's method. An unknown with no entries follows the others in its
  /// cone. `for_each_entry(visit)` returns false if the matrix is not known, and so does this.
  bool equilibrate(const auto& context, const ConicForm& form, auto for_each_entry) {
    bool is_known = true;
    Vector sizes;
    detail::equilibrate(context, 10, of_unknowns, sizes, [&](const Vector& scale, Vector& out) {
      out.setZero(scale.size());
      return is_known = for_each_entry([&](Index i, Index j, Real value) {
               const Real size = std::abs(value) * scale[i] * scale[j];
               out[i] = std::max(out[i], size), out[j] = std::max(out[j], size);
             });
    });
    of_cones.resize(form.cones());
    for (int k = 0; k < form.cones(); ++k) {
      const auto unit = [&](const auto& v) { return std::abs(v.factor) * of_unknowns[v.unknown]; };
      Real logarithms = 0, count = 0;
      for (const auto& v : form.cone(k)) {
        if (!v.is_constant() && sizes[v.unknown] > 0) logarithms += std::log(unit(v)), ++count;
      }
      of_cones[k] = count > 0 ? std::exp(logarithms / count) : unit(form.cone(k)[1]);
      for (const auto& v : form.cone(k)) {
        if (!v.is_constant() && sizes[v.unknown] == 0)
          of_unknowns[v.unknown] *= of_cones[k] / unit(v);
      }
    }
    for (Real& unit : of_unknowns) unit = nearest_power_of_two(unit);
    return is_known;
  }

  /// The matrix of a saddle point leaves open how large the primal unknowns are beside the dual
  /// ones, which `signs` tells apart. Each side is about as large as it is at z, or as the function
  /// g on the other side, or else as its room. False if the units suit that already.
  bool balance(const ConicForm& form, const auto& signs, const Vector& z, const Vector& g) {
    if (signs.size() == 0) return false;
    std::array<std::vector<Real>, 2> values, forces, rooms;
    const auto side = [&](int i) { return std::size_t(signs[i] < 0); };
    const auto note = [](std::vector<Real>& list, Real size) {
      if (std::isnormal(size)) list.push_back(std::abs(size));
    };
    for (int i = 0; i < form.size(); ++i) {
      note(values[side(i)], z[i] / of_unknowns[i]);
      note(forces[1 - side(i)], g[i] * of_unknowns[i]);
      note(rooms[side(i)], (form.upper[i] - form.lower[i]) / of_unknowns[i]);
    }
    for (int k = 0; k < form.cones(); ++k) {
      const auto cone = form.cone(k);
      if (cone[0].is_constant()) note(rooms[side(cone[1].unknown)], cone[0].offset / of_cones[k]);
    }
    const auto size = [&](std::size_t k) {
      const Real seen = std::max(median(values[k]), median(forces[k]));
      return seen > 0 ? seen : median(rooms[k]);
    };
    const Real factor = std::sqrt(size(0) / size(1));
    if (!std::isnormal(factor) || std::max(factor, 1 / factor) < 10) return false;
    for (int i = 0; i < form.size(); ++i) of_unknowns[i] *= side(i) == 0 ? factor : 1 / factor;
    return true;
  }

 private:
  /// Of those that are more than rounding errors.
  static Real median(std::vector<Real>& values) {
    if (values.empty()) return 0;
    const Real noise = 1000 * epsilon<Real> * std::ranges::max(values);
    std::erase_if(values, [&](Real value) { return value < noise; });
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
  }
};

}  // namespace lqp::detail
