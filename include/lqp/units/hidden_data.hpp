// Far out along a direction in which F does not change, its terms cancel and swallow its data. F
// may then round to zero at a point that solves nothing.
#pragma once

#include <lqp/units/sizes.hpp>

namespace lqp::detail {

/// The largest |Mᵢⱼxⱼ| among the unknowns that are not zero; 0 without a matrix.
template <class Scalar>
Scalar largest_term(const Structure<Scalar>& f, const VectorOf<Scalar>& x) {
  Scalar largest = 0;
  for (Index k = 0; k < x.size() && f.has_matrix(); ++k) {
    if (x[k] == 0) continue;
    if (f.dense) {
      const auto line = Eigen::Map<const VectorOf<Scalar>>(f.dense->line(k), x.size()).array();
      largest = std::max(largest, f.dense->by_rows ? (line * x.array()).abs().maxCoeff()
                                                   : line.abs().maxCoeff() * std::abs(x[k]));
      continue;
    }
    for (int p = f.sparse->starts[k]; p < f.sparse->starts[k + 1]; ++p) {
      const Scalar factor = x[f.sparse->by_rows ? f.sparse->indices[p] : k];
      largest = std::max(largest, std::abs(f.sparse->values[p] * factor));
    }
  }
  return largest;
}

template <class Scalar>
class FlatRay {
 public:
  FlatRay(const ErasedContext<Scalar>& context, const Point<Scalar>& point, double rtol)
      : context_(context), point_(point), on_ray_(point.x.size(), true), probe_(point) {
    sizes_.from_probes(context, point, 0, 2);
    // A relative tolerance hides data of its own size, as rounding does.
    if (rtol < slide) share_ += slide * std::min(rtol, sizes_.residual(context, point));
  }

  /// Finds the unknowns that can shrink together with no change in their own rows.
  bool exists() {
    for (int round = 0; round < most_rounds && shrink(1 - slide); ++round) {
      bool any = false, changed = false;
      for (Index i = 0; i < point_.x.size(); ++i) {
        const bool flat = on_ray_[i] && probe_.x[i] != point_.x[i] &&
                          std::abs(probe_.f[i] - point_.f[i]) < noise(i);
        changed |= on_ray_[i] != flat && probe_.x[i] != point_.x[i];
        any |= on_ray_[i] = flat;
      }
      if (!context_.space.any(any)) return false;
      if (!context_.space.any(changed)) return true;
    }
    return false;
  }

  /// Whether F shows a datum at the ray's foot that is below `reach` times the noise out here.
  bool has_datum(double reach) {
    if (!shrink(epsilon<Scalar> * epsilon<Scalar> / std::max(point_.magnitude, Scalar(1))))
      return false;
    // A value that is no larger than the terms at the foot explain may be noise itself.
    Sizes<Scalar> at_foot;
    at_foot.from_probes(context_, probe_, 0, 2);
    bool found = false;
    for (Index i = 0; i < point_.x.size(); ++i) {
      const double datum = std::abs(double(probe_.f[i]));
      found |= on_ray_[i] && datum < reach * noise(i) && datum > slide * at_foot.terms[i];
    }
    return context_.space.any(found);
  }

  /// A row that is flat over this share of x has a datum below its noise over that share.
  static constexpr Scalar slide = Scalar(1e-3);

 private:
  static constexpr int most_rounds = 8;

  double noise(Index i) const { return 4 * share_ * sizes_.terms[i]; }

  bool shrink(Scalar factor) {
    for (Index i = 0; i < point_.x.size(); ++i)
      probe_.x[i] = on_ray_[i] ? context_.space[i].project(factor * point_.x[i]) : point_.x[i];
    context_.evaluate(probe_);
    return probe_.finite();
  }

  const ErasedContext<Scalar>& context_;
  const Point<Scalar>& point_;
  std::vector<bool> on_ray_;
  Point<Scalar> probe_;
  Sizes<Scalar> sizes_;
  double share_ = Accuracy<Scalar>::usual_rounding;
};

/// It calls F only where x is huge, or where the rounding of F may reach the tolerance.
template <class Scalar>
bool rounding_hides_data(const ErasedContext<Scalar>& context, const Point<Scalar>& point,
                         Scalar size_of_start, double tolerance, double rtol) {
  if (context.space.set()) return false;
  const Scalar usual = size_of_start > 0 ? std::min(size_of_start, Scalar(1)) : 1;
  const bool excused = point.residual > tolerance;
  if (!excused && point.magnitude * std::sqrt(epsilon<Scalar>) < usual &&
      epsilon<Scalar> * largest_term(context.structure(), point.x) <= tolerance)
    return false;
  FlatRay<Scalar> ray(context, point, rtol);
  // Rounding may excuse a residual only where it is far below the data.
  return ray.exists() && ray.has_datum(excused ? 1 / FlatRay<Scalar>::slide : 1);
}

}  // namespace lqp::detail
