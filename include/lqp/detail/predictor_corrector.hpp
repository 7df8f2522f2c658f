#pragma once

#include <lqp/axes.hpp>

namespace lqp::detail {

struct NoInspector {};

/// The iteration of the paper, over the policies of a method. An inspector is called with each
/// iteration and the corrector's own output, before that is put back in the box.
template <class MethodType, class ContextType, class Inspector = NoInspector>
class PredictorCorrector {
  using Scalar = typename ContextType::Scalar;
  static constexpr bool inspected = !std::is_same_v<Inspector, NoInspector>;

 public:
  explicit PredictorCorrector(const MethodType& method, Inspector inspector = {})
      : method_(method), inspector_(inspector) {}

  void start(const ContextType& context, const Point<Scalar>& /*point*/) {
    if (!in_place) prediction_.resize(context.space.size());
    index_ = 0;
    beta_ = static_cast<Scalar>(method_.beta.beta0);
    reset_state(predictor_state_);
    reset_state(alpha_state_);
    reset_state(corrector_state_);
    reset_state(beta_state_);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    return context.space.plain() ? iterate<Path::plain>(context, current, next)
                                 : iterate<Path::general>(context, current, next);
  }

 private:
  static constexpr int most_predictions = 200;
  /// Constant F would let β grow until it overflows.
  static constexpr Scalar largest_beta = 1 / (epsilon<Scalar> * epsilon<Scalar>);
  /// If the corrector is done with x̃ once it advances, x̃ and F(x̃) can live in the next point,
  /// which leaves four vectors in the cache and not six.
  static constexpr bool in_place = !inspected && requires {
    MethodType::Corrector::ends_with_advance;
  };

  /// Flattened, and with the iteration a local, so that its numbers stay in registers.
  template <Path Way>
  [[gnu::flatten]] Step iterate(const ContextType& context, const Point<Scalar>& current,
                                Point<Scalar>& next) {
    Iteration<ContextType, typename MethodType::Kernel, Way, inspected> it(
        context, method_.kernel, current, in_place ? next : prediction_, next, scratch_);
    it.index = index_++;
    it.beta = beta_;
    if (const Step outcome = predict(it); outcome != Step::moved) return outcome;
    const bool moved = it.e_e > 0;
    if (moved) search_alpha(it);
    update_beta(it);
    if (!moved) [[unlikely]]
      return stay(beta_ > it.beta && it.attempt == 0, current, next);
    correct(it);
    return arrive<Way>(context, current, next);
  }

  Step predict(auto& it) {
    const auto finite = [&] { return it.e_e + it.xi_xi < unbounded<Scalar>; };
    const auto accepts = [&] {
      return finite() &&
             with_state(beta_state_, [&](auto&... s) { return method_.beta.accepts(it, s...); });
    };
    for (; it.attempt < most_predictions && it.beta > 0; ++it.attempt) {
      with_state(predictor_state_,
                 [&](auto&... s) { method_.predictor.predict(it, accepts, s...); });
      if (accepts()) return Step::moved;
      // Where F is not finite there is no ratio for the rule to go by.
      it.beta = !finite() ? it.beta / 10 : with_state(beta_state_, [&](auto&... s) {
        return static_cast<Scalar>(method_.beta.retry(it, s...));
      });
    }
    return finite() ? Step::stalled : Step::not_finite;
  }

  void search_alpha(auto& it) {
    it.alpha = with_state(alpha_state_, [&](auto&... s) {
      return static_cast<Scalar>(method_.alpha.search(it, s...));
    });
    it.record("beta", it.beta);
    it.record("alpha", it.alpha);
    it.record("r", it.ratio);
  }

  void update_beta(const auto& it) {
    beta_ = std::min(largest_beta, with_state(beta_state_, [&](auto&... s) {
                       return static_cast<Scalar>(method_.beta.next(it, s...));
                     }));
  }

  void correct(auto& it) {
    with_state(corrector_state_, [&](auto&... s) { method_.corrector.correct(it, s...); });
    if constexpr (inspected) inspector_(it, scratch_);
  }

  template <Path Way>
  Step arrive(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if constexpr (requires { method_.predictor.reuses_prediction(); }) {
      if (method_.predictor.reuses_prediction()) {
        if (!in_place) next.f.swap(prediction_.f);
        context.template measure<Way>(next);
        return next.finite() ? Step::moved : Step::not_finite;
      }
    }
    return context.template arrive<Way>(current, next);
  }

  /// β was too small to move x at this precision; only a larger one can help.
  [[gnu::cold, gnu::noinline]] static Step stay(bool beta_grew, const Point<Scalar>& current,
                                                Point<Scalar>& next) {
    next = current;
    return beta_grew ? Step::moved : Step::stalled;
  }

  MethodType method_;
  Inspector inspector_;
  Index index_ = 0;
  Scalar beta_ = 1;
  Point<Scalar> prediction_;
  VectorOf<Scalar> scratch_;
  StateOf<typename MethodType::Predictor, Scalar> predictor_state_{};
  StateOf<typename MethodType::Alpha, Scalar> alpha_state_{};
  StateOf<typename MethodType::Corrector, Scalar> corrector_state_{};
  StateOf<typename MethodType::Beta, Scalar> beta_state_{};
};

}  // namespace lqp::detail
