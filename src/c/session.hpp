// The state behind an lqp_solver. The C++ solver inside it, with its factorisations, is rebuilt
// only when F, the constraints or the method change.
#pragma once

#include <lqp/global_friction.hpp>
#include <lqp/problem/domain/box.hpp>

#include "c/callbacks.hpp"
#include "c/friction.hpp"
#include "c/names.hpp"
#include "c/settings.hpp"
#include "runtime/affine_function.hpp"
#include "runtime/solver.hpp"

namespace lqp::c {

class Session {
 public:
  /// Changed by `resize` alone.
  Index size;
  std::function<bool(const Progress&)> observer;
  std::atomic<bool> is_cancelled = false;
  Names variable_names, equation_names;

  explicit Session(Index unknowns) : size(unknowns) {}

  void resize(Index unknowns) {
    if (std::exchange(size, unknowns) == unknowns) return;
    set_callbacks({});
    clear_constraints();
    variable_names = equation_names = {};
    bounds_ = {};
    has_given_bounds_ = false;
    has_result_ = false;
  }

  Index message_base() const { return message_base_; }
  void set_message_base(int base) {
    if (base != 0 && base != 1) detail::refuse("messages count from 0 or 1, not from ", base);
    // The solver's copy of the callbacks holds the base too.
    if (std::exchange(message_base_, base) != base) solver_.reset();
  }
  Compressed compressed(const void* starts, const void* indices, Index rows, int layout) const {
    return {starts, indices, rows, size, layout, message_base_};
  }
  Eigen::Map<const Vector> finite_vector(const double* values, const char* name) const {
    return finite_vector_at(values, size, name, message_base_);
  }

  /// To be called after any change: the last result can still be read, but not differentiated.
  void touch() {
    sensitivity_.reset();
    is_current_ = false;
  }

  const Callbacks& callbacks() const {
    if (callbacks_.values == nullptr) detail::refuse("call lqp_set_function first");
    return callbacks_;
  }
  void set_callbacks(const Callbacks& given) {
    solver_.reset();
    affine_.reset();
    contact_.reset();
    global_.reset();
    callbacks_ = given;
  }

  /// A sparse `matrix` may point into `places`, which is therefore kept with it.
  template <class M>
  void set_matrix(M&& matrix, const double* q, std::unique_ptr<Compressed> places = {}) {
    const auto vector = finite_vector(q, "q");
    runtime::AffineFunction made;
    if constexpr (detail::SparseMatrixType<M>) {
      require_finite_entries(matrix, "M", message_base_);
      made.sparse.emplace(std::forward<M>(matrix), vector);
    } else {
      try {
        made.dense.emplace(matrix, vector);
      } catch (const std::invalid_argument&) {
        // Affine finds a bad entry faster, but its message counts from 0.
        require_finite_entries(matrix, "M", message_base_);
        throw;
      }
    }
    if (!affine_ || affine_->dense.has_value() != made.dense.has_value()) {
      set_callbacks({});
      affine_ = std::make_shared<runtime::AffineFunction>();
    }
    *affine_ = std::move(made);
    places_ = std::move(places);
  }

  template <class W>
  void set_friction(const W& matrix, const double* q, const GivenLaw& given) {
    const auto law = checked_law(given, "q");
    require_finite_entries(matrix, "W", message_base_);
    Contact<> made(matrix, finite_vector(q, "q"), law.mu, law.rows);
    if (!contact_) set_callbacks({});
    global_.reset();
    pose(std::move(made));
    dimension_ = law.rows.dimension;
  }
  void set_global_friction(const Sparse& mass, const Sparse& directions, const double* f,
                           const double* w, const GivenLaw& given) {
    const auto law = checked_law(given, "w");
    require_finite_entries(mass, "M", message_base_);
    require_finite_entries(directions, "H", message_base_);
    GlobalFriction made(mass, directions, finite_vector_at(f, mass.rows(), "f", message_base_),
                        finite_vector(w, "w"), law.mu, law.rows);
    if (!contact_) set_callbacks({});
    global_ = std::move(made);
    dimension_ = law.rows.dimension;
  }

  void set_vector(const double* q) {
    if (global_) detail::refuse("friction in global form has no q; set it again for a new f or w");
    if (contact_) return contact_->set_vector(finite_vector(q, "q"));
    if (!affine_) detail::refuse("F has no vector; set a matrix first");
    const auto vector = finite_vector(q, "q");
    affine_->dense ? affine_->dense->set_vector(vector) : affine_->sparse->set_vector(vector);
  }

