// Evaluates a model expression by expression, so that an error spoils only what depends on it.
// The library's own routines give up on all rows at the first error, and some end the process.
// For nl_file.cpp alone, after the library's headers.
#pragma once

#include "ampl/complaints.hpp"

namespace lqp::ampl {

/// Whether the nonlinear part of a row or an objective is just a number.
inline bool is_number(const cde& part) { return part.e->op == reinterpret_cast<efunc*>(f_OPNUM); }

class Evaluation {
 public:
  /// With `complaints` it keeps the cause of each error, which is slow.
  Evaluation(ASL* model, const double* x, bool with_derivatives, Complaints* complaints = nullptr)
      : asl(reinterpret_cast<ASL_fg*>(model)), x_(const_cast<double*>(x)), complaints_(complaints) {
    set_cur_ASL(model);
    want_deriv = with_derivatives ? 1 : 0;
    // The library should take the point and the rows as evaluated.
    asl->i.x_known = 1;
    x0kind = ASL_have_conval | ASL_have_concom;
    asl->i.congrd_mode = 2;
    asl->i.co_index_ = asl->i.cv_index_ = 0;
    for (int j = 0; j < n_var; ++j) var_e[j].v = x[j];
    update_shared_expressions();
    for (int k = 0; k < comc1; ++k) define(var_ex1[k], cexps1[k]);
  }

  /// Writes to the caller's x. AMPL's defined variables keep their values until they are updated.
  void move(int variable, double value) { var_e[variable].v = x_[variable] = value; }
  void update_shared_expressions() {
    for (int k = 0; k < combc; ++k) define(var_ex[k], cexps[k]);
  }
  /// Those that no other row uses.
  void update_expressions_of(int row) {
    if (c_cexp1st == nullptr) return;
    for (int k = std::max(c_cexp1st[row], 0); k < std::min(c_cexp1st[row + 1], comc1); ++k)
      define(var_ex1[k], cexps1[k]);
  }

  /// NaN where the row is undefined.
  double body(int row) {
    double value = guarded(con_de[row].e, {}).value;
    for (const cgrad* term = Cgrad[row]; term != nullptr; term = term->next)
      value += term->coef * x_[term->varno];
    return value;
  }

  /// Writes the row's places in the Jacobian. False if it has no derivative here.
  bool gradient(int row, double* jacobian) {
    if (!guarded(con_de[row].e, {}).differentiable) return false;
    fint failed = 0;
    congrd(row, x_, jacobian, &failed);
    return failed == 0;
  }

  /// Needs `complaints`.
  std::string undefined_operation(int row) { return std::isnan(body(row)) ? latest_cause() : ""; }

 private:
  static constexpr const char* inherited_error = "a defined variable";
  static inline thread_local const void* latest_undefined_variable = nullptr;

  struct Outcome {
    double value;
    bool differentiable;
  };

  /// How a defined variable is read: one that met an error raises it again in whatever uses it.
  /// A NaN alone would get lost in a comparison or a maximum.
  static double read_plain(expr* variable) { return reinterpret_cast<expr_v*>(variable)->v; }
  static double read_undefined(expr* variable) {
    latest_undefined_variable = variable;
    introuble_ASL(get_cur_ASL(), inherited_error, 0, 1);
    return read_plain(variable);
  }
  static double read_without_derivative(expr* variable) {
    introuble_ASL(get_cur_ASL(), inherited_error, 0, 2);
    return read_plain(variable);
  }

  template <class Definition>
  void define(expr_v& variable, const Definition& definition) {
    const Outcome outcome = guarded(
        definition.e, {definition.L, definition.L != nullptr ? std::size_t(definition.nlin) : 0});
    variable.v = outcome.value;
    if (complaints_ != nullptr && std::isnan(outcome.value)) causes_[&variable] = latest_cause();
    variable.op = std::isnan(outcome.value)                   ? read_undefined
                  : outcome.differentiable || want_deriv == 0 ? read_plain
                                                              : read_without_derivative;
  }

  std::string latest_cause() {
    const std::string operation = complaints_->latest_operation();
    return operation.starts_with(inherited_error) ? causes_[latest_undefined_variable] : operation;
  }

  static double sum(expr* nonlinear, std::span<const linpart> linear) {
    double value = nonlinear->op(nonlinear);
    for (const linpart& term : linear) {
      auto* const variable =
          reinterpret_cast<expr*>(reinterpret_cast<char*>(term.v.rp) - offsetof(expr_v, v));
      value += term.fac * variable->op(variable);
    }
    return value;
  }

  /// The library calls longjmp at an error in a value, and records one in a derivative in Derrs.
  Outcome guarded(expr* nonlinear, std::span<const linpart> linear) {
    Jmp_buf on_error;
    // The library prints the cause before it jumps to err_jmp1, and nothing before err_jmp.
    (complaints_ != nullptr ? err_jmp1 : err_jmp) = &on_error;
    errno = 0;
    // NOLINTNEXTLINE(cert-err52-cpp): no frame in between has a destructor.
    if (setjmp(on_error.jb) != 0) return finish(NAN);
    return finish(sum(nonlinear, linear));
  }

  Outcome finish(double value) {
    err_jmp = err_jmp1 = nullptr;
    const bool noted = asl->i.Derrs != nullptr;
    if (noted) deriv_errclear_ASL(&asl->i);
    return {value, !noted && !std::isnan(value)};
  }

  // NOLINTNEXTLINE(readability-identifier-naming): the library's macros need this name.
  ASL_fg* asl;
  double* x_;
  Complaints* complaints_;
  /// For each of AMPL's defined variables that could not be evaluated, the cause.
  std::map<const void*, std::string> causes_;
};

}  // namespace lqp::ampl
