-- One editing session. `run_session.lua` runs it.

local PATIENCE = 30000
local client

local function same(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end

local function open(path)
  vim.cmd("hide edit " .. vim.fn.fnameescape(path))
  vim.lsp.buf_attach_client(0, client.id)
  return vim.api.nvim_get_current_buf()
end

local function type_in(lines)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
end

local function rewrite(path, old, new)
  local text = table.concat(vim.fn.readfile(path), "\n"):gsub(old, new)
  vim.fn.writefile(vim.split(text, "\n"), path)
end

-- Waits for exactly these "line:byte rule" diagnostics, counted from 0.
local function expect_diagnostics(buffer, expected)
  local function shown()
    return vim.tbl_map(function(it)
      return string.format("%d:%d %s", it.lnum, it.col, it.code or "")
    end, vim.diagnostic.get(buffer))
  end
  vim.wait(PATIENCE, function() return vim.deep_equal(shown(), expected) end, 10)
  same(shown(), expected)
end

-- `character` is in UTF-16 units.
local function ask(method, line, character)
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  }
  local name = "textDocument/" .. method
  local response = vim.lsp.buf_request_sync(0, name, params, PATIENCE)[client.id] or {}
  assert(not (response.err or response.error), vim.inspect(response))
  return response.result
end

local function definition(line, character)
  local found = ask("definition", line, character)[1]
  return vim.fn.fnamemodify(vim.uri_to_fname(found.uri), ":.") .. ":" .. found.range.start.line
end

local function completions(line, character)
  return vim.tbl_map(function(item) return item.label end, ask("completion", line, character))
end

local function session()
  client = vim.lsp.get_client_by_id(vim.lsp.start_client({
    cmd = { "rbkind", "lsp" },
    root_dir = vim.fn.getcwd(),
    flags = { debounce_text_changes = 0 },
    handlers = { ["window/showMessage"] = function() end },
  }))
  local ruby = open("lib/my app.rb")
  expect_diagnostics(ruby, { "0:7 call.undefined-method" })

  type_in({ "p '🙂🙂', 1.5, Shop.new.title", "Store.item.upcase" })
  expect_diagnostics(ruby, {})
  local hover = ask("hover", 0, 10)
  same(hover.contents.value, "```rbs\n1.5\n```")
  same({ hover.range.start.character, hover.range["end"].character }, { 10, 13 })
  assert(ask("hover", 1, 7).contents.value:find("^```rbs\nString\n.*store::item"))
  same(definition(0, 15), "lib/shop.rb:0")
  same(definition(0, 25), "lib/shop.rb:1")

  -- A manifest that changes on disk rebuilds the registry.
  rewrite("tools/store/plugin.toml", 'body = "String"', 'body = "Integer"')
  expect_diagnostics(ruby, { "1:11 call.undefined-method" })

  -- So does a signature, before it is saved.
  local signatures = open("sig/store.rbs")
  same(definition(1, 30), "tools/store/plugin.toml:11")
  vim.api.nvim_buf_set_lines(0, 1, 2, false, { "  %a{rigor:v1:return: App[store::gone]}" })
  expect_diagnostics(signatures, { "1:22 hkt.unknown-uri" })
  expect_diagnostics(ruby, {})

  -- A broken configuration is shown in its file, and the server goes on.
  rewrite("rbkind.toml", "path", "pth")
  local config = vim.fn.bufnr("rbkind.toml", true)
  vim.fn.bufload(config)
  expect_diagnostics(config, { "1:0 " })
  rewrite("rbkind.toml", "pth", "path")
  expect_diagnostics(config, {})

  open("lib/my app.rb")
  type_in({ "def half(", "  [1, {", "class" })
  ask("hover", 1, 3)
  type_in({ "def go", "  Shop.new.", "end" })
  assert(vim.tbl_contains(completions(1, 11), "title"))
  type_in({ "row = Store.row", "row[:" })
  same(completions(1, 5), { ":id", ":name" })
  type_in({ "row = Store.row", "row[:nam]" })
  expect_diagnostics(ruby, { "1:4 call.unknown-key" })

  -- An edit that changes a class without adding a `def` counts too.
  type_in({ "class Till", "end", "Till.new.cash" })
  expect_diagnostics(ruby, { "2:9 call.undefined-method" })
  type_in({ "class Till; attr_reader :cash", "end", "Till.new.cash" })
  expect_diagnostics(ruby, {})
  type_in({ "class Till; include Comparable", "end", "Till.new.clamp(1, 2)" })
  expect_diagnostics(ruby, {})
  type_in({ "class Till", "end", "Till.new.clamp(1, 2)" })
  expect_diagnostics(ruby, { "2:9 call.undefined-method" })

  vim.lsp.stop_client(client.id)
  assert(vim.wait(PATIENCE, function() return vim.lsp.client_is_stopped(client.id) end, 10))
end