  void set_bounds(const double* lower, const double* upper) {
    const bool are_given = lower != nullptr || upper != nullptr;
    if (are_given && has_friction()) detail::refuse("a problem with friction takes no bounds");
    bounds_ = checked_box(lower, upper, size, "x[", "]");
    has_given_bounds_ = are_given;
  }
  void add_constraints(const LinearMap& a, const double* low, const double* high) {
    if (has_friction()) detail::refuse("a problem with friction takes no constraints");
    if (low == nullptr && high == nullptr && a.rows() > 0)
      detail::refuse("the constraints have no side: both low and high are NULL");
    for (Index i = 0; i < a.rows(); ++i) {
      a.for_each_in_row(i, [&](Index j, double value) {
        if (!std::isfinite(value))
          detail::refuse("A[", message_base_ + i, ", ", message_base_ + j, "] is ", value);
      });
    }
    terms_.push_back({checked_box(low, high, a.rows(), "row ", ""), a});
    if (multipliers_) multipliers_->conservativeResizeLike(Vector::Zero(rows()));
    solver_.reset();
  }
  void set_sides(const double* low, const double* high) {
    if (terms_.empty()) detail::refuse("there are no constraints for the sides; add those first");
    if (low == nullptr && high == nullptr)
      detail::refuse("the constraints have no side: both low and high are NULL");
    const Index count = rows();
    low == nullptr ? low_.setConstant(count, -infinity) : low_ = vector_at(low, count, "low");
    high == nullptr ? high_.setConstant(count, infinity) : high_ = vector_at(high, count, "high");
    detail::set_sides(terms_, low_, high_, message_base_);
    if (solver_) solver_->set_sides(low_, high_);
  }
  void clear_constraints() {
    terms_.clear();
    multipliers_.reset();
    solver_.reset();
  }
  void set_multipliers(const double* values) {
    if (terms_.empty() && values != nullptr)
      detail::refuse("there are no constraints for the multipliers; add those first");
    multipliers_ = finite_vector_at(values, rows(), "multipliers", message_base_);
  }
  Index rows() const { return count_rows(terms_); }

  void set_option(const std::string& name, double value) {
    if (settings_.set_number(name, value)) solver_.reset();
  }
  void set_text_option(const std::string& name, const char* value) {
    settings_.set_text(name, value);
    solver_.reset();
  }
  const path::Choices& path_options() const { return settings_.path_options(); }
  const std::string& ignored_path_options() const { return settings_.ignored_path_options(); }
  void set_path_options(path::Choices given) { settings_.set_path_options(std::move(given)); }

  const Result& solve(const double* start) {
    // A request to cancel is spent on this solve, even if that ends with an exception.
    const auto clear = [](std::atomic<bool>* flag) { *flag = false; };
    const std::unique_ptr<std::atomic<bool>, decltype(clear)> spent(&is_cancelled);
    touch();
    has_result_ = false;
    const auto x = vector_at(start, size, "x");
    Options options = settings_.options();
    options.observer = observer;
    options.interrupt = &is_cancelled;
    impose_path_options(options);
    velocities_.resize(0);
    global_ ? result_ = solve_global(x, options) : result_ = run(x, options);
    limit_.conclude(result_);
    count_linearisations();
    has_result_ = true;
    multipliers_.reset();
    is_current_ = true;
    return result_;
  }

  bool has_result() const { return has_result_; }
  const Result& result() const {
    if (!has_result_) detail::refuse("there is no result; call lqp_solve first");
    return result_;
  }
  Index linearisations() const { return linearisations_; }
  const Vector& velocities() const { return velocities_; }
  Sensitivity& sensitivity() {
    const Result& last = result();
    if (is_current_ && global_ && !last.solved())
      throw NotDifferentiable("there is no derivative, since the problem was not solved");
    if (!is_current_ || !solver_) detail::refuse("the problem has changed since the last solve");
    if (!sensitivity_) sensitivity_ = solver_->sensitivity(last);
    return *sensitivity_;
  }

