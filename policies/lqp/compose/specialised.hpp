#pragma once

#include <lqp/driver/naming.hpp>
#include <lqp/model/parameter.hpp>
#include <lqp/model/report.hpp>
#include <optional>

namespace lqp::detail {

/// The first method where `condition(context)` holds, and else the second.
template <class Condition, class First, class Second>
struct Either {
  Condition condition{};
  First first{};
  Second second{};

  template <class... Changes>
  using with = Either<Condition, With<First, Changes...>, With<Second, Changes...>>;

  void append_name_to(std::string& out) const { append_name(out, second); }

  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.first);
    visit(self.second);
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    static constexpr bool returns_best = true;

    explicit Stepper(const Either& method) : method_(method) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      is_first_ = method_.condition(context);
      if (is_first_ && !first_) first_.emplace(method_.first);
      if (!is_first_ && !second_) second_.emplace(method_.second);
      is_first_ ? first_->start(context, point) : second_->start(context, point);
    }
    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      return is_first_ ? first_->step(context, current, next)
                       : second_->step(context, current, next);
    }
    void report(const ContextType& context, Report<Scalar>& into) {
      is_first_ ? into.ask(*first_, context) : into.ask(*second_, context);
    }

   protected:
    Either method_;
    std::optional<typename First::template Stepper<ContextType>> first_;
    std::optional<typename Second::template Stepper<ContextType>> second_;
    bool is_first_ = true;
  };
};
template <class... Parts>
Either(Parts...) -> Either<Parts...>;

/// A method for one kind of problem, which `Special::suits(structure, space)` tells; on any other,
/// the method of which it is a special case.
template <class Special, class General>
struct Specialised : Special {
  General general{};
  bool names_both = true;

  struct Suits {
    bool operator()(const auto& c) const { return Special::suits(c.structure(), c.space); }
  };

  template <class ContextType>
  struct Stepper : Either<Suits, Special, General>::template Stepper<ContextType> {
    using Base = typename Either<Suits, Special, General>::template Stepper<ContextType>;
    static constexpr bool returns_best = false;
    bool names_both;

    explicit Stepper(const Specialised& method)
        : Base({{}, method, method.general}), names_both(method.names_both) {}

    void report(const ContextType& context, auto& into) {
      if (this->is_first_) return Base::report(context, into);
      std::string both = names_both ? Special::name : "";
      append_name(both, General{});
      into.used += both;
    }
  };
};

}  // namespace lqp::detail
