// The Jacobian of F at a point: from a matrix, the user's callback or finite differences.
#pragma once

#include <lqp/jacobian/found_pattern.hpp>
#include <lqp/linalg/product.hpp>
#include <lqp/problem/operators/contact_model.hpp>
#include <lqp/problem/operators/function_ref.hpp>
#include <lqp/problem/operators/native_system.hpp>
#include <memory>
#include <optional>

namespace lqp::detail {

/// J is one of the views plus diag(slopes); with neither view, only its products are known.
template <class Scalar>
class Linearization {
 public:
  using Vector = VectorOf<Scalar>;

  const DenseView<Scalar>* dense = nullptr;
  const SparseView<Scalar>* sparse = nullptr;
  /// Empty for zeros.
  Vector slopes;
  /// The first changes whenever J does, the second whenever the view does.
  std::uint64_t version = 0, view_version = 0;
  /// The number of dense rows whose entries in the view are only estimates; see `correct_product`.
  int estimated_rows = 0;

  virtual ~Linearization() = default;

  /// The context must stay in place until the next call.
  void bind(const ErasedContext<Scalar>& context) { context_ = &context; }

  /// Sets `searching` and `sizes` of `Differences`. `sizes` must outlive its use.
  void search_for_steps(bool wanted, const VectorOf<Double<Scalar>>* sizes = nullptr) {
    differences_.searching = wanted;
    differences_.sizes = sizes;
  }

  /// False if J is not finite. Costs nothing while F is affine and unchanged.
  bool update(const Point<Scalar>& at) {
    context_->ledger.counts.jacobians += !context_->structure().affine();
    return compute(at);
  }

  virtual void multiply(const Vector& v, Vector& out) {
    out.setZero(v.size());
    if (slopes.size() > 0) out = slopes.cwiseProduct(v);
    dense ? add_product(*dense, v.data(), out.data(), context_->ledger.budget.workers)
          : add_product(*sparse, v.data(), out.data(), context_->ledger.budget.workers);
  }

  /// Overwrites the estimated rows of out = Jv with a directional difference of F.
  virtual void correct_product(const Vector& /*v*/, Vector& /*out*/) {}

  void multiply_transposed(const Vector& v, Vector& out) const {
    out.setZero(v.size());
    if (slopes.size() > 0) out = slopes.cwiseProduct(v);
    dense
        ? add_product(dense->transposed(), v.data(), out.data(), context_->ledger.budget.workers)
        : add_product(sparse->transposed(), v.data(), out.data(), context_->ledger.budget.workers);
  }

  /// outᵢ = sᵢ·maxⱼ max(|Jᵢⱼ|, |Jⱼᵢ|)·sⱼ; false if the entries are not known.
  virtual bool largest_entries(const Vector& s, Vector& out) {
    if (!has_entries()) return false;
    out.setZero(s.size());
    for_each([&](Index i, Index j, Scalar value) {
      const Scalar size = std::abs(value) * s[i] * s[j];
      out[i] = std::max(out[i], size);
      out[j] = std::max(out[j], size);
    });
    return true;
  }

  /// out = |J|·sizes, from the entries.
  void add_up_terms(const VectorOf<Double<Scalar>>& sizes, VectorOf<Double<Scalar>>& out) const {
    out.setZero(sizes.size());
    if (slopes.size() > 0) out = slopes.template cast<double>().cwiseAbs().cwiseProduct(sizes);
    if (sparse) {
      return sparse->add_up_rows(
          out.data(), [x = sizes.data()](double& sum, Index /*i*/, Index j, Scalar value) {
            sum += std::abs(double(value)) * x[j];
          });
    }
    for (Index k = 0; k < sizes.size(); ++k) {
      const auto line =
          Eigen::Map<const Vector>(dense->line(k), sizes.size()).template cast<double>().cwiseAbs();
      dense->by_rows ? void(out[k] += line.dot(sizes)) : void(out += sizes[k] * line);
    }
  }

