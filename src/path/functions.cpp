// The C functions, and whose options and output a model gets.
//
// A callback may solve another model, or let other tasks of Julia run and go on in another thread,
// or leave by longjmp with Julia's exception. So nothing here holds a lock, and a thread's state is
// used only before the first callback of a call.
#pragma GCC visibility push(default)
#include "path/functions.h"
#pragma GCC visibility pop

#include <chrono>
#include <lqp/version.hpp>

#include "path/run.hpp"

// NOLINTBEGIN(readability-identifier-naming)
struct Options_Interface {
  std::shared_ptr<lqp::path_library::Options> shared;
};

struct MCP {
  lqp::path_library::Declaration declared;
  lqp::path_library::Output output;
  std::shared_ptr<lqp::path_library::Options> options;
  lqp::path_library::Values x;
};
// NOLINTEND(readability-identifier-naming)

namespace lqp::path_library {
namespace {

struct ThreadState {
  Output output;
  /// Weak, since a finalizer may destroy them on another thread.
  std::weak_ptr<Options> options;
  /// Until a model takes them.
  bool output_is_new = false, options_are_new = false;
};
thread_local ThreadState thread_state;

void choose(const Options_Interface* options) {
  if (options == nullptr) return;
  thread_state.options = options->shared;
  thread_state.options_are_new = true;
  options->shared->output = thread_state.output;
}

void take_settings(MCP& model, bool only_new) {
  const bool output_is_new = std::exchange(thread_state.output_is_new, false);
  const bool options_are_new = std::exchange(thread_state.options_are_new, false);
  if (output_is_new || !only_new) model.output = thread_state.output;
  if (options_are_new || !only_new) model.options = thread_state.options.lock();
  if (model.options && (output_is_new || !only_new)) model.options->output = model.output;
}

/// Whether the action ran to its end. If not, the output is told why.
template <class Action>
bool attempt(const Output& output, Action action) {
  std::array<char, 1024> reason{};
  try {
    return action(), true;
  } catch (const std::bad_alloc&) {
    std::snprintf(reason.data(), reason.size(), "memory has run out");
  } catch (const std::exception& error) {
    std::snprintf(reason.data(), reason.size(), "%s", error.what());
  }
  try {
    output.line("lqp: error: ", reason.data());
  } catch (const std::bad_alloc&) {
    std::fputs("lqp: error: memory has run out\n", stderr);
  }
  return false;
}

template <class Action>
void with_options(const Options_Interface* handle, Action action) {
  if (handle == nullptr) return;
  Options& options = *handle->shared;
  if (thread_state.output_is_new) options.output = thread_state.output;
  attempt(options.output, [&] { action(options); });
}

int solve_model(MCP& handle, Information& information) {
  Model model(handle.declared, information.use_start != 0);
  const Solver solver(model.size);
  if (handle.options) handle.options->give_to(solver);
  const Output output{handle.output.target, solver.path_option("output", 1) != 0};
  output.line(Path_Version(), ": ", model.size, model.size == 1 ? " variable" : " variables");
  if (const std::string ignored = lqp_ignored_path_options(solver.get()); !ignored.empty())
    output.line("These options have no effect on lqp: ", ignored, ".");

  // The caller reads as many entries as it gave to MCP_Create.
  handle.x.resize(std::max(handle.x.size(), model.start.size()));
  std::ranges::copy(model.start, handle.x.begin());
  if (model.size == 0) return information.residual = 0, MCP_Solved;
  Values x = model.start;
  const int code = Run(model, solver, output).solve(x, information);
  std::ranges::copy(x, handle.x.begin());
  information.function_evaluations = model.evaluations;
  information.jacobian_evaluations = model.jacobians;
  return code;
}

}  // namespace
}  // namespace lqp::path_library

namespace library = lqp::path_library;

const char* Path_Version() {
  static constexpr auto name = [] {
    std::array<char, 5 + lqp::version.size()> text{"lqp "};
    std::ranges::copy(lqp::version, text.begin() + 4);
    return text;
  }();
  return name.data();
}
int Path_CheckLicense(int /*n*/, int /*nnz*/) { return 1; }
int License_SetString(const char* /*text*/) { return 1; }

void Output_SetInterface(const Output_Interface* output) {
  library::thread_state.output = {output == nullptr ? Output_Interface{} : *output};
  library::thread_state.output_is_new = true;
}

Options_Interface* Options_Create() {
  try {
    auto* const options = new Options_Interface{std::make_shared<library::Options>()};
    return library::choose(options), options;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}
void Path_AddOptions(Options_Interface* options) { library::choose(options); }
void Options_Default(Options_Interface* options) {
  library::choose(options);
  if (options != nullptr) options->shared->clear();
}
void Options_Read(Options_Interface* options, const char* file) {
  if (file != nullptr) library::with_options(options, [&](library::Options& o) { o.read(file); });
}
void Options_Display(Options_Interface* options) {
  library::with_options(options, [](const library::Options& o) { o.display(); });
}
void Options_Destroy(Options_Interface* options) { delete options; }

MCP* MCP_Create(int n, int /*nnz*/) {
  try {
    auto model = std::make_unique<MCP>();
    library::take_settings(*model, false);
    model->x.resize(std::max(n, 1));
    return model.release();
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}
void MCP_Destroy(MCP* model) { delete model; }

void MCP_SetInterface(MCP* model, const MCP_Interface* callbacks) {
  if (model != nullptr) model->declared.callbacks = callbacks ? *callbacks : MCP_Interface{};
}
void MCP_SetPresolveInterface(MCP* model, const Presolve_Interface* callbacks) {
  if (model != nullptr) model->declared.presolve = callbacks ? *callbacks : Presolve_Interface{};
}
void MCP_Jacobian_Structure_Constant(MCP* model, int is_constant) {
  if (model != nullptr) model->declared.has_constant_structure = is_constant != 0;
}
// Columns are read by their places, which is right with gaps or without.
void MCP_Jacobian_Data_Contiguous(MCP* /*model*/, int /*is_contiguous*/) {}

int Path_Solve(MCP* model, Information* information) {
  if (model == nullptr) return MCP_Error;
  library::take_settings(*model, true);
  const auto began = std::chrono::steady_clock::now();
  Information found{};
  found.residual = std::numeric_limits<double>::infinity();
  found.use_start = 1;
  if (information != nullptr) {
    found.maximum_distance = information->maximum_distance;
    found.generate_output = information->generate_output;
    found.use_start = information->use_start;
    found.use_basics = information->use_basics;
  }
  found.used_start = found.use_start;
  int code = MCP_Error;
  library::attempt(model->output, [&] { code = library::solve_model(*model, found); });
  found.total_time =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  if (information != nullptr) *information = found;
  return code;
}

double* MCP_GetX(MCP* model) { return model == nullptr ? nullptr : model->x.data(); }
