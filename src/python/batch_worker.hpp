#pragma once

#include <lqp/linalg/symmetry.hpp>
#include <lqp/problem/domain/box.hpp>

#include "runtime/solver.hpp"

namespace lqp::python {

/// One problem of a batch, as views of the caller's arrays. Matrices lie row after row.
struct BatchItem {
  using View = Eigen::Map<const Vector>;
  View matrix, q, lower, upper, start, a, low, high, multipliers;
  bool is_program;
};

/// One thread's memory for a batch. It tries the method's shortcut on the views, since copying a
/// small problem takes as long as solving it; the answer is that of a single solve all the same.
class alignas(64) BatchWorker {
 public:
  const Result& solve(const BatchItem& item, const AnyMethod& method, const Options& options) {
    if (!std::exchange(has_asked_, true))
      shortcut_ = item.is_program ? method.shortcut_with_rows() : method.shortcut_on_box();
    q_ = item.q;
    box_.lower.assign(item.lower), box_.upper.assign(item.upper);
    if (shortcut_ && take_shortcut(item, options)) return result_;
    const Index n = q_.size();
    const Eigen::Map<const LinearMap::DenseRows> matrix(item.matrix.data(), n, n),
        a(item.a.data(), item.low.size(), n);
    if (!item.is_program)
      return result_ =
                 runtime::solve({DenseAffine<>(matrix, q_), box_}, item.start, method, options);
    const Composite program{{runtime::gradient_of_rows(matrix, q_), box_},
                            {{set::Box{item.low, item.high}, a}},
                            item.multipliers};
    return result_ = runtime::solve(program, runtime::Goal::minimum, item.start, method, options);
  }

 private:
  bool take_shortcut(const BatchItem& item, const Options& options) {
    const Index n = q_.size(), count = item.low.size();
    const detail::DenseView<double> view{item.matrix.data(), n, n, !item.is_program};
    shortcut_->forget();
    Structure<double> f;
    f.dense = &view, f.q = &q_, f.revision = ++revision_;
    low_.resize(count), high_.resize(count);
    bool is_plain = !item.is_program || detail::equals_transpose(view);
    for (Index i = 0; i < count; ++i) {
      low_[i] = Bound<>::widened(item.low[i]), high_[i] = Bound<>::widened(item.high[i]);
      is_plain &= detail::holds_a_number(low_[i], high_[i]);
    }
    const detail::LinearRows rows{count,        item.a.data(),           low_.data(),
                                  high_.data(), item.multipliers.data(), revision_};
    // Only a single solve knows an empty row that misses its side by rounding.
    if (!is_plain || !shortcut_->suits(f, count, count * n) ||
        !shortcut_->open(f, box_, rows, item.start, options) ||
        !shortcut_->finish(options, result_) || !result_.solved())
      return false;
    if (item.is_program) result_.objective = result_.x.dot(result_.f + q_) / 2;
    return true;
  }

  detail::AnyShortcut shortcut_;
  Domain<> box_;
  Vector q_, low_, high_;
  Result result_;
  std::uint64_t revision_ = 0;
  bool has_asked_ = false;
};

}  // namespace lqp::python
