// Solves problems with linear constraints and other terms.
#pragma once

#include <lqp/lqp.hpp>
#include <lqp/transform/dense_rows.hpp>
#include <lqp/transform/primal_dual.hpp>

namespace lqp {

/// The term lower ≤ Ax ≤ upper. An infinite side is no constraint.
inline Term linear_constraint(LinearMap a, Bound<> lower, Bound<> upper) {
  return {set::Box{std::move(lower), std::move(upper)}, std::move(a)};
}

namespace detail {

/// Up to shifts and linear terms: its conjugate then confines all unknowns to balls.
template <class Real = double>
bool is_sum_of_norms(const AnySet& g, Index size) {
  const std::optional<ConicForm> dual = AnySet(set::ConjugateOf<Real>(g)).conic_form(size);
  return dual && dual->is_bounded();
}

template <class MethodType>
auto shortcut_with_rows(const MethodType& method) {
  if constexpr (requires { method.shortcut_with_rows(); }) {
    return method.shortcut_with_rows();
  } else {
    return AnyShortcut();
  }
}

}  // namespace detail

/// Solves by the method's shortcut, if it has one for the problem, and else through the primal-dual
/// form. Both are kept between solves. The bounds, F's data and the sides of constraints may change
/// in between, but nothing else of the terms. `Options::termination` sees the primal-dual form.
template <SolutionMethod MethodType>
class Solver<Composite, MethodType> {
  using Function = detail::PrimalDualFunction<detail::Double<MethodType>>;
  using Vector = VectorOf<detail::Double<MethodType>>;

 public:
  Composite problem;
  Options options;
  /// The number that a result's message gives to the first row and the first term.
  Index message_base = 0;

  explicit Solver(Composite given, const MethodType& method = {}, Options settings = {})
      : problem(std::move(given)),
        options(std::move(settings)),
        method_(method),
        shortcut_(detail::shortcut_with_rows(method)) {}

  /// A new q, for an affine F.
  void set_vector(ConstVectorRef q) { problem.problem.function.set_vector(q); }

  /// New sides for the rows of all terms in turn, which must be linear constraints.
  void set_sides(ConstVectorRef low, ConstVectorRef high) {
    detail::set_sides(problem.terms, low, high, message_base);
    has_new_sides_ = true;
  }

  /// The multipliers start where the last solve left them, unless that went astray.
  const Result& solve(ConstVectorRef start) {
    deadline_ = {options.time_limit, options.interrupt, options.seconds_spent};
    given_ = start;
    has_run_ = true;
    feasibility_.reset();
    took_shortcut_ = take_shortcut();
    if (!took_shortcut_) solve_primal_dual();
    if (!went_astray()) problem.multipliers = result_.multipliers;
    result_.seconds = deadline_.seconds();
    return result_;
  }

  const Result& solve() {
    if (!has_run_) detail::refuse("the first solve needs a start");
    return solve(went_astray() ? given_ : result_.x);
  }

  /// Saves a copy of the last result. The next solve then needs a start.
  Result take_result() { return has_run_ = false, std::move(result_); }

  /// Whether the last result is the shortcut's, which takes only a monotone F.
  bool took_shortcut() const { return took_shortcut_; }
  /// After a failure: whether some x was found that meets the constraints and the bounds.
  bool has_feasible_point() const { return feasibility_ && feasibility_->solved(); }
  /// Unless it `took_shortcut`: the primal-dual form, and its last result.
  const Problem<AnyFunction>& primal_dual() const { return inner_->problem; }
  const Result& primal_dual_result() const { return *whole_; }

 private:
  /// Methods take long to give up on a nonlinear F, or on what has beaten the shortcut. So after
  /// this many steps the constraints are tested alone.
  static constexpr Index steps_before_feasibility = 60;

  bool went_astray() const { return detail::has_gone_astray(result_.status); }

