// Runs methods in turn, each from the best point so far. A stage ends when it stalls, or when its
// residual falls too slowly (see `Window`).
#pragma once

#include <lqp/compose/detail/stages.hpp>
#include <lqp/driver/monotonicity.hpp>

namespace lqp {

/// Each part is a method or a `Stage`.
template <class... Parts>
struct Sequence {
  static_assert(sizeof...(Parts) > 0, "lqp: a sequence needs a method");

  static constexpr bool has_stages = true;

  std::tuple<Parts...> parts;
  /// For ablations: the stage that would be the n-th to run is left out.
  int skip_stage = 0;

  constexpr Sequence() = default;
  constexpr explicit Sequence(const Parts&... given) : parts(given...) {}

  void append_name_to(std::string& out) const { out += out.empty() ? "sequence" : "/sequence"; }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    std::apply([&](auto&... part) { (visit(detail::method_of(part)), ...); }, self.parts);
  }

  template <class ContextType>
  class Steps;
  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class... Parts>
template <class ContextType>
class Sequence<Parts...>::Steps {
  using Scalar = typename ContextType::Scalar;
  static constexpr std::size_t count = sizeof...(Parts);

 public:
  static constexpr bool returns_best = true;

  explicit Steps(const Sequence& method)
      : copy_(std::make_unique<Sequence>(method)),
        stages_(copy_->parts),
        skip_stage_(method.skip_stage) {}
  /// For a sequence that outlives this.
  explicit Steps(const Sequence* method, Situation<Scalar>* shared = nullptr)
      : stages_(method->parts, shared), skip_stage_(method->skip_stage) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    stages_.situation().survey(context, point);
    skipped_ = skip_stage_;
    next_ = used_count_ = 0;
    running_ = nullptr;
    not_monotone_ = chosen_ = false;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (--context.ledger.steering.steps_left < 0) return Step::stalled;
    while (true) {
      if (!running_) {
        if (used_count_ > 0 && context.halted()) return Step::stalled;
        const bool is_new = !std::exchange(chosen_, true);
        if (is_new) chosen_ = choose_next();
        if (!chosen_) return Step::stalled;
        if (go_back(context, is_new, current, next)) return Step::moved;
        begin(context, current);
      }
      const Step outcome = running_->step(context, current, next);
      outcome == Step::moved ? watch(context, current, next) : void(running_ = nullptr);
      if (outcome == Step::moved || outcome == Step::infeasible) return outcome;
    }
  }

  void report(const ContextType& context, Report<Scalar>& into) {
    for (std::size_t k = 0; k < used_count_; ++k) {
      if (k > 0) into.used += ", ";
      stages_.report(used_[k], context, into);
    }
    into.not_monotone |= not_monotone_;
  }

 private:
  bool choose_next() {
    const std::size_t chosen = stages_.choose(next_, [this](auto k, const auto& stage) {
      // Such a method is not even compiled for a type of F that never has a matrix.
      if constexpr (ContextType::Function::kinds.matrix ||
                    !detail::needs_matrix<decltype(stage.method)>) {
        if (used_count_ + 1 == skipped_) return skipped_ = 0, false;
        stages_.template prepare<k>();
        window_ = detail::WindowTest(stage.progress);
        afresh_ = stage.from_start;
        ends_ = stage.is_last;
        return true;
      }
      return false;
    });
    next_ = chosen + 1;
    return chosen < count;
  }

  /// Returns whether the chosen stage has to begin at another point.
  bool go_back(const ContextType& context, bool is_new, const Point<Scalar>& current,
               Point<Scalar>& next) {
    if (used_count_ == 0) first_x_ = current.x;
    if (used_count_ == 0 || !is_new) return false;
    if (!afresh_) return context.go_to_best(current, next), true;
    if (!context.space.any(current.x != first_x_)) return false;
    next.x = first_x_;
    context.evaluate(next);
    return true;
  }

  void begin(const ContextType& context, const Point<Scalar>& point) {
    context.require_exact_residuals();
    context.keep_best();
    chosen_ = false;
    running_ = &stages_[used_[used_count_++] = next_ - 1];
    if (ends_) next_ = count;
    running_->start(context, point);
  }

  void watch(const ContextType& context, const Point<Scalar>& current, const Point<Scalar>& next) {
    // Non-monotonicity is reported only on failure, so the first stage skips this test.
    if (used_count_ > 1 && !not_monotone_)
      not_monotone_ = detail::refute_monotonicity(context.space, current, next);
    if (!window_.goes_on(double(next.residual))) running_ = nullptr;
  }

  std::unique_ptr<Sequence> copy_;
  detail::Stages<ContextType, Parts...> stages_;
  std::array<std::size_t, count> used_{};
  std::size_t skip_stage_, next_ = 0, used_count_ = 0, skipped_ = 0;
  detail::AnyStepper<ContextType>* running_ = nullptr;
  VectorOf<Scalar> first_x_;
  detail::WindowTest window_;
  bool not_monotone_ = false, chosen_ = false, afresh_ = false, ends_ = false;
};

}  // namespace lqp
