// The definite H in which the dual active-set method measures distance: the symmetric part of M,
// plus a multiple of diag(d)² where that is singular or is not all of M.
#pragma once

#include <lqp/linalg/dense/padded_cholesky.hpp>
#include <lqp/linalg/symmetry.hpp>
#include <lqp/problem/affine_inequality.hpp>

namespace lqp::detail {

template <class Scalar>
class Metric {
  using Problem = AffineInequality<Scalar>;

 public:
  PaddedCholesky<Scalar> factor;
  Scalar shift = 0;
  bool is_symmetric = true;

  /// d, which is √diag(M) where that is not zero; and then 1/d.
  const Scalar* scales_and_inverses() const { return storage_.data(); }
  auto scales() { return storage_.col(0); }

  /// False if M is clearly not monotone.
  bool assign(const Problem& p) {
    const DenseView<Scalar>& m = p.matrix;
    const Index n = m.size;
    storage_.resize(n, 2);
    bool has_zeros = false;
    for (Index j = 0; j < n; ++j) {
      if (m(j, j) < 0) return false;
      has_zeros |= (scale(j) = std::sqrt(m(j, j))) == 0;
      for (Index i = 0; i < n && scale(j) == 0; ++i) {
        if (m(i, j) != -m(j, i)) return false;
      }
    }
    if (has_zeros) complete_scales(p);
    storage_.col(1) = scales().cwiseInverse();
    const bool is_mirrored = equals_transpose(m);
    const Scalar skew = is_mirrored ? 0 : skew_of(m);
    is_symmetric = skew <= 1000 * epsilon<Scalar>;
    const auto fill = [&](Index j, Scalar* column) {
      if (is_mirrored) {
        std::copy(m.line(j) + j, m.line(j) + n, column + j);
      } else {
        for (Index i = j; i < n; ++i) column[i] = (m.line(j)[i] + m.line(i)[j]) / 2;
      }
      column[j] += shift * scale(j) * scale(j);
    };
    shift = 0;
    if (is_symmetric && !has_zeros && factor.factor(n, fill, least_pivot)) return true;
    shift = std::max(least_shift, share_of_skew * skew);
    return factor.factor(n, fill, least_pivot);
  }

  Scalar entry(const Problem& p, Index i, Index j) const {
    return (p.matrix(i, j) + p.matrix(j, i)) / 2 + (i == j ? shift * scale(j) * scale(j) : 0);
  }

 private:
  Scalar& scale(Index j) { return storage_(j, 0); }
  Scalar scale(Index j) const { return storage_(j, 0); }

  /// About 1e-9 and 1e-7: a proximal step then goes far, and its factors still give nine digits.
  static inline const Scalar least_pivot = std::pow(epsilon<Scalar>, Scalar(0.58)),
                             least_shift = std::pow(epsilon<Scalar>, Scalar(0.45));
  /// Douglas and Rachford's steps are fastest where H is about as large as M.
  static constexpr Scalar share_of_skew = 1.5;

  /// The root mean square of the singular values of M's skew part, in the scales d.
  Scalar skew_of(const DenseView<Scalar>& m) const {
    Scalar sum = 0;
    for (Index j = 0; j < m.size; ++j) {
      for (Index i = 0; i < j; ++i) {
        const Scalar gap = (m.line(j)[i] - m.line(i)[j]) * storage_(i, 1) * storage_(j, 1);
        sum += gap * gap;
      }
    }
    return std::sqrt(sum / Scalar(2 * m.size));
  }

  /// Σⱼ (aⱼ/dⱼ)² over the unknowns that have a scale.
  Scalar squared_norm(const Scalar* row) const {
    Scalar sum = 0;
    for (Index j = 0; j < storage_.rows(); ++j)
      sum += scale(j) > 0 ? row[j] * row[j] / (scale(j) * scale(j)) : 0;
    return sum;
  }

  /// An unknown with no scale takes one from the rows of M and A that it shares with others that
  /// have.
  void spread_scales(const Problem& p) {
    while (!scales().all()) {
      squares_.setZero(p.size());
      p.matrix.for_each([this](Index i, Index j, Scalar value) {
        if (scale(i) > 0) squares_[j] += value * value / (scale(i) * scale(i));
      });
      for (Index i = p.size(); i < p.constraints(); ++i) {
        const Scalar norm = squared_norm(p.row(i));
        for (Index j = 0; j < p.size() && norm > 0; ++j)
          squares_[j] += p.row(i)[j] * p.row(i)[j] / norm;
      }
      if (!(scales().array() == 0 && squares_.array() > 0).any()) return;
      scales() = (scales().array() > 0).select(scales(), squares_.cwiseSqrt());
    }
  }

  /// In a linear program dⱼ = |qⱼ|/√level, where level is a usual size of the objective: the
  /// geometric mean of those that the sides imply.
  void complete_scales(const Problem& p) {
    const Index n = p.size();
    spread_scales(p);
    if (scales().all()) return;
    curved_ = scales();
    for (Index j = 0; j < n; ++j) scale(j) = curved_[j] > 0 ? 0 : std::abs(p.q[j]);
    spread_scales(p);
    scales() = (scales().array() + curved_.array() == 0).select(1, scales());
    Scalar logarithms = 0, count = 0;
    for (Index i = 0; i < p.constraints(); ++i) {
      const Scalar norm = i < n ? 1 / scale(i) : std::sqrt(squared_norm(p.row(i)));
      for (const Scalar side : {p.low[i], p.high[i]}) {
        if (std::isnormal(side / norm)) logarithms += std::log(std::abs(side) / norm), ++count;
      }
    }
    scales() = curved_ + scales() / std::exp(logarithms / std::max(2 * count, Scalar(1)));
  }

  Eigen::Matrix<Scalar, Eigen::Dynamic, 2> storage_;
  VectorOf<Scalar> squares_, curved_;
};

}  // namespace lqp::detail