  /// An observer is shown the start and the end once the shortcut has succeeded. If it asks to stop
  /// at the start, the driver reports that.
  bool take_shortcut() {
    is_stopped_ = shortcut_has_failed_ = false;
    auto* const shortcut = detail::pointer_to(shortcut_);
    const Structure<double> f = detail::structure_of<double>(problem.problem.function);
    const Index n = given_.size(), multipliers = problem.multipliers.size();
    if (!shortcut || !rows_.survey(problem.terms, n) ||
        !shortcut->suits(f, rows_.count, rows_.entries) ||
        (multipliers > 0 && multipliers != rows_.count))
      return false;
    std::optional<detail::LinearRows> rows = rows_.view(problem.terms);
    if (rows && multipliers > 0) rows->multipliers = problem.multipliers.data();
    const auto* const start =
        rows ? shortcut->open(f, problem.problem, *rows, given_, options) : nullptr;
    const bool is_watched = start && detail::is_watched(options);
    if (is_watched) {
      seen_.x = Eigen::Map<const Vector>(start->values, n);
      seen_.f = Eigen::Map<const Vector>(start->gradient, n);
      seen_.residual = start->residual;
    }
    if (!start) return false;
    if (!shortcut->finish(options, result_)) return shortcut_has_failed_ = true, false;
    if (result_.status == Status::infeasible) describe_clash();
    if (!is_watched) return true;
    const bool goes_on = options.first_observed > 0 ||
                         options.observer({0, 1, seen_.residual, seen_.x, seen_.f, {}, false});
    if (result_.iterations == 0) return true;
    if (!goes_on) return is_stopped_ = true, false;
    seen_.f = Eigen::Map<const Vector>(start->gradient, n);
    options.observer({1, result_.evaluations, result_.residual, result_.x, seen_.f, {}, false});
    return true;
  }

  void solve_primal_dual() {
    const Index n = given_.size();
    prepare(n);
    const auto& terms = function_->terms;
    Vector both = Vector::Zero(function_->size());
    both.head(n) = given_;
    if (problem.multipliers.size() > 0) {
      if (problem.multipliers.size() != terms.rows)
        detail::refuse("there are ", problem.multipliers.size(), " multipliers for ", terms.rows,
                       " rows");
      detail::require_finite(problem.multipliers, "multipliers");
      both.tail(terms.size()) = terms.shared_out(problem.multipliers);
    }
    // Sharing out would forget a part, and with it that this solve continues the last.
    if (last_.size() > 0 && problem.multipliers == terms.summed(last_))
      both.tail(terms.size()) = last_;
    map_back(*(whole_ = &inner_->solve(both)), n);
    if ((!result_.solved() || misses_a_row()) && result_.status != Status::not_finite &&
        !deadline_.has_passed() && result_.status != Status::interrupted)
      test_feasibility();
    if (!feasibility_ || feasibility_->status != Status::infeasible) return;
    result_.status = Status::infeasible;
    result_.certificate.setZero(n + terms.rows).tail(terms.rows) = feasibility_->certificate;
    describe_clash();
  }

  void prepare(Index n) {
    if (std::exchange(has_new_sides_, false) && function_ &&
        !function_->terms.move_sides(problem.terms)) {
      inner_.reset();
      function_.reset();
      last_.resize(0);
    }
    const Index expected = function_ ? function_->primal().size() : problem.problem.function.size();
    if (expected >= 0 && expected != n)
      detail::refuse("the start has ", n, " entries, but there are ", expected, " unknowns");
    const auto function =
        function_ ? function_
                  : std::make_shared<Function>(problem.problem.function, problem.terms, n);
    Domain<> domain = function->open(problem.problem, options);
    if (!std::exchange(function_, function))
      inner_.emplace(Problem<AnyFunction>{AnyFunction::sharing(function_)}, method_);
    inner_->problem.domain() = std::move(domain);
    inner_->options = options;
    inner_->options.seconds_spent = deadline_.seconds();
    inner_->options.variable_name = [this, n](Index i) {
      const auto& terms = function_->terms;
      return i < n ? detail::variable_name(options, i)
                   : "the multiplier of " + terms.name_of_row(terms.source[i - n], message_base);
    };
    const bool may_be_slow =
        shortcut_has_failed_ || (!detail::structure_of<double>(*function_).affine() &&
                                 !detail::structure_of<double>(*function_).tells_only_parts());
    if (!options.observer && !may_be_slow) return;
    inner_->options.first_observed = 0;
    inner_->options.observes_residual &= bool(options.observer);
    inner_->options.observer = [this, n, may_be_slow](const Progress& p) {
      if (is_stopped_ ||
          (may_be_slow && p.iteration == steps_before_feasibility && !test_feasibility()))
        return false;
      return !options.observer || p.iteration < options.first_observed ||
             options.observer({p.iteration, function_->evaluations(), p.residual,
                               seen_.x = p.x.head(n), seen_.f = p.f.head(n), p.records, false});
    };
  }

  void map_back(const Result& whole, Index n) {
    const auto& terms = function_->terms;
    result_ = whole;
    result_.x = whole.x.head(n);
    result_.multipliers = terms.summed(last_ = whole.x.tail(terms.size()));
    function_->force(result_.x, result_.f.setZero(n));
    result_.evaluations = function_->evaluations();
    if (whole.certificate.size() == 0) return;
    result_.certificate.resize(n + terms.rows);
    result_.certificate << whole.certificate.head(n),
        terms.summed(whole.certificate.tail(terms.size()));
  }

