// Matches the labels of tables, so that their rows and columns may come in any order.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/matrix.hpp"

namespace lqp::io {

/// Puts the columns of a square table in the order of its rows, if they have the same labels.
void align_columns(std::string_view name, Matrix& table);

/// The order of a problem's unknowns, as far as the labels in its files tell it.
class LabelOrder {
 public:
  LabelOrder() = default;
  LabelOrder(std::string_view name, const Matrix& matrix);

  /// Puts a vector with one entry for each unknown in this order. Where its labels are new, those
  /// of q name the unknowns; those of another vector only have to agree with later ones.
  void arrange(std::string_view name, LabelledVector& vector, bool is_q);

 private:
  struct Edge {
    std::string file;
    std::vector<Labels> labels;
    bool names_unknowns;
  };
  std::vector<Edge> edges_;
};

}  // namespace lqp::io
