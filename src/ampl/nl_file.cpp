#include "ampl/nl_file.hpp"

#include "io/error.hpp"

#if defined(LQP_HAS_ASL)
#include <fcntl.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <map>
#include <span>
#include <sstream>

#include "ampl/mending.hpp"
#include "io/memory.hpp"
#include "io/source.hpp"
#include "io/temporary_file.hpp"
#include "io/write.hpp"

// Last, since its macros rename common words.
#define NO_STDIO1
#include <getstub.h>
#include <nlp.h>

#include "ampl/evaluation.hpp"
#include "ampl/unsupported.hpp"

namespace lqp::ampl {
namespace {

// The library allocates by the counts of the header, each of which takes at least a byte of file.
void require_credible_header(const std::string& path) {
  std::error_code error;
  const auto size = static_cast<double>(std::filesystem::file_size(path, error));
  std::ifstream file(path, std::ios::binary);
  if (error || !file)
    throw io::FileError(path, "cannot read: " + (error ? error.message() : "no permission"));
  std::string line;
  if (!std::getline(file, line) || line.find_first_of("gbhzGBHZ") != 0)
    throw io::FileError(path, 1, "this is not an AMPL .nl file");
  for (std::size_t number = 2; number <= 10; ++number) {
    if (!std::getline(file, line)) throw io::FileError(path, number, "the header is cut short");
    std::istringstream counts(line);
    for (double count = 0; counts >> count;) {
      if (count > size || count < -1)
        throw io::FileError(path, number, "the header claims more than the file can hold");
      io::require_memory(path, 100 * count);
    }
  }
}

std::vector<std::string> read_names(const std::string& path, const char* generic, int count) {
  std::vector<std::string> names(count);
  std::ifstream file(path);
  for (int k = 0; k < count; ++k) {
    std::getline(file, names[k]);
    std::erase(names[k], '\r');
    if (names[k].empty()) names[k] = generic + std::to_string(k + 1);
  }
  return names;
}

/// Bounds start as NaN, since the library does not notice when their segment is missing.
double* unread_bounds(ASL* asl, int count) {
  const std::size_t size = 2 * static_cast<std::size_t>(count) + 1;
  auto* const bounds = static_cast<double*>(M1alloc(size * sizeof(double)));
  std::fill_n(bounds, size, NAN);
  return bounds;
}

/// Reads all that follows the header, and closes the file.
void read_segments(ASL* asl, FILE* file) {
  std::string text;
  if (binary_nl == 0) {
    const long start = std::ftell(file);
    std::array<char, 1 << 16> block{};
    while (std::feof(file) == 0 && std::ferror(file) == 0)
      text.append(block.data(), std::fread(block.data(), 1, block.size(), file));
    std::fseek(file, start, SEEK_SET);
  }
  const bool shortened = drop_blank_end(text);
  if (blank_empty_segments(text) || shortened) {
    std::fclose(file);
    file = ::fmemopen(text.data(), text.size(), "r");
    if (file == nullptr) throw std::bad_alloc();
  } else {
    std::string().swap(text);
  }
  want_xpi0 = 1 + 4;  // The start, and which variables have one.
  LUv = unread_bounds(asl, n_var);
  LUrhs = unread_bounds(asl, n_con);
  // The library then notes which defined variables belong to each row.
  if (comc1 > 0) c_cexp1st = static_cast<int*>(M1zapalloc((n_con + 1) * sizeof(int)));
  declare_set_suffixes(asl);
  fg_read(file, ASL_no_linear_cc_rhs_adjust | ASL_allow_missing_funcs);
}

}  // namespace

NlFile::NlFile(std::string nl_path) : path(std::move(nl_path)) {
  require_credible_header(path);
  require_readable();
  read();
}

// On a damaged file the library ends the process, or crashes it, so a child tries first.
void NlFile::require_readable() {
  const io::TemporaryFile complaints;
  std::fflush(nullptr);
  const pid_t child = ::fork();
  if (child == 0) {
    const int log = ::open(complaints.path().c_str(), O_WRONLY);
    ::dup2(log, STDOUT_FILENO);
    ::dup2(log, STDERR_FILENO);
    try {
      read();
      std::vector<double> x(variables.size(), 1.0), values(rows.size() + jacobian_size);
      bodies(x.data(), values.data());
      jacobian(x.data(), values.data());
    } catch (const std::exception&) {
      // The parent will meet the same exception.
    }
    ::_exit(0);
  }
  int status = 0;
  if (child < 0 || ::waitpid(child, &status, 0) != child || status == 0) return;
  std::string cause;
  std::getline(std::ifstream(complaints.path()) >> std::ws, cause);
  std::replace_if(
      cause.begin(), cause.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  throw io::FileError(path, "the model is damaged" + (cause.empty() ? "" : ": " + cause));
}

void NlFile::read() {
  ASL* const asl = ASL_alloc(ASL_read_fg);
  asl_.reset(asl, [](ASL* owned) { ASL_free(&owned); });
  const std::string stub = path.substr(0, path.size() - 3);
  FILE* const file = jac0dim(path.c_str(), static_cast<ftnlen>(path.size()));
  if (n_lcon > 0) {
    std::fclose(file);
    throw io::FileError(path, "the model has logical constraints, which lqp cannot keep: " +
                                  read_names(stub + ".row", "constraint ", n_con + 1).back() +
                                  " is one");
  }
  read_segments(asl, file);

  const std::vector<std::string> columns = read_names(stub + ".col", "x", n_var);
  for (int j = 0; j < n_var; ++j) {
    variables.push_back({columns[j], LUv[2 * j], LUv[2 * j + 1], X0 != nullptr ? X0[j] : 0,
                         j >= std::max(nlvc, nlvo), havex0 != nullptr && havex0[j] != 0});
    if (std::isunordered(LUv[2 * j], LUv[2 * j + 1]))
      throw io::FileError(path,
                          "the model is damaged: the bounds of " + columns[j] + " are missing");
  }
  refuse_unsupported(asl, *this);
  const std::vector<std::string> names = read_names(stub + ".row", "constraint ", n_con);
  has_names = std::ifstream(stub + ".row").is_open();
  for (int i = 0; i < n_con; ++i) {
    const bool linear = i >= nlc && is_number(reinterpret_cast<ASL_fg*>(asl)->I.con_de_[i]);
    Row& row = rows.emplace_back(
        Row{names[i], LUrhs[2 * i], LUrhs[2 * i + 1], n_cc > 0 ? cvar[i] - 1 : -1, linear, {}});
    bool valid =
        row.complements >= -1 && row.complements < n_var && !std::isunordered(row.lower, row.upper);
    for (const cgrad* term = Cgrad[i]; term != nullptr; term = term->next, ++jacobian_size) {
      row.entries.push_back(
          {static_cast<int>(term->varno), static_cast<int>(term->goff), term->coef});
      valid =
          valid && term->varno >= 0 && term->varno < n_var && term->goff >= 0 && term->goff < nzc;
    }
    if (!valid) throw io::FileError(path, "the model is damaged in " + row.name);
  }
  if (jacobian_size != nzc)
    throw io::FileError(path, "the model is cut short: Jacobian entries are missing");
}

void NlFile::bodies(const double* x, double* values) const {
  Evaluation at(asl_.get(), x, false);
  for (int i = 0; i < std::ssize(rows); ++i) values[i] = at.body(i);
}

void NlFile::jacobian(const double* x, double* values) const {
  Evaluation at(asl_.get(), x, true);
  for (int i = 0; i < std::ssize(rows); ++i) {
    if (!rows[i].linear && at.gradient(i, values)) continue;
    for (const Entry& entry : rows[i].entries) {
      const bool constant = rows[i].linear || variables[entry.variable].linear;
      values[entry.place] = constant ? entry.linear_coefficient : NAN;
    }
  }
}

void NlFile::apply(const std::vector<std::vector<Definition>>& stages, double* x) const {
  if (stages.empty()) return;
  Evaluation at(asl_.get(), x, false);
  for (const std::vector<Definition>& stage : stages) {
    if (std::ranges::any_of(stage, [&](const Definition& each) { return !rows[each.row].linear; }))
      at.update_shared_expressions();
    for (const auto& [variable, row, coefficient] : stage) {
      at.update_expressions_of(row);
      const double value = x[variable] + (rows[row].target() - at.body(row)) / coefficient;
      if (std::isfinite(value)) at.move(variable, variables[variable].nearest(value));
    }
  }
}

std::string NlFile::undefined_operation(int row, const double* x) const {
  Complaints complaints;
  return Evaluation(asl_.get(), x, false, &complaints).undefined_operation(row);
}

void NlFile::write_solution(const std::string& message, const double* x, const double* marginals,
                            int result_code) const {
  ASL* const asl = asl_.get();
  io::OutputFile solution(path.substr(0, path.size() - 3) + ".sol");
  const io::TemporaryFile draft;
  Option_Info options{};
  options.wantsol = 1 + 8;  // Write the file, and print nothing.
  solve_result_num = result_code;
  if (write_solf_ASL(asl, message.c_str(), const_cast<double*>(x), const_cast<double*>(marginals),
                     &options, draft.path().c_str()) != 0) {
    throw io::FileError(draft.path(), "cannot write");
  }
  solution.stream() << std::ifstream(draft.path(), std::ios::binary).rdbuf();
  solution.commit();
}

}  // namespace lqp::ampl

#else

namespace lqp::ampl {

NlFile::NlFile(std::string nl_path) : path(std::move(nl_path)) {
  throw io::FileError(path,
                      "this lqp was built without the AMPL Solver Library (libamplsolver-dev)");
}

// No object exists on which these could be called.
void NlFile::bodies(const double*, double*) const {}
void NlFile::jacobian(const double*, double*) const {}
void NlFile::apply(const std::vector<std::vector<Definition>>&, double*) const {}
std::string NlFile::undefined_operation(int, const double*) const { return ""; }
void NlFile::write_solution(const std::string&, const double*, const double*, int) const {}

}  // namespace lqp::ampl

#endif