  /// Multipliers that diverge raise the floors of the stopping test, until a row that cannot be met
  /// passes. So the rows are measured by the sizes of x alone.
  bool misses_a_row() const {
    const auto& terms = function_->terms;
    const detail::Accuracy accuracy;
    const Vector& x = result_.x;
    const double floor = accuracy.floor * x.template lpNorm<Eigen::Infinity>();
    if (!terms.has_entries) return false;
    Vector allowed(terms.size());
    for (Index k = 0; k < terms.size(); ++k) {
      double size = std::abs(terms.offset[k]), least = 0;
      for (typename decltype(terms.matrix)::InnerIterator entry(terms.matrix, k); entry; ++entry)
        size += std::abs(entry.value() * x[entry.col()]), least += std::abs(entry.value()) * floor;
      allowed[k] = std::max({accuracy.small * size, options.tolerance.value_or(0),
                             std::min(accuracy.small * least, detail::tolerance_of(options))});
    }
    return terms.misses(whole_->f.tail(terms.size()), allowed, problem.terms);
  }

  /// Whether the constraints can be met does not depend on F, and is a linear or conic problem.
  /// False if they are proved to clash.
  [[gnu::cold]] bool test_feasibility() {
    const auto& terms = function_->terms;
    if (!terms.has_entries) return true;
    if (!feasibility_) {
      const Index n = given_.size();
      const AnyFunction zero = Affine{Eigen::SparseMatrix<double>(n, n), Vector::Zero(n)};
      const Options limits{.time_limit = deadline_.seconds_left(),
                           .threads = options.threads,
                           .interrupt = options.interrupt};
      // A norm constrains nothing, and would only make the search harder.
      Domain<> domain = problem.problem;
      std::vector<Term> constraints = problem.terms;
      if (domain.set && detail::is_sum_of_norms(*domain.set, n)) domain.set.reset();
      for (auto& [function, map] : constraints) {
        if (detail::is_sum_of_norms(function, map.rows())) function = set::Box{-infinity, infinity};
      }
      Function linear(zero, constraints, n);
      const Problem<Function&> alone{linear, linear.open(domain, limits)};
      if (alone.set && !alone.set->has_cones(linear.size())) return true;
      feasibility_ = lqp::solve(alone, Vector::Zero(linear.size()), limits);
      if (feasibility_->status != Status::infeasible) return true;
      // A function with no lower bound leaves no solution for F = 0, but is no clash.
      Vector& proof = feasibility_->certificate;
      if (alone.set && !proof.head(n).isZero(0)) feasibility_->status = Status::stalled;
      proof = linear.terms.summed(proof.tail(linear.terms.size()));
    }
    return feasibility_->status != Status::infeasible;
  }

  void describe_clash() {
    const auto weights = result_.certificate.tail(result_.multipliers.size());
    const Index count = (weights.array() != 0).count(), most_named = 5;
    std::string& message = result_.message = "There is no solution: no x ";
    message += problem.problem.set ? "in its set meets " : "within the bounds meets ";
    if (count > 1) message += "all of ";
    for (Index k = 0, named = 0; k < weights.size() && named < most_named; ++k) {
      if (weights[k] == 0) continue;
      if (named++ > 0) message += ", ";
      detail::append_row_name(message, problem.terms, k, message_base);
    }
    if (count > most_named) detail::append_text(message, " and ", count - most_named, " more");
    message += ". The certificate has been verified. Check those constraints.";
  }

  MethodType method_;
  decltype(detail::shortcut_with_rows(method_)) shortcut_;
  detail::DenseRows<detail::Double<MethodType>> rows_;
  bool has_run_ = false, shortcut_has_failed_ = false, took_shortcut_ = false,
       has_new_sides_ = false, is_stopped_ = false;
  std::shared_ptr<Function> function_;
  std::optional<Solver<Problem<AnyFunction>, MethodType>> inner_;
  Result result_;
  Vector given_, last_;
  Point<double> seen_;
  const Result* whole_ = nullptr;
  detail::Deadline deadline_;
  std::optional<Result> feasibility_;
};

template <SolutionMethod MethodType>
Solver(Composite, MethodType, Options = {}) -> Solver<Composite, MethodType>;

template <class Start, SolutionMethod MethodType>
Result solve(Composite problem, const Eigen::MatrixBase<Start>& start, const MethodType& method,
             const Options& options = {}) {
  return Solver<Composite, MethodType>(std::move(problem), method, options).solve(start);
}

template <class Start>
Result solve(Composite problem, const Eigen::MatrixBase<Start>& start,
             const Options& options = {}) {
  return solve(std::move(problem), start, methods::Auto{}, options);
}

}  // namespace lqp
