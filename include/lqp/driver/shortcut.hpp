// The way around the driver for a small affine problem, whose solve takes less time than the
// driver's set-up. An exact method, one that reaches the answer in finitely many pivots, works on
// the data as they are stated, and `ExactTest` judges its point. Anything else, bad input included,
// is left to the driver, which then starts as if nothing had run.
//
// A method offers `shortcut_on_box()` or `shortcut_with_rows()`. The exact method in it has:
// - `name`, and `suits(size, rows, entries)`, which counts the entries that M and A store;
// - `start(problem, point)`, false if it cannot solve this `AffineInequality`;
// - `step(problem, point, deadline)`, which moves an `ExactPoint` that has failed the test;
// - `factorizations()`; and `certificate()`, with a weight for each constraint, if it finds those;
// - perhaps `warm_residual()`, above which it needs no F at the start.
#pragma once

#include <lqp/driver/any_shortcut.hpp>
#include <lqp/driver/clash.hpp>
#include <lqp/driver/diagnosis.hpp>
#include <lqp/driver/exact_test.hpp>

namespace lqp {

template <class Exact>
class Shortcut final : public detail::ShortcutInterface {
  using Real = detail::Double<Exact>;

 public:
  explicit Shortcut(const auto&... settings) : exact_(settings...) {}

  bool suits(const Structure<double>& f, Index rows, Index entries) const override {
    if (detail::assumes_finite || !f.has_matrix() || !f.affine()) return false;
    const Index n = f.q->size();
    return n > 0 && exact_.suits(n, rows, entries + (f.dense ? n * n : f.sparse->entries()));
  }

  const ExactPoint<double>* open(const Structure<double>& f, const Domain<>& domain,
                                 const detail::LinearRows& rows, ConstVectorRef start,
                                 const Options& options) override {
    const Index n = start.size(), count = n + rows.count;
    bool continues =
        std::exchange(is_solved_, false) && problem_.size() == n && problem_.rows == rows.count;
    detail::require_valid(options);
    if (domain.set || f.q->size() != n || !domain.lower.fits(n) || !domain.upper.fits(n) ||
        options.max_iterations == 0 || options.precision != 0 || options.termination)
      return nullptr;
    std::construct_at(&deadline_, options.time_limit, options.interrupt, options.seconds_spent);
    sides_.resize(2 * count);
    at_.resize(n, count);
    double *const low = &sides_[0], *const high = low + count;
    bool is_valid = true;
    for (Index j = 0; j < n; ++j) {
      const Interval<double> box{low[j] = domain.lower[j], high[j] = domain.upper[j]};
      const double x = box.project(start[j]);
      is_valid &= low[j] <= high[j] && 0 * x + 0 * start[j] == 0;
      continues = continues && at_.values[j] == x;
      at_.values[j] = x;
    }
    if (rows.count > 0) {
      std::copy_n(rows.low, rows.count, low + n), std::copy_n(rows.high, rows.count, high + n);
      rows.multipliers ? std::copy_n(rows.multipliers, rows.count, at_.y + n)
                       : std::fill_n(at_.y + n, rows.count, 0);
    }
    at_.continues = continues;
    const bool has_same_rows = !take_matrices(f, rows) && continues;
    problem_.low = low, problem_.high = high;
    if (!is_valid || !exact_.start(problem_, at_)) return nullptr;
    detail::ExactTest<Real> test(problem_, at_);
    if constexpr (requires { exact_.warm_residual(); }) {
      passes_ = false;
      if (test.fails_by(std::max(exact_.warm_residual(), options.tolerance.value_or(0))))
        return &at_;
    }
    // As in the driver, a start that meets the caller's own tolerance is the answer.
    passes_ = test.passes(has_same_rows) ||
              (rows.count == 0 && options.tolerance && meets(options) && test.shows_data());
    return at_.residual < infinity ? &at_ : nullptr;
  }

  void forget() override { is_solved_ = false; }

