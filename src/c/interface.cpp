// The C functions. Each turns its exceptions into a code and a message.
#pragma GCC visibility push(default)
#include "c/lqp.h"
#pragma GCC visibility pop

#include <lqp/driver/batch.hpp>
#include <lqp/version.hpp>

#include "c/session.hpp"
#include "path_options/option_file.hpp"

struct lqp_solver {  // NOLINT(readability-identifier-naming)
  explicit lqp_solver(int n) : session(n) {}

  lqp::c::Session session;
  /// Of a fixed size, so that it can be set when memory has run out.
  std::array<char, 2048> message{};
  std::atomic<bool> is_busy = false;

  void say(std::string_view text) { message[text.copy(message.data(), message.size() - 1)] = 0; }
};

namespace lqp::c {
namespace {

struct UnknownOption : std::runtime_error {
  explicit UnknownOption(const std::string& name, const std::string& place = "")
      : runtime_error(detail::text(place, place.empty() ? "" : ": ", "there is no option '", name,
                                   "' among those of PATH that lqp knows")) {}
};

template <class Action>
int guarded(lqp_solver* solver, Action action) noexcept {
  // A call during another one writes no message, since the two could be on different threads.
  if (solver == nullptr || solver->is_busy.exchange(true)) return LQP_BAD_INPUT;
  const auto failure = [solver](int code, const char* text) { return solver->say(text), code; };
  int code = LQP_OK;
  try {
    code = action(solver->session);
  } catch (const CallbackFailed& error) {
    code = failure(LQP_CALLBACK_FAILED, error.what());
  } catch (const UnknownOption& error) {
    code = failure(LQP_UNKNOWN_OPTION, error.what());
  } catch (const NotDifferentiable& error) {
    code = failure(LQP_NOT_DIFFERENTIABLE, error.what());
  } catch (const std::invalid_argument& error) {
    code = failure(LQP_BAD_INPUT, error.what());
  } catch (const std::bad_alloc&) {
    code = failure(LQP_OUT_OF_MEMORY, "memory has run out");
  } catch (const std::exception& error) {
    code = failure(LQP_INTERNAL_ERROR, error.what());
  } catch (...) {
    code = failure(LQP_CALLBACK_FAILED, "a callback has thrown an exception");
  }
  solver->is_busy = false;
  return code;
}

template <class Change>
int changed(lqp_solver* solver, Change change) noexcept {
  return guarded(solver, [&](Session& s) { return change(s), s.touch(), int(LQP_OK); });
}

Vector or_empty(const Session& s, const double* values, const char* name) {
  return values == nullptr ? Vector() : Vector(s.finite_vector(values, name));
}

void copy_out(const Vector& from, double* to) { std::copy_n(from.data(), from.size(), to); }

auto copy_to(Sparse& copy) {
  return [&copy](const auto& matrix) { copy = detail::sparse_copy(matrix); };
}

double number_of(Session& s, std::string_view name) {
  const Result& r = s.result();
  if (name == "kinks") return double(s.sensitivity().kinks());
  if (name == "unique") return double(s.sensitivity().is_unique());
  for (const auto& [known, value] : {std::pair{"residual", r.residual},
                                     {"relative_residual", r.relative_residual},
                                     {"error_estimate", r.error_estimate},
                                     {"iterations", double(r.iterations)},
                                     {"evaluations", double(r.evaluations)},
                                     {"factorizations", double(r.factorizations)},
                                     {"jacobians", double(r.jacobians)},
                                     {"linearisations", double(s.linearisations())},
                                     {"seconds", r.seconds}}) {
    if (name == known) return value;
  }
  detail::refuse("a result has no number '", name, "'");
}

const Vector& vector_of(const Session& s, std::string_view name) {
  const Result& r = s.result();
  for (const auto& [known, values] : {std::pair{"x", &r.x},
                                      {"f", &r.f},
                                      {"multipliers", &r.multipliers},
                                      {"certificate", &r.certificate},
                                      {"velocities", &s.velocities()}}) {
    if (name == known) return *values;
  }
  detail::refuse("a result has no vector '", name, "'");
}

path::Entry path_option(const char* name) {
  const std::optional<path::Entry> entry = path::find_option(required(name, "the name"));
  if (!entry) throw UnknownOption(name);
  return *entry;
}

int code_of(const path::Entry& entry) {
  return entry.kind == path::Kind::ignored ? LQP_OPTION_IGNORED : LQP_OK;
}

void take(const path::Setting& setting, path::Choices& choices) {
  try {
    if (!choices.set(setting.name, setting.value)) throw UnknownOption(setting.name, setting.place);
  } catch (const std::invalid_argument& error) {
    detail::refuse(setting.place, ": ", error.what());
  }
}

Index counted(int count, const char* what = "rows") {
  if (count < 0) detail::refuse("the number of ", what, " is ", count);
  return count;
}

}  // namespace
}  // namespace lqp::c

