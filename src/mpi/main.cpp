// lqp-mpi: the `solve` command over PETSc's vectors and matrices.
#include <sys/resource.h>

#include <iostream>
#include <lqp/operators/arctan.hpp>
#include <lqp/petsc/function.hpp>
#include <lqp/version.hpp>

#include "cli/commands.hpp"
#include "cli/site.hpp"
#include "mpi/parts.hpp"

namespace lqp::mpi {
namespace {

/// What PETSc has counted on this rank so far: reductions, messages, and their bytes.
std::array<double, 3> traffic() {
  return {petsc_allreduce_ct, petsc_isend_ct + petsc_send_ct, petsc_isend_len + petsc_send_len};
}

class Ranks final : public cli::Site {
 public:
  cli::Input load(const cli::Arguments& arguments) override {
    std::optional<Parts> parts = make_in_place(arguments);
    if (!parts) {
      cli::Input whole;
      on_first_rank([&] { whole = cli::load_input(arguments); });
      parts = scatter_input(whole);
      if (!parts) return solved_by_first_rank(whole);
    }
    layout_ = parts->layout;
    m_ = layout_.make_mat(parts->rows);
    q_ = layout_.make_vec(parts->q);
    cli::Input input{[this](const cli::Input& posed, const AnyMethod& method,
                            const Options& options) { return solve(posed, method, options); }};
    input.lower = parts->lower;
    input.upper = parts->upper;
    input.start = parts->start;
    input.arctan = parts->d;
    return input;
  }

  void on_writer(const std::function<void()>& work) override {
    alone_ ? work() : on_first_rank(work);
  }
  Vector gather(const Vector& part) override { return q_ != nullptr ? layout_.gather(part) : part; }

  bool any(bool mine) override {
    int found = mine ? 1 : 0;
    if (!alone_) check(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
    return found != 0;
  }

  std::string json_members() override {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::array most{traffic_[0], traffic_[1], traffic_[2], 1024 * double(usage.ru_maxrss)};
    check(MPI_Allreduce(MPI_IN_PLACE, most.data(), int(most.size()), MPI_DOUBLE, MPI_MAX,
                        PETSC_COMM_WORLD));
    int ranks = 0;
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    return detail::text(", \"ranks\": ", ranks, ", \"reductions\": ", Index(most[0]),
                        ", \"messages\": ", Index(most[1]), ", \"message_bytes\": ", Index(most[2]),
                        ", \"peak_bytes\": ", Index(most[3]));
  }

 private:
  Result solve(const cli::Input& posed, const AnyMethod& method, const Options& options) {
    const std::array before = traffic();
    petsc::detail::MpiTeam team(q_);
    petsc::detail::KspSystem::Update slopes;
    if (posed.arctan) {
      slopes = [&d = *posed.arctan](const Vector& x, Vector& diagonal) {
        diagonal = d.array() / (1 + x.array().square());
        return false;
      };
    }
    petsc::detail::DistributedFunction function =
        petsc::detail::affine_function(m_, q_, team, slopes);
    if (posed.arctan) {
      function.evaluate = [affine = function.evaluate, term = Arctan{*posed.arctan}](
                              ConstVectorRef x, VectorRef f) {
        affine(x, f);
        term.add(x, f);
      };
    }
    Result result =
        runtime::solve({function, posed.lower, posed.upper}, posed.start, method, options, &team);
    result.factorizations = function.system->factorizations;
    for (std::size_t k = 0; k < before.size(); ++k) traffic_[k] = traffic()[k] - before[k];
    return result;
  }

  /// A .nl model or a small classic has no rows to share out.
  cli::Input solved_by_first_rank(cli::Input input) {
    input.solve = [this, serial = input.solve](const cli::Input& posed, const AnyMethod& method,
                                               const Options& options) {
      Result result;
      alone_ = true;
      on_first_rank([&] { result = serial(posed, method, options); });
      alone_ = false;
      result.status = static_cast<Status>(from_first_rank(static_cast<Index>(result.status)));
      return result;
    };
    return input;
  }

  Layout layout_;
  OwnedMat m_;
  OwnedVec q_;
  std::array<double, 3> traffic_{};
  bool alone_ = false;
};

int dispatch_on_ranks(const cli::Words& words) {
  if (!words.empty() && words[0] == "solve") {
    Ranks ranks;
    return cli::solve_command({words.begin() + 1, words.end()}, ranks);
  }
  if (words.size() == 1 && words[0] == "--version") {
    std::cout << "lqp-mpi " << version << '\n';
    return cli::exit_done;
  }
  const bool asked = words.size() == 1 && (words[0] == "--help" || words[0] == "-h");
  (asked ? std::cout : std::cerr)
      << "Usage: mpiexec -n RANKS lqp-mpi solve [options] [-- PETSc's options]\n\n"
         "The options are those of lqp solve; lqp-mpi solve --help shows them.\n\nExamples:\n"
         "  mpiexec -n 4 lqp-mpi solve --problem obstacle-3d --size 100 -- -pc_type gamg\n";
  return asked ? cli::exit_done : cli::exit_bad_input;
}

}  // namespace
}  // namespace lqp::mpi

int main(int argc, char** argv) {
  using namespace lqp;
  char** const dashes = std::find(argv + 1, argv + argc, std::string_view("--"));
  const cli::Words words(argv + 1, dashes);
  std::vector<char*> for_petsc{argv[0]};
  for_petsc.insert(for_petsc.end(), std::min(dashes + 1, argv + argc), argv + argc + 1);
  auto count = static_cast<int>(for_petsc.size() - 1);
  char** values = for_petsc.data();
  if (PetscInitialize(&count, &values, nullptr, nullptr) != 0) return cli::exit_bad_input;
  PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
  if (mpi::rank() != 0) {
    std::cout.setstate(std::ios::failbit);
    std::cerr.setstate(std::ios::failbit);
  }
  int code = cli::exit_bad_input;
  try {
    code = mpi::dispatch_on_ranks(words);
  } catch (const std::invalid_argument& error) {
    // Every rank has this one.
    std::cerr << "lqp-mpi: " << error.what() << '\n';
  } catch (const std::exception& error) {
    // The others may know nothing of it, and would wait for ever. If all do know, the first
    // rank ends them before they repeat it.
    if (mpi::rank() != 0) std::this_thread::sleep_for(std::chrono::seconds(2));
    std::cerr.clear();
    std::cerr << detail::text("lqp-mpi: rank ", mpi::rank(), ": ", error.what(), "\n");
    MPI_Abort(PETSC_COMM_WORLD, code);
  }
  std::cout.flush();
  PetscFinalize();
  return code;
}