  /// F at the point of linearisation; kept only for products by differences.
  const Vector& value_of_f() const { return at_.f; }
  bool has_entries() const { return dense || sparse; }

  /// A diagonal entry may come in two parts.
  template <class Visit>
  void for_each(Visit visit) const {
    dense ? dense->for_each(visit) : sparse->for_each(visit);
    for (Index i = 0; i < slopes.size(); ++i) visit(i, i, slopes[i]);
  }

 protected:
  virtual bool compute(const Point<Scalar>& at) = 0;

  const ErasedContext<Scalar>* context_ = nullptr;
  Point<Scalar> at_;
  Differences<Scalar> differences_;
};

/// A view of the transpose of another linearisation.
template <class Scalar>
class Transposed final : public Linearization<Scalar> {
 public:
  bool compute(const Point<Scalar>& /*at*/) override { return true; }

  void follow(const Linearization<Scalar>& other, const ErasedContext<Scalar>& context) {
    this->bind(context);
    this->dense = other.dense ? &(dense_ = other.dense->transposed()) : nullptr;
    this->sparse = other.sparse ? &(sparse_ = other.sparse->transposed()) : nullptr;
    this->slopes = other.slopes;
    this->version = other.version;
    this->view_version = other.view_version;
  }

 private:
  DenseView<Scalar> dense_;
  SparseView<Scalar> sparse_;
};

/// The operator's own matrix, and the slopes of its elementwise term.
template <class Scalar>
class OfMatrix final : public Linearization<Scalar> {
 public:
  bool compute(const Point<Scalar>& at) override {
    const Structure<Scalar> f = this->context_->structure();
    this->dense = f.dense;
    this->sparse = f.sparse;
    if (f.matrix_revision != this->view_version)
      this->version = this->view_version = f.matrix_revision;
    if (!f.add_term) return true;
    this->version = next_revision();
    this->differences_.term_slopes(*this->context_, at.x, this->slopes);
    return this->slopes.allFinite();
  }
};

/// The user's dense Jacobian, or finite differences.
template <class Scalar>
class DenseJacobian : public Linearization<Scalar> {
 public:
  bool compute(const Point<Scalar>& at) override {
    const ErasedContext<Scalar>& context = *this->context_;
    const Structure<Scalar> f = context.structure();
    if (f.affine() && f.revision == this->version) return true;
    const Index n = at.x.size();
    this->version = 0;
    const double bytes = 2.0 * sizeof(Scalar) * double(n) * double(n);
    if (values_.rows() != n && !context.ledger.budget.memory.allows(bytes)) return false;
    values_.setZero(n, n);
    if (f.dense_jacobian) {
      f.dense_jacobian(at.x, values_);
      require_jacobian_size(values_, n);
    }
    view_ = {values_.data(), n, n, false};
    this->dense = &view_;
    for (Index j = 0; j < n; ++j) {
      // At a bound the true derivative may be infinite, as that of √x is.
      if (f.dense_jacobian && values_.col(j).allFinite()) continue;
      if (context.halted()) return false;
      this->differences_.probe(context, at, std::array{j});
      for (Index i = 0; i < n; ++i) values_(i, j) = this->differences_.slope(at, i, j);
    }
    this->version = this->view_version = f.affine() ? f.revision : next_revision();
    return values_.allFinite();
  }

 private:
  DenseView<Scalar> view_;
  MatrixOf<Scalar> values_;
};

/// The user's sparse Jacobian, or coloured finite differences on a given or a found pattern. A
/// black box that proves dense gets dense differences up to `largest_dense` unknowns, and else
/// only products.
template <class Scalar>
class SparseJacobian final : public DenseJacobian<Scalar> {
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Vector = VectorOf<Scalar>;

 public:
  explicit SparseJacobian(Index largest_dense) : largest_dense_(largest_dense) {}

