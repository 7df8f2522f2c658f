#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/error.hpp"
#include "io/matrix.hpp"

// The readers take "-" for standard input and throw FileError. docs/formats.md has the formats.
namespace lqp::io {

enum class Infinite { refused, allowed };

/// Reads Matrix Market, text, CSV or .npy. NaN and infinite entries are errors.
/// Columns that have the labels of the rows are put in their order.
Matrix read_matrix(const std::string& path);

/// Reads one row or one column, in the formats of read_matrix(). NaN is an error.
/// Of a .npz, .mat or Octave file with several arrays it takes the one named `array`.
std::vector<double> read_vector(const std::string& path, Infinite infinite = Infinite::refused,
                                std::string_view array = "q");

/// read_vector(), with the labels that a table gives the entries.
LabelledVector read_labelled_vector(const std::string& path, Infinite infinite = Infinite::refused,
                                    std::string_view array = "q");

/// Reads a whole problem: named arrays, a Siconos .dat file, or an FCLIB file.
ProblemData read_problem(const std::string& path);

/// The value of a token that is one number and nothing else, whatever the locale.
/// Infinities are numbers; NaN and values beyond the range of a double are not.
std::optional<double> parse_number(std::string_view token);

}  // namespace lqp::io
