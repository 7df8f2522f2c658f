// Makes a method's answer independent of the units. It runs the method on either the given or the
// equilibrated problem, tries the other if that fails, and ends with Newton corrections.
#pragma once

#include <lqp/compose/polished.hpp>
#include <lqp/transform/scaling/own_units.hpp>
#include <lqp/transform/scaling/rescaling.hpp>

namespace lqp {
namespace detail {

template <class ContextType, class Inner>
class InEitherUnits {
  using Scalar = typename ContextType::Scalar;

 public:
  /// The method must outlive this object; `source` is the method or its address.
  InEitherUnits(const Inner* method, const auto& source) : method_(method), given_(source) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    // If the same problem was just solved in a few steps, keep its scaling and so its factors.
    const std::uint64_t revision = context.structure().revision;
    const bool is_same = std::exchange(revision_, revision) == revision &&
                         (revision != 0 || context.ledger.steering.continues);
    const bool is_known = is_same && steps_ > 0 && steps_ < 5 && !is_second_;
    start_ = point;
    steps_ = 0;
    is_second_ = has_units_ = false;
    if (!is_known) {
      is_scaled_ =
          !looks_ordinary(context.structure(), point) && find_units(context) && units_.are_needed;
    }
    has_begun_ = false;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    ++steps_;
    if (!std::exchange(has_begun_, true)) {
      const Point<Scalar>& first = is_scaled_ && has_units_ ? units_.start : start_;
      is_scaled_ ? start_scaled(context, first) : given_.start(context, first);
      if (context.space.any(first.x != current.x)) return next = first, Step::moved;
    }
    const Step outcome =
        is_scaled_ ? scaled_->step(context, current, next) : given_.step(context, current, next);
    if (outcome == Step::moved || outcome == Step::infeasible || context.halted() || is_second_ ||
        context.ledger.steering.steps_left < 0 ||
        !(is_scaled_ || ((has_units_ || find_units(context)) && units_.differ)))
      return outcome;
    keep_end_of_path(context);
    is_second_ = true;
    is_scaled_ = !is_scaled_;
    has_begun_ = false;
    return step(context, current, next);
  }

  void report(const ContextType& context, Report<Scalar>& into) {
    if (!has_begun_) return void(into.used += "polish");
    is_scaled_ ? scaled_->report(context, into) : into.ask(given_, context);
    if (is_second_ && into.end_of_path == 0) into.end_of_path = end_of_path_, into.drift = drift_;
  }

 private:
  /// What the first run has learnt of a fold holds in any units.
  void keep_end_of_path(const ContextType& context) {
    std::string used;
    VectorOf<Scalar> certificate;
    Report<Scalar> said{used, certificate};
    if (context.ledger.steering.steps_left < infinity) report(context, said);
    end_of_path_ = said.end_of_path, drift_ = said.drift;
  }

  /// Computes the scaling. False for a distributed problem, and where scaling would hide the
  /// structure that the contact and splitting methods need.
  bool find_units(const ContextType& context) {
    const Structure<Scalar> f = context.structure();
    if (context.space.communicator() || f.contact ||
        (f.tells_only_parts() && context.space.size() > largest_dense_differences))
      return false;
    constexpr bool may_be_sparse = is_compiled<Scalar> || ContextType::Function::kinds.sparse;
    auto function = FunctionRef<Scalar>::to(context.function);
    units_.start = start_;
    find_own_units<Scalar, may_be_sparse>({context.space, function, context.ledger}, units_);
    return has_units_ = true;
  }

  void start_scaled(const ContextType& context, const Point<Scalar>& point) {
    if (!scaled_) scaled_ = std::make_unique<Rescaling<ContextType, Inner>>(*method_);
    scaled_->scaled.replaces_units = true;
    scaled_->scaled.rows = units_.rows;
    scaled_->scaled.columns = units_.columns;
    scaled_->start(context, point, has_units_ || !context.structure().affine());
  }

  const Inner* method_;
  typename Inner::template Stepper<ContextType> given_;
  std::unique_ptr<Rescaling<ContextType, Inner>> scaled_;
  OwnUnits<Scalar> units_;
  Point<Scalar> start_;
  VectorOf<Scalar> drift_;
  double end_of_path_ = 0;
  Index steps_ = 0;
  std::uint64_t revision_ = 0;
  /// `has_units_`: the scaling was computed in this solve.
  bool is_scaled_ = false, is_second_ = false, has_units_ = false, has_begun_ = false;
};

}  // namespace detail

template <class Inner, class Linear = linear::Automatic>
struct InOwnUnits {
  Inner method{};
  /// For the Newton corrections.
  Linear linear{};

  static constexpr bool scales_itself = true;
  /// If the caller sets no tolerance, the scale-invariant stopping test applies.
  static constexpr bool free_of_units() { return true; }

  void append_name_to(std::string& out) const { detail::append_name(out, method); }

  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  using Parts =
      detail::PolishedSteps<ContextType, detail::InEitherUnits<ContextType, Inner>, Linear>;

  template <class ContextType>
  class Steps : std::unique_ptr<const InOwnUnits>, public Parts<ContextType> {
    using Copy = std::unique_ptr<const InOwnUnits>;

   public:
    explicit Steps(const InOwnUnits& outer)
        : Copy(std::make_unique<InOwnUnits>(outer)),
          Parts<ContextType>(outer.linear, &Copy::get()->method, outer.method) {}
    /// For a sequence that outlives this.
    explicit Steps(const InOwnUnits* outer)
        : Parts<ContextType>(outer->linear, &outer->method, &outer->method) {}
  };

  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class Inner>
InOwnUnits(Inner) -> InOwnUnits<Inner>;
template <class Inner, class Linear>
InOwnUnits(Inner, Linear) -> InOwnUnits<Inner, Linear>;

}  // namespace lqp
