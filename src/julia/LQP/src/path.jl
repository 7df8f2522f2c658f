# The names of PATHSolver.jl, so that `import LQP as PATHSolver` takes its place.

const INFINITY = 1e20

@enum(MCP_Termination, MCP_Solved = 1, MCP_NoProgress, MCP_MajorIterationLimit, MCP_MinorIterationLimit,
      MCP_TimeLimit, MCP_UserInterrupt, MCP_BoundError, MCP_DomainError, MCP_Infeasible, MCP_Error,
      MCP_LicenseError, MCP_OK)

const TERMINATIONS = (solved = MCP_Solved, infeasible = MCP_Infeasible, iteration_limit = MCP_MajorIterationLimit,
    time_limit = MCP_TimeLimit, stalled = MCP_NoProgress, not_finite = MCP_DomainError, interrupted = MCP_UserInterrupt,
    inaccurate = MCP_NoProgress)

"""What a solve has cost. The counts of steps that lqp does not have are 0."""
Base.@kwdef struct Information
    residual::Float64 = Inf
    distance::Float64 = 0
    total_time::Float64 = 0
    major_iterations::Cint = 0
    minor_iterations::Cint = 0
    crash_iterations::Cint = 0
    function_evaluations::Cint = 0
    jacobian_evaluations::Cint = 0
    gradient_steps::Cint = 0
    restarts::Cint = 0
end

"""There is no licence to set."""
c_api_License_SetString(::String)::Cint = 0

const PATH_OPTIONS = (convergence_tolerance = :tol, major_iteration_limit = :max_iterations, time_limit = :time_limit)

function run_as_path(pose, lb::AbstractVector, ub::AbstractVector, z::AbstractVector, jacobians::Ref{Int};
                     silent::Bool = false, use_start::Bool = true, options...)
    n = length(lb)
    lower, upper = (map(v -> abs(v) >= INFINITY ? sign(v) * Inf : v, column(b, n, "a bound")) for b in (lb, ub))
    start = use_start ? column(z, n, "z") : zeros(n)
    all(lower .<= upper) || return MCP_BoundError, start, Information()
    # PATH's other options steer its own method.
    known = (PATH_OPTIONS[name] => value isa Real ? value : parse(Float64, value)
             for (name, value) in options if haskey(PATH_OPTIONS, name))
    r = with_session(n) do s
        pose(s)
        finish!(s, start; lower, upper, known...)
    end
    silent || get(options, :output, "yes") == "no" || println("lqp: ", r.message)
    return TERMINATIONS[r.status], r.x, Information(residual = r.residual, distance = sqrt(sum(abs2, r.x - start)),
        total_time = r.seconds, major_iterations = r.iterations, function_evaluations = r.evaluations,
        jacobian_evaluations = jacobians[])
end

"""
    solve_mcp(F, J, lb, ub, z; nnz = length(lb)^2, silent = false, options...)
    solve_mcp(M, q, lb, ub, z; silent = false, options...)

Takes the arguments of PATHSolver.jl's function of this name, and returns its `status, z, info`.
`F(n, x, f)` fills `f`. `J(n, nnz, x, col, len, row, data)` fills the Jacobian, whose column `i` has
`len[i]` entries from the place `col[i]` on. Each returns 0, or a positive number where F is not
defined. Of PATH's options it heeds `convergence_tolerance`, `major_iteration_limit` and `time_limit`.
"""
function solve_mcp(F, J, lb::AbstractVector, ub::AbstractVector, z::AbstractVector; nnz::Integer = length(lb)^2, options...)
    n, jacobians = length(lb), Ref(0)
    # They last from call to call, for a J that fills its pattern only once.
    col, len, row, data = zeros(Cint, n), zeros(Cint, n), zeros(Cint, nnz), zeros(nnz)
    is_defined(code) = !(code isa Integer) || code == 0
    function jacobian(x::Vector{Float64})
        jacobians[] += 1
        is_defined(J(Cint(n), Cint(nnz), x, col, len, row, data)) || return nothing
        places = [k for i in 1:n for k in col[i]:(col[i] + len[i] - 1)]
        return sparse(Int64.(row[places]), [i for i in 1:n for _ in 1:len[i]], data[places], n, n)
    end
    values(f::Vector{Float64}, x::Vector{Float64}) = is_defined(F(Cint(n), x, fill!(f, 0))) ? f : nothing
    return run_as_path(s -> set_function!(s, values, jacobian, true), lb, ub, z, jacobians; options...)
end

solve_mcp(M::AbstractMatrix, q::AbstractVector, lb::AbstractVector, ub::AbstractVector, z::AbstractVector; options...) =
    run_as_path(s -> set_matrix!(s, M, column(q, length(lb), "q")), lb, ub, z, Ref(0); options...)
