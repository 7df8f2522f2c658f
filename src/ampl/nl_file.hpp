// The AMPL Solver Library, whose macros stay in one file.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

struct ASL;

namespace lqp::ampl {

/// A model as its .nl file states it. Throws io::FileError.
class NlFile {
 public:
  struct Variable {
    std::string name;
    double lower, upper, start;
    /// Whether it enters every row linearly.
    bool linear;
    /// If not, `start` is 0.
    bool has_start;

    bool fixed() const { return lower == upper; }
    double nearest(double x) const { return std::min(std::max(lower, x), upper); }
  };
  struct Entry {
    int variable;
    /// Its place among the values of `jacobian`.
    int place;
    double linear_coefficient;
  };
  struct Row {
    std::string name;
    /// Of a complementary row: zero, or infinite for a sign that a bound of its variable allows.
    double lower, upper;
    /// The variable that it is complementary to, or −1.
    int complements;
    bool linear;
    std::vector<Entry> entries;

    /// The value that the body of an equality must have; 0 for any other row.
    double target() const { return complements < 0 && lower == upper ? lower : 0; }
  };
  /// An equality that is linear in a variable.
  struct Definition {
    int variable, row;
    double coefficient;
  };

  std::string path;
  std::vector<Variable> variables;
  std::vector<Row> rows;
  int jacobian_size = 0;
  /// Whether a .row file names the rows.
  bool has_names = false;

  explicit NlFile(std::string nl_path);

  /// Both give NaN in the rows whose value, or derivative, is undefined at x.
  void bodies(const double* x, double* values) const;
  void jacobian(const double* x, double* values) const;
  /// Gives each variable the value of its definition, within its bounds, unless that is undefined.
  /// A definition may use the variables of earlier stages.
  void apply(const std::vector<std::vector<Definition>>& stages, double* x) const;
  /// What makes a row undefined at x, as "log(0)"; empty if the library does not say.
  std::string undefined_operation(int row, const double* x) const;

  /// Writes the .sol file beside the model, whole or not at all.
  void write_solution(const std::string& message, const double* x, const double* marginals,
                      int result_code) const;

 private:
  void read();
  void require_readable();

  std::shared_ptr<ASL> asl_;
};

}  // namespace lqp::ampl
