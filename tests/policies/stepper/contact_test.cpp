#include <lqp/global_friction.hpp>

#include "io/local_form.hpp"
#include "support/public_data.hpp"

namespace lqp::testing {
namespace {

/// The residual from its definition, with none of the library's code.
double coulomb_residual(const auto& w, const Vector& q, const Vector& mu, const Vector& r) {
  const Index d = q.size() / mu.size();
  const Vector u = w * r + q;
  double worst = 0;
  for (Index i = 0; i < mu.size(); ++i) {
    Vector z = (r - u).segment(d * i, d);
    z[0] -= mu[i] * u.segment(d * i + 1, d - 1).norm();
    const double length = z.tail(d - 1).norm();
    if (mu[i] * length <= -z[0]) {
      z.setZero();
    } else if (length > mu[i] * z[0]) {
      z[0] = (z[0] + mu[i] * length) / (1 + mu[i] * mu[i]);
      z.tail(d - 1) *= mu[i] * z[0] / length;
    }
    worst = std::max(worst, (r.segment(d * i, d) - z).lpNorm<Eigen::Infinity>());
  }
  return r.allFinite() ? worst : infinity;
}

/// The same with joints and limits before the contacts.
double mixed_residual(const Matrix& w, const Vector& q, double mu, const FrictionRows& rows,
                      const Vector& r) {
  const Vector u = w * r + q;
  const Index first = rows.bilateral + rows.unilateral, rest = q.size() - first;
  double worst = 0;
  for (Index i = 0; i < first; ++i)
    worst = std::max(worst, std::abs(i < rows.bilateral ? u[i] : std::min(r[i], u[i])));
  if (rest == 0) return worst;
  return std::max(worst,
                  coulomb_residual(Matrix::Zero(rest, rest), u.tail(rest),
                                   Vector::Constant(rest / rows.dimension, mu), r.tail(rest)));
}

Result solve_contacts(const auto& w, const Vector& q, const Vector& mu,
                      const std::string& method = "auto", const Options& options = {}) {
  const Contact contact{w, q, mu};
  return runtime::solve({contact, cones_of(contact)}, Vector::Zero(q.size()),
                        runtime::make_method({method}), options);
}

Matrix scattered_entries(Index rows, Index columns, double seed) {
  return Matrix::NullaryExpr(rows, columns, [&](Index i, Index j) {
    return std::sin(seed + double((i + 1) * (i + 7 * j + 3) * (j + 2)));
  });
}

TEST_CASE("one contact opens, sticks or slides by Coulomb's law, not by its relaxation") {
  const Matrix w = Matrix::Identity(3, 3);
  for (const std::string method : {"auto", "contact-gauss-seidel", "contact-newton"}) {
    CAPTURE(method);
    const auto error = [&](const Vector& q, double mu, const Vector& known) {
      const Result result = solve_contacts(w, q, vector({mu}), method);
      CHECK(result.solved());
      return (result.x - known).norm();
    };
    CHECK(error(vector({1, 3, 4}), 0.5, vector({0, 0, 0})) < 1e-6);
    CHECK(error(vector({-20, 3, 4}), 0.5, vector({20, -3, -4})) < 1e-6);
    CHECK(error(vector({-2, 3, 4}), 0.5, vector({2, -0.6, -0.8})) < 1e-6);
    CHECK(error(vector({-2, 3, 4}), 0, vector({2, 0, 0})) < 1e-6);
  }
}

TEST_CASE("contacts with a singular W are solved in any storage") {
  for (const Index d : {2, 3}) {
    for (const double seed : {1, 2, 3}) {
      const Index contacts = 20;
      const Matrix h = scattered_entries(d * contacts / 2, d * contacts, seed),
                   w = h.transpose() * h;
      Vector q = h.transpose() * scattered_entries(h.rows(), 1, -seed);
      for (Index i = 0; i < contacts; ++i) q[d * i] += 0.1;
      const Vector mu = Vector::LinSpaced(contacts, 0, 0.9);
      const Eigen::SparseMatrix<double, Eigen::RowMajor> by_rows = w.sparseView();
      CHECK(coulomb_residual(w, q, mu, solve_contacts(w, q, mu).x) < 2e-7);
      CHECK(coulomb_residual(w, q, mu, solve_contacts(by_rows, q, mu, "contact-newton").x) < 2e-7);
    }
  }
}

TEST_CASE("a reused solver follows a new q and a new W of contacts") {
  const Matrix w = Matrix::Identity(2, 2);
  Solver solver{friction(w, vector({-2, 3}), vector({0.5}))};
  CHECK(solver.solve(Vector::Zero(2)).x.isApprox(vector({2, -1}), 1e-6));
  CHECK(solver.solve().iterations == 0);
  solver.set_vector(vector({-4, 3}));
  CHECK(solver.solve().x.isApprox(vector({4, -2}), 1e-6));
  solver.set_matrix(2 * w);
  CHECK(solver.solve().x.isApprox(vector({2, -1}), 1e-6));
  CHECK(solve(solver.problem).x.isApprox(vector({2, -1}), 1e-6));
}

TEST_CASE("a reused solver takes other numbers of joints, limits and contacts") {
  for (const std::string method : {"auto", "contact-gauss-seidel", "contact-newton"}) {
    Solver solver{friction(Matrix::Identity(2, 2), vector({-2, 3}), 0.5),
                  runtime::make_method({method})};
    for (const Index d : {2, 3}) {
      for (const auto& [joints, limits, contacts] : std::vector<std::array<Index, 3>>{
               {0, 0, 2}, {3, 2, 4}, {2, 3, 4}, {0, 0, 0}, {1, 0, 0}, {0, 4, 0}, {7, 6, 14}}) {
        const Index n = joints + limits + d * contacts;
        CAPTURE(method);
        CAPTURE(n);
        Matrix h = scattered_entries(2 * n, n, 1);
        if (joints > 2) h.col(2) = h.col(0) - h.col(1);
        const Matrix w = h.transpose() * h;
        const Vector q = h.transpose() * scattered_entries(2 * n, 1, 2);
        const FrictionRows rows{.bilateral = joints, .unilateral = limits, .dimension = d};
        solver.problem = friction(w, q, 0.4, rows);
        const Result& result = solver.solve(Vector::Zero(n));
        CHECK(result.solved());
        CHECK(mixed_residual(w, q, 0.4, rows, result.x) < 1.01e-7);
      }
    }
    solver.problem = friction(Matrix::Identity(2, 2), vector({-2, 3}), 0.5);
    CHECK_THROWS_WITH(solver.solve(), doctest::Contains("there are 2 unknowns"));
  }
}

TEST_CASE("one coefficient tells the dimension, unless both fit") {
  const auto dimension = [](Index n, const FrictionRows& rows) {
    return friction(Matrix::Identity(n, n), Vector::Ones(n), 1, rows).function.dimension();
  };
  CHECK(dimension(4, {}) == 2);
  CHECK(dimension(6, {.bilateral = 3}) == 3);
  CHECK(dimension(6, {.unilateral = 6}) == 0);
  CHECK(dimension(6, {.dimension = 3}) == 3);
  using doctest::Contains;
  CHECK_THROWS_WITH_AS(dimension(6, {}), Contains("give dimension"), std::invalid_argument);
  CHECK_THROWS_WITH(dimension(5, {}), Contains("no multiple of 2 or 3"));
  CHECK_THROWS_WITH(dimension(4, {.dimension = 4}), Contains("dimension is 4"));
  CHECK_THROWS_WITH(dimension(4, {.bilateral = -2}), Contains("bilateral is -2"));
}

TEST_CASE("the global form gives the velocities too") {
  const FrictionRows rows{.bilateral = 2, .unilateral = 2};
  const Matrix h = scattered_entries(30, 13, 1);
  const Vector f = scattered_entries(30, 1, 2), w = scattered_entries(13, 1, 3),
               masses = Vector::LinSpaced(30, 1, 4), start = Vector::Zero(13);
  const auto check = [&](const Matrix& m, const GlobalResult& result) {
    CHECK(result.solved());
    CHECK((m * result.velocities - h * result.x - f).norm() < 1e-12);
    CHECK(mixed_residual(Matrix::Zero(13, 13), h.transpose() * result.velocities + w, 0.3,
                         {2, 2, 3}, result.x) < 1.01e-7);
  };
  check(masses.asDiagonal(),
        solve_friction_global({masses.asDiagonal(), h, f, w, 0.3, rows}, start));
  const Matrix coupled = Matrix(masses.asDiagonal()) + Matrix::Constant(30, 30, 0.1);
  const GlobalFriction problem(coupled, h.sparseView(), f, w, vector({0.3, 0.3, 0.3}), rows);
  check(coupled, solve_friction_global(problem, start, runtime::make_method({"contact-newton"})));
  CHECK(solve_friction_global(problem, start, {.time_limit = 0}).status == Status::time_limit);
  CHECK_THROWS_WITH(solve_friction_global({0 * coupled, h, f, w, 0.3, rows}, start),
                    doctest::Contains("M is singular"));
  CHECK_THROWS_WITH(GlobalFriction(coupled, h.transpose(), f, w, 0.3, rows),
                    doctest::Contains("H is 13 x 30, but must be 30 x 13"));
}

TEST_CASE("contacts without a solution end unsolved") {
  CHECK_FALSE(solve_contacts(Matrix::Zero(2, 2), vector({-1, 0}), vector({0.5})).solved());
}

TEST_CASE("bad contacts are refused") {
  using doctest::Contains;
  const Matrix w = Matrix::Identity(2, 2);
  const Vector q = vector({-1, 0}), mu = vector({0.5});
  CHECK_THROWS_WITH(friction(w, q, q), Contains("2 or 3 for each"));
  CHECK_THROWS_WITH(friction(w, q, -mu), Contains("mu[0] is -0.5"));
  CHECK_THROWS_WITH(friction(Matrix::Identity(3, 3), q, mu), Contains("W is 3 x 3"));
  CHECK_THROWS_WITH(friction(infinity * w, q, mu), Contains("W[0, 0] is inf"));
  CHECK_THROWS_WITH(runtime::solve({Affine{w, q}, set::Ball{}}, mu.replicate(2, 1),
                                   runtime::make_method({"contact-newton"}), {}),
                    Contains("needs a contact problem"));
}

TEST_CASE("the public contact problems are solved, also with other friction" *
          doctest::skip(sanitized || !std::filesystem::exists(data_folder / "friction"))) {
  for (const auto& file : std::filesystem::directory_iterator(data_folder / "friction")) {
    if (!file.path().has_extension()) continue;
#if !defined(LQP_HAS_HDF5)
    if (file.path().extension() == ".hdf5") {
      MESSAGE("left out, for want of HDF5: ", file.path().filename());
      continue;
    }
#endif
    const std::string name = file.path();
    CAPTURE(name);
    io::with_local_form(name, io::read_problem(name), [](const auto& w, auto& q, auto& given) {
      for (const double factor : {1.0, 0.5}) {
        const Vector mu = factor * given;
        const Result result = solve_contacts(w, q, mu);
        CHECK(result.solved());
        CHECK(coulomb_residual(w, q, mu, result.x) < 1.01e-7);
      }
    });
  }
}

}  // namespace
}  // namespace lqp::testing
