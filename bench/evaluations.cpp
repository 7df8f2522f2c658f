// A whole solve against its l evaluations of F in plain Eigen, taken in turns so that noise hits
// both alike.
#include <benchmark/benchmark.h>

#include <lqp/lqp.hpp>
#include <lqp/problems/harker_pang.hpp>

#include "measure.hpp"

namespace lqp::bench {
namespace {

template <bool BuiltInOperator>
void solve_over_evaluations(benchmark::State& state) {
  const Index n = state.range(0);
  const problems::HarkerPangData data(n, 1);
  const Vector start = Vector::Ones(n);
  const auto plain = [&](ConstVectorRef x, VectorRef f) {
    f.noalias() = data.m * x;
    f.array() += data.q.array() + data.d.array() * x.array().atan();
  };
  const auto run = [&](const Options& options) {
    if constexpr (BuiltInOperator) {
      return solve(data.function(), start, methods::Bnouhachem2012{}, options);
    } else {
      return solve(plain, start, methods::Bnouhachem2012{}, options);
    }
  };

  const double before = heap_bytes();
  double peak = before;
  Result result = run({.threads = 1, .observer = [&](const Progress& /*progress*/) {
                         peak = std::max(peak, heap_bytes());
                         return true;
                       }});
  if (!result.solved()) state.SkipWithError("not solved");

  double solving = 0, evaluating = 0;
  Vector f(n);
  for ([[maybe_unused]] auto turn : state) {
    solving += seconds_for([&] { result = run({.threads = 1}); });
    evaluating += seconds_for([&] {
      for (Index call = 0; call < result.evaluations; ++call) {
        plain(result.x, f);
        benchmark::DoNotOptimize(f.data());
      }
    });
  }
  state.counters["ratio"] = solving / evaluating;
  state.counters["l"] = double(result.evaluations);
  state.counters["extra_vectors"] = (peak - before) / double(sizeof(double) * n);
}

BENCHMARK(solve_over_evaluations<true>)->Name("operator")->Arg(1000)->Iterations(10);
BENCHMARK(solve_over_evaluations<false>)->Name("callable")->Arg(1000)->Iterations(10);

}  // namespace
}  // namespace lqp::bench
