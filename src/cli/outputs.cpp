#include "cli/outputs.hpp"

#include <filesystem>

namespace lqp::cli {
namespace {

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::exists(a, ignored))
    return fs::is_regular_file(a, ignored) && fs::equivalent(a, b, ignored);
  return fs::weakly_canonical(fs::absolute(a), ignored) ==
         fs::weakly_canonical(fs::absolute(b), ignored);
}

}  // namespace

void require_separate_files(const Arguments& arguments, const Words& outputs, const Words& inputs) {
  Words others = inputs;
  for (const std::string& output : outputs) {
    if (!arguments.has(output)) continue;
    const std::string path = arguments.text(output);
    if (path == "-" && arguments.has("json")) {
      detail::refuse("--json and --", output, " - would share standard output");
    }
    for (const std::string& other : others) {
      const bool allowed = (output == "output" && other == "start") ||
                           (path == "-" && std::count(inputs.begin(), inputs.end(), other) > 0);
      if (!allowed && arguments.has(other) && same_file(path, arguments.text(other))) {
        detail::refuse("--", output, " would overwrite ", path, ", which is also ",
                       other == "file" ? "the problem" : "--" + other);
      }
    }
    others.push_back(output);
  }
}

}  // namespace lqp::cli
