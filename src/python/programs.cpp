// The derivatives of a batch of small dense quadratic programs, on all cores.
#include <nanobind/stl/string.h>

#include <lqp/problem/domain/box.hpp>
#include <lqp/sensitivity/regular_program.hpp>

#include "python/bindings.hpp"
#include "python/inputs.hpp"
#include "runtime/solver.hpp"

namespace lqp::python {
namespace {

using Rows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Written = nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Picks = nb::ndarray<const int32_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <class Array>
auto row_of(const Array& array, Index k) {
  using Row = std::conditional_t<std::is_same_v<Array, Rows>, const Vector, Vector>;
  return Eigen::Map<Row>(array.data() + k * array.shape(1), Index(array.shape(1)));
}

/// Each array has a row for each program, or for each that differs; lqp/_programs.py has checked
/// their shapes. A row of solutions holds the residual, x, F and the multipliers. The output rows
/// of a program that fails are not written.
struct Programs {
  /// For each program, its row in each of the other arrays.
  Picks picks;
  Rows p, q, a, low, high, lower, upper;

  Index unknowns() const { return Index(q.shape(1)); }
  Index rows() const { return Index(low.shape(1)); }

  auto parts_of(Index k) const {
    return [this, k](const Rows& array, int place) { return row_of(array, picks(k, place)); };
  }

  detail::RegularProgram regular(Index k, const Result& solution) const {
    const Index n = unknowns();
    const auto of = parts_of(k);
    Vector least(n + rows()), most(n + rows());
    least << of(lower, 5), of(low, 3);
    most << of(upper, 6), of(high, 4);
    return {{{of(p, 0).data(), n, n},
             of(q, 1).data(),
             of(a, 2).data(),
             rows(),
             least.data(),
             most.data()},
            solution};
  }

  Composite program(Index k) const {
    const Index n = unknowns();
    const auto of = parts_of(k);
    set::Box sides;
    sides.lower = of(low, 3);
    sides.upper = of(high, 4);
    const Eigen::Ref<const Matrix> square = Eigen::Map<const Matrix>(of(p, 0).data(), n, n);
    return {{runtime::gradient_of(square, of(q, 1)), of(lower, 5), of(upper, 6)},
            {{sides, Eigen::Map<const ByRows>(of(a, 2).data(), rows(), n)}}};
  }

  /// Returns what has gone wrong with the first program that failed.
  template <class Action>
  std::string for_each(Action action) const {
    const nb::gil_scoped_release released;
    std::vector<std::string> failures(picks.shape(0));
    detail::Workers workers;
    workers.allow(0);
    workers.each(std::ssize(failures), [&](Index k) {
      try {
        action(k);
      } catch (const std::exception& error) {
        failures[k] = detail::text("program ", k, ": ", error.what());
      }
    });
    const auto first =
        std::ranges::find_if(failures, [](const auto& text) { return !text.empty(); });
    return first == failures.end() ? "" : *first;
  }

  /// From the parts of a `DataChange` to those of a `SolutionChange`, or back. Each program has as
  /// many rows of `given` as any other. Its row of `degeneracy` gets the number of kinks, and 1 if
  /// x is not unique.
  std::string differentiate(const Rows& solutions, bool transposed, const Rows& given,
                            const Written& found, const Written& degeneracy) const {
    return for_each([&](Index k) {
      const Index n = unknowns(), m = rows(), directions = Index(given.shape(0) / picks.shape(0));
      const auto values = row_of(solutions, k);
      Result r;
      r.status = values.allFinite() ? Status::solved : Status::not_finite;
      r.residual = values[0];
      r.x = values.segment(1, n);
      r.f = values.segment(1 + n, n);
      r.multipliers = values.tail(m);
      const auto apply = [&](auto& derivative) {
        std::exception_ptr refusal;
        for (Index d = k * directions; d < (k + 1) * directions; ++d) {
          try {
            if (row_of(given, d).allFinite())
              respond(derivative, transposed, row_of(given, d), row_of(found, d));
          } catch (const NotDifferentiable&) {
            refusal = std::current_exception();
          }
        }
        if (refusal) std::rethrow_exception(refusal);
      };
      if (const auto usual = regular(k, r); usual.is_regular()) return apply(usual);
      Sensitivity sensitivity(program(k), r, {.threads = 1});
      row_of(degeneracy, k) << double(sensitivity.kinks()),
          double(!transposed && !has_unique_x(sensitivity, n));
      apply(sensitivity);
    });
  }

  void respond(auto& derivative, bool transposed, const Eigen::Map<const Vector>& v,
               Eigen::Map<Vector> found) const {
    const Index n = unknowns(), m = rows();
    if (transposed) {
      const DataChange g = derivative.backward({v.head(n), v.tail(m)});
      found << g.f, g.lower, g.upper, g.rows;
    } else {
      const SolutionChange change =
          derivative.linear({v.head(n), v.segment(n, n), v.segment(2 * n, n), v.tail(m)});
      found << change.x, change.multipliers;
    }
  }
};

}  // namespace

void bind_programs(nb::module_& module) {
  nb::class_<Programs>(module, "Programs")
      .def(nb::init<Picks, Rows, Rows, Rows, Rows, Rows, Rows, Rows>())
      .def("differentiate", &Programs::differentiate);
}

}  // namespace lqp::python
