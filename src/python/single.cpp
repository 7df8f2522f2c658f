// One solve of Mx + q, or of a quadratic program, in one call from Python.
#include <lqp/problem/domain/box.hpp>

#include "python/bindings.hpp"
#include "python/session.hpp"

namespace lqp::python {
namespace {

/// Adds a SciPy LinearConstraint with a dense matrix; false for anything else.
bool read_constraint(nb::handle given, Index size, std::vector<Term>& terms) {
  static const std::array names{PyUnicode_InternFromString("A"), PyUnicode_InternFromString("lb"),
                                PyUnicode_InternFromString("ub"),
                                PyUnicode_InternFromString("keep_feasible")};
  std::array<nb::object, names.size()> parts;
  for (std::size_t k = 0; k < names.size(); ++k)
    parts[k] = nb::getattr(given, names[k], nb::none());
  const auto& [a, lb, ub, keep_feasible] = parts;
  const ArrayFields* const flags = ArrayFields::of(keep_feasible, 1);
  if (flags == nullptr || flags->dtype != numpy.of_booleans.ptr()) return false;
  for (Index i = 0; i < flags->shape[0] && (i == 0 || flags->strides[0] != 0); ++i) {
    if (flags->data[i * flags->strides[0]] != 0) return false;
  }
  Vector low, high;
  bool fits = read_vector(lb, low) && read_vector(ub, high);
  const auto add = [&](const auto& matrix) {
    fits = fits && matrix.cols() == size && matrix.rows() == low.size() &&
           matrix.rows() == high.size();
    if (fits) terms.push_back({set::Box{low, high}, matrix});
  };
  return with_plain_matrix(a, add) && fits;
}

void add_terms(Function& function, nb::handle constraints, nb::handle terms, Index size) {
  PyObject* only = constraints.ptr();
  const auto given =
      items_of(constraints).value_or(std::span(&only, constraints.is_none() ? 0 : 1));
  const auto read = [&](nb::handle one) { return read_constraint(one, size, function.terms); };
  if (terms.is_none() && std::ranges::all_of(given, read)) return;
  function.terms.clear();
  nb::module_::import_("lqp._terms")
      .attr("add_all")(nb::cast(function, nb::rv_policy::reference), constraints, terms, size);
}

MatrixParts parts_of(nb::handle matrix, const char* name, Index size) {
  return nb::cast<MatrixParts>(converter("matrix")(matrix, name, size));
}

Function objective_of(nb::handle matrix, const Vector& q) {
  Function function{.affine = {}, .erased = {}, .matrix = {}, .goal = runtime::Goal::minimum};
  const auto take = [&]<class M>(const M& p) {
    if constexpr (detail::SparseMatrixType<M>) {
      function.erased = runtime::gradient_of(Eigen::SparseMatrix<double>(p), q);
    } else if constexpr (M::IsRowMajor) {
      function.erased = runtime::gradient_of_rows(p, q);
    } else {
      function.erased = runtime::gradient_of(Eigen::Ref<const Matrix>(p), q);
    }
  };
  if (matrix.is_none()) {
    take(Eigen::SparseMatrix<double>(q.size(), q.size()));
  } else if (!is_square(matrix, q.size()) || !with_plain_matrix(matrix, take)) {
    with_map(parts_of(matrix, "P", q.size()), take);
  }
  return function;
}

/// Up to this order, a copy of a list takes less time than asking NumPy for an array.
constexpr Index largest_copied = 64;

Function affine_of(nb::handle matrix, const Vector& q) {
  Function function{std::make_shared<AffineFunction>(), {}, {}};
  const auto take = [&]<class M>(M&& m) { function.affine->dense.emplace(std::forward<M>(m), q); };
  const bool is_small = q.size() <= largest_copied;
  if (!is_small || !is_square(matrix, q.size()) || !with_plain_matrix(matrix, take)) {
    Matrix copy;
    is_small&& read_matrix(matrix, q.size(), copy)
        ? take(std::move(copy))
        : function.set_matrix(parts_of(matrix, "M", q.size()), q);
  }
  function.erased = AnyFunction::sharing(function.affine);
  return function;
}

nb::object solve_once(bool is_objective, nb::handle matrix, nb::handle vector,
                      nb::handle constraints, nb::handle terms, const AnyMethod& method,
                      nb::handle x0, nb::handle multipliers, nb::handle lower, nb::handle upper,
                      const nb::tuple& limits, nb::handle watcher, bool traced) {
  const Vector q = vector_of(vector, "q");
  const Index size = q.size();
  Function function = is_objective ? objective_of(matrix, q) : affine_of(matrix, q);
  add_terms(function, constraints, terms, size);
  const Vector start = vector_of(x0, "x0", size);
  Vector first_multipliers;
  if (!multipliers.is_none()) first_multipliers = multipliers_of(multipliers, function.rows());
  // The terms are copied, so that their last references to Python are dropped under the GIL.
  Composite whole{{std::move(*function.erased), bound_of(lower, "lower", size, -infinity),
                   bound_of(upper, "upper", size, infinity)},
                  function.terms,
                  std::move(first_multipliers)};
  Options options = options_of(limits);
  Observer observer(watcher, traced, false);
  observer.join(options, size);
  Result result;
  const auto solve = [&]() -> const Result& {
    return result = is_objective || !whole.terms.empty()
                        ? runtime::solve(std::move(whole), function.goal, start, method, options)
                        : runtime::solve(whole.problem, start, method, options);
  };
  return observer.run(solve, false);
}

}  // namespace

void bind_single_solve(nb::module_& module) {
  using namespace nb::literals;
  module.def("solve_once", &solve_once, "is_objective"_a, "matrix"_a.none(), "vector"_a.none(),
             "constraints"_a.none(), "terms"_a.none(), "method"_a, "x0"_a, "multipliers"_a.none(),
             "lower"_a.none(), "upper"_a.none(), "limits"_a, "watcher"_a.none(), "traced"_a);
}

}  // namespace lqp::python
