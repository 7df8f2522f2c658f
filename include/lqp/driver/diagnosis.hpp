#pragma once

#include <lqp/problem/report.hpp>
#include <lqp/problem/result.hpp>
#include <lqp/support/rarely_run.hpp>

LQP_BEGIN_RARELY_RUN
namespace lqp::detail {

inline constexpr const char* rounding_remark =
    " Rounding alone keeps the residual above the absolute tolerance, and is negligible beside the "
    "problem's data.";

template <class Scalar>
std::string variable_name(const OptionsOf<Scalar>& options, Index i) {
  return options.variable_name ? options.variable_name(i) : text("x[", i, "]");
}

template <class Scalar>
Index least_over_processes(const Space<Scalar>& space, Index mine) {
  return space.communicator() ? Index(-space.largest(-Scalar(mine))) : mine;
}

/// Names the components that are furthest from complementarity; the same text on every process.
template <class Scalar>
std::string worst_components(const Space<Scalar>& space, const Point<Scalar>& point,
                             const OptionsOf<Scalar>& options) {
  std::string list;
  std::vector<Index> named;
  VectorOf<Scalar> errors(space.size());
  for (Index i = 0; i < space.size(); ++i)
    errors[i] =
        space.set() ? point.x[i] - point.f[i] : space.hull(i).residual(point.x[i], point.f[i]);
  if (space.set()) space.project(errors, 1);
  for (Index i = 0; i < space.size(); ++i)
    errors[i] = std::abs(space.set() ? point.x[i] - errors[i] : errors[i]);
  while (named.size() < 3) {
    Scalar worst = 0;
    Index place = -1;
    for (Index i = 0; i < space.size(); ++i) {
      const Scalar error = is_finite(point.f[i]) ? errors[i] : unbounded<Scalar>;
      if (error > worst && std::find(named.begin(), named.end(), i) == named.end()) {
        worst = error;
        place = i;
      }
    }
    const Scalar overall = space.largest(worst);
    if (overall <= (named.empty() ? 0 : tolerance_of(options)) ||
        (!point.finite() && is_finite(overall)))
      break;
    const Index owner =
        least_over_processes(space, worst == overall ? space.offset() + place : space.total_size());
    const bool mine = place >= 0 && owner == space.offset() + place;
    std::array values{mine ? point.x[place] : 0, mine ? point.f[place] : 0};
    space.combine(values, all_sums);
    named.push_back(mine ? place : -1);
    list += text(list.empty() ? "" : ", ", variable_name(options, owner), " = ",
                 Rounded{double(values[0])}, " with F = ", Rounded{double(values[1])});
  }
  return list;
}

template <class Scalar>
std::string describe_certificate(const Space<Scalar>& space, const Report<Scalar>& said,
                                 const OptionsOf<Scalar>& options) {
  std::vector<Index> rows;
  for (Index i = 0; i < said.certificate.size(); ++i) {
    if (said.certificate[i] != 0) rows.push_back(space.offset() + i);
  }
  const auto count = Index(space.sum(Scalar(rows.size())));
  std::string names;
  for (Index named = 0, next = 0; named < std::min<Index>(count, 5); ++named) {
    const Index mine = next < std::ssize(rows) ? rows[next] : space.total_size();
    const Index row = least_over_processes(space, mine);
    next += row == mine;
    names += text(named > 0 ? ", " : "", variable_name(options, row));
  }
  return text("There is no solution: no x in the ", space.set() ? "set" : "box",
              " gives F the right sign for ", count > 1 ? "all of " : "", names,
              count > 5 ? text(" and ", count - 5, " more") : "",
              ". The certificate has been verified. Check the data and the bounds of those rows.");
}

/// Names the components held at the default bound 0 with F > 0, in case the caller meant F = 0.
template <class Scalar>
std::string describe_default_bound(const Space<Scalar>& space, const ResultOf<Scalar>& result,
                                   const OptionsOf<Scalar>& options) {
  Index count = 0, first = 0;
  for (Index i = result.x.size() - 1; i >= 0 && !space.communicator(); --i) {
    if (result.f[i] > std::max(result.x[i], result.residual) && result.f[i] > tolerance_of(options))
      ++count, first = i;
  }
  if (count == 0) return "";
  return text(" The default lower bound of 0 holds ", variable_name(options, first),
              ", with F = ", Rounded{double(result.f[first])},
              count > 1 ? text(", and ", count - 1, " more") : "",
              ". To solve F = 0, give a lower bound of -inf.");
}

/// Says why a solve failed and what to try.
template <class Scalar>
[[gnu::cold]] std::string diagnose(Status status, const Space<Scalar>& space,
                                   const Point<Scalar>& point, const OptionsOf<Scalar>& options,
                                   const Ledger& ledger, const Report<Scalar>& said,
                                   const std::string& remark, double relative_residual) {
  if (status == Status::infeasible) return describe_certificate(space, said, options);
  const std::string worst = worst_components(space, point, options);
  const std::string where = text(
      " The residual is ", Rounded{double(point.residual)},
      is_finite(relative_residual) ? text(" (relative: ", Rounded{relative_residual, 2}, ")") : "",
      worst.empty() ? "" : "; furthest from a solution: ", worst, ".", remark,
      said.not_monotone ? " F is not monotone, so no method is sure to succeed." : "",
      ledger.budget.memory.refused_bytes > 0
          ? text(" A factorisation of ", Rounded{ledger.budget.memory.refused_bytes / 1e9},
                 " GB was not started, as it would not fit in memory.")
          : "");
  switch (status) {
    case Status::not_finite:
      return text(point.finite()
                      ? "F or the next iterate is not finite on every step from here." + where
                      : "F is not finite at the start or near it: " + worst + ".",
                  " Check that F writes every entry, and that the bounds keep x where F is defined;"
                  " or try another start.");
    case Status::iteration_limit:
      return text("The limit of ", options.max_iterations, " iterations was reached.", where,
                  " Raise the limit, start again from this point, or try another method.");
    case Status::time_limit:
      return text("The limit of ", options.time_limit, " seconds was reached.", where,
                  " Raise the limit, or start again from this point.");
    case Status::interrupted:
      return text("The solve was interrupted.", where, " Start from this point to go on.");
    case Status::inaccurate:
      return text(
          "The residual is small, but there is no evidence that x is near a solution.", where,
          remark.empty() ? " The problem may be ill-conditioned or have no solution, or F may be"
                           " imprecise or fade away. Give its Jacobian, or try another start;"
                           " or set a tolerance, if a small residual will do."
                         : "");
    default:
      return text("The method has stopped making progress.", where,
                  remark.empty()
                      ? " Check that a solution exists; try another start, or a looser tolerance."
                      : "");
  }
}

}  // namespace lqp::detail
LQP_END_RARELY_RUN
