// From the global form of contact with friction to the local one, and back.
#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <lqp/factorization.hpp>
#include <lqp/linear/sparse_direct.hpp>
#include <span>

namespace lqp::detail {

struct SingularMass : std::invalid_argument {
  SingularMass() : std::invalid_argument("the mass matrix M is singular") {}
};

struct LocalForm {
  Eigen::SparseMatrix<double> w;
  Eigen::VectorXd q;
};

/// Forms W = HᵀM⁻¹H and q = HᵀM⁻¹f + w one body at a time, so that the work for a body does not
/// grow with the number of the others. A body is a connected component of M's graph.
class Condenser {
 public:
  /// The time limit counts from here.
  Condenser(const Eigen::SparseMatrix<double>& mass, const Eigen::SparseMatrix<double>& directions,
            Eigen::VectorXd forces, const Options& options)
      : options_(options),
        deadline_(options.time_limit, options.interrupt),
        mass_(mass.pruned()),
        directions_(directions),
        forces_(std::move(forces)),
        place_(mass_.rows()) {}

  /// To be called once. Nothing if the time limit or an interrupt came first.
  std::optional<LocalForm> condense(const Eigen::VectorXd& w) {
    for_each_body([&](Body body) {
      if (is_halted()) return;
      for (int k = 0; const int unknown : body) place_[unknown] = k++;
      body.size() <= largest_inverted ? invert(body) : factorise(body);
    });
    if (is_halted()) return {};
    inverse_.resize(mass_.rows(), mass_.rows());
    inverse_.setFromTriplets(inverses_.begin(), inverses_.end());
    Sparse rest(w.size(), w.size());
    rest.setFromTriplets(products_.begin(), products_.end());
    inverses_ = Entries();
    products_ = Entries();
    const Eigen::VectorXd free_motion = motion_under(forces_);
    if (is_halted()) return {};
    const Sparse h = directions_, motions = inverse_ * h;
    return LocalForm{Sparse(h.transpose() * motions) + rest, w + h.transpose() * free_motion};
  }

  /// v = M⁻¹(Hr + f), after `condense` has returned a form.
  Eigen::VectorXd velocities(const Eigen::VectorXd& r) {
    return motion_under(directions_ * r + forces_);
  }

 private:
  using Sparse = Eigen::SparseMatrix<double>;
  using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  using Entries = std::vector<Eigen::Triplet<double>>;
  using Body = std::span<const int>;
  using Factors = Factorization<double, true>;

  struct LargeBody {
    std::vector<int> unknowns;
    std::unique_ptr<Factors> factors;
  };

  static constexpr std::size_t largest_inverted = 24;

  template <class Visit>
  void for_each_body(Visit visit) const {
    const Sparse ties = mass_.cwiseAbs() + Sparse(mass_.transpose()).cwiseAbs();
    std::vector<bool> seen(ties.cols());
    std::vector<int> body;
    for (int first = 0; first < ties.cols(); ++first) {
      if (seen[first]) continue;
      seen[first] = true;
      body.assign(1, first);
      for (std::size_t k = 0; k < body.size(); ++k) {
        for (Sparse::InnerIterator tie(ties, body[k]); tie; ++tie) {
          if (!seen[tie.index()]) body.push_back(tie.index());
          seen[tie.index()] = true;
        }
      }
      std::ranges::sort(body);
      visit(body);
    }
  }

  [[nodiscard]] bool is_halted() const { return deadline_.has_passed(); }

  void require_regular(bool regular) const {
    if (!regular && !is_halted()) throw SingularMass();
  }

  /// NaN if it was halted, or if the forces are not finite.
  Eigen::VectorXd motion_of(Factors& factors, const Eigen::VectorXd& forces) const {
    if (forces.allFinite()) {
      std::optional<Eigen::VectorXd> motion = factors.solve(forces, 1e-14);
      require_regular(motion.has_value());
      if (motion) return *std::move(motion);
    }
    return Eigen::VectorXd::Constant(forces.size(), not_a_number<double>);
  }

  Eigen::VectorXd motion_under(const Eigen::VectorXd& forces) {
    Eigen::VectorXd motion = inverse_ * forces;
    for (const LargeBody& large : large_) {
      const Body body = large.unknowns;
      const Eigen::VectorXd part = motion_of(*large.factors, forces(body));
      for (int k = 0; const int unknown : body) motion[unknown] = part[k++];
    }
    return motion;
  }

  void invert(Body body) {
    const auto size = std::ssize(body);
    Eigen::MatrixXd block = Eigen::MatrixXd::Zero(size, size);
    for (int j = 0; j < size; ++j) {
      for (Sparse::InnerIterator entry(mass_, body[j]); entry; ++entry)
        block(place_[entry.index()], j) = entry.value();
    }
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(block);
    require_regular((factors.matrixLU().diagonal().array() != 0).all());
    block = factors.inverse();
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < size; ++i) inverses_.emplace_back(body[i], body[j], block(i, j));
    }
  }

  [[nodiscard]] Sparse mass_of(Body body) const {
    Entries entries;
    for (int j = 0; j < std::ssize(body); ++j) {
      for (Sparse::InnerIterator entry(mass_, body[j]); entry; ++entry)
        entries.emplace_back(place_[entry.index()], j, entry.value());
    }
    Sparse block(std::ssize(body), std::ssize(body));
    block.setFromTriplets(entries.begin(), entries.end());
    return block;
  }

  // The body's rows of H, with only the columns that touch it.
  Sparse directions_of(Body body, std::vector<int>& columns) const {
    for (const int unknown : body) {
      for (SparseRows::InnerIterator entry(directions_, unknown); entry; ++entry)
        columns.push_back(entry.index());
    }
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    Entries entries;
    for (const int unknown : body) {
      for (SparseRows::InnerIterator entry(directions_, unknown); entry; ++entry) {
        const auto column = std::ranges::lower_bound(columns, entry.index()) - columns.begin();
        entries.emplace_back(place_[unknown], static_cast<int>(column), entry.value());
      }
    }
    Sparse block(std::ssize(body), std::ssize(columns));
    block.setFromTriplets(entries.begin(), entries.end());
    return block;
  }

  // M⁻¹H is full for such a body, so only one of its columns is held at a time.
  void factorise(Body body) {
    Options rest = options_;
    rest.time_limit = deadline_.seconds_left();
    large_.push_back({{body.begin(), body.end()},
                      std::make_unique<Factors>(mass_of(body), linear::SparseDirect{}, rest)});
    Factors& factors = *large_.back().factors;
    std::vector<int> columns;
    const Sparse h = directions_of(body, columns);
    for (Eigen::Index j = 0; j < h.cols() && !is_halted(); ++j) {
      const Eigen::VectorXd part = h.transpose() * motion_of(factors, h.col(j));
      for (Eigen::Index i = 0; i < part.size(); ++i) {
        if (part(i) != 0) products_.emplace_back(columns[i], columns[j], part(i));
      }
    }
  }

  Options options_;
  Deadline deadline_;
  Sparse mass_;
  SparseRows directions_;
  Eigen::VectorXd forces_;
  std::vector<int> place_;  // of each unknown within its body
  Entries inverses_;        // M⁻¹ for the small bodies,
  Sparse inverse_;          // and the same once it is assembled
  Entries products_;        // HᵀM⁻¹H for the large ones
  std::vector<LargeBody> large_;
};

}  // namespace lqp::detail