  /// The whole run counts as one iteration.
  bool finish(const Options& options, Result& result) override {
    Index steps = 0;
    Step outcome = Step::moved;
    while (!passes_ && outcome == Step::moved) {
      if (deadline_.has_passed()) return false;
      outcome = exact_.step(problem_, at_, deadline_);
      ++steps;
      if (outcome == Step::moved) passes_ = detail::ExactTest<Real>(problem_, at_).passes();
      if (at_.residual == infinity) return false;
    }
    is_solved_ = passes_ && meets(options);
    if (!is_solved_ && !(outcome == Step::infeasible && take_certificate(options, result)))
      return false;
    report(steps, options, result);
    return true;
  }

 private:
  bool meets(const Options& options) const {
    return at_.residual <= options.tolerance.value_or(infinity) &&
           at_.backward_error <= options.rtol.value_or(infinity);
  }

  /// Returns whether M or A has changed.
  bool take_matrices(const Structure<double>& f, const detail::LinearRows& rows) {
    const Index n = f.q->size();
    const bool is_new = std::exchange(of_matrix_, f.revision) != f.revision,
               has_changed = std::exchange(of_rows_, rows.revision) != rows.revision || is_new;
    if (has_changed) ++problem_.revision;
    // Products are faster by columns, which repays a copy where there will be several.
    const bool is_copied = f.sparse || (f.dense->by_rows && rows.count > 0);
    if (is_copied && has_changed) {
      copy_.setZero(n, n);
      f.for_each_entry([this](Index i, Index j, double value) { copy_(i, j) += value; });
    }
    problem_.matrix = is_copied ? detail::DenseView<double>{copy_.data(), n, n} : *f.dense;
    problem_.q = f.q->data();
    problem_.a = rows.values;
    problem_.rows = rows.count;
    return has_changed;
  }

  bool take_certificate(const Options& options, Result& result) {
    if constexpr (requires { exact_.certificate(); }) {
      const Index n = problem_.size();
      const double* const weights = exact_.certificate();
      if (!detail::proves_clash(problem_, at_, weights, detail::tolerance_of(options)))
        return false;
      if (result.certificate.size() == 0) result.certificate.swap(spare_);
      const Eigen::Map<const VectorOf<Real>> of_rows(weights + n, problem_.rows);
      VectorOf<Real>& certificate = result.certificate;
      certificate.setZero(n + problem_.rows).tail(problem_.rows) =
          of_rows / of_rows.cwiseAbs().maxCoeff();
      return true;
    }
    return false;
  }

  void report(Index steps, const Options& options, Result& result) {
    const auto copy = [](VectorOf<Real>& to, const double* from, Index count) {
      to.resize(count);
      for (Index i = 0; i < count; ++i) to[i] = from[i];
    };
    copy(result.x, at_.values, problem_.size());
    copy(result.f, at_.f, problem_.size());
    copy(result.multipliers, at_.y + problem_.size(), problem_.rows);
    if (is_solved_ && result.certificate.size() > 0) {
      spare_.swap(result.certificate);
      result.certificate.resize(0);
    }
    result.status = is_solved_ ? Status::solved : Status::infeasible;
    result.residual = at_.residual;
    result.relative_residual = is_solved_ ? at_.backward_error : detail::not_a_number<double>;
    result.error_estimate = result.objective = detail::not_a_number<double>;
    result.iterations = steps > 0 ? 1 : 0;
    result.evaluations = steps + (is_solved_ ? 1 : 0);
    result.factorizations = exact_.factorizations();
    result.jacobians = result.linear_solves = result.proximal_calls = 0;
    result.is_random = false;
    const std::string_view name = exact_.name, solved = "Solved.";
    if (result.method != name) result.method = name;
    if (result.message != solved) result.message = solved;
    if (!options.tolerance && !options.rtol && at_.residual > default_tolerance<>)
      result.message += detail::rounding_remark;
    result.seconds = deadline_.seconds();
  }

  Exact exact_;
  AffineInequality<double> problem_;
  ExactPoint<double> at_;
  detail::SmallBuffer<double, 32> sides_;
  /// M, by columns.
  MatrixOf<Real> copy_;
  /// The memory of a certificate, while the result has none.
  VectorOf<Real> spare_;
  detail::Deadline deadline_;
  /// The revisions of M and A.
  std::uint64_t of_matrix_ = 0, of_rows_ = 0;
  bool passes_ = false, is_solved_ = false;
};

}  // namespace lqp
