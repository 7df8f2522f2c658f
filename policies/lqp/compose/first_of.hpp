// Runs the first stage whose condition holds, as that method would run alone, or until its window
// ends it.
#pragma once

#include <lqp/compose/detail/stages.hpp>

namespace lqp {

/// Each case is a `Stage`. The last is taken if no other is.
template <class... Cases>
struct FirstOf {
  static constexpr bool has_stages = true;
  static constexpr bool needs_matrix = (detail::needs_matrix<decltype(Cases::method)> && ...);

  std::tuple<Cases...> cases;

  template <class... Changes>
  using with = FirstOf<
      Stage<detail::With<decltype(Cases::method), Changes...>, decltype(Cases::condition)>...>;

  void append_name_to(std::string& out) const {
    detail::append_name(out, std::get<0>(cases).method);
  }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    std::apply([&](auto&... one) { (visit(one.method), ...); }, self.cases);
  }

  /// Only the case that runs has any use for its parameters.
  bool uses(std::string_view name, const auto& situation) const {
    bool used = false;
    const auto ask = [&](auto /*k*/, const auto& stage) {
      return used = detail::uses_parameter(stage.method, name, situation), true;
    };
    if (detail::choose_stage(cases, situation, 0, ask) == sizeof...(Cases))
      ask(0, std::get<sizeof...(Cases) - 1>(cases));
    return used;
  }

  template <class ContextType>
  class Steps {
    using Scalar = typename ContextType::Scalar;
    static constexpr bool is_of_sequences =
        (requires { decltype(Cases::method)::has_stages; } && ...);

   public:
    explicit Steps(const FirstOf& method)
        : copy_(std::make_unique<FirstOf>(method)), stages_(copy_->cases) {}
    /// For a method that outlives this.
    explicit Steps(const FirstOf* method, Situation<Scalar>* shared = nullptr)
        : stages_(method->cases, shared) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      stages_.situation().survey(context, point);
      const auto prepare = [this](auto k, const auto&... /*stage*/) {
        window_ = detail::WindowTest(std::get<k>(stages_.parts()).progress);
        return stages_.template prepare<k>(&stages_.situation()), true;
      };
      chosen_ = stages_.choose(0, prepare);
      if (chosen_ == sizeof...(Cases))
        --chosen_, prepare(std::integral_constant<std::size_t, sizeof...(Cases) - 1>{});
      goes_on_ = true;
      stages_[chosen_].start(context, point);
    }
    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      if constexpr (is_of_sequences) context.record("sequence", Scalar(chosen_ + 1));
      if (!goes_on_) return Step::stalled;
      const Step outcome = stages_[chosen_].step(context, current, next);
      if (outcome == Step::moved) goes_on_ = window_.goes_on(double(next.residual));
      return outcome;
    }
    void report(const ContextType& context, Report<Scalar>& into) {
      // A sequence names what it has run. The whole has the name of its first case, which a method
      // around it may add to.
      is_of_sequences || (chosen_ == 0 && std::get<0>(stages_.parts()).label.empty())
          ? stages_[chosen_].report(context, into)
          : stages_.report(chosen_, context, into);
    }

   private:
    std::unique_ptr<const FirstOf> copy_;
    detail::Stages<ContextType, Cases...> stages_;
    std::size_t chosen_ = 0;
    detail::WindowTest window_;
    bool goes_on_ = true;
  };

  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class... Cases>
constexpr FirstOf<Cases...> first_of(const Cases&... cases) {
  return {{cases...}};
}

}  // namespace lqp
