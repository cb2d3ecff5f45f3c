-- Follows a script that defines `session`. It prints "done" and exits 0, or prints what went wrong.

local ok, problem = xpcall(session, debug.traceback)
if ok then
  io.stdout:write("done\n")
  vim.cmd("qall!")
else
  io.stderr:write(problem, "\n")
  vim.cmd("cquit")
end
