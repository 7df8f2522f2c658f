function [f, J, domerr] = mcp_vifunjac(z, jacflag)
%MCP_VIFUNJAC  A problem with linear constraints, as callers of MCPPATH state it.
%   RECS names this function to MCPPATH, and passes the problem in global
%   variables. For z = [x; mu] its value is [F(x) - A'*mu; A*x - b].
%
%   See also MCPPATH, PATHMCP.
  global mcp_vifunc mcp_viconn mcp_viconm mcp_viconA mcp_viconb
  x = z(1:mcp_viconn);
  [f, J, domerr] = feval(mcp_vifunc, x, jacflag);
  if domerr > 0
    return
  end
  f = [f(:) - mcp_viconA' * z(mcp_viconn + 1:end); mcp_viconA * x - mcp_viconb];
  if jacflag
    J = [J, -mcp_viconA'; mcp_viconA, sparse(mcp_viconm, mcp_viconm)];
  end
end
