// Runs methods in turn, each from the best point so far. A stage ends when it stalls, or when it
// fails its window.
#pragma once

#include <lqp/compose/stage.hpp>
#include <lqp/driver/any_stepper.hpp>
#include <lqp/driver/diagnosis.hpp>
#include <tuple>

namespace lqp {
namespace detail {

/// A method that never stalls would keep its successors waiting for ever.
inline constexpr int window_of_a_plain_method = 1000;

template <class Inner, class Condition>
constexpr const auto& as_stage(const Stage<Inner, Condition>& stage, bool /*last*/) {
  return stage;
}
template <class Inner>
constexpr auto as_stage(const Inner& method, bool last) {
  return Stage{method}.window(last ? 0 : window_of_a_plain_method);
}

template <class Inner, class Condition>
constexpr auto& method_of(Stage<Inner, Condition>& stage) {
  return stage.method;
}
template <class Inner, class Condition>
constexpr auto& method_of(const Stage<Inner, Condition>& stage) {
  return stage.method;
}
constexpr auto& method_of(auto& method) { return method; }

}  // namespace detail

/// Each part is a method or a `Stage`.
template <class... Parts>
struct Sequence {
  static_assert(sizeof...(Parts) > 0, "lqp: a sequence needs a method");

  std::tuple<Parts...> parts;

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
  using AnyStepper = detail::AnyStepper<ContextType>;
  static constexpr std::size_t count = sizeof...(Parts);

 public:
  static constexpr bool returns_best = true;

  explicit Steps(const Sequence& method)
      : copy_(std::make_unique<Sequence>(method)), parts_(copy_->parts) {}
  /// For a sequence that outlives this. A copy of a long one takes as long as a tiny solve.
  explicit Steps(const Sequence* method) : parts_(method->parts) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    own_situation_.survey(context, point);
    start(own_situation_, 0);
  }
  /// For a caller that has looked at the problem. The stage that would be the `skipped`-th to run
  /// is left out.
  void start(const Situation<Scalar>& situation, std::size_t skipped) {
    situation_ = &situation;
    skipped_ = skipped;
    next_ = used_count_ = 0;
    running_ = nullptr;
    not_monotone_ = chosen_ = false;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    while (true) {
      if (!running_) {
        if (used_count_ > 0 && context.halted()) return Step::stalled;
        const bool is_new = !std::exchange(chosen_, true);
        if (is_new && !(chosen_ = choose_next(std::make_index_sequence<count>{})))
          return Step::stalled;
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
      const std::size_t before = into.used.size();
      steppers_[used_[k]].report(context, into);
      if (into.used.size() == before) append_name_of(used_[k], into.used);
    }
    into.not_monotone |= not_monotone_;
  }

 private:
  template <std::size_t... k>
  bool choose_next(std::index_sequence<k...> /*all*/) {
    return ((next_ == k && (++next_, prepare<k>())) || ...);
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
    context.ledger.keeps_best = true;
    chosen_ = false;
    running_ = &steppers_[used_[used_count_++] = next_ - 1];
    if (ends_) next_ = count;
    left_in_window_ = window_.steps;
    least_ = least_before_ = detail::unbounded<Scalar>;
    running_->start(context, point);
  }

  template <std::size_t k>
  bool prepare() {
    const auto& stage = detail::as_stage(std::get<k>(parts_), k + 1 == count);
    // Such a method is not even compiled for a type of F that never has a matrix.
    if constexpr (ContextType::Function::kinds.matrix ||
                  !requires { requires decltype(stage.method)::needs_matrix; }) {
      if (!stage.condition(*situation_)) return false;
      if (used_count_ + 1 == skipped_) return skipped_ = 0, false;
      if (!steppers_[k]) steppers_[k] = AnyStepper(stage.method);
      window_ = stage.progress;
      afresh_ = stage.from_start;
      ends_ = stage.is_last;
      labels_[k] = stage.label;
      return true;
    }
    return false;
  }

  void append_name_of(std::size_t index, std::string& out) const {
    if (!labels_[index].empty()) return void(out += labels_[index]);
    std::string name;
    std::size_t k = 0;
    const auto add = [&](const auto& part) { detail::append_name(name, detail::method_of(part)); };
    std::apply([&](const auto&... part) { ((k++ == index ? add(part) : void()), ...); }, parts_);
    out += name;
  }

  void watch(const ContextType& context, const Point<Scalar>& current, const Point<Scalar>& next) {
    // Only a failure reports this, so the first stage is spared the pass.
    if (used_count_ > 1 && !not_monotone_)
      not_monotone_ = detail::refute_monotonicity(context.space, current, next);
    least_ = std::min(least_, next.residual);
    if (window_.steps <= 0 || --left_in_window_ > 0) return;
    if (least_ >= Scalar(window_.factor) * least_before_) running_ = nullptr;
    least_before_ = std::exchange(least_, detail::unbounded<Scalar>);
    left_in_window_ = window_.steps;
  }

  std::unique_ptr<Sequence> copy_;
  const std::tuple<Parts...>& parts_;
  Situation<Scalar> own_situation_;
  const Situation<Scalar>* situation_ = nullptr;
  /// Made on first use, and kept for the next solve.
  std::array<AnyStepper, count> steppers_;
  std::array<std::string_view, count> labels_;
  std::array<std::size_t, count> used_{};
  std::size_t next_ = 0, used_count_ = 0, skipped_ = 0;
  AnyStepper* running_ = nullptr;
  VectorOf<Scalar> first_x_;
  Window window_;
  int left_in_window_ = 0;
  Scalar least_ = 0, least_before_ = 0;
  bool not_monotone_ = false, chosen_ = false, afresh_ = false, ends_ = false;
};

}  // namespace lqp
