1;
function [f, J] = cubic(x, kind)
  M = [2 1 0; 0 3 1; 1 0 4];
  f = M * x(:) + [-3; 3; -17] + x(:) .^ 3;
  J = kind(M + diag(3 * x(:) .^ 2));
end

function [f, J, domerr] = mcp_funjac(z, jacflag)
  domerr = any(z <= 0);
  f = log(z) - [1; -1];
  J = [];
  if jacflag, J = sparse(diag(1 ./ z)); end
end

function raises(words, action)
  try
    action();
  catch caught
    assert(~isempty(strfind([caught.identifier ' ' caught.message], words)), caught.message);
    return
  end
  error('no error with "%s"', words);
end

function stop = expects_fval(x, seen, F)
  assert(seen.fval, reshape(F(x), size(x)), 1e-12);
  printf('seen ');
  stop = false;
end

function [f, J] = no_jacobian(x)
  f = x - 2;
  J = [];
end

X = [1; 0; 2];
M = [2 1 0; 0 3 1; 1 0 4];
q = [-2; 3; -9];
for kind = {@full, @sparse}
  assert(lqp_lcp(kind{1}(M), q), X, 1e-6);
  assert(pathlcp(kind{1}(M), q'), X, 1e-6);
  [x, fval, exitflag, output] = lqp_solve(@(x) cubic(x, kind{1}), [3 3 3], optimset('Jacobian', 'on'));
  assert(x, X', 1e-6);
  assert(fval, [0 5 0], 1e-6);
  assert(exitflag == 1 && output.funcCount < 15);
end
F = @(x) cubic(x, @full);
assert(lqp_solve(F, [3; 3; 3], [], [], struct('JacobPattern', M ~= 0, 'Method', 'newton')), X, 1e-6);
assert(lqp_solve(F, int32([3; 3; 3]), 0, [9; 9; 1])(3), 1);
assert(lqp_lcp(eye(2), single([-1 1])), [1; 0], 1e-6);
assert(lqp_solve(@(x) sqrt(x) - 0.1, 50, -Inf), 0.01, 1e-6);
assert(nthargout(3, @lqp_solve, F, [9; 9; 9], optimset('MaxIter', 1)), 0);
assert(nthargout(3, @lqp_solve, F, [9; 9; 9], optimset('OutputFcn', @(x, seen, state) seen.iteration == 1)), -1);
assert(nthargout(3, @lqp_lcp, 0, -1), -2);
[x, ~, ~, output] = lqp_lcp(eye(2), [0; 0], struct('A', [1 1], 'RowLower', 2));
assert([x; output.multipliers], [1; 1; 1], 1e-6);
assert(~isempty(strfind(get_help_text('lqp_solve'), 'exitflag')));

[z, f, J, mu] = pathmcp([9; 9]);
assert(z, exp([1; -1]), 1e-6);
assert(issparse(J) && isempty(mu) && norm(f) < 1e-6);
assert(pathmcp([9; 9], -1e20 * [1; 1], [2; 1e20], 'mcp_funjac', [], [], [], []), [2; exp(-1)], 1e-6);
for row = [1, 5, 1; -1, 1, -1; 0, 1, -1; 0, 5, 1]'
  [z, f, ~, mu] = pathmcp([9; 9], [], [], @mcp_funjac, [1 1], row(2), row(1));
  assert([sum(z); f; sign(mu)], [row(2); mu; mu; row(3)], 1e-6);
end
[z, mu] = pathlcp(eye(2), [0; 0], [], [], [], [1 1; 1 0], [2; -1]);
assert([z; mu], [1; 1; 1; 0], 1e-6);
assert(nthargout(5, @mcppath, 2, 2, [9; 9], [0; 0], [9; 9], 'mcp_funjac'), exp([1; -1]), 1e-6);

raises('lqp:failed', @() pathlcp(0, -1));
raises('lqp:failed', @() pathmcp([1; 1], [-2; -2], [-1; -1]));
raises('my:own mine 100%', @() lqp_solve(@(x) error('my:own', 'mine 100%%'), 1));
raises('F(x) has 2 entries', @() lqp_solve(@(x) [1; 2], 1));
raises('M is 2 x 2', @() lqp_lcp(eye(2), [1 2 3]));
raises('M[1, 1] is nan', @() lqp_lcp(NaN, 1));
raises('real numbers', @() lqp_lcp(1, 'a'));
raises('no method', @() lqp_lcp(1, 1, struct('Method', 'none')));
raises('no number lies between', @() pathlcp(1, 1, 2, 1));
raises('A is 1 x 1', @() pathlcp(eye(2), [1 1], [], [], [], 1, 1));

% Messages count from 1.
raises('q[2] is nan', @() lqp_lcp(eye(2), [1 NaN]));
raises('M[1, 2] is inf', @() pathlcp(sparse([1 Inf; 0 1]), [1 1]));
raises('upper bound 1 of x[2]', @() lqp_lcp(eye(2), [1 1], [0 2], 1));
raises('the start of x[3]', @() lqp_solve(F, [1 1 NaN]));
raises('A[1, 2] is nan', @() pathlcp(eye(2), [1 1], [], [], [], [1 NaN], 1));
raises('of row 2', @() lqp_lcp(eye(2), [1 1], struct('A', eye(2), 'RowLower', [0 2], 'RowUpper', 1)));
raises('sign for x[2]', @() pathlcp([1 0; 0 0], [1 -1]));
raises('all of row 1, row 2', @() pathlcp(1, 1, [], [], [], [1; 1], [2; 1], [1; -1]));

% The defaults of fsolve, as Octave and as MATLAB write them.
matlab = struct('Algorithm', 'trust-region-dogleg', 'DerivativeCheck', 'off', 'Diagnostics', 'off', ...
                'DiffMaxChange', Inf, 'DiffMinChange', 0, 'Display', 'final', 'FinDiffRelStep', [], ...
                'FinDiffType', 'forward', 'FunValCheck', 'off', 'Jacobian', 'off', 'JacobMult', [], ...
                'JacobPattern', 'sparse(ones(jrows,jcols))', 'MaxFunEvals', '100*numberofvariables', ...
                'MaxIter', 400, 'MaxPCGIter', 'max(1,floor(numberofvariables/2))', 'OutputFcn', [], ...
                'PlotFcns', [], 'PrecondBandWidth', Inf, 'ScaleProblem', 'none', 'TolFun', 1e-6, ...
                'TolPCG', 0.1, 'TolX', 1e-6, 'TypicalX', 'ones(numberofvariables,1)', 'UseParallel', false);
for options = {optimset('fsolve'), optimset(), fsolve('defaults'), matlab, []}
  assert(lqp_solve(F, [3; 3; 3], options{1}), X, 1e-5);
  assert(lqp_lcp(M, q, [], [], [], options{1}), X, 1e-5);
end

% Every other option is used or refused.
with = @(varargin) @() lqp_solve(F, [3; 3; 3], struct(varargin{:}));
raises('no option ''MaxIters''', with('MaxIters', 1));
raises('fsolve''s option TolX', with('TolX', 1e-12));
raises('fsolve''s option MaxFunEvals', with('MaxFunEvals', 5));
raises('A has no side', with('A', [1 1 1]));
raises('there is no A', with('RowUpper', 1));
raises('TolFun must be a real number', with('TolFun', NaN));
raises('MaxIterations must be a real number', with('MaxIterations', '5'));
raises('TolFun and FunctionTolerance', with('TolFun', 1e-6, 'FunctionTolerance', 1e-9));
raises('TolFun and Parameters.tol', with('TolFun', 1e-6, 'Parameters', struct('tol', 1e-9)));
raises('Parameters.gamma must be', with('Parameters', struct('gamma', 1 + 1i)));
raises('no parameter ''speed''', with('Parameters', struct('speed', 1)));
raises('Jacobian must be', with('Jacobian', 'yes'));
raises('give only one', with('Jacobian', 'on', 'JacobPattern', M));
raises('Display must be', with('Display', 'verbose'));
raises('Method must be', with('Method', 3));
raises('OutputFcn must be', with('OutputFcn', 3));
raises('one struct', with('MaxIter', {1, 2}));
raises('no JacobPattern', @() lqp_lcp(M, q, struct('JacobPattern', M)));
raises('F(x) is empty', @() lqp_solve(@(x) [], 1));
raises('the Jacobian is empty', @() lqp_solve(@no_jacobian, 1, struct('Jacobian', 'on')));
raises('A has 1 rows, but b has 0', @() pathlcp(eye(2), [1 1], [], [], [], [1 1]));
raises('t(1) is NaN', @() pathlcp(eye(2), [1 1], [], [], [], [1 1], 1, NaN));
raises('n must be', @() nthargout(5, @mcppath, 3, 2, [9; 9], [0; 0], [9; 9], 'mcp_funjac'));
assert(nthargout(4, @lqp_solve, F, [3; 3; 3], struct('jacobian', 'ON')).funcCount < 15);
assert(nthargout(3, @lqp_solve, F, [9; 9; 9], struct('maxiterations', int8(1))), 0);
assert(strncmp(evalc('feval(with(''Display'', ''Iter-detailed''));'), 'iteration', 9));

% OutputFcn sees F itself, also where the method works with F - A'*multipliers.
for rows = {{}, {'A', [1 1 1], 'RowLower', 5}}
  watching = @(G) struct('OutputFcn', @(x, seen, state) expects_fval(x, seen, G), rows{1}{:});
  assert(strncmp(evalc('lqp_solve(F, [3 3 3], watching(F));'), 'seen seen', 9));
  assert(strncmp(evalc('lqp_lcp(M, q, watching(@(x) M * x + q));'), 'seen seen', 9));
end

% As RECS calls it: four outputs, and the answer in the third argument but in no copy of that.
init = [9; 9];
copy = init;
[status, ~, f, J] = mcppath(2, 2.1, init, [0; 0], [1e20; 1e20], 'mcp_funjac');
assert([status; init; f; diag(J); copy], [1; exp([1; -1]); 0; 0; exp([-1; 1]); 9; 9], 1e-6);
[~, ~, ~, ~, z] = mcppath(2, 2, copy, [0; 0], [9; 9], 'mcp_funjac');
assert([z; copy], [init; 9; 9], 1e-6);
assert(mcppath(2, 2, copy, [-2; -2], [-1; -1], 'mcp_funjac'), 0);
raises('z must be a variable', @() mcppath(2, 2, [9; 9], [0; 0], [9; 9], 'mcp_funjac'));
global mcp_vifunc mcp_viconn mcp_viconm mcp_viconA mcp_viconb
[mcp_vifunc, mcp_viconn, mcp_viconm, mcp_viconA, mcp_viconb] = deal('mcp_funjac', 2, 1, sparse([1 1]), 5);
init = [9; 9; 0];
[status, ~, ~, J] = mcppath(3, 6, init, [0; 0; 0], [1e20; 1e20; 1e20], 'mcp_vifunjac');
[z, ~, ~, mu] = pathmcp([9; 9], [], [], @mcp_funjac, [1 1], 5);
assert([status; init], [1; z; mu], 1e-6);
assert(full(J), [diag(1 ./ z), [-1; -1]; 1 1 0], 1e-6);

function write_options(text)
  file = fopen('path.opt', 'w');
  fprintf(file, text);
  fclose(file);
end

function [f, J, domerr] = chain(z, jacflag)
  n = numel(z);
  J = spdiags(ones(n, 1) * [-1.2 2 -0.8], -1:1, n, n);
  f = J * z + sin((1:n)' / 20);
  domerr = 0;
end

folder = tempname();
mkdir(folder);
before = cd(folder);
unwind_protect
  write_options('major_iteration_limit 1');
  raises('major_iteration_limit of 1', @() pathmcp([90; 90]));
  assert(pathlcp(M, q), X, 1e-6);
  [z, f] = pathmcp(zeros(500, 1), [], [], @chain);
  assert(norm(min(z, f), Inf) < 1e-7);
  assert(nthargout(3, @lqp_solve, F, [9; 9; 9], struct('Jacobian', 'on')), 1);

  write_options('* a benchmark\r\nCUM_ITE_LIM\t0;\r\n');
  assert(pathlcp(M, q, [], [], X), X);
  raises('cumulative_iteration_limit is 0', @() pathlcp(M, q));
  init = [9; 9];
  [status, ~, f] = mcppath(2, 2, init, [0; 0], [99; 99], 'mcp_funjac');
  assert([status; init; f], [0; 9; 9; log(9) - [1; -1]]);

  write_options('convergence_tolerance 10');
  assert(pathmcp([9; 9]), [9; 9]);
  write_options('nms no\ncolour red');
  raises('path.opt:2: there is no option ''colour''', @() pathlcp(M, q));

  write_options('nms no\ncrash_method none');
  assert(~isempty(strfind(evalc('pathlcp(M, q);'), 'nms, crash_method')));
  assert(evalc('pathlcp(M, q);'), '');
  write_options('output yes\noutput_major_iterations_frequency 2\noutput_options yes');
  assert(~isempty(regexp(evalc('pathmcp([9; 9]);'), 'options yes\niteration +0 [^\n]*\niteration +2 .*Solved')));
  write_options('output yes\noutput_major_iterations no');
  assert(strncmp(evalc('pathmcp([9; 9]);'), 'Solved', 6));
unwind_protect_cleanup
  delete('path.opt');
  cd(before);
  rmdir(folder);
end_unwind_protect
disp('passed');