namespace c = lqp::c;
using c::required, c::Session;

const char* lqp_version() { return lqp::version.data(); }

const char* lqp_code_name(int code) {
  constexpr std::array errors{"bad_input",     "callback_failed", "not_differentiable",
                              "out_of_memory", "internal_error",  "unknown_option"};
  if (code == LQP_OPTION_IGNORED) return "option_ignored";
  if (code > LQP_INACCURATE || code < LQP_UNKNOWN_OPTION) return "unknown";
  return code < 0 ? errors[-1 - code] : to_string(lqp::Status(code)).data();
}

lqp_solver* lqp_create(int n) { return n < 0 ? nullptr : new (std::nothrow) lqp_solver(n); }

void lqp_destroy(lqp_solver* solver) { delete solver; }

int lqp_set_size(lqp_solver* solver, int n) {
  return c::changed(solver, [&](Session& s) { s.resize(c::counted(n, "unknowns")); });
}

const char* lqp_message(const lqp_solver* solver) {
  return solver == nullptr ? "the solver is NULL" : solver->message.data();
}

int lqp_set_message_base(lqp_solver* solver, int base) {
  return c::changed(solver, [&](Session& s) { s.set_message_base(base); });
}

int lqp_set_names(lqp_solver* solver, const char* const* variables, const char* const* equations) {
  return c::guarded(solver, [&](Session& s) {
    s.variable_names = {variables, s.size};
    s.equation_names = {equations, s.size};
    return int(LQP_OK);
  });
}

int lqp_set_function(lqp_solver* solver, lqp_function function, void* user) {
  return c::changed(solver, [&](Session& s) {
    s.set_callbacks({required(function, "the function"), user});
  });
}

int lqp_set_dense_jacobian(lqp_solver* solver, lqp_dense_jacobian jacobian, int layout) {
  return c::changed(solver, [&](Session& s) {
    c::is_by_rows(layout);
    s.set_callbacks({s.callbacks().values, s.callbacks().user, jacobian, nullptr, layout});
  });
}

int lqp_set_sparse_jacobian(lqp_solver* solver, lqp_sparse_jacobian jacobian, int layout) {
  return c::changed(solver, [&](Session& s) {
    c::is_by_rows(layout);
    s.set_callbacks({s.callbacks().values, s.callbacks().user, nullptr, jacobian, layout});
  });
}

int lqp_set_pattern(lqp_solver* solver, const void* starts, const void* indices, int layout) {
  return c::changed(solver, [&](Session& s) {
    const c::Compressed places = s.compressed(starts, indices, s.size, layout);
    const lqp::Vector ones = lqp::Vector::Ones(places.entries());
    places.with_values(ones.data(), [&](const auto& m) {
      s.set_callbacks({s.callbacks().values, s.callbacks().user, nullptr, nullptr, 0,
                       std::make_shared<c::Sparse>(m)});
    });
  });
}

int lqp_set_dense_matrix(lqp_solver* solver, const double* values, int stride, int layout,
                         const double* q) {
  return c::changed(solver, [&](Session& s) {
    c::with_dense(values, s.size, s.size, stride, layout,
                  [&](const auto& m) { s.set_matrix(m, q); });
  });
}

int lqp_set_sparse_matrix(lqp_solver* solver, const void* starts, const void* indices,
                          const double* values, int layout, const double* q) {
  return c::changed(solver, [&](Session& s) {
    auto places = std::make_unique<c::Compressed>(s.compressed(starts, indices, s.size, layout));
    const c::Compressed& kept = *places;
    kept.with_values(
        values, [&]<class M>(M&& m) { s.set_matrix(std::forward<M>(m), q, std::move(places)); });
  });
}

int lqp_set_dense_friction(lqp_solver* solver, const double* values, int stride, int layout,
                           const double* q, const double* mu, int mu_count, int bilateral,
                           int unilateral, int dimension) {
  return c::changed(solver, [&](Session& s) {
    c::with_dense(values, s.size, s.size, stride, layout, [&](const auto& w) {
      s.set_friction(w, q, {mu, mu_count, {bilateral, unilateral, dimension}});
    });
  });
}

