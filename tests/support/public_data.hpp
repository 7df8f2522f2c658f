#pragma once

#include "io/read.hpp"
#include "support/helpers.hpp"

namespace lqp::testing {

inline Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), Index(values.size()));
}

inline Eigen::SparseMatrix<double> to_sparse(const io::Matrix& m) {
  if (!m.sparse) return Eigen::Map<const Matrix>(m.values.data(), m.rows, m.columns).sparseView();
  return Eigen::Map<const Eigen::SparseMatrix<double>>(m.rows, m.columns, Index(m.values.size()),
                                                       m.starts.data(), m.indices.data(),
                                                       m.values.data());
}

inline problems::Instance siconos_problem(const std::string& name) {
  const io::ProblemData data = io::read_problem(data_folder / "siconos" / ("lcp_" + name + ".dat"));
  return {{Affine{Matrix(to_sparse(data.matrix)), to_vector(data.vector)}},
          {Vector::Ones(data.matrix.rows)}};
}

inline const std::vector<std::string> monotone_siconos{
    "CPS_1",     "CPS_4",        "CPS_4bis",          "CPS_5", "deudeu", "deudeu_block",
    "exp_murty", "exp_murty2",   "inf_sol_perturbed", "mmc",   "ortiz",  "ortiz_block",
    "trivial",   "trivial_block"};
inline const std::vector<std::string> other_solvable_siconos{"CPS_2", "CPS_3", "Pang_isolated_sol",
                                                             "enum_fails", "tobenna"};

}  // namespace lqp::testing
