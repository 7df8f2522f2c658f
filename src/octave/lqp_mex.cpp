// The bridge from private/run_lqp.m to the C interface. It keeps to the MEX functions that Octave
// and MATLAB share, and to C++11, in which MATLAB compiles it. The .m files have checked the sizes
// and types, and have wrapped the user's functions so that these return an error instead of raising
// it.
#include <lqp.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <exception>
#include <memory>
#include <string>

#pragma GCC visibility push(default)
#include <mex.h>
#pragma GCC visibility pop

namespace {

using Array = std::unique_ptr<mxArray, decltype(&mxDestroyArray)>;
constexpr int sparse_layout = LQP_BY_COLUMNS + (sizeof(mwIndex) == 8 ? LQP_INT64 : 0);
/// The longest time for which a solve without an OutputFcn does not look for Ctrl-C.
constexpr std::chrono::milliseconds interrupt_interval{100};

mxArray* column_of(const double* values, int count) {
  mxArray* column = mxCreateDoubleMatrix(count, 1, mxREAL);
  std::copy_n(values, values != nullptr ? count : 0, mxGetPr(column));
  return column;
}

std::string text_of(const mxArray* array) {
  const std::unique_ptr<char, decltype(&mxFree)> text(mxArrayToString(array), mxFree);
  return text ? text.get() : "";
}

void add_field(mxArray* to, const char* name, mxArray* value) {
  mxSetFieldByNumber(to, 0, mxAddField(to, name), value);
}

/// What a file of PATH's options says of the log, with NaN for what it leaves out.
mxArray* log_options_in(const std::string& file) {
  const std::unique_ptr<lqp_solver, decltype(&lqp_destroy)> solver(lqp_create(0), lqp_destroy);
  mxArray* out = mxCreateStructMatrix(1, 1, 0, nullptr);
  add_field(out, "code", mxCreateDoubleScalar(lqp_read_path_options(solver.get(), file.c_str())));
  add_field(out, "message", mxCreateString(lqp_message(solver.get())));
  add_field(out, "ignored", mxCreateString(lqp_ignored_path_options(solver.get())));
  for (const char* name : {"output", "output_major_iterations", "output_major_iterations_frequency",
                           "output_options"}) {
    double value = mxGetNaN();
    lqp_get_path_option(solver.get(), name, &value);
    add_field(out, name, mxCreateDoubleScalar(value));
  }
  return out;
}

class Bridge {
 public:
  /// Ctrl-C is an exception in both programs, and must not pass through the C interface.
  std::exception_ptr thrown;
  /// What the user's function has raised.
  Array error{nullptr, mxDestroyArray};

  explicit Bridge(const mxArray* problem)
      : problem_(problem),
        size_(int(mxGetNumberOfElements(field("x0")))),
        solver_(lqp_create(size_), lqp_destroy) {}

  mxArray* solve() {
    mxArray* x = column_of(mxGetPr(field("x0")), size_);
    lqp_solver* s = solver_.get();
    const int code = pose() ? lqp_solve(s, mxGetPr(x)) : LQP_BAD_INPUT;
    mxArray* out = mxCreateStructMatrix(1, 1, 0, nullptr);
    const auto set = [out](const char* name, mxArray* value) { add_field(out, name, value); };
    set("x", x);
    set("code", mxCreateDoubleScalar(code));
    set("status", mxCreateString(lqp_code_name(code)));
    set("message", mxCreateString(lqp_message(s)));
    set("method", mxCreateString(lqp_method_used(s)));
    if (code < 0) return out;
    for (const char* name :
         {"residual", "iterations", "evaluations", "factorizations", "seconds"}) {
      double value = 0;
      lqp_get_number(s, name, &value);
      set(name, mxCreateDoubleScalar(value));
    }
    for (const char* name : {"f", "multipliers", "certificate"}) {
      const int count = lqp_get_vector(s, name, nullptr, 0);
      mxArray* values = column_of(nullptr, count);
      lqp_get_vector(s, name, mxGetPr(values), count);
      set(name, values);
    }
    return out;
  }

 private:
  using Clock = std::chrono::steady_clock;

  mxArray* field(const char* name) const { return mxGetField(problem_, 0, name); }
  bool has(const char* name) const { return field(name) != nullptr; }
  const double* values(const char* name) const { return mxGetPr(field(name)); }

  bool pose() {
    lqp_solver* s = solver_.get();
    bool ok = lqp_set_message_base(s, 1) == LQP_OK && (has("M") ? set_matrix() : set_function()) &&
              lqp_set_bounds(s, values("lb"), values("ub")) == LQP_OK &&
              lqp_set_progress(s, progress, this) == LQP_OK;
    const mxArray* a = field("A");
    if (ok && a != nullptr) {
      ok = lqp_add_sparse_constraints(s, int(mxGetM(a)), mxGetJc(a), mxGetIr(a), mxGetPr(a),
                                      sparse_layout, values("low"), values("high")) == LQP_OK &&
           lqp_set_multipliers(s, values("mu")) == LQP_OK;
    }
    if (ok && has("option_file"))
      ok = lqp_read_path_options(s, text_of(field("option_file")).c_str()) == LQP_OK;
    const mxArray* options = field("options");
    for (int k = 0; ok && k < mxGetNumberOfFields(options); ++k) {
      const char* name = mxGetFieldNameByNumber(options, k);
      const mxArray* value = mxGetFieldByNumber(options, 0, k);
      ok = (mxIsChar(value) ? lqp_set_text_option(s, name, text_of(value).c_str())
                            : lqp_set_option(s, name, mxGetScalar(value))) == LQP_OK;
    }
    return ok;
  }

