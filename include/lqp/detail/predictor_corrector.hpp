#pragma once

#include <lqp/axes.hpp>

namespace lqp::detail {

/// The iteration of the paper, over the policies of a method.
template <class MethodType, class ContextType>
class PredictorCorrector {
  using Scalar = typename ContextType::Scalar;

 public:
  explicit PredictorCorrector(const MethodType& method) : method_(method) {}

  void start(const ContextType& context, const Point<Scalar>& /*point*/) {
    it_.predicted_.resize(context.space.size());
    it_.f_predicted_.resize(context.space.size());
    it_.mu = static_cast<Scalar>(method_.kernel.mu);
    it_.index = 0;
    beta_ = static_cast<Scalar>(method_.beta.beta0);
    reset_state(predictor_state_);
    reset_state(alpha_state_);
    reset_state(corrector_state_);
    reset_state(beta_state_);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    it_.begin(context, method_.kernel, current, next);
    if (const Step outcome = predict(); outcome != Step::moved) return outcome;
    if (it_.e_e == 0) return grow_in_place(current, next);
    search_alpha();
    correct();
    update_beta();
    return arrive(context, current, next);
  }

  const auto& iteration() const { return it_; }
  void keep_unsettled_iterate(VectorOf<Scalar>* place) { it_.unsettled_ = place; }

 private:
  static constexpr int most_predictions = 200;
  /// Constant F would let β grow until it overflows.
  static constexpr Scalar largest_beta = 1 / (epsilon<Scalar> * epsilon<Scalar>);

  Step predict() {
    const auto finite = [this] { return it_.e_e + it_.xi_xi < unbounded<Scalar>; };
    const auto accepts = [&] {
      return finite() &&
             with_state(beta_state_, [&](auto&... s) { return method_.beta.accepts(it_, s...); });
    };
    it_.beta = beta_;
    for (it_.attempt = 0; it_.attempt < most_predictions && it_.beta > 0; ++it_.attempt) {
      with_state(predictor_state_,
                 [&](auto&... s) { method_.predictor.predict(it_, accepts, s...); });
      if (accepts()) return Step::moved;
      // Where F is not finite there is no ratio for the rule to go by.
      it_.beta = !finite() ? it_.beta / 10 : with_state(beta_state_, [&](auto&... s) {
        return static_cast<Scalar>(method_.beta.retry(it_, s...));
      });
    }
    return finite() ? Step::stalled : Step::not_finite;
  }

  void search_alpha() {
    it_.alpha = with_state(alpha_state_, [&](auto&... s) {
      return static_cast<Scalar>(method_.alpha.search(it_, s...));
    });
    it_.record("beta", it_.beta);
    it_.record("alpha", it_.alpha);
    it_.record("r", it_.ratio);
  }

  void correct() {
    with_state(corrector_state_, [&](auto&... s) { method_.corrector.correct(it_, s...); });
  }

  void update_beta() {
    beta_ = std::min(largest_beta, with_state(beta_state_, [&](auto&... s) {
                       return static_cast<Scalar>(method_.beta.next(it_, s...));
                     }));
    ++it_.index;
  }

  Step arrive(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    return context.arrive(current, next);
  }

  /// β was too small to move x at this precision; only a larger one can help.
  [[gnu::cold]] Step grow_in_place(const Point<Scalar>& current, Point<Scalar>& next) {
    const Scalar before = beta_;
    update_beta();
    if (beta_ <= before || it_.attempt > 0) return Step::stalled;
    next = current;
    return Step::moved;
  }

  MethodType method_;
  Iteration<ContextType, typename MethodType::Kernel> it_;
  Scalar beta_ = 1;
  StateOf<typename MethodType::Predictor, Scalar> predictor_state_{};
  StateOf<typename MethodType::Alpha, Scalar> alpha_state_{};
  StateOf<typename MethodType::Corrector, Scalar> corrector_state_{};
  StateOf<typename MethodType::Beta, Scalar> beta_state_{};
};

}  // namespace lqp::detail
