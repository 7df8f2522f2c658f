// Turns a problem with terms into one without. Its unknowns are x and the multipliers y, and its
// function is (F(x) − Lᵀy, Lx − c + curvature·y), which is monotone if F is. Its residual is at
// least that of the problem as it was stated.
#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/linalg/sparse_storage.hpp>
#include <lqp/problem/domain/box.hpp>
#include <lqp/problem/domain/product.hpp>
#include <lqp/problem/splitting.hpp>
#include <lqp/transform/scaling/accuracy.hpp>
#include <lqp/transform/stacked_terms.hpp>

namespace lqp::detail {

template <class Real>
class PrimalDualFunction final : public Splitting<Real> {
  using Vector = VectorOf<Real>;
  using Input = ConstVectorRefOf<Real>;
  using Output = VectorRefOf<Real>;
  using Sparse = Eigen::SparseMatrix<Real>;

 public:
  static constexpr bool writes_every_entry = true, shares_work = true;
  static constexpr Kinds kinds{true, true};

  StackedTerms<Real> terms;

  PrimalDualFunction(const AnyFunction& function, const std::vector<Term>& given, Index unknowns)
      : terms(given, unknowns), function_(function), n_(unknowns) {}
  PrimalDualFunction(const PrimalDualFunction&) = delete;
  PrimalDualFunction& operator=(const PrimalDualFunction&) = delete;

  /// The domain of x and the multipliers together, from that of x.
  Domain<> find_domain(const Domain<>& of_x) {
    of_x.lower.require_size(n_, "lower");
    of_x.upper.require_size(n_, "upper");
    Vector low(size()), high(size());
    for (Index i = 0; i < n_; ++i) low[i] = of_x.lower[i], high[i] = of_x.upper[i];
    low.tail(terms.size()) = terms.lower;
    high.tail(terms.size()) = terms.upper;
    primal_.assign(n_, [&](Index i) { return Interval<Real>{low[i], high[i]}; });
    if (of_x.set) primal_.restrict_to(*of_x.set);
    return terms.is_box && !of_x.set ? Domain<>{low, high} : Domain<>::of(product_of(low, high));
  }

  /// Prepares for a solve, and returns `find_domain(of_x)`.
  Domain<> open(const Domain<>& of_x, const Options& options) {
    ledger_.open(options);
    Domain<> whole = find_domain(of_x);
    const Structure<Real> f = context_.structure();
    is_affine_ = f.affine() && f.has_matrix() && terms.has_entries;
    has_jacobian_ = terms.has_entries && (f.tells_jacobian() || n_ <= largest_without_pattern);
    by_differences_ = terms.has_entries && is_large_black_box(context_);
    if ((has_jacobian_ || by_differences_) && !jacobian_)
      (jacobian_ = make_linearization<true>(context_))->bind(context_);
    if (is_affine_) assemble(f);
    return whole;
  }

  /// The calls of the user's F since `open`.
  Index evaluations() const { return ledger_.counts.evaluations; }
  Index size() const { return n_ + terms.size(); }

  void operator()(Input z, Output g, Workers* workers) {
    if (is_affine_) {
      ++ledger_.counts.evaluations;
      g = q_;
      return dense_.values ? add_product(dense_, z.data(), g.data(), workers)
                           : add_product(sparse_, z.data(), g.data(), workers);
    }
    force(z.head(n_), g.head(n_));
    add_terms(z, g);
  }

  /// Completes g = (F(x) − Lᵀy, Lx − c + curvature·y), given F(x) in its first block.
  void add_terms(Input z, Output g) {
    const Index m = terms.size();
    terms.subtract_transposed(z.tail(m), g.head(n_));
    terms.multiply(z.head(n_), g.tail(m));
    g.tail(m) -= terms.offset;
    if (terms.curvature.size() > 0) g.tail(m) += terms.curvature.cwiseProduct(z.tail(m));
  }

  void describe(Structure<Real>& into) {
    into.splitting = this;
    if (is_affine_) {
      into.dense = dense_.values ? &dense_ : nullptr;
      into.sparse = dense_.values ? nullptr : &sparse_;
      into.q = &q_;
      into.revision = into.matrix_revision = revision_;
    } else if (has_jacobian_ || by_differences_) {
      into.by_differences = by_differences_;
      into.sparse_jacobian = into.sparse_jacobian.template to<&PrimalDualFunction::fill>(*this);
    }
  }

  const Space<Real>& primal() const override { return primal_; }
  Interval<Real> bounds(Index i) const override { return {terms.lower[i], terms.upper[i]}; }
  bool has_only_constraints() const override {
    const auto is_conic = [](const Vector& v) {
      return (v.array() == 0 || v.array().isInf()).all();
    };
    return terms.is_box && terms.curvature.size() == 0 && is_conic(terms.lower) &&
           is_conic(terms.upper);
  }
  const Vector& curvature() const override { return terms.curvature; }
  const Vector& offset() const override { return terms.offset; }
  void force(Input x, Output f) override {
    ++ledger_.counts.evaluations;
    function_(x, f);
  }
  void multiply(Input x, Output out) override { terms.multiply(x, out); }
  void subtract_transposed(Input y, Output f) override { terms.subtract_transposed(y, f); }
  void prox_dual(Output y, Input steps) override { terms.prox(y, steps); }
  void step_dual(Input x, const typename Splitting<Real>::DualStep& step, Output f) override {
    terms.step_dual(x, step, f);
  }
  Vector squared_row_norms() override { return terms.squared_row_norms(); }

