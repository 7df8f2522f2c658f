function [x, fval, exitflag, output] = run_with_options(problem, options, F, shape)
% What lqp_solve and lqp_lcp share: it applies the options from read_options, and gives the results in
% the manner of fsolve. F takes a column, and shape is the size in which the user sees x.
  problem.options = options.Parameters;
  for pair = {'TolFun', 'tol'; 'MaxIter', 'max_iterations'; 'TimeLimit', 'time_limit'; 'Method', 'method'}'
    [field, name] = pair{:};
    if isempty(options.(field))
      continue
    elseif isfield(problem.options, name) && ~isequal(problem.options.(name), options.(field))
      error('lqp:input', '%s and Parameters.%s are the same option, but have different values', field, name);
    end
    problem.options.(name) = options.(field);
  end

  has_side = ~isempty(options.RowLower) || ~isempty(options.RowUpper);
  if isempty(options.A) && has_side
    error('lqp:input', 'RowLower and RowUpper bound A*x, but there is no A');
  elseif ~isempty(options.A)
    if ~has_side
      error('lqp:input', 'A has no side: give RowLower, RowUpper or both');
    end
    m = size(options.A, 1);
    problem.A = sparse(as_matrix(options.A, m, numel(problem.x0), 'A'));
    problem.low = as_column(options.RowLower, m, 'RowLower', -Inf);
    problem.high = as_column(options.RowUpper, m, 'RowUpper', Inf);
    problem.mu = zeros(m, 1);
  end

  display = options.Display;
  if strcmp(display, 'iter') || ~isempty(options.OutputFcn)
    problem.watched = true;
    problem.progress = @(state) guarded(@(s) watch(s, options, F, shape), state);
  end

  result = run_lqp(problem);
  flags = [1, -2, 0, 0, -3, -4, -1, -2, -5];
  x = reshape(result.x, shape);
  fval = reshape(result.f, shape);
  exitflag = flags(result.code + 1);
  output = struct('iterations', result.iterations, 'funcCount', result.evaluations, ...
                  'residual', result.residual, 'status', result.status, 'message', result.message, ...
                  'algorithm', result.method, 'multipliers', result.multipliers, ...
                  'certificate', result.certificate);
  if any(strcmp(display, {'iter', 'final'})) || (strcmp(display, 'notify') && exitflag ~= 1)
    fprintf('%s\n', result.message);
  end
end

function stop = watch(state, options, F, shape)
% state is [iteration; residual; x].
  if strcmp(options.Display, 'iter')
    print_iteration(state);
  end
  stop = 0;
  if ~isempty(options.OutputFcn)
    x = state(3:end);
    phases = {'init', 'iter'};
    % F is evaluated here, since a method may hold only an estimate of it, or F - A'*multipliers.
    seen = struct('iteration', state(1), 'residual', state(2), 'fval', reshape(F(x), shape));
    stop = double(any(feval(options.OutputFcn, reshape(x, shape), seen, phases{1 + (state(1) > 0)})));
  end
end
