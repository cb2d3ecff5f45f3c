-- A first session with the manual's set-up. `run_session.lua` runs it.

local PATIENCE = 30000
local is_current = vim.fn.has("nvim-0.11") == 1

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE, condition, 10), "never came: " .. what)
end

local function mend(path, mended)
  vim.cmd("hide edit " .. path)
  wait_for("a diagnostic in " .. path, function() return #vim.diagnostic.get(0) == 1 end)
  vim.lsp.buf.code_action()
  wait_for(mended, function() return vim.api.nvim_get_current_line() == mended end)
  wait_for("no diagnostic in " .. path, function() return #vim.diagnostic.get(0) == 0 end)
end

local function session()
  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  dofile(is_current and ".current.lua" or ".older.lua")
  mend("app/views/pages/home.html.erb", "<p><%= 'a'.upcase %></p>")
  mend("lib/a.rb", "size = '🙂'.upcase.size")
  if is_current then
    wait_for("an inlay hint", function()
      local first = vim.lsp.inlay_hint.get({ bufnr = 0 })[1]
      return first and first.inlay_hint.label == ": non-negative-int"
    end)
  end
end
