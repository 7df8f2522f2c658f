using LinearAlgebra, SparseArrays, Test
import LQP
import LQP as PATHSolver

const M = [2.0 1 0; 0 3 1; 1 0 4]
const X = [1.0, 0, 2]
const Q = [0, 5, 0] - M * X
cubic(x) = M * x + Q + x .^ 3 - X .^ 3
slopes(x) = M + spdiagm(3 .* x .^ 2)

@testset "solve" begin
    for A in (M, Int.(M), sparse(M), SparseMatrixCSC{Float32,Int32}(M), copy(M')')
        @test LQP.solve(A, Q).x ≈ X atol = 1e-6
    end
    for jacobian in (nothing, slopes, sparse ∘ slopes)
        r = LQP.solve(cubic, [1, 1, 1]; jacobian)
        @test r.status == :solved && isapprox(r.x, X; atol = 1e-6) && r.f == cubic(r.x)
    end
    r = LQP.solve(x -> x, zeros(2); lower = -Inf, constraints = ([1 1], 2, Inf), method = :newton)
    @test [r.x; r.multipliers] ≈ ones(3) atol = 1e-6
    @test LQP.solve(x -> log.(x) .+ 3, [5.0]; lower = -Inf).x ≈ [exp(-3)] atol = 1e-6
    @test LQP.solve(zeros(1, 1), [-1]).status == :infeasible
    @test LQP.solve(cubic, [9, 9, 9]; callback = (k, _, _) -> k == 1).status == :interrupted
    @test_throws ErrorException("mine") LQP.solve(x -> error("mine"), [1])
    @test_throws DimensionMismatch LQP.solve(x -> [1, 2], [1])
    @test_throws ArgumentError LQP.solve(M, Q; method = "none")
end

@testset "what is given is used or refused" begin
    @test_throws "F(x) has 1 entries, not 3" LQP.solve(x -> sum(x) - 1, ones(3))
    @test LQP.solve(x -> x[1] - 2, [1]).x ≈ [2]
    @test_throws "F(x) must be a vector" LQP.solve(x -> nothing, [1])
    @test_throws "the Jacobian must be a matrix" LQP.solve(cubic, ones(3); jacobian = x -> nothing)
    @test_throws "the Jacobian has the size (2, 2)" LQP.solve(cubic, ones(3); jacobian = x -> ones(2, 2))
    @test_throws "no parameter 'maxiter'" LQP.solve(M, Q; maxiter = 1)
    @test_throws "no text option 'methd'" LQP.solve(M, Q; methd = :newton)
    @test_throws "keyword tol" LQP.solve(M, Q; tol = NaN)
    @test_throws "keyword jacobian" LQP.solve(M, Q; jacobian = slopes)
    @test_throws "(A, low, high)" LQP.solve(M, Q; constraints = ([1 1 1], 2))
    @test_throws "A has the size (1, 2), not (1, 3)" LQP.solve(M, Q; constraints = ([1 1], 2, 3))
    @test_throws DomainError LQP.solve(cubic, [9, 9, 9]; callback = (_, _, _) -> log(-1))
end

@testset "messages count from 1" begin
    @test_throws "M[1, 2] is nan" LQP.solve([1 NaN; 0 1], [1, 1])
    @test_throws "upper bound 1 of x[3]" LQP.solve(M, Q; lower = [0, 0, 2], upper = 1)
    @test_throws "of row 1" LQP.solve(M, Q; constraints = ([1 1 1], 2, 1))
    @test occursin("sign for x[2]", LQP.solve([1 0; 0 0], [1, -1]).message)
end

@testset "structured matrices stay sparse" begin
    function kinds(n)
        d, below, above = 4.0 .+ (1:n) ./ n, fill(-1.0, n - 1), fill(-0.5, n - 1)
        T = Tridiagonal(below, collect(d), above)
        S = sparse(T)
        return Any[T, Diagonal(d), Bidiagonal(collect(d), above, :L), SymTridiagonal(collect(d), above), S', transpose(S),
            Adjoint(T), Symmetric(S), Symmetric(T, :L), Hermitian(S, :L), UpperTriangular(S), LowerTriangular(T),
            UnitUpperTriangular(S), UnitLowerTriangular(S), UpperHessenberg(S), PermutedDimsArray(S, (2, 1)),
            view(S, 2:n, 2:n), view(T, n:-1:1, n:-1:1), view(S', :, :), Symmetric(view(S, 2:n, 2:n))']
    end
    for A in kinds(5)
        @test LQP.is_sparse(A) && LQP.columns(A) == Matrix(A)
    end
    @test !any(LQP.is_sparse, (M, M', Symmetric(M), view(M, :, :), UpperTriangular(M)))
    # Dense, each of these would take 8 TB, and a visit of every entry would take hours.
    for A in kinds(10^6)
        @test nnz(LQP.columns(A)) <= 3 * 10^6
    end
    n = 200_000
    T, x = Tridiagonal(fill(-1.0, n - 1), fill(4.0, n), fill(-0.5, n - 1)), fill(2.0, n)
    q = -T * x
    @test LQP.solve(T, q).x ≈ x
    @test LQP.solve(y -> T * y + q, ones(n); jacobian = _ -> T).x ≈ x
    @test LQP.solve(2I, [-4, 6]).x ≈ [2, 0]
    @test LQP.solve(x -> x .- 3, [1, 1]; jacobian = _ -> I, constraints = (I, -Inf, [2, 9])).x ≈ [2, 3]
    @test LQP.solve(I, [0, 0]; constraints = (sparse([1, 1])', 2, Inf)).x ≈ [1, 1]
end

function F(n::Cint, x::Vector{Cdouble}, f::Vector{Cdouble})
    f .= cubic(x)
    return Cint(0)
end

function J(n::Cint, nnz::Cint, x::Vector{Cdouble}, col::Vector{Cint}, len::Vector{Cint}, row::Vector{Cint}, data::Vector{Cdouble})
    # The columns lie backwards, with a gap.
    for i in 1:n
        col[i], len[i] = 4 * (n - i) + 1, n
        row[col[i] .+ (0:2)], data[col[i] .+ (0:2)] = 1:n, slopes(x)[:, i]
    end
    return Cint(0)
end

by_path(z; options...) = PATHSolver.solve_mcp(F, J, zeros(3), fill(1e20, 3), z; nnz = 12, silent = true, options...)

@testset "solve_mcp" begin
    status, z, info = by_path(ones(3); convergence_tolerance = 1e-10, crash_method = "none")
    @test status == PATHSolver.MCP_Solved && isapprox(z, X; atol = 1e-9)
    @test info.residual <= 1e-10 && info.jacobian_evaluations > 0
    @test by_path(fill(9.0, 3); major_iteration_limit = 1)[1] == PATHSolver.MCP_MajorIterationLimit
    linear(lb) = PATHSolver.solve_mcp(SparseMatrixCSC{Cdouble,Cint}(M), Q, lb, fill(10.0, 3), zeros(3); output = "no")
    @test linear(zeros(3))[2] ≈ X atol = 1e-6
    @test linear(fill(11.0, 3))[1] == PATHSolver.MCP_BoundError

    # The keywords of ParametricMCPs.jl, and options as programs for PATH spell them.
    @test by_path(ones(3); jacobian_structure_constant = true, jacobian_data_contiguous = false,
        jacobian_linear_elements = Int[], variable_names = ["a", "b", "c"], use_basics = true, use_start = true,
        restart_limits = 5, lemke_start_type = "advanced", preprocess = 1, presolve = 1, output_options = 0)[2] ≈ X atol = 1e-6
    for limit in ((; cumulative_iteration_limit = 0), (; MAJ_ITE_LIM = "0", cumulative_iteration_limit = 99))
        @test by_path(fill(9.0, 3); limit...)[1:2] == (PATHSolver.MCP_MajorIterationLimit, fill(9.0, 3))
    end
    # A limit counts linearisations, and a linear F has one.
    T = spdiagm(-1 => fill(-1.0, 499), 0 => fill(2.0, 500), 1 => fill(-1.0, 499))
    status, _, info = PATHSolver.solve_mcp(T, sin.(1:500), zeros(500), fill(1e20, 500), zeros(500); silent = true, major_iteration_limit = 1)
    @test status == PATHSolver.MCP_Solved && info.major_iterations == 1
    @test_throws "variable_names has 1 entries" by_path(ones(3); variable_names = ["a"])
    mktemp() do path, file
        redirect_stdout(() -> PATHSolver.solve_mcp([1 0; 0 0], [1, -1], zeros(2), fill(1e20, 2), zeros(2); variable_names = ["wage", "rent"]), file)
        close(file)
        @test occursin("rent", read(path, String))
    end
    @test_throws "convergance_limit is no keyword" by_path(ones(3); convergance_limit = 1e-9)
    @test_throws "precision is no keyword" by_path(ones(3); precision = 1e-9)
    @test_throws "time_limit needs a number, not 'long'" by_path(ones(3); time_limit = "long")
    for (output, prints) in (("yes", true), (0, false), (:no, false), (false, false))
        mktemp() do path, file
            redirect_stdout(() -> PATHSolver.solve_mcp(M, Q, zeros(3), fill(9.0, 3), zeros(3); output), file)
            close(file)
            @test (filesize(path) > 0) == prints
        end
    end
end

@testset "threads" begin
    found = Vector{Any}(undef, 400)
    Threads.@threads for k in eachindex(found)
        k % 50 == 0 && GC.gc(false)
        found[k] = isodd(k) ? by_path(fill(k / 100, 3))[2] : LQP.solve(x -> cubic(x), fill(k / 100, 3)).x
    end
    @test all(z -> isapprox(z, X; atol = 1e-5), found)
end
