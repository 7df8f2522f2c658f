#include "support/matrices.hpp"

namespace lqp::testing {
namespace {

/// Linearises a black box on the orthant, at one point after another.
struct BlackBox {
  AnyFunction function;
  Resources resources{};
  Space<double> space{};
  detail::ErasedContext<double> context{space, function, resources.ledger};
  std::unique_ptr<detail::Linearization<double>> jacobian{};

  /// The entries at x, and the calls that they took.
  std::pair<Matrix, Index> at(const Vector& x) {
    space.assign(x.size(), [](Index /*i*/) { return Interval<double>{0, infinity}; });
    if (!jacobian) (jacobian = detail::make_linearization<true>(context))->bind(context);
    Point<double> point{x, x};
    context.evaluate(point);
    resources.ledger.counts = {};
    REQUIRE(jacobian->update(point));
    Matrix entries = Matrix::Zero(x.size(), x.size());
    jacobian->for_each([&](Index i, Index j, double value) { entries(i, j) += value; });
    return {entries, resources.ledger.counts.evaluations};
  }
};

bool agree(const Matrix& a, const Matrix& b) { return (a - b).cwiseAbs().maxCoeff() < 1e-5; }

}  // namespace

TEST_CASE("the Jacobian of a black box on a grid takes a few calls, and more if it is shuffled") {
  const Sparse grid = grid_matrix(24, 2, 0.3);
  const auto n = int(grid.rows());
  for (const int stride : {1, 0}) {
    std::vector<int> place(n);
    Random random(1);
    for (int i = 0; i < n; ++i) std::swap(place[i] = i, place[stride ? i : random.below(i + 1)]);
    const Sparse m =
        changed(grid, n, [&](auto add, Index i, Index j, double v) { add(place[i], place[j], v); });
    BlackBox box{[&](ConstVectorRef x, VectorRef f) {
      REQUIRE(x.minCoeff() >= 0);
      f = m * x + x.cwiseAbs2();
    }};
    const auto [first, calls] = box.at(Vector::Zero(n));
    CHECK((agree(first, m) && calls < (stride ? 25 : 200)));
    const auto [second, later_calls] = box.at(Vector::Ones(n));
    CHECK((agree(second, Matrix(m) + 2 * Matrix::Identity(n, n)) && later_calls < 20));
  }
}

TEST_CASE("a single entry that appears later is found, whatever its colour") {
  const Sparse m = grid_matrix(200, 1);
  for (Index j = 150; j < 156; ++j) {
    BlackBox box{[&](ConstVectorRef x, VectorRef f) {
      f = m * x;
      f[20] += 1e-3 * std::max(x[j] - 1, 0.0);
    }};
    Matrix expected = m;
    CHECK(agree(box.at(Vector::Zero(200)).first, expected));
    expected(20, j) = 1e-3;
    CHECK(agree(box.at(Vector::Constant(200, 2)).first, expected));
    CHECK(box.jacobian->sparse != nullptr);
  }
}

TEST_CASE("kinks are not taken for missing entries") {
  const Index n = 300;
  BlackBox box{[](ConstVectorRef x, VectorRef f) {
    f = x;
    f.tail(n - 1) += (x.tail(n - 1) - x.head(n - 1)).cwiseAbs();
  }};
  Matrix from_the_right = 2 * Matrix::Identity(n, n);
  from_the_right.diagonal(-1).setOnes();
  from_the_right(0, 0) = 1;
  const auto [entries, calls] = box.at(Vector::Zero(n));
  CHECK((agree(entries, from_the_right) && calls < 60));
}

TEST_CASE("a dense black box pays three calls, and one that becomes dense gets all its entries") {
  const Index n = 120;
  for (const double from : {-1.0, 1.0}) {
    BlackBox box{
        [=](ConstVectorRef x, VectorRef f) { f = x.array() + std::max(x.mean() - from, 0.0); }};
    CHECK(box.at(Vector::Zero(n)).second <= (from < 0 ? n + 3 : 12));
    CHECK(agree(box.at(Vector::Constant(n, 2)).first, Matrix::Identity(n, n).array() + 1.0 / n));
  }
}

}  // namespace lqp::testing
