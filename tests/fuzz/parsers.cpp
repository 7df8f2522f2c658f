// libFuzzer's entry point for the parsers that we wrote; scripts/fuzz builds and runs it.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "io/parse.hpp"

namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

void require_sound(const lqp::io::Matrix& m) {
  for (const double value : m.values) require(std::isfinite(value));
  if (!m.sparse) return require(std::ssize(m.values) == m.rows * m.columns);
  require(std::ssize(m.starts) == m.columns + 1 && m.starts.back() == std::ssize(m.values));
  for (const int row : m.indices) require(row >= 0 && row < m.rows);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lqp::io;
  const Source source{"input", {reinterpret_cast<const char*>(data), size}};
  const auto attempt = [](auto parse) {
    try {
      parse();
    } catch (const FileError&) {
      // A refusal is a right answer.
    }
  };
  attempt([&] { require_sound(parse_matrix(Input(source))); });
  attempt([&] {
    for (const double value : parse_vector(Input(source), Infinite::allowed))
      require(!std::isnan(value));
  });
  attempt([&] {
    const ProblemData problem = parse_problem(Input(source));
    require_sound(problem.matrix);
    require(problem.matrix.rows == problem.matrix.columns &&
            std::ssize(problem.vector) == problem.matrix.rows);
  });
  return 0;
}