int lqp_set_sparse_friction(lqp_solver* solver, const void* starts, const void* indices,
                            const double* values, int layout, const double* q, const double* mu,
                            int mu_count, int bilateral, int unilateral, int dimension) {
  return c::changed(solver, [&](Session& s) {
    s.compressed(starts, indices, s.size, layout).with_values(values, [&](const auto& w) {
      s.set_friction(w, q, {mu, mu_count, {bilateral, unilateral, dimension}});
    });
  });
}

int lqp_set_dense_global_friction(lqp_solver* solver, int freedoms, const double* m, int m_stride,
                                  const double* h, int h_stride, int layout, const double* f,
                                  const double* w, const double* mu, int mu_count, int bilateral,
                                  int unilateral, int dimension) {
  return c::changed(solver, [&](Session& s) {
    const lqp::Index rows = c::counted(freedoms, "freedoms");
    c::Sparse mass, directions;
    c::with_dense(m, rows, rows, m_stride, layout, c::copy_to(mass));
    c::with_dense(h, rows, s.size, h_stride, layout, c::copy_to(directions));
    s.set_global_friction(mass, directions, f, w,
                          {mu, mu_count, {bilateral, unilateral, dimension}});
  });
}

int lqp_set_sparse_global_friction(lqp_solver* solver, int freedoms, const void* m_starts,
                                   const void* m_indices, const double* m_values,
                                   const void* h_starts, const void* h_indices,
                                   const double* h_values, int layout, const double* f,
                                   const double* w, const double* mu, int mu_count, int bilateral,
                                   int unilateral, int dimension) {
  return c::changed(solver, [&](Session& s) {
    const lqp::Index rows = c::counted(freedoms, "freedoms");
    c::Sparse mass, directions;
    c::Compressed(m_starts, m_indices, rows, rows, layout, s.message_base())
        .with_values(m_values, c::copy_to(mass));
    s.compressed(h_starts, h_indices, rows, layout).with_values(h_values, c::copy_to(directions));
    s.set_global_friction(mass, directions, f, w,
                          {mu, mu_count, {bilateral, unilateral, dimension}});
  });
}

int lqp_set_vector(lqp_solver* solver, const double* q) {
  return c::changed(solver, [&](Session& s) { s.set_vector(q); });
}

int lqp_set_bounds(lqp_solver* solver, const double* lower, const double* upper) {
  return c::changed(solver, [&](Session& s) { s.set_bounds(lower, upper); });
}

int lqp_add_dense_constraints(lqp_solver* solver, int rows, const double* values, int stride,
                              int layout, const double* low, const double* high) {
  return c::changed(solver, [&](Session& s) {
    c::with_dense(values, c::counted(rows), s.size, stride, layout,
                  [&](const auto& a) { s.add_constraints(a, low, high); });
  });
}

int lqp_add_sparse_constraints(lqp_solver* solver, int rows, const void* starts,
                               const void* indices, const double* values, int layout,
                               const double* low, const double* high) {
  return c::changed(solver, [&](Session& s) {
    s.compressed(starts, indices, c::counted(rows), layout).with_values(values, [&](const auto& a) {
      s.add_constraints(a, low, high);
    });
  });
}

int lqp_set_sides(lqp_solver* solver, const double* low, const double* high) {
  return c::changed(solver, [&](Session& s) { s.set_sides(low, high); });
}

int lqp_clear_constraints(lqp_solver* solver) {
  return c::changed(solver, [](Session& s) { s.clear_constraints(); });
}

int lqp_set_multipliers(lqp_solver* solver, const double* multipliers) {
  return c::changed(solver, [&](Session& s) { s.set_multipliers(multipliers); });
}

int lqp_set_option(lqp_solver* solver, const char* name, double value) {
  return c::changed(solver, [&](Session& s) { s.set_option(required(name, "the name"), value); });
}

int lqp_set_text_option(lqp_solver* solver, const char* name, const char* value) {
  return c::changed(solver,
                    [&](Session& s) { s.set_text_option(required(name, "the name"), value); });
}

int lqp_set_progress(lqp_solver* solver, lqp_progress progress, void* user) {
  return c::guarded(solver, [&](Session& s) {
    s.observer = nullptr;
    if (progress == nullptr) return int(LQP_OK);
    s.observer = [=](const lqp::Progress& p) {
      return progress(user, int(p.iteration), p.residual, p.x.data()) == 0;
    };
    return int(LQP_OK);
  });
}

