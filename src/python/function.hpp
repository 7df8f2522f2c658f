#pragma once

#include <lqp/friction.hpp>
#include <lqp/problem/operators/any_function.hpp>
#include <lqp/problem/operators/jacobian.hpp>
#include <lqp/set/within_bounds.hpp>
#include <lqp/transform/assembly.hpp>

#include "python/friction_law.hpp"
#include "python/inputs.hpp"
#include "runtime/affine_function.hpp"
#include "runtime/solver.hpp"

namespace lqp::python {

using runtime::AffineFunction;

/// Its copies share one reference to the callable, so they may be made without the GIL.
inline LinearMap::Product product_of(const nb::callable& given) {
  return [times = std::make_shared<nb::callable>(given)](ConstVectorRef x, VectorRef out) {
    const nb::gil_scoped_acquire acquired;
    out = mapped(nb::cast<Values>((*times)(to_array(x))));
  };
}

/// F, which also tells of its components.
struct WithComponents {
  static constexpr bool writes_every_entry = true;

  AnyFunction whole;
  Index count;
  nb::callable component;

  Index size() const { return whole.size(); }
  void operator()(ConstVectorRef x, VectorRef f) const { whole(x, f); }
  void describe(Structure<double>& into) const {
    whole.describe(into);
    into.components = count;
    into.component = decltype(into.component)::to<&WithComponents::evaluate>(*this);
  }
  void evaluate(Index k, ConstVectorRef x, VectorRef f) const {
    f = mapped(nb::cast<Values>(component(k, to_array(x))));
  }
};

/// F with its set and terms. A solver shares F's data, and so sees a new M or q.
struct Function {
  std::shared_ptr<AffineFunction> affine;
  std::optional<AnyFunction> erased;
  /// Keeps the arrays that M is a view of.
  std::optional<MatrixParts> matrix;
  std::optional<AnySet> set = {};
  std::shared_ptr<Contact<>> contact = {};
  std::shared_ptr<AffineOperator> matrix_free = {};
  std::vector<Term> terms = {};
  runtime::Goal goal = runtime::Goal::complementarity;
  /// As in `Options`.
  double precision = 0;
  /// What `set_vector` has set, and the memory for the next.
  Vector last_q = {}, new_q = {};

  Problem<AnyFunction> problem() const {
    return set ? Problem<AnyFunction>{*erased, *set} : Problem<AnyFunction>{*erased};
  }
  bool calls_python() const { return !affine && !contact && goal != runtime::Goal::minimum; }
  /// Whether F calls Python without taking the GIL itself.
  bool needs_gil() const { return calls_python() && !matrix_free; }

  /// The number of multipliers.
  Index rows() const { return count_rows(terms); }
  void set_sides(const Values& low, const Values& high) {
    detail::set_sides(terms, mapped(low), mapped(high));
  }

  void set_components(Index count, const nb::callable& component) {
    erased = WithComponents{*erased, count, component};
  }

  void add_within_bounds(const AnySet& g, const Values& lower, const Values& upper) {
    const Composite whole =
        within_bounds({{*erased, mapped(lower), mapped(upper)}, terms}, g, Index(lower.size()));
    set = whole.problem.set;
    terms = whole.terms;
  }

  void add_term(const AnySet& h, const MatrixParts& parts, Index columns) {
    with_map(
        parts,
        [&](const auto& m) {
          terms.push_back({h, m});
        },
        columns);
  }
  void add_operator(const AnySet& h, Index rows, Index columns, const nb::callable& times,
                    const nb::callable& transposed_times) {
    terms.push_back({h, {rows, columns, product_of(times), product_of(transposed_times)}});
  }

  void set_matrix(const MatrixParts& parts, ConstVectorRef q) {
    if (contact) return with_map(parts, [&](const auto& w) { contact->set_matrix(w); });
    with_map(parts, [&]<class M>(const M& m) {
      const nb::gil_scoped_release released;
      if constexpr (detail::SparseMatrixType<M>) {
        affine->sparse = SparseAffine<>(m, q);
      } else {
        affine->dense = DenseAffine<>(m, q);
      }
    });
    matrix = parts;
  }
  /// A vector that is refused changes nothing.
  void set_vector(nb::handle vector, Index size) {
    Vector& q = new_q;
    if (!read_vector(vector, q) || q.size() != size)
      q = mapped(nb::cast<Values>(converter("vector")(vector, "q", size)));
    if (contact) contact->set_vector(q);
    if (matrix_free) matrix_free->set_vector(q);
    if (affine) affine->dense ? affine->dense->set_vector(q) : affine->sparse->set_vector(q);
    last_q.swap(q);
  }

  static Function of_matrix(const MatrixParts& parts, const Values& q) {
    Function function{std::make_shared<AffineFunction>(), {}, {}};
    function.set_matrix(parts, mapped(q));
    function.erased = AnyFunction::sharing(function.affine);
    return function;
  }

  static Function of_operator(const nb::callable& times, const Values& q) {
    Function function;
    function.matrix_free = std::make_shared<AffineOperator>(product_of(times), mapped(q));
    function.erased = AnyFunction::sharing(function.matrix_free);
    return function;
  }

  static Function of_contact(const MatrixParts& parts, const Values& q, const Law& given) {
    const auto law = law_of(given, Index(q.size()), "q");
    Function function;
    with_map(parts, [&](const auto& w) {
      function.contact = std::make_shared<Contact<>>(w, mapped(q), law.mu, law.rows);
    });
    function.erased = AnyFunction::sharing(function.contact);
    function.set = cones_of(*function.contact);
    return function;
  }

  static Function of_callable(const nb::callable& callable,
                              const std::optional<nb::callable>& jacobian, bool sparse_jacobian,
                              const std::optional<MatrixParts>& pattern) {
    const auto values = [callable](ConstVectorRef x, VectorRef f) {
      f = mapped(nb::cast<Values>(callable(to_array(x))));
    };
    const auto copy = [](const MatrixParts& parts, auto& out) {
      with_map(parts, [&]<class M>(const M& m) {
        if constexpr (detail::SparseMatrixType<M> == detail::SparseMatrixType<decltype(out)>)
          out = m;
      });
    };
    const auto fill = [=](ConstVectorRef x, auto& out) {
      copy(nb::cast<MatrixParts>((*jacobian)(to_array(x))), out);
    };
    using Sparse = Eigen::SparseMatrix<double>;
    if (jacobian && sparse_jacobian)
      return {{}, with_jacobian(values, [fill](ConstVectorRef x, Sparse& j) { fill(x, j); }), {}};
    if (jacobian)
      return {{}, with_jacobian(values, [fill](ConstVectorRef x, Matrix& j) { fill(x, j); }), {}};
    if (!pattern) return {{}, values, {}};
    Sparse places;
    copy(*pattern, places);
    return {{}, with_pattern(values, places), {}};
  }
};

}  // namespace lqp::python
