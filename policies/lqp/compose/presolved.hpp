// Runs any method on the presolved problem, without fixed unknowns and singleton rows. A dense
// matrix that is mostly zeros is converted to a sparse one.
#pragma once

#include <lqp/iteration/any_stepper.hpp>
#include <lqp/support/naming.hpp>
#include <lqp/transform/presolve.hpp>
#include <lqp/transform/reduced_function.hpp>

namespace lqp {

template <class Inner>
struct Presolved {
  Inner method{};
  /// Below this size, copying the problem takes longer than solving it.
  Index smallest = 65;
  /// Below this size the dense methods are faster, however sparse the matrix is.
  Index smallest_made_sparse = 400;

  template <class... Changes>
  using with = Presolved<detail::With<Inner, Changes...>>;

  void append_name_to(std::string& out) const { detail::append_name(out, method); }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  class Steps;
  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class Inner>
Presolved(Inner) -> Presolved<Inner>;

template <class Inner>
template <class ContextType>
class Presolved<Inner>::Steps {
  using Scalar = typename ContextType::Scalar;
  using InnerStepper = typename Inner::template Stepper<ContextType>;

 public:
  explicit Steps(const Presolved& outer)
      : copy_(std::make_unique<Presolved>(outer)), outer_(copy_.get()), plain_(outer.method) {}
  /// For a method that outlives this, and whose stepper takes its address.
  explicit Steps(const Presolved* outer) : outer_(outer), plain_(&outer->method) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    is_reduced_ = point.x.size() >= outer_->smallest && reduce(context, point);
    if (!is_reduced_) plain_.start(context, point);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (is_reduced_) {
      const Step outcome = step_reduced(context, current, next);
      if (outcome != Step::infeasible || !reduced_->presolve.has_solved_rows) return outcome;
      is_reduced_ = false;
      plain_.start(context, current);
    }
    return plain_.step(context, current, next);
  }

  void report(const ContextType& context, Report<Scalar>& into) {
    if (!is_reduced_) return into.ask(plain_, context);
    Reduced& r = *reduced_;
    if (!r.has_started) return void(into.used += "presolve");
    into.ask(*r.stepper, inner(context));
    for (VectorOf<Scalar>* each : {&into.certificate, &into.drift}) {
      const VectorOf<Scalar> part = *each;
      if (part.size() > 0) r.function.insert(part, each->setZero(context.space.size()));
    }
  }

 private:
  struct Reduced {
    detail::Presolve<Scalar> presolve;
    detail::ReducedFunction<ContextType> function;
    typename ContextType::Function erased;
    Space<Scalar> space;
    std::optional<InnerStepper> stepper;
    Point<Scalar> current, next;
    /// F at a point with the presolved values, for the rows that were taken out.
    VectorOf<Scalar> f;
    std::uint64_t revision = 0;
    bool as_sparse = false, has_started = false;
  };

  ContextType inner(const ContextType& outer) {
    return {reduced_->space, reduced_->erased, outer.ledger};
  }

  [[gnu::noinline]] bool reduce(const ContextType& context, const Point<Scalar>& point) {
    const Structure<Scalar> f = context.structure();
    if (context.space.communicator() || context.space.set() || f.native || f.tells_only_parts())
      return false;
    if (!reduced_) reduced_ = std::make_unique<Reduced>();
    Reduced& r = *reduced_;
    if (std::exchange(r.revision, f.matrix_revision) != f.matrix_revision)
      r.as_sparse = ContextType::Function::kinds.sparse && f.dense &&
                    f.dense->size >= outer_->smallest_made_sparse &&
                    detail::is_mostly_zero(*f.dense);
    if (!r.presolve.run(f, context.space, point.x, r.as_sparse)) return false;
    const std::vector<int>& kept = r.presolve.kept;
    if (r.function.bind(context, kept, r.presolve.x, r.presolve.q, r.as_sparse))
      r.stepper.emplace(outer_->method);
    r.erased = ContextType::Function::to(r.function);
    r.space.assign(std::ssize(kept), [&](Index k) { return context.space[kept[k]]; });
    r.next.resize(std::ssize(kept));
    r.has_started = false;
    return true;
  }

  Step step_reduced(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    Reduced& r = *reduced_;
    // Restrict the point on the first step, and whenever an enclosing method has changed it.
    if (!r.has_started || current.x != r.function.whole(r.current.x)) {
      r.function.restrict(current.x, r.current.x);
      if (current.x != r.function.whole(r.current.x)) {
        next.x = r.function.whole(r.current.x);
        context.evaluate(next);
        if (!next.finite()) return Step::not_finite;
        if (!r.has_started) return Step::moved;
        adopt(context, next);
      } else {
        adopt(context, current);
      }
      if (r.space.size() == 0) return Step::stalled;
      if (!std::exchange(r.has_started, true)) r.stepper->start(inner(context), r.current);
    }
    r.next.evidence = {};
    const Step outcome = r.stepper->step(inner(context), r.current, r.next);
    if (outcome != Step::moved) return outcome;
    r.current.swap(r.next);
    map_back(context, r.current, next);
    return Step::moved;
  }

  void adopt(const ContextType& context, const Point<Scalar>& point) {
    Reduced& r = *reduced_;
    r.function.restrict(r.f = point.f, r.current.f);
    inner(context).measure(r.current);
  }

  /// The row of a fixed unknown is not kept up to date, as no residual depends on it.
  void map_back(const ContextType& context, const Point<Scalar>& from, Point<Scalar>& to) {
    to.x = reduced_->function.whole(from.x);
    reduced_->function.insert(from.f, to.f = reduced_->f);
    context.measure(to);
    to.evidence = from.evidence;
  }

  std::unique_ptr<const Presolved> copy_;
  const Presolved* outer_;
  InnerStepper plain_;
  std::unique_ptr<Reduced> reduced_;
  bool is_reduced_ = false;
};

}  // namespace lqp