int lqp_set_path_option(lqp_solver* solver, const char* name, const char* value) {
  const std::unique_ptr<lqp_solver> scratch(solver == nullptr ? lqp_create(0) : nullptr);
  return c::guarded(solver == nullptr ? scratch.get() : solver, [&](Session& s) {
    const lqp::path::Entry entry = c::path_option(name);
    lqp::path::Choices choices = s.path_options();
    value == nullptr ? choices.unset(entry.name) : void(choices.set(name, value));
    s.set_path_options(std::move(choices));
    return c::code_of(entry);
  });
}

int lqp_read_path_options(lqp_solver* solver, const char* file) {
  return c::guarded(solver, [&](Session& s) {
    lqp::path::Choices choices = s.path_options();
    for (const auto& setting : lqp::path::read_option_file(required(file, "the file")))
      c::take(setting, choices);
    s.set_path_options(std::move(choices));
    return int(LQP_OK);
  });
}

int lqp_get_path_option(lqp_solver* solver, const char* name, double* value) {
  return c::guarded(solver, [&](Session& s) {
    const lqp::path::Entry entry = c::path_option(name);
    double& out = *required(value, "value");
    out = s.path_options()[entry.name].value_or(out);
    return c::code_of(entry);
  });
}

const char* lqp_ignored_path_options(const lqp_solver* solver) {
  return solver == nullptr ? "" : solver->session.ignored_path_options().c_str();
}

int lqp_solve(lqp_solver* solver, double* x) {
  return c::guarded(solver, [&](Session& s) {
    const lqp::Result& result = s.solve(x);
    c::copy_out(result.x, x);
    solver->say(result.message);
    return int(result.status);
  });
}

int lqp_solve_batch(int count, lqp_solver* const* solvers, double* const* x, int* codes,
                    int threads) {
  if (count < 0 || (count > 0 && (solvers == nullptr || x == nullptr || codes == nullptr)))
    return LQP_BAD_INPUT;
  try {
    const lqp::Index size = count > 0 && solvers[0] != nullptr ? solvers[0]->session.size : 0;
    lqp::detail::run_batch(count, size * size, lqp::Options{.threads = threads},
                           [&](lqp::Index k, const lqp::Options& /*own*/, int /*thread*/) {
                             codes[k] = lqp_solve(solvers[k], x[k]);
                           });
  } catch (const std::invalid_argument&) {
    return LQP_BAD_INPUT;
  } catch (...) {
    return LQP_OUT_OF_MEMORY;
  }
  return LQP_OK;
}

void lqp_cancel(lqp_solver* solver) {
  if (solver != nullptr) solver->session.is_cancelled = true;
}

int lqp_get_number(lqp_solver* solver, const char* name, double* value) {
  return c::guarded(solver, [&](Session& s) {
    *required(value, "value") = c::number_of(s, required(name, "the name"));
    return int(LQP_OK);
  });
}

int lqp_get_vector(lqp_solver* solver, const char* name, double* values, int capacity) {
  return c::guarded(solver, [&](Session& s) {
    const lqp::Vector& wanted = c::vector_of(s, required(name, "the name"));
    if (values != nullptr && capacity < wanted.size())
      lqp::detail::refuse(name, " has ", wanted.size(), " entries, but there is room for ",
                          capacity);
    if (values != nullptr) c::copy_out(wanted, values);
    return int(wanted.size());
  });
}

const char* lqp_method_used(const lqp_solver* solver) {
  return solver != nullptr && solver->session.has_result() ? solver->session.result().method.c_str()
                                                           : "";
}

int lqp_jvp(lqp_solver* solver, const double* df, const double* dlower, const double* dupper,
            double* dx) {
  return c::guarded(solver, [&](Session& s) {
    const lqp::DataChange change{c::or_empty(s, df, "df"), c::or_empty(s, dlower, "dlower"),
                                 c::or_empty(s, dupper, "dupper")};
    c::copy_out(s.sensitivity().forward(change).x, required(dx, "dx"));
    return int(LQP_OK);
  });
}

int lqp_vjp(lqp_solver* solver, const double* g, double* w) {
  return c::guarded(solver, [&](Session& s) {
    c::copy_out(s.sensitivity().vjp(s.finite_vector(g, "g")), required(w, "w"));
    return int(LQP_OK);
  });
}