  bool augmented_jacobian(Input x, Real weight, Sparse& out) override {
    if (!has_jacobian_ || !linearize(x)) return false;
    if (gram_.rows() == 0) gram_ = Sparse(terms.matrix.transpose()) * Sparse(terms.matrix);
    entries_.clear();
    jacobian_->for_each([&](Index i, Index j, Real value) { keep(i, j, value); });
    out.resize(n_, n_);
    out.setFromTriplets(entries_.begin(), entries_.end());
    out += weight * gram_;
    return true;
  }

 private:
  AnySet product_of(const Vector& low, const Vector& high) const {
    set::ProductOf<Real> product;
    const auto add = [&](Index first, Index count, const AnySet* given) {
      if (count == 0) return;
      if (given) return void(product.add(count, *given));
      set::BoxOf<Real> box;
      box.lower = low.segment(first, count);
      box.upper = high.segment(first, count);
      product.add(count, box);
    };
    add(0, n_, primal_.set());
    for (const auto& b : terms.blocks) add(n_ + b.first, b.size, b.dual ? &*b.dual : nullptr);
    return product;
  }

  void assemble(const Structure<Real>& f) {
    q_.resize(size());
    q_ << *f.q, -terms.offset;
    if (std::exchange(assembled_for_, f.matrix_revision) == f.matrix_revision) return;
    revision_ = next_revision();
    const auto for_each = [&](auto add) {
      f.for_each_entry([&](Index i, Index j, Real value) {
        if (value != 0) add(i, j, value);
      });
      terms.for_each_coupling(add);
    };
    storage_.assign(size(), true, for_each);
    sparse_ = storage_.view();
    dense_ = {};
    if (3 * sparse_.entries() < size() * size()) return;
    values_.setZero(size(), size());
    sparse_.for_each([&](Index i, Index j, Real value) { values_(i, j) = value; });
    dense_ = {values_.data(), size(), size(), false};
  }

  /// F′ is formed by differences of F alone. Differencing the whole primal-dual function would take
  /// calls for the multipliers too, and would blur L.
  bool linearize(Input x) {
    const Structure<Real> f = context_.structure();
    at_.x = x;
    at_.f.setConstant(n_, not_a_number<Real>);
    const bool is_given = f.has_matrix() || f.dense_jacobian || f.sparse_jacobian;
    if (is_given && jacobian_->update(at_)) return true;
    // Fall back on differences, which need F(x); they also replace infinite entries of a given J.
    force(at_.x, at_.f);
    if (by_differences_) {
      const Real largest = x.template lpNorm<Eigen::Infinity>();
      sizes_ = x.cwiseAbs().cwiseMax(largest > 0 ? Accuracy{}.floor * largest : 1);
      jacobian_->search_for_steps(true, &sizes_);
    }
    return jacobian_->update(at_);
  }

  /// Explicit zeros of a sparse Jacobian are kept, so that its pattern does not change.
  void keep(Index i, Index j, Real value) {
    if (value != 0 || jacobian_->sparse) entries_.emplace_back(int(i), int(j), value);
  }

  void fill(Input z, Sparse& out) {
    entries_.clear();
    const bool is_finite = linearize(z.head(n_));
    if (by_differences_ && !(is_finite && jacobian_->has_entries() && !jacobian_->estimated_rows))
      return void(out.insert(0, 0) = not_a_number<Real>);
    if (is_finite) {
      jacobian_->for_each([&](Index i, Index j, Real value) { keep(i, j, value); });
    } else {
      entries_.emplace_back(0, 0, not_a_number<Real>);
    }
    terms.for_each_coupling(
        [&](Index i, Index j, Real v) { entries_.emplace_back(int(i), int(j), v); });
    out.setFromTriplets(entries_.begin(), entries_.end());
  }

  AnyFunction function_;
  Index n_;
  Space<Real> primal_;
  Ledger ledger_;
  ErasedContext<Real> context_{primal_, function_, ledger_};
  bool is_affine_ = false, has_jacobian_ = false, by_differences_ = false;

  std::unique_ptr<Linearization<Real>> jacobian_;
  Point<Real> at_;
  Vector sizes_;
  std::vector<Eigen::Triplet<Real>> entries_;
  Sparse gram_;

  std::uint64_t assembled_for_ = 0, revision_ = 0;
  SparseStorage<Real> storage_;
  MatrixOf<Real> values_;
  SparseView<Real> sparse_;
  DenseView<Real> dense_;
  Vector q_;
};

}  // namespace lqp::detail