  bool compute(const Point<Scalar>& at) override {
    const Structure<Scalar> f = this->context_->structure();
    const Index n = at.x.size();
    if (!f.sparse_jacobian && !f.pattern)
      return find_pattern(at) || (!this->context_->halted() && do_without_pattern(at));
    if (f.sparse_jacobian) {
      matrix_.resize(n, n);
      f.sparse_jacobian(at.x, matrix_);
      require_jacobian_size(matrix_, n);
      matrix_.makeCompressed();
      colouring_ = {};
      if (f.by_differences && matrix_.nonZeros() == 1 && !is_finite(matrix_.coeff(0, 0)))
        return do_without_pattern(at);
    } else if (matrix_.rows() != n) {
      matrix_ = *f.pattern;
    }
    // At a bound the true derivative may be infinite, as that of √x is.
    const bool known = f.sparse_jacobian && matrix_.coeffs().allFinite();
    const bool complete = known || difference(at);
    show_matrix();
    return known || (complete && matrix_.coeffs().allFinite());
  }

  void multiply(const Vector& v, Vector& out) override {
    this->has_entries() ? Linearization<Scalar>::multiply(v, out)
                        : this->differences_.along(*this->context_, this->at_, v, out);
  }

  void correct_product(const Vector& v, Vector& out) override {
    if (this->estimated_rows == 0) return;
    this->differences_.along(*this->context_, this->at_, v, product_);
    for (const Index i : colouring_.long_rows) out[i] = product_[i];
  }

 private:
  void show_matrix() {
    this->estimated_rows = int(colouring_.long_rows.size());
    view_ = view_columns(matrix_);
    this->dense = nullptr;
    this->sparse = &view_;
    this->version = this->view_version = next_revision();
  }

  bool find_pattern(const Point<Scalar>& at) {
    if (!found_.difference(*this->context_, at, this->differences_, matrix_)) return false;
    // Exact entries are better than estimates, where they can be had.
    if (!found_.colouring.long_rows.empty() && at.x.size() <= largest_dense_)
      return this->context_->ledger.sparsities.find(at.x.size())->holds = false;
    colouring_.long_rows = found_.colouring.long_rows;
    if (!colouring_.long_rows.empty()) this->at_ = at;
    show_matrix();
    return true;
  }

  bool do_without_pattern(const Point<Scalar>& at) {
    this->sparse = nullptr;
    this->estimated_rows = 0;
    if (at.x.size() <= largest_dense_) return DenseJacobian<Scalar>::compute(at);
    this->at_ = at;
    this->version = this->view_version = next_revision();
    return true;
  }

  bool difference(const Point<Scalar>& at) {
    if (colouring_.groups.empty()) {
      Sparse diagonal(at.x.size(), at.x.size());
      diagonal.setIdentity();
      matrix_ += diagonal;
      colouring_ = colour_columns(view_columns(matrix_), this->context_->ledger.budget);
    }
    if (!colouring_.long_rows.empty()) this->at_ = at;
    for (const std::vector<Index>& group : colouring_.groups) {
      if (this->context_->halted()) return false;
      this->differences_.probe(*this->context_, at, group);
      this->differences_.share_out(at, group, matrix_);
    }
    return !colouring_.groups.empty();
  }

