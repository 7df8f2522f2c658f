#pragma once

#include <lqp/detail/product.hpp>
#include <lqp/linear/gmres.hpp>
#include <lqp/linear/sparse_jacobian.hpp>

namespace lqp::detail {

/// Sparse direct solves. Factors without pivoting are fast but may be inaccurate, so each solution
/// is checked, then refined by GMRES, and if that fails too the factors are redone with pivoting.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class SparseSystem final : public LinearSystem<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  explicit SparseSystem(const ContextType& context) : context_(context) {}

  bool linearize(const Point<Scalar>& at) override {
    const Structure<Scalar> structure = structure_of<Scalar>(context_.function);
    if (structure.affine() && structure.revision == revision_) return true;
    revision_ = structure.revision;
    factored_ = false;
    if (jacobian_.update(context_, structure, at)) {
      factors_.new_pattern(jacobian_.matrix);
      shifted_ = jacobian_.matrix;
    }
    factors_.new_values(jacobian_.matrix);
    return jacobian_.finite();
  }

  void multiply(const Vector& v, Vector& out) override {
    out.setZero(v.size());
    add_product(view_columns(jacobian_.matrix), v.data(), out.data());
  }

  bool largest_entries(const Vector& s, Vector& out) override {
    detail::largest_entries(view_columns(jacobian_.matrix), s, out);
    return true;
  }

  bool factor(const Vector& shift, const Vector* unit) override {
    if (factored_ && shift == shift_) return true;
    shift_ = shift;
    scale_.resize(shift.size());
    floor_.resize(shift.size());
    for (Index i = 0; i < shift.size(); ++i) {
      const Scalar size = unit ? (*unit)[i] : 1;
      scale_[i] = shift[i] == unbounded<Scalar> ? 0
                  : unit || shift[i] > 1        ? 1 / std::sqrt(size + shift[i])
                                                : 1;
      floor_[i] = unit ? pivot_floor * size : 0;
    }
    return refactor() || fall_back();
  }

  bool solve(const Vector& rhs, Vector& out, Scalar accuracy) override {
    rhs_ = scale_.cwiseProduct(rhs);
    const Scalar size = rhs_.norm();
    Scalar error = solve_scaled(out, size * accuracy);
    if (!(error <= size * std::max(accuracy, Scalar(1e-4))) && fall_back())
      error = solve_scaled(out, size * accuracy);
    out.array() *= scale_.array();
    return std::isfinite(error);
  }

 private:
  /// Without pivoting, a smaller pivot would leave factors that refinement cannot mend.
  static constexpr Scalar pivot_floor = sizeof(Scalar) > sizeof(float) ? Scalar(1e-10)
                                                                       : Scalar(1e-4);

  bool fall_back() {
    if (factors_.pivoting()) return false;
    factors_.use_pivoting();
    return refactor();
  }

  /// Factors S(J + shift)S, with rows of the identity for pinned components.
  bool refactor() {
    const auto& j = jacobian_.matrix;
    Scalar* const values = shifted_.valuePtr();
    for (Index column = 0; column < j.cols(); ++column) {
      const Scalar s = scale_[column];
      for (int p = j.outerIndexPtr()[column]; p < j.outerIndexPtr()[column + 1]; ++p) {
        values[p] = s * j.valuePtr()[p] * scale_[j.innerIndexPtr()[p]];
      }
      Scalar& pivot = values[jacobian_.diagonal[column]];
      pivot = s == 0 ? 1 : pivot + s * s * shift_[column];
      if (!factors_.pivoting() && pivot >= 0) pivot = std::max(pivot, s * s * floor_[column]);
    }
    ++context_.ledger.factorizations;
    return factored_ = factors_.factor(shifted_);
  }

  void multiply_scaled(const Vector& v, Vector& out) {
    unscaled_ = scale_.cwiseProduct(v);
    multiply(unscaled_, out);
    for (Index i = 0; i < v.size(); ++i)
      out[i] = scale_[i] == 0 ? v[i] : scale_[i] * (out[i] + shift_[i] * unscaled_[i]);
  }

  Scalar error_of(const Vector& x) {
    multiply_scaled(x, residual_);
    residual_ = rhs_ - residual_;
    return residual_.norm();
  }

  Scalar solve_scaled(Vector& out, Scalar goal) {
    factors_.solve(rhs_, out);
    const Scalar error = error_of(out);
    if (!(error > goal) || !std::isfinite(error)) return error;
    refined_ = out;
    gmres_.improve(context_.space, residual_, refined_, goal, 10,
                   [this](const Vector& v, Vector& z, Vector& w) {
                     factors_.solve(v, z);
                     multiply_scaled(z, w);
                     return true;
                   });
    const Scalar refined_error = error_of(refined_);
    if (refined_error < error) out.swap(refined_);
    return std::min(error, refined_error);
  }

  ContextType context_;
  std::uint64_t revision_ = 0;
  SparseJacobian<Scalar> jacobian_;
  Eigen::SparseMatrix<Scalar> shifted_;
  SparseFactors<Scalar> factors_;
  Gmres<Scalar> gmres_;
  Vector shift_, scale_, floor_, rhs_, residual_, refined_, unscaled_;
  bool factored_ = false;
};

}  // namespace lqp::detail
