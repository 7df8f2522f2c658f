// A method that is a Python generator.
#pragma once

#include <lqp/problem/operators/function_ref.hpp>
#include <set>

#include "python/arrays.hpp"

namespace lqp::python {

/// What lqp.Context calls. Python may keep it beyond its solve, and its members then throw.
struct GeneratorContext {
  const detail::ErasedContext<double>* context = nullptr;
  /// The last points at which F is known, so that the method and the driver share its calls.
  const Point<double>* current = nullptr;
  Point<double> asked;
  std::set<std::string> names;
  /// Whether this step has called a component; and whether F at the current point was called for
  /// the stopping test alone, and so is counted only if the method asks for it.
  bool has_sampled = false, is_uncounted = false;

  const detail::ErasedContext<double>& get() const {
    if (context == nullptr) throw std::runtime_error("this context's solve is not running");
    return *context;
  }

  nb::object values(const Values& given) {
    const auto& c = get();
    const auto x = mapped(given);
    if (current->fresh && x == current->x) {
      c.ledger.counts.evaluations += Index(std::exchange(is_uncounted, false));
      return to_array(current->f);
    }
    asked.fresh = false;
    c.evaluate(asked.x = x, asked.f.setZero(x.size()));
    asked.fresh = true;
    return to_array(asked.f);
  }
  nb::object component(Index k, const Values& given) {
    Vector f(given.size());
    get().evaluate_component(k, mapped(given), f);
    has_sampled = true;
    return to_array(f);
  }
  nb::object prox(const Values& given, double step) const {
    Vector x = mapped(given);
    get().space.project(x, step);
    return to_array(x);
  }
  nb::object bounds(bool upper) const {
    Vector side(get().space.size());
    for (Index i = 0; i < side.size(); ++i)
      side[i] = upper ? context->space.hull(i).upper : context->space.hull(i).lower;
    return to_array(side);
  }
  void record(const std::string& name, double value) {
    get().record(*names.insert(name).first, value);
  }
};

/// `begin(context, x)` returns a function that gives the next (x, f), with f None unless it is an
/// estimate; or None at the end.
struct GeneratorMethod {
  std::string label;
  nb::callable begin;

  void append_name_to(std::string& out) const { out += (out.empty() ? "" : "/") + label; }

  template <class ContextType>
  class Stepper {
   public:
    /// A solve makes and drops its stepper without the GIL.
    explicit Stepper(const GeneratorMethod& method) {
      const nb::gil_scoped_acquire acquired;
      begin_ = method.begin;
    }
    Stepper(const Stepper&) = delete;
    Stepper& operator=(const Stepper&) = delete;
    ~Stepper() {
      const nb::gil_scoped_acquire acquired;
      begin_.reset(), advance_.reset();
    }

    void start(const ContextType& /*context*/, const Point<double>& /*point*/) { is_new_ = true; }

    Step step(const ContextType& context, const Point<double>& current, Point<double>& next) {
      const nb::gil_scoped_acquire acquired;
      const std::unique_ptr<GeneratorContext, void (*)(GeneratorContext*)> lent(
          shared_.get(), [](GeneratorContext* c) { c->context = nullptr; });
      shared_->context = &context;
      shared_->current = &current;
      if (std::exchange(is_new_, false)) {
        shared_->asked.fresh = shared_->is_uncounted = false;
        advance_ = begin_(shared_, to_array(current.x));
      }
      const nb::object reached = advance_();
      if (reached.is_none()) return Step::stalled;
      next.x = mapped(nb::cast<Values>(reached[0]));
      if (!next.x.allFinite()) return Step::not_finite;
      const bool is_known = shared_->asked.fresh && shared_->asked.x == next.x;
      shared_->is_uncounted =
          std::exchange(shared_->has_sampled, false) && !is_known && reached[1].is_none();
      if (shared_->is_uncounted) return context.monitor(next);
      if (!is_known && reached[1].is_none()) {
        context.evaluate(next.x, next.f);
      } else {
        next.f = is_known ? shared_->asked.f : Vector(mapped(nb::cast<Values>(reached[1])));
      }
      context.estimate(next);
      next.fresh = is_known || reached[1].is_none();
      return next.finite() ? Step::moved : Step::not_finite;
    }

   private:
    nb::callable begin_;
    nb::object advance_;
    std::shared_ptr<GeneratorContext> shared_ = std::make_shared<GeneratorContext>();
    bool is_new_ = true;
  };
};

}  // namespace lqp::python