 private:
  void impose_path_options(Options& options) {
    path_options().apply(options);
    limit_ = path_options().linearisation_limit();
    // A matrix is one linearisation, and is solved faster if nothing watches.
    if (limit_.allows_steps() && callbacks_.values == nullptr) return;
    if (limit_.allows_steps() && !limit_.option().empty() && !callbacks_.has_jacobian()) {
      detail::refuse(limit_.option(),
                     " counts the changes of the Jacobian, but F has none; give one, or set "
                     "max_iterations instead");
    }
    limit_.impose(options);
  }
  void count_linearisations() {
    if (callbacks_.has_jacobian()) result_.jacobians = limit_.jacobians();
    linearisations_ = callbacks_.has_jacobian()      ? limit_.linearisations()
                      : callbacks_.values != nullptr ? result_.jacobians
                                                     : 1;
  }

  const Result& run(ConstVectorRef start, const Options& options) {
    if (!solver_)
      solver_ = std::make_unique<runtime::Solver>(problem(), settings_.method(), terms_);
    if (!contact_) {
      solver_->problem().lower = bounds_.lower;
      solver_->problem().upper = bounds_.upper;
    }
    solver_->options() = options;
    solver_->set_message_base(message_base_);
    variable_names.replace(solver_->options().variable_name, 'x', message_base_);
    equation_names.replace(solver_->options().equation_name, 'F', message_base_);
    if (multipliers_) solver_->set_multipliers(*multipliers_);
    return solver_->solve(start);
  }

  Result solve_global(ConstVectorRef start, const Options& options) {
    finite_vector(start.data(), "x");
    const auto solve_local = [&](Contact<> contact, const Options& rest) {
      pose(std::move(contact));
      return run(start, rest);
    };
    GlobalResult result = global_->solve_by(start, options, settings_.method().name, solve_local);
    velocities_.swap(result.velocities);
    return std::move(static_cast<Result&>(result));
  }

  bool has_friction() const { return contact_ || global_; }
  detail::FrictionLaw<double> checked_law(const GivenLaw& given, const char* name) const {
    if (has_given_bounds_ || !terms_.empty()) {
      detail::refuse(
          "a problem with friction takes no bounds or constraints; first call "
          "lqp_set_bounds with NULL, or lqp_clear_constraints");
    }
    return given.checked(size, name, dimension_, message_base_);
  }
  /// A solver that shares the last contacts goes on with these.
  void pose(Contact<> contact) {
    if (!contact_) return void(contact_ = std::make_shared<Contact<>>(std::move(contact)));
    if (solver_) solver_->problem().set = cones_of(contact);
    *contact_ = std::move(contact);
  }

  /// A side that is NULL is infinite. A message puts an entry's number between `before` and
  /// `after`.
  set::Box checked_box(const double* lower, const double* upper, Index count, const char* before,
                       const char* after) const {
    const auto side = [count](const double* values, double none) {
      return values == nullptr ? Bound<>(none) : Bound<>(vector_at(values, count, ""));
    };
    set::Box box{side(lower, -infinity), side(upper, infinity)};
    for (Index i = 0; i < count; ++i) {
      const double low = box.lower[i], high = box.upper[i];
      if (!(low <= high) || low == infinity || high == -infinity)
        detail::refuse("no number lies between the lower bound ", low, " and the upper bound ",
                       high, " of ", before, message_base_ + i, after);
    }
    return box;
  }

  Problem<AnyFunction> problem() {
    if (contact_) return {AnyFunction::sharing(contact_), AnySet(cones_of(*contact_))};
    if (affine_) return {AnyFunction::sharing(affine_)};
    if (callbacks_.values == nullptr) detail::refuse("there is no F; set a function or a matrix");
    return {callbacks_.erased(message_base_, limit_)};
  }

  Callbacks callbacks_;
  std::shared_ptr<runtime::AffineFunction> affine_;
  std::unique_ptr<Compressed> places_;
  /// With `global_`, its local form in the last solve.
  std::shared_ptr<Contact<>> contact_;
  std::optional<GlobalFriction> global_;
  Index dimension_ = 0;
  Vector velocities_;
  set::Box bounds_;
  bool has_given_bounds_ = false;
  std::vector<Term> terms_;
  std::optional<Vector> multipliers_;
  Index message_base_ = 0;
  Settings settings_;
  path::LinearisationLimit limit_;
  Index linearisations_ = 0;
  std::unique_ptr<runtime::Solver> solver_;
  /// Its memory outlasts it, as does that of the sides.
  Result result_;
  Vector low_, high_;
  bool has_result_ = false;
  std::optional<Sensitivity> sensitivity_;
  bool is_current_ = false;
};

}  // namespace lqp::c
