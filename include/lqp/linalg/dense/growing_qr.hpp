#pragma once

#include <lqp/linalg/dense/growing_cholesky.hpp>
#include <lqp/linalg/dense/lines.hpp>
#include <lqp/linalg/subtract.hpp>

namespace lqp::detail {

/// B = QR for vectors that come and go one at a time. Rᵀ is the Cholesky factor of BᵀB; Q is kept
/// too, since BᵀB alone loses an angle of 1e-8 between two of them. Vectors are padded.
template <class Scalar>
class GrowingQr {
 public:
  /// Rᵀ
  GrowingCholesky<Scalar> triangle;

  void reset(Index length) {
    length_ = padded<Scalar>(length);
    basis_.resize(length_ * (length + 2));
    triangle.clear();
    triangle.reserve(length);
  }
  Index size() const { return triangle.size(); }
  const Scalar* column(Index k) const { return basis_.data() + k * length_; }

  /// parts = Qᵀv
  void find_parts(const Scalar* v, Scalar* parts) const {
    dot_lines(
        parts, size(), [this](Index k) { return column(k); }, v, length_);
  }
  /// v −= Q·parts
  void subtract(Scalar* v, const Scalar* parts) const {
    subtract_lines(v, column(0), length_, parts, 1, size(), length_);
  }

  /// Sets parts = Qᵀb, and returns the distance of b from the span, by Gram and Schmidt's method. A
  /// second pass restores orthogonality where the first has cancelled much of b.
  Scalar project(const Scalar* b, Scalar norm, Scalar* parts) {
    Scalar *const rest = place_of(size()), *const more = place_of(size() + 1);
    copy_padded(b, length_, rest);
    find_parts(b, parts), subtract(rest, parts);
    if (const Scalar squared = squared_norm(rest, length_); 2 * squared > norm * norm)
      return std::sqrt(squared);
    find_parts(rest, more), subtract(rest, more);
    for (Index k = 0; k < size(); ++k) parts[k] += more[k];
    return std::sqrt(squared_norm(rest, length_));
  }

  /// Appends the vector of the last `project`.
  void append(const Scalar* parts, Scalar distance) {
    using P = WidePack<Scalar>;
    Scalar* const rest = place_of(size());
    const P inverse = 1 / distance;
    for (Index i = 0; i < length_; i += P::width) (inverse * P::load(rest + i)).store(rest + i);
    triangle.append(parts, distance);
  }

  /// `parts` are coordinates in Q, and turn with it. The direction that leaves the span is then
  /// column(size()), with the coordinate parts[size()].
  void remove(Index place, Scalar* parts) {
    triangle.remove(place, parts, [this](Index k, Scalar cosine, Scalar sine) {
      rotate(place_of(k), place_of(k + 1), length_, cosine, sine);
    });
  }

 private:
  Scalar* place_of(Index k) { return basis_.data() + k * length_; }

  VectorOf<Scalar> basis_;
  Index length_ = 0;
};

}  // namespace lqp::detail
