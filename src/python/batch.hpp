#pragma once

#include <deque>
#include <lqp/driver/batch.hpp>

#include "python/batch_worker.hpp"
#include "python/inputs.hpp"
#include "python/keyboard.hpp"
#include "python/results.hpp"
#include "runtime/methods.hpp"

namespace lqp::python {

/// Dense problems of one size, each solved on its own. Each of the arrays holds the data of all of
/// them in turn, or those of one, which all share.
class Batch {
 public:
  Batch(Index count, Index size, Values matrices, Values vectors, Values lower, Values upper,
        Values starts)
      : count_(count),
        size_(size),
        matrices_(std::move(matrices)),
        vectors_(std::move(vectors)),
        lower_(std::move(lower)),
        upper_(std::move(upper)),
        starts_(std::move(starts)),
        x_(size * count),
        f_(size * count),
        words_(count) {
    for (std::size_t k = 0; k < counts.size(); ++k) counts_.emplace_back(count);
    for (std::size_t k = 0; k < numbers.size(); ++k) numbers_.emplace_back(count);
  }

  /// Makes them quadratic programs, with so many rows each.
  void make_programs(Index rows, Values a, Values low, Values high, Values multipliers) {
    constraints_ = {rows, std::move(a), std::move(low), std::move(high), std::move(multipliers)};
    multipliers_ = NewArray<double>(rows * count_);
    is_program_ = true;
  }

  /// `gather` makes the result from a dictionary of columns.
  nb::object solve(const AnyMethod& method, const nb::tuple& limits, const nb::callable& gather) {
    Options options = options_of(limits);
    const KeyboardWatch keyboard;
    options.interrupt = keyboard.flag();
    std::exception_ptr failure;
    said_.resize(detail::batch_threads(options));
    try {
      const nb::gil_scoped_release released;
      std::vector<BatchWorker> workers(said_.size());
      detail::run_batch(count_, size_ * size_, options,
                        [&](Index k, const Options& own, int thread) {
                          keep(k, workers[thread].solve(item(k), method, own), said_[thread]);
                        });
    } catch (...) {
      failure = std::current_exception();
    }
    std::optional<nb::python_error> raised;
    if (PyErr_CheckSignals() != 0) raised.emplace();
    if (failure) std::rethrow_exception(failure);
    nb::object made = gather(columns());
    if (raised) raise_with(*raised, made);
    return made;
  }

 private:
  struct Constraints {
    Index rows = 0;
    Values a, low, high, multipliers;
  };

  /// What the results of most problems share.
  struct Words {
    Status status;
    std::string method, message;
    Vector certificate;
  };

  template <class Number>
  using Column = std::pair<const char*, Number Result::*>;
  static constexpr std::array<Column<Index>, 3> counts{
      {{"iterations", &Result::iterations},
       {"evaluations", &Result::evaluations},
       {"factorizations", &Result::factorizations}}};
  static constexpr std::array<Column<double>, 5> numbers{
      {{"residual", &Result::residual},
       {"seconds", &Result::seconds},
       {"relative_residual", &Result::relative_residual},
       {"error_estimate", &Result::error_estimate},
       {"objective", &Result::objective}}};

  BatchItem item(Index k) const {
    const auto part = [k](const Values& all, Index length) {
      return BatchItem::View(all.data() + (Index(all.size()) == length ? 0 : k * length), length);
    };
    const Constraints& c = constraints_;
    return {part(matrices_, size_ * size_),
            part(vectors_, size_),
            part(lower_, size_),
            part(upper_, size_),
            part(starts_, size_),
            part(c.a, c.rows * size_),
            part(c.low, c.rows),
            part(c.high, c.rows),
            part(c.multipliers, c.rows),
            is_program_};
  }

  /// Runs without the GIL.
  void keep(Index k, const Result& found, std::deque<Words>& said) {
    std::copy_n(found.x.data(), size_, x_.values + k * size_);
    std::copy_n(found.f.data(), size_, f_.values + k * size_);
    std::copy_n(found.multipliers.data(), constraints_.rows,
                multipliers_.values + k * constraints_.rows);
    for (std::size_t c = 0; c < counts.size(); ++c) counts_[c].values[k] = found.*counts[c].second;
    for (std::size_t c = 0; c < numbers.size(); ++c)
      numbers_[c].values[k] = found.*numbers[c].second;
    if (said.empty() || said.back().status != found.status || found.certificate.size() > 0 ||
        said.back().method != found.method || said.back().message != found.message)
      said.push_back({found.status, found.method, found.message, found.certificate});
    words_[k] = &said.back();
  }

  nb::list texts(std::string Words::*member) const {
    nb::list list;
    nb::object last;
    for (Index k = 0; k < count_; ++k) {
      if (k == 0 || words_[k] != words_[k - 1]) last = to_text(words_[k]->*member);
      list.append(last);
    }
    return list;
  }

  nb::dict columns() const {
    nb::dict out, certificates;
    const NewArray<Index> statuses(count_);
    for (Index k = 0; k < count_; ++k) {
      const Status status = words_[k]->status;
      statuses.values[k] = Index(status);
      if (status == Status::infeasible || status == Status::unbounded)
        certificates[nb::int_(k)] = to_array(words_[k]->certificate);
    }
    out["x"] = x_.object;
    out["fun"] = f_.object;
    out["status"] = statuses.object;
    out["message"] = texts(&Words::message);
    out["method"] = texts(&Words::method);
    out["certificate"] = certificates;
    for (std::size_t c = 0; c < counts.size(); ++c) out[counts[c].first] = counts_[c].object;
    for (std::size_t c = 0; c < numbers.size(); ++c) {
      if (is_program_ || numbers[c].second != &Result::objective)
        out[numbers[c].first] = numbers_[c].object;
    }
    if (is_program_) out["multipliers"] = multipliers_.object;
    return out;
  }

  Index count_, size_;
  Values matrices_, vectors_, lower_, upper_, starts_;
  NewArray<double> x_, f_, multipliers_{0};
  std::vector<NewArray<Index>> counts_;
  std::vector<NewArray<double>> numbers_;
  /// For each problem, what it has said; and for each thread, all that its problems have.
  std::vector<const Words*> words_;
  std::vector<std::deque<Words>> said_;
  Constraints constraints_;
  bool is_program_ = false;
};

}  // namespace lqp::python
