#pragma once

#include "ampl/nl_file.hpp"

namespace lqp::ampl {

/// How the rows of a model make a square complementarity problem.
struct Pairing {
  /// weight·(body − target) of a row
  struct Term {
    int row;
    double weight;
  };
  struct Unknown {
    int variable;
    /// Its F is the sum of these, with the auxiliary variables at zero.
    std::vector<Term> function;
    /// The bounds that F is complementary to: none for an equality. Any other bound of the
    /// variable has to hold as well, but F must be zero at it.
    double lower, upper;
  };
  /// A variable that only stands for an expression, as Pyomo's and AMPL's do. Putting the
  /// expression back halves the problem, and restores its symmetry and monotonicity.
  struct Auxiliary {
    int variable;
    Term value;
  };
  /// A variable in no pair that is fixed, or that no row uses. JuMP keeps those in its files.
  struct Constant {
    int variable;
    double value;
  };
  /// A function that has no unknown of its own, and has to lie within bounds at the answer.
  struct Check {
    enum class Kind {
      /// All its variables are fixed.
      constant,
      /// The condition of a variable that the file holds only as a number.
      kept,
      /// The F of a variable with equal bounds. Those excuse it, so it is only reported.
      excused
    };
    Kind kind;
    std::vector<Term> function;
    double lower, upper;
  };

  std::vector<Unknown> unknowns;
  std::vector<Auxiliary> auxiliaries;
  std::vector<Constant> constants;
  std::vector<Check> checks;
  /// Of the variables that have no start, in stages that need only earlier ones.
  std::vector<std::vector<NlFile::Definition>> definitions;
  /// What is under- and over-determined although the counts agree; empty if nothing is.
  std::string imbalance;
  /// Which variables the conditions of fixed ones have to determine; empty if none.
  std::string closure;

  /// Throws io::FileError for a model that is not square.
  explicit Pairing(const NlFile& model);
};

}  // namespace lqp::ampl