  bool set_matrix() {
    const mxArray* m = field("M");
    lqp_solver* s = solver_.get();
    if (!mxIsSparse(m))
      return lqp_set_dense_matrix(s, mxGetPr(m), size_, LQP_BY_COLUMNS, values("q")) == LQP_OK;
    return lqp_set_sparse_matrix(s, mxGetJc(m), mxGetIr(m), mxGetPr(m), sparse_layout,
                                 values("q")) == LQP_OK;
  }

  bool set_function() {
    lqp_solver* s = solver_.get();
    if (lqp_set_function(s, function, this) != LQP_OK) return false;
    if (has("dense")) return lqp_set_dense_jacobian(s, dense, LQP_BY_COLUMNS) == LQP_OK;
    if (has("sparse")) return lqp_set_sparse_jacobian(s, sparse, sparse_layout) == LQP_OK;
    const mxArray* pattern = field("pattern");
    return pattern == nullptr ||
           lqp_set_pattern(s, mxGetJc(pattern), mxGetIr(pattern), sparse_layout) == LQP_OK;
  }

  /// Evaluates [value, error] = handle(input). Returns what lqp.h asks of a callback: 0, or 1 if
  /// the value is empty because F is undefined there, or -1 after an error.
  int call(const char* handle, const double* input, int count, Array& value) {
    try {
      const Array argument(column_of(input, count), mxDestroyArray);
      std::array<mxArray*, 2> in{field(handle), argument.get()}, out{};
      mexCallMATLAB(2, out.data(), 2, in.data(), "feval");
      value.reset(out[0]);
      Array raised(out[1], mxDestroyArray);
      if (mxIsEmpty(raised.get())) return mxIsEmpty(value.get()) ? 1 : 0;
      error = std::move(raised);
    } catch (...) {
      thrown = std::current_exception();
    }
    return -1;
  }

  static int fill(void* user, const char* handle, int n, const double* x, double* out,
                  std::size_t count) {
    Array value(nullptr, mxDestroyArray);
    const int code = static_cast<Bridge*>(user)->call(handle, x, n, value);
    if (code == 0) std::copy_n(mxGetPr(value.get()), count, out);
    return code;
  }
  static int function(void* user, int n, const double* x, double* f) {
    const auto* self = static_cast<Bridge*>(user);
    return self->thrown || self->error ? -1 : fill(user, "values", n, x, f, n);
  }
  static int dense(void* user, int n, const double* x, double* entries) {
    return fill(user, "dense", n, x, entries, std::size_t(n) * n);
  }
  static int sparse(void* user, int n, const double* x, const void** starts, const void** indices,
                    const double** entries) {
    auto* self = static_cast<Bridge*>(user);
    const int code = self->call("sparse", x, n, self->jacobian_);
    if (code != 0) return code;
    *starts = mxGetJc(self->jacobian_.get());
    *indices = mxGetIr(self->jacobian_.get());
    *entries = mxGetPr(self->jacobian_.get());
    return 0;
  }

  /// Octave and MATLAB notice Ctrl-C only while they run a script. So the handle is called from
  /// time to time even if the user has asked for no progress.
  static int progress(void* user, int iteration, double residual, const double* x) {
    auto* self = static_cast<Bridge*>(user);
    if (!self->has("watched") && Clock::now() < self->next_interrupt_check_) return 0;
    self->next_interrupt_check_ = Clock::now() + interrupt_interval;
    const Array state(column_of(nullptr, self->size_ + 2), mxDestroyArray);
    double* both = mxGetPr(state.get());
    both[0] = iteration;
    both[1] = residual;
    std::copy_n(x, self->size_, both + 2);
    Array stop(nullptr, mxDestroyArray);
    return int(self->call("progress", both, self->size_ + 2, stop) != 0 ||
               mxGetScalar(stop.get()) != 0);
  }

  const mxArray* problem_;
  int size_;
  std::unique_ptr<lqp_solver, decltype(&lqp_destroy)> solver_;
  Array jacobian_{nullptr, mxDestroyArray};
  Clock::time_point next_interrupt_check_ = Clock::now() + interrupt_interval;
};

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming,modernize-avoid-c-arrays)
void mexFunction(int outputs, mxArray* out[], int inputs, const mxArray* in[]) {
  if (outputs == 1 && inputs == 1 && mxIsChar(in[0]))
    return void(out[0] = log_options_in(text_of(in[0])));
  if (outputs != 2 || inputs != 1 || !mxIsStruct(in[0]))
    return mexErrMsgIdAndTxt("lqp:usage", "call lqp_solve or lqp_lcp");
  Bridge bridge(in[0]);
  out[0] = bridge.solve();
  if (bridge.thrown) std::rethrow_exception(bridge.thrown);
  out[1] = bridge.error ? bridge.error.release() : mxCreateDoubleMatrix(0, 0, mxREAL);
}
