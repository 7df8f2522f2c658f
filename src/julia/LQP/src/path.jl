# The names of PATHSolver.jl, so that `import LQP as PATHSolver` takes its place. This calls liblqp-c and
# not liblqp-path, whose functions can neither refuse an option nor stop for an exception or Ctrl-C.

const INFINITY = 1e20
# LQP_UNKNOWN_OPTION in lqp.h.
const UNKNOWN_OPTION = Cint(-6)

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

function set_path_option!(s::Session, name::Symbol, value)
    code = ccall(entry(:lqp_set_path_option), Cint, (Ptr{Cvoid}, Cstring, Cstring), s.handle, name, string(value))
    code == UNKNOWN_OPTION &&
        throw(ArgumentError("$name is no keyword of PATHSolver.jl and no option of PATH; LQP.solve takes lqp's own"))
    checked(s, code)
end

function path_option(s::Session, name::String, otherwise::Float64)::Float64
    value = Ref(otherwise)
    checked(s, ccall(entry(:lqp_get_path_option), Cint, (Ptr{Cvoid}, Cstring, Ref{Float64}), s.handle, name, value))
    return value[]
end

function set_names!(s::Session, variables, equations)
    given(names, keyword) = isempty(names) ? fill("", s.size) : length(names) == s.size ? String.(names) :
        throw(DimensionMismatch("$keyword has $(length(names)) entries, not $(s.size)"))
    checked(s, ccall(entry(:lqp_set_names), Cint, (Ptr{Cvoid}, Ptr{Cstring}, Ptr{Cstring}), s.handle,
        given(variables, "variable_names"), given(equations, "constraint_names")))
end

# The keywords that default to `nothing` are PATHSolver.jl's hints for PATH.
function run_as_path(pose, lb::AbstractVector, ub::AbstractVector, z::AbstractVector;
                     silent::Bool = false, use_start::Bool = true, variable_names = String[], constraint_names = String[],
                     nnz = nothing, generate_output = nothing, use_basics = nothing, jacobian_data_contiguous = nothing,
                     jacobian_structure_constant = nothing, jacobian_linear_elements = nothing, options...)
    n = length(lb)
    lower, upper = (map(v -> abs(v) >= INFINITY ? sign(v) * Inf : v, column(b, n, name))
                    for (b, name) in ((lb, "lb"), (ub, "ub")))
    start = use_start ? column(z, n, "z") : zeros(n)
    return with_session(n) do s
        foreach(((name, value),) -> set_path_option!(s, name, value), options)
        all(lower .<= upper) || return MCP_BoundError, start, Information()
        set_names!(s, variable_names, constraint_names)
        pose(s)
        r = finish!(s, start; lower, upper)
        silent || path_option(s, "output", 1.0) == 0 || println("lqp: ", r.message)
        # The Jacobian that only judges the last point is no iteration.
        major = min(number(s, "linearisations"), r.iterations, path_option(s, "major_iteration_limit", Inf),
                    path_option(s, "cumulative_iteration_limit", Inf))
        return TERMINATIONS[r.status], r.x, Information(residual = r.residual, distance = sqrt(sum(abs2, r.x - start)),
            total_time = r.seconds, major_iterations = major, minor_iterations = r.iterations,
            function_evaluations = r.evaluations, jacobian_evaluations = number(s, "jacobians"))
    end
end

"""
    solve_mcp(F, J, lb, ub, z; nnz = length(lb)^2, silent = false, options...)
    solve_mcp(M, q, lb, ub, z; silent = false, options...)

Takes the arguments of PATHSolver.jl's function of this name, and returns its `status, z, info`.
`F(n, x, f)` fills `f`. `J(n, nnz, x, col, len, row, data)` fills the Jacobian, whose column `i` has
`len[i]` entries from the place `col[i]` on. Each returns 0, or a positive number where F is not
defined. Of PATH's options it heeds `convergence_tolerance`, `major_iteration_limit`,
`cumulative_iteration_limit`, `time_limit` and `output`. The others steer PATH's own method or log, and
have no effect. A keyword that neither PATH nor PATHSolver.jl has is refused.
"""
function solve_mcp(F, J, lb::AbstractVector, ub::AbstractVector, z::AbstractVector; nnz::Integer = length(lb)^2, options...)
    n = length(lb)
    # Every call of J gets the same arrays, so J may write the pattern only at its first call.
    col, len, row, data = zeros(Cint, n), zeros(Cint, n), zeros(Cint, nnz), zeros(nnz)
    is_defined(code) = !(code isa Integer) || code == 0
    function jacobian(x::Vector{Float64})
        is_defined(J(Cint(n), Cint(nnz), x, col, len, row, data)) || return nothing
        places = [k for i in 1:n for k in col[i]:(col[i] + len[i] - 1)]
        return sparse(Int64.(row[places]), [i for i in 1:n for _ in 1:len[i]], data[places], n, n)
    end
    values(f::Vector{Float64}, x::Vector{Float64}) = is_defined(F(Cint(n), x, fill!(f, 0))) ? f : nothing
    return run_as_path(s -> set_function!(s, values, jacobian, true), lb, ub, z; options...)
end

solve_mcp(M::AbstractMatrix, q::AbstractVector, lb::AbstractVector, ub::AbstractVector, z::AbstractVector; options...) =
    run_as_path(s -> set_matrix!(s, M, column(q, length(lb), "q")), lb, ub, z; options...)
