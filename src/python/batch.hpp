#pragma once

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
        x_(size, count),
        f_(size, count),
        multipliers_(0, count),
        rows_(count) {}

  /// Makes them quadratic programs, with so many rows each.
  void make_programs(Index rows, Values a, Values low, Values high, Values multipliers) {
    constraints_ = {rows, std::move(a), std::move(low), std::move(high), std::move(multipliers)};
    multipliers_.resize(rows, count_);
    is_program_ = true;
  }

  /// `gather` makes the result from a dictionary of columns.
  nb::object solve(const AnyMethod& method, const nb::tuple& limits, const nb::callable& gather) {
    Options options = options_of(limits);
    const KeyboardWatch keyboard;
    options.interrupt = keyboard.flag();
    std::exception_ptr failure;
    try {
      const nb::gil_scoped_release released;
      std::vector<BatchWorker> workers(detail::batch_threads(options));
      detail::run_batch(count_, size_ * size_, options,
                        [&](Index k, const Options& own, int thread) {
                          keep(k, workers[thread].solve(item(k), method, own));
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

  void keep(Index k, const Result& found) {
    x_.col(k) = found.x, f_.col(k) = found.f, multipliers_.col(k) = found.multipliers;
    Result& row = rows_[k];
    row.status = found.status, row.method = found.method, row.message = found.message,
    row.certificate = found.certificate;
    for (const auto count : {&Result::iterations, &Result::evaluations, &Result::factorizations})
      row.*count = found.*count;
    for (const auto number : {&Result::residual, &Result::seconds, &Result::relative_residual,
                              &Result::error_estimate, &Result::objective})
      row.*number = found.*number;
  }

  template <class Number, class Member>
  nb::object numbers(Member Result::*member) const {
    std::vector<Number> values(count_);
    for (Index k = 0; k < count_; ++k) values[k] = Number(rows_[k].*member);
    return to_array(values.data(), count_);
  }

  nb::list texts(std::string Result::*member) const {
    nb::list list;
    nb::object last;
    for (Index k = 0; k < count_; ++k) {
      if (k == 0 || rows_[k].*member != rows_[k - 1].*member) last = to_text(rows_[k].*member);
      list.append(last);
    }
    return list;
  }

  nb::dict columns() const {
    nb::dict out, certificates;
    for (Index k = 0; k < count_; ++k) {
      if (rows_[k].status == Status::infeasible || rows_[k].status == Status::unbounded)
        certificates[nb::int_(k)] = to_array(rows_[k].certificate);
    }
    out["x"] = to_array(x_.data(), x_.size());
    out["fun"] = to_array(f_.data(), f_.size());
    out["status"] = numbers<Index>(&Result::status);
    out["message"] = texts(&Result::message);
    out["method"] = texts(&Result::method);
    out["iterations"] = numbers<Index>(&Result::iterations);
    out["evaluations"] = numbers<Index>(&Result::evaluations);
    out["factorizations"] = numbers<Index>(&Result::factorizations);
    out["residual"] = numbers<double>(&Result::residual);
    out["seconds"] = numbers<double>(&Result::seconds);
    out["certificate"] = certificates;
    out["relative_residual"] = numbers<double>(&Result::relative_residual);
    out["error_estimate"] = numbers<double>(&Result::error_estimate);
    if (!is_program_) return out;
    out["multipliers"] = to_array(multipliers_.data(), multipliers_.size());
    out["objective"] = numbers<double>(&Result::objective);
    return out;
  }

  Index count_, size_;
  Values matrices_, vectors_, lower_, upper_, starts_;
  Matrix x_, f_, multipliers_;
  std::vector<Result> rows_;
  Constraints constraints_;
  bool is_program_ = false;
};

}  // namespace lqp::python