  Index largest_dense_;
  FoundPattern<Scalar> found_;
  Sparse matrix_;
  SparseView<Scalar> view_;
  Colouring colouring_;
  Vector product_;
};

/// The Jacobian of frictional contact: W, with the gradient of μ‖u_T‖ added to each normal row.
template <class Scalar>
class ContactJacobian final : public Linearization<Scalar> {
 public:
  bool compute(const Point<Scalar>& at) override {
    const ContactModel<Scalar>& model = *this->context_->structure().contact;
    const int d = model.dimension;
    starts_.assign(1, 0);
    columns_.clear();
    values_.clear();
    for (int row = 0; row < at.x.size(); ++row) {
      const int block = (row + model.padding) / d, place = (row + model.padding) % d;
      const bool is_normal = place == 0 && block >= model.first_contact;
      const Scalar speed = is_normal ? at.f.segment(row + 1, d - 1).norm() : 0;
      for (int p = model.starts[block]; p < model.starts[block + 1]; ++p) {
        const int first = model.first_row(model.columns[p]);
        for (int k = std::max(0, -first); k < d; ++k) {
          const Scalar* column = &model.values[(std::size_t(p) * d + k) * d];
          columns_.push_back(first + k);
          values_.push_back(column[place]);
          for (int t = 1; t < d && speed > 0; ++t)
            values_.back() += model.mu_of(block) * at.f[row + t] / speed * column[t];
        }
      }
      starts_.push_back(int(values_.size()));
    }
    view_ = {values_.data(), starts_.data(), columns_.data(), at.x.size(), true};
    this->sparse = &view_;
    this->version = this->view_version = next_revision();
    return true;
  }

 private:
  std::vector<int> starts_, columns_;
  std::vector<Scalar> values_;
  SparseView<Scalar> view_;
};

/// No matrix at all: directional differences of F.
template <class Scalar>
class MatrixFree final : public Linearization<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  bool compute(const Point<Scalar>& at) override {
    this->at_ = at;
    this->version = this->view_version = next_revision();
    return true;
  }

  void multiply(const Vector& v, Vector& out) override {
    this->differences_.along(*this->context_, this->at_, v, out);
  }
};

template <class Scalar>
class OfNativeSystem final : public Linearization<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  bool compute(const Point<Scalar>& at) override { return native().linearize(at); }
  void multiply(const Vector& v, Vector& out) override { native().multiply(v, out); }
  bool largest_entries(const Vector& s, Vector& out) override {
    return native().largest_entries(s, out);
  }

 private:
  NativeSystem<Scalar>& native() const { return *this->context_->structure().native; }
};

/// Up to this size a missing Jacobian is formed by differences, unless the linear solver sets
/// another limit.
inline constexpr Index largest_dense_differences = 1000;

/// No pattern is sought for a linear solver that wants no differences at all.
template <bool MayBeSparse, class Scalar>
std::unique_ptr<Linearization<Scalar>> make_linearization(
    const ErasedContext<Scalar>& context, Index largest_differences = largest_dense_differences,
    bool seeks_pattern = true) {
  const Structure<Scalar> f = context.structure();
  if (f.native) return std::make_unique<OfNativeSystem<Scalar>>();
  if (f.has_matrix()) return std::make_unique<OfMatrix<Scalar>>();
  if constexpr (MayBeSparse) {
    if (f.contact) return std::make_unique<ContactJacobian<Scalar>>();
    if ((f.sparse_jacobian && !f.by_differences) || f.pattern ||
        (seeks_pattern && largest_differences > 0 && is_large_black_box(context)))
      return std::make_unique<SparseJacobian<Scalar>>(largest_differences);
  }
  if (!context.space.communicator() &&
      (f.dense_jacobian || context.space.size() <= largest_differences))
    return std::make_unique<DenseJacobian<Scalar>>();
  return std::make_unique<MatrixFree<Scalar>>();
}

/// A copy of a context at a stable address, with the type of F erased.
template <class Scalar>
class KeptContext {
 public:
  template <class ContextType>
  const ErasedContext<Scalar>& keep(const ContextType& context) {
    function_ = FunctionRef<Scalar>::to(context.function);
    return context_.emplace(ErasedContext<Scalar>{context.space, function_, context.ledger});
  }
  const ErasedContext<Scalar>* operator->() const { return &*context_; }
  const ErasedContext<Scalar>& operator*() const { return *context_; }

 private:
  FunctionRef<Scalar> function_;
  std::optional<ErasedContext<Scalar>> context_;
};

}  // namespace lqp::detail
