#pragma once

#include <lqp/jacobian/linearization.hpp>

namespace lqp::detail {

/// G(y) = diag(rows)·F(diag(columns)·y), with the `Structure` of F scaled to match.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class ScaledFunction {
  using Vector = VectorOf<Scalar>;
  using Input = ConstVectorRefOf<Scalar>;

 public:
  static constexpr bool writes_every_entry = true;
  static constexpr bool shares_work = true;
  static constexpr Kinds kinds = kinds_in<ContextType>;

  /// Powers of two, so that points and values map back exactly.
  Vector rows, columns;
  /// If set, steps that assume unknowns of size 1, as in differences, refer to y and not to x.
  bool replaces_units = false;

  /// Call it for each solve, and say whether the scales or M have changed.
  void bind(const ContextType& context, bool changed) {
    function_ = context.function;
    given_ = context.structure();
    if (given_.q) q_ = rows.cwiseProduct(*given_.q);
    if (given_.domain) {
      domain_.assign(size(), [&](Index i) {
        const Interval<Scalar> box = (*given_.domain)[i];
        return Interval<Scalar>{box.lower / columns[i], box.upper / columns[i]};
      });
    }
    if (!changed) return;
    revision_ = next_revision();
    units_ = columns.cwiseInverse();
    if (given_.units) units_.array() *= given_.units->array();
    if (kinds.matrix && given_.has_matrix()) m_.assign(given_.dense, given_.sparse, rows, columns);
  }

  Index size() const { return rows.size(); }

  const Vector& unscaled(Input y) { return x_ = columns.cwiseProduct(y); }

  void operator()(Input y, VectorRefOf<Scalar> g, Workers* workers) {
    function_(unscaled(y), g, workers);
    g.array() *= rows.array();
  }

  void describe(Structure<Scalar>& into) {
    into.revision = given_.affine() ? revision_ : 0;
    into.units = replaces_units ? nullptr : &units_;
    into.pattern = given_.pattern;
    into.domain = given_.domain ? &domain_ : nullptr;
    into.newton_first = given_.newton_first;
    into.by_differences = given_.by_differences;
    into.awaits_matrix = given_.awaits_matrix;
    if (given_.native) into.native = &native_;
    if (given_.has_matrix()) {
      into.dense = given_.dense ? &m_.dense : nullptr;
      into.sparse = given_.sparse ? &m_.sparse : nullptr;
      into.q = &q_;
      into.matrix_revision = revision_;
    }
    using Self = ScaledFunction;
    if (given_.add_term) into.add_term = into.add_term.template to<&Self::add_term>(*this);
    if (given_.dense_jacobian)
      into.dense_jacobian = into.dense_jacobian.template to<&Self::dense_jacobian>(*this);
    if (given_.sparse_jacobian)
      into.sparse_jacobian = into.sparse_jacobian.template to<&Self::sparse_jacobian>(*this);
  }

 private:
  /// The system of G in terms of that of F, for equal scales of rows and columns.
  struct Native final : NativeSystem<Scalar> {
    explicit Native(ScaledFunction& function) : g(function) {}

    MatrixFacts facts() override { return inner().facts(); }
    bool linearize(const Point<Scalar>& at) override {
      point.x = at.x.cwiseProduct(g.columns);
      point.f = at.f.cwiseQuotient(g.rows);
      return inner().linearize(point);
    }
    void multiply(const Vector& v, Vector& out) override {
      inner().multiply(g.unscaled(v), out);
      out.array() *= g.rows.array();
    }
    bool largest_entries(const Vector& s, Vector& out) override {
      return inner().largest_entries(work = s.cwiseProduct(roots()), out);
    }
    bool factor(const Vector& shift, const Vector* given_unit, OnRanks kind) override {
      unit = g.rows.cwiseProduct(g.columns).cwiseInverse();
      work = shift.cwiseProduct(unit);
      if (given_unit) unit.array() *= given_unit->array();
      return inner().factor(work, &unit, kind);
    }
    bool solve(const Vector& rhs, Vector& out, Scalar accuracy) override {
      work = rhs.cwiseQuotient(g.rows);
      if (!inner().solve(work, out, accuracy)) return false;
      out.array() /= g.columns.array();
      return true;
    }
    bool solve_transposed(const Vector& rhs, Vector& out, Scalar accuracy) override {
      work = rhs.cwiseQuotient(g.columns);
      if (!inner().solve_transposed(work, out, accuracy)) return false;
      out.array() /= g.rows.array();
      return true;
    }

    NativeSystem<Scalar>& inner() const { return *g.given_.native; }
    auto roots() const { return g.rows.cwiseProduct(g.columns).cwiseSqrt(); }

    ScaledFunction& g;
    Point<Scalar> point;
    Vector unit, work;
  };

  void add_term(Input y, VectorRefOf<Scalar> g) {
    given_.add_term(unscaled(y), term_.setZero(size()));
    g += rows.cwiseProduct(term_);
  }

  void dense_jacobian(Input y, MatrixOf<Scalar>& out) {
    given_.dense_jacobian(unscaled(y), out);
    require_jacobian_size(out, size());
    for (Index j = 0; j < size(); ++j) out.col(j).array() *= rows.array() * columns[j];
  }

  void sparse_jacobian(Input y, Eigen::SparseMatrix<Scalar>& out) {
    given_.sparse_jacobian(unscaled(y), out);
    require_jacobian_size(out, size());
    for (Index j = 0; j < size(); ++j) {
      for (typename Eigen::SparseMatrix<Scalar>::InnerIterator entry(out, j); entry; ++entry)
        entry.valueRef() *= rows[entry.index()] * columns[j];
    }
  }

  typename ContextType::Function function_;
  Space<Scalar> domain_;
  Structure<Scalar> given_;
  std::uint64_t revision_ = 0;
  Vector units_, q_, x_, term_;
  ScaledMatrix<Scalar> m_;
  Native native_{*this};
};

}  // namespace lqp::detail
